"""The analyses that `surveyadj adjust` makes on request."""

import argparse
from dataclasses import asdict, dataclass, field
from typing import Any

from surveyadj.adjustment.adjust import adjust
from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.blunders import METHODS, find_blunders
from surveyadj.analysis.chaining import chain
from surveyadj.analysis.reliability import observed_ellipses
from surveyadj.analysis.shared_errors import sharing_effect
from surveyadj.analysis.simulation import simulate
from surveyadj.analysis.standing import checks_of
from surveyadj.analysis.variance_components import applied_factors, variance_components
from surveyadj.cli.options.types import names
from surveyadj.common.errors import InputError, Problem, SurveyAdjError
from surveyadj.common.progress import Progress
from surveyadj.document.blocks import Block, Heading, Paragraph
from surveyadj.formats.loading import load
from surveyadj.model.project import Project
from surveyadj.report.adjustment.analyses import METHOD_TITLES, component_blocks, simulation_blocks, suspect_blocks
from surveyadj.report.adjustment.shared_errors import TITLE, sharing_blocks, sharing_data
from surveyadj.report.notation import Notation


def add_analysis_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("analysis")
    group.add_argument("--control", metavar="EARLIER.sadj", help="take control from it, with its full covariance")
    group.add_argument("--control-points", type=names, metavar="P1,P2", help="which; by default all in common")
    group.add_argument("--blunders", choices=METHODS, help="propose observations to switch off")
    group.add_argument("--switch-off", type=_rows, default=[], metavar="3,17", help="rows to leave out, from 1")
    group.add_argument(
        "--variance-components", choices=("show", "apply"), help="estimate a variance factor for each group"
    )
    group.add_argument("--simulate", type=int, metavar="2000", help="simulate so many surveys, and count the coverage")
    group.add_argument("--seed", type=int, default=1, help="of the simulation")
    group.add_argument(
        "--checks", action="store_true",
        help="list misclosures, relative ellipses and the effects of unseen blunders, even above 5,000 observations",
    )  # fmt: skip


def _rows(text: str) -> list[int]:
    if not all(word.isdecimal() for word in names(text)):
        raise argparse.ArgumentTypeError(f"'{text}' is not a list of rows. Give one such as 3,17.")
    return [int(word) - 1 for word in names(text)]


def prepared(project: Project, arguments: argparse.Namespace, progress: Progress) -> Project:
    if arguments.control_points and not arguments.control:
        raise InputError("--control-points needs --control, the project to take them from.")
    if arguments.control:
        earlier = load(arguments.control)
        try:
            result = adjust(earlier, progress=progress)
        except SurveyAdjError as error:
            raise type(error)(
                [Problem(f"The control {arguments.control} cannot be adjusted."), *error.problems]
            ) from None
        project = chain(project, result, arguments.control_points)
    return project.switched_off(arguments.switch_off) if arguments.switch_off else project


@dataclass
class Analyses:
    """`result` is the one to state: with variance factors applied, a new one."""

    result: Result
    blocks: list[Block] = field(default_factory=list)
    data: dict[str, Any] = field(default_factory=dict)


def analyse(result: Result, arguments: argparse.Namespace, progress: Progress) -> Analyses:
    found, notation = Analyses(result), Notation(result.project.settings.units)
    if arguments.variance_components:
        components = variance_components(result, progress=progress)
        found.blocks += [Heading("Variance components"), *component_blocks(components)]
        found.data["variance_components"] = components
        if arguments.variance_components == "apply":
            factors = applied_factors(result, components)
            found.result = result = adjust(result.project.replace(variance_factors=factors), progress=progress)
            found.blocks.append(Paragraph("These factors have been applied to all results here."))
    if arguments.shared_errors:
        effect = sharing_effect(result, progress=progress)
        found.blocks += [Heading(TITLE), *sharing_blocks(effect, result, notation)]
        found.data["shared_errors"] = sharing_data(effect, result)
    if arguments.blunders:
        suspects = find_blunders(result, arguments.blunders, progress=progress)
        found.blocks += [Heading(METHOD_TITLES[arguments.blunders]), *suspect_blocks(suspects, result, notation)]
        if suspects:
            rows = sorted({*arguments.switch_off, *(suspect.row for suspect in suspects)})
            found.blocks.append(Paragraph(f"To leave them out: --switch-off {','.join(str(row + 1) for row in rows)}"))
        found.data["suspects"] = suspects
    if arguments.simulate is not None:
        simulation = simulate(result, arguments.simulate, arguments.seed, progress=progress)
        found.blocks += [Heading("Simulation"), *simulation_blocks(simulation, result)]
        found.data["simulation"] = asdict(simulation)
    return found


def check_data(result: Result) -> dict[str, Any]:
    pairs, ellipses = observed_ellipses(result)
    keys, ends = ("from", "to", "major", "minor", "azimuth"), result.project.points.name[pairs].tolist()
    return {
        "misclosures": checks_of(result).misclosures,
        "relative_ellipses": [
            dict(zip(keys, a + b, strict=True)) for a, b in zip(ends, ellipses.tolist(), strict=True)
        ],
        "blunder_effects": checks_of(result).blunder_effects,
    }
