"""Whether two results agree, judged by their difference in units of its σ."""

import math
from dataclasses import dataclass
from typing import Any

from surveyadj.common.errors import UnsolvableError
from surveyadj.uncertainty.coverage import Coverage, tail_probability
from surveyadj.uncertainty.formulas.formulas import parse_formulas
from surveyadj.uncertainty.inputs import as_input
from surveyadj.uncertainty.propagation.first_order import propagate_parsed


@dataclass(frozen=True, slots=True)
class Comparison:
    """`values` and `sigmas` are those of the measured and the accepted result, with any offsets applied.

    `difference` is measured − accepted, and `z` that over its `sigma`. `probability` is the chance of so large a
    difference between results of one quantity if σ is known, and `student_probability` allows for its `dof`.
    `percent_difference` is (accepted − measured) / accepted × 100, and None if the accepted value is zero.
    """

    values: tuple[float, float]
    sigmas: tuple[float, float]
    correlation: float
    difference: float
    sigma: float
    dof: float
    z: float
    probability: float
    student_probability: float
    percent_difference: float | None
    coverage: Coverage
    agree: bool


def compare(
    measured: Any, accepted: Any, *, correlation: float = 0.0, k: float | None = None, probability: float | None = None
) -> Comparison:
    """Of two results whose numbers are in one unit."""
    both = {"measured": as_input(measured, "Measured"), "accepted": as_input(accepted, "Accepted")}
    stated = {("measured", "accepted"): correlation} if correlation else {}
    found = propagate_parsed(parse_formulas("d = measured - accepted"), both, stated, 2, k, probability)
    output, (first, second) = found.outputs["d"], both.values()
    if output.sigma <= 1e-12 * max(first.sigma, second.sigma):
        raise UnsolvableError(
            "The difference has no uncertainty to be judged by: both results are exact, or they share all of their "
            "error. Give at least one a σ of its own."
        )
    difference, reference = output.value + output.offset, second.value + second.offset
    z, product = difference / output.sigma, first.sigma * second.sigma
    return Comparison(
        values=(first.value + first.offset, reference),
        sigmas=(first.sigma, second.sigma),
        correlation=float(found.input_covariance[0, 1]) / product if product else 0.0,
        difference=difference,
        sigma=output.sigma,
        dof=output.dof,
        z=z,
        probability=tail_probability(abs(z)),
        student_probability=tail_probability(abs(z), output.dof),
        percent_difference=-100 * difference / reference if reference else None,
        coverage=output.coverage,
        agree=math.fabs(z) <= output.coverage.k,
    )
