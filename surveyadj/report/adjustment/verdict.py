"""What an adjustment's statistics say, in plain words."""

import math

import numpy as np

from surveyadj.adjustment.preparing.likely_mistakes import GROSS_CAUSES
from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.reliability import beyond_tolerance, confidence_reach
from surveyadj.common.errors import Gravity
from surveyadj.common.phrases import counted, listed
from surveyadj.document.blocks import Facts, Paragraph
from surveyadj.model.units import Measure
from surveyadj.report.adjustment.setup_facts import centring_facts
from surveyadj.report.notation import Notation, percent

GROSS_RATIO = 100
WEIGHTS = {"full": "the whole D(ΔX)", "independent": "the readings' own σ; shared errors propagated afterwards"}


def global_test(result: Result) -> Paragraph:
    summary, settings = result.summary, result.project.settings
    freedom = counted(summary.dof, "degree") + " of freedom"
    if settings.planning:
        return Paragraph(f"Plan: nothing is measured yet, so these σ are predictions, with {freedom}.", "note")
    if summary.sigma0_ratio is None or summary.ratio_limits is None:
        return Paragraph(
            "No degrees of freedom: nothing checks the observations, so a blunder would go unseen. "
            "The σ rest on the stated precisions alone.",
            "warning",
        )
    low, high = summary.ratio_limits
    size = (
        f"The residuals are {summary.sigma0_ratio:.2f} times the size that the stated precisions predict; "
        f"with {freedom}, {low:.2f} to {high:.2f} is expected ({percent(settings.confidence)})."
    )
    if summary.global_test_passed:
        return Paragraph(f"Global test passed. {size}", "good")
    if summary.sigma0_ratio < low:
        return Paragraph(f"Global test failed on the low side. {size} The stated σ may be too cautious.", "warning")
    if summary.sigma0_ratio > GROSS_RATIO:
        return Paragraph(f"Global test failed. {size} Look for a gross error, {GROSS_CAUSES}.", "bad")
    return Paragraph(f"Global test failed. {size} Look for a blunder, or for σ that are too hopeful.", "bad")


def suspects(result: Result) -> Paragraph | None:
    residuals, observations = result.observations, result.project.observations
    if not residuals.suspect.any():
        return None
    worst, count = int(np.nanargmax(np.abs(residuals.w))), int(residuals.suspect.sum())
    text = (
        f"{counted(count, 'observation')} {'fails' if count == 1 else 'fail'} the w test "
        f"(limit {result.summary.w_limit:.2f}). The worst is {observations.describe(worst)} "
        f"({observations.place(worst)}), with w = {residuals.w[worst]:.1f}."
    )
    tested = int(np.isfinite(residuals.w).sum())
    by_chance = tested * result.project.settings.significance
    if by_chance < 1:
        return Paragraph(text, "bad")
    # As many failures, and as large a worst one, as sound observations would often give.
    usual = count <= by_chance + 3 * by_chance**0.5 and tested * math.erfc(abs(residuals.w[worst]) / 2**0.5) > 0.05
    return Paragraph(f"{text} Among so many, about {by_chance:,.0f} would fail by chance.", "note" if usual else "bad")


def tolerance(result: Result) -> Paragraph | None:
    settings = result.project.settings
    if settings.tolerance is None:
        return None
    reach, beyond, names = confidence_reach(result), beyond_tolerance(result), result.project.points.name
    notation = Notation(settings.units).fitted(Measure.LENGTH, reach)
    limit, worst = (notation.quantity(v, Measure.SMALL_LENGTH) for v in (settings.tolerance, np.nanmax(reach)))
    largest = f"The largest error at {percent(settings.confidence)} is {worst}, at {names[np.nanargmax(reach)]}."
    if beyond.any():
        return Paragraph(f"The tolerance of {limit} is exceeded at {listed(names[beyond])}. {largest}", "bad")
    return Paragraph(f"Every adjusted point meets the tolerance of {limit}. {largest}", "good")


def verdict(result: Result, spelled_out: bool = False) -> list[Paragraph]:
    """With the grave warnings `spelled_out`, for a reader who does not have the list of warnings beside it."""
    found = [global_test(result), suspects(result), tolerance(result)]
    if spelled_out:
        found += [Paragraph(str(one), "warning") for one in result._problems if one.gravity == Gravity.GRAVE]
    if left_out := int((result.project.observations.active & ~result.observations.used).sum()):
        found.append(Paragraph(f"{counted(left_out, 'observation')} had to be left out: see the warnings.", "warning"))
    return [paragraph for paragraph in found if paragraph]


def summary_facts(result: Result) -> Facts:
    summary, settings = result.summary, result.project.settings
    rows = [("Observations", f"{summary.observations:,}"), ("Unknowns", f"{summary.unknowns:,}")]
    if summary.datum_defect:
        rows.append(("Datum defect", str(summary.datum_defect)))
    rows.append(("Degrees of freedom", f"{summary.dof:,}"))
    if summary.sigma0_ratio is not None:
        rows.append(("σ₀ ratio", f"{summary.sigma0_ratio:.3f} (a posteriori / a priori)"))
    rows.append(("Weighted by", WEIGHTS[settings.weights]))
    scaled = result._is_scaled
    rows.append(("Stated σ", "a posteriori: scaled by the σ₀ ratio" if scaled else "a priori: from the precisions"))
    rows += centring_facts(result, with_names=False)
    for instrument in result.project.instruments:
        if instrument.calibration:
            rows.append((f"Calibration of {instrument.name}", instrument.calibration))
    if factors := settings.variance_factors:
        rows.append(("Variance factors", ", ".join(f"{group} {factor:.3g}" for group, factor in factors.items())))
    if switched_off := int((~result.project.observations.active).sum()):
        rows.append(("Switched off", counted(switched_off, "observation")))
    if result._unused:
        rows.append(("Given, but not used", "; ".join(result._unused)))
    return Facts(rows)
