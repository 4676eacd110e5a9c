"""What treating shared errors as shared changes, against adding them to each observation's own."""

from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.adjust import adjust
from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import Floats, Ints
from surveyadj.common.progress import Progress, silent


@dataclass(frozen=True, slots=True)
class SharingEffect:
    """For the points `rows`, by axis: shared − independent coordinates, and the σ of each. Ratios are σ₀'s."""

    rows: Ints
    shift: Floats
    sigma_independent: Floats
    sigma_shared: Floats
    ratio_independent: float | None
    ratio_shared: float | None


def sharing_effect(result: Result, *, progress: Progress = silent) -> SharingEffect:
    """Adjusts once more, the other way."""
    is_shared = result.project.settings.correlations == "all"
    other = adjust(result.project.replace(correlations="stated" if is_shared else "all"), progress=progress)
    independent, shared = (other, result) if is_shared else (result, other)
    rows = np.flatnonzero(((independent._sigmas > 0) & (shared._sigmas > 0)).any(axis=1))
    return SharingEffect(
        rows, (shared._xyz - independent._xyz)[rows], independent._sigmas[rows], shared._sigmas[rows],
        independent.summary.sigma0_ratio, shared.summary.sigma0_ratio,
    )  # fmt: skip
