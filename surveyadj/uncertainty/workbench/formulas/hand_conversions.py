"""Numbers in a formula that convert a unit, like the 206265 of a*L/206265. Units are converted anyway, so they must
not count as factors too.

Which numbers may be conversions follows from the inputs' units alone. Such a number is either taken for the conversion
or refused, so the unit that is asked of an output never changes the quantity.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations

from surveyadj.uncertainty.units.compound import NAMED, Unit, family, parse_unit
from surveyadj.uncertainty.workbench.formulas.terms import KELVIN, RADIAN, Factor, Term

CLOSELY, ROUGHLY = 1e-3, 3e-3
AS_A_RULE_OF_THUMB = 0.035  # 200000″ to the radian
# Left out, as far more often counts: 10 between mm and cm, 12 and 3 about the foot, and the 100 of stadia in metres.
_LENGTHS = {
    "nm": "m um", "um": "m mm", "mm": "m um in", "cm": "m in", "m": "mm km um ft", "km": "m mi", "ft": "m mi",
    "usft": "m mi", "in": "m cm mm", "yd": "m", "mi": "m km ft",
}  # fmt: skip
_ANGLES, _RATIOS = "rad deg gon arcmin arcsec mgon cc mrad", "% ‰ ppm"
_CUSTOMARY = {
    "m": "m mm", "m²": "m² cm² mm² ha km² acre ft²", "m³": "m³ L mL ft³ yd³", "s": "s ms min h d",
    "kg": "kg g mg t lb", "m/s": "m/s km/h mph", "kg/m³": "kg/m³ g/cm³", "1/s": "1/s 1/min kHz MHz",
    "kg/(m·s²)": "Pa hPa kPa MPa bar mmHg inHg psi", "kg·m²/s²": "J kJ kWh", "kg·m²/s³": "W kW mW hp",
}  # fmt: skip
# Divided by these, an angle is a number of turns or half turns, and rpm are turns or radians in a second.
_DIVISORS: dict[str, dict[float, str]] = {
    "deg": {360: "", 180: ""}, "dms": {360: "", 180: ""}, "gon": {400: "", 200: ""},
    "arcsec": {1_296_000: "", 648_000: ""},
    "rpm": {60: "1/s", 30: "1/s", 60 / math.tau: "1/s", 60_000 / math.tau: "1/ms"},
}  # fmt: skip


@dataclass(frozen=True, slots=True)
class HandConversion:
    """The `factors` turn a number in `source` into one in `target`. If it is `clear`, they can hardly be meant else."""

    factors: tuple[Factor, ...]
    source: Unit
    target: Unit
    clear: bool = False

    @property
    def written(self) -> str:
        """As 25.4 or 5/9, and the 180 of pi/180."""
        numbers = [factor for factor in self.factors if not factor.is_small] or self.factors
        above, below = ([f.text for f in numbers if f.divides == side] for side in (False, True))
        return "/".join(["*".join(above), *below]) if above else "*".join(below)

    @property
    def words(self) -> str:
        """What is converted: the mm of N·mm, and not the N."""
        unit = self.target if self.source in (Unit(), RADIAN) else self.source
        changed = (self.source / self.target).names
        names = [name for name in unit.names if name in changed and parse_unit(name).size != 1]
        return str(unit) if len(unit.powers) == 1 else names[0] if len(names) == 1 else "the unit"

    def applied(self, term: Term) -> Term:
        """The term as a calculator would have it from the numbers in `source`, and known to be in `target`."""
        left = list(term.factors)
        for factor in self.factors:
            left.remove(factor)
        found = term.scaled(term.unit.size / self.source.size * self.target.metric_size)
        used = {factor.text for factor in self.factors} - {factor.text for factor in left}
        return replace(
            found,
            unit=self.target.metric,
            typed=self.target,
            factors=tuple(left),
            bare=tuple(name for name in term.bare if name not in used),
            counts=tuple(number for number in term.counts if f"{number:g}" not in used),
            zeros=term.zeros and None,
            by_hand=True,
        )


def _is_round(number: float) -> bool:
    """As a count or a coefficient may well be: 1000, 60 or 0.9, but not 25.4 or 3600. 3.6 is known to all."""
    is_short = 0.1 <= number < 100 and float(f"{number:.2g}") == number and number != 3.6
    return is_short or math.isclose(number, 10 ** round(math.log10(number)))


def _making_up(factors: tuple[Factor, ...], size: float, tolerance: float = ROUGHLY) -> tuple[Factor, ...]:
    """The fewest whose product is this size."""
    if abs(size - 1) < 0.02:
        return ()
    groups = (some for count in (1, 2, 3) for some in combinations(factors[:8], count))
    return next((s for s in groups if math.isclose(math.prod(f.value for f in s), size, rel_tol=tolerance)), ())


def _others(unit: Unit) -> list[Unit]:
    """What people convert this unit to."""
    name = str(unit)
    if unit.dimension == KELVIN:
        names = {"°C": "°F", "°F": "°C", "Δ°C": "Δ°F", "Δ°F": "Δ°C"}.get(name, "")
    elif not unit.dimension:
        return [*map(parse_unit, _ANGLES.split())] if "rad" in unit.bases.names else [Unit()]
    elif unit.unknown:
        names = ""
    elif len(unit.powers) == 1 and str(unit.dimension) == "m":
        names = _LENGTHS.get(name, "m")
    else:
        si = str(unit.si)
        names = _CUSTOMARY.get(str(unit.dimension)) or (f"{si} k{si} m{si}" if si in (*NAMED, "A") else si)
    return [*map(parse_unit, names.split())]


def _candidates(term: Term, wanted: Unit | None) -> Iterator[tuple[Unit, Unit, float, bool]]:
    """Source, target, the factor between them, and whether even a round number is sure to be that."""
    typed = term.typed
    parts = [
        (name, Unit(((name, Fraction(1)),)), power)
        for name, whole in typed.powers
        for power in (whole, *([whole / abs(whole)] if abs(whole) > 1 else []))
    ]
    for name, unit, power in parts:
        for other in _others(unit) if name != "rpm" else ():
            size = (unit.size / other.size) ** float(power)
            yield typed, typed / unit**power * other**power, size, family(name) == "ratio"
    # Whoever knows that lengths enter in metres converts from those, but never to another length.
    for source in dict.fromkeys((typed,) if str(term.unit.dimension) == "m" else (typed, term.unit)):
        targets = _others(source) if source.dimension or source.bases else []
        if wanted and not wanted.dimension and not source.dimension:
            targets += map(parse_unit, (_ANGLES if wanted.bases else _RATIOS).split())
        elif source and not source.bases:
            targets.append(Unit())
        yield from ((source, target, source.size / target.size, False) for target in targets)
    for name, unit, power in parts:
        for divisor, rest in _DIVISORS.get(name, {}).items():
            yield typed, typed / unit**power * parse_unit(rest) ** power, divisor ** -float(power), True


def possible_conversions(term: Term, wanted: Unit | None) -> list[HandConversion]:
    """The likeliest first. A ratio is taken to be converted only if a unit such as % or arcsec is `wanted` of it."""
    is_temperature, found = term.typed.dimension == KELVIN, []
    if not is_temperature and all(factor.is_small for factor in term.factors):
        return []
    for source, target, size, sure in _candidates(term, wanted):
        some = _making_up(term.factors, size)
        if not some and "rad" in (target / source).names and size < 0.02:
            some = _making_up(term.factors, size, AS_A_RULE_OF_THUMB)
        if not some or (not is_temperature and all(factor.is_small for factor in some)):
            continue
        if some[1:] and math.isclose(size, 10 ** round(math.log10(size))):
            continue  # 2*500 is no conversion
        is_close = math.isclose(math.prod(factor.value for factor in some), size, rel_tol=CLOSELY)
        is_odd = any(not factor.is_small and not _is_round(factor.number) for factor in some)
        found.append(HandConversion(some, source, target, sure or (is_odd and is_close)))
    return found


def conversion_to(term: Term, wanted: Unit) -> HandConversion | None:
    """The factors, if any, with which a calculator would give the term in just this unit."""
    for source in (term.typed,) if set(wanted.metric.names) == {"m"} else (term.typed, term.unit):
        if some := _making_up(term.factors, source.size / wanted.size):
            return HandConversion(some, source, wanted)
    return None
