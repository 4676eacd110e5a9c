"""Notes on a table of observations that can be read, but perhaps not as its author meant it."""

import re
from collections.abc import Iterator

import numpy as np

from surveyadj.common.phrases import listed
from surveyadj.formats.draft.cells import NO, read_numbers
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.tables.columns import Columns
from surveyadj.formats.tables.survey.numbers import SurveyNumbers
from surveyadj.formats.text.separators import NUMBER
from surveyadj.model.kinds import ANGULAR, LEVELLED
from surveyadj.model.units import Measure

SAMPLE_ROWS = 2000
SHORTEST_RUN = 5.0
# Of decimal angles, 36 % could be D.MMSS too, so that this many in a row are no accident.
ENOUGH_PACKED = 10
_FOUR_DECIMALS = re.compile(r"-?\d+\.(\d\d)(\d\d)\d*(?:deg)?")
_PRISM_CONSTANT = re.compile(r"(?=.*[1-9])(?:[-+−]\d+(?:[.,]\d+)?|\d+[.,]\d+|\d+(?= ?mm)) ?(?:mm|m)?")


def doubts(sheet: Sheet, numbers: SurveyNumbers) -> Iterator[str]:
    yield from _unused_columns(numbers, set(sheet.column("kind")))
    yield from _doubtful_cells(numbers)
    yield from _doubtful_angles(sheet, numbers.units.angle)


def _unused_columns(numbers: SurveyNumbers, kinds: set[str]) -> Iterator[str]:
    """Those that are understood, but act on none of the table's observations."""
    columns = numbers.columns
    unused = [field for field in columns.fields if field and field.startswith("sigma") and field not in numbers.taken]
    unused += ["length"] * kinds.isdisjoint(LEVELLED)
    unused += ["error_unit"] * ("sigma" not in columns or "value" not in columns)
    if headings := [f"'{columns.heading(field)}'" for field in unused if any(columns.cells(field))]:
        verb = "belong to no measurement, and are" if headings[1:] else "belongs to no measurement, and is"
        yield f"{columns.name}: {listed(headings)} {verb} not used."


def _distinct(columns: Columns, field: str) -> list[str]:
    return list(dict.fromkeys(columns.cells(field))) if field in columns else []


def _doubtful_cells(numbers: SurveyNumbers) -> Iterator[str]:
    columns = numbers.columns
    if constant := next(filter(_PRISM_CONSTANT.fullmatch, _distinct(columns, "prism")), None):
        yield (
            f"{columns.name}: '{constant}' under '{columns.heading('prism')}' is taken as the name of a prism, "
            "and is not added to the distances. Check that they include their prism constants."
        )
    ticks = {word.lower() for word in _distinct(columns, "active")}
    if "" in ticks and len(ticks) > 1 and not ticks & NO:
        yield (
            f"{columns.place(columns.cells('active').index(''))}: a row with nothing under "
            f"'{columns.heading('active')}' is used too. To leave it out, write no."
        )
    runs = [
        float(cell.replace(",", ".")) for cell in _distinct(columns, "length") if re.fullmatch(r"\d+[.,]?\d*", cell)
    ]
    is_bare = runs and not columns.unit("length") and all(map(NUMBER.fullmatch, filter(None, columns.cells("length"))))
    if is_bare and max(runs) < SHORTEST_RUN and "km" not in columns.remarks.settled_units():
        heading = columns.heading("length")
        yield f"{columns.name}: the runs reach only {max(runs):g}. If they are km, head the column '{heading} [km]'."


def _doubtful_angles(sheet: Sheet, unit: str) -> Iterator[str]:
    rows = [row for row, kind in enumerate(sheet.column("kind")[:SAMPLE_ROWS]) if kind in ANGULAR]
    cells = [sheet.cell(row, "value") for row in rows]
    angles, _ = read_numbers(cells, Measure.ANGLE, unit)
    if len(beyond := np.flatnonzero(np.abs(angles) > np.radians(361))):
        place = sheet.place("observations", rows[beyond[0]])
        yield f"{place}: the angle '{cells[beyond[0]]}' is more than a full circle. Check its unit."
    decimal = (cell for cell in cells if unit == "deg" or cell.endswith("deg"))
    parts = {(int(m[1]), int(m[2])) for cell in decimal if (m := _FOUR_DECIMALS.fullmatch(cell))}
    if sum(bool(seconds % 50) for _, seconds in parts) >= ENOUGH_PACKED and max(map(max, parts)) < 60:
        yield (
            f"{sheet.file}: the angles are read as decimal degrees, but none has 60 or more in the place of minutes or "
            "seconds. If they are packed, put [D.MMSS] in their heading."
        )
