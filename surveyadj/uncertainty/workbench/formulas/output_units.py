"""The unit of each output: the one that is asked for, or else the one that follows from the inputs."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, replace

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.uncertainty.formulas.expression import CONSTANTS, Node
from surveyadj.uncertainty.formulas.formulas import Formula
from surveyadj.uncertainty.units.compound import NAMED, Unit, conversion, parse_unit
from surveyadj.uncertainty.units.names import SURVEY_UNITS
from surveyadj.uncertainty.workbench.formulas.dimensions import INNER, LARGEST_KELVIN_DIFFERENCE, Walk
from surveyadj.uncertainty.workbench.formulas.hand_conversions import possible_conversions
from surveyadj.uncertainty.workbench.formulas.input_rows import InputRow
from surveyadj.uncertainty.workbench.formulas.temperatures import walked
from surveyadj.uncertainty.workbench.formulas.terms import DIFFERENCE, KELVIN, RADIAN, Factor, Term, factor_of, measured

LARGEST_PPM = 0.05
COVERAGE_FACTORS = ("1.645", "1.96", "2.576", "2.58")
RHOS = [1 / SURVEY_UNITS[name][0] for name in ("deg", "gon", "arcmin", "arcsec", "mgon", "cc")]
_WITH_PI = (math.pi, math.tau, math.tau / 60, math.tau / 60_000)
_COUNT = re.compile(r"(?i)[nk](?:_\w*|\d*)|count\w*|num\w*|anzahl")
_ANGULAR_SPEED = re.compile(r"(?:(?i:omega)|[wωΩ])(?:_\w*|\d*)")


@dataclass(frozen=True, slots=True)
class Shown:
    """An output's numbers are in `held`. It is shown in `unit`, divided by `scale`.

    It is `converted` if it has come from metres or radians, and `derived` if no unit was asked for. It has no unit,
    though some of its inputs do, if others are `lacking` theirs.
    """

    unit: str
    scale: float
    converted: bool
    held: str = ""
    derived: bool = False
    wants_si: bool = False
    lacking: tuple[str, ...] = ()


def with_units(
    formulas: tuple[Formula, ...], rows: Mapping[str, InputRow]
) -> tuple[tuple[Formula, ...], dict[str, Shown], list[str]]:
    """The formulas with their conversions put in, how each output is shown, and warnings."""
    known = {name: _of_input(row) for name, row in rows.items()}
    values = {name: row.input.value for name, row in rows.items()}
    rewritten, shown, warnings = [], {}, list[str]()
    for formula in formulas:
        walk, term = walked(formula, known, values)
        _check_turns(walk, term)
        term = _in_stated_unit(walk, term) if parse_unit(formula.unit) else _in_own_unit(walk, term)
        held = term.unit.si if term.wants_si and not term.bare else term.unit
        output, display = term.converted(held), formula.unit or ("" if term.bare else str(term.typed))
        scale = conversion(term.typed, held)[0] if display else 1.0
        converted = bool(term.entered & SURVEY_UNITS.keys())
        difference = "Δ" if term.zeros == 0 and held.zero else ""
        named_unit = f"{difference}{held}" if display else ""
        lacking = term.bare if term.unit.dimension and not term.empirical else ()
        shown[formula.name] = Shown(display, scale, converted, named_unit, not formula.unit, term.wants_si, lacking)
        rewritten.append(replace(formula, tree=output.node))
        values[formula.name] = walk.value(output)
        # A number that may be a conversion is judged on the line that gives the result a unit.
        factors = _rho(formula.name, values[formula.name]) if term.is_plain else term.factors if term.bare else ()
        named = replace(term, node=Node("name", 0, name=formula.name), unit=held, factors=factors)
        known[formula.name] = replace(named.converted(term.unit), wants_si=term.wants_si)
        warnings += walk.warnings
    return tuple(rewritten), shown, list(dict.fromkeys(warnings))


def _rho(name: str, value: float) -> tuple[Factor, ...]:
    """A name for the 206265″ or 63.662 gon of a radian is a factor like the number itself."""
    return factor_of(value, name) if any(math.isclose(value, rho, rel_tol=2e-4) for rho in RHOS) else ()


def _of_input(row: InputRow) -> Term:
    node = Node("name", 0, name=row.name)
    if not row.unit:
        return Term(node, bare=(row.name,), factors=() if row.input.sigma else _rho(row.name, row.input.value))
    term = measured(node, row.unit, row.name, row.wants_si)
    return term.scaled(term.typed.metric_size / row.scale)


def _check_turns(walk: Walk, term: Term) -> None:
    """rpm and Hz count turns, where ω·r and M·ω need radians."""
    turning = [node for node in walk.formula.tree.names() if node.name in walk.known]
    turning = [node for node in turning if str(walk.known[node.name].typed) in ("rpm", "Hz")]
    has_pi = any(
        (factor.number == math.pi and not factor.divides)
        or any(math.isclose(factor.value, size, rel_tol=2e-3) for size in _WITH_PI)
        for factor in term.factors
    )
    dimension = term.unit.dimension.names
    for node in turning:
        known = walk.known[node.name]
        if has_pi or known.entered & CONSTANTS.keys() or not (term.entered & CONSTANTS.keys() or "m" in dimension):
            continue
        message = f"{node.name} is in {known.typed}, which counts turns. For an angular speed write 2*pi*{node.name}."
        is_rpm = str(known.typed) == "rpm" and not term.entered & CONSTANTS.keys()
        if (_ANGULAR_SPEED.fullmatch(node.name) and (term.factors or not term.entered & CONSTANTS.keys())) or (
            is_rpm and "kg" in dimension and not set(term.bare) & walk.known.keys()
        ):
            raise walk.refusal(node, message)
        if is_rpm:
            walk.warnings.append(message)


def _without_conversions(walk: Walk, term: Term) -> tuple[Term, bool]:
    """For an output of which no unit is asked, and whether the formula itself has brought it to its unit."""
    found = walk.clearly_converted(term)
    if found.by_hand and len(found.typed.powers) == 1 and not possible_conversions(found, None):
        # Where the numbers were a calculator's all along, they stay so: atan(x)*180/pi is held in degrees.
        if found is term or math.isclose(walk.value(found), walk.value(term) * found.typed.metric_size):
            return replace(found.converted(found.typed), wants_si=term.wants_si and bool(term.unit.dimension)), True
        if not found.bare:
            return found, True
    if found.bare and not found.unit.dimension and (plain := walk.by_hand(found, found.unit.si)):
        return plain, False
    if found.typed.metric_size != 1:
        walk.require_no_conversion(found)
    if doubtful := [] if found.is_plain or found.empirical else possible_conversions(found, None):
        name, first = walk.formula.name, doubtful[0]
        found = replace(found, bare=tuple(dict.fromkeys([*found.bare, *(f.text for f in first.factors)])))
        if found.unit.dimension:
            walk.warnings.append(
                f"{name} is given no unit, since {first.written} may be a plain number, or may convert {first.source} "
                f"to {first.target}. If it converts, write {name} [{first.target}] = …. If not, make it an input."
            )
            return found, True
    return found, False


def _is_count(walk: Walk, name: str) -> bool:
    """The N of L/N, or the 200 of L/200."""
    return name.isdecimal() or bool(_COUNT.fullmatch(name) and float(walk.values.get(name, 0.5)).is_integer())


def _is_ratio(walk: Walk, name: str) -> bool:
    """A count, a scale factor such as 0.9996, or a coverage factor."""
    return _is_count(walk, name) or abs(walk.values.get(name, 0) - 1) < 0.002 or name in COVERAGE_FACTORS


def _may_hide_a_unit(walk: Walk, node: Node, bare: tuple[str, ...]) -> bool:
    """Whether the `bare` names count for the unit. Those in sin(a), exp(-k) or a factor (1 + a*dT) do not."""
    if node.operation == "name":
        return node.name in walk.known and not all(_is_ratio(walk, name) for name in walk.known[node.name].bare)
    if node.operation == "number":
        return f"{node.number:g}" in bare and not _is_ratio(walk, f"{node.number:g}")
    if node.operation not in ("+", "-", "*", "/", "^", "sqrt", "negate", "abs", "hypot", "ln", "log", "log10"):
        return False
    parts = node.arguments[:1] if node.operation == "^" else node.arguments
    if node.operation in ("*", "/"):
        parts = tuple(part for part in parts if not _is_one_plus(part))
    return any(_may_hide_a_unit(walk, part, bare) for part in parts)


def _is_one_plus(node: Node) -> bool:
    return node.operation in ("+", "-") and any(
        _is_one_plus(part) or (part.operation == "number" and part.number == 1 and not part.name)
        for part in node.arguments
    )


def _in_own_unit(walk: Walk, term: Term) -> Term:
    """As the inputs were typed (cm/s), unless names would cancel (km·s/h) or the unit has a name of its own (N)."""
    term, is_final = _without_conversions(walk, term)
    if is_final:
        return term
    is_whole = all(power.denominator == 1 for _, power in term.unit.dimension.powers)
    is_known = "an exponent" not in term.bare and not _may_hide_a_unit(walk, walk.formula.tree, term.bare)
    if term.unit.dimension and term.bare and is_whole and is_known:
        term = replace(term, bare=(), empirical=False)
    if term.bare and term.unit.dimension:
        name, has = walk.formula.name, _lacking(replace(term, counts=()))
        if term.wants_si and term.unit.size != 1 and not term.empirical:
            walk.warnings.append(
                f"{has}, so {name} has none either. The other inputs enter it as they stand, in {term.unit}. "
                "Give the unit, as in 9.81[m/s²], to have them converted."
            )
        elif "m" in term.unit.names and term.typed.without("ppm", "%").metric_size != 1:
            walk.warnings.append(
                f"{has}, so {name} has none either, and lengths enter it in metres. Write "
                f"{name} [{term.typed if is_whole else 'unit'}] = …, or give the missing unit, as in 9.81[m/s²]."
            )
        return term
    if not term.unit.dimension:
        is_angle = term.unit.bases == RADIAN
        single = len(term.typed.powers) == 1 and term.typed.bases == term.unit.bases and term.typed.powers[0][1] == 1
        term = term.converted(RADIAN if is_angle else Unit())
        return replace(term, typed=term.typed if single and (is_angle or not term.bare) else term.unit)
    unit, typed = term.unit, term.typed.without("ppm", "%", "ppb", "‰")
    if "rad" in unit.names and dict(unit.dimension.powers).get("m", 0) > 0:  # an arc is a length
        unit, typed = unit.without("rad"), Unit(tuple(p for p in typed.powers if Unit((p,)).dimension))
    term = replace(term, unit=unit).converted(unit.si if unit.cancels else unit)
    is_named = str(unit.si) in NAMED and len(typed.powers) > 1 and set(typed.names) != {"N", "m"}
    is_named |= any(power.denominator > 1 for _, power in unit.without("m").powers) and (
        is_whole or unit.dimension.names == ["m"]
    )
    is_named = is_named or (str(unit.si) == "1/s" and unit.names == ["ms"]) or set(unit.names) == {"Hz", "m"}
    return replace(term, typed=unit.si if is_named or unit.cancels else unit if typed.cancels else typed)


def _in_stated_unit(walk: Walk, term: Term) -> Term:
    formula, stated = walk.formula, parse_unit(walk.formula.unit)
    if formula.unit == "a" and term.unit.dimension == parse_unit("m²"):
        stated = parse_unit("are")
    elif formula.unit in ("C", "F") and term.unit.dimension == KELVIN:
        stated = parse_unit(f"°{formula.unit}")
    fits = term.unit.dimension == stated.dimension
    factors, term = term.factors, walk.clearly_converted(term, stated)
    if fits:
        term = walk.settled(term, stated)
    elif term.suspects and term.unit and (found := walk.by_hand(term, stated)):
        term = found
    elif term.typed.metric_size != 1:
        walk.require_no_conversion(term)
    if term.factors != factors and term.typed == stated:
        return replace(term, bare=(), counts=(), entered=term.entered | {"1"})
    # A coefficient may give seconds of arc directly, but a pure ratio of lengths is in radians.
    if fits and not term.is_plain and not (term.bare and "rad" in stated.metric.names and "rad" not in term.entered):
        term = _converted(walk, term, stated)
    elif term.is_plain or term.suspects or term.unit.unknown or (stated.unknown and not term.unit):
        term = _declared(walk, term, stated)
    else:
        raise _misfit(walk, term, stated)
    if (term.empirical or not fits) and str(stated) == "ppm" and abs(size := walk.value(term)) > LARGEST_PPM:
        term = term.scaled(stated.size)
        walk.warnings.append(f"{formula.name} comes out as {size:.6g}, which is taken to be in ppm and not a ratio.")
    return replace(term, typed=stated, bare=(), counts=(), entered=term.entered | {"1"})


def _misfit(walk: Walk, term: Term, stated: Unit) -> InputError:
    name, unit = walk.formula.name, walk.formula.unit
    if stated.unknown:
        message = f"{name} is {term.words}, and cannot be converted to {unit}, which is not a known unit. Use another."
    else:
        message = (
            f"{name} comes out {'' if term.unit else 'as '}{term.words}, which cannot be converted to {unit}. Check "
            "the formula and the units. In an empirical formula, give each number its unit, as in 2[mm]*sqrt(K/1[km])."
        )
    return InputError(walk.formula.source.problem(walk.formula.source.text.index("[") + 1, message))


def _converted(walk: Walk, term: Term, stated: Unit) -> Term:
    name, per_turn = walk.formula.name, {"Hz", "kHz", "MHz", "rpm"}
    has_angle, gets_angle = "rad" in term.unit.bases.names, "rad" in stated.bases.names
    crosses = (gets_angle and per_turn & set(term.unit.names)) or (has_angle and per_turn & set(stated.names))
    if crosses and has_angle != gets_angle and not (term.entered & CONSTANTS.keys() or term.bare):
        message = f"{term.typed} and {stated} differ by the 2π of a turn. Write that factor into the formula."
        raise walk.refusal(term.node, message)
    if conversion(term.unit, stated)[1] and not any(
        term.zeros is not None and math.isclose(term.zeros, n, abs_tol=1e-9) for n in (0, 1)
    ):
        small = term.unit == KELVIN and abs(walk.value(term)) < LARGEST_KELVIN_DIFFERENCE
        term = replace(term, zeros=0.0 if DIFFERENCE.search(name) or small else 1.0)
        if not DIFFERENCE.search(name):
            kind, other = ("a temperature", "Δ°C") if term.zeros else ("a difference of temperatures", "K")
            walk.warnings.append(f"{name} is converted to {stated} as {kind}. If it is not one, ask for {other}.")
    elif DIFFERENCE.search(name) and term.zeros and len(term.node.names()) == 1 and conversion(term.unit, stated)[1]:
        term = replace(term, zeros=0.0)
    return term.converted(stated.metric)


def _lacking(term: Term) -> str:
    names = term.suspects or term.unit.unknown
    return f"{listed(names)} {'have' if names[1:] else 'has'} no unit"


def _declared(walk: Walk, term: Term, stated: Unit) -> Term:
    """The numbers without a unit make up what is missing. Metres and radians that went in are still converted."""
    entered = {"", *term.entered, *(["rad"] if term.entered & CONSTANTS.keys() else [])}
    inner = {name: SURVEY_UNITS[name][1] for name in stated.names if name in SURVEY_UNITS}
    renamed = ((inner[name] if inner.get(name, "?") in entered else name, power) for name, power in stated.powers)
    unit = Unit.of((name, power) for name, power in renamed if name)
    if term.is_plain:
        is_product = any(node.operation in ("*", "^") for node in term.node.walk()) and not term.factors[1:]
        if (
            is_product
            and str(stated) in ("ha", "are", "acre", "usacre", "L")
            and not set(term.bare) - walk.known.keys()
        ):
            walk.warnings.append(f"No input has a unit, so {stated} is only a label. Give theirs to have it converted.")
        return replace(
            term, unit=unit, zeros=0.0 if DIFFERENCE.search(walk.formula.name) else float(unit.zero is not None)
        )
    if is_extent := "m" in term.unit.names and unit.dimension.names == ["m"] and unit.size != 1:
        unit = unit.dimension  # hectares and litres
    missing, name = unit / term.unit, walk.formula.name
    if term.wants_si and term.unit.size != 1 and not term.empirical and not set(term.unit.names) <= {*unit.names, "m"}:
        message = (
            f"{_lacking(term)}, and may be meant for {term.unit} or for "
            f"{term.unit.si}. Give its unit, as in 9.81[m/s²], or make a plain number of an input, as in p/1[hPa]."
        )
        raise walk.refusal(term.node, message)
    lengths = {name for name, base in inner.items() if base == "m"}
    other_length = "m" in term.unit.names and lengths and not lengths & set(term.typed.names)
    if missing.size != 1 and not term.empirical and (other_length or (term.wants_si and term.unit and unit.size != 1)):
        message = (
            f"{_lacking(term)}, and may be meant to give {stated} or "
            f"{stated.si}. Give its unit, as in t=2s or 9.81[m/s²]."
        )
        raise walk.refusal(term.node, message)
    said = len(walk.warnings)
    if INNER.keys() & set(missing.names):
        walk.beside_bare(term, listed(term.suspects))
    numbers_only = not any(suspect in walk.known for suspect in term.suspects)
    doubtful = missing.size != 1 or (numbers_only and term.unit and missing.dimension.names != ["K"])
    is_told = len(walk.warnings) > said or term.empirical or set(missing.names) <= set(term.unit.names) - {"m"}
    if doubtful and not is_told and (term.unit or unit.bases == RADIAN):
        walk.warnings.append(f"{walk.taken_as(term, unit)} Give that unit, as in 9.81[m/s²], to have it checked.")
    found = replace(term, unit=unit, zeros=0.0 if DIFFERENCE.search(name) else float(unit.zero is not None))
    return found.converted(stated.metric) if is_extent else found
