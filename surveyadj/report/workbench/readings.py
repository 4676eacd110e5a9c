"""The account of a set of readings."""

import numpy as np

from surveyadj.common.phrases import counted
from surveyadj.document.blocks import Block, Column, Facts, Figure, Heading, Paragraph, Table
from surveyadj.report.workbench.fits import MOST_LISTED, as_typed, listing_note, residual_chart
from surveyadj.report.workbench.readings_charts import histogram, run_chart, scatter_chart
from surveyadj.report.workbench.wording import Scale, coverage_text, matrix_tables
from surveyadj.uncertainty.readings.pairs import Multiples, Pairs
from surveyadj.uncertainty.readings.series import Statistics
from surveyadj.uncertainty.workbench.runs.readings import ReadingsRun

MOST_CHARTED = 6
SMALL_MEAN = 5


def readings_blocks(run: ReadingsRun, full: bool) -> list[Block]:
    if run.multiples:
        return _multiples(run, run.multiples, full)
    scales = {name: Scale(variable.unit, digits=run.digits) for name, variable in run.variables.items()}
    means = [f"{name} = {scales[name].quoted(found.mean, found.sigma)}" for name, found in run.series.items()]
    blocks: list[Block] = [Paragraph("\n".join(f"{mean}  (mean ± σ of the mean)" for mean in means), "good")]
    if run.pairs:
        blocks += _pairs(run, run.pairs, full)
    for number, (name, found) in enumerate(run.series.items()):
        blocks += [Heading(name, 2)] if len(run.series) > 1 else []
        blocks += [_facts(found, scales[name]), Paragraph(f"{coverage_text(found.coverage)}.", "note")]
        if full and number < MOST_CHARTED:
            blocks.append(Figure(run_chart(name, found, scales[name], run.rows[name]), "The readings in their order."))
            blocks.append(Figure(histogram(name, found, scales[name]), "How often each value was read."))
    return blocks + (_listing(run) if full else [])


def _facts(found: Statistics, scale: Scale) -> Facts:
    k, mean = found.coverage.k, found.mean
    rows = [
        ("Readings, n", f"{found.n:,}"),
        ("Resolution; spread", f"{scale.error(found.resolution)}; {scale.error(found.spread)}"),
        ("Mean", scale.value(mean, found.std_of_mean, 1)),
        ("s about the mean (divisor n − 1)", scale.error(found.std)),
        ("RMS deviation (divisor n)", scale.error(found.rms)),
        ("σ of the mean, s/√n", scale.error(found.std_of_mean)),
    ]
    if found.nominal is not None:
        rows += [
            ("Nominal value", scale.value(found.nominal)),
            ("s about the nominal (divisor n)", scale.error(found.std_from_nominal or 0.0)),
            ("Systematic error (accuracy)", f"{scale.error(found.systematic_error or 0.0, sign=True)}, mean − nominal"),
        ]
    rows.append(("Random error (repeatability, precision)", f"{scale.error(found.random_error)}, {k:.3g}·s"))
    for count in sorted({1, min(SMALL_MEAN, found.n), found.n}):
        title = "Range of one reading" if count == 1 else f"Range of a mean of {count:,}"
        reach = found.range_of_mean(count)
        ends = " to ".join(scale.value(mean + side * reach, reach) for side in (-1, 1))
        rows.append((title, f"±{scale.error(reach)}: {ends}"))
    if found.shared_sigma:
        rows.append(("Mean ± random σ ± shared σ", scale.quoted(mean, found.std_of_mean, found.shared_sigma)))
        rows.append(("Both in quadrature", scale.error(found.sigma)))
    return Facts(rows)


def _pairs(run: ReadingsRun, pairs: Pairs, full: bool) -> list[Block]:
    blocks: list[Block] = []
    is_target = run.layout == "target"
    if is_target:
        scale = Scale(next(iter(run.variables.values())).unit)
        offset = "give the target as the nominal values" if pairs.accuracy is None else scale.error(pairs.accuracy)
        rows = [
            ("Accuracy: from the target to the mean", offset),
            ("Precision: √(sx² + sy²)", scale.error(pairs.precision)),
        ]
        blocks.append(Facts(rows))
    if full and len(pairs.series) == 2:
        caption = "The readings as points. The ellipse is the k·s contour of their scatter."
        blocks.append(Figure(scatter_chart(run, pairs, is_target), caption))
    what = "Of single readings, with the divisor n − 1. Divide by n for that of the means."
    return [*blocks, *matrix_tables(list(pairs.series), pairs.covariance, pairs.correlation, "Covariance", what)]


def _multiples(run: ReadingsRun, found: Multiples, full: bool) -> list[Block]:
    multiple, reading = run.variables.values()
    scale, rows = Scale(reading.unit, digits=run.digits), run.rows[reading.name]
    own = float(found.fit.coefficient_std[0])
    facts = [
        ("Model", f"{reading.name} = {multiple.name} · y, from {counted(len(rows), 'reading')}"),
        ("y = Σa·x / Σa²", scale.value(found.value, own, 1)),
        ("s of one reading", f"{scale.error(found.std)}, with {counted(found.dof, 'degree')} of freedom"),
        ("σ of y, s/√Σa²", scale.error(own)),
        ("y ± k·σ", scale.quoted(found.value, found.coverage.k * found.sigma)),
    ]
    if found.shared_sigma:
        facts.append(("y ± random σ ± shared σ", scale.quoted(found.value, own, found.shared_sigma)))
    blocks: list[Block] = [
        Paragraph(f"y = {scale.quoted(found.value, found.sigma)}  (± σ)", "good"),
        Facts(facts),
        Paragraph(f"{coverage_text(found.coverage)}.", "note"),
    ]
    if full:
        chart = residual_chart(found.fit, multiple.values[rows], multiple.heading, scale, rows)
        blocks += [Figure(chart, "Residuals: a·y − reading."), *_listing(run)]
    return blocks


def _listing(run: ReadingsRun) -> list[Block]:
    rows = np.unique(np.concatenate(list(run.rows.values())))
    shown = rows[:MOST_LISTED]
    columns = [Column("Row", shown + 1, decimals=0)]
    columns += [as_typed(variable, shown) for variable in run.variables.values()]
    return [Heading("Readings", 2), Table(columns, listing_note(len(rows)), table="data", rows=shown)]
