"""The account of a comparison of two results."""

import math

import numpy as np

from surveyadj.document.blocks import Block, Facts, Figure, Paragraph
from surveyadj.document.charts.chart import Chart, Markers
from surveyadj.report.workbench.formulas import input_table
from surveyadj.report.workbench.wording import Scale, chance, coverage_text, dof_text, figure
from surveyadj.uncertainty.workbench.runs.formula import ComparisonRun


def comparison_blocks(run: ComparisonRun, full: bool) -> list[Block]:
    found, (first, second) = run.result, run.rows
    scale = Scale(first.unit, first.scale, run.digits)
    errors = Scale(scale.error_unit, scale.error_size, run.digits)
    verdict = (
        f"The results {'agree' if found.agree else 'disagree'}: they differ by {abs(found.z):.2f} σ, "
        f"and the limit is {found.coverage.k:.2f} σ."
    )
    rows = [
        (
            f"{first.name} − {second.name}",
            errors.quoted(found.difference, found.sigma),
        ),
        ("Difference in units of its σ", f"{found.z:+.3f}"),
        ("Chance of one so large, normal", chance(found.probability)),
    ]
    if math.isfinite(found.dof):
        rows.append(
            ("By Student's t", f"{chance(found.student_probability)}, with {dof_text(found.dof)} degrees of freedom")
        )
    if abs(found.correlation) > 1e-9:
        rows.append(("Correlation", figure(found.correlation, 4)))
    percent = "none, since the accepted value is 0"
    if found.percent_difference is not None:
        percent = f"{figure(found.percent_difference, 4)} %, (accepted − measured) / accepted"
    rows += [("Percent difference", percent), ("Limit", coverage_text(found.coverage))]
    blocks: list[Block] = [Paragraph(verdict, "good" if found.agree else "bad"), Facts(rows)]
    if full:
        caption = "The bars reach ± σ. Whether they overlap is no test: the difference's own σ is."
        blocks.append(Figure(_chart(run, scale), caption))
    return [*blocks, input_table(run.rows, run.digits)]


def _chart(run: ComparisonRun, scale: Scale) -> Chart:
    found = run.result
    base, label = scale.plotted("Value", found.values[1], abs(found.difference) + found.sigma)
    values, sigmas = (np.array(found.values) - base) / scale.size, np.array(found.sigmas) / scale.size
    marks = [
        Markers(values[[n]], np.array([-n], float), x_error=sigmas[[n]], colour=colour, symbol=symbol)
        for n, (colour, symbol) in enumerate((("main", "circle"), ("second", "square")))
    ]
    low, high = float((values - sigmas).min()), float((values + sigmas).max())
    reach = (low - 0.15 * (high - low), high + 0.15 * (high - low))
    ticks = [(-float(n), row.name) for n, row in enumerate(run.rows)]
    return Chart(marks, label, y_ticks=ticks, x_range=reach, y_range=(-1.8, 0.8))
