"""A part of a formula, with what is known of its unit."""

import math
import re
from dataclasses import dataclass, replace

from surveyadj.uncertainty.formulas.expression import CONSTANTS, Node
from surveyadj.uncertainty.formulas.operations import GIVE_ANGLES
from surveyadj.uncertainty.units.compound import Unit, conversion, parse_unit

NUMBER, RADIAN, KELVIN = Unit(), parse_unit("rad"), parse_unit("K")
GEOMETRIC = (1, 2, 3, 4, 6, 8, 12, 0.5, 0.25, 0.75, 1.5, math.pi, math.tau)
LARGEST_COUNT = 50
DIFFERENCE = re.compile(r"^[dD]_?[tTθϑ]|^[Δδ∆]|(?i:delta|diff|rise|change|corr)")


@dataclass(frozen=True, slots=True)
class Factor:
    """A positive `number` that is written as `text`, and the power with which it multiplies a term."""

    number: float
    text: str
    power: float = 1.0

    @property
    def value(self) -> float:
        return math.exp(min(max(self.power * math.log(self.number), -200), 200))

    @property
    def divides(self) -> bool:
        return self.power < 0

    @property
    def is_small(self) -> bool:
        return is_geometric(self.number) or (self.number.is_integer() and self.number < 10)


def factor_of(number: float, text: str = "") -> tuple[Factor, ...]:
    return (Factor(float(number), text or f"{number:g}"),) if 0 < number < math.inf else ()


def raised(factors: tuple[Factor, ...], power: float) -> tuple[Factor, ...]:
    return tuple(replace(factor, power=factor.power * power) for factor in factors)


@dataclass(frozen=True, slots=True)
class Term:
    """A part of a formula. Its numbers are in `unit`, and would be in `typed` had no length or angle been converted.

    `bare` names what has no unit but may hide one, and `counts` the numbers that hardly do, like the 2 of a/2.
    `factors` are the numbers that it is multiplied by. `zeros` counts the zero points of temperature in it: 1 in a
    temperature, 0 in a difference, None if that is not known. `entered` holds the units that went in.
    If the formula itself has brought it to `typed`, it is `by_hand`, and a bare number that is added is in that unit.
    """

    node: Node
    unit: Unit = NUMBER
    typed: Unit = NUMBER
    bare: tuple[str, ...] = ()
    counts: tuple[float, ...] = ()
    factors: tuple[Factor, ...] = ()
    zeros: float | None = None
    entered: frozenset[str] = frozenset()
    empirical: bool = False
    wants_si: bool = False
    by_hand: bool = False

    @property
    def is_plain(self) -> bool:
        return not self.entered - CONSTANTS.keys()

    @property
    def suspects(self) -> list[str]:
        """What could carry a unit that is missing: the 10 of m*10, or the 2 of 2*sin(a), but not the 2 of x*y/2."""
        odd = (n for n in self.counts if not self.unit.dimension or not is_geometric(n))
        per_degree = ["ppm"] if "ppm" in self.typed.names and "K" in self.unit.dimension.names else []  # for ppm/K
        return list(dict.fromkeys([*self.bare, *(f"{number:g}" for number in odd), *per_degree]))

    @property
    def words(self) -> str:
        return f"in {self.typed}" if self.unit else "a plain number"

    def scaled(self, factor: float, shift: float = 0.0) -> "Term":
        node = self.node
        for operation, number, idle in (("*", factor, 1.0), ("+", shift, 0.0)):
            if not math.isclose(number, idle, rel_tol=1e-14):
                node = Node(operation, node.position, (node, Node("number", node.position, number=number)))
        return replace(self, node=node)

    def converted(self, unit: Unit) -> "Term":
        factor, shift = conversion(self.unit, unit)
        found = self.scaled(factor, shift * (self.zeros or 0))
        return replace(found, unit=unit, wants_si=self.wants_si or found.node is not self.node)


def is_geometric(number: float) -> bool:
    return any(math.isclose(number, known, rel_tol=6e-4) for known in GEOMETRIC)


def measured(node: Node, unit: str, name: str = "", wants_si: bool = False) -> Term:
    """A value that was typed in `unit`, and is now in metres and radians."""
    typed = parse_unit(unit)
    zeros = 0.0 if typed.zero is None or DIFFERENCE.search(name) else 1.0
    entered = frozenset(["1", *typed.names, *typed.metric.names])
    return Term(node, typed.metric, typed, zeros=zeros, entered=entered, wants_si=wants_si)


def moved(term: Term, position: int) -> Term:
    def at(node: Node) -> Node:
        return replace(node, position=position, arguments=tuple(map(at, node.arguments)))

    return replace(term, node=at(term.node))


def joined(node: Node, *parts: Term) -> Term:
    """The operation on these parts, as yet without a unit."""
    return Term(
        replace(node, arguments=tuple(part.node for part in parts)),
        bare=tuple(dict.fromkeys(name for part in parts for name in part.bare)),
        counts=tuple(dict.fromkeys(number for part in parts for number in part.counts)),
        entered=frozenset().union(*(part.entered for part in parts)),
        empirical=any(part.empirical for part in parts),
        wants_si=any(part.wants_si for part in parts),
    )


def of_function(term: Term) -> Term:
    """Whatever went into a function, a plain number or an angle comes out."""
    unit = RADIAN if term.node.operation in GIVE_ANGLES else Unit()
    entered = term.entered | set(unit.names)
    bare = term.bare if term.node.operation in ("ln", "log", "log10") or not entered - CONSTANTS.keys() else ()
    return Term(term.node, unit, unit, bare, entered=entered, empirical=term.empirical, wants_si=term.wants_si)
