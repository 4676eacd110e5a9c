"""The fields of an item, and the place of a fault in what was typed."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.uncertainty.units.compound import family
from surveyadj.uncertainty.units.typed_values import PLUS_MINUS, read_quantity
from surveyadj.uncertainty.workbench.items.schema import TOOLS
from surveyadj.uncertainty.workbench.items.store import Item


@contextmanager
def located(place: str, table: str, row: int | None = None, column: str = "") -> Iterator[None]:
    """Gives a place to the errors that have none."""
    try:
        yield
    except InputError as error:
        found = (p if p.table else Problem(p.message, place, table, row, p.column or column) for p in error.problems)
        raise InputError(found) from None


class Fields:
    """Reads the fields of an item. An error names the field."""

    def __init__(self, item: Item) -> None:
        self.item = item

    @contextmanager
    def reading(self, key: str) -> Iterator[str]:
        with located(TOOLS[self.item.tool].field(key).title, "fields", column=key):
            yield self.item.text(key)

    def choice(self, key: str) -> str:
        with self.reading(key) as text:
            if text.lower() not in (options := TOOLS[self.item.tool].field(key).options):
                raise InputError(f"'{text}' is not one of the choices. Use {choices(options)}.")
            return text.lower()

    def flag(self, key: str) -> bool:
        return self.choice(key) == "yes"

    def whole(self, key: str, low: int, high: int) -> int:
        with self.reading(key) as text:
            number = read_quantity(re.sub(r"[, _](?=\d{3}\b)", "", text)).in_unit("")
            if not (number.is_integer() and low <= number <= high):
                raise InputError(f"'{text}' is not a whole number from {low:,} to {high:,}. Type one.")
            return int(number)

    def size(self, key: str, unit: str, value: float) -> float:
        """Zero if it is blank. A percentage is one of `value`."""
        with self.reading(key) as text:
            typed = read_quantity(PLUS_MINUS.sub("", text, count=1) if PLUS_MINUS.match(text) else text or "0")
            if typed.number < 0:
                raise InputError(f"'{text}' is negative. Give zero or more.")
            if typed.number and unit == "dms" and not typed.unit:
                raise InputError(f"'{text}' needs a unit beside readings in D-M-S. Type {text}arcsec, say.")
            if family(typed.unit) == "ratio" != family(unit):
                return typed.in_unit("%") / 100 * abs(value)
            return typed.in_unit(unit, difference=True)

    def coverage(self) -> tuple[float | None, float | None]:
        """k and the probability, of which one is None."""
        with self.reading("coverage") as text:
            typed = read_quantity(re.sub(r"^k\s*=", "", text))
            if typed.unit == "%" and 0 < typed.number < 100:
                return None, typed.number / 100
            if not typed.unit and (1 <= typed.number <= 30 or (text.startswith("k") and 0 < typed.number < 1)):
                return typed.number, None
            raise InputError(f"'{text}' is neither a factor from 1 to 30 nor a probability. Type 2, say, or 95 %.")

    @property
    def digits(self) -> int:
        return int(self.choice("digits"))
