"""Which of a GSI file's code blocks are stations. Each office has its own codes, and most blocks describe features."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.field.recording import Recorder
from surveyadj.reduction.rounds import grouped

STATION_CODES = ("2", "21")
HEIGHT_ALONE = "word 88"  # stands for the code of a point's block that has an instrument height and no sight
SIGHT_WORDS = {21, 22, 31, 32, 33}
SAME_DISTANCE = 0.05
_STATION_WORD = re.compile(r"ST|STN|STA|STAT\w*|STAND\w*|STPKT|SETUP|OCC\w*", re.IGNORECASE)

Words = dict[int, str | float | tuple[float, float] | None]


@dataclass(slots=True)
class _Suspect:
    """`has_moved` is what the sights after the block show of the instrument, if they show anything."""

    line: int
    code: str
    name: str
    has_height: bool
    is_known: bool
    has_moved: bool | None = None


def station_code(words: Words) -> tuple[str, str]:
    """The code of a block that could name a station, and that name."""
    if 41 in words and 11 not in words:
        return (str(words[41]), str(words[42])) if 42 in words else ("", "")
    is_bare = 11 in words and 88 in words and not words.keys() & {*SIGHT_WORDS, 84, 85, 86}
    return (HEIGHT_ALONE, str(words[11])) if is_bare else ("", "")


def station_codes(blocks: Sequence[tuple[int, Words]], book: Recorder) -> set[str]:
    """`blocks` come with their lines."""
    codes = set(STATION_CODES)
    for code, suspects in grouped(_suspects(blocks, book), lambda suspect: suspect.code).items():
        first, shown = suspects[0], {suspect.has_moved for suspect in suspects} - {None}
        title = "a block with an instrument height and no sight" if code == HEIGHT_ALONE else f"code block {code}"
        is_likely = any(
            (code.isdigit() and s.has_height) or (s.is_known and (s.has_height or not s.name.isdigit()))
            for s in suspects
        )
        if shown == {True} or _STATION_WORD.fullmatch(code):
            codes.add(code)
            book.remark(f"{title} is taken as a station, first {first.name} on line {first.line}.")
        elif True in shown or (is_likely and not shown):
            message = (
                f"{title} may set up a station, {first.name}, or only describe a point. If it is a station, write it "
                "as code block 2, with the name in word 42 and the height in 43. If not, delete the line."
            )
            raise InputError(Problem(message, f"{book.name}, line {first.line}"))
    return codes


def _is_height(text: object) -> bool:
    """Whether a word could be an instrument's height, in thousandths of a metre or foot, or with a point."""
    if not re.fullmatch(r"\d{1,9}(\.\d*)?", str(text), re.ASCII):
        return False
    return 1.0 <= float(str(text)) / (1 if "." in str(text) else 1000) <= 2.0 or bool(
        re.fullmatch(r"[45]\.?\d{3}|[45]\.\d\d", str(text))
    )


def _suspects(blocks: Sequence[tuple[int, Words]], book: Recorder) -> Iterator[_Suspect]:
    names = {str(words[11]) for _, words in blocks if 11 in words}
    names |= {name for code, name in (station_code(words) for _, words in blocks) if code in STATION_CODES}
    station, last = book.options.station or "", None
    before: dict[str, float] = {}
    since: dict[str, float] = {}
    for line, words in blocks:
        code, name = station_code(words)
        is_sight = 11 in words and bool(words.keys() & SIGHT_WORDS) and not any(330 <= i <= 336 for i in words)
        if code in STATION_CODES or (11 in words and not is_sight and words.keys() & {84, 85, 86}):
            station, last, before, since = name or str(words[11]), None, {}, {}
        elif code and code != "3" and name not in (station, "0"):
            has_height = code == HEIGHT_ALONE or _is_height(words.get(43))
            if has_height or name in names or _STATION_WORD.fullmatch(code):
                if last and last.has_moved:
                    station, before = last.name, {}
                before, since = before | since, {}
                yield (last := _Suspect(line, code, name, has_height, name in names))
        elif is_sight:
            target, distance = str(words[11]), words.get(31) or words.get(32)
            if last and last.has_moved is None:
                last.has_moved = _has_moved(last, station, target, distance, before.get(target))
            if isinstance(distance, float):
                since[target] = distance


def _has_moved(suspect: _Suspect, station: str, target: str, distance: object, earlier: float | None) -> bool | None:
    if target == suspect.name:
        return False
    if target == station or (not station and suspect.has_height):
        return True
    if not isinstance(distance, float) or earlier is None:
        return None
    if math.isclose(distance, earlier, abs_tol=SAME_DISTANCE):
        return False
    return True if suspect.has_height or not suspect.name.isdigit() else None
