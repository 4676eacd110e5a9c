"""The procedures: distances unknown, distances known, and the simplified test."""

from collections.abc import Iterator
from contextlib import suppress
from types import MappingProxyType

import numpy as np

from surveyadj.calibration.distance_meter.job.job import Job, named, option_problem
from surveyadj.calibration.distance_meter.job.options import UNKNOWN
from surveyadj.calibration.distance_meter.reduction.lines import Reduction, reduce
from surveyadj.calibration.distance_meter.reduction.pillars import lay_out
from surveyadj.calibration.distance_meter.solution import significance as tests
from surveyadj.calibration.distance_meter.solution.budget import make_budget
from surveyadj.calibration.distance_meter.solution.cyclic import select_terms, terms_of
from surveyadj.calibration.distance_meter.solution.fitting import Fit, fit_unknown, line_sigmas
from surveyadj.calibration.distance_meter.solution.result import CalibrationResult
from surveyadj.calibration.distance_meter.solution.significance import Check
from surveyadj.common.errors import InputError, Problem, UnsolvableError
from surveyadj.common.phrases import counted, listed

LARGE_ZERO_POINT, LARGE_SCALE, LARGE_S = 0.01, 100e-6, 0.02
WRONG_LINE, WRONG_LINE_RATIO = 0.5, 0.005
SIMPLIFIED_LINES, SIMPLIFIED_REPEATS, SIMPLIFIED_FACTOR = 4, 3, 2.5


def calibrate(job: Job) -> CalibrationResult:
    """Raises InputError for bad input, and UnsolvableError if the lines do not determine a result."""
    return evaluate(reduce(job))


def evaluate(reduction: Reduction) -> CalibrationResult:
    if reduction.job.procedure in UNKNOWN:
        return _unknown_distances(reduction)
    lines = reduction.lines
    message = "{} measures {:.4f} m and is known as {:.4f} m. Check the pillars' names and the units, or switch it off."
    if (wrong := np.abs(lines.known - lines.reduced) > WRONG_LINE + WRONG_LINE_RATIO * lines.known).any():
        raise InputError(
            reduction.problem(n, message.format(lines.labels[n], lines.reduced[n], lines.known[n]))
            for n in np.flatnonzero(wrong)
        )
    return (_known_distances if reduction.job.procedure == "baseline" else _simplified)(reduction)


def _unknown_distances(reduction: Reduction) -> CalibrationResult:
    lines, warnings = reduction.lines, list(reduction.warnings)
    chainages, doubtful = lay_out(lines.start, lines.end, lines.reduced, list(reduction.pillars.index))
    if reduction.job.procedure == "tripods" and len(chainages) != 3:
        raise InputError(
            f"The three-tripod check needs three points, and the readings name {len(chainages)}: "
            f"{listed(chainages)}. Correct the names, or use the full test."
        )
    fit = fit_unknown(lines, chainages, line_sigmas(reduction))
    if doubtful:
        message = f"The distances allow more than one order of the pillars; {listed(chainages, 20)} was taken."
        warnings.append(Problem(f"{message} If that is wrong, list the pillars in their order, or add a line."))
    (zero_point,) = terms_of(fit, reduction.options["significance"])
    checks = (*_iso_checks(reduction, fit), *_weight_checks(reduction, fit))
    warnings += _warnings(reduction, fit)
    budget = make_budget(reduction, fit, warnings)
    return CalibrationResult(
        zero_point=zero_point, s=fit.s, dof=fit.dof, variance_factor=fit.variance_factor, tests=checks,
        distances=MappingProxyType(dict(zip(chainages, [0.0, *fit.values[:-1].tolist()], strict=True))),
        _reduction=reduction, _problems=tuple(warnings), _fit=fit, _budget=budget,
        _remarks=("The scale cannot be found from unknown distances, and is not tested.",),
    )  # fmt: skip


def _iso_checks(reduction: Reduction, fit: Fit) -> Iterator[Check]:
    options, level = reduction.options, reduction.options["significance"]
    if bool(options["other_s"]) != bool(options["other_dof"]):
        lacking = "other_dof" if options["other_s"] else "other_s"
        raise InputError(option_problem(lacking, f"test b needs both {named('other_s')} and {named('other_dof')}."))
    specified = (options["spec_constant"] or 0.0) + (options["spec_ratio"] or 0.0) * reduction.lines.reduced.mean()
    if fit.s is not None and reduction.job.procedure == "iso":
        if stated := options["test_sigma"] or float(specified):
            yield tests.check_a(fit.s, fit.dof, stated, level)
        if options["other_s"]:
            yield tests.check_b(fit.s, fit.dof, options["other_s"], options["other_dof"], level)
    if (sigma := fit.sigma(-1)) is not None:
        yield tests.check_c(float(fit.values[-1]), sigma, fit.dof, options["nominal_zero_point"], level)


def _weight_checks(reduction: Reduction, fit: Fit) -> Iterator[Check]:
    if fit.variance_factor is not None:
        yield tests.check_weights(fit.variance_factor, fit.dof, reduction.options["significance"])


def _warnings(reduction: Reduction, fit: Fit) -> Iterator[Problem]:
    for line in sorted(np.flatnonzero(fit.suspect), key=lambda n: -abs(fit.standardised[n])):
        yield reduction.problem(
            line,
            f"line {reduction.lines.labels[line]} is suspect: its residual of {1e3 * fit.residuals[line]:+.2f} mm is "
            f"{abs(fit.standardised[line]):.1f} times its σ. It is kept: check it, and switch it off if it is wrong.",
        )
    if fit.covariance is None:
        yield Problem(
            "No line is redundant, so nothing checks the result and it has no uncertainty. Measure the lines in "
            f"both directions, or give {named('sigma_c')}."
        )
    if (fit.s or 0.0) > LARGE_S:
        yield Problem(
            f"The lines scatter by {1e3 * (fit.s or 0):.0f} mm, far more than a distance meter does. Look for a "
            "misnamed pillar, a mistyped reading, or slope distances without heights."
        )
    elif abs(fit.corrections[0]) > LARGE_ZERO_POINT:
        yield Problem(
            f"A zero-point correction of {1e3 * fit.corrections[0]:+.1f} mm is unusually large. Check that the "
            "right prism constant was applied, and only once."
        )
    elif fit.terms > 1 and abs(fit.corrections[1]) > LARGE_SCALE:
        yield Problem(
            f"A scale correction of {1e6 * fit.corrections[1]:+.0f} ppm is unusually large. Check the weather, its "
            "units, and that it was applied only once."
        )


def _certified_distances(reduction: Reduction) -> MappingProxyType[str, float]:
    """From the first pillar; empty if the known lines do not make one row of pillars."""
    lines, pillars, found = reduction.lines, reduction.pillars, {}
    if pillars.rows.has("certified"):
        chainage = pillars.rows["certified"] - np.nanmin(pillars.rows["certified"])
        found = {name: float(chainage[row]) for name, row in pillars.index.items() if chainage[row] >= 0}
    elif all(lines.start):
        with suppress(UnsolvableError):
            chainages, doubtful = lay_out(lines.start, lines.end, lines.known, list(pillars.index))
            found = {} if doubtful and len(set(lines.start)) > 1 else chainages
    return MappingProxyType(dict(sorted(found.items(), key=lambda item: item[1])))


def _baseline_warnings(reduction: Reduction) -> Iterator[Problem]:
    baseline, date = reduction.job.baseline, reduction.options["date"]
    height = baseline.reference_height if baseline else None
    if baseline and height is not None and abs(height - (reduction.reference_height or 0.0)) > 0.01:
        message = f"The distances of {baseline.name} hold at a height of {height:.3f} m, and the readings do not."
        yield Problem(f"{message} Give that as {named('reference_height')}.")
    if baseline and baseline.due and date and date > baseline.due:
        yield Problem(f"The baseline {baseline.name} was due for a new measurement on {baseline.due}, before {date}.")


def _known_distances(reduction: Reduction) -> CalibrationResult:
    options = reduction.options
    selection = select_terms(reduction.lines, line_sigmas(reduction), options["unit_length"], options["significance"])
    fit = selection.fit
    zero_point, scale, *cyclic = terms_of(fit, options["significance"])
    warnings = [*reduction.warnings, *_baseline_warnings(reduction), *_warnings(reduction, fit)]
    warnings += [Problem(selection.obstacle)] if selection.obstacle else []
    budget = make_budget(reduction, fit, warnings)
    return CalibrationResult(
        zero_point=zero_point, scale=scale, cyclic=tuple(cyclic), s=fit.s, dof=fit.dof,
        variance_factor=fit.variance_factor, distances=_certified_distances(reduction),
        tests=tuple(_weight_checks(reduction, fit)), _reduction=reduction, _problems=tuple(warnings), _fit=fit,
        _budget=budget, _dropped=selection.dropped, _remarks=selection.remarks,
    )  # fmt: skip


def _simplified(reduction: Reduction) -> CalibrationResult:
    lines, options = reduction.lines, reduction.options
    if not (limit := options["permitted"] or SIMPLIFIED_FACTOR * (options["other_s"] or 0.0)):
        message = f"the simplified test needs a limit. Give {named('permitted')}, or {named('other_s')}."
        raise InputError(option_problem("permitted", message))
    differences, warnings = lines.known - lines.reduced, [*reduction.warnings, *_baseline_warnings(reduction)]
    if len(lines) < SIMPLIFIED_LINES or lines.count.min() < SIMPLIFIED_REPEATS:
        found = f"{counted(len(lines), 'distance')}, with as few as {counted(int(lines.count.min()), 'reading')}"
        warnings.append(Problem(f"The simplified test takes four distances, each read three times; here are {found}."))
    if len(lines) >= SIMPLIFIED_LINES and ((differences > 1e-9).all() or (differences < -1e-9).all()):
        message = "All differences have the same sign, which suggests a systematic error."
        warnings.append(Problem(f"{message} Check the zero point on three tripods."))
    checks = tuple(
        Check(label, "the difference is within the limit", abs(difference), None, limit)
        for label, difference in zip(lines.labels, differences.tolist(), strict=True)
    )
    return CalibrationResult(
        distances=_certified_distances(reduction), tests=checks, _reduction=reduction, _problems=tuple(warnings)
    )
