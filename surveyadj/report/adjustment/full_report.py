"""The full report of an adjustment: the verdict first, and then all that it rests on."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

import numpy as np

from surveyadj.adjustment.result.estimates import Estimate
from surveyadj.adjustment.result.records import Covariance
from surveyadj.adjustment.result.result import Result
from surveyadj.common.phrases import counted, listed
from surveyadj.document.blocks import Block, Column, Document, Facts, Figure, Heading, Paragraph, Table
from surveyadj.model.project import Project
from surveyadj.model.units import Measure
from surveyadj.report.adjustment import tables
from surveyadj.report.adjustment.assumptions import setting_blocks
from surveyadj.report.adjustment.checks import MOST_CHECKED, checked_by_default, standing_checks
from surveyadj.report.adjustment.figures.line import line_chart
from surveyadj.report.adjustment.figures.plan_chart import network_figures
from surveyadj.report.adjustment.figures.residuals import available_quantities, budget_chart, residual_chart
from surveyadj.report.adjustment.grid import GRID_TABLES, grid_blocks
from surveyadj.report.adjustment.summary import estimate_blocks
from surveyadj.report.adjustment.tables import result_count
from surveyadj.report.adjustment.verdict import summary_facts, verdict
from surveyadj.report.notation import Notation, percent
from surveyadj.version import VERSION

LARGEST_MATRIX_SHOWN = 15
MOST_POINT_BUDGETS = 8
MOST_BUDGET_CHARTS = 4
MOST_SOURCE_COLUMNS = 6
LEAST_FOR_HISTOGRAM, LARGEST_IN_HISTOGRAM = 30, 20.0
MOST_SPANS = 2000
LAST_PART = "Warnings and what was left out"
RESIDUAL_CAPTIONS = {
    "lengths": "The residuals of lengths.",
    "angles": "The residuals of angles.",
    "w": "The test value w of each observation.",
}


def adjustment_report(
    result: Result, derived: Sequence[Estimate] = (), extra: Sequence[Block] = (), *, project: Project | None = None
) -> Document:
    """`extra` follows the residuals. `project` supplies the title, description and tools, if they have changed."""
    project, notation = project or result.project, Notation(result.project.settings.units)
    estimates = [*result.segments, *result.parameters, *derived]
    blocks = [
        *_verdict(result, notation),
        *([Paragraph(project.description.strip())] if project.description.strip() else []),
        *setting_blocks(result, notation),
        Heading("Plot"),
        *_plot(result),
        *map(_with_key, estimate_blocks(result, estimates, notation)),
        Heading("Chainages" if project.settings.is_line else "Coordinates"),
        _with_key(tables.points_table(result, notation)),
        *map(_with_key, grid_blocks(result, notation, *GRID_TABLES)),
        *_residuals(result, notation),
        *map(_with_key, [*standing_checks(result, notation), *extra]),
        *_budgets(result, estimates, notation),
        *_matrices(result, notation),
        *_left_out(result),
    ]
    if "workbench" in project.sections:
        from surveyadj.report.workbench.items import workbench_blocks

        blocks += workbench_blocks(project, result)
    sort, now = "Plan of a survey" if project.settings.planning else "Adjustment report", datetime.now()
    footer = f"{sort}, made by surveyadj {VERSION} on {now:%Y-%m-%d at %H:%M}"
    return Document(project.title or sort, blocks, f"{sort}, {now:%Y-%m-%d}" if project.title else "", footer)


def _with_key(block: Block) -> Block:
    """Paper has no tooltips, so a table's caption explains its columns."""
    if not isinstance(block, Table):
        return block
    titles: dict[str, list[str]] = {}
    for column in block.columns:
        if column.help:
            titles.setdefault(column.help, []).append(column.title)
    key = [f"{', '.join(names)}: {help}" for help, names in titles.items()]
    return replace(block, caption="\n".join(filter(None, [block.caption, *key])))


def _weakest_points(result: Result) -> np.ndarray:
    """The adjusted points, from the largest sum of variances down."""
    variances = np.nansum(result._sigmas**2, axis=1)
    return np.argsort(-variances, kind="stable")[: np.count_nonzero(variances)]


def _verdict(result: Result, notation: Notation) -> list[Block]:
    blocks: list[Block] = [*verdict(result, spelled_out=True)]
    if result.warnings:
        blocks.append(Paragraph(f"{counted(len(result.warnings), 'warning')}: see “{LAST_PART}”.", "warning"))
    rows, names = list(summary_facts(result).rows), result.project.points.name
    level = percent(result.project.settings.confidence)
    for label, sizes in (
        (f"Largest {level} semi-axis", result._ellipses[:, 0] * result._coverage(2)),
        ("Largest σ of a height", result._sigmas[:, 2]),
    ):
        if (sizes > 0).any():
            point = int(np.nanargmax(sizes))
            size = notation.fitted(Measure.LENGTH, sizes).quantity(sizes[point], Measure.SMALL_LENGTH)
            rows.append((label, f"{size}, at {names[point]}"))
    files = dict.fromkeys([*result.project.observations.file.tolist(), *result.project.points.file.tolist()])
    rows += [("Read from", listed(filter(None, files)))] if any(files) else []
    return [*blocks, Facts(rows)]


def _plot(result: Result) -> Sequence[Block]:
    project = result.project
    if not project.settings.is_line:
        return network_figures(result) or [Paragraph("The points have no plan coordinates to draw.", "note")]
    if len(project.observations) > MOST_SPANS:
        return [Paragraph(f"A line of over {MOST_SPANS:,} observations is not drawn.", "note")]
    return [Figure(line_chart(project, result), "The points along the line, and the spans that were measured.")]


def _residuals(result: Result, notation: Notation) -> list[Block]:
    blocks: list[Block] = [Heading("Observations" if result.project.settings.planning else "Residuals")]
    quantities = available_quantities(result) if result.summary.dof else []
    for quantity in quantities:
        blocks.append(Figure(residual_chart(result, quantity, "observation"), RESIDUAL_CAPTIONS[quantity]))
    w = np.abs(result.observations.w[np.isfinite(result.observations.w)])
    # Beside a gross blunder, all other values would fall into one bar.
    if len(w) >= LEAST_FOR_HISTOGRAM and w.max() <= LARGEST_IN_HISTOGRAM:
        caption = "If the stated precisions are right, the test values are normal with a σ of 1."
        blocks.append(Figure(residual_chart(result, "w", "histogram"), caption))
    blocks.append(_with_key(tables.observations_table(result, notation)))
    if not checked_by_default(result):
        text = f"With over {MOST_CHECKED:,} observations, misclosures and other checks are made only on request."
        blocks.append(Paragraph(text, "note"))
    return blocks


def _budgets(result: Result, estimates: list[Estimate], notation: Notation) -> list[Block]:
    blocks: list[Block] = [Heading("Budgets: where each variance comes from")]
    weakest = [] if result.project.settings.is_line else _weakest_points(result).tolist()
    names = result.project.points.name[sorted(weakest[:MOST_POINT_BUDGETS])].tolist() if weakest else []
    asked = {estimate.label for estimate in estimates}
    coordinates = result._estimates([f for f in result._functions.coordinates(names) if f.label not in asked])
    if not estimates and not coordinates:
        return []
    if len(weakest) > MOST_POINT_BUDGETS:
        blocks.append(Paragraph(f"Of {len(weakest):,} adjusted points, these {len(names)} have the largest σ.", "note"))
    budgeted = [*estimates, *coordinates]
    # While each source can have a column, that says more than the sorts of error do.
    few = len({source for estimate in budgeted for source in estimate.budget}) <= MOST_SOURCE_COLUMNS
    table = tables.budget_table([replace(e, budget_by_group=e.budget) for e in budgeted] if few else budgeted, notation)
    largest = Column("Largest share", [tables.largest_share(estimate) for estimate in budgeted])
    blocks.append(replace(table, columns=[*table.columns, largest]))
    weakest_coordinate = sorted(coordinates, key=lambda estimate: -estimate.sigma)[:1]
    charted = [e for e in (*estimates, *weakest_coordinate) if sum(v > 0 for _, v in tables.budget_shares(e)) > 1]
    for estimate in charted[:MOST_BUDGET_CHARTS]:
        measure = tables.estimate_measure(estimate).small
        sigma = tables.fitted_to(notation, [estimate]).quantity(estimate.sigma, measure)
        blocks.append(Figure(budget_chart(estimate), f"The budget of {estimate.label}, with σ(Δ) = {sigma}."))
    return blocks


def _matrices(result: Result, notation: Notation) -> list[Block]:
    def shown(title: str, name: str, covariance: Covariance | None) -> list[Block]:
        if covariance is None:
            text = f"{title}, has over {LARGEST_MATRIX_SHOWN} rows, so it is not printed. Export the table “{name}”."
            return [Paragraph(text, "note")]
        return [Heading(title, 2), tables.matrix_table(covariance, notation)] if covariance.labels else []

    few_observations = result.summary.observations <= LARGEST_MATRIX_SHOWN
    few_results = result_count(result) <= LARGEST_MATRIX_SHOWN
    return [
        Heading("Covariance matrices"),
        *shown(
            "D(ΔX), of the observations",
            "observation-covariance",
            result.observation_covariance() if few_observations else None,
        ),
        *shown("D(ΔY), of the results", "covariance", result.covariance() if few_results else None),
    ]


def _left_out(result: Result) -> list[Block]:
    observations = result.project.observations
    warnings = Table([Column("Warning", result.warnings)]) if result.warnings else Paragraph("There are no warnings.")
    blocks: list[Block] = [Heading(LAST_PART), warnings]
    if not len(rows := np.flatnonzero(~result.observations.used)):
        return [*blocks, Paragraph("Every observation was used.")]
    reasons = {row: omission.problem.message for omission in result._solved.omissions for row in omission.rows}
    columns = [
        Column("Row", rows + 1, decimals=0),
        Column("Observation", [observations.describe(row) for row in rows.tolist()]),
        Column(
            "Reason", [reasons.get(row, "") if observations.active[row] else "switched off" for row in rows.tolist()]
        ),
    ]
    columns += [Column("Note", observations.note[rows])] if any(observations.note[rows]) else []
    return [*blocks, Heading("Observations not used", 2), Table(columns, table="observations", rows=rows)]
