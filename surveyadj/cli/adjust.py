"""Adjust a line or a network by least squares, with the errors that its observations share."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from surveyadj.adjustment.adjust import adjust
from surveyadj.adjustment.result.estimates import Estimate
from surveyadj.adjustment.result.records import Covariance
from surveyadj.adjustment.result.result import Result, require_small
from surveyadj.cli.options.analyses import add_analysis_options, analyse, check_data, prepared
from surveyadj.cli.options.axes import add_axes_options, changed_meanings, in_wanted_axes, unused_units
from surveyadj.cli.options.exports import add_export_options, export_paths, write_exports
from surveyadj.cli.options.project import add_project_options, read_project
from surveyadj.cli.options.register import add_register_options, with_registered
from surveyadj.cli.options.types import flag_of, names, pair
from surveyadj.cli.options.unused_flags import unused_flags
from surveyadj.cli.output import add_output_options, check_outputs, emit, refuse_overwriting, terminal_progress, warn
from surveyadj.common.errors import SurveyAdjError
from surveyadj.document.blocks import Block, Document, Heading
from surveyadj.formats.file_formats import GAMA, PROJECT
from surveyadj.formats.project.saving import Stored, check_target, save, save_edited
from surveyadj.model.kinds import BETWEEN_POINTS, KINDS
from surveyadj.model.project import Project
from surveyadj.report.adjustment.checks import checked_by_default, misclosure_blocks, standing_checks
from surveyadj.report.adjustment.json_data import matrix_data, result_data
from surveyadj.report.adjustment.summary import summary_document
from surveyadj.report.adjustment.tables import matrix_table
from surveyadj.report.notation import Notation

MATRIX_TITLES = {"observations": "D(ΔX)", "results": "D(ΔY)"}


def configure(parser: argparse.ArgumentParser) -> None:
    add_project_options(parser)
    add_register_options(parser)
    add_analysis_options(parser)
    asked = parser.add_argument_group("more results", "Each may be given several times, and comes with its budget.")
    for name in BETWEEN_POINTS:
        flag, purpose = flag_of(name), f"the {KINDS[name].title} from A to B"
        asked.add_argument(flag, type=pair, action="append", default=[], metavar="A,B", help=purpose)
    asked.add_argument("--budget", action="append", default=[], metavar="POINT", help="the coordinates of a point")
    output = add_output_options(parser)
    output.add_argument("--covariance", action="store_true", help="add the whole D(ΔX) and D(ΔY)")
    output.add_argument(
        "--covariance-of", type=names, metavar="P1,P2",
        help="add D(ΔY) of these points, and D(ΔX) of the observations at them",
    )  # fmt: skip
    output.add_argument(
        "--save",
        metavar="OUT.sadj",
        help="save the input, with these options, as the network of a project; or as OUT.gkf for GNU Gama",
    )
    add_export_options(output)
    add_axes_options(output)


def run(arguments: argparse.Namespace) -> None:
    inputs = [*arguments.files, arguments.control]
    outputs = [arguments.json, arguments.report, *export_paths(arguments)]
    refuse_overwriting(inputs, outputs)
    not_projects = [path for path in arguments.files if not PROJECT.is_ending_of(path)]
    refuse_overwriting([*not_projects, arguments.control], [*outputs, arguments.save])
    check_outputs(outputs)
    base = _edited_in_place(arguments)
    to_save, axis_warnings = None, list[str]()
    try:
        with terminal_progress() as progress:
            progress("Reading", 0.0)
            project = prepared(with_registered(read_project(arguments), arguments), arguments, progress)
            project, axis_warnings = in_wanted_axes(project, arguments), list(changed_meanings(arguments))
            if arguments.covariance:
                require_small(int(project.observations.active.sum()), "D(ΔX)")
            to_save = project
            noted = project.replace(notes=[*axis_warnings, *project.notes]) if axis_warnings else project
            analyses = analyse(adjust(noted, progress=progress), arguments, progress)
    except SurveyAdjError:
        warn(axis_warnings)
        _save(to_save, arguments.save, base)  # so that it can be mended in the window
        raise
    result, notation = analyses.result, Notation(project.settings.units)
    _save(
        result.project.replace(notes=[n for n in result.project.notes if n not in axis_warnings]), arguments.save, base
    )
    warn([*unused_flags(project, arguments), *unused_units(arguments), *result.warnings])
    derived, matrices = _derived(result, arguments), _matrices(result, arguments)
    small = checked_by_default(result)

    def summary() -> Document:
        if arguments.checks:
            checks = standing_checks(result, notation, always=True)
        else:
            checks = misclosure_blocks(result, notation) if small else []
        extra = [*checks, *analyses.blocks, *_matrix_blocks(matrices, notation)]
        return summary_document(result, derived, extra, geographic=arguments.geographic)

    def data() -> dict[str, Any]:
        covariance = {key: matrix_data(matrix) for key, matrix in matrices.items()}
        checks = check_data(result) if small or arguments.checks else {}
        return (
            result_data(result, derived) | checks | analyses.data | ({"covariance": covariance} if covariance else {})
        )

    def report() -> Document:
        from surveyadj.report.adjustment.full_report import adjustment_report

        checks = standing_checks(result, notation, True) if arguments.checks and not small else []
        chosen = _matrix_blocks(matrices, notation) if arguments.covariance_of else []
        return adjustment_report(result, derived, [*checks, *analyses.blocks, *chosen])

    write_exports(result, arguments, derived, matrices, analyses.blocks)
    emit(arguments, summary, data, report)


def _edited_in_place(arguments: argparse.Namespace) -> Stored | None:
    """The file that --save names, as it is before the work, if it is also an input."""
    if not (path := arguments.save) or GAMA.is_ending_of(path):
        return None
    check_target(path)
    in_place = Path(path).resolve() in (Path(file).resolve() for file in arguments.files)
    return Stored.read(path, arguments.encoding) if in_place else None


def _save(project: Project | None, path: str | None, base: Stored | None) -> None:
    if project is None or not path:
        return
    if GAMA.is_ending_of(path):
        from surveyadj.formats.gama.writer import write_gama

        warn(write_gama(project, path))
    elif base:
        save_edited(project, path, base)
    else:
        save(project, path)


def _matrix_blocks(matrices: dict[str, Covariance], notation: Notation) -> list[Block]:
    tables = ((Heading(MATRIX_TITLES[key]), matrix_table(matrix, notation)) for key, matrix in matrices.items())
    return [block for pair_of_blocks in tables for block in pair_of_blocks]


def _derived(result: Result, arguments: argparse.Namespace) -> list[Estimate]:
    between = [getattr(result, name)(*ends) for name in BETWEEN_POINTS for ends in getattr(arguments, name)]
    return [*between, *result._estimates(result._functions.coordinates(arguments.budget))]


def _matrices(result: Result, arguments: argparse.Namespace) -> dict[str, Covariance]:
    if arguments.covariance_of:
        of_points = result.covariance(arguments.covariance_of)
        at = np.isin(result.project.ends, [result.project.point_index[name] for name in arguments.covariance_of])
        rows = np.flatnonzero(at.any(axis=0) & result.observations.used)
        return {"observations": result.observation_covariance(rows), "results": of_points}
    if arguments.covariance:
        return {"observations": result.observation_covariance(), "results": result.covariance()}
    return {}
