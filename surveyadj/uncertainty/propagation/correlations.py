"""The errors of a set of inputs as one matrix L with V = L·Lᵀ, after checking the stated correlations."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import listed
from surveyadj.uncertainty.distributions import NORMAL, Shape
from surveyadj.uncertainty.inputs import Input, Loadings, Origin, square_root

Correlations = Mapping[tuple[str, str], float]
ROUNDING = 1e-12


@dataclass(frozen=True, slots=True)
class Errors:
    """`matrix` has a row for each input, and a column for each independent error; `spans` gives each origin's.

    The inputs of one of the `families` come from one fit, adjustment or table of readings.
    """

    matrix: Floats
    spans: Mapping[Origin, slice]
    families: Sequence[Sequence[str]]
    warnings: tuple[str, ...]

    @property
    def shapes(self) -> list[Shape]:
        return [origin.shape for origin, span in self.spans.items() for _ in range(span.start, span.stop)]

    def loadings(self, row: Floats) -> Loadings:
        return {origin: row[span] for origin, span in self.spans.items()}


def _connected(names: Iterable[str], bonds: Iterable[Iterable[str]]) -> list[list[str]]:
    """The names in groups, such that each bond lies within one."""
    groups = [[name] for name in names]
    for bond in map(set, bonds):
        joined = [group for group in groups if bond.intersection(group)]
        for group in joined[1:]:
            joined[0] += group
            groups.remove(group)
    return groups


def _refusal(message: str, row: int) -> InputError:
    return InputError(Problem(message, table="correlations", row=row, column="correlation"))


def _check_pairs(inputs: Mapping[str, Input], correlations: Correlations) -> None:
    seen = set()
    for row, (pair, rho) in enumerate(correlations.items()):
        subject = f"The correlation of {pair[0]} and {pair[1]}"
        for name in pair:
            if name not in inputs:
                raise _refusal(f"{subject} names {name}, which is not an input. Check the name.", row)
            if inputs[name]._shared is not None:
                raise _refusal(f"{subject} cannot be stated: {name} brings its own covariance. Remove it.", row)
        if pair[0] == pair[1] or frozenset(pair) in seen:
            raise _refusal(f"{subject} is given twice, or names one input twice. Remove it.", row)
        if not -1 <= rho <= 1:
            raise _refusal(f"{subject} is {rho:g}. Give a number from −1 to 1.", row)
        seen.add(frozenset(pair))


def _matrix(names: Sequence[str], correlations: Correlations) -> Floats:
    rows = [[correlations.get((a, b), correlations.get((b, a), float(a == b))) for b in names] for a in names]
    return np.array(rows, float)


def _is_possible(names: Sequence[str], correlations: Correlations) -> bool:
    return len(names) < 3 or bool(np.linalg.eigvalsh(_matrix(names, correlations))[0] > -ROUNDING)


def _contradiction(names: list[str], correlations: Correlations) -> InputError:
    """Narrows the fault to inputs of which none can be spared, and gives the range left for one pair of them."""
    for name in list(names):
        if not _is_possible(fewer := [other for other in names if other != name], correlations):
            names = fewer
    pairs = [(a, b) for n, a in enumerate(names) for b in names[n + 1 :]]
    stated = [pair for pair in correlations if set(pair) <= set(names)]
    unstated = [pair for pair in pairs if pair not in stated and pair[::-1] not in stated]
    first, second = pair = (unstated or stated)[-1]
    matrix = _matrix([first, second, *(name for name in names if name not in pair)], correlations)
    explained = matrix[:2, 2:] @ np.linalg.pinv(matrix[2:, 2:]) @ matrix[2:, :2]
    reach = math.sqrt(max((1 - explained[0, 0]) * (1 - explained[1, 1]), 0.0))
    low, high = math.ceil((explained[0, 1] - reach) * 1e4 - 1e-6), math.floor((explained[0, 1] + reach) * 1e4 + 1e-6)
    room = f"lie between {low / 1e4:g} and {high / 1e4:g}" if low < high else f"be {explained[0, 1]:.12g}"
    others = listed(f"ρ({a}, {b}) = {correlations[a, b]:g}" for a, b in stated if (a, b) != pair)
    found = "it is not stated, which means 0" if unstated else f"it is {matrix[0, 1]:g}"
    return _refusal(
        f"The correlations of {listed(names)} are impossible: some sum of these inputs would have a negative variance. "
        f"With {others}, ρ({first}, {second}) must {room}, but {found}. Correct one of them.",
        list(correlations).index(stated[-1]),
    )


def joint_errors(inputs: Mapping[str, Input], correlations: Correlations) -> Errors:
    _check_pairs(inputs, correlations)
    loadings, warnings = {name: given._loadings for name, given in inputs.items()}, []
    origins = dict.fromkeys(origin for own in loadings.values() for origin in own)
    families = _connected(inputs, ([name for name in inputs if origin in loadings[name]] for origin in origins))
    for names in _connected(inputs, (pair for pair, rho in correlations.items() if rho)):
        if len(names) == 1:
            continue
        if not _is_possible(names, correlations):
            raise _contradiction(names, correlations)
        dofs = {inputs[name].dof for name in names}
        if len(dofs) > 1:
            warnings.append(
                f"{listed(names)} are correlated but differ in their degrees of freedom, for which no rule holds. "
                f"The fewest, {min(dofs):g}, are taken for them all."
            )
        if shaped := [name for name in names if inputs[name]._own.shape is not NORMAL]:
            warnings.append(f"Being correlated, {listed(shaped)} will be drawn as normal in a Monte Carlo check.")
        origin = Origin(min(dofs))
        for name, row in zip(names, square_root(_matrix(names, correlations)), strict=True):
            loadings[name] = {origin: inputs[name].sigma * row}
    sizes = {origin: len(factors) for own in loadings.values() for origin, factors in own.items() if factors.any()}
    ends = np.cumsum([0, *sizes.values()]).tolist()
    spans = {origin: slice(ends[n], ends[n + 1]) for n, origin in enumerate(sizes)}
    matrix = np.zeros((len(inputs), ends[-1]))
    for row, own in zip(matrix, loadings.values(), strict=True):
        for origin in own.keys() & spans.keys():
            row[spans[origin]] = own[origin]
    return Errors(matrix, spans, families, tuple(warnings))
