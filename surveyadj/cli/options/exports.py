"""The options that write a result's tables and drawings."""

import argparse
from collections.abc import Mapping, Sequence
from typing import Any

from surveyadj.adjustment.result.estimates import Estimate
from surveyadj.adjustment.result.records import Covariance
from surveyadj.adjustment.result.result import Result
from surveyadj.cli.output import terminal_progress
from surveyadj.common.phrases import choices
from surveyadj.document.blocks import Block
from surveyadj.report.exports.export import FORMATS, find_format, write_export
from surveyadj.report.exports.options import TABLES, ExportOptions


def add_export_options(group: Any) -> None:
    group.add_argument(
        "--export", action="append", default=[], metavar="PATH",
        help=f"write {choices(FORMATS)}: a workbook holds all tables, and CSV the points; may be repeated",
    )  # fmt: skip
    group.add_argument(
        "--export-table", action="append", default=[], nargs=2, metavar=("TABLE", "PATH"),
        help=f"write one table as .csv or .xlsx: {choices(TABLES)}; may be repeated",
    )  # fmt: skip


def _wanted(arguments: argparse.Namespace) -> list[tuple[str | None, str]]:
    return [*((None, path) for path in arguments.export), *((table, path) for table, path in arguments.export_table)]


def export_paths(arguments: argparse.Namespace) -> list[str]:
    """The files that will be written. Call it before the work, since it also refuses what could not be."""
    for table, path in _wanted(arguments):
        find_format(path, table)
    return [path for _, path in _wanted(arguments)]


def write_exports(
    result: Result,
    arguments: argparse.Namespace,
    derived: Sequence[Estimate] = (),
    matrices: Mapping[str, Covariance] | None = None,
    extra: Sequence[Block] = (),
) -> None:
    with terminal_progress() as progress:
        for table, path in _wanted(arguments):
            write_export(result, path, ExportOptions(table, derived, extra, matrices or {}, progress=progress))
