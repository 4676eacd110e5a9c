"""Keeping blunders out of an estimate of precisions, which would otherwise grow until they no longer stood out.

Rows that stand out from the median of their like are set aside, rather too readily. Once the σ are estimated without
them, those come back that pass a test in which the whole survey has a 5 % chance of a false alarm. Rows are
observations, and also shared errors: one set-up 40 mm off its mark is a blunder too, and no sign of poor centring.

Real errors have longer tails than the normal law, and to cut those off would make the σ too hopeful. So of the rows
that fail, those within 7 σ count after all, and are only named.
"""

import numpy as np
from scipy import special

from surveyadj.adjustment.adjust import adjust
from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.blunders import GROSS_W
from surveyadj.analysis.precisions.scoring import SET_ASIDE, Fit
from surveyadj.common.arrays import Bools, Floats
from surveyadj.common.errors import UnsolvableError
from surveyadj.common.progress import Progress

GROSS_LENGTH, GROSS_ANGLE, MOST_GROSS = 0.5, 0.005, 10
FALSE_ALARM, FALSE_SUSPICION = 0.05, 0.5
LONGEST_TAIL = 7.0
FEWEST_FOR_MEDIAN = 8
MEDIAN_TO_SIGMA = 1.4826
MOST_ONE_BY_ONE = 30
LARGEST_PART = 0.25


def without_gross_errors(result: Result, progress: Progress) -> tuple[Result, list[int]]:
    """They bend the geometry, so the survey is adjusted anew without each. Also returns their rows."""
    rows: list[int] = []
    while len(rows) < min(MOST_GROSS, result.summary.dof):
        w = np.abs(np.nan_to_num(result._rows.w))
        worst = int(w.argmax())
        limit = GROSS_ANGLE if result._network.angular[worst] else GROSS_LENGTH
        if w[worst] < GROSS_W or w[worst] * result._rows.test_sigma[worst] < limit:
            break
        row = int(result._network.rows[worst])
        try:
            result = adjust(result.project.switched_off([row]), progress=progress)
        except UnsolvableError:
            break
        rows.append(row)
    return result, rows


def conspicuous(fit: Fit, cleared: Bools, is_settled: bool) -> Bools:
    """More rows to set aside, by data snooping against each component's median. Those `cleared` are not tried again."""
    test, variance, updates = fit.weights.weigh(fit.misclosure), fit.test_variance, list[Floats]()
    found, limit = np.zeros(len(test), bool), -special.ndtri(FALSE_SUSPICION / 2 / max(_tests(fit), 40))
    room = int(LARGEST_PART * fit.result.summary.dof) - int(fit.aside.sum())
    while found.sum() < room:
        checked = (variance > 1e-6 * fit.weights.diagonal) & ~fit.aside & ~found
        w = np.where(checked, np.abs(test) / np.sqrt(np.where(checked, variance, 1.0)), 0.0)
        scales = _scales(fit, w, checked)
        w = np.where(~cleared & (w > limit * (scales.clip(0.3, 1) if is_settled else scales.clip(0.1))), w, 0.0)
        if not w.any():
            break
        if len(updates) == MOST_ONE_BY_ONE:
            found[np.argsort(-w)[: min(np.count_nonzero(w), room - len(updates))]] = True
            break
        found[worst := int(w.argmax())] = True
        column = _column(fit, worst) - sum(earlier * earlier[worst] for earlier in updates)
        updates.append(column / np.sqrt(column[worst]))
        test, variance = test - column * test[worst] / column[worst], variance - updates[-1] ** 2
    return found


def _tests(fit: Fit) -> int:
    return int(np.count_nonzero(fit.test_variance))


def _column(fit: Fit, row: int) -> Floats:
    """Of M = P − PÃ·Q·ÃᵀP."""
    weighted = fit.weights.weigh(np.arange(len(fit.sigma)) == row)
    return np.asarray(weighted - fit.weights.weigh(fit.design @ fit.system.factor.solve(fit.design.T @ weighted)))


def _members(fit: Fit) -> list[np.ndarray]:
    return np.split(fit.first_shares.indices, fit.first_shares.indptr[1:-1])


def _scales(fit: Fit, w: Floats, checked: Bools) -> Floats:
    """For each row, the usual size of w among its like."""
    scales = np.full(len(w), MEDIAN_TO_SIGMA * np.median(w[checked]) if checked.any() else 1.0)
    for rows in _members(fit):
        if len(own := w[rows[checked[rows]]]) >= FEWEST_FOR_MEDIAN:
            scales[rows] = MEDIAN_TO_SIGMA * np.median(own)
    return scales


def harmless(fit: Fit, within: float) -> Bools:
    """The rows set aside that agree with what the others predict: by Student's t, or `within` so many σ."""
    variance = np.where(fit.aside & (fit.test_variance > 0), fit.test_variance, np.nan)
    spread = 1 / variance - SET_ASIDE * fit.sigma**2
    w = np.abs(fit.weights.weigh(fit.misclosure)) / variance / np.sqrt(spread)
    freedom = np.full(len(w), float(max(fit.result.summary.dof - fit.aside.sum(), 1)))
    for rows, draws in zip(_members(fit), fit.draws, strict=True):
        if draws >= FEWEST_FOR_MEDIAN / 2:
            freedom[rows] = draws
    rows, passing = np.flatnonzero(fit.aside), np.zeros(len(w), bool)
    limits = -special.stdtrit(freedom[rows], FALSE_ALARM / 2 / max(_tests(fit), 1))
    passing[rows] = ~(w[rows] > np.maximum(limits, within))
    # Rows that only check each other pass while all are aside, so they come back one at a time.
    alone = passing & (spread < SET_ASIDE / 100 * fit.sigma**2)
    return alone if alone.any() else passing & (np.cumsum(passing) == 1)
