"""What first order leaves out: the next terms of the variance, and the shift of the mean."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.uncertainty.formulas.formulas import Formula, taylor_terms
from surveyadj.uncertainty.propagation.correlations import Errors

MOST_ERRORS = 100


@dataclass(frozen=True, slots=True)
class Curvature:
    """`mean_shifts` holds E[F(X)] − F(x) to order 2 and to order 4."""

    sigma: float = math.nan
    mean_shifts: tuple[float, float] = (math.nan, math.nan)


def curvatures(
    formulas: Sequence[Formula], values: Mapping[str, float], errors: Errors, slopes: Floats
) -> list[Curvature]:
    """`slopes` has, for each formula, its derivatives by the independent errors.

    In those errors, the variance gains ½·ΣF_ij² + ΣF_i·F_ijj (GUM 5.1.2). Mixed derivatives follow from the series
    along the sum and the difference of two directions.
    """
    count = errors.matrix.shape[1]
    if not 0 < count <= MOST_ERRORS:
        return [Curvature() if count else Curvature(0.0, (0.0, 0.0))] * len(formulas)
    axes, (first, second) = np.eye(count), np.triu_indices(count, 1)
    sigmas = np.linalg.norm(slopes, axis=1)
    steepest = np.nan_to_num(slopes) / np.where(sigmas > 0, sigmas, 1.0)[:, None]
    parts = [axes, axes[first] + axes[second], axes[first] - axes[second]]
    parts += [part for along in steepest for part in (along[None], along + axes, along - axes)]
    terms = taylor_terms(formulas, values, errors.matrix @ np.vstack(parts).T, 4)
    kurtoses, found = np.array([shape.kurtosis for shape in errors.shapes]), []
    for number, formula in enumerate(formulas):
        pieces = np.split(terms[formula.name], np.cumsum([len(part) for part in parts]), axis=1)
        (single, plus, minus), (along, ahead, behind) = pieces[:3], pieces[3 * number + 3 : 3 * number + 6]
        squares = 2 * (single[2] ** 2).sum() + ((plus[2] - minus[2]) ** 2).sum() / 4
        variance = sigmas[number] ** 2 + squares + sigmas[number] * (ahead[3] + behind[3] - 2 * along[3]).sum()
        shift = float(single[2].sum())
        fourth = kurtoses @ single[4] + (plus[4] + minus[4] - 2 * single[4, first] - 2 * single[4, second]).sum() / 2
        found.append(Curvature(math.sqrt(variance) if variance >= 0 else math.nan, (shift, shift + float(fourth))))
    return found
