"""Everything that can be wrong with a project's tables, each with its row, its value and its cure."""

import difflib
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from surveyadj.common.arrays import Bools, Ints
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices, counted
from surveyadj.model.checks.grids import grid_problems
from surveyadj.model.instruments import (
    CYCLIC_ORDERS,
    INSTRUMENT_EFFECTS,
    INSTRUMENT_MEASURES,
    SOURCE_EFFECTS,
    Calibration,
)
from surveyadj.model.kinds import ANGULAR, DISTANCE, KINDS, LEVELLED, ON_A_LINE, WITH_INSTRUMENT
from surveyadj.model.observations import FACES, NO_INSTRUMENT
from surveyadj.model.points import AXES, axis_mask
from surveyadj.model.precision import own_sigmas
from surveyadj.model.project import ROLES, Project
from surveyadj.model.units import Measure

MOST_OF_A_SORT = 200
LARGEST = 1e9
SMALLEST_SIGMA = 1e-12
PRECISIONS = {
    "sigma_c": "σc (--sigma-c 1mm)",
    "sigma_angle": "an angular σ (--sigma-angle 1arcsec)",
    "sigma_level": "a levelling σ per √km (--sigma-level 1.5mm)",
}


def check(project: Project) -> None:
    """Raise InputError if anything is wrong."""
    if problems := find_problems(project):
        raise InputError(problems)


def find_problems(project: Project) -> list[Problem]:
    """At most one problem for each cell. Observations that are switched off are not checked."""
    found = [*_points(project), *_instruments(project), *_sources(project), *_names(project), *_values(project)]
    found += grid_problems(project)
    if not any(problem.table == "instruments" or problem.column == "instrument" for problem in found):
        found += _sigmas(project)
    try:
        _ = project.observations.blocks
    except InputError as error:
        found += error.problems
    return first_per_cell(found)


def first_per_cell(problems: Iterable[Problem]) -> list[Problem]:
    cells: dict[object, Problem] = {}
    for problem in problems:
        cells.setdefault(problem if problem.row is None else (problem.table, problem.row, problem.column), problem)
    return sorted(cells.values(), key=lambda problem: (problem.table == "observations", problem.row or 0))


def _rows(wrong: Bools) -> Ints:
    return np.flatnonzero(wrong)[:MOST_OF_A_SORT]


def _shown(project: Project, value: float, measure: Measure) -> str:
    units = project.settings.units
    symbol = "°" if units.of(measure) == "dms" else units.symbol(measure)
    return f"{value / units.factor(measure):.10g} {symbol}".strip()


def _naming(names: Sequence[str], noun: str) -> Iterator[tuple[int, str]]:
    if all(names) and len(set(names)) == len(names):
        return
    seen: dict[str, int] = {}
    for row, name in enumerate(names):
        if not name:
            yield row, f"the {noun} has no name. Give it one."
        elif seen.setdefault(name, row) != row:
            yield row, f"'{name}' is already the name in row {seen[name] + 1}. Rename or delete one of them."


def _points(project: Project) -> Iterator[Problem]:
    points, settings = project.points, project.settings
    for row, message in _naming(points.name.tolist(), "point"):
        yield points.problem(row, "name", message)
    for column in ("fixed", "datum"):
        texts = getattr(points, column)
        for text in sorted(set(texts.tolist())):
            for row in _rows(texts == text) if set(text) - set(AXES) else ():
                yield points.problem(row, column, f"'{text}' does not name axes. Use x, y, z, xy or xyz.")
    xyz, fixed = points.xyz, axis_mask(points.fixed)
    for axis, name in enumerate(AXES[: 1 if settings.is_line else 3]):
        word = "chainage" if settings.is_line else name
        for row in _rows(np.abs(xyz[:, axis]) > LARGEST):
            yield points.problem(row, name, f"{word} = {xyz[row, axis]:g} m is too large. Check its unit.")
        for row in _rows(fixed[:, axis] & np.isnan(xyz[:, axis])):
            message = f"{points.name[row]} is fixed but has no {word}. Give the value, or release the point."
            yield points.problem(row, name, message)
    for row in () if settings.is_line else _rows(np.isnan(points.x) != np.isnan(points.y)):
        missing = "x" if np.isnan(points.x[row]) else "y"
        yield points.problem(row, missing, f"{points.name[row]} has no {missing}. Give both x and y, or neither.")


def _size_problem(project: Project, field: str, value: object) -> str:
    if value is None:
        return ""
    if not isinstance(value, int | float) or math.isnan(value) or abs(value) > LARGEST:
        return f"{field} is {value!r}. Give a finite number, or leave it out."
    if value < 0:
        measure = INSTRUMENT_MEASURES.get(field, Measure.NUMBER)
        return f"{field} is negative ({_shown(project, value, measure)}). Give zero or more."
    return f"{field} is only {value:g}. Check its unit, or give 0." if 0 < value < SMALLEST_SIGMA else ""


def _instruments(project: Project) -> Iterator[Problem]:
    def problem(row: int, column: str, message: str) -> Problem:
        place = f"Instruments, row {row + 1} ({project.instruments[row].name})".removesuffix(" ()")
        return Problem(message, place, "instruments", row, column)

    for row, message in _naming([instrument.name for instrument in project.instruments], "instrument"):
        yield problem(row, "name", message)
    calibrations = {calibration.name: calibration for calibration in project.calibrations}
    for row, instrument in enumerate(project.instruments):
        if instrument.name == NO_INSTRUMENT:
            yield problem(row, "name", f"'{NO_INSTRUMENT}' stands for no instrument. Choose another name.")
        for field in INSTRUMENT_MEASURES:
            if message := _size_problem(project, field, getattr(instrument, field)):
                yield problem(row, field, message)
        for name in sorted(set(instrument.estimate) - set(INSTRUMENT_EFFECTS)):
            yield problem(row, "estimate", f"'{name}' cannot be estimated. Use {choices(INSTRUMENT_EFFECTS)}.")
        if (instrument.cyclic_amplitude or CYCLIC_ORDERS.keys() & instrument.estimate) and not instrument.unit_length:
            yield problem(row, "unit_length", "a cyclic error needs the instrument's unit length. Give it.")
        if instrument.calibration and (message := _calibration_problem(calibrations.get(instrument.calibration))):
            yield problem(row, "calibration", f"the calibration '{instrument.calibration}' {message}")


def _calibration_problem(calibration: Calibration | None) -> str:
    if calibration is None:
        return "is not in the project. Choose it again, or clear the cell."
    size, rows = len(calibration.corrections), calibration.covariance
    if size not in (2, 4, 6) or [len(row) for row in rows] != [size] * size:
        return "needs 2, 4 or 6 corrections and a covariance matrix of the same size."
    if size > 2 and not (calibration.unit_length or 0) > 0:
        return "has cyclic terms but no unit length. Give it."
    matrix = np.array(rows)
    finite = np.isfinite(matrix).all() and np.isfinite(calibration.corrections).all()
    scale = np.sqrt(np.abs(np.diag(matrix))) + SMALLEST_SIGMA
    if not finite or np.linalg.eigvalsh(matrix / np.outer(scale, scale))[0] < -1e-9:
        return "has an impossible covariance matrix. Choose the calibration again."
    return ""


def _sources(project: Project) -> Iterator[Problem]:
    def problem(row: int, column: str, message: str) -> Problem:
        return Problem(message, f"Sources, row {row + 1}", "sources", row, column)

    for row, message in _naming([source.name for source in project.sources], "error source"):
        yield problem(row, "name", message)
    known = {"instruments": [i.name for i in project.instruments], "groups": project.observations.coded("group")[1]}
    for row, source in enumerate(project.sources):
        if source.effect not in SOURCE_EFFECTS:
            yield problem(row, "effect", f"'{source.effect}' is not an effect. Use {choices(SOURCE_EFFECTS)}.")
        if message := _size_problem(project, "σ", source.sigma):
            yield problem(row, "sigma", message)
        for column, names in known.items():
            for name in getattr(source, column):
                if name not in names:
                    yield problem(row, column, f"'{name}' is not among the {column}. Correct or remove it.")


def _suggestion(name: str, names: Iterable[str]) -> str:
    spellings = {known.casefold(): known for known in names}
    if name.casefold() in spellings:
        return f" Did you mean '{spellings[name.casefold()]}'?"
    close = difflib.get_close_matches(name.casefold(), spellings, 1, 0.7) if len(spellings) < 1000 else []
    return f" Did you mean '{spellings[close[0]]}'?" if close else ""


def _names(project: Project) -> Iterator[Problem]:
    observations, is_line = project.observations, project.settings.is_line
    active, allowed = observations.active, ON_A_LINE if is_line else tuple(KINDS)
    for row in _rows(active & ~observations.of_kind(*allowed)):
        kind = observations.kind[row]
        message = f"'{kind}' is not a kind of observation. Use {choices(allowed)}."
        if kind in KINDS:
            message = f"a line takes horizontal distances only, not '{kind}'. Reduce it, or adjust as a network."
        yield observations.problem(row, "kind", message if kind else f"the kind is empty. Use {choices(allowed)}.")
    needed = observations.lookup("kind", {name: kind.points for name, kind in KINDS.items()})
    where = "on the line" if is_line else "among the points"
    for number, (role, word) in enumerate(zip(ROLES, ("'from' point", "'to' point", "backsight"), strict=True)):
        names = getattr(observations, role)
        for row in _rows(active & (needed > number) & (project.ends[number] < 0)):
            message = f"the {word} is missing. Name it."
            if names[row]:
                hint = _suggestion(names[row], project.point_index)
                message = f"point '{names[row]}' is not {where}. Add it, or correct the name.{hint}"
            yield observations.problem(row, role, message)
        for row in _rows(active & (needed > 0) & (needed <= number) & ~observations.among(role, "")):
            message = f"{observations.describe(row)} cannot have the {word} '{names[row]}'. Clear the cell."
            yield observations.problem(row, role, message)
    for first, second in ((0, 1), (0, 2), (1, 2)):
        for row in _rows(active & (project.ends[first] >= 0) & (project.ends[first] == project.ends[second])):
            message = f"{observations.describe(row)} goes from a point to itself. Correct one of the names."
            yield observations.problem(row, ROLES[second], message)
    yield from _instrument_names(project)


def _instrument_names(project: Project) -> Iterator[Problem]:
    observations = project.observations
    names = [instrument.name for instrument in project.instruments]
    measured = observations.of_kind(*WITH_INSTRUMENT)
    accepted = observations.among("instrument", NO_INSTRUMENT, *names, *([""] if len(names) < 2 else []))
    for row in _rows(observations.active & measured & ~accepted):
        name = observations.instrument[row]
        fault = f"instrument '{name}' is not defined" if name else "it does not say which instrument measured it"
        yield observations.problem(row, "instrument", f"{fault}. Use {choices([*names, NO_INSTRUMENT])}.")


def _values(project: Project) -> Iterator[Problem]:
    observations = project.observations
    value, active = observations.value, observations.active

    def problems(wrong: Bools, complaint: str) -> Iterator[Problem]:
        for row in _rows(active & wrong):
            kind = KINDS.get(observations.kind[row], KINDS[DISTANCE])
            shown = _shown(project, value[row], kind.measure)
            yield observations.problem(row, "value", f"{observations.describe(row)} {complaint.format(shown)}")

    if not project.settings.planning:
        yield from problems(np.isnan(value), "has no value. Type the measured number, or switch the row off.")
        yield from problems(np.abs(value) > LARGEST, "is {}, which is too large. Check its unit.")
        for limits in dict.fromkeys(kind.limits for kind in KINDS.values() if kind.limits):
            limited = observations.of_kind(*(name for name, kind in KINDS.items() if kind.limits == limits))
            yield from problems(limited & ((value < limits.low) | (value > limits.high)), f"is {{}}. {limits.cure}")
        angles = observations.of_kind(*ANGULAR)
        yield from problems(angles & (np.abs(value) > 4 * np.pi), "is {}, over two full circles. Check its unit.")
    for row in _rows(active & ~observations.among("faces", "", *FACES)):
        message = f"the faces read cannot be {observations.faces[row]!r}. Use {choices(map(repr, FACES))}, or clear it."
        yield observations.problem(row, "faces", message)
    for column in ("station_height", "target_height", "length"):
        numbers = getattr(observations, column)
        for row in _rows(active & ((np.abs(numbers) > LARGEST) | ((numbers < 0) & (column == "length")))):
            message = f"the {column.replace('_', ' ')} cannot be {numbers[row]:g} m. Correct it."
            yield observations.problem(row, column, message)


def _sigmas(project: Project) -> Iterator[Problem]:
    observations = project.observations
    values = np.ones(len(observations)) if project.settings.planning else observations.value
    sigmas = own_sigmas(project, values)
    wrong = observations.active & observations.of_kind(*KINDS) & ~((sigmas >= SMALLEST_SIGMA) & (sigmas < LARGEST))
    stated = ~np.isnan(observations.sigma)
    for row in _rows(wrong & stated):
        shown = _shown(project, sigmas[row], KINDS[observations.kind[row]].measure.small)
        message = f"σ of {observations.describe(row)} is {shown}. Give a σ above zero, or clear it."
        yield observations.problem(row, "sigma", message)
    unmeasured = wrong & ~stated & observations.of_kind(*LEVELLED) & ~(observations.length > 0)
    for row in _rows(unmeasured):
        message = f"{observations.describe(row)} has neither a σ nor a length. Give one of them."
        yield observations.problem(row, "length", message)
    for name in observations.coded("kind")[1]:
        lacking = np.flatnonzero(wrong & ~stated & ~unmeasured & observations.of_kind(name))
        if len(lacking):
            row, fields = int(lacking[0]), KINDS[name].precisions
            others = f", nor have {counted(len(lacking) - 1, 'other')}" if len(lacking) > 1 else ""
            cure = f"Give the instrument {PRECISIONS[fields[-1]]}, or the row" if fields else "Give the row"
            message = f"{observations.describe(row)} has no standard deviation{others}. {cure} its own σ."
            yield observations.problem(row, "sigma", message)
