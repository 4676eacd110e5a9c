"""The short account of an adjustment, as the command line prints it."""

from collections.abc import Sequence

from surveyadj.adjustment.result.estimates import Estimate
from surveyadj.adjustment.result.result import Result
from surveyadj.document.blocks import Block, Document, Facts, Heading, Paragraph
from surveyadj.report.adjustment import tables
from surveyadj.report.adjustment.grid import grid_blocks, grid_facts
from surveyadj.report.adjustment.verdict import summary_facts, verdict
from surveyadj.report.notation import Notation

MOST_COMPARED = 20_000


def estimate_blocks(result: Result, estimates: Sequence[Estimate], notation: Notation) -> list[Block]:
    """The other methods' claims need two more solutions, so large networks go without."""
    if not estimates:
        return []
    claims = result.claims(estimates) if result.summary.observations <= MOST_COMPARED else None
    blocks: list[Block] = [Heading("Results"), tables.estimates_table(estimates, claims, notation)]
    if not result.project.settings.planning:
        blocks += [Paragraph(tables.parameter_sentence(parameter, notation)) for parameter in result.parameters]
    return blocks


def summary_document(
    result: Result, derived: Sequence[Estimate] = (), extra: Sequence[Block] = (), geographic: bool = False
) -> Document:
    project, notation = result.project, Notation(result.project.settings.units)
    blocks: list[Block] = [*verdict(result), Facts([*summary_facts(result).rows, *grid_facts(result, notation)])]
    if estimates := [*result.segments, *result.parameters, *derived]:
        blocks += estimate_blocks(result, estimates, notation)
        blocks += [Heading("Budgets: where each variance comes from"), tables.budget_table(estimates, notation)]
    blocks += [Heading("Chainages" if project.settings.is_line else "Points"), tables.points_table(result, notation)]
    blocks += grid_blocks(result, notation, "factors", *["geographic"] * geographic)
    blocks += [Heading("Observations"), tables.observations_table(result, notation, brief=True), *extra]
    return Document(project.title or "Adjustment", blocks)
