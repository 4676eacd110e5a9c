"""The account of a fit."""

from contextlib import suppress

import numpy as np

from surveyadj.common.arrays import Floats, Ints
from surveyadj.common.errors import UnsolvableError
from surveyadj.common.phrases import counted
from surveyadj.document.blocks import Block, Column, Facts, Figure, Heading, Paragraph, Table
from surveyadj.document.charts.chart import Band, Chart, Line, Mark, Markers, Rule
from surveyadj.report.workbench.wording import Scale, chance, coverage_text, figure, matrix_tables, numbers, worded
from surveyadj.uncertainty.fits.fitting import Fit
from surveyadj.uncertainty.rounding import decimals_for
from surveyadj.uncertainty.workbench.runs.fit import FitRun
from surveyadj.uncertainty.workbench.tables.variables import Variable

MOST_LISTED = 1000
MOST_ERROR_BARS = 400
CURVE_POINTS = 301


def listing_note(count: int) -> str:
    return f"The first {MOST_LISTED:,} of {count:,} rows." if count > MOST_LISTED else ""


def as_typed(variable: Variable, rows: Ints) -> Column:
    return worded(variable.heading, variable.values[rows], [variable.cells[row] for row in rows.tolist()])


def fit_blocks(run: FitRun, full: bool) -> list[Block]:
    fit, scale = run.result, Scale(run.unit, digits=run.digits)
    stated = fit._sigmas is not None
    s = figure(fit.residual_std) if fit._weights is not None else scale.error(fit.residual_std)
    facts = [
        ("Rows; degrees of freedom", f"{len(run.rows):,}; {fit.dof:,}"),
        ("Weights", run.weighting),
        ("s, as a ratio to the stated σ" if stated else "s = √(Σpv²/(n − t))", s if fit.dof else "none"),
        ("D(ΔY) rests on", "the residuals: s²·(AᵀPA)⁻¹" if fit.scaled else "the stated σ: (AᵀPA)⁻¹"),
        ("R²" if fit._solution.basis.has_constant else "R², about zero", figure(fit.r_squared, 9) or "none"),
    ]
    blocks: list[Block] = [Paragraph(run.equation, "good"), _coefficients(run), Facts(facts)]
    if run.predictions:
        blocks += [Heading("Predictions", 2), _predictions(run, scale)]
    blocks.append(Paragraph(f"{coverage_text(fit.coverage)}.", "note"))
    if full:
        blocks += _figures(run, scale)
    if len(fit.names) > 1 and (tables := matrix_tables(fit.names, fit.covariance, fit.correlation, "D(ΔY)")):
        blocks += [Heading("Covariance of the coefficients", 2), *tables]
    return blocks + ([Heading("Residuals", 2), _listing(run, scale)] if full else [])


def _coefficients(run: FitRun) -> Table:
    fit, plain = run.result, Scale(digits=run.digits)
    values, sigmas = fit.coefficients, fit.coefficient_std
    roles = {"c0": "c0, intercept", "c1": "c1, slope"} if fit.names[-1] == "c1" and not run.item.text("model") else {}
    columns = [
        Column("Coefficient", [roles.get(name, name) for name in fit.names]),
        worded("Value ± σ", values, list(map(plain.quoted, values, sigmas))),
        worded("Value ± k·σ", values, list(map(plain.quoted, values, fit.coverage.k * sigmas))),
        numbers("Unrounded", values, 15, help="Calculate with these, since rounding errors do not cancel."),
    ]
    return Table(columns)


def _predictions(run: FitRun, scale: Scale) -> Table:
    found, k = run.predictions, run.result.coverage.k
    values = [one.value for one in found]
    columns = [numbers(v.heading, [one.at[key] for one in found], 12) for key, v in run.variables.items()]
    columns.append(worded(f"{run.observed} ± σ", values, [scale.quoted(one.value, one.sigma) for one in found]))
    columns.append(worded(f"{run.observed} ± k·σ", values, [scale.quoted(one.value, k * one.sigma) for one in found]))
    if found[0].reading_sigma is not None:
        single = [scale.quoted(one.value, k * (one.reading_sigma or 0.0)) for one in found]
        columns.append(worded("One new reading ± k·σ", values, single, "Adds the scatter s of a single reading."))
    return Table(columns, flagged=[one.extrapolated for one in found])


def _figures(run: FitRun, scale: Scale) -> list[Block]:
    fit, figures = run.result, list[Block]()
    if len(run.variables) == 1:
        ((key, variable),) = run.variables.items()
        x, label = variable.values[run.rows], variable.heading
        with suppress(UnsolvableError):  # a model such as 1/x may have no value between the points
            share = chance(fit.coverage.probability)
            caption = f"The band is the {share} interval of the curve at each place, if the model is right."
            figures.append(Figure(_curve_chart(run, key, x, scale), caption))
    else:
        x, label = fit.observed + fit.residuals, scale.axis(f"Fitted {run.observed}")
    caption = (
        f"Residuals, fitted − observed, with {counted(fit.dof, 'degree')} of freedom. A pattern means a poor model."
    )
    return [*figures, Figure(residual_chart(fit, x, label, scale, run.rows), caption)]


def _error_bars(fit: Fit) -> Floats | None:
    return fit._sigmas if len(fit.observed) <= MOST_ERROR_BARS else None


def _curve_chart(run: FitRun, key: str, x: Floats, scale: Scale) -> Chart:
    fit, asked = run.result, np.array([(one.at[key], one.value, one.sigma) for one in run.predictions]).reshape(-1, 3).T
    grid = np.linspace(min([x.min(), *asked[0]]), max([x.max(), *asked[0]]), CURVE_POINTS)
    curve, factors = fit._curve({key: grid})
    reach = fit.coverage.k * np.linalg.norm(factors, axis=1)
    marks: list[Mark] = [
        Markers(x, fit.observed, _error_bars(fit), rows=run.rows, label="observed"),
        Band(grid, curve - reach, curve + reach, colour="second", label=f"± {fit.coverage.k:.3g} σ"),
        Line(grid, curve, colour="second", label="fit"),
    ]
    if run.predictions:
        bars = fit.coverage.k * asked[2]
        marks.append(Markers(asked[0], asked[1], bars, symbol="triangle", colour="third", label="predicted"))
    return Chart(marks, run.variables[key].heading, scale.axis(run.observed), table="data")


def residual_chart(fit: Fit, x: Floats, label: str, scale: Scale, rows: Ints) -> Chart:
    marks: list[Mark] = [Rule(0.0, colour="muted"), Markers(x, fit.residuals, _error_bars(fit), rows=rows)]
    if fit._weights is None:
        marks += [Rule(fit.residual_std, colour="second", label="± s"), Rule(-fit.residual_std, colour="second")]
    return Chart(marks, label, scale.axis("Residual"), table="data")


def _listing(run: FitRun, scale: Scale) -> Table:
    fit, shown = run.result, slice(MOST_LISTED)
    rows, decimals = run.rows[shown], decimals_for(float(np.sqrt(np.mean(fit.residuals**2))), run.digits + 1)
    columns = [Column("Row", rows + 1, decimals=0)]
    columns += [as_typed(variable, rows) for variable in run.variables.values()]
    columns.append(numbers(scale.axis(run.observed), fit.observed[shown], 15))
    if (weights := fit._weights) is not None:
        sigmas = fit._sigmas
        columns.append(numbers("Weight", weights[shown]) if sigmas is None else numbers("σ", sigmas[shown]))
    for title, values in (("Fitted", (fit.observed + fit.residuals)[shown]), ("Residual", fit.residuals[shown])):
        plain = decimals is not None and 0 <= decimals < 12
        columns.append(Column(title, values, decimals=decimals) if plain else numbers(title, values, 12))
    return Table(columns, listing_note(len(run.rows)), table="data", rows=rows)
