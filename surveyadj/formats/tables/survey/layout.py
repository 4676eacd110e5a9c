"""Where a survey table starts and what its columns hold, from its headings or from the user's word."""

import re
from dataclasses import dataclass, replace

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.options import Ambiguous, ReadOptions
from surveyadj.formats.tables.survey.headings import Meaning, recognise
from surveyadj.formats.text.header_row import MOST_TITLE_ROWS, find_header, trimmed
from surveyadj.formats.text.headings import split_heading
from surveyadj.formats.text.reading import TextTable
from surveyadj.formats.text.separators import BLANK, NUMBER

SKIPPED = ("", "-")
UNDECIDED = "?"
UNSETTLED = {
    "distance?": "a slope or a horizontal distance. Head it slope_distance or horizontal_distance",
    "dms?": "a direction, an azimuth or a zenith angle. Head it with one of these",
    "sd?": "a slope distance or a standard deviation. Head it slope_distance or sigma",
}
_COORDINATE = re.compile(rf"{NUMBER.pattern}(?: ?(?:m|ft|usft))?")
_GEOGRAPHIC = re.compile(r"lat(itude)?|lon(g|gitude)?")


@dataclass(frozen=True, slots=True)
class Layout:
    """`top` is the row of headings, if there is one, and `first` the first row of data if there is none."""

    meaning: Meaning
    top: int | None
    first: int = 0


def headed_layout(text: TextTable) -> Layout | None:
    """The row that names most columns: a row of group names above it names fewer."""
    rows = enumerate(text.rows[:MOST_TITLE_ROWS])
    found = [Layout(meaning, top) for top, row in rows if (meaning := recognise(trimmed(row)))]
    return max(found, key=lambda layout: sum(map(bool, layout.meaning.fields)), default=None)


def find_layout(text: TextTable, options: ReadOptions) -> Layout:
    if not text.rows:
        raise InputError(Problem("the table is empty. Check that it is the right file.", text.name))
    headed = headed_layout(text)
    if options.columns:
        return _stated(text, options.columns, headed)
    if headed is None:
        return _point_list(text, options)
    for column, field in enumerate(headed.meaning.fields):
        if field in UNSETTLED:
            message = f"'{text.rows[headed.top or 0][column]}' could be {UNSETTLED[field]}, or use --columns."
            raise Ambiguous(Problem(message, text.place(headed.top or 0)), "columns")
    return headed


def _stated(text: TextTable, columns: str, headed: Layout | None) -> Layout:
    words = [word.strip() for word in columns.split(",")]
    if headed and headed.meaning.fields[len(words) :] == ["face"]:  # it may have been added to the file's own columns
        words.append("face")
    if undecided := [number for number, word in enumerate(words, 1) if word.startswith(UNDECIDED)]:
        raise Ambiguous(Problem(f"it is not yet clear what column {undecided[0]} holds.", text.name), "columns")
    meaning = recognise(words, literal=True)
    if meaning is None:
        message = (
            f"the columns {columns} are not enough. Observations need from, to and a measurement such as "
            "distance; points need a name and coordinates."
        )
        raise Ambiguous(Problem(message, text.name), "columns")
    for word, field in zip(words, meaning.fields, strict=True):
        if word not in SKIPPED and (not field or field in UNSETTLED):
            message = f"'{word}' is not a column of {meaning.table}. Correct it, or put - to skip the column."
            raise Ambiguous(Problem(message, text.name), "columns")
    top, first = (headed.top, 0) if headed else find_header(text)
    headings = [*(text.rows[top] if top is not None else ()), *[""] * len(words)]
    found = headed.meaning.units if headed else [split_heading(heading)[1] for heading in headings]
    units = [unit or own for unit, own in zip(meaning.units, [*found, *[None] * len(words)], strict=False)]
    fields = [field or "" for field in meaning.fields]
    return Layout(replace(meaning, fields=list(fields), units=units), top, first)


def point_list_width(text: TextTable) -> int:
    """The number of columns, if the rows are a name, two or three coordinates and a description; otherwise 0."""
    try:
        top, first = find_header(text)
    except InputError:
        return 0
    rows = text.rows[first:]
    fitting = sum(len(row) > 2 and all(map(_COORDINATE.fullmatch, row[1:3])) for row in rows[:100])
    return max(map(len, rows)) if top is None and 2 * fitting > len(rows[:100]) else 0


def point_list_columns(text: TextTable, order: str) -> list[str]:
    width = point_list_width(text)
    fourth = [row[3] for row in text.rows[:100] if len(row) > 3 and row[3]]
    heights = ["z"] * (not fourth or any(map(_COORDINATE.fullmatch, fourth)))
    words = ["name", *(("north", "east") if order == "ne" else ("east", "north")), *heights, "note"]
    return words[:width] if text.separator == BLANK else [*words, *["note"] * width][:width]


def _point_list(text: TextTable, options: ReadOptions) -> Layout:
    if not point_list_width(text):
        geographic = any(_GEOGRAPHIC.fullmatch(split_heading(cell)[0]) for row in text.rows[:20] for cell in row)
        if geographic:
            raise InputError(Problem("latitude and longitude cannot be read. Give grid coordinates.", text.name))
        message = (
            "no row of headings names points and measurements. Start the table with one, such as "
            "from,to,distance or name,north,east, or say what the columns hold (--columns from,to,distance)."
        )
        raise Ambiguous(Problem(message, text.name), "columns")
    if not options.coordinate_order:
        message = (
            "the table has no headings. If it is a list of points, say whether north or east comes first "
            "(--coordinate-order PNEZD or PENZD); otherwise name its columns (--columns from,to,distance)."
        )
        raise Ambiguous(Problem(message, text.name), "coordinate_order")
    return _stated(text, ",".join(point_list_columns(text, options.coordinate_order)), None)
