"""What the headings of a calibration's tables mean. Those of survey tables are understood too."""

import re

from surveyadj.calibration.distance_meter.job.tables import FIELDS
from surveyadj.formats.tables.columns import Columns, find_columns, vocabulary
from surveyadj.formats.tables.survey.headings import known_words
from surveyadj.formats.text.headings import match_heading, split_heading
from surveyadj.formats.text.reading import TextTable

MOST_REPEATS = 20
REPEATS = tuple(f"repeat {number}" for number in range(1, MOST_REPEATS + 1))
REPEAT_STEMS = ("reading", "distance", "slope_distance", "horizontal_distance", "dist", "d", "sd", "hd")
# Each of our fields with those of a survey table that mean the same.
SURVEY_FIELDS = {
    "readings": ("observations", {
        "active": ("active",), "from": ("station", "from?"), "to": ("target",),
        "distance": ("distance?", "distance", "slope_distance", "sd?", "value"),
        "instrument_height": ("station_height",), "target_height": ("target_height",),
        "sigma": ("sigma", "sigma_distance", "sigma_slope_distance"), "note": ("note",), "unit": ("unit",),
    }),
    "pillars": ("points", {"name": ("name", "number?"), "height": ("z",), "note": ("note",)}),
}  # fmt: skip


def synonyms(table: str) -> dict[str, list[str]]:
    own = {field.name: [field.name, field.title, *field.synonyms.split()] for field in FIELDS[table]}
    taken, (survey_table, same) = vocabulary(own), SURVEY_FIELDS[table]
    for name, fields in same.items():
        words = [word for word, field in known_words(survey_table).items() if field in fields and word not in taken]
        own[name] = [*own.get(name, ()), *(word for word in words if word != "d")]
    return own


def _survey_field(heading: str, table: str = "observations") -> str | None:
    return match_heading(heading, known_words(table))[0]


def is_horizontal(heading: str) -> bool:
    return "horizontal" in heading.lower() or _survey_field(re.sub(r"[ _]?\d+", "", heading)) == "distance"


def _settle(headings: list[str], fields: list[str | None], units: list[str | None]) -> list[str]:
    """Of several columns that could hold the readings, or the names, one does."""
    names = [column for column, field in enumerate(fields) if field == "name"]
    numbers = [column for column in names if _survey_field(headings[column], "points") == "number?"]
    for column in numbers if len(numbers) < len(names) else ():
        fields[column] = None
    readings = [column for column, field in enumerate(fields) if field == "distance"]
    horizontal = [column for column in readings if is_horizontal(headings[column])]
    for column in (column for column in readings if _survey_field(headings[column]) == "sd?"):
        if REPEATS[0] in fields or len(readings) - len(horizontal) > 1 or (horizontal and units[column] == "mm"):
            fields[column] = "sigma"
    slope = [n for n in readings if fields[n] == "distance" and _survey_field(headings[n]) in ("sd?", "slope_distance")]
    if len(slope) != 1 or len(horizontal) != 1:
        return []
    # The slope distance could be reduced only if the pillars' heights were given too.
    fields[slope[0]] = ""
    return [f"'{headings[horizontal[0]]}' is taken as the reading, so '{headings[slope[0]]}' is not used too."]


def calibration_columns(table: str, text: TextTable) -> Columns:
    words = synonyms(table)
    if table == "pillars":
        return find_columns(text, words, ["name"], _settle)
    words |= {name: [f"{stem}_{number}" for stem in REPEAT_STEMS] for number, name in enumerate(REPEATS, 1)}
    first = re.compile(rf"({'|'.join(REPEAT_STEMS)})_?1")
    side_by_side = any(first.fullmatch(split_heading(cell)[0]) for row in text.rows[:100] for cell in row)
    return find_columns(text, words, [REPEATS[0] if side_by_side else "distance"], _settle)
