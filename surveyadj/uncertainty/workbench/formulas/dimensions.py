"""Following units through a formula: dimensions are checked, and a conversion is put in wherever one is needed.

Lengths enter in metres, angles in radians, and other units as they were typed, since the numbers of an empirical
formula are made for those. A number or input without a unit may stand for any unit, and is taken to have the one
that fits.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

import numpy as np

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.uncertainty.formulas.expression import CONSTANTS, Node
from surveyadj.uncertainty.formulas.formulas import Formula, evaluate
from surveyadj.uncertainty.formulas.operations import TAKE_ANGLES
from surveyadj.uncertainty.units.compound import Unit, parse_unit
from surveyadj.uncertainty.workbench.formulas.hand_conversions import (
    HandConversion,
    conversion_to,
    possible_conversions,
)
from surveyadj.uncertainty.workbench.formulas.terms import (
    KELVIN,
    LARGEST_COUNT,
    RADIAN,
    Term,
    factor_of,
    is_geometric,
    joined,
    measured,
    moved,
    of_function,
    raised,
)

INNER = {"m": "metres", "rad": "radians"}
HIGHEST_POWER = 12
LARGEST_KELVIN_DIFFERENCE = 150
# Of radiation, sound and viscosity. An empirical polynomial in °C has squares and cubes.
POWERS_OF_KELVINS = (0.5, 1.5, 4)
# Added to a quantity in one of these units, these numbers are in that unit too.
WHOLES = {"%": (100,), "deg": (90, 180, 270, 360), "dms": (90, 180, 270, 360), "gon": (100, 200, 300, 400)}


class Walk:
    """One formula. `known` has a term for each name, and `values` its number.

    With `absolute`, a temperature in °C or °F is converted to kelvins before it is multiplied.
    """

    def __init__(
        self, formula: Formula, known: Mapping[str, Term], values: Mapping[str, float], absolute: bool = False
    ) -> None:
        self.formula, self.known, self.values, self.absolute = formula, known, values, absolute
        self.warnings: list[str] = []
        self.temperature_factors: list[tuple[Term, str]] = []

    def refusal(self, node: Node, message: str) -> InputError:
        return InputError(self.formula.source.problem(node.position, message))

    def value(self, term: Term) -> float:
        with np.errstate(all="ignore"):
            return float(evaluate(term.node, self.values))

    def term(self, node: Node) -> Term:
        if node.operation == "name" and node.name in self.known:
            return moved(self.known[node.name], node.position)
        if node.operation == "name":
            return Term(node, counts=(math.pi,), factors=factor_of(math.pi, node.name), entered=frozenset([node.name]))
        if node.operation == "number" and node.name:
            return measured(node, node.name)
        if node.operation == "number":
            if is_geometric(node.number) or (node.number.is_integer() and node.number <= LARGEST_COUNT):
                return Term(node, counts=(node.number,), factors=factor_of(node.number))
            return Term(node, bare=(f"{node.number:g}",), factors=factor_of(node.number))
        parts = [self.term(argument) for argument in node.arguments]
        if node.operation in ("+", "-", "hypot", "atan2"):
            return self._sum(node, *parts)
        if node.operation in ("*", "/"):
            return self._product(node, *parts)
        if node.operation in ("^", "sqrt"):
            return self._power(node, *parts)
        if node.operation in ("negate", "abs"):
            zeros = parts[0].zeros and parts[0].zeros * (-1 if node.operation == "negate" else 1)
            return replace(parts[0], node=replace(node, arguments=(parts[0].node,)), zeros=zeros)
        return of_function(joined(node, self._argument(node, parts[0])))

    def _once(self, term: Term, found: HandConversion) -> Term:
        self.warnings.append(
            f"{self.formula.name} has the factor {found.written}, but {found.words} is converted for you, so the "
            "conversion is applied only once. If the factor has another purpose, give it as an input."
        )
        return found.applied(term)

    def _unclear(self, term: Term, found: HandConversion) -> InputError:
        ask = "" if self.formula.unit else f", and write the unit that you want as {self.formula.name} [unit] = …"
        message = (
            f"{found.written} may be a plain number, or may convert {found.words}. If it converts, remove it{ask}: "
            f"units are converted for you. If not, make it an input, such as n={found.factors[-1].number:g}."
        )
        written = (node for node in term.node.walk() if node.number == found.factors[0].number)
        return self.refusal(next(written, term.node), message)

    def clearly_converted(self, term: Term, wanted: Unit | None = None) -> Term:
        """The term in the unit to which numbers such as 25.4 or pi/180 have converted it."""
        has_32 = any(node.number == 32 for node in self.formula.tree.walk())
        for found in possible_conversions(term, wanted):
            is_scale = has_32 and found.target.zero is not None
            if found.clear or is_scale:
                converted = self._once(term, found)
                if is_scale:
                    return replace(converted, zeros=1.0, empirical=False)
                if wanted is not None and wanted.dimension != term.unit.dimension:
                    converted = replace(converted, bare=term.bare)  # it may bring the missing unit as well
                return self.clearly_converted(converted, wanted)
        return term

    def by_hand(self, term: Term, wanted: Unit) -> Term | None:
        """The term in `wanted`, if round numbers convert it to just that, as in a*b/10000 for hectares."""
        if not (found := conversion_to(term, wanted)):
            return None
        possible = {factor for one in possible_conversions(term, wanted) for factor in one.factors}
        if term.is_plain or possible.issuperset(found.factors):
            return self._once(term, found)
        is_imperial = {str(found.source), str(wanted)} <= {"in", "ft", "usft", "yd"}
        is_small = all(factor.is_small for factor in found.factors) and not is_imperial
        if term.unit.dimension != wanted.dimension or is_small:
            return None
        if found.source.metric == wanted.metric and found.written == "10":  # 10*d is more likely ten times d
            self.warnings.append(
                f"{self.formula.name} has the factor 10, but {found.words} is converted for you. If that is what the "
                "factor is for, remove it."
            )
            return None
        raise self._unclear(term, found)

    def require_no_conversion(self, term: Term, wanted: Unit | None = None) -> None:
        """A number that may be a conversion is never used as a plain factor."""
        for found in () if term.is_plain or term.empirical else possible_conversions(term, wanted):
            raise self._unclear(term, found)

    def settled(self, term: Term, wanted: Unit) -> Term:
        """Without conversions by hand, where the term has the dimension of `wanted`."""
        term = self.clearly_converted(term, wanted)
        found = self.by_hand(term, wanted) or term
        self.require_no_conversion(replace(term, factors=found.factors), wanted)
        return found

    def taken_as(self, term: Term, unit: Unit) -> str:
        """Says what is assumed when a term is taken to be in another unit than its own."""
        names = listed(term.suspects or term.unit.unknown, last="or")
        return (
            f"In {self.formula.name}, what comes out {f'in {term.unit}' if term.unit else 'as a ratio'} is taken to be "
            f"in {unit}, so {names} must bring the unit that is missing."
        )

    def _factor(self, term: Term, use: str) -> Term:
        """20 °C as a factor is 20 in an empirical formula, and 293.15 K in a law of physics."""
        if not (term.zeros and term.unit.zero):
            return term
        self.temperature_factors.append((term, use))
        return replace(term.converted(KELVIN), typed=KELVIN) if self.absolute else term

    def _product(self, node: Node, first: Term, second: Term) -> Term:
        power, zeros = 1 if node.operation == "*" else -1, None
        number, other = (second, first) if second.is_plain else (first, second)
        if (
            number.is_plain
            and not any(n.name in self.known for n in number.node.names())
            and (power > 0 or other is first)
        ):
            if other.zeros is not None and (size := self.value(number)):
                zeros = other.zeros * (size if power > 0 else 1 / size)
        else:
            first, second = self._factor(first, "factor"), self._factor(second, "factor" if power > 0 else "divisor")
        return replace(
            joined(node, first, second),
            unit=first.unit * second.unit**power,
            typed=first.typed * second.typed**power,
            factors=(*first.factors, *raised(second.factors, power)),
            by_hand=number.is_plain and other.by_hand and (power > 0 or other is first),
            zeros=zeros,
        )

    def _power(self, node: Node, base: Term, *exponent: Term) -> Term:
        exponents = [self._argument(node, one) for one in exponent]
        size = self.value(exponents[0]) if exponents else 0.5
        base = self._factor(self.clearly_converted(base), "law" if abs(size) in POWERS_OF_KELVINS else "power")
        power = Fraction(size).limit_denominator(12) if abs(size) <= HIGHEST_POWER else Fraction(0)
        if not base.unit.dimension:
            base = base if base.unit == RADIAN else base.converted(Unit())
        found = replace(joined(node, base, *exponents), bare=base.bare, counts=base.counts)
        if math.isclose(power, size, abs_tol=1e-9) and all(
            abs(n * power) <= HIGHEST_POWER for _, n in base.typed.powers
        ):
            factors = raised(base.factors, size)
            if base.is_plain and base.node.number == 10:  # 10^6 is a number like 1e6
                factors = factor_of(10**size)
                found = replace(found, bare=(factors[0].text,), counts=())
            return replace(found, unit=base.unit**power, typed=base.typed**power, factors=factors)
        if base.unit:
            self.beside_bare(base, "its exponent")
        return replace(
            found,
            bare=(*base.bare, "an exponent") if base.unit else base.bare,
            empirical=found.empirical or bool(base.unit),
        )

    def _argument(self, node: Node, term: Term) -> Term:
        """What a function or an exponent takes: a plain number."""
        name = "an exponent" if node.operation == "^" else node.operation
        if not term.unit.dimension:
            if node.operation in TAKE_ANGLES and (size := self._in_degrees(term)):
                self.warnings.append(f"{name} takes {size:g} as radians. If it is not, add deg or gon to it.")
            return self.settled(term, Unit()).converted(Unit())
        if name in ("ln", "log", "log10") and not term.suspects:
            self.warnings.append(f"{name} takes its argument as a number of {term.unit}. In another unit it differs.")
        elif not term.suspects:
            wanted = "an angle" if name in TAKE_ANGLES else "a plain number"
            cure = f"Check the formula, or divide by 1[{term.typed}] if the number alone is meant."
            raise self.refusal(node, f"{name} needs {wanted}, but is given a quantity {term.words}. {cure}")
        else:
            self.beside_bare(term, listed(term.suspects))
        return replace(self._factor(term, "factor"), empirical=True)

    def _in_degrees(self, term: Term) -> float | None:
        """A number without a unit in this angle, if it looks like degrees: 30, 5 or 2.5, but not 1.2 or 2.0944."""
        names = [self.values[node.name] for node in term.node.names() if node.name in self.known]
        is_sum = all(node.operation in ("name", "+", "-", "negate") for node in term.node.walk())
        if not term.is_plain or term.entered or not (is_sum or len(term.bare) < 2):
            return None
        if term.node.arguments and not all(factor.is_small for factor in term.factors):
            return None
        sizes = map(abs, names or [self.value(term)])
        return next((n for n in sizes if n > math.tau or (n > 1.6 and n == round(n, 1 + (n > math.pi)))), None)

    def _whole(self, number: Term, other: Term) -> Term:
        """The 100 of 100 − p is in %, and the 180 of 180 − a in degrees, if p and a are."""
        unit = str(other.typed).replace("dms", "deg")
        if other.by_hand and other.typed.metric_size != 1 and not (number.entered or other.bare):
            return replace(measured(number.scaled(other.typed.metric_size).node, unit), by_hand=True)
        if number.node.name or number.node.number not in WHOLES.get(unit, ()) or other.factors:
            return number
        self.warnings.append(f"{number.node.number:g}, which has no unit, is taken to be in {unit}.")
        whole = measured(replace(number.node, number=number.node.number * other.typed.metric_size, name=unit), unit)
        return replace(whole, typed=other.typed)

    def _in_one_unit(self, first: Term, second: Term) -> tuple[Term, Term]:
        """x/1000 + y, where x is in mm and y in m. Factors that both terms have are judged with the sum."""
        shared = tuple(factor for factor in first.factors if factor in second.factors)
        if first.typed == second.typed or not (first.factors or second.factors):
            return first, second
        si = first.typed.si
        if conversion_to(first, si) and conversion_to(second, si):
            return self.settled(first, si), self.settled(second, si)
        second = self.by_hand(second, first.typed) or second
        first = self.by_hand(first, second.typed) or first
        for term in (first, second) if first.typed != second.typed else ():
            self.require_no_conversion(replace(term, factors=tuple(f for f in term.factors if f not in shared)))
        return first, second

    def _sum(self, node: Node, first: Term, second: Term) -> Term:
        first = self.clearly_converted(first, None if second.is_plain else second.typed)
        second = self.clearly_converted(second, None if first.is_plain else first.typed)
        first, second = self._whole(first, second), self._whole(second, first)
        if shifted := self._other_scale(node, first, second):
            return shifted
        if first.is_plain != second.is_plain or first.unit.dimension != second.unit.dimension:
            return self._unlike_sum(node, first, second)
        first, second = self._in_one_unit(first, second)
        if first.unit != second.unit and first.unit.zero is not None and second.unit.zero is not None:
            first, second = (
                replace(t, zeros=0.0) if t.unit == KELVIN and abs(self.value(t)) < LARGEST_KELVIN_DIFFERENCE else t
                for t in (first, second)
            )
        lead = second if (second.zeros and not first.zeros) or (second.unit and not first.unit) else first
        first, second = first.converted(lead.unit), second.converted(lead.unit)
        sign = -1 if node.operation == "-" else 1
        found = replace(
            joined(node, first, second),
            unit=lead.unit,
            typed=lead.typed,
            factors=tuple(factor for factor in first.factors if factor in second.factors),
            by_hand=first.by_hand and second.by_hand and first.typed == second.typed,
            zeros=None if first.zeros is None or second.zeros is None else first.zeros + sign * second.zeros,
        )
        if not first.is_plain and not (first.bare and second.bare):
            found = replace(found, bare=(), counts=())  # the term whose unit is sure settles the other's
        return of_function(found) if node.operation == "atan2" else found

    def _other_scale(self, node: Node, first: Term, second: Term) -> Term | None:
        """t + 273.15 is in kelvins, and T − 273.15 in °C."""
        number, other = (second, first) if second.is_plain else (first, second)
        scales = {("+", "°C"): "K", ("-", "K"): "°C"}
        unit = parse_unit(scales.get((node.operation, str(other.unit)), ""))
        if (
            number.is_plain
            and unit
            and 273 <= self.value(number) <= 273.2
            and (node.operation == "+" or other is first)
        ):
            return replace(other, node=joined(node, first, second).node, unit=unit, typed=unit)
        return None

    def _unlike_sum(self, node: Node, first: Term, second: Term) -> Term:
        """The term that may hide a unit takes that of the other."""

        def sureness(term: Term) -> tuple[bool, bool, bool]:
            return not term.is_plain, not term.suspects, not term.bare

        loose, lead = sorted((second, first), key=sureness)
        if not (loose.is_plain or loose.suspects):
            verb = {"+": "added", "-": "subtracted"}.get(node.operation, f"the arguments of {node.operation}")
            hint = " A temperature is in °C or °F." if {"C", "F"} & {*first.typed.names, *second.typed.names} else ""
            message = f"one term is {first.words} and the other {'is ' * (not second.unit)}{second.words}, so they"
            raise self.refusal(node, f"{message} cannot be {verb}. Check the formula and the units.{hint}")
        is_first = lead is first
        if not lead.unit.dimension and lead.unit != RADIAN:
            lead = replace(self.settled(lead, Unit()).converted(Unit()), typed=Unit())
        if not loose.is_plain:
            self.beside_bare(loose, listed(loose.suspects))
            if loose.unit.size != 1 and not loose.empirical:
                self.warnings.append(self.taken_as(loose, lead.unit))
        if not loose.entered & CONSTANTS.keys() and self.value(loose) and (loose.is_plain or not loose.unit):
            names = lead.suspects if self.value(loose) == 1 and lead.suspects else loose.suspects
            self.beside_bare(lead, listed(names), alone=not lead.suspects)
        found = joined(node, *((lead, loose) if is_first else (loose, lead)))
        if lead.unit and (lead.bare or ((lead.counts or lead.suspects) and self.value(loose) == 1)):
            found = replace(found, factors=lead.factors, empirical=True)  # nothing tells the unit of 1 + 0.00366*t
        else:
            bare = (*loose.suspects, *lead.suspects) if lead.factors and loose.is_plain else lead.bare
            found = replace(found, unit=lead.unit, typed=lead.typed, factors=lead.factors, counts=lead.counts)
            found = replace(found, bare=bare if lead.unit else lead.bare, empirical=found.empirical or bool(lead.zeros))
            found = replace(found, zeros=lead.zeros if node.operation == "+" or not lead.zeros else None)
        return of_function(found) if node.operation == "atan2" else found

    def _is_rescaled(self, name: str) -> bool:
        return name in self.known and self.known[name].typed.metric_size != 1

    def beside_bare(self, term: Term, bare: str, alone: bool = False) -> None:
        """azimuth + 180 adds radians, and 0.0675*K^2 takes K in metres even if it was typed in km."""
        inner = [INNER[name] for name in term.unit.names if name in INNER]
        if inner and term.typed.without("ppm", "%").metric_size != 1:
            names = listed(dict.fromkeys(n.name for n in term.node.names() if self._is_rescaled(n.name)))
            fits = "is taken to be in those too" if alone else "must be made for those"
            self.warnings.append(
                f"{names or 'A number'} enters the formula in {listed(inner)}, and what has no unit ({bare}) {fits}."
            )
