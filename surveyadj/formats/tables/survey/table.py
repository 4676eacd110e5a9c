"""Points, observations or instruments from a table, as a sheet in the units of a project."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from surveyadj.common.arrays import Texts, factorise, split_by
from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.draft.cells import read_numbers
from surveyadj.formats.draft.draft import Draft, cell_measure, selector_field
from surveyadj.formats.draft.schema import TABLES, Column
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.options import Ambiguous, ReadOptions
from surveyadj.formats.tables.columns import Columns, refuse_repeats
from surveyadj.formats.tables.ditto_rows import carry_stations_down
from surveyadj.formats.tables.stated_units import FEET
from surveyadj.formats.tables.survey.doubts import doubts
from surveyadj.formats.tables.survey.faces import faces_read, with_faces_heeded, with_faces_in_rows
from surveyadj.formats.tables.survey.headings import kind_of, meaning_of
from surveyadj.formats.tables.survey.layout import Layout, find_layout
from surveyadj.formats.tables.survey.numbers import SurveyNumbers
from surveyadj.formats.tables.survey.points import place_points
from surveyadj.formats.text.clipboard import unguarded
from surveyadj.formats.text.reading import TextTable, collector_paused
from surveyadj.formats.text.split_angles import SplitAngle
from surveyadj.model.kinds import ANGULAR, DISTANCE, KINDS, WITH_BACKSIGHT
from surveyadj.model.settings import CHOICES, Settings
from surveyadj.model.units import Measure, unit_name

NAMES = ("name", "station", "target", "backsight")
OF_THE_SETUP = ("station_height", "direction_set", "setup", "instrument")
ANGLE_PARTS = ("minutes", "seconds")
UNIT_COLUMNS = {"value": "unit", "sigma": "error_unit"}
_QUADRANT = re.compile(r"[NS][\s.]*\d.*[EW]\.?", re.IGNORECASE)
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


def find_fields(table: str, headings: list[str]) -> list[str | None]:
    """The field, or for observations also the kind, that each heading names."""
    meaning = meaning_of(table, headings)
    # The minutes and seconds of an angle leave empty headings beside it.
    return [
        field or ("-" if meaning.is_complete and not h else None)
        for h, field in zip(headings, meaning.fields, strict=True)
    ]


def read_survey_table(text: TextTable, settings: Settings, options: ReadOptions | None = None) -> Draft:
    """A draft that holds the one sheet which the headings describe.

    Without `options`, as in a paste, bare numbers are in the units of `settings`.
    """
    options = options or ReadOptions(length_unit=settings.length_unit, angle_unit=settings.angle_unit)
    text = with_faces_in_rows(text)
    return SurveyTable(text, find_layout(text, options), options).draft(settings)


class SurveyTable:
    """With `as_project`, bare standard deviations are in the project's units too, as in its own file."""

    def __init__(self, text: TextTable, layout: Layout, options: ReadOptions, as_project: bool = False) -> None:
        meaning = layout.meaning
        self.table, self.options, self.as_project = meaning.table, options, as_project
        fields = [field.replace("vertical?", "zenith") if field else None for field in meaning.fields]
        refuse_repeats(text, layout.top or 0, [None if field in ANGLE_PARTS else field for field in fields])
        self.columns = columns = Columns(text, layout.top, fields, meaning.units, layout.first)
        self._join_angles()
        self.notes = columns.notes
        self.notes += [f"{text.name}: {note}" for note in meaning.notes]
        if self.table == "observations":
            columns.fill_merged(set(fields) - {"value", *KINDS})
            self._find_bearings()
        else:
            columns.fill_merged(("fixed", "datum", "note"))
        # Without directions, an empty station could as well mean the last target, as along a levelling line.
        if "direction" in columns and not as_project:
            carry_stations_down(columns, "station", "target", OF_THE_SETUP)
        self.is_zenith_unsure = "vertical?" in meaning.fields
        self.is_wide = self.table == "observations" and any(kind in columns for kind in KINDS)
        columns.note_unused(column for column, field in enumerate(meaning.fields) if field is None)
        if self.table == "observations" and not as_project:
            columns.remarks.note_corrections()
            columns.remarks.note_conventions([columns.heading("distance")] if "distance" in columns else [], "slope")
        if layout.top is None and layout.first:
            self.notes.append(f"{text.place(layout.first - 1)}: this and any lines above were taken as titles.")

    def _join_angles(self) -> None:
        """Where the user has named the columns of minutes and seconds, which follow those of their degrees."""
        columns, fields = self.columns, self.columns.fields
        for column in (column for column, field in enumerate(fields) if field in ANGLE_PARTS):
            before = fields[column - 1] if column else None
            if before not in (("minutes",) if fields[column] == "seconds" else ("value", *ANGULAR)):
                message = "minutes must follow the degrees of an angle, and seconds its minutes. Correct the columns."
                raise Ambiguous(Problem(message, columns.name), "columns")
            if before != "minutes":
                parts = 2 + (fields[column + 1 : column + 2] == ["seconds"])
                angle = SplitAngle(column - 1, parts, only_angles=before != "value")
                columns.rows = list(map(angle.joined, columns.rows))

    def _find_bearings(self) -> None:
        """N 12° E counts from north, whatever its column is called."""
        columns = self.columns
        for field in ("direction", "angle") if "azimuth" not in columns and "backsight" not in columns else ():
            if any(cells := columns.cells(field)) and all(map(_QUADRANT.fullmatch, filter(None, cells))):
                columns.fields[columns.fields.index(field)] = "azimuth"
                return

    def own_settings(self, settings: Settings) -> Settings:
        """With the units that the table is written in, for a project that has no others."""
        columns = self.columns
        written = [columns.written_unit(field) for field in columns.fields if field and field not in (*NAMES, "note")]
        written += map(unit_name, dict.fromkeys(columns.cells("unit")))
        stated = [self.options.length_unit, self.options.angle_unit, *columns.units, *columns.remarks.settled_units()]
        stated += [unit for unit in written if unit in FEET]
        stated = [unit for unit in stated if unit != "m" or self.options.length_unit]  # never hides a doubt of feet
        names = ("length_unit", "angle_unit")
        found = {name: next((unit for unit in stated if unit in CHOICES[name]), None) for name in names}
        return replace(settings, **{name: unit for name, unit in found.items() if unit})  # type: ignore[arg-type]

    def draft(self, settings: Settings) -> Draft:
        columns = self.columns
        self.numbers = SurveyNumbers(columns, self.options, settings.units, self.as_project)
        with collector_paused():
            cells = self._plain_columns()
            lines: Sequence[int] = columns.lines
            if self.table == "points":
                place_points(cells, self.numbers, settings.axes)
            elif self.table == "observations":
                cells |= {"face": columns.cells("face")} if "face" in columns else {}
                cells, lines = (
                    self._one_value_to_a_row(cells) if self.is_wide else (self._with_own_sigmas(cells), lines)
                )
            faces = cells.pop("face", None)
            sheet = Sheet(len(lines), cells, columns.name, lines)
            if faces:
                sheet = with_faces_heeded(sheet, faces, settings.angle_unit, self.notes)
        if self.table == "observations" and not self.as_project:
            self.notes += doubts(sheet, self.numbers)
        return Draft(settings=settings, notes=tuple(self.notes)).replace(**{self.table: sheet})

    def _with_own_sigmas(self, cells: dict[str, Sequence[str]]) -> dict[str, Sequence[str]]:
        """Beside kind and value, a column such as 'sigma distance' serves the rows of that kind."""
        for kind in (kind for kind in KINDS if f"sigma_{kind}" in self.columns):
            field, sigmas = f"sigma_{kind}", list(cells.get("sigma") or [""] * len(self.columns))
            pairs = zip(cells.get("kind") or [DISTANCE] * len(sigmas), self.columns.cells(field), strict=True)
            rows = [row for row, (name, cell) in enumerate(pairs) if name == kind and cell]
            for row, cell in zip(rows, self.numbers.cells(field, KINDS[kind].measure.small, rows), strict=True):
                sigmas[row] = cell
            cells["sigma"] = sigmas
        return cells

    def _plain_columns(self) -> dict[str, Sequence[str]]:
        cells: dict[str, Sequence[str]] = {}
        for column in (column for column in TABLES[self.table] if column.field in self.columns):
            field = column.field
            if self.is_wide and field in ("kind", "value"):
                message = f"'{self.columns.heading(field)}' cannot stand beside a column that is headed by a kind."
                raise Ambiguous(Problem(f"{message} Remove one, or skip it with --columns.", self._top), "columns")
            if field == "note":
                cells[field] = self.columns.notes_of_rows()
            elif field == "kind":
                kinds = {word: kind_of(word) for word in set(self.columns.cells(field))}
                cells[field] = [kinds[word] for word in self.columns.cells(field)]
            elif field == "faces":
                spelt = {word: faces_read(word) for word in set(self.columns.cells(field))}
                cells[field] = [spelt[word] for word in self.columns.cells(field)]
            elif not column.is_number:
                cells[field] = self._texts(field)
            elif isinstance(column.holds, Measure):
                cells[field] = self.numbers.cells(field, column.holds)
            elif not self.is_wide:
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
        pairs = zip(
            kinds or [DISTANCE] * len(self.columns), self.columns.cells(UNIT_COLUMNS[column.field]), strict=True
        )
        codes, sorts = factorise(np.array(["\n".join(pair) for pair in pairs], object))
        cells = np.array(self.columns.cells(column.field), object)
        for sort, rows in zip(sorts, split_by(codes, len(sorts)), strict=True):
            kind, _, unit = sort.partition("\n")
            if measure := cell_measure(self.table, column, kind):
                cells[rows] = self.numbers.cells(column.field, measure, rows.tolist(), unit_name(unit), kind)
        return cells.tolist()

    def _one_value_to_a_row(self, shared: dict[str, Sequence[str]]) -> tuple[dict[str, Sequence[str]], list[int]]:
        """A row of the table holds several measurements. One without any stays, and is found wanting later."""
        kinds = [kind for kind in KINDS if kind in self.columns]
        values = np.array([self._values(kind, kinds) for kind in kinds], object).T
        filled = values != ""
        filled[[row for row in np.flatnonzero(~filled.any(axis=1)).tolist() if not self._opens_a_setup(row)], 0] = True
        rows, which = np.nonzero(filled)
        if self.is_zenith_unsure:
            self._require_zeniths(values[:, kinds.index("zenith")])
        cells: dict[str, Texts] = {field: np.array(column, object)[rows] for field, column in shared.items()}
        cells |= {"kind": np.array(kinds, object)[which], "value": values[rows, which]}
        if "backsight" in cells and set(kinds) & set(WITH_BACKSIGHT):
            cells["backsight"][~np.isin(cells["kind"], WITH_BACKSIGHT)] = ""
        if any(str(field).startswith("sigma") for field in self.columns.fields):
            sigmas = [self._sigmas(kind, kinds, np.flatnonzero(filled[:, n]).tolist()) for n, kind in enumerate(kinds)]
            cells["sigma"] = np.array(sigmas, object).T[rows, which]
        return {field: column.tolist() for field, column in cells.items()}, np.array(self.columns.lines)[rows].tolist()

    def _opens_a_setup(self, row: int) -> bool:
        """Whether the row only names the station of the rows below it."""
        rows, fields = self.columns.rows[row : row + 2], self.columns.fields
        given = [n for n, cell in enumerate(rows[0]) if cell and fields[n] not in ("note", None)]
        return (
            len(rows) > 1
            and all(fields[n] in ("station", *OF_THE_SETUP) and rows[0][n] == rows[1][n] for n in given)
            and bool(given)
        )

    def _values(self, kind: str, kinds: list[str]) -> Texts:
        """A column of units serves each measurement that its unit fits. One that fits none is refused."""
        if "unit" not in self.columns:
            return np.array(self.numbers.cells(kind, KINDS[kind].measure), object)
        cells = np.full(len(self.columns), "", object)
        codes, units = factorise(np.array(list(map(unit_name, self.columns.cells("unit"))), object))
        for unit, rows in zip(units, split_by(codes, len(units)), strict=True):
            fitted = [other for other in kinds if _fits(unit, KINDS[other].measure)]
            own = unit if kind in fitted or not fitted else ""
            cells[rows] = self.numbers.cells(kind, KINDS[kind].measure, rows.tolist(), own)
        return cells

    def _sigmas(self, kind: str, kinds: list[str], rows: list[int]) -> Texts:
        field = f"sigma_{kind}" if f"sigma_{kind}" in self.columns else "sigma"
        measure, cells = KINDS[kind].measure.small, np.full(len(self.columns), "", object)
        unit = self.columns.unit(field) if field in self.columns else None
        meant_for_another = unit not in measure.accepted and any(unit in KINDS[k].measure.accepted for k in kinds)
        if field in self.columns and not (field == "sigma" and meant_for_another):
            cells[rows] = self.numbers.cells(field, measure, rows)
        return cells

    def _require_zeniths(self, cells: Texts) -> None:
        zeniths, _ = read_numbers(cells.tolist(), Measure.ANGLE, self.numbers.units.angle)
        if (np.abs(np.sin(zeniths)) < 0.5).any() or (zeniths < 0).any() or (zeniths < np.pi / 3).all():
            message = (
                f"'{self.columns.heading('zenith')}' may be counted from the horizon. "
                "Only zenith angles can be read: if that is what they are, head the column zenith."
            )
            raise Ambiguous(Problem(message, self._top), "columns")


def _fits(unit: str, measure: Measure) -> bool:
    return unit in measure.accepted or (measure is Measure.ANGLE and unit in ("dms", "packed"))
