"""The numbers of a survey table as cells in a project's units, each with the unit that the table gives it."""

import re
from dataclasses import dataclass, field

from surveyadj.common.errors import Problem
from surveyadj.common.phrases import choices
from surveyadj.formats.options import Ambiguous, ReadOptions
from surveyadj.formats.tables.columns import Columns
from surveyadj.formats.tables.unit_doubts import note_bare_among_units, note_overridden_unit
from surveyadj.formats.text.decimals import with_decimal_points
from surveyadj.formats.text.separators import NUMBER
from surveyadj.model.kinds import KINDS
from surveyadj.model.units import ANGLES, Measure, Units, bare_number, unit_name, unpacked, with_unit

SMALL = {Measure.SMALL_LENGTH: ("mm", "m"), Measure.SMALL_ANGLE: ("arcsec", "mgon"), Measure.RATIO: ("ppm",)}
SUBJECTS = {
    "length": "distance",
    **dict.fromkeys(("geoid", "station_height", "target_height"), "height"),
    **dict.fromkeys(("north", "east", "south", "west"), "coordinate"),
    **{name: kind.subject for name, kind in KINDS.items() if kind.subject},
}
"""By which words a title would speak of each column or kind."""
_PACKED = re.compile(r"-?\d{1,3}\.[0-5]\d[0-5]\d+")


def _bare(cell: str) -> bool:
    return bool(NUMBER.fullmatch(cell) or (cell[:1] in "NSns" and bare_number(cell)))


@dataclass(slots=True)
class SurveyNumbers:
    """With `as_project`, bare standard deviations are in the project's units too. `taken` are the fields read."""

    columns: Columns
    options: ReadOptions
    units: Units
    as_project: bool
    taken: set[str] = field(default_factory=set)

    def cells(
        self, field: str, measure: Measure, rows: list[int] | None = None, unit: str = "", kind: str = ""
    ) -> list[str]:
        """With their unit after each bare number, unless that is the project's. `unit` and `kind` are the rows' own."""
        cells, lines = self.columns.cells(field), self.columns.lines
        if rows is not None and len(rows) < len(cells):
            cells, lines = [cells[row] for row in rows], [lines[row] for row in rows]
        if field not in self.taken and field in self.columns and any(cells):
            self.taken.add(field)
            note_overridden_unit(self.columns, field)
        if not "".join(cells).isascii():
            cells = [re.sub(r"^–(?=\d)", "-", cell.removeprefix("±" * (measure in SMALL)).strip()) for cell in cells]
        cells = with_decimal_points(cells, lines, self.columns.table)
        bare = (n for n, cell in enumerate(cells) if _bare(cell) and cell.strip("+-0."))
        if (first := next(bare, None)) is None or measure is Measure.NUMBER:
            return cells
        place, heading = f"{self.columns.name}, line {lines[first]}", self.columns.heading(field)
        stated = self.columns.unit(field)
        if unit and stated and unit not in stated.split(",") and stated in measure.accepted:
            self._note(f"{place}: the row says {unit}, which is taken, although '{heading}' is in {stated}.")
        unit = unit or stated or self._unstated_unit(field, measure, kind, cells[first], place)
        unit = "gon" if (unit, measure) == ("g", Measure.ANGLE) else unit
        # A column of lengths and angles is headed with a unit for each, as in [m, gon].
        fitting = [*measure.accepted, *["dms", "packed"] * (measure is Measure.ANGLE)]
        unit = next((name for name in map(unit_name, unit.split(",")) if name in fitting), unit)
        unit = "usft" if (unit, self.options.length_unit) == ("ft", "usft") and not self.as_project else unit
        says_dms = measure is Measure.ANGLE and stated == "dms" and not (self.as_project or self.options.angle_unit)
        if says_dms and all(_PACKED.fullmatch(cell) for cell in cells if cell):
            self._note(f"{place}: '{heading}' is read as packed D.MMSS, so that 12.3456 is 12°34′56″.")
            unit = "packed"
        if measure is Measure.ANGLE and (unit == "packed" or (unit, self.options.angle_unit) == ("dms", "packed")):
            return list(map(unpacked, cells))
        if unit == "dms" and measure is Measure.ANGLE:
            return self._whole_degrees(field, cells, lines)
        if unit not in measure.accepted:
            message = f"the unit '{unit}' does not fit {heading} '{cells[first]}'."
            raise Ambiguous(Problem(f"{message} Use {choices(measure.accepted)}.", place), "columns")
        if (unit, self.options.angle_unit) == ("deg", "packed"):
            cure = "If they are packed, put [D.MMSS] in the heading."
            self._note(f"{place}: '{heading}' is read as decimal degrees, as the table says. {cure}")
        if unit == self.units.of(measure):
            return cells
        if measure is Measure.ANGLE:
            return [with_unit(cell, unit) if _bare(cell) else cell for cell in cells]
        return [cell + unit if NUMBER.fullmatch(cell) else cell for cell in cells]

    def _note(self, note: str) -> None:
        if not any(note.partition(": ")[2] in earlier for earlier in self.columns.notes):
            self.columns.notes.append(note)

    def _whole_degrees(self, field: str, cells: list[str], lines: list[int]) -> list[str]:
        for cell, line in zip(cells, lines, strict=True):
            if _bare(cell) and re.search(r"[.,]0*[1-9]", cell) and not self.as_project:
                raise self._bare_angle(field, cell, f"{self.columns.name}, line {line}")
        return cells if self.units.angle == "dms" else list(map(unpacked, cells))

    def _bare_angle(self, field: str, cell: str, place: str) -> Ambiguous:
        message = (
            f"{self.columns.heading(field)} '{cell}' could be degrees, gon or packed D.MMSS. Say which "
            f"(--angle-unit deg, gon or packed), or put the unit in the heading, as in '{field} [gon]'."
        )
        return Ambiguous(Problem(message, place), "angle_unit")

    def _unstated_unit(self, field: str, measure: Measure, kind: str, cell: str, place: str) -> str:
        if self.as_project:
            return self.units.of(measure)
        heading, remarks, subject = (
            self.columns.heading(field),
            self.columns.remarks,
            SUBJECTS.get(kind or field, "all"),
        )
        if measure in SMALL:
            family = "angle" if measure.accepted is ANGLES else "length"
            if measure is not Measure.RATIO and (unit := remarks.unit(family, "sigma", heading)):
                return unit
            examples = choices(f"'{heading} [{unit}]'" for unit in SMALL[measure])
            message = f"{heading} '{cell}' has no unit. Put it in the heading, as in {examples}."
            raise Ambiguous(Problem(message, place), "columns")
        if measure is Measure.ANGLE:
            if unit := remarks.unit("angle", subject, heading, self.options.angle_unit):
                return unit
            is_whole_bearing = re.fullmatch(r"[NSns][\s.]*\d+\s*[EWew]\.?", cell)
            if is_whole_bearing or any(re.search(r"\d[-°: ]+\d", other) for other in self.columns.cells(field)):
                return "dms"
            raise self._bare_angle(field, cell, place)
        unit = remarks.unit("length", subject, heading, self.options.length_unit)
        if not unit and self.units.length != "m":
            message = (
                f"{heading} '{cell}' has no unit, and other lengths are in feet. "
                f"Say which it is (--length-unit m or {self.units.length}), or put the unit in the heading."
            )
            raise Ambiguous(Problem(message, place), "length_unit")
        if not unit:
            note_bare_among_units(self.columns, field, "m")
        return unit or "m"
