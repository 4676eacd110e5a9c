"""The rows in which a spreadsheet sums up its readings: Mean, Min, Max and the like, with a label or without."""

import math
import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.formats.text.reading import TextTable
from surveyadj.uncertainty.units.typed_values import read_quantity

MOST_UNLABELLED = 10
FEWEST_SUMMED = 3
SAMPLE = 200
NUMBER_START = re.compile(r"[-+−±]?\s?[.,]?\d")
_SURE = (
    r"means?|averages?|avg|ave|medians?|minimum|maximum|sum|(?:sub-?)?totals?|variance|deviation|st\W*d?\W*dev\w*|"
    r"std\w*|s\.d|uncertainty|standard error|rms[de]?|spread|nominal|"
    r"\w*mittel\w*|\w*durchschnitt\w*|\w*abweichung|\w*abw|"
    r"stabw\w*|summe|gesamt|anzahl|\w*unsicherheit|varianz|spannweite|sollwert|moyenne|médiane|somme|[ée]cart\W?type|"
    r"incertitude|étendue|m[eé]dia|mediana|promedio|m[ií]nimo|m[aá]ximo|massimo|suma|soma|somma|totale|desv\w*|"
    r"deviazione|incert\w+|varianza|gemiddelde|\w*afwijking|\w*deviatie|totaal|średnia|odchylenie|niepewność|průměr|"
    r"\w*odchylka|součet|medel\w*|middel\w*|gennemsnit|gjennomsnitt|keskiarvo|\w*avvik\w*|summa|átlag|szórás|ortalama|"
    r"toplam|средн\w+|сумма|итого|минимум|максимум|\w*отклонение|погрешность|平均\w*|合计|合計|最[大小]\w*|[标標][准準]\w*差"
)
# These may also name a point or a person.
_LIKELY = (
    r"m[ií]n|m[aá]x|n|count|number|s|sd|se|sem|u|σ|sigma|s²|σ²|var|range|mode|error|err|result|true|accepted|reference|"
    r"slope|gradient|intercept|steigung|achsenabschnitt|pente|r²|r\^?2|correlation|"
    r"target|mw|moy|som|soll|fehler|erreur|ecart|nombre|lowest|highest|smallest|largest|precision|accuracy|tolerance|cv|"
    r"μ|µ|x̄|x_?bar|ø|⌀|∑|±|мин|макс|ско|s ?/ ?√ ?n|[sσu]_?\w"
)
_FILLER = r"(?:(?:arithmetic|sample|population|standard|abs\w*|rel\w*|of|the|values?|readings?|grand|overall)\W*)*"
_WHOLE_SURE = re.compile(rf"{_FILLER}(?:(?:{_SURE})\W*{_FILLER})+")
_ANY_LABEL = re.compile(rf"(?<![^\W\d_])(?:{_SURE})(?![^\W\d_])|^{_FILLER}(?:{_LIKELY})(?![\w-]|[./]a\b)")
_UNLIKE_READINGS = {"sum", "count", "spread", "half spread", "s", "RMS deviation", "variance", "σ of the mean"}
_WITH_VALUE = re.compile(r"(\D{1,40}?)\s*[:=\s]\s*[-+−±]?[.,]?\d.*", re.DOTALL)
_UNCALCULATED = re.compile(r"=.*\b(?:AVERAGE|MEDIAN|MIN|MAX|SUM|COUNT|STDEV|VAR)[\w.]*\(\$?([A-Z]+)\$?\d+:\$?\1\$?\d+")


def _words(cell: str) -> str:
    """Without a unit in brackets, and without the value of 'Mean = 20.3'."""
    label = match[1] if (match := _WITH_VALUE.fullmatch(cell)) else cell
    return re.sub(r"\s*[\[(].*", "", label.replace("Σ", "∑")).casefold().strip(" :=.*_")


def _value(cell: str) -> float:
    try:
        return read_quantity(cell).number if NUMBER_START.match(cell) else math.nan
    except InputError:
        return math.nan


def _statistics(readings: Floats) -> dict[str, float]:
    n, s, spread = len(readings), readings.std(ddof=1), np.ptp(readings)
    known = {"mean": readings.mean(), "minimum": readings.min(), "maximum": readings.max(), "sum": readings.sum()}
    known |= {"s": s, "σ of the mean": s / math.sqrt(n), "variance": s * s, "count": n, "spread": spread}
    rare = {"median": np.median(readings), "RMS deviation": s * math.sqrt(1 - 1 / n), "half spread": spread / 2}
    return known | rare


def _matched(cell: str, value: float, known: dict[str, float]) -> list[str]:
    """The statistics that this value equals, to the digits that are written, the likeliest first."""
    decimals = len(match[1]) if (match := re.search(r"[.,](\d+)", cell)) else 0
    step = 10.0**-decimals / (3600 if re.search(r"\d[-°]", cell) else 1)
    step *= 10.0 ** int(power[1]) if (power := re.search(r"[eE]([-+]?\d{1,2})$", cell)) else 1
    reach = max(0.501 * step, 1e-12 * abs(value))
    return [name for name, figure in known.items() if abs(figure - value) <= reach and (value or not figure)]


def without_labelled(table: TextTable) -> TextTable:
    """Without the rows whose label says that they sum up the others, wherever they stand."""
    texts = {cell for row in table.rows for cell in row if cell and cell[0] not in "-0123456789"}
    labels = {
        cell for cell in texts if len(cell) < 200 and (_ANY_LABEL.search(_words(cell)) or _UNCALCULATED.match(cell))
    }
    if not labels:
        return table
    rows, marked = list(table.rows), [n for n, row in enumerate(table.rows) if not labels.isdisjoint(row)]
    body = [n for n, row in enumerate(rows) if labels.isdisjoint(row) and any(map(NUMBER_START.match, row))]
    found: dict[int, str] = {}
    for n in marked[:1000] if body else ():
        row = rows[n]
        column = next(column for column, cell in enumerate(row) if cell in labels)
        label, after = row[column].partition(" (a formula")[0], row[column + 1 :]
        has_value = _WITH_VALUE.fullmatch(label) and (n > body[0] or re.search("[:=]", label))
        if not (any(map(NUMBER_START.match, row)) or has_value or label[0] == "="):
            # Among the readings a label may stand above its value. Above them it is a heading.
            alone = n > body[0] and all(cell in labels for cell in row if cell)
            if alone and n + 1 in body[-MOST_UNLABELLED:] and n + 2 not in body:
                found[n] = found[n + 1] = label
            elif n > body[0] and any(map(_UNCALCULATED.match, after)):
                found[n] = label
        elif any(map(NUMBER_START.match, row[:column])) and _stands_beside(rows, body, n, column):
            rows[n] = [*row[:column], *[""] * (len(row) - column)]
            found[-1 - n] = label
        elif _sums_up(rows, body, n, column):
            found[n] = label
    # Whatever is named below the summary of numbered readings belongs to it.
    numbered = [n for n in body if rows[n][0].isdecimal()] if found else []
    if len(numbered) > 1 and (below := [n for n in found if n > numbered[-1]]):
        found |= {n: rows[n][0] for n in body if n > min(below) and rows[n][0] and not NUMBER_START.match(rows[n][0])}
    if not found:
        return table
    places = {label: table.lines[n if n >= 0 else -1 - n] for n, label in reversed(found.items())}
    named = listed((f"'{label}' (line {line})" for label, line in reversed(places.items())), most=12)
    kept = [n for n in range(len(rows)) if n not in found]
    note = f"{table.name}: not used, for summing up the readings: {named}."
    return replace(
        table, rows=[rows[n] for n in kept], lines=[table.lines[n] for n in kept], notes=(*table.notes, note)
    )


def without_calculated(table: TextTable, of_column: bool) -> TextTable:
    """Without the cells in which a workbook sums up their column, or else their row, whatever their values."""
    rows, left_out = dict(zip(table.lines, table.rows, strict=True)) if table.summaries else {}, []
    places = [place for place, summary in table.summaries.items() if summary.of_column == of_column]
    in_column = Counter(column for _, column in places)
    for line, column in places:
        is_counter = of_column and in_column[column] > max(MOST_UNLABELLED, len(rows) / 2)  # =MAX(A$1:A5)+1 throughout
        if any(map(NUMBER_START.match, rows.get(line, [])[column : column + 1])) and not is_counter:
            rows[line] = [*rows[line][:column], "", *rows[line][column + 1 :]]
            left_out.append(f"{table.summaries[line, column].formula} (line {line})")
    if not left_out:
        return table
    summed = {line for line, _ in places}
    kept = {line: row for line, row in rows.items() if line not in summed or any(map(NUMBER_START.match, row))}
    note = f"{table.name}: not used, for summing up the readings: {listed(left_out, most=12)}."
    return replace(table, rows=list(kept.values()), lines=list(kept), notes=(*table.notes, note))


def _column(rows: list[list[str]], body: list[int], column: int) -> list[str]:
    return [rows[n][column] for n in body if column < len(rows[n]) and rows[n][column]]


def _stands_beside(rows: list[list[str]], body: list[int], n: int, column: int) -> bool:
    """A block of labels and values to the right of the readings, in columns that hold nothing else."""
    has_value = any(map(NUMBER_START.match, rows[n][column + 1 : column + 2]))
    is_headed = (
        body[0]
        and n
        and len(rows[0]) > column + 1
        and rows[0][column + 1]
        and not _value(rows[0][column + 1]) > -math.inf
    )
    return has_value and not is_headed and not _column(rows, body, column) and not _column(rows, body, column + 1)


def _sums_up(rows: list[list[str]], body: list[int], n: int, column: int) -> bool:
    row, others = rows[n], _column(rows, body[:1000], column)
    is_sure = bool(_WHOLE_SURE.fullmatch(_words(row[column]))) or row[column][0] == "="
    if any(map(NUMBER_START.match, row[:column])):
        # A remark beside a reading may say 'max' too.
        is_outside = not body[0] < n < body[-1] and not any(map(NUMBER_START.match, others))
        is_numbered = row[0].isdecimal() and all(rows[m][0].isdecimal() for m in body[:1000]) and column > 1
        return is_outside and not is_numbered and row[column][0] != "=" and (is_sure or _is_statistic(rows, body, n))
    if is_sure:
        return True
    names = [cell for cell in others if not NUMBER_START.match(cell)]
    if 2 * len(names) <= len(others) or all(re.search(r"\d", name) for name in names):
        return not re.fullmatch(r"[A-Za-z]\W?\d+", row[column])  # S1 is a point
    if body[0] < n < body[-1] or sum(row[column] in other[column : column + 1] for other in rows) > 1:
        return False
    follows_sure = any(_WHOLE_SURE.fullmatch(_words(cell)) for other in rows[body[-1] + 1 : n] for cell in other)
    return follows_sure or _is_statistic(rows, body, n)


def _is_statistic(rows: list[list[str]], body: list[int], n: int) -> bool:
    """A person called Max may have made the last reading, but it is then hardly the largest of the others."""
    matched = []
    for column, cell in enumerate(rows[n]):
        if not math.isnan(value := _value(cell)):
            readings = np.array(list(map(_value, _column(rows, body, column))))
            readings = readings[~np.isnan(readings)]
            matched.append(len(readings) > 1 and set(_matched(cell, value, _statistics(readings))))
    words = " ".join(map(_words, rows[n]))
    wanted = {"maximum"} if "max" in words else {"minimum"} if "min" in words else _UNLIKE_READINGS
    return bool(matched) and all(found and wanted & found for found in matched)


def unlabelled_tail(columns: Sequence[tuple[Floats, Sequence[str]]], apart: Collection[int]) -> list[str]:
    """What each of the last rows is, if they are statistics of those before. A column is its values and last cells.

    A reading may equal the mean by chance. So there must be more evidence: the rows are set `apart`, by their number
    from the end, or one has more digits than the readings, or it lies far from them all.
    """
    length = min(len(values) for values, _ in columns)
    for count in range(min(MOST_UNLABELLED, length - FEWEST_SUMMED), 0, -1):
        with np.errstate(all="ignore"):
            found = [_tail_of(values, cells, count) for values, cells in columns]
        if all(names for names, _ in found) and (count in apart or any(is_evident for _, is_evident in found)):
            return found[-1][0]
    return []


def _tail_of(values: Floats, cells: Sequence[str], count: int) -> tuple[list[str], bool]:
    readings, names, is_evident = values[:-count], list[str](), False
    decimals = [len(re.sub(r"^[^.,]*[.,]?|\D.*", "", cell)) for cell in cells]
    known = _statistics(readings)
    spread, middle = known["spread"], known["median"]
    for value, cell, written in zip(values[-count:], cells[-count:], decimals[-count:], strict=True):
        matched = [name for name in _matched(cell, value, known) if name not in names]
        if not matched:
            return [], False
        names.append(matched[0])
        is_far = spread < 0.3 * abs(middle) and abs(value - middle) > 0.5 * abs(middle)
        is_evident |= is_far or (
            written > max(decimals[:-count]) and len(set(cells[:-count])) > 1 and "mean" in matched
        )
    return names, is_evident
