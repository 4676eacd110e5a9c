"""The two tables of a calibration, the headings that they are known by, and their cells as numbers."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import SupportsIndex

import numpy as np

from surveyadj.calibration.quantities import read_number
from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.draft.cells import read_flag
from surveyadj.formats.draft.sheet import Sheet

LARGEST = 1e6


@dataclass(frozen=True, slots=True)
class Field:
    """A column. One with a `unit` holds numbers, and a bare number is in that unit."""

    name: str
    title: str
    unit: str
    help: str
    synonyms: str = ""


FIELDS = {
    "readings": (
        Field("active", "Use", "", "Untick to keep the reading but leave it out.", "use"),
        Field("from", "From", "", "The pillar under the instrument.", "station at from_pillar from_point"),
        Field("to", "To", "", "The pillar under the prism.", "target to_pillar to_point"),
        Field(
            "distance", "Reading", "m", "One reading to a row. Repeats of a line are averaged.",
            "dist value measured observed measured_distance observed_distance raw_distance slope slope_distance "
            "raw_slope_distance slope_dist horizontal horizontal_distance horizontal_dist observed_horizontal "
            "measured_horizontal hd",
        ),
        Field(
            "certified", "Known", "m", "The line's known length. Leave it empty to take it from the pillars.",
            "certified_distance known_distance reference reference_distance published published_distance "
            "published_horizontal true true_distance",
        ),
        Field("certified_u95", "U95 of known", "mm", "Of the known length, with k = 2.", "u95 reference_u95 known_u95"),
        Field("instrument_height", "Instr. height", "m", "Above the pillar.",
              "hi ih station_height inst_ht height_of_instrument"),
        Field("target_height", "Target height", "m", "Above the pillar.",
              "ht th tgt_ht prism_height reflector_height height_of_target"),
        Field("temperature", "Temp.", "°C", "Of the air: the dry bulb.", "t temp dry dry_bulb air_temperature"),
        Field("pressure", "Pressure", "hPa", "At the site, not reduced to sea level.", "p press air_pressure"),
        Field("humidity", "Humidity", "%", "Relative humidity.", "rh hum relative_humidity rel_humidity"),
        Field("wet_bulb", "Wet bulb", "°C", "In place of the humidity.", "wet wet_temperature wet_bulb_temperature"),
        Field("sigma", "σ", "mm", "Of the whole line, for its weight. It overrides the settings' σ.", "stdev std"),
        Field("note", "Note", "", "Free text.", "notes remark remarks comment"),
    ),
    "pillars": (
        Field("name", "Pillar", "", "As the readings name it.", "point id station mark"),
        Field("height", "Height", "m", "Of the pillar's top.", "elevation rl z pillar_height"),
        Field("offset", "Offset", "m", "Sideways from the line through the end pillars.", "pillar_offset"),
        Field(
            "certified", "Certified", "m", "The certified distance from the first pillar.",
            "certified_distance chainage distance known known_distance reference reference_distance",
        ),
        Field("certified_u95", "U95", "mm", "Of the certified distance, with k = 2.", "certified_distance_u95"),
        Field("height_sigma", "σ height", "mm", "For the budget.", "height_sd sigma_height"),
        Field("offset_sigma", "σ offset", "mm", "For the budget.", "offset_sd sigma_offset"),
        Field("note", "Note", "", "Free text.", "notes remark remarks comment"),
    ),
}  # fmt: skip


@dataclass(frozen=True, slots=True)
class Rows:
    """The rows of a table that are in use. `source` is each one's row in the sheet; a blank number is NaN."""

    table: str
    sheet: Sheet
    source: list[int]
    numbers: Mapping[str, Floats]

    def __len__(self) -> int:
        return len(self.source)

    def __getitem__(self, name: str) -> Floats:
        return self.numbers[name]

    def texts(self, name: str) -> list[str]:
        return [self.sheet.cell(row, name) for row in self.source]

    def has(self, name: str) -> bool:
        return not np.isnan(self.numbers[name]).all()

    def problem(self, index: SupportsIndex, name: str, message: str) -> Problem:
        return cell_problem(self.table, self.sheet, self.source[index], name, message)


def cell_problem(table: str, sheet: Sheet, row: int, name: str, message: str) -> Problem:
    return Problem(message, sheet.place(table, row), table, row, name)


def read_rows(table: str, sheet: Sheet, problems: list[Problem]) -> Rows:
    """Adds to `problems` every cell that cannot be read. Rows that are empty or switched off may hold anything."""
    source = []
    for row in range(sheet.length):
        try:
            if read_flag(sheet.cell(row, "active"), blank=True) and sheet.row(row).keys() - {"active", "note"}:
                source.append(row)
        except InputError as error:
            problems.append(cell_problem(table, sheet, row, "active", str(error)))
    numbers = {field.name: np.full(len(source), math.nan) for field in FIELDS[table] if field.unit}
    for index, row in enumerate(source):
        for field in FIELDS[table]:
            if field.unit and (cell := sheet.cell(row, field.name)):
                try:
                    numbers[field.name][index] = _read_cell(cell, field)
                except InputError as error:
                    message = f"{field.name.replace('_', ' ')} {error}"
                    problems.append(cell_problem(table, sheet, row, field.name, message))
    return Rows(table, sheet, source, numbers)


def _read_cell(cell: str, field: Field) -> float:
    number = read_number(cell, field.unit)
    if abs(number) > LARGEST:
        raise InputError(f"'{cell}' is too large. Check the decimal mark and the unit.")
    if number < 0 and field.unit == "mm":
        raise InputError(f"'{cell}' is negative, which an uncertainty cannot be. Correct it.")
    return number
