"""The law of propagation, D(ΔF) = J·V·Jᵀ, for formulas of named inputs."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, UnsolvableError
from surveyadj.common.phrases import listed
from surveyadj.uncertainty.coverage import Coverage, coverage
from surveyadj.uncertainty.formulas.formulas import Formula, evaluate_all, require_defined, require_names, taylor_terms
from surveyadj.uncertainty.inputs import LARGEST_NUMBER, Input, Loadings, as_input, correlation_of, effective_dof
from surveyadj.uncertainty.propagation.correlations import Correlations, Errors, joint_errors
from surveyadj.uncertainty.propagation.curvature import curvatures
from surveyadj.uncertainty.units.compound import conversion, parse_unit

HIGHEST_ORDER = 8
MOST_INPUTS = 100
NOTABLE_CHANGE = 0.05
MOST_CANCELLING = 10


@dataclass(frozen=True, slots=True)
class Output:
    """The result is value + offset ± expanded. Where the formula has no derivative, σ and what follows are NaN.

    `budget` sums to σ². `mean_shifts` is what curvature adds to the mean of random errors, to orders 2 and 4;
    unlike the offset, it is not applied. `unit` is that of all these numbers, where the inputs' units tell it.
    """

    value: float
    sigma: float
    offset: float
    exact_offset: float
    dof: float
    coverage: Coverage
    sensitivities: Mapping[str, float]
    contributions: Mapping[str, float]
    budget: Mapping[str, float]
    second_order_sigma: float
    mean_shifts: tuple[float, float]
    _loadings: Loadings = field(repr=False, compare=False)
    unit: str = ""

    @property
    def expanded(self) -> float:
        return self.coverage.k * self.sigma

    @property
    def _is_curved(self) -> bool:
        return abs(self.second_order_sigma - self.sigma) > NOTABLE_CHANGE * self.sigma + 1e-14 * abs(self.value)

    def to(self, unit: str) -> Input:
        """The value, σ and offset in another unit."""
        source, target = parse_unit(self.unit), parse_unit(unit)
        if source.dimension != target.dimension:
            raise InputError(f"The output is in {self.unit or 'no known unit'}, which cannot be converted to {unit}.")
        return self.as_input._converted(*conversion(source, target))

    @property
    def as_input(self) -> Input:
        if not self.sigma + abs(self.offset) < LARGEST_NUMBER:
            raise UnsolvableError("This output has no first-order σ, so it cannot be used as an input.")
        return Input._derived(self.value, self._loadings, self.offset)


@dataclass(frozen=True, slots=True)
class Propagation:
    """`covariance` is D(ΔF), in the order of `outputs`. `order` is that of their offsets."""

    outputs: Mapping[str, Output]
    inputs: Mapping[str, Input]
    covariance: Floats
    order: int
    warnings: tuple[str, ...]
    _formulas: tuple[Formula, ...] = field(repr=False)
    _errors: Errors = field(repr=False)

    @property
    def correlation(self) -> Floats:
        return correlation_of(self.covariance)

    @property
    def input_covariance(self) -> Floats:
        return self._errors.matrix @ self._errors.matrix.T


def propagate_parsed(
    parsed: tuple[Formula, ...], inputs: Mapping[str, Any], stated: Correlations, order: int, k: float | None,
    probability: float | None,
) -> Propagation:  # fmt: skip
    if order not in range(1, HIGHEST_ORDER + 1):
        raise InputError(f"The order is {order}. Give a whole number from 1 to {HIGHEST_ORDER}.")
    if len(inputs) > MOST_INPUTS:
        raise InputError(f"There are {len(inputs):,} inputs, and the limit is {MOST_INPUTS}. Combine some first.")
    given = {name: as_input(item, f"Input {name}") for name, item in inputs.items()}
    require_names(parsed, given)
    errors, values = joint_errors(given, stated), {name: float(item.value) for name, item in given.items()}
    found = evaluate_all(parsed, values)
    for formula in parsed:
        require_defined(formula.tree, formula.source, found)
    shifted = evaluate_all(parsed, {name: item.value + item.offset for name, item in given.items()}, found)
    offsets = taylor_terms(
        parsed, values, np.array([item.offset for item in given.values()]).reshape(-1, 1), int(order)
    )
    gradients = taylor_terms(parsed, values, np.eye(len(given), len(given) + 1), 1)
    jacobian = np.array([gradients[formula.name][1, :-1] for formula in parsed])
    sigmas, outputs = np.array([item.sigma for item in given.values()]), {}
    # An exact input contributes nothing, even where the formula has no derivative by it.
    acting = np.where(sigmas > 0, np.where(np.isfinite(jacobian), jacobian, np.nan), 0.0)
    with np.errstate(all="ignore"):
        slopes = acting @ errors.matrix
        for n, (formula, curved) in enumerate(zip(parsed, curvatures(parsed, values, errors, slopes), strict=True)):
            name, loadings = formula.name, errors.loadings(slopes[n])
            dof, sigma = effective_dof(loadings), math.hypot(*slopes[n])
            outputs[name] = Output(
                value=float(found[name]),
                sigma=sigma if math.isfinite(sigma * sigma) else math.nan,
                offset=float(offsets[name][1:].sum()),
                exact_offset=float(shifted[name] - found[name]),
                dof=dof,
                coverage=coverage(k, probability, dof),
                sensitivities=dict(zip(given, jacobian[n].tolist(), strict=True)),
                contributions=dict(zip(given, np.abs(acting[n] * sigmas).tolist(), strict=True)),
                budget=_budget(list(given), acting[n][:, None] * errors.matrix, errors, stated),
                second_order_sigma=curved.sigma,
                mean_shifts=curved.mean_shifts,
                _loadings=loadings,
            )
        covariance = slopes @ slopes.T
    warnings = (*errors.warnings, *_about_names(parsed, given), *_about_orders(outputs, order))
    return Propagation(outputs, given, covariance, order, warnings, parsed, errors)


def _budget(names: list[str], effects: Floats, errors: Errors, stated: Correlations) -> dict[str, float]:
    """Inputs of one family stand together where, like a fit's coefficients, they have huge shares that cancel."""
    effect, budget = dict(zip(names, effects, strict=True)), {}
    for family in errors.families:
        shares = {name: float(effect[name] @ effect[name]) for name in family if effect[name].any()}
        apart, together = sum(shares.values()), float((np.sum([effect[name] for name in shares], axis=0) ** 2).sum())
        if apart > MOST_CANCELLING * together:
            budget[f"{listed(shares)} together"] = together
            continue
        budget |= shares
        if abs(together - apart) > 1e-12 * apart:
            budget[f"correlation of {listed(shares)}"] = together - apart
    for (first, second), rho in stated.items():
        if rho and (share := 2 * float(effect[first] @ effect[second])):
            budget[f"correlation of {first} and {second}"] = share
    return budget


def _about_names(formulas: tuple[Formula, ...], inputs: Mapping[str, Input]) -> Iterator[str]:
    nodes = [node for formula in formulas for node in formula.tree.walk()]
    used = {node.name for node in nodes if node.operation == "name"}
    if unused := [name for name in inputs if name not in used]:
        yield f"No formula uses {listed(unused, last='or')}."
    if any(node.operation == "log" for node in nodes):
        yield "log is taken as the natural logarithm. Write ln or log10 to leave no doubt."


def _about_orders(outputs: Mapping[str, Output], order: int) -> Iterator[str]:
    for name, output in outputs.items():
        if math.isnan(output.sigma):
            yield f"{name} has no finite derivative at these values, so only a Monte Carlo check can give its σ."
        elif output._is_curved and output.sigma:
            change = 100 * (output.second_order_sigma / output.sigma - 1)
            yield f"First order is not adequate for {name}: the next terms change its σ by {change:+.0f} %."
        elif output._is_curved:
            yield f"First order is not adequate for {name}: it is flat at these values, so that its σ seems to be 0."
        missed = abs(output.exact_offset - output.offset)
        if not math.isfinite(missed):
            yield f"{name} has no finite value or no series once the offsets are applied. Check them."
        elif missed > max(NOTABLE_CHANGE * output.sigma, 1e-12 * abs(output.value), 1e-6 * abs(output.offset)):
            yield f"To order {order}, the offset of {name} is not near its full value. Consider a higher order."
