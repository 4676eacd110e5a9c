"""The cells in which a workbook calculates a statistic of the cells above, below or beside them."""

import re
import sys
from collections.abc import Mapping

from surveyadj.formats.text.text_table import Summary

_FUNCTIONS = r"(?:AVERAGE|MEDIAN|MIN|MAX|SUM|COUNT|STDEV|VAR|SUBTOTAL|AVEDEV|DEVSQ|MODE|SMALL|LARGE|\w+MEAN|QUARTILE)"
MAY_SUM_UP = re.compile(rf"[>(*/.+-]{_FUNCTIONS}[\w.]*\(".encode())
_STATISTIC = re.compile(rf"\b{_FUNCTIONS}[\w.]*\(")
_REFERENCE = re.compile(r"(?<![\w!:])([A-Z]{1,3})(\d+|(?=:))(?::([A-Z]{1,3})(\d*))?(?![\w(])")


def summaries(formulas: Mapping[tuple[int, int], str]) -> dict[tuple[int, int], Summary]:
    """By line and column, as the formulas are. What is calculated from such cells alone, like s/√n, is one too."""
    from openpyxl.utils import column_index_from_string

    found: dict[tuple[int, int], Summary] = {}
    for (line, column), formula in formulas.items():
        plain, cells, ranges = formula.replace("$", "").upper(), set(), []
        for left, top, right, bottom in _REFERENCE.findall(plain):
            first, last = (column_index_from_string(letters) - 1 for letters in (left, right or left))
            if right:
                ranges.append((range(int(top or 0), int(bottom or sys.maxsize - 1) + 1), range(first, last + 1)))
            elif top:
                cells.add((int(top), first))
        readings = cells - found.keys()
        # =A2-AVERAGE(A2:A9) in another column is no summary, but a quantity of its row.
        down = any(len(lines) > 1 and (column in columns or not readings) for lines, columns in ranges)
        down |= sum(other == column for _, other in readings) > 1
        across = any(list(lines[:2]) == [line] and len(columns) > 1 for lines, columns in ranges)
        across |= sum(other == line for other, _ in readings) > 1
        if _STATISTIC.search(plain) and (down or across):
            found[line, column] = Summary(formula, down)
        elif cells and not (readings or ranges):
            found[line, column] = Summary(formula, all(found[cell].of_column for cell in cells))
    return found
