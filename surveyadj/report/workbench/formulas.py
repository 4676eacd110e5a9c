"""The account of a propagation and its Monte Carlo check."""

import math
from collections.abc import Collection

import numpy as np

from surveyadj.common.phrases import listed
from surveyadj.document.blocks import Block, Column, Facts, Figure, Heading, Paragraph, Table
from surveyadj.document.charts.chart import Bars, Chart, Line, Mark, Rule
from surveyadj.report.budget_chart import share_chart
from surveyadj.report.workbench.wording import (
    Scale,
    chance,
    coverage_text,
    dof_text,
    figure,
    matrix_tables,
    normal_density,
    numbers,
    worded,
)
from surveyadj.uncertainty.propagation.first_order import NOTABLE_CHANGE, Output
from surveyadj.uncertainty.propagation.monte_carlo import MonteCarlo, Sampled
from surveyadj.uncertainty.units.compound import unit_scale
from surveyadj.uncertainty.workbench.formulas.input_rows import InputRow
from surveyadj.uncertainty.workbench.runs.formula import FormulaRun

MOST_CHARTED = 8
LONGEST_LABEL = 32


def formula_blocks(run: FormulaRun, full: bool) -> list[Block]:
    result, check = run.result, run.check
    scales = {name: Scale(shown.unit, shown.scale, run.digits) for name, shown in run.shown.items()}
    doubts = {name: found for name, found in check.outputs.items() if not found.adequate} if check else {}
    lines = [_headline(name, output, scales[name], doubts.get(name)) for name, output in result.outputs.items()]
    blocks: list[Block] = [Paragraph("\n".join(lines), "warning" if doubts else "good"), *_conversions(run)]
    for number, formula in enumerate(result._formulas):
        name, charted = formula.name, full and number < MOST_CHARTED
        output, scale = result.outputs[name], scales[name]
        blocks += [Heading(name, 2)] if len(scales) > 1 else []
        blocks.append(_facts(formula.text, output, scale, result.order))
        if check:
            blocks.append(_verdict(name, output, check, scale))
        if output.budget and output.sigma**2 > 0:
            blocks += _budget(run, name, scale, charted)
        if check:
            blocks += _sampled(name, output, check, scale, charted)
    if len(scales) > 1:
        sizes = np.array([scale.error_size for scale in scales.values()])
        what = "In the units of the outputs' σ." if any(scale.unit for scale in scales.values()) else ""
        with np.errstate(over="ignore"):
            covariance = result.covariance / np.outer(sizes, sizes)
        tables = matrix_tables(list(scales), covariance, result.correlation, "Covariance", what)
        blocks += [Heading("Covariance of the outputs", 2), *tables] if tables else []
    if run.rows:
        stated = "; ".join(f"ρ({first}, {second}) = {rho:.6g}" for (first, second), rho in run.correlations.items())
        blocks += [Heading("Inputs", 2), input_table(run.rows.values(), run.digits, stated)]
    return blocks


def _conversions(run: FormulaRun) -> list[Block]:
    sizes = {row.name: unit_scale(row.unit) * row.input.value / row.scale for row in run.rows.values()}
    converted = [f"{name} as {figure(size)}" for name, size in sizes.items() if unit_scale(run.rows[name].unit) != 1]
    bare = [name for name, shown in run.shown.items() if shown.converted and not shown.unit]
    texts = [f"The formulas work in metres, radians and ratios, and so take {listed(converted)}."] if converted else []
    texts += [f"With no unit after {listed(bare)}, lengths and angles there are metres and radians."] if bare else []
    texts += [
        f"{name} is shown without a unit, since {listed(shown.lacking)} may or may not have one. "
        f"To have it, write {name} [unit] = …."
        for name, shown in run.shown.items()
        if shown.lacking
    ]
    return [Paragraph(" ".join(texts), "note")] if texts else []


def _sigma_holds(output: Output, found: Sampled) -> bool:
    return not found.undefined and abs(found.sigma - output.sigma) <= NOTABLE_CHANGE * output.sigma


def _headline(name: str, output: Output, scale: Scale, doubt: Sampled | None) -> str:
    value = output.value + output.offset
    if not math.isfinite(output.sigma + value):
        return f"{name} = {scale.value(output.value)}  (first order gives no result)"
    remarks = ["offset included"] if output.offset else []
    if doubt and not _sigma_holds(output, doubt):
        remarks.append("to first order, which is not adequate: see the Monte Carlo check")
    else:
        remarks.append("± σ; for an interval, see the Monte Carlo check" if doubt else "± σ")
    return f"{name} = {scale.quoted(value, output.sigma)}  ({', '.join(remarks)})"


def _facts(text: str, output: Output, scale: Scale, order: int) -> Facts:
    rows = [("Formula", text), ("Value, F", scale.value(output.value, output.sigma, 1))]
    if output.offset or output.exact_offset:
        in_full = scale.error(output.exact_offset, sign=True)
        rows.append(
            (f"Offset ΔF to order {order} (systematic)", f"{scale.error(output.offset, sign=True)}; in full {in_full}")
        )
    rows.append(("Standard uncertainty σ (random)", scale.error(output.sigma)))
    if not math.isfinite(output.sigma + output.offset):
        return Facts(rows)
    if abs(output.second_order_sigma - output.sigma) > 1e-3 * output.sigma:
        rows.append(("σ with the next terms", scale.error(output.second_order_sigma)))
    if abs(output.mean_shifts[0]) > 0.01 * output.sigma:
        rows.append(("Shift of the mean by curvature", f"{scale.error(output.mean_shifts[0], 3, True)}, not applied"))
    title = "F + ΔF ± k·σ (expanded)" if output.offset else "F ± k·σ (expanded)"
    rows += [
        ("Effective degrees of freedom", dof_text(output.dof)),
        (title, scale.quoted(output.value + output.offset, output.expanded)),
        ("Coverage", coverage_text(output.coverage)),
    ]
    return Facts(rows)


def _budget(run: FormulaRun, name: str, scale: Scale, charted: bool) -> list[Block]:
    output = run.result.outputs[name]
    inputs = [given for given, slope in output.sensitivities.items() if slope]
    together = [part for part in output.budget if part not in inputs]
    shares = [100 * output.budget.get(part, math.nan) / output.sigma**2 for part in (*inputs, *together)]
    blank, scales = [math.nan] * len(together), [Scale(run.rows[n].unit, run.rows[n].scale) for n in inputs]
    slopes = [output.sensitivities[n] * s.error_size / scale.error_size for n, s in zip(inputs, scales, strict=True)]
    sigmas = [run.rows[n].input.sigma for n in inputs]
    contributions = [output.contributions[n] / scale.error_size for n in inputs]
    columns = [
        Column("Source", [*inputs, *together]),
        worded("σ", sigmas + blank, [s.error(x, 4) for s, x in zip(scales, sigmas, strict=True)] + [""] * len(blank)),
        worded(
            "Sensitivity", slopes + blank, [*map(_slope, slopes, [scale] * len(slopes), scales), *[""] * len(blank)]
        ),
        numbers("Contribution", contributions + blank, 4, scale.error_unit, "|∂F/∂x|·σ"),
        Column("Share", shares, unit="%", decimals=1, help="Of the variance. A correlation's may be negative."),
    ]
    blocks: list[Block] = [Table(columns)]
    if charted and len(output.budget) > 1:
        parts = sorted(output.budget.items(), key=lambda part: -part[1])
        labelled = [(p if len(p) <= LONGEST_LABEL else f"{p[: LONGEST_LABEL - 1]}…", share) for p, share in parts]
        blocks.append(Figure(share_chart(labelled), f"The budget of {name}."))
    return blocks


def _slope(slope: float, output: Scale, given: Scale) -> str:
    unit = f"{output.error_unit} per {given.error_unit}" if given.unit else output.error_unit
    return " ".join(f"{figure(slope) or 'undefined'} {'' if output.error_unit == given.error_unit else unit}".split())


def _interval(ends: tuple[float, float], scale: Scale, sigma: float) -> str:
    return " to ".join(scale.value(end, sigma, 1) for end in ends)


def _verdict_text(name: str, output: Output, check: MonteCarlo, scale: Scale) -> str:
    found = check.outputs[name]
    if found.undefined:
        return (
            f"First order is not adequate: {name} has no value in {found.undefined:,} of {check.draws:,} draws, so "
            "the inputs reach beyond where the formula holds. The Monte Carlo figures leave those draws out."
        )
    if found.adequate:
        return f"The Monte Carlo check confirms first order for {name}."
    width = min(found.sigma, found.interval[1] - found.interval[0])
    interval = f"{chance(check.probability)} of the draws lie from {_interval(found.interval, scale, width)}"
    shift = " The offset is to be added." if output.offset else ""
    if found.sigma > width:
        return (
            f"First order is not adequate for {name}, and a few wild draws make any σ meaningless: {interval}.{shift}"
        )
    if _sigma_holds(output, found):
        return f"First order is not adequate for the interval of {name}, although its σ holds: {interval}.{shift}"
    return (
        f"First order is not adequate for {name}. Quote the Monte Carlo result instead: "
        f"{scale.quoted(found.mean, found.sigma)}, and {interval}.{shift}"
    )


def _verdict(name: str, output: Output, check: MonteCarlo, scale: Scale) -> Paragraph:
    return Paragraph(_verdict_text(name, output, check, scale), "plain" if check.outputs[name].adequate else "warning")


def _sampled(name: str, output: Output, check: MonteCarlo, scale: Scale, charted: bool) -> list[Block]:
    found, share = check.outputs[name], chance(check.probability)
    if not math.isfinite(found.sigma):
        return []
    fine = min(found.sigma, found.interval[1] - found.interval[0])
    rows = [
        ("Monte Carlo", f"{check.draws:,} draws, seed {check.seed}; without offsets or degrees of freedom"),
        ("Mean; σ", f"{scale.value(found.mean, fine, 1)}; {scale.error(found.sigma, 3)}"),
        (f"{share} interval, equal tails", _interval(found.interval, scale, fine)),
        (f"{share} interval, shortest", _interval(found.shortest, scale, fine)),
        (f"{share} interval, first order", _interval(found.first_order, scale, fine)),
    ]
    if charted and np.isfinite(found.density).all():
        return [Facts(rows), Figure(_histogram(name, output, found, scale, share), f"The draws of {name}.")]
    return [Facts(rows)]


def _histogram(name: str, output: Output, found: Sampled, scale: Scale, share: str) -> Chart:
    base, label = scale.plotted(name, found.mean, float(np.ptp(found.edges)))
    edges, width = (found.edges - base) / scale.size, found.edges[1] - found.edges[0]
    heights = 100 * found.density * width
    marks: list[Mark] = [Bars((edges[1:] + edges[:-1]) / 2, heights, width / scale.size, label="draws")]
    if output.sigma > width / 4:
        x = output.value + output.sigma * np.linspace(-3.5, 3.5, 141)
        curve = 100 * width * normal_density(x, output.value, output.sigma)
        marks.append(Line((x - base) / scale.size, curve, colour="second", label="first order"))
    low, high = ((end - base) / scale.size for end in found.interval)
    marks += [Rule(low, True, colour="third", label=share), Rule(high, True, colour="third")]
    return Chart(marks, label, "Draws [%]")


def input_table(rows: Collection[InputRow], digits: int, caption: str = "") -> Table:
    cells = []
    for row in rows:
        scale, given = Scale(row.unit, row.scale, digits), row.input
        # A typed value is repeated in full, and a computed one rounded.
        value = scale.value(given.value, given.sigma if given._shared or row.readings else 0.0, 1)
        cells.append((value, scale.error(given.sigma, 4), scale.error(given.offset, sign=True), dof_text(given.dof)))
    columns = [Column("Name", [row.name for row in rows])]
    for title, texts in zip(("Value", "σ", "Offset", "dof"), zip(*cells, strict=True), strict=True):
        values = [getattr(row.input, "sigma" if title == "σ" else title.lower()) for row in rows]
        if title in ("Value", "σ") or any(0 < abs(value) < math.inf for value in values):
            columns.append(worded(title, values, texts))
    return Table([*columns, Column("From", [row.source for row in rows])], caption)
