"""A list of formulas, each naming an output, and their values and Taylor series."""

import difflib
import math
import re
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, UnsolvableError
from surveyadj.uncertainty.formulas.expression import CONSTANTS, NAME, Node, Source, parse_expression
from surveyadj.uncertainty.formulas.operations import FUNCTIONS, OPERATIONS, Series

MOST_FORMULAS = 50
_OUTPUT = re.compile(rf"\s*({NAME.pattern})\s*(?:\[([^\[\]]*)\]\s*)?")


@dataclass(frozen=True, slots=True)
class Formula:
    """`unit` is what stood in square brackets after the name."""

    name: str
    unit: str
    tree: Node
    source: Source

    @property
    def text(self) -> str:
        return self.source.text.strip()


def parse_formulas(lines: str | Iterable[str]) -> tuple[Formula, ...]:
    """One formula to a line, as `A = x*y`. A lone expression is called F, and # starts a comment."""
    texts = [line.partition("#")[0] for line in (lines if isinstance(lines, str) else "\n".join(lines)).split("\n")]
    rows = [row for row, text in enumerate(texts) if text.strip()]
    if not rows:
        raise InputError("There is no formula. Type one such as A = x*y.")
    if len(rows) > MOST_FORMULAS:
        raise InputError(f"There are {len(rows):,} formulas, and the limit is {MOST_FORMULAS}. Split them.")
    formulas: dict[str, Formula] = {}
    for row in rows:
        source = Source(texts[row].rstrip(), f"Formula {row + 1}" if len(rows) > 1 else "Formula", row)
        left, equals, _ = source.text.partition("=")
        output = _OUTPUT.fullmatch(left if equals else "F" if len(rows) == 1 else "")
        if output is None:
            raise InputError(source.problem(0, "a formula starts with its output's name, as in A = … or A [m²] = …"))
        if output[1] in formulas:
            raise InputError(source.problem(output.start(1), f"{output[1]} is defined twice. Rename one."))
        tree = parse_expression(source, len(left) + 1 if equals else 0)
        formulas[output[1]] = Formula(output[1], (output[2] or "").strip(), tree, source)
    return tuple(formulas.values())


def needed_inputs(formulas: Collection[Formula]) -> list[str]:
    """The names that the formulas use but do not define, in order of appearance."""
    known = {formula.name for formula in formulas} | CONSTANTS.keys() | FUNCTIONS.keys()
    return list(dict.fromkeys(n.name for formula in formulas for n in formula.tree.names() if n.name not in known))


def require_names(formulas: Collection[Formula], inputs: Collection[str]) -> None:
    known, problems, outputs = {*inputs, *CONSTANTS}, {}, {formula.name for formula in formulas}
    for formula in formulas:
        if formula.name in inputs:
            problems[formula.name] = formula.source.problem(0, f"{formula.name} is also an input. Rename one.")
        for node in (node for node in formula.tree.names() if node.name not in known):
            same_letters = [name for name in inputs if name.casefold() == node.name.casefold()]
            if node.name in outputs:
                cure = "Define it on an earlier line."
            elif node.name in FUNCTIONS:
                cure = f"As a function it needs brackets: {node.name}(x)."
            elif near := same_letters or difflib.get_close_matches(node.name, list(inputs), 1, 0.75):
                cure = f"Did you mean {near[0]}? If not, give it as an input."
            else:
                cure = "Give it as an input" + ("; Euler's number is exp(1)." if node.name == "e" else ".")
            problems.setdefault(node.name, formula.source.problem(node.position, f"{node.name} has no value. {cure}"))
        known.add(formula.name)
    if problems:
        raise InputError(problems.values())


def evaluate(node: Node, values: Mapping[str, Any], centre: Mapping[str, Any] | None = None) -> Any:
    """On numbers or arrays. The caller decides what numpy's warnings do.

    Where `values` are variations of those in `centre`, atan2 runs on from its value there and does not jump at ±π.
    """
    if node.operation == "number":
        return np.float64(node.number)
    if node.operation == "name":
        return values[node.name] if node.name in values else np.float64(CONSTANTS[node.name])
    found = OPERATIONS[node.operation].on_numbers(*(evaluate(argument, values, centre) for argument in node.arguments))
    if centre is not None and node.operation == "atan2":
        return found - math.tau * np.round((found - evaluate(node, centre)) / math.tau)
    return found


def evaluate_all(
    formulas: Iterable[Formula], inputs: Mapping[str, Any], centre: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The inputs and the outputs. What has no value is NaN or infinite."""
    values = dict(inputs)
    with np.errstate(all="ignore"):
        for formula in formulas:
            values[formula.name] = evaluate(formula.tree, values, centre)
    return values


def require_defined(tree: Node, source: Source, values: Mapping[str, float], where: str = "") -> None:
    """Names the innermost operation that has no finite value."""
    with np.errstate(all="ignore"):
        if np.isfinite(evaluate(tree, values)):
            return
        for argument in tree.arguments:
            require_defined(argument, source, values, where)
        numbers = [f"{evaluate(argument, values):.6g}" for argument in tree.arguments]
    called = tree.operation in FUNCTIONS
    shown = f"{tree.operation}({', '.join(numbers)})" if called else f" {tree.operation} ".join(numbers)
    raise UnsolvableError(source.problem(tree.position, f"{shown} has no finite value{where}. Check the numbers."))


def taylor_terms(
    formulas: Iterable[Formula], values: Mapping[str, float], directions: Floats, order: int
) -> dict[str, Floats]:
    """For each output, (d·∇)ᵐF / m! with a row for each m up to `order` and a column for each direction d.

    `directions` has a row for each of `values`.
    """
    known = {name: Series.line(values[name], row, order) for name, row in zip(values, directions, strict=True)}
    zero = Series.line(0.0, np.zeros(directions.shape[1]), order)

    def expand(node: Node) -> Series:
        if node.operation == "name" and node.name in known:
            return known[node.name]
        if not node.arguments:
            return zero.like(float(evaluate(node, {})))
        return OPERATIONS[node.operation].on_series(*map(expand, node.arguments))

    with np.errstate(all="ignore"):
        for formula in formulas:
            known[formula.name] = expand(formula.tree)
    return {name: series.terms for name, series in known.items() if name not in values}
