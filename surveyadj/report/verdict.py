"""What an adjustment's statistics say, in plain words."""

import numpy as np

from surveyadj.adjustment.result import Result
from surveyadj.phrases import counted
from surveyadj.report.document import Facts, Paragraph
from surveyadj.report.notation import percent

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
    return Paragraph(f"Global test failed. {size} Look for a blunder, or for σ that are too hopeful.", "bad")


def suspects(result: Result) -> Paragraph | None:
    residuals, observations = result.observations, result.project.observations
    if not residuals.suspect.any():
        return None
    worst, count = int(np.nanargmax(np.abs(residuals.w))), int(residuals.suspect.sum())
    return Paragraph(
        f"{counted(count, 'observation')} {'fails' if count == 1 else 'fail'} the w test "
        f"(limit {result.summary.w_limit:.2f}). The worst is {observations.describe(worst)} "
        f"({observations.place(worst)}), with w = {residuals.w[worst]:.1f}.",
        "bad",
    )


def verdict(result: Result) -> list[Paragraph]:
    found = [global_test(result), suspects(result)]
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
    scaled = summary.sigma0_ratio is not None and settings.sigma_used == "aposteriori"
    rows.append(("Stated σ", "a posteriori: scaled by the σ₀ ratio" if scaled else "a priori: from the precisions"))
    if switched_off := int((~result.project.observations.active).sum()):
        rows.append(("Switched off", counted(switched_off, "observation")))
    return Facts(rows)
