"""The text around a table: titles, comments and footers, and what they say of its numbers."""

import re
from collections.abc import Sequence

from surveyadj.common.errors import Problem
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.tables.stated_units import FEET, LONGEST_REMARK, USUAL, stated_units, unit_for
from surveyadj.formats.text.separators import BLANK, NUMBER
from surveyadj.formats.text.split_angles import ANGLE_WORD
from surveyadj.formats.text.text_table import TextTable

EXAMPLES = {"length": "m", "angle": "gon", "temperature": "°C", "pressure": "hPa"}
_SORTS = (
    ("angle", "direction", ANGLE_WORD),
    ("temperature", "all", re.compile(r"temp", re.IGNORECASE)),
    ("pressure", "all", re.compile(r"press", re.IGNORECASE)),
    ("length", "height", re.compile(r"height|elevation", re.IGNORECASE)),
    ("length", "distance", re.compile(r"dist|length", re.IGNORECASE)),
)
_OTHER_SENSE = re.compile(
    r"(?:angle|direction|azimuth)s?\b.{0,20}(?:counter|anti)[- ]?clockwise|"
    r"angles? (?:to the )?left|(?:azimuth|bearing)s? from (?:the )?south",
    re.I,
)
_CORRECTION = re.compile(
    r"\b(?:(?:prism|reflector|additive|addition) (?:constant|offset)|(?:combined |grid )?scale factor|ppm|"
    r"(?:instrument|target|prism|reflector) height|height of (?:instrument|target)|(?-i:H[IT]))\b"
    r"(?: ?[\[(]\w+[\])])?[ :=]*(?:is )?([-+−]?\d+(?:[.,]\d+)?)(?: ?(?:mm|m|ft)\b)?",
    re.IGNORECASE,
)


def _text(table: TextTable, row: int) -> str:
    return " ".join(filter(None, table.rows[row]))


def is_footer(table: TextTable, row: int, width: int, notes: list[str]) -> bool:
    """Whether a last row is a sentence. One that tells no unit is named in `notes`."""
    cells, text = list(filter(None, table.rows[row])), _text(table, row)
    if any(map(NUMBER.match, cells)) or not re.search(r"[^\W\d]{4}", text):
        return False
    if (len(text.split()) > 1 or text[0] in "[(") and any(stated.subjects for stated in stated_units([(0, text)])):
        return True
    is_sentence = len(text.split()) > 2 or ": " in text
    if is_sentence and len(cells) == 1 and width > 1 and table.separator != BLANK and table.rows[row][0]:
        notes.append(f"{table.place(row)}: '{text[:60]}' is taken as a footer.")
        return True
    return False


class Remarks:
    """Of a table whose headings are in row `top`, and whose data are in `rows`. What is assumed goes into `notes`."""

    def __init__(self, table: TextTable, top: int, rows: range, notes: list[str]) -> None:
        self._name, self._notes = table.name, notes
        around = (*range(top), *range(rows.stop, len(table.rows)))
        self._texts = sorted([*table.comments, *((table.lines[row], _text(table, row)) for row in around)])
        among = range(table.lines[rows[0]], table.lines[rows[-1]]) if rows else range(0)
        self._stated = stated_units(self._texts, among)

    def _place(self, line: int) -> str:
        return f"{self._name}, line {line}" if line else self._name

    def tells_unit(self, line: int) -> bool:
        return any(stated.line == line and stated.subjects for stated in self._stated)

    def settled_units(self) -> list[str]:
        """Those that are said of lengths and angles at large."""
        found = (
            unit_for(self._stated, *sort)
            for sort in (("length", "distance"), ("length", "coordinate"), ("angle", "direction"))
        )
        return [stated.unit for stated, is_sure in found if stated and is_sure]

    def unit(self, family: str, subject: str, heading: str, option: str | None = None) -> str | None:
        """For a column of bare numbers. The user's `option` settles a doubt, and says which foot or degree is meant."""
        stated, is_sure = unit_for(self._stated, family, subject)
        if stated is None or (not is_sure and (option or family == "angle")):
            return option
        if not is_sure:
            message = (
                f"the lines around the table speak of '{stated.written}', but {heading} has no unit. "
                f"Put its unit in the heading, as in '{heading} [{EXAMPLES[family]}]'."
            )
            raise Ambiguous(Problem(message, self._place(stated.line)), "columns")
        if (stated.unit == "ft" and option in FEET) or (stated.unit in ("deg", "dms") and option == "packed"):
            return option
        if stated.unit not in (*USUAL, "dms", option):
            said = f"{self._place(stated.line)}: '{stated.written}' is taken as the unit of "
            earlier = next((n for n, note in enumerate(self._notes) if note.startswith(said)), None)
            if earlier is None:
                self._notes.append(f"{said}'{heading}'.")
            elif f"'{heading}'" not in self._notes[earlier]:
                self._notes[earlier] = f"{self._notes[earlier][:-1]}, '{heading}'."
        return stated.unit

    def unit_of_any(self, heading: str, is_only: bool) -> str | None:
        """For a column of any meaning: if its heading tells its sort, or it is the only one and one unit is named."""
        for family, subject, words in _SORTS:
            if words.search(heading):
                stated, is_sure = unit_for(self._stated, family, subject)
                return stated.unit if stated and is_sure else None
        sure = {stated.unit for stated in self._stated if stated.subjects - {"sigma"}}
        return sure.pop() if is_only and len(sure) == 1 else None

    def note_conventions(self, headings: Sequence[str], other_sort: str) -> None:
        """How angles count is not taken from a title, nor that plain distances are of the `other_sort`."""
        is_unnamed = any(re.fullmatch(r"(?i)(dist(ance)?|reading|value)\W*([\[(].*)?", h) for h in headings)
        for line, text in self._texts:
            if found := _OTHER_SENSE.search(text):
                cure = "Angles count clockwise from north, unless the project says otherwise."
            elif is_unnamed and (found := re.search(rf"(?i)\b{other_sort} distances|distances are {other_sort}", text)):
                cure = f"If it is true of the table, head the column '{other_sort} distance'."
            else:
                continue
            self._notes.append(f"{self._place(line)}: '{found[0]}' is only a remark, and is not used. {cure}")

    def note_corrections(self) -> None:
        """A prism constant, a scale or a height that stands in a title reaches no reading."""
        for line, text in self._texts:
            found = _CORRECTION.finditer(" ".join(text[:LONGEST_REMARK].split()))
            for match in () if re.search(r"\b(?:applied|included|corrected)\b", text) and "not " not in text else found:
                if float(match[1].replace(",", ".").replace("−", "-")) != ("scale" in match[0].lower()):
                    cure = "Check that the table's numbers include it."
                    self._notes.append(f"{self._place(line)}: '{match[0]}' is only a remark, and is not used. {cure}")
