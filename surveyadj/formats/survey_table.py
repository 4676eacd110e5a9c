"""Points, observations or instruments from a table, as a sheet in the units of a project."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from surveyadj.arrays import Texts, factorise, split_by
from surveyadj.errors import InputError, Problem
from surveyadj.formats.cells import NO, YES, read_numbers
from surveyadj.formats.clipboard import unguarded
from surveyadj.formats.columns import Columns, refuse_repeats
from surveyadj.formats.compass import compass_axes
from surveyadj.formats.decimals import with_decimal_points
from surveyadj.formats.draft import Draft, cell_measure, selector_field
from surveyadj.formats.field_book import carry_stations_down
from surveyadj.formats.options import Ambiguous, ReadOptions
from surveyadj.formats.schema import TABLES, Column
from surveyadj.formats.separators import NUMBER
from surveyadj.formats.sheet import Sheet
from surveyadj.formats.survey_headings import kind_of, meaning_of
from surveyadj.formats.survey_layout import Layout, find_layout
from surveyadj.formats.table import TextTable, collector_paused
from surveyadj.model.kinds import KINDS
from surveyadj.model.settings import CHOICES, Settings
from surveyadj.model.units import Measure, unit_name, unpacked
from surveyadj.phrases import choices, listed

SMALL = {Measure.SMALL_LENGTH: ("mm", "m"), Measure.SMALL_ANGLE: ("arcsec", "mgon"), Measure.RATIO: ("ppm",)}
NAMES = ("name", "station", "target", "backsight")
OF_THE_SETUP = ("station_height", "direction_set", "setup", "instrument")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def find_fields(table: str, headings: list[str]) -> list[str | None]:
    """The field, or for observations also the kind, that each heading names."""
    return meaning_of(table, headings).fields


def read_survey_table(text: TextTable, settings: Settings, options: ReadOptions | None = None) -> Draft:
    """A draft that holds the one sheet which the headings describe.

    Without `options`, as in a paste, bare numbers are in the units of `settings`.
    """
    options = options or ReadOptions(length_unit=settings.length_unit, angle_unit=settings.angle_unit)
    return SurveyTable(text, find_layout(text, options), options).draft(settings)


class SurveyTable:
    """With `as_project`, bare standard deviations are in the project's units too, as in its own file."""

    def __init__(self, text: TextTable, layout: Layout, options: ReadOptions, as_project: bool = False) -> None:
        meaning = layout.meaning
        self.table, self.options, self.as_project = meaning.table, options, as_project
        fields = [field.replace("vertical?", "zenith") if field else None for field in meaning.fields]
        refuse_repeats(text, layout.top or 0, [None if field == "note" else field for field in fields])
        self.columns = Columns(text, layout.top, fields, meaning.units, layout.first)
        # Without directions, an empty station could as well mean the last target, as along a levelling line.
        if "direction" in self.columns and not as_project:
            carry_stations_down(self.columns, "station", "target", OF_THE_SETUP)
        self.is_zenith_unsure = "vertical?" in meaning.fields
        self.notes = [*self.columns.notes, *(f"{text.name}: {note}" for note in meaning.notes)]
        named = zip(self.columns.headings, meaning.fields, strict=True)
        if unknown := [f"'{heading}'" for heading, field in named if heading and field is None]:
            subject = f"columns {listed(unknown)} are" if unknown[1:] else f"column {unknown[0]} is"
            self.notes.append(f"{text.name}: the {subject} not understood and not used.")
        if layout.top is None and layout.first:
            self.notes.append(f"{text.place(layout.first - 1)}: this and any lines above were taken as titles.")

    def own_settings(self, settings: Settings) -> Settings:
        """With the units that the table is written in, for a project that has no others."""
        stated = [self.options.length_unit, self.options.angle_unit, *self.columns.units]
        stated = [unit for unit in stated if unit != "m" or self.options.length_unit]  # never hides a doubt of feet
        names = ("length_unit", "angle_unit")
        found = {name: next((unit for unit in stated if unit in CHOICES[name]), None) for name in names}
        return replace(settings, **{name: unit for name, unit in found.items() if unit})  # type: ignore[arg-type]

    def draft(self, settings: Settings) -> Draft:
        self.units = settings.units
        with collector_paused():
            cells = self._plain_columns()
            lines: Sequence[int] = self.columns.lines
            if self.table == "points":
                self._place_points(cells, settings.axes)
            elif self.table == "observations" and any(kind in self.columns for kind in KINDS):
                cells, lines = self._one_value_to_a_row(cells)
        sheet = Sheet(len(lines), cells, self.columns.name, lines)
        return Draft(settings=settings, notes=tuple(self.notes)).replace(**{self.table: sheet})

    def _plain_columns(self) -> dict[str, Sequence[str]]:
        cells: dict[str, Sequence[str]] = {}
        is_wide = self.table == "observations" and any(kind in self.columns for kind in KINDS)
        for column in (column for column in TABLES[self.table] if column.field in self.columns):
            field = column.field
            if is_wide and field in ("kind", "value"):
                message = f"'{self.columns.heading(field)}' cannot stand beside a column that is headed by a kind."
                raise Ambiguous(Problem(f"{message} Remove one, or skip it with --columns.", self._top), "columns")
            if field == "note":
                remarks = [n for n, name in enumerate(self.columns.fields) if name == "note"]
                cells[field] = [" ".join(filter(None, (row[n] for n in remarks))) for row in self.columns.rows]
            elif field == "kind":
                kinds = {word: kind_of(word) for word in set(self.columns.cells(field))}
                cells[field] = [kinds[word] for word in self.columns.cells(field)]
            elif not column.is_number:
                cells[field] = self._texts(field)
            elif isinstance(column.holds, Measure):
                cells[field] = self._numbers(field, column.holds)
            elif not is_wide:
                cells[field] = self._by_kind(column, cells.get(selector_field(self.table)))
        return cells

    @property
    def _top(self) -> str:
        return self.columns.table.place(self.columns.top or 0)

    def _texts(self, field: str) -> list[str]:
        cells = self.columns.texts(field)
        if field in NAMES and not self.columns.table.separator:
            for row, cell in enumerate(cells):
                if _DATE.fullmatch(cell):
                    message = f"the spreadsheet has made a date ({cell}) of a name. Format it as text and retype it."
                    raise InputError(Problem(message, self.columns.place(row)))
        return list(map(unguarded, cells))

    def _by_kind(self, column: Column, kinds: Sequence[str] | None) -> list[str]:
        """A column whose measure, and perhaps whose unit, changes from row to row."""
        pairs = zip(kinds or ["distance"] * len(self.columns), self.columns.cells("unit"), strict=True)
        codes, sorts = factorise(np.array(["\n".join(pair) for pair in pairs], object))
        cells = np.array(self.columns.cells(column.field), object)
        for sort, rows in zip(sorts, split_by(codes, len(sorts)), strict=True):
            kind, _, unit = sort.partition("\n")
            if measure := cell_measure(self.table, column, kind):
                own = unit_name(unit) if column.field == "value" else ""
                cells[rows] = self._numbers(column.field, measure, rows.tolist(), own)
        return cells.tolist()

    def _numbers(self, field: str, measure: Measure, rows: list[int] | None = None, unit: str = "") -> list[str]:
        """The cells, with their unit after each bare number unless that is the project's."""
        cells, lines = self.columns.cells(field), self.columns.lines
        if rows is not None and len(rows) < len(cells):
            cells, lines = [cells[row] for row in rows], [lines[row] for row in rows]
        cells = with_decimal_points(cells, lines, self.columns.table)
        bare = (n for n, cell in enumerate(cells) if NUMBER.fullmatch(cell) and cell.strip("+-0."))
        if (first := next(bare, None)) is None or measure is Measure.NUMBER:
            return cells
        place = f"{self.columns.name}, line {lines[first]}"
        unit = unit or self.columns.unit(field) or self._unstated_unit(field, measure, cells[first], place)
        # A column of lengths and angles is headed with a unit for each, as in [m, gon].
        fitting = [*measure.accepted, *["dms"] * (measure is Measure.ANGLE)]
        unit = next((name for name in map(unit_name, unit.split(",")) if name in fitting), unit)
        if measure is Measure.ANGLE and (unit == "packed" or (unit, self.options.angle_unit) == ("dms", "packed")):
            return list(map(unpacked, cells))
        if unit == "dms" and measure is Measure.ANGLE:
            return self._whole_degrees(field, cells, lines)
        if unit not in measure.accepted:
            message = f"the unit '{unit}' does not fit {self.columns.heading(field)} '{cells[first]}'."
            raise Ambiguous(Problem(f"{message} Use {choices(measure.accepted)}.", place), "columns")
        if unit == self.units.of(measure):
            return cells
        return [cell + unit if NUMBER.fullmatch(cell) else cell for cell in cells]

    def _whole_degrees(self, field: str, cells: list[str], lines: list[int]) -> list[str]:
        for cell, line in zip(cells, lines, strict=True):
            if NUMBER.fullmatch(cell) and cell.partition(".")[2].strip("0") and not self.as_project:
                raise self._bare_angle(field, cell, f"{self.columns.name}, line {line}")
        return cells if self.units.angle == "dms" else list(map(unpacked, cells))

    def _bare_angle(self, field: str, cell: str, place: str) -> Ambiguous:
        message = (
            f"{self.columns.heading(field)} '{cell}' could be degrees, gon or packed D.MMSS. Say which "
            f"(--angle-unit deg, gon or packed), or put the unit in the heading, as in '{field} [gon]'."
        )
        return Ambiguous(Problem(message, place), "angle_unit")

    def _unstated_unit(self, field: str, measure: Measure, cell: str, place: str) -> str:
        if self.as_project:
            return self.units.of(measure)
        heading = self.columns.heading(field)
        if measure in SMALL:
            examples = choices(f"'{heading} [{unit}]'" for unit in SMALL[measure])
            message = f"{heading} '{cell}' has no unit. Put it in the heading, as in {examples}."
            raise Ambiguous(Problem(message, place), "columns")
        if measure is Measure.ANGLE:
            if self.options.angle_unit:
                return self.options.angle_unit
            if any(re.search(r"\d[-°: ]+\d", other) for other in self.columns.cells(field)):
                return "dms"
            raise self._bare_angle(field, cell, place)
        if not self.options.length_unit:
            self.columns.refuse_unit_in_titles(field)
        if not self.options.length_unit and self.units.length != "m":
            message = (
                f"{heading} '{cell}' has no unit, and other lengths are in feet. "
                f"Say which it is (--length-unit m or {self.units.length}), or put the unit in the heading."
            )
            raise Ambiguous(Problem(message, place), "length_unit")
        return self.options.length_unit or "m"

    def _place_points(self, cells: dict[str, Sequence[str]], axes: str) -> None:
        letters = {"h": "z", "x": "x", "y": "y", "z": "z"}
        for direction, (axis, sign) in compass_axes(axes).items():
            letters[direction[0]] = axis
            if direction in self.columns:
                if "x" in self.columns or "y" in self.columns:
                    message = "there are columns for both x, y and north, east. Keep one pair, or use --columns."
                    raise Ambiguous(Problem(message, self._top), "columns")
                numbers = self._numbers(direction, Measure.LENGTH)
                cells[axis] = numbers if sign > 0 else list(map(_negated, numbers))
        if "fixed" not in cells and self.options.coordinates == "fixed":
            cells["fixed"] = ["yes"] * len(self.columns)
        for field in cells.keys() & {"fixed", "datum"}:
            given = [(axis, cells[axis]) for axis in "xyz" if axis in cells]
            cells[field] = [
                _named_axes(word, letters) if word.lower() not in (YES - {"x"}) | {"fixed", "fix"}
                else "".join(axis for axis, numbers in given if numbers[row])
                for row, word in enumerate(cells[field])
            ]  # fmt: skip

    def _one_value_to_a_row(self, shared: dict[str, Sequence[str]]) -> tuple[dict[str, Sequence[str]], list[int]]:
        """A row of the table holds several measurements. One without any stays, and is found wanting later."""
        kinds = [kind for kind in KINDS if kind in self.columns]
        values = np.array([self._numbers(kind, KINDS[kind].measure, unit=self._row_unit) for kind in kinds], object).T
        filled = values != ""
        filled[~filled.any(axis=1), 0] = True
        rows, which = np.nonzero(filled)
        if "zenith" in kinds:
            self._heed_faces(values[:, kinds.index("zenith")], shared)
        cells: dict[str, Texts] = {field: np.array(column, object)[rows] for field, column in shared.items()}
        cells |= {"kind": np.array(kinds, object)[which], "value": values[rows, which]}
        if any(str(field).startswith("sigma") for field in self.columns.fields):
            sigmas = [self._sigmas(kind, kinds, np.flatnonzero(filled[:, n]).tolist()) for n, kind in enumerate(kinds)]
            cells["sigma"] = np.array(sigmas, object).T[rows, which]
        return {field: column.tolist() for field, column in cells.items()}, np.array(self.columns.lines)[rows].tolist()

    @property
    def _row_unit(self) -> str:
        units = set(self.columns.cells("unit")) - {""}
        if len(units) > 1:
            message = "a column of differing units needs the columns kind and value. Or write each after its number."
            raise InputError(Problem(message, self._top))
        return unit_name(units.pop()) if units else ""

    def _sigmas(self, kind: str, kinds: list[str], rows: list[int]) -> Texts:
        field = f"sigma_{kind}" if f"sigma_{kind}" in self.columns else "sigma"
        measure, cells = KINDS[kind].measure.small, np.full(len(self.columns), "", object)
        unit = self.columns.unit(field) if field in self.columns else None
        meant_for_another = unit not in measure.accepted and any(unit in KINDS[k].measure.accepted for k in kinds)
        if field in self.columns and not (field == "sigma" and meant_for_another):
            cells[rows] = self._numbers(field, measure, rows)
        return cells

    def _heed_faces(self, cells: Texts, shared: dict[str, Sequence[str]]) -> None:
        zeniths, _ = read_numbers(cells.tolist(), Measure.ANGLE, self.units.angle)
        if self.is_zenith_unsure and (np.abs(np.sin(zeniths)) < 0.5).any() | (zeniths < 0).any():
            message = (
                f"'{self.columns.heading('zenith')}' may be counted from the horizon. "
                "Only zenith angles can be read: if that is what they are, head the column zenith."
            )
            raise Ambiguous(Problem(message, self._top), "columns")
        if "direction" in self.columns and (second := zeniths > np.pi).any():
            sets = zip(shared.get("direction_set") or [""] * len(cells), second, strict=True)
            shared["direction_set"] = [f"{name} face 2".strip() if turned else name for name, turned in sets]
            self.notes.append(f"{self.columns.name}: the directions read in face 2 form sets of their own.")


def _negated(cell: str) -> str:
    return cell[1:] if cell.startswith(("-", "−")) else cell and f"-{cell.removeprefix('+')}"


def _named_axes(word: str, letters: dict[str, str]) -> str:
    """'NE', 'XYZ' or 'no' as our axes. Any other word stays, for the check to name."""
    if word.lower() in NO | {"free", "-"}:
        return ""
    named = {letters.get(letter) for letter in word.lower()}
    return word if None in named else "".join(axis for axis in "xyz" if axis in named)
