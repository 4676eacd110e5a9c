"""Numbers and sentences that the summary and the certificate share."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from surveyadj.calibration.distance_meter.solution.result import CalibrationResult
from surveyadj.common.fixed_point import fixed
from surveyadj.document.blocks import Column, Paragraph
from surveyadj.uncertainty.rounding import decimals_for

MOST_DECIMALS = 4
PER_UNIT = {"mm": 1e3, "ppm": 1e6, "m": 1.0}
TERM_TITLES = {
    "z": "Zero-point correction z",
    "k": "Scale correction k",
    "c1": "Cyclic c1, sin(2πS/U)",
    "c2": "Cyclic c2, cos(2πS/U)",
    "c3": "Cyclic c3, sin(4πS/U)",
    "c4": "Cyclic c4, cos(4πS/U)",
}
METHODS = {
    "iso": "Full test procedure after ISO 17123-4, on a line of unknown distances",
    "baseline": "Comparison with the known distances of a baseline",
    "simplified": "Simplified test procedure after ISO 17123-4, on known distances",
    "tripods": "Zero-point check on three tripods, after ISO 17123-4",
}
RULES = {
    "simple": "simple acceptance. The instrument passes if the size of its correction is within the limit at every "
    "distance of the range. The uncertainty is not taken into account.",
    "guarded": "a guard band of U95. The instrument passes if the size of its correction plus U95 is within the limit "
    "at every distance of the range, and fails if the size less U95 exceeds the limit anywhere. Otherwise the "
    "outcome is undecided.",
}


def unit_of(term: str) -> str:
    return "ppm" if term == "k" else "mm"


def places(uncertainty: float | None) -> int:
    """Enough for two digits of an uncertainty in its shown unit."""
    decimals = decimals_for(uncertainty or 0.0)
    return 2 if decimals is None else min(max(decimals, 0), MOST_DECIMALS)


def signed(value: float, decimals: int) -> str:
    text = fixed(value, decimals)
    return text if text.startswith("-") or not float(text) else f"+{text}"


def mm(value: float, decimals: int = 2) -> str:
    return f"{fixed(1e3 * value, decimals)} mm"


def column(title: str, values: ArrayLike, unit: str = "mm", decimals: int = 2, help: str = "") -> Column:
    return Column(title, np.array(values, float) * PER_UNIT[unit], unit=unit, decimals=decimals, help=help)


def texts(title: str, cells: Sequence[str], unit: str = "") -> Column:
    """Numbers that are rounded row by row."""
    return Column(title, [float(cell or "nan") for cell in cells], unit=unit, show=cells.__getitem__)


def dof_text(dof: float) -> str:
    return "∞" if dof > 9999 else str(math.floor(dof + 1e-6))


def formula(result: CalibrationResult) -> str:
    parts = ["z", "k·D", "c1·sin(2πS/U)", "c2·cos(2πS/U)", "c3·sin(4πS/U)", "c4·cos(4πS/U)"][: len(result.terms)]
    text = f"Corrections are added to the reading: true = D + {' + '.join(parts)}."
    if result.cyclic:
        text += f" S is the slope distance and U the unit length, {result._reduction.options['unit_length']:.10g} m."
    return f"{text} A positive correction means that the instrument reads short."


def headline(result: CalibrationResult) -> Paragraph:
    if not result.terms:
        beyond = [check.name for check in result.tests if not check.accepted]
        limit = mm(result.tests[0].high, 1)
        if beyond:
            return Paragraph(
                f"Fail: {len(beyond)} of {len(result.tests)} differences exceed the limit of {limit}.", "bad"
            )
        return Paragraph(f"Pass: all {len(result.tests)} differences are within the limit of {limit}.", "good")
    parts = []
    for term, u95 in list(zip(result.terms, term_u95(result), strict=True))[:2]:
        factor, title = PER_UNIT[unit_of(term.name)], TERM_TITLES[term.name].removesuffix(f" {term.name}")
        decimals = places(u95 and u95 * factor)
        spread = "" if u95 is None else f" ± {fixed(u95 * factor, decimals)}"
        parts.append(f"{title.lower()} {signed(term.value * factor, decimals)}{spread} {unit_of(term.name)}")
    text = ", ".join(parts).capitalize() + (" (U95)" if result._budget else "")
    orders = {0: "", 2: ", with first-order cyclic terms", 4: ", with first- and second-order cyclic terms"}
    return Paragraph(f"{text}{orders[len(result.cyclic)]}.")


def term_u95(result: CalibrationResult) -> list[float | None]:
    """Of each term alone, with the whole budget."""
    return [result._term_uncertainty(n).u95 if result._budget else None for n in range(len(result.terms))]


def verdict_paragraphs(result: CalibrationResult) -> list[Paragraph]:
    if (verdict := result.verdict) is None:
        return []
    options, (shortest, longest) = result._reduction.options, result._range
    limit = f"{1e3 * (options['spec_constant'] or 0):.6g} mm + {1e6 * (options['spec_ratio'] or 0):.6g} ppm"
    limit = f"{options['spec_factor']:g} times " * (options["spec_factor"] != 1) + f"the specification of {limit}"
    subject = "The correction" if result.scale else "The zero-point correction (the scale was not tested)"
    relation = {"pass": "is within", "fail": "exceeds", "undecided": "is too near to"}[verdict.outcome]
    text = (
        f"{verdict.outcome.capitalize()}. {subject} {relation} {limit}. It was judged from {shortest:.0f} m to "
        f"{longest:.0f} m, and fares worst at {verdict.distance:.1f} m: {signed(1e3 * verdict.correction, 2)} mm, "
        f"with a U95 of {mm(verdict.u95)}, against a limit of {mm(verdict.limit)}."
    )
    tone = {"pass": "good", "fail": "bad", "undecided": "warning"}[verdict.outcome]
    return [Paragraph(text, tone), Paragraph(f"Decision rule: {RULES[verdict.rule]}", "note")]
