"""The tables of a calibration's result."""

import numpy as np

from surveyadj.calibration.distance_meter.solution.budget import CERTIFIED, SENSORS, stored_covariance
from surveyadj.calibration.distance_meter.solution.fitting import OUTLIER_SIGNIFICANCE
from surveyadj.calibration.distance_meter.solution.result import CalibrationResult, Uncertainty
from surveyadj.calibration.distance_meter.solution.significance import Check, t_limit
from surveyadj.common.fixed_point import fixed
from surveyadj.common.phrases import listed
from surveyadj.document.blocks import Column, Table
from surveyadj.report.calibration.reductions import line_table
from surveyadj.report.calibration.wording import (
    PER_UNIT,
    TERM_TITLES,
    column,
    dof_text,
    places,
    signed,
    term_u95,
    texts,
    unit_of,
)
from surveyadj.report.notation import percent

MOST_BUDGET_COLUMNS = 8
ANSWERS = {True: "yes", False: "no", None: ""}


def terms_table(result: CalibrationResult, with_tests: bool = True) -> Table:
    terms, values, sigmas, expanded = result.terms, [], [], []
    for term, u95 in zip(terms, term_u95(result), strict=True):
        factor = PER_UNIT[unit_of(term.name)]
        decimals = places(factor * ((term.sigma if with_tests else u95) or 0.0))
        values.append(signed(factor * term.value, decimals))
        sigmas.append("" if term.sigma is None else fixed(factor * term.sigma, decimals))
        expanded.append("" if u95 is None else fixed(factor * u95, decimals))
    columns = [Column("Term", [TERM_TITLES[term.name] for term in terms]), texts("Value", values)]
    columns += [texts("σ of the fit", sigmas)] if with_tests else []
    columns += [texts("U95", expanded), Column("Unit", [unit_of(term.name) for term in terms])]
    caption = "U95 holds the whole budget."
    if result.scale:
        caption += " The terms are correlated, so their uncertainties do not add: take the U95 at a distance."
    if result._budget is None:
        return Table(columns[:2] + columns[-1:])
    if not with_tests:
        coverage = [fixed(result._term_uncertainty(n).coverage, 2) for n in range(len(terms))]
        return Table([*columns, texts("Coverage factor", coverage)], caption)
    level = result._reduction.options["significance"]
    columns.append(Column("t", [np.nan if term.t is None else term.t for term in terms], decimals=2))
    columns.append(Column("Significant", [ANSWERS[term.significant] for term in terms]))
    return Table(
        columns, f"{caption} A term is significant at {percent(level)} if |t| exceeds {t_limit(result.dof, level):.2f}."
    )


def correlation_table(result: CalibrationResult) -> Table:
    matrix, names = result._required_budget().covariance, [term.name for term in result.terms]
    sigma = np.sqrt(np.diag(matrix)).clip(1e-30)
    columns = [
        Column(name, values, decimals=3) for name, values in zip(names, matrix / np.outer(sigma, sigma), strict=True)
    ]
    scaled = [value * PER_UNIT[unit_of(name)] for name, value in zip(names, sigma, strict=True)]
    standard = [f"{fixed(value, places(value) + 1)} {unit_of(name)}" for name, value in zip(names, scaled, strict=True)]
    caption = "Standard uncertainties and correlations of the terms, with the whole budget: their covariance matrix."
    return Table([Column("Term", names), Column("u", scaled, show=standard.__getitem__), *columns], caption)


def stated_distances(result: CalibrationResult) -> list[float]:
    """Those asked for, or else the ends of the range and round numbers between them."""
    if asked := result._reduction.options["at"]:
        return list(asked)
    shortest, longest = result._range
    power = 10 ** np.floor(np.log10((longest - shortest) / 6))
    step = next(power * m for m in (1, 2, 5, 10) if (longest - shortest) / (power * m) <= 6.5)
    between = step * np.arange(np.ceil(shortest / step + 0.2), longest / step - 0.2)
    return [round(shortest, 1), *between.tolist(), round(longest, 1)]


def _expanded_columns(found: list[Uncertainty], decimals: int) -> list[Column]:
    return [
        column("U95", [one.u95 for one in found], decimals=decimals),
        Column("Coverage factor", [one.coverage for one in found], decimals=2),
        Column("Effective dof", [one.dof for one in found], show=lambda row: dof_text(found[row].dof)),
    ]


def _floor_remark(found: list[Uncertainty]) -> str:
    raised = any(one.u95 > one.sigma * one.coverage for one in found)
    return " Where the budget gives less, U95 is the laboratory's least." * raised


def corrections_table(result: CalibrationResult) -> Table:
    distances, (shortest, longest) = stated_distances(result), result._range
    found = [result.uncertainty(distance) for distance in distances]
    decimals, corrections = places(1e3 * max(one.u95 for one in found)), result._corrections(distances)
    columns = [
        Column("Distance", distances, unit="m", decimals=1 if np.allclose(distances, np.round(distances, 1), 0) else 3),
        texts("Correction", [signed(1e3 * value, decimals) for value in corrections], "mm"),
        *_expanded_columns(found, decimals),
    ]
    if (limits := result._limits(distances)) is not None:
        columns.append(column("Limit", limits, decimals=decimals))
    outside = np.array([not shortest - 0.1 <= distance <= longest + 0.1 for distance in distances])
    caption = "With the cyclic terms, which change within a unit length: use the formula between these rows." * bool(
        result.cyclic
    )
    if outside.any():
        columns.append(Column("Note", np.where(outside, "extrapolated", "").tolist()))
    return Table(columns, (caption + _floor_remark(found)).strip())


def budget_table(result: CalibrationResult) -> Table:
    sources = result._required_budget().sources
    if result.scale:
        found = {f"{at:g} m": result.uncertainty(at) for at in stated_distances(result)[:MOST_BUDGET_COLUMNS]}
    else:
        first, *_, last = result.distances
        found = {"Zero point": result.uncertainty(), f"Distance {first}–{last}": result._pillar_uncertainty(last)}
    names = [*(source.name for source in sources), "Combined"]
    dofs = [*(dof_text(source.dof) for source in sources), ""]
    columns = [column(title, np.sqrt([*one.budget.values(), one.sigma**2]), decimals=3) for title, one in found.items()]
    caption = (
        "Standard uncertainties. The scatter holds all that varies from line to line, such as pointing, centring "
        "and the air along the line."
    )
    if CERTIFIED in names:
        stored = stored_covariance(result._reduction) is not None and np.isnan(result._reduction.own_known).all()
        caption += " The known distances enter " + (
            "with the stored baseline's covariance." if stored else "with their U95 (k = 2), as fully correlated."
        )
    if result.scale and (absent := [name.lower() for name in (CERTIFIED, *SENSORS.values()) if name not in names]):
        caption += f" Not counted, since no uncertainty was given: {listed(absent)}."
    return Table([Column("Source", names), *columns, Column("dof", dofs, show=dofs.__getitem__)], caption)


def pillar_table(result: CalibrationResult) -> Table:
    distances = np.array(list(result.distances.values()))
    columns = [
        Column("Pillar", list(result.distances)),
        column("From the first", distances, "m", 5),
        column("Section", np.diff(distances, prepend=np.nan), "m", 5),
    ]
    caption = "In the order that the distances show."
    if result._budget:
        found = [result._pillar_uncertainty(name) for name in list(result.distances)[1:]]
        columns.append(column("U95", [np.nan, *(one.u95 for one in found)]))
        caption += _floor_remark(found)
    if not result._reduction.options["sigma_scale"]:
        caption += " They have the instrument's scale, whose error is not in the budget."
    return Table(columns, caption)


def _shown(check: Check, value: float) -> str:
    return f"{fixed(1e3 * value, 2)} mm" if check.unit else fixed(value, 2)


def tests_table(result: CalibrationResult) -> Table:
    checks = result.tests
    ranges = [
        f"≤ {_shown(c, c.high)}" if c.low is None else f"{_shown(c, c.low)} to {_shown(c, c.high)}" for c in checks
    ]
    columns = [
        Column("Test", [check.name for check in checks]),
        Column("Hypothesis", [check.hypothesis for check in checks]),
        Column("Found", [check.value for check in checks], show=lambda row: _shown(checks[row], checks[row].value)),
        Column("Accepted if", ranges),
        Column("Outcome", ["accepted" if check.accepted else "rejected" for check in checks]),
    ]
    caption = f"At a significance of {percent(result._reduction.options['significance'])}."
    return Table(columns, caption, flagged=np.array([not check.accepted for check in checks]))


def residual_table(result: CalibrationResult) -> Table:
    lines, fit = result.lines, result._fit
    columns = [column("Measured", lines.reduced, "m", 5, "The mean reading with all its reductions.")]
    if not np.isnan(lines.known).all():
        columns += [column("Known", lines.known, "m", 5), column("Known − measured", lines.known - lines.reduced)]
    if fit is None:
        within = np.array([check.accepted for check in result.tests])
        columns += [
            column("Limit", [c.high for c in result.tests]),
            Column("Within", [ANSWERS[w] for w in within.tolist()]),
        ]
        return line_table(result._reduction, columns, flagged=~within)
    columns += [] if fit.weights is None else [column("σ", fit.weights)]
    columns += [
        column("Residual", fit.residuals),
        Column("τ" if fit.weights is None else "w", fit.standardised, decimals=2),
    ]
    caption = "A residual is adjusted − observed."
    if fit.outlier_limit and fit.dof:
        caption += (
            f" A line is suspect if its standardised residual exceeds {fit.outlier_limit:.2f}, as one sound line in "
            f"{1 / OUTLIER_SIGNIFICANCE:.0f} does."
        )
    if fit.suspect.any():
        columns.append(Column("Note", np.where(fit.suspect, "suspect", "").tolist()))
    return line_table(result._reduction, columns, caption, fit.suspect)
