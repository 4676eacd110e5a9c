"""Which cyclic terms a layout can determine, and which of those are significant."""

from dataclasses import dataclass

import numpy as np

from surveyadj.calibration.distance_meter.reduction.lines import Lines
from surveyadj.calibration.distance_meter.solution.fitting import Fit, fit_known, term_columns
from surveyadj.calibration.distance_meter.solution.significance import Term, t_limit, tested_term
from surveyadj.common.arrays import Floats

TERM_NAMES = ("z", "k", "c1", "c2", "c3", "c4")
ORDINALS = {1: "first", 2: "second"}
WIDEST_GAP = 1 / 3
SAME_PHASE = 0.02
MOST_INFLATION = 10.0
LEAST_DOF = 2


@dataclass(frozen=True, slots=True)
class Selection:
    """The fit that stands. `dropped` are the terms that were tried and found insignificant, as then estimated."""

    fit: Fit
    dropped: tuple[Term, ...] = ()
    remarks: tuple[str, ...] = ()
    obstacle: str = ""


def phases(lines: Lines, unit_length: float) -> Floats:
    """Where each slope distance falls within the unit length, from 0 to 1."""
    return lines.slope / unit_length % 1


def _gaps(phase: Floats) -> Floats:
    ordered = np.sort(phase)
    return np.diff(ordered, append=ordered[0] + 1)


def largest_gap(phase: Floats) -> float:
    return float(_gaps(phase).max())


def distinct_phases(phase: Floats) -> int:
    """Counted round the circle from the end of the widest gap."""
    after_gap = np.roll(np.sort(phase), -1)[_gaps(phase).argmax()]
    count, last = 0, -1.0
    for value in np.sort((phase - after_gap) % 1):
        if value > last + SAME_PHASE:
            count, last = count + 1, value
    return count


def _obstacle(lines: Lines, unit_length: float, order: int) -> str:
    """Why the terms up to this order cannot be determined; empty if they can."""
    phase, count = phases(lines, unit_length), 2 + 2 * order
    if (gap := largest_gap(phase)) > WIDEST_GAP:
        return f"the lines leave a gap of {100 * gap:.0f} % of the unit length, and at most a third may stay empty"
    if (distinct := distinct_phases(phase)) < count:
        return f"the lines fall on only {distinct} phases of the unit length, and {count} are needed"
    if len(lines) < count + LEAST_DOF:
        return f"there are {len(lines)} lines, and testing these terms needs {count + LEAST_DOF}"
    design = term_columns(count, unit_length, lines.slope)
    design[:, 1] = (design[:, 1] - design[:, 1].mean()) / design[:, 1].std()
    # Lines spread evenly over the phases give each cyclic term the variance 2σ²/n.
    _, singular, vectors = np.linalg.svd(design, full_matrices=False)
    inflation = ((vectors / singular.clip(1e-12)[:, None]) ** 2).sum(axis=0)[2:].max() * len(lines) / 2
    if inflation > MOST_INFLATION:
        return "at these lengths they can hardly be told from the zero point, the scale and each other"
    return ""


def terms_of(fit: Fit, significance: float) -> list[Term]:
    first = len(fit.values) - fit.terms
    return [
        tested_term(name, float(value), fit.sigma(first + number), fit.dof, significance)
        for number, (name, value) in enumerate(zip(TERM_NAMES, fit.corrections, strict=False))
    ]


def select_terms(lines: Lines, sigmas: Floats | None, unit_length: float | None, significance: float) -> Selection:
    """From the highest order that the layout allows, insignificant pairs are dropped and the rest is fitted again."""
    plain = fit_known(lines, sigmas)
    if not unit_length:
        return Selection(plain, remarks=("Cyclic terms were not looked for, since no unit length is given.",))
    orders, obstacle = 2, ""
    for order in (1, 2):
        if reason := _obstacle(lines, unit_length, order):
            which = "Cyclic terms" if order == 1 else "Second-order cyclic terms"
            orders, obstacle = order - 1, f"{which} are left out, because this layout cannot determine them: {reason}."
            break
    dropped: list[Term] = []
    remarks: list[str] = []
    for order in range(orders, 0, -1):
        fit = fit_known(lines, sigmas, order, unit_length)
        pair = terms_of(fit, significance)[-2:]
        if any(term.significant for term in pair):
            return Selection(fit, tuple(dropped), tuple(remarks), obstacle)
        dropped += pair
        remarks.append(
            f"The {ORDINALS[order]}-order cyclic terms are not significant (t = {pair[0].t or 0:.2f} and "
            f"{pair[1].t or 0:.2f}, limit {t_limit(fit.dof, significance):.2f}). They were dropped, and the rest "
            "fitted again."
        )
    return Selection(plain, tuple(dropped), tuple(remarks), obstacle)
