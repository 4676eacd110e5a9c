"""Changing the axes, the angles' sense or the map grid so that the survey stays the same on the ground.

The cells are rewritten as text, so that digits, units and bad cells stay as they were typed.
"""

import math
import re
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping

import numpy as np

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.draft.cells import read_numbers
from surveyadj.formats.draft.draft import Draft, to_draft, to_project
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.geodesy.compass import north_east
from surveyadj.geodesy.projection import find_projection
from surveyadj.model.kinds import AZIMUTH, BEARINGS, PLAN_COORDINATES, PLAN_VECTOR
from surveyadj.model.project import Project
from surveyadj.model.units import ARCSEC, FACTORS, Measure

PLAN_KINDS = (*PLAN_COORDINATES, *PLAN_VECTOR)
OTHER_AXIS = str.maketrans("xy", "yx")
OF_THE_VECTOR = ("station_height", "target_height")
"""These may be given on a vector's first row alone, and stay there."""


def convert_axes(project: Project, axes: str) -> Project:
    """The same survey with +x and +y pointing elsewhere, such as "en". Every point keeps its place on the ground."""
    return to_project(with_axes(to_draft(project), axes))


def with_axes(draft: Draft, axes: str) -> Draft:
    new = draft.with_settings(axes=axes)
    if draft.settings.is_line:  # x is a chainage
        return new
    turn = north_east(axes).T @ north_east(draft.settings.axes)
    points, observations = draft.points, draft.observations
    if not turn[0, 0]:
        points, observations = _exchanged_points(points), _exchanged_components(observations)
    reversed_axes = [axis for axis, row in zip("xy", turn, strict=True) if row.sum() < 0]
    for axis in points.columns.keys() & reversed_axes:
        points = points.with_column(axis, list(map(_negated, points.columns[axis])))
    if rows := _rows(observations, [*reversed_axes, *(f"d{axis}" for axis in reversed_axes)]):
        observations = _reversed(observations, {row: _negated(observations.cell(row, "value")) for row in rows})
    return new.replace(points=points, observations=observations)


def with_angle_sense(draft: Draft, sense: str) -> Draft:
    """Each direction, angle and azimuth becomes the rest of the circle."""
    new, sheet, unit = draft.with_settings(angle_sense=sense), draft.observations, draft.settings.angle_unit
    if sense == draft.settings.angle_sense or not (rows := _rows(sheet, BEARINGS)):
        return new
    typed = [sheet.cell(row, "value") for row in rows]
    values, faults = read_numbers(typed, Measure.ANGLE, unit)
    for index, fault in faults.items():
        raise InputError(Problem(f"{fault} Then it can be converted.", sheet.place("observations", rows[index])))
    texts = [_angle_text(rest, unit) for rest in (-values % math.tau).tolist()]
    return new.replace(observations=_reversed(sheet, dict(zip(rows, texts, strict=True))))


def _angle_text(value: float, unit: str) -> str:
    """Rounded far below any reading, so that the cell is as short as it was."""
    if math.isnan(value):
        return ""
    minutes, ticks = divmod(round(value / ARCSEC * 1e5), 6_000_000)
    text = f"{minutes // 60}-{minutes % 60:02}-{ticks / 1e5:08.5f}" if unit == "dms" else f"{value / FACTORS[unit]:.9f}"
    return text.rstrip("0").removesuffix(".")


def with_system(draft: Draft, crs: str) -> Draft:
    """From one map grid to another on the same datum. Raises InputError, with the reason, if that is not exact."""
    new, points, settings = draft.with_settings(crs=crs), draft.points, draft.settings
    source, target = find_projection(settings.crs), find_projection(new.settings.crs)
    if source.crs.datum != target.crs.datum:
        raise InputError("the two systems are on different datums, and a change of datum is not exact enough.")
    if _rows(draft.observations, [*PLAN_KINDS, *[AZIMUTH] * (settings.north == "grid")]):
        raise InputError("observed coordinates, plane vectors and grid azimuths belong to the grid they were given on.")
    plan = np.column_stack([read_numbers(points.column(a), Measure.LENGTH, settings.length_unit)[0] for a in "xy"])
    rows = [row for row in range(points.length) if points.cell(row, "x") or points.cell(row, "y")]
    for row, fixed in enumerate(points.column("fixed")):
        if ("x" in fixed) != ("y" in fixed):
            raise InputError(f"{points.cell(row, 'name')} is fixed in one axis only, and the axes would turn.")
    compass = north_east(settings.axes)
    moved = target.projected(source.geographic(plan[rows] @ compass.T)) @ compass if rows else plan[rows]
    for index in np.flatnonzero(np.isnan(moved).any(axis=1)).tolist():
        raise InputError(f"{points.cell(rows[index], 'name')} has no x and y that lie on both grids.")
    cells = {
        (row, axis): f"{value:.5f}"
        for row, pair in zip(rows, (moved / FACTORS[settings.length_unit]).tolist(), strict=True)
        for axis, value in zip("xy", pair, strict=True)
    }
    return new.replace(points=points.with_cells(cells))


def refers_to_axes(draft: Draft) -> bool:
    """Whether the workbench takes x(P) or y(P) from the adjustment, which follow the axes."""
    return bool(re.search(r"(?<![A-Za-z_])[xy]\(", str(draft.sections.get("workbench", ""))))


def reinterprets(draft: Draft, name: str, value: object) -> bool:
    """Whether numbers that are typed already would mean something else under this setting."""
    settings, points, observations = draft.settings, draft.points, draft.observations
    if getattr(settings, name) == getattr(draft.with_settings(**{name: value}).settings, name):
        return False
    placed = any(points.column("x")) or any(points.column("y"))
    if name == "axes":
        if _rows(observations, PLAN_KINDS) and not settings.is_line:
            return True
        moved = with_axes(draft, str(value)).points
        return any(list(moved.column(column)) != list(points.column(column)) for column in ("x", "y", "fixed", "datum"))
    if name in ("angle_sense", "north"):
        rows = _rows(observations, [AZIMUTH] if name == "north" else BEARINGS)
        return any(observations.cell(row, "value") for row in rows)
    if name == "crs":
        return bool(settings.crs and value and (placed or _rows(observations, PLAN_KINDS)) and _is_grid(settings.crs))
    return name == "geometry" and value == "line" and placed


def _is_grid(crs: str) -> bool:
    try:
        find_projection(crs)
    except InputError:
        return False
    return True


def _rows(observations: Sheet, kinds: Iterable[str]) -> list[int]:
    wanted = set(kinds)
    return [row for row, kind in enumerate(observations.column("kind")) if kind in wanted]


def _negated(cell: str) -> str:
    text = cell.strip()
    if text.startswith(("-", "−", "–")):
        return text[1:].strip()
    return f"-{text.removeprefix('+')}" if re.search("[1-9]", text) else cell


def _exchanged_points(points: Sheet) -> Sheet:
    def letters(cell: str) -> str:
        return "".join(sorted(cell.translate(OTHER_AXIS))) if re.fullmatch("z?[xy]z?", cell) else cell

    columns = {name.translate(OTHER_AXIS) if name in "xy" else name: cells for name, cells in points.columns.items()}
    columns |= {name: list(map(letters, columns[name])) for name in columns.keys() & {"fixed", "datum"}}
    return Sheet(points.length, columns, points.file, points.lines)


def _exchanged_components(sheet: Sheet) -> Sheet:
    """x becomes y, and y becomes x. The two rows of a pair also change places, so that their order stays."""
    if not (rows := _rows(sheet, PLAN_KINDS)):
        return sheet
    order = list(range(sheet.length))
    waiting: dict[tuple[str, ...], deque[int]] = defaultdict(deque)
    for row in rows:
        kind, *ends = (sheet.cell(row, column) for column in ("kind", "station", "target", "block"))
        if partners := waiting[kind.translate(OTHER_AXIS), *ends]:
            partner = partners.popleft()
            order[row], order[partner] = partner, row
        else:
            waiting[kind, *ends].append(row)
    kinds = {(row, "kind"): sheet.cell(row, "kind").translate(OTHER_AXIS) for row in rows}
    correlations = _correlations(sheet, rows, lambda matrix, one, other: matrix[order[one], order[other]])
    staying = {name: sheet.columns[name] for name in OF_THE_VECTOR if name in sheet.columns}
    moved = sheet.with_cells(kinds).take(order)
    return Sheet(sheet.length, {**moved.columns, **staying}).with_cells(correlations)


def _reversed(sheet: Sheet, values: Mapping[int, str]) -> Sheet:
    """With these rows' new values, whose errors have the other sign."""

    def signed(matrix: Mapping[tuple[int, int], str], one: int, other: int) -> str:
        return _negated(matrix[one, other]) if (one in values) != (other in values) else matrix[one, other]

    cells = {(row, "value"): text for row, text in values.items()}
    return sheet.with_cells(cells | _correlations(sheet, values, signed))


def _correlations(
    sheet: Sheet, rows: Iterable[int], entry: Callable[[Mapping[tuple[int, int], str], int, int], str]
) -> dict[tuple[int, str], str]:
    """New cells for the blocks of these rows. `entry` is given a block's old correlations by pairs of rows."""
    blocks: dict[str, list[int]] = {name: [] for row in rows if (name := sheet.cell(row, "block"))}
    for row, name in enumerate(sheet.column("block")):
        if name in blocks:
            blocks[name].append(row)
    cells = {}
    for name, members in blocks.items():
        matrix = {}
        for position, row in enumerate(members):
            if len(words := sheet.cell(row, "correlations").split()) != position:
                message = f"row {position + 1} of block '{name}' needs {position} correlations. Mend that first."
                raise InputError(Problem(message, sheet.place("observations", row)))
            for earlier, word in zip(members, words, strict=False):
                matrix[row, earlier] = matrix[earlier, row] = word
        for position, row in enumerate(members):
            cells[row, "correlations"] = " ".join(entry(matrix, row, earlier) for earlier in members[:position])
    return cells
