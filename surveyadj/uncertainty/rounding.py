"""The one place where a value is rounded to its uncertainty."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal

from surveyadj.common.fixed_point import fixed


def decimals_for(sigma: float, digits: int = 2) -> int | None:
    """The decimal place of σ's last significant digit; None if σ is zero or not finite.

    >>> decimals_for(0.087, 1), decimals_for(0.099, 1), decimals_for(230.0, 1)
    (2, 1, -2)
    """
    if not (math.isfinite(sigma) and sigma > 0):
        return None
    rounded = Context(prec=digits, rounding=ROUND_HALF_UP).create_decimal(f"{sigma:.14e}")
    return digits - 1 - rounded.adjusted()


def round_to_uncertainty(value: float, sigma: float, digits: int = 2) -> tuple[str, str]:
    """Value and σ as text, both ending at σ's last significant digit.

    >>> round_to_uncertainty(0.1392, 0.0168635)
    ('0.139', '0.017')
    """
    decimals = decimals_for(sigma, digits)
    if decimals is None:
        return f"{value:.12g}", f"{sigma:g}"
    return fixed(value, decimals), fixed(sigma, decimals)


def plus_minus(value: float, *sigmas: float, digits: int = 2, unit: str = "") -> str:
    """A result as it is quoted. Several parts end where the largest does; very small or large ones share a power.

    >>> plus_minus(3.0112, 0.031, 0.012, digits=1), plus_minus(2.1445e-7, 4.7e-9, unit="m")
    ('3.01 ± 0.03 ± 0.01', '(2.145 ± 0.047)e-7 m')
    """
    decimals, numbers = decimals_for(max(sigmas), digits), (value, *sigmas)
    if decimals is None:
        text = f"{value:.12g}" + (" ± 0" if max(sigmas) == 0 else "")
    elif (power := math.floor(math.log10(max(map(abs, numbers))))) < -5 or decimals < -3:
        shifted = (float(Decimal(f"{number:.14e}").scaleb(-power)) for number in numbers)
        text = f"({' ± '.join(fixed(number, decimals + power) for number in shifted)})e{power}"
    else:
        text = " ± ".join(fixed(number, decimals) for number in numbers)
    return f"{text} {unit}".rstrip()
