"""Finding what parts the cells of a text, and cutting columns that only blanks keep apart."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from surveyadj.formats.text.headings import known_unit

ONE_COLUMN = "\0"
BLANK = " "
SAMPLE_LINES = 200
_SPACED = r"[1-9]\d{0,2}(?:[ \xa0\u202f\u2009]\d{3})+(?!\d)(?:[.,]\d*)?"
NUMBER = re.compile(rf"[-+−]?(?:{_SPACED}|\d[\d.,'’]*|[.,]\d+)(?:[eE][-+]?\d+)?")
_COMMA_NUMBER = re.compile(r"[-+−]?(?:\d+|\d{1,3}(?:\.\d{3})+|\d+[-°]\d+[-']\d+),\d+(?:[eE][-+]?\d+)?[^\d,]{0,6}")
_QUOTED = re.compile(r'(?<![^\s,;|])"[^"]*"')
_WITH_UNIT = r"-?\d+[.,]\d+ (?:mm|m|ft|gon)(?!\S)"
_WORD = re.compile(rf'"[^"]*"(?!\S)|{_WITH_UNIT}|\S+(?: [\[(][^\s\])]*[\])](?!\S))?')
_GROUPING_SPACE = re.compile(r"(?<=\d)(?<![\d.,]\d{3})(?<![.,]\d\d)[\xa0\u202f\u2009](?=\d{3}(?!\d))")
_ONE_VALUE = re.compile(
    rf"[-+−]?(?:{_SPACED}(?: ?[^\W\d]+)?|\d{{1,3}}[°º]? [0-5]?\d['′’]? [0-5]?\d(?:[.,]\d*)?[\"″”]?)"
)
_POINT_NUMBER = re.compile(r"[-+−]?\d+\.(?!\d{3}$)\d+")
_PHRASE = re.compile(r"\S+(?: \S+)*")


def find_separator(lines: Sequence[str], decimal: str | None) -> str:
    """Judged by the later lines with digits, which are data and not titles. A matching header decides a tie."""
    sample = [_GROUPING_SPACE.sub("", _QUOTED.sub("q", line[:5000])).strip() for line in lines[:SAMPLE_LINES]]
    data = [line for line in sample if re.search(r"\d", line)] or sample
    data = data[len(data) // 2 :]
    found = [mark for mark in "\t;|," if 2 * sum(mark in line for line in data) >= len(data) > 0]
    headed = [mark for mark in found if _has_header(sample, data, mark)]
    if headed and headed[0] == "," != found[0] and _has_comma_numbers(data, found[0]):
        return found[0]
    if headed or (found and found[0] != ","):
        return (headed or found)[0]
    if found and (decimal == "point" or not _commas_are_decimal(data)):
        return ","
    several = sum(len(words) > 1 and not _is_one_value(words) for words in map(str.split, data))
    return BLANK if 2 * several > len(data) and not _blanks_are_within_values(sample) else ONE_COLUMN


def _blanks_are_within_values(sample: list[str]) -> bool:
    """Whether lines such as 1 200,5 or 12 34 56.7 are one reading each, and not two or three columns."""
    first = next((n for n, line in enumerate(sample) if _ONE_VALUE.fullmatch(line) or NUMBER.fullmatch(line)), None)
    if first is None:
        return False
    values = [line for line in sample[first:] if line[:1] in "+-−0123456789"]
    spaced = [line for line in values if " " in line]
    if not spaced or not all(map(_ONE_VALUE.fullmatch, spaced)):
        return False
    words = _WORD.findall(sample[first - 1]) if first else []
    leading = {line.split()[0] for line in spaced}
    if len(words) == len(spaced[0].split()):
        return len(leading) == 1 < len(spaced) and not all(len(word) < 4 or known_unit(word) for word in words[1:])
    # Readings of one quantity lie close together, so that their thousands or degrees hardly differ.
    has_decimals = any(re.search(r"\d[.,]\d", line) for line in spaced)
    are_close = len(leading) <= min(1 + has_decimals, len(spaced) // 2)
    return len(words) == 1 or (are_close and (has_decimals or not words or len(spaced) < len(values)))


def unit_after(cell: str) -> str | None:
    """Our name for the unit after a number."""
    return known_unit(cell[match.end() :]) if (match := NUMBER.match(cell)) else None


def is_spaced_value(cell: str) -> bool:
    """Whether ordinary blanks stand between the digits, so that it could be several cells too."""
    return bool(_ONE_VALUE.fullmatch(cell) and re.search(r"\d \d", cell))


def _has_comma_numbers(lines: list[str], mark: str) -> bool:
    """Whether `mark` cuts out whole numbers with decimal commas, as in 1;2000,12;stone."""
    return all(any(_COMMA_NUMBER.fullmatch(cell.strip()) for cell in line.split(mark)) for line in lines if "," in line)


def _is_one_value(words: list[str]) -> bool:
    return len(words) == 2 and bool(NUMBER.fullmatch(words[0]) and known_unit(words[1]))


def _commas_are_decimal(lines: list[str]) -> bool:
    words = [word for line in lines for word in line.split()]
    with_commas = [word for word in words if "," in word]
    # In 1,12 34 56.7 the point is the decimal mark, so the comma is not.
    has_points = len(with_commas) <= min(
        len(lines), sum(bool(_POINT_NUMBER.fullmatch(line.split()[-1])) for line in lines if line)
    )
    return all(map(_COMMA_NUMBER.fullmatch, with_commas)) and not has_points


def _has_header(sample: list[str], data: list[str], mark: str) -> bool:
    """Whether the data follow a line of as many words. 'Length, mm' is one heading."""
    count = Counter(line.count(mark) for line in data if mark in line).most_common(1)[0][0]
    for line, following in pairwise(sample):
        cells = [cell.strip() for cell in line.split(mark)]
        if len(cells) > count and mark in following and not any(NUMBER.fullmatch(c.split(" ")[-1]) for c in cells):
            is_sentence = " " in following and (", " in line or not re.search(r",\d+ \d+ \d", following))
            is_prose = mark == "," and _commas_are_decimal(data) and (is_sentence or known_unit(cells[-1]))
            if not is_prose:
                return True
    return False


def split_on_blanks(lines: Sequence[str]) -> list[list[str]]:
    """Where columns are aligned, a row with gaps keeps its cells under their headings."""
    lines = [line if line.isascii() else _GROUPING_SPACE.sub("’", line) for line in lines]
    pattern = _PHRASE if _has_wide_gaps(lines[:SAMPLE_LINES]) else _WORD
    careful = pattern is _PHRASE or re.search(_WITH_UNIT, "\n".join(lines[:SAMPLE_LINES]))
    rows = [
        pattern.findall(line) if careful or '"' in line or "[" in line or "(" in line else line.split()
        for line in lines
    ]
    widths = Counter(map(len, rows))
    if len(widths) > 1:
        for width in sorted(widths, reverse=True)[:3]:
            if _align(lines, rows, width, pattern):
                break
    return [[cell[1:-1] if cell[:1] == '"' == cell[1:][-1:] else cell for cell in row] for row in rows]


def _has_wide_gaps(lines: Sequence[str]) -> bool:
    """Whether two blanks part the cells, so that one may stand within a heading, a name or an angle."""
    rows = [_PHRASE.findall(line) for line in lines]
    width = Counter(map(len, rows[len(rows) // 2 :])).most_common(1)[0][0] if rows else 0
    full = [row for row in rows if len(row) == width]
    return width > 1 and len(full) > 1 and not any(NUMBER.fullmatch(w) for cell in full[0] for w in cell.split())


def _align(lines: Sequence[str], rows: list[list[str]], width: int, pattern: re.Pattern[str]) -> bool:
    def spans(line: str) -> list[tuple[int, int]]:
        return [match.span() for match in pattern.finditer(line.expandtabs())]

    numbers = [number for number, row in enumerate(rows) if len(row) == width][:SAMPLE_LINES]
    full = [spans(lines[number]) for number in numbers]
    if not numbers or any(len(row) != width for row in full):
        return False
    bounds = [(min(start for start, _ in cells), max(end for _, end in cells)) for cells in zip(*full, strict=True)]
    if any(left[1] > right[0] for left, right in pairwise(bounds)):
        return False
    placed = {}
    for number in range(numbers[0], len(rows)):
        if len(rows[number]) < width and "  " in lines[number].expandtabs():
            under = [
                [n for n, (a, b) in enumerate(bounds) if a < end and start < b] for start, end in spans(lines[number])
            ]
            columns = [found[0] for found in under if len(found) == 1]
            if len(set(columns)) == len(rows[number]) == len(under):
                placed[number] = dict(zip(columns, rows[number], strict=True))
    for number, cells in placed.items():
        rows[number] = [cells.get(column, "") for column in range(width)]
    return bool(placed)
