"""A result as a file to hand over. The ending of the name chooses the format.

A new format takes an entry in FORMATS, and its writer; the command and the window offer all that are listed.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

from surveyadj.adjustment.result.estimates import Estimate
from surveyadj.adjustment.result.records import Covariance
from surveyadj.adjustment.result.result import Result
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.document.files import REPORT_FORMATS, write_report
from surveyadj.formats.files.access import PathLike
from surveyadj.report.exports.options import TABLES, ExportOptions


@dataclass(frozen=True, slots=True)
class ExportFormat:
    """`writer` is "module:function", imported when it is needed and called with (result, path, options)."""

    title: str
    writer: str
    holds_tables: bool = False


FORMATS = {
    ".xlsx": ExportFormat("Workbook", "surveyadj.report.exports.tables:export_workbook", holds_tables=True),
    ".csv": ExportFormat("CSV table", "surveyadj.report.exports.tables:export_csv", holds_tables=True),
    ".dxf": ExportFormat("DXF drawing", "surveyadj.report.exports.dxf:export_dxf"),
    ".geojson": ExportFormat("GeoJSON points in WGS 84", "surveyadj.report.exports.maps:export_geojson"),
    ".xml": ExportFormat("LandXML points", "surveyadj.report.exports.maps:export_landxml"),
    **{
        ending: ExportFormat(title, "surveyadj.report.exports.export:export_report")
        for title, ending in REPORT_FORMATS.items()
    },
}
OTHER_SPELLINGS = {".htm": ".html", ".landxml": ".xml"}


def export(
    result: Result | Covariance, path: PathLike, *, table: str | None = None, derived: Sequence[Estimate] = ()
) -> None:
    """Write a report (.html, .pdf), tables (.csv, .xlsx), a drawing (.dxf) or points (.geojson, LandXML .xml).

    `table` chooses one table; without it, CSV holds the points and a workbook all tables. `derived` adds estimates
    such as result.distance("A", "B"). In place of a result, a covariance matrix may be written as a table.
    Raises InputError if the file cannot be written, and then leaves any existing file as it was.
    """
    if isinstance(result, Covariance):
        _export_matrix(result, path)
    elif isinstance(result, Result):
        write_export(result, path, ExportOptions(table, tuple(derived)))
    else:
        raise InputError(f"A {type(result).__name__} cannot be exported. Give what surveyadj.adjust returns.")


def find_format(path: PathLike, table: str | None = None) -> ExportFormat:
    ending = Path(path).suffix.lower()
    found = FORMATS.get(OTHER_SPELLINGS.get(ending, ending))
    if table is not None and table not in TABLES:
        raise InputError(f"There is no table '{table}'. Use {choices(TABLES)}.")
    if table is not None and not (found and found.holds_tables):
        endings = choices(ending for ending, other in FORMATS.items() if other.holds_tables)
        raise InputError(Problem(f"the name of a table's file must end in {endings}.", str(path)))
    if found is None:
        raise InputError(Problem(f"the ending names no format. Use {choices(FORMATS)}.", str(path)))
    return found


def write_export(result: Result, path: PathLike, options: ExportOptions) -> None:
    resolve_name(find_format(path, options.table).writer)(result, path, options)


def export_report(result: Result, path: PathLike, options: ExportOptions) -> None:
    from surveyadj.report.adjustment.full_report import adjustment_report

    document = adjustment_report(result, options.derived, options.extra, project=options.project)
    write_report(document, path, options.progress)


def _export_matrix(covariance: Covariance, path: PathLike) -> None:
    from surveyadj.formats.writing.csv_tables import write_csv
    from surveyadj.formats.writing.workbooks import write_workbook
    from surveyadj.report.exports.tables import matrix_data_table

    if find_format(path, "covariance") is FORMATS[".csv"]:
        write_csv(matrix_data_table(covariance), path)
    else:
        write_workbook([matrix_data_table(covariance)], path)
