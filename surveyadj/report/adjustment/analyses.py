"""The blunder search, the variance components and the simulation, as blocks of a report."""

from collections.abc import Sequence

import numpy as np

from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.blunders import MOST_SUSPECTS, Suspect
from surveyadj.analysis.simulation import Simulation
from surveyadj.analysis.variance_components import VarianceComponent
from surveyadj.common.phrases import counted, listed
from surveyadj.document.blocks import Block, Column, Paragraph, Table
from surveyadj.report.adjustment.tables import HELP, angular_rows
from surveyadj.report.notation import Notation, percent

METHOD_TITLES = {"snooping": "Data snooping", "huber": "Huber reweighting"}
MOST_DOUBTS = 3


def suspect_blocks(suspects: Sequence[Suspect], result: Result, notation: Notation) -> list[Block]:
    summary, observations = result.summary, result.project.observations
    if not suspects:
        unchecked = int((result.observations.used & np.isnan(result.observations.w)).sum())
        blind = f" Nothing checks {counted(unchecked, 'observation')}." if unchecked else ""
        return [Paragraph(f"No observation fails the w test (limit {summary.w_limit:.2f}).{blind}", "good")]
    rows = np.array([suspect.row for suspect in suspects])
    errors = np.array([suspect.error for suspect in suspects])
    table = Table(
        [
            Column("Row", rows + 1, decimals=0),
            Column("Suspect", [observations.describe(row) for row in rows]),
            Column("w", [suspect.w for suspect in suspects], decimals=1, help=HELP["w"]),
            notation.mixed("Error", errors, angular_rows(result)[rows], True, "Observed minus what the others give."),
            Column("Or else row", [listed((str(row + 1) for row in s.rivals), 5, "or") for s in suspects]),
        ],
        table="observations",
        rows=rows,
    )
    text = f"{counted(len(suspects), 'suspect')}, worst first. Nothing has been switched off."
    if len(suspects) == MOST_SUSPECTS:
        text += " The search stops at this number: check whether the stated σ are too hopeful."
    if (by_chance := summary.observations * result.project.settings.significance) >= 1:
        text += f" Among so many observations, about {by_chance:.0f} would fail by chance."
    doubts = [
        Paragraph(
            f"The {observations.describe(suspect.row)} (row {suspect.row + 1}) cannot be told apart from "
            f"{listed((f'{observations.describe(row)} (row {row + 1})' for row in suspect.rivals), 4)}: "
            "any one of them may be at fault. Measure again to settle it.",
            "warning",
        )
        for suspect in suspects
        if suspect.rivals
    ]
    return [Paragraph(text), table, *doubts[:MOST_DOUBTS]]


def component_blocks(components: Sequence[VarianceComponent]) -> list[Block]:
    factors, sigmas = (np.array([getattr(c, field) for c in components], float) for field in ("factor", "sigma"))
    remarks = [c.remark or ("differs from 1" if c.significant else "agrees with 1") for c in components]
    columns = [
        Column("Group", [c.group for c in components]),
        Column("Count", [c.observations for c in components], decimals=0),
        Column("Redundancy", [c.redundancy for c in components], decimals=1),
        Column("Factor", factors, decimals=2, help="What the group's stated variances should be multiplied by."),
        Column("± σ", sigmas, decimals=2, help="The standard deviation of the factor."),
        Column("√Factor", np.sqrt(factors), decimals=2, help="What the group's stated σ should be multiplied by."),
        Column("Remark", remarks, help="By a two-sided χ² test at the project's confidence."),
    ]
    return [Table(columns, "Factors on the variances of the readings' own errors. Shared errors keep their stated σ.")]


def simulation_blocks(simulation: Simulation, result: Result) -> list[Block]:
    models, level = (simulation.correlated, simulation.uncorrelated), percent(simulation.confidence)
    judged = counted(simulation.results, "segment" if result.project.settings.is_line else "coordinate")
    text = (
        f"In {simulation.draws:,} simulated surveys of {judged}, the {level} intervals held the truth "
        f"{100 * models[0].fraction:.1f} % of the time. Without correlations they held it "
        f"{100 * models[1].fraction:.1f} % of the time."
    )
    columns = [
        Column("Model", ["with correlations", "uncorrelated"]),
        Column("Held", [100 * m.fraction for m in models], unit="%", decimals=1, help="Over all results and surveys."),
        Column("±", [100 * m.standard_error for m in models], unit="%", decimals=1, help="Its standard error."),
        Column("Worst result", [100 * m.worst for m in models], unit="%", decimals=1),
        Column("Stated σ / simulated σ", ["{:.2f} to {:.2f}".format(*m.sigma_ratios) for m in models]),
    ]
    blocks: list[Block] = [Paragraph(text), Table(columns, f"Seed {simulation.seed}.")]
    if simulation.iterated:
        text = (
            "The geometry is so weak that its equations curve within the errors, so each survey was iterated in "
            "full. σ and ellipses, which assume straight equations, may mislead here."
        )
        if failed := models[0].failed:
            text += f" {counted(failed, 'survey')} could not be adjusted, and counted as missing the truth."
        blocks.append(Paragraph(text, "warning"))
    return blocks
