"""The cells in which a workbook calculates a statistic of the cells above, below or beside them."""

import re
from collections.abc import Mapping

from surveyadj.formats.text.text_table import Summary

_FUNCTIONS = r"(?:AVERAGE|MEDIAN|MIN|MAX|SUM|COUNT|STDEV|VAR|SUBTOTAL|AVEDEV|DEVSQ|MODE|SMALL|LARGE|\w+MEAN|QUARTILE)"
MAY_SUM_UP = re.compile(rf"[>(*/.+-]{_FUNCTIONS}[\w.]*\(".encode())
_STATISTIC = re.compile(rf"\b{_FUNCTIONS}[\w.]*\(")
_REFERENCE = re.compile(r"(?<![\w!:])([A-Z]{1,3})(\d+)(?::([A-Z]{1,3})(\d+))?(?![\w(])")


def summaries(formulas: Mapping[tuple[int, int], str]) -> dict[tuple[int, int], Summary]:
    """By line and column, as the formulas are. What is calculated from such cells alone, like s/√n, is one too."""
    from openpyxl.utils import column_index_from_string

    found: dict[tuple[int, int], Summary] = {}
    for (line, column), formula in formulas.items():
        plain, single, down, across = formula.replace("$", "").upper(), [], False, False
        for left, top, right, bottom in _REFERENCE.findall(plain):
            first, last = (column_index_from_string(letters) - 1 for letters in (left, right or left))
            single.append(found.get((int(top), first)) if not right else None)
            down |= bool(right) and first <= column <= last and top != bottom
            across |= bool(right) and int(top) == line == int(bottom) and first != last
        if _STATISTIC.search(plain) and (down or across):
            found[line, column] = Summary(formula, down)
        elif single and all(single):
            found[line, column] = Summary(formula, all(one and one.of_column for one in single))
    return found
