"""The unit of each output: the one that is asked for, or else the one that follows from the inputs."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.uncertainty.formulas.expression import CONSTANTS, Node
from surveyadj.uncertainty.formulas.formulas import Formula
from surveyadj.uncertainty.units.compound import NAMED, Unit, conversion, parse_unit
from surveyadj.uncertainty.units.names import SURVEY_UNITS
from surveyadj.uncertainty.workbench.formulas.dimensions import INNER, LARGEST_KELVIN_DIFFERENCE, Walk
from surveyadj.uncertainty.workbench.formulas.input_rows import InputRow
from surveyadj.uncertainty.workbench.formulas.terms import DIFFERENCE, KELVIN, RADIAN, Term, measured

LARGEST_PPM = 0.05


@dataclass(frozen=True, slots=True)
class Shown:
    """An output's numbers are in `held`. It is shown in `unit`, divided by `scale`.

    It is `converted` if it has come from metres or radians, and `derived` if no unit was asked for.
    """

    unit: str
    scale: float
    converted: bool
    held: str = ""
    derived: bool = False
    wants_si: bool = False


def with_units(
    formulas: tuple[Formula, ...], rows: Mapping[str, InputRow]
) -> tuple[tuple[Formula, ...], dict[str, Shown], list[str]]:
    """The formulas with their conversions put in, how each output is shown, and warnings."""
    known = {name: _of_input(row) for name, row in rows.items()}
    values = {name: row.input.value for name, row in rows.items()}
    rewritten, shown, warnings = [], {}, list[str]()
    for formula in formulas:
        walk, term = _walked(formula, known, values)
        term = _in_stated_unit(walk, term) if parse_unit(formula.unit) else _in_own_unit(walk, term)
        held = term.unit.si if term.wants_si and not term.bare else term.unit
        output, display = term.converted(held), formula.unit or ("" if term.bare else str(term.typed))
        scale = conversion(term.typed, held)[0] if display else 1.0
        converted = bool(term.entered & SURVEY_UNITS.keys())
        difference = "Δ" if term.zeros == 0 and held.zero else ""
        named_unit = f"{difference}{held}" if display else ""
        shown[formula.name] = Shown(display, scale, converted, named_unit, not formula.unit, term.wants_si)
        rewritten.append(replace(formula, tree=output.node))
        values[formula.name] = walk.value(output)
        named = replace(term, node=Node("name", 0, name=formula.name), unit=held, factors=())
        known[formula.name] = replace(named.converted(term.unit), wants_si=term.wants_si)
        warnings += walk.warnings
    return tuple(rewritten), shown, list(dict.fromkeys(warnings))


def _of_input(row: InputRow) -> Term:
    node = Node("name", 0, name=row.name)
    if not row.unit:
        is_rho = row.name.lower().startswith(("rho", "ρ")) and not row.input.sigma  # 206265″ to the radian
        return Term(node, bare=(row.name,), factors=(row.input.value,) if is_rho else ())
    term = measured(node, row.unit, row.name, row.wants_si)
    return term.scaled(term.typed.metric_size / row.scale)


def _walked(formula: Formula, known: Mapping[str, Term], values: Mapping[str, float]) -> tuple[Walk, Term]:
    """Decides whether a temperature that is multiplied counts from 0 °C or from absolute zero."""
    walk = Walk(formula, known, values)
    term, units = walk.term(formula.tree), [known[n.name].typed for n in formula.tree.names() if n.name in known]
    per_degree = any(unit.zero is None and {"°C", "°F"} & set(unit.names) for unit in units)
    uses = {use for factor, use in walk.temperature_factors if not (factor.empirical or factor.bare)}
    is_ratio = {"factor", "divisor"} <= uses
    if not walk.temperature_factors or (not is_ratio and (per_degree or _adds_numbers(formula.tree, term))):
        return walk, term
    factor = walk.temperature_factors[0][0]
    names = (node.name for factor, _ in walk.temperature_factors for node in factor.node.names())
    name = listed(dict.fromkeys(names)) or "a temperature"
    is_law = is_ratio or uses == {"power"} or bool(term.entered & {"mol", "kmol"})
    if is_law and not term.bare:
        walk = Walk(formula, known, values, absolute=True)
        walk.warnings.append(f"{formula.name} takes {name} in kelvins. Give a difference in Δ{factor.unit}.")
        return walk, walk.term(formula.tree)
    cure = f"For the absolute temperature give it in K; for a difference, in Δ{factor.unit}."
    if term.wants_si and not term.bare:
        raise walk.refusal(factor.node, f"as a factor, {name} in {factor.unit} may be meant in two ways. {cure}")
    walk.warnings.append(f"{formula.name} counts {name} from 0 {factor.unit}. {cure}")
    return walk, term


def _adds_numbers(tree: Node, term: Term) -> bool:
    """As an empirical formula does: 1 + 0.00366*t, or t/(237.3 + t)."""
    parts = [part for node in tree.walk() if node.operation in ("+", "-") for part in node.arguments]
    return any(part.operation == "number" or (part.operation == "name" and term.empirical) for part in parts)


def _in_own_unit(walk: Walk, term: Term) -> Term:
    """As the inputs were typed (cm/s), unless names would cancel (km·s/h) or the unit has a name of its own (N)."""
    if term.bare and (plain := walk.by_hand(term, term.unit.si)):
        term = plain
    if term.bare and term.unit.dimension:
        if term.wants_si and term.unit.size != 1 and not term.empirical:
            walk.warnings.append(
                f"{listed(term.bare)} has no unit, so that of {walk.formula.name} is not known. The other inputs enter "
                f"it as they stand, in {term.unit}. Give the unit, as in 9.81[m/s²], to have them converted."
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
    is_named |= any(power.denominator > 1 for _, power in unit.without("m").powers) and unit.dimension.names == ["m"]
    is_named = is_named or (str(unit.si) == "1/s" and unit.names == ["ms"])
    return replace(term, typed=unit.si if is_named or unit.cancels else unit if typed.cancels else typed)


def _in_stated_unit(walk: Walk, term: Term) -> Term:
    formula, stated = walk.formula, parse_unit(walk.formula.unit)
    if formula.unit == "a" and term.unit.dimension == parse_unit("m²"):
        stated = parse_unit("are")
    elif formula.unit in ("C", "F") and term.unit.dimension == KELVIN:
        stated = parse_unit(f"°{formula.unit}")
    fits = term.unit.dimension == stated.dimension
    if (fits or (term.suspects and term.unit)) and (found := walk.by_hand(term, stated)):
        return replace(found, bare=(), counts=())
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
            f"{listed(term.suspects or term.unit.unknown)} has no unit, and may be meant for {term.unit} or for "
            f"{term.unit.si}. Give its unit, as in 9.81[m/s²], or make a plain number of an input, as in p/1[hPa]."
        )
        raise walk.refusal(term.node, message)
    lengths = {name for name, base in inner.items() if base == "m"}
    other_length = "m" in term.unit.names and lengths and not lengths & set(term.typed.names)
    if missing.size != 1 and not term.empirical and (other_length or (term.wants_si and term.unit and unit.size != 1)):
        message = (
            f"{listed(term.suspects or term.unit.unknown)} has no unit, and may be meant to give {stated} or "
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
