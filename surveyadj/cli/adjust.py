"""Adjust a line or a network by least squares, with the errors that its observations share."""

import argparse
from typing import Any

import numpy as np

from surveyadj.adjustment.estimates import Estimate
from surveyadj.adjustment.records import Covariance
from surveyadj.adjustment.result import Result, adjust, require_small
from surveyadj.cli.options import names, pair
from surveyadj.cli.output import add_output_options, emit, refuse_overwriting, terminal_progress, warn
from surveyadj.cli.project_options import add_project_options, read_project
from surveyadj.formats.loading import save
from surveyadj.report.document import Block, Document, Heading
from surveyadj.report.notation import Notation
from surveyadj.report.result_json import matrix_data, result_data
from surveyadj.report.result_tables import matrix_table
from surveyadj.report.summary import summary_document

DERIVED = ("distance", "slope_distance", "azimuth", "height_difference")
MATRIX_TITLES = {"observations": "D(ΔX)", "results": "D(ΔY)"}


def configure(parser: argparse.ArgumentParser) -> None:
    add_project_options(parser)
    asked = parser.add_argument_group("more results", "Each may be given several times, and comes with its budget.")
    for name in DERIVED:
        flag, purpose = "--" + name.replace("_", "-"), f"the {name.replace('_', ' ')} from A to B"
        asked.add_argument(flag, type=pair, action="append", default=[], metavar="A,B", help=purpose)
    asked.add_argument("--budget", action="append", default=[], metavar="POINT", help="the coordinates of a point")
    output = add_output_options(parser)
    output.add_argument("--covariance", action="store_true", help="add the whole D(ΔX) and D(ΔY)")
    output.add_argument(
        "--covariance-of", type=names, metavar="P1,P2",
        help="add D(ΔY) of these points, and D(ΔX) of the observations at them",
    )  # fmt: skip
    output.add_argument("--save", metavar="OUT.sadj", help="save the input, with these options, as a project")


def run(arguments: argparse.Namespace) -> None:
    refuse_overwriting(arguments.files, [arguments.json])
    with terminal_progress() as progress:
        progress("Reading", 0.0)
        project = read_project(arguments)
        if arguments.covariance:
            require_small(int(project.observations.active.sum()), "D(ΔX)")
        if arguments.save:
            save(project, arguments.save)
        result = adjust(project, progress=progress)
    warn(result.warnings)
    derived, matrices = _derived(result, arguments), _matrices(result, arguments)

    def summary() -> Document:
        extra: list[Block] = []
        for key, matrix in matrices.items():
            extra += [Heading(MATRIX_TITLES[key]), matrix_table(matrix, Notation(project.settings.units))]
        return summary_document(result, derived, extra)

    def data() -> dict[str, Any]:
        covariance = {key: matrix_data(matrix) for key, matrix in matrices.items()}
        return result_data(result, derived) | ({"covariance": covariance} if covariance else {})

    emit(arguments, summary, data)


def _derived(result: Result, arguments: argparse.Namespace) -> list[Estimate]:
    between = [getattr(result, name)(*ends) for name in DERIVED for ends in getattr(arguments, name)]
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
