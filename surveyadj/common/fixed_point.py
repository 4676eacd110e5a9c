"""Numbers as text with a fixed count of decimals."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal

_EXACT = Context(prec=700, rounding=ROUND_HALF_UP)


def fixed(value: float, decimals: int) -> str:
    """The value to that decimal place, halves away from zero, and never as −0."""
    if not math.isfinite(value):
        return ""
    rounded = _EXACT.quantize(Decimal(f"{value:.14e}"), Decimal(1).scaleb(-decimals))
    return f"{abs(rounded) if rounded.is_zero() else rounded:f}"
