"""Kinds of argument that several commands take."""

import argparse
import re
from collections.abc import Callable

from surveyadj.common.errors import InputError
from surveyadj.model.units import Measure, parse_quantity


def quantity(measure: Measure, unit: str | None = None, negative: bool = False) -> Callable[[str], float]:
    """An argument such as 2mm. A bare number is in `unit`, and is refused if that is None."""

    def parse(text: str) -> float:
        try:
            value = parse_quantity(text, measure, unit)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        if value < 0 and not negative:
            raise argparse.ArgumentTypeError(f"'{text}' is negative. Give zero or more.")
        return value

    return parse


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def pair(text: str) -> list[str]:
    if len(found := names(text)) != 2:
        raise argparse.ArgumentTypeError(f"'{text}' does not name two points. Give them as A,B.")
    return found


def probability(text: str) -> float:
    """0.95 or 95%."""
    value = quantity(Measure.NUMBER)(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    if not 0 < value < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a probability. Give one such as 0.95 or 95%.")
    return value


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def allow_negative_values(parser: argparse.ArgumentParser) -> None:
    """Otherwise argparse takes -30m, -1.5e-3 and -2+-0.1 for flags."""
    parser._negative_number_matcher = re.compile(r"-\.?\d")
