"""The units in which outputs are shown, and doubts about those of a formula."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import permutations

from surveyadj.uncertainty.expression import CONSTANTS, Node
from surveyadj.uncertainty.formulas import Formula
from surveyadj.uncertainty.operations import GIVE_ANGLES, TAKE_ANGLES
from surveyadj.uncertainty.tools.input_rows import InputRow
from surveyadj.uncertainty.tools.typed import known_unit, unit_scales

INNER = {"length": "metres", "angle": "radians"}
FACTORS_BY_HAND = {
    "ppm": (1e6, 1e-6), "%": (100, 0.01), "deg": (180,), "dms": (180,), "gon": (200,), "arcsec": (206_265, 648_000),
    "mm": (1000, 0.001),
}  # fmt: skip


@dataclass(frozen=True, slots=True)
class Shown:
    """An output is shown in `unit`, divided by `scale`. It is `converted` if it has come from metres or radians."""

    unit: str
    scale: float
    converted: bool


def output_units(formulas: tuple[Formula, ...], rows: Mapping[str, InputRow]) -> dict[str, Shown]:
    """A length or angle in an output's unit is converted to only if one went into it; otherwise it is a label."""
    carried, shown = {name: set(unit_scales(row.unit)) for name, row in rows.items()}, {}
    for formula in formulas:
        families, scales = set[str](), unit_scales(formula.unit)
        for node in formula.tree.walk():
            if node.operation == "name":
                families |= carried.get(node.name, {"angle"} & scales.keys() if node.name in CONSTANTS else set())
            elif node.name or node.operation in GIVE_ANGLES:
                families.add("angle")
        carried[formula.name] = families
        used = [scale for family, scale in scales.items() if family in families or family == "ratio"]
        shown[formula.name] = Shown(formula.unit, math.prod(used), len(used) == len(scales) and bool(families or used))
    return shown


def unit_cautions(formulas: tuple[Formula, ...], rows: Mapping[str, InputRow]) -> Iterator[str]:
    """The slips that units invite: sin(30), azimuth + 180, and converting what is converted anyway."""

    def given(node: Node) -> InputRow | None:
        return rows.get(node.name) if node.operation == "name" else None

    def bare(node: Node) -> float:
        """The size of a number or an input that has no unit; otherwise 0."""
        if row := given(node):
            return 0.0 if row.unit else row.input.value or row.input.sigma
        return 0.0 if node.name else node.number

    for formula in formulas:
        yield from _converted_twice(formula, [row.unit for row in map(given, formula.tree.names()) if row])
    for node in (node for formula in formulas for node in formula.tree.walk()):
        if node.operation in TAKE_ANGLES and abs(size := bare(node.arguments[0])) > 2 * math.pi:
            yield f"{node.operation} takes {size:g} as radians. If it is not, add deg or gon to it."
        for one, other in permutations(node.arguments) if node.operation in ("+", "-") else ():
            if (term := given(one)) and term.scale != 1 and known_unit(term.unit)[1] in INNER and bare(other):
                yield (
                    f"{term.name} enters the formula in {INNER[known_unit(term.unit)[1]]}, and "
                    f"{other.name or f'{other.number:g}'}, which has no unit, is taken to be in those too."
                )


def _converted_twice(formula: Formula, input_units: list[str]) -> Iterator[str]:
    products = (node for node in formula.tree.walk() if node.operation in ("*", "/"))
    factors = {part.number for node in products for part in node.arguments if not part.name}
    for unit in (formula.unit, *input_units):
        for factor in factors.intersection(FACTORS_BY_HAND.get(known_unit(unit)[0], ())):
            yield (
                f"{formula.name} has the factor {factor:g}, but {unit} is converted for you. "
                "If that is what the factor is for, remove it or the unit."
            )
