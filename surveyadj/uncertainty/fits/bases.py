"""The columns of a fit. They are solved for in a well-conditioned form, and converted back exactly."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, UnsolvableError
from surveyadj.common.phrases import listed
from surveyadj.model.units import ANGLES
from surveyadj.uncertainty.double_double import Doubled
from surveyadj.uncertainty.formulas.expression import CONSTANTS, Node, Source, parse_expression
from surveyadj.uncertainty.formulas.formulas import evaluate, require_defined

MOST_COEFFICIENTS = 40
Variables = Mapping[str, Floats]


@dataclass(frozen=True, slots=True)
class Basis:
    """`columns` gives, at some values of the `variables`, a column for each working coefficient and the part of the
    model that has no coefficient. `conversion` turns working coefficients into those called `names`.
    """

    names: tuple[str, ...]
    variables: tuple[str, ...]
    columns: Callable[[Variables], tuple[list[Doubled], Any]]
    conversion: list[list[Fraction]]
    has_constant: bool


def polynomial_basis(x: Floats, degree: int, constant: bool) -> Basis:
    """Powers of t, which is x moved to the middle of its range and scaled by a power of two."""
    centre = float(x.min() + x.max()) / 2
    scale = math.ldexp(1.0, -math.frexp(float(x.max()) - centre)[1])
    count = degree + constant

    def columns(at: Variables) -> tuple[list[Doubled], Any]:
        typed = Doubled.as_typed(at["x"])
        t, powers = (typed - Doubled(centre)) * Doubled(scale), [Doubled(np.ones(len(at["x"]))) if constant else typed]
        while len(powers) < count:
            powers.append(powers[-1] * t)
        return powers, 0.0

    conversion = [
        [math.comb(j, i) * Fraction(scale) ** j * Fraction(-centre) ** max(j - i, 0) for j in range(count)]
        for i in range(count)
    ]
    return Basis(tuple(f"c{power}" for power in range(not constant, degree + 1)), ("x",), columns, conversion, constant)


@dataclass(frozen=True, slots=True)
class Model:
    """`left` is what was observed. Every name in `right` that is not a column is a coefficient."""

    source: Source
    left: Node
    right: Node
    coefficients: tuple[str, ...]
    variables: tuple[str, ...]

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*(n.name for n in self.left.names() if n.name not in CONSTANTS), *self.variables]))


def parse_model(text: str, columns: list[str]) -> Model:
    source, equals = Source(text, "Model"), text.find("=")
    if equals < 0:
        raise InputError(source.problem(0, "a model starts with what was observed, as in y = a + b*x."))
    left, right = parse_expression(source, 0, equals), parse_expression(source, equals + 1)
    for node in (node for side in (left, right) for node in side.walk() if node.operation == "number"):
        if node.name not in ("", *ANGLES, "arcmin"):
            raise InputError(source.problem(node.position, "columns enter a model as they stand. Leave this unit out."))
    strays = [node for node in left.names() if node.name not in (*columns, *CONSTANTS)]
    if strays or not any(node.name in columns for node in left.names()):
        message = f"the left side must be made of columns, which are {listed(columns)}."
        raise InputError(source.problem((strays or [left])[0].position, message))
    names = dict.fromkeys(node.name for node in right.names())
    coefficients = tuple(name for name in names if name not in (*columns, *CONSTANTS))
    if not 0 < len(coefficients) <= MOST_COEFFICIENTS:
        message = f"a model needs from 1 to {MOST_COEFFICIENTS} coefficients: names that are not columns."
        raise InputError(source.problem(equals + 1, message))
    model = Model(source, left, right, coefficients, tuple(name for name in names if name in columns))
    _require_linear(model, right, columns)
    return model


def _require_linear(model: Model, node: Node, columns: list[str]) -> list[str]:
    """Returns the coefficients under this node."""
    held = [_require_linear(model, argument, columns) for argument in node.arguments]
    names = [name for some in held for name in some]
    scaled = (node.operation == "*" and not all(held)) or (node.operation == "/" and not held[1])
    if names and not scaled and node.operation not in ("+", "-", "negate"):
        message = (
            f"the model is not linear in {listed(dict.fromkeys(names))}. Each term may have one coefficient, as a "
            f"factor. Every name but the columns ({', '.join(columns)}) is a coefficient."
        )
        raise InputError(model.source.problem(node.position, message))
    return [node.name] if node.operation == "name" and node.name in model.coefficients else names


def _factors(model: Model, node: Node, at: Variables) -> dict[str, Any]:
    """The factor of each coefficient, and under "" what is left."""
    if not any(found.name in model.coefficients for found in node.names()):
        return {"": evaluate(node, at)}
    if node.operation == "name":
        return {node.name: 1.0}
    first, *rest = (_factors(model, argument, at) for argument in node.arguments)
    if node.operation == "negate":
        return {name: -factor for name, factor in first.items()}
    if node.operation in ("+", "-"):
        sign = 1.0 if node.operation == "+" else -1.0
        return {name: first.get(name, 0.0) + sign * rest[0].get(name, 0.0) for name in first | rest[0]}
    if node.operation == "/":
        return {name: factor / rest[0][""] for name, factor in first.items()}
    plain, other = (first, rest[0]) if first.keys() == {""} else (rest[0], first)
    return {name: factor * plain[""] for name, factor in other.items()}


def _filled(model: Model, side: Node, at: Variables, count: int) -> dict[str, Floats]:
    with np.errstate(all="ignore"):
        found = {name: np.broadcast_to(factor, count) for name, factor in _factors(model, side, at).items()}
    for bad in np.flatnonzero(~(np.abs(list(found.values())) < 1e100).all(axis=0))[:1]:
        row = {name: float(values[bad]) for name, values in at.items()}
        where = f" where {listed(f'{name} = {value:.12g}' for name, value in row.items())}" if row else ""
        require_defined(side, model.source, row | dict.fromkeys(model.coefficients, 1.0), where)
        raise UnsolvableError(model.source.problem(side.position, f"the model is too large{where}. Rescale it."))
    return found


def observed(model: Model, table: Variables, count: int) -> Floats:
    return np.array(_filled(model, model.left, table, count)[""])


def model_basis(model: Model, table: Variables, count: int) -> Basis:
    """If one term is constant, the others are moved to their means."""
    names, found = model.coefficients, _filled(model, model.right, table, count)
    constant = next((name for name in names if found[name][0] and not np.ptp(found[name])), None)
    centres = {name: float(found[name].mean()) if constant not in (None, name) else 0.0 for name in names}
    conversion = [[Fraction(row == column) for column in names] for row in names]
    if constant is not None:
        size = float(found[constant][0])
        centres = {name: centre / size for name, centre in centres.items()}
        conversion[names.index(constant)] = [Fraction(name == constant) - Fraction(centres[name]) for name in names]

    def columns(at: Variables) -> tuple[list[Doubled], Any]:
        factors = _filled(model, model.right, at, len(next(iter(at.values()))) if at else 1)
        typed = {name: Doubled.as_typed(factors[name]) for name in names}
        base = Doubled(0.0) if constant is None else typed[constant]
        return [typed[name] - base * Doubled(centres[name]) for name in names], factors.get("", 0.0)

    return Basis(names, model.variables, columns, conversion, constant is not None)
