"""Whether a temperature in °C or °F that is multiplied counts from its own zero or from absolute zero."""

import math
from collections.abc import Mapping
from dataclasses import replace

from surveyadj.common.phrases import listed
from surveyadj.uncertainty.formulas.expression import Node
from surveyadj.uncertainty.formulas.formulas import Formula
from surveyadj.uncertainty.workbench.formulas.dimensions import Walk
from surveyadj.uncertainty.workbench.formulas.terms import KELVIN, Term

WARMING = 100.0  # kelvins


def walked(formula: Formula, known: Mapping[str, Term], values: Mapping[str, float]) -> tuple[Walk, Term]:
    walk = Walk(formula, known, values)
    term, units = walk.term(formula.tree), [known[n.name].typed for n in formula.tree.names() if n.name in known]
    if not walk.temperature_factors:
        return walk, term
    factor, absolute = walk.temperature_factors[0][0], Walk(formula, known, values, absolute=True)
    if found := _whatever_the_zero(absolute, term, factor):
        return absolute, found
    per_degree = any(unit.zero is None and {"°C", "°F"} & set(unit.names) for unit in units)
    per_kelvin = any(dict(unit.powers).get("K", 0) < 0 for unit in units)
    uses = {use for one, use in walk.temperature_factors if not (one.empirical or one.bare)}
    is_ratio = {"factor", "divisor"} <= uses
    is_power = all(use == "law" and not one.empirical for one, use in walk.temperature_factors)  # (T/100)^4 too
    is_law = is_power or bool(term.entered & {"mol", "kmol"}) or (uses == {"power"} and per_kelvin)
    if not (is_ratio or is_law) and (per_degree or _adds_numbers(formula.tree, term)):
        return walk, term
    names = (node.name for one, _ in walk.temperature_factors for node in one.node.names())
    name = listed(dict.fromkeys(names)) or "a temperature"
    if is_law or ((is_ratio or uses - {"law"} == {"power"}) and not term.bare):
        absolute = Walk(formula, known, values, absolute=True)
        absolute.warnings.append(f"{formula.name} takes {name} in kelvins. Give a difference in Δ{factor.unit}.")
        return absolute, absolute.term(formula.tree)
    cure = f"For the absolute temperature give it in K; for a difference, in Δ{factor.unit}."
    if term.wants_si and (per_kelvin or not term.bare):
        raise walk.refusal(factor.node, f"as a factor, {name} in {factor.unit} may be meant in two ways. {cure}")
    walk.warnings.append(f"{formula.name} counts {name} from 0 {factor.unit}. {cure}")
    return walk, term


def _whatever_the_zero(absolute: Walk, term: Term, factor: Term) -> Term | None:
    """Warm all inputs alike: a weighted mean then warms with them, and c·T₁ − c·T₂ stays as it is."""
    if term.empirical:
        return None
    found = absolute.term(absolute.formula.tree)
    warmer = {
        name: value + WARMING / known.unit.size if (known := absolute.known[name]).zeros == 1 else value
        for name, value in absolute.values.items()
    }
    before, after = absolute.value(found), Walk(absolute.formula, absolute.known, warmer).value(found)
    if found.unit.dimension == KELVIN and math.isclose((after - before) * found.unit.size, WARMING):
        mean = replace(found.converted(KELVIN), zeros=1.0, bare=(), counts=(), factors=()).converted(factor.unit)
        return replace(mean, typed=factor.unit)
    is_unmoved = math.isclose(after, before) and not term.bare and len(absolute.temperature_factors) > 1
    return replace(found, zeros=0.0) if is_unmoved and before else None


def _adds_numbers(tree: Node, term: Term) -> bool:
    """As an empirical formula does: 1 + 0.00366*t, or t/(237.3 + t)."""
    parts = [part for node in tree.walk() if node.operation in ("+", "-") for part in node.arguments]
    return any(part.operation == "number" or (part.operation == "name" and term.empirical) for part in parts)
