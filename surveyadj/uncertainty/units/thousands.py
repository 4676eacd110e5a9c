"""A comma before three digits, which is a decimal one to some and groups thousands to others."""

import re
from collections.abc import Iterable

_EITHER = re.compile(r"(?<![\w.,'’])(?<!\d )[1-9]\d{0,2},\d{3}(?![\d.]|,\d)")
_DECIMAL = re.compile(r"(?<![\w.,])(?:\d+,(?:\d\d?|\d{4,})|(?:0|\d{4,}),\d+)(?![\d.]|,\d)")


def comma_doubts(texts: Iterable[str]) -> list[str]:
    """A warning of 101,325, unless a number such as 0,5 beside it shows that commas are decimal."""
    text = "\n".join(texts)
    if "," not in text or not (doubtful := _EITHER.search(text)) or _DECIMAL.search(text):
        return []
    decimal, whole = (doubtful[0].replace(",", mark) for mark in (".", ""))
    return [f"{doubtful[0]} is read as {decimal}. If it is {whole}, leave out the commas."]
