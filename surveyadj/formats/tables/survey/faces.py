"""A table's column of faces, which tells the readings that lie half a circle from the others."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from surveyadj.common.arrays import wrap
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import counted
from surveyadj.formats.draft.cells import read_numbers
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.tables.survey.headings import known_words
from surveyadj.formats.text.header_row import MOST_TITLE_ROWS, is_units
from surveyadj.formats.text.headings import match_heading
from surveyadj.formats.text.separators import NUMBER
from surveyadj.formats.text.text_table import TextTable
from surveyadj.model.faces import SAME_READING
from surveyadj.model.kinds import ANGULAR, KINDS
from surveyadj.model.observations import BOTH_FACES, FACE_ONE, FACE_TWO
from surveyadj.model.units import FACTORS, Measure, format_dms

_PREFIX = r"(?:face|lage|pos(?:ition)?|circle|[fc])?[ ._-]*"
_FIRST = re.compile(rf"{_PREFIX}(?:1(?:\.0)?|i|l|left|d|dir|direct|n|normal|one)|", re.IGNORECASE)
_SECOND = re.compile(rf"{_PREFIX}(?:2(?:\.0)?|ii|r|right|rev|reversed?|inverted|two)", re.IGNORECASE)
_FACE = r"(?P<face>(?:face|lage)[ _]?(?:[12]|ii?|left|right)|[fc][lr12]|ii?|left|right|direct|reversed?)"
_UNIT = r" ?(?P<unit>[\[(].*)?"
_HEADED_FACE = tuple(
    re.compile(pattern + _UNIT, re.IGNORECASE)
    for pattern in (rf"(?P<name>.+?)[ _,(]+{_FACE}\)?", rf"{_FACE}[ _]+(?P<name>[^\[(]+?)")
)
_FACE_HEADING = re.compile(r"face|lage", re.IGNORECASE)
_IN_FACES = ("direction", "zenith", "vertical", "slope_distance", "distance", "sd")
_BOTH = re.compile(r"mean|both|avg|average|1 ?[+/&] ?2|i ?[+/&] ?ii|-", re.IGNORECASE)


def _field(heading: str) -> str:
    return (match_heading(heading, known_words("observations"))[0] or "").removesuffix("?")


def _split_face(heading: str) -> tuple[str, int] | None:
    """'Hz FR [gon]' as ('Hz [gon]', 2)."""
    for pattern in _HEADED_FACE:
        if (match := pattern.fullmatch(heading[:100])) and _field(match["name"]) in _IN_FACES:
            return f"{match['name']} {match['unit'] or ''}".strip(), 1 + bool(_SECOND.fullmatch(match["face"]))
    return None


def with_faces_in_rows(text: TextTable) -> TextTable:
    """Where the two faces stand side by side, as under 'Hz I' and 'Hz II', face two gets a row of its own."""
    for top, headings in enumerate(text.rows[:MOST_TITLE_ROWS]):
        faces = {n: found for n, heading in enumerate(headings[:MOST_TITLE_ROWS]) if (found := _split_face(heading))}
        first = {name: column for column, (name, face) in faces.items() if face == 1}
        pairs = {first[name]: column for column, (name, face) in faces.items() if face == 2 and name in first}
        if pairs and not any(_FACE_HEADING.fullmatch(heading) for heading in headings):
            named = ["" if n in pairs.values() else faces[n][0] if n in pairs else h for n, h in enumerate(headings)]
            return _with_second_rows(text, top, named, pairs)
    return text


def _with_second_rows(text: TextTable, top: int, named: list[str], pairs: dict[int, int]) -> TextTable:
    """`pairs` gives each column of face one that of face two, and `named` are the headings without their faces."""
    headings, width, seconds = text.rows[top], len(named), set(pairs.values())
    # What was measured once must not be counted twice.
    once = {n for n, heading in enumerate(named) if _field(heading) in (*KINDS, *_IN_FACES)}
    rows, lines = [*text.rows[:top], [*named, "face"]], text.lines[: top + 1]
    for line, row in zip(text.lines[top + 1 :], text.rows[top + 1 :], strict=True):
        cells = [*row, *[""] * width][:width]
        one = ["" if n in seconds else cell for n, cell in enumerate(cells)]
        two = [cells[pairs[n]] if n in pairs else "" if n in once else cell for n, cell in enumerate(one)]
        if row == headings:
            found = [rows[top]]
        elif is_units(row) or not any(cells[n] for n in seconds):
            found = [[*one, "", *row[width:]]]
        else:
            found = [[*one, "1", *row[width:]]] * any(one[n] for n in once) + [[*two, "2"]]
        rows += found
        lines += [line] * len(found)
    return replace(text, rows=rows, lines=lines)


def faces_read(word: str) -> str:
    """As the column Faces read spells it. A word that is not known stays, for the checks to name."""
    if word in ("", "-"):
        return ""
    spellings = ((_FIRST, FACE_ONE), (_SECOND, FACE_TWO), (_BOTH, BOTH_FACES))
    return next((faces for pattern, faces in spellings if pattern.fullmatch(word)), word)


def with_faces_heeded(sheet: Sheet, faces: Sequence[str], unit: str, notes: list[str]) -> Sheet:
    """Turns the directions and azimuths of face two, except where their zenith angle shows the face to the engine.

    `faces` has a word for each row. Many books turn their readings already, which a reading in both faces shows.
    """
    for word in dict.fromkeys(faces):
        if not (_FIRST.fullmatch(word) or _SECOND.fullmatch(word) or _BOTH.fullmatch(word)):
            message = f"the face '{word}' is not known. Write 1 or 2, I or II, or L or R."
            raise InputError(Problem(message, sheet.place("observations", faces.index(word))))
    second = [bool(_SECOND.fullmatch(word)) for word in faces]
    kinds, cells = sheet.column("kind"), list(sheet.column("value"))
    spelt = {word: faces_read(word) for word in set(faces)}
    read = zip(sheet.column("faces"), faces, kinds, strict=True)
    sheet = sheet.with_column("faces", [own or (spelt[word] if kind in ANGULAR else "") for own, word, kind in read])
    values, _ = read_numbers(cells, Measure.ANGLE, unit)
    sights = list(zip(*map(sheet.column, ("station", "setup", "direction_set", "target")), strict=True))
    zeniths = [row for row, kind in enumerate(kinds) if kind == "zenith"]
    shown = {sights[row] for row in zeniths if second[row] and values[row] > np.pi}
    if wrong := [row for row in zeniths if values[row] > np.pi and faces[row] and _FIRST.fullmatch(faces[row])]:
        place = sheet.place("observations", wrong[0])
        notes.append(f"{place}: the face is '{faces[wrong[0]]}', but the zenith angle is one of face two. Check both.")
    bearings = [row for row, kind in enumerate(kinds) if kind in ("direction", "azimuth") and not np.isnan(values[row])]
    first = {(kinds[row], sights[row]): values[row] for row in bearings if not second[row]}
    is_raw: dict[int, bool] = {}
    for row in (row for row in bearings if second[row] and (kinds[row], sights[row]) in first):
        gap = abs(float(wrap(values[row] - first[kinds[row], sights[row]])))
        if not SAME_READING < gap < np.pi - SAME_READING:
            is_raw[row] = gap > np.pi / 2
    habits = {(kinds[row], sights[row][:2]): raw for row, raw in is_raw.items()}
    usual = 2 * sum(is_raw.values()) >= len(is_raw)
    turned = [
        row
        for row in bearings
        if second[row]
        and sights[row] not in shown
        and is_raw.get(row, habits.get((kinds[row], sights[row][:2]), usual))
    ]
    if not turned:
        return sheet
    for row in turned:
        cells[row] = _turned(cells[row], values[row], unit)
    doubt = "" if is_raw else " If that was done already, head the column faces_read."
    notes.append(
        f"{sheet.place('observations', turned[0])}: what was read in face two is turned by half a circle "
        f"({counted(len(turned), 'row')}).{doubt}"
    )
    return sheet.with_column("value", cells)


def _turned(cell: str, value: float, unit: str) -> str:
    """In the cell's own notation."""
    angle = (value + np.pi) % (2 * np.pi)
    own = unit if NUMBER.fullmatch(cell) else next((name for name in ("gon", "deg") if cell.endswith(name)), "dms")
    if own == "dms":
        return format_dms(angle, 5).rstrip("0").removesuffix(".")
    return f"{round(angle / FACTORS[own], 10)}{own}"
