"""A result as a file to hand over. The ending of the name chooses the format."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from pkgutil import resolve_name

from surveyadj.adjustment.estimates import Estimate
from surveyadj.adjustment.records import Covariance
from surveyadj.adjustment.result import Result
from surveyadj.errors import InputError, Problem
from surveyadj.formats.files import PathLike
from surveyadj.model.project import Project
from surveyadj.phrases import choices
from surveyadj.progress import Progress, silent
from surveyadj.report.document import Block


@dataclass(frozen=True, slots=True)
class ExportFormat:
    """`writer` is "module:function", imported when it is needed and called with (result, path, options)."""

    title: str
    writer: str
    holds_tables: bool = False


@dataclass(frozen=True, slots=True)
class ExportOptions:
    """`matrices` holds blocks to write in place of the whole "results" and "observations" matrices.

    `derived`, `extra` and `project` are as in `adjustment_report`.
    """

    table: str | None = None
    derived: Sequence[Estimate] = ()
    extra: Sequence[Block] = ()
    matrices: Mapping[str, Covariance] = field(default_factory=dict)
    project: Project | None = None
    progress: Progress = silent


FORMATS = {
    ".xlsx": ExportFormat("Workbook", "surveyadj.report.export_tables:export_workbook", holds_tables=True),
    ".csv": ExportFormat("CSV table", "surveyadj.report.export_tables:export_csv", holds_tables=True),
    ".dxf": ExportFormat("DXF drawing", "surveyadj.report.export_dxf:export_dxf"),
    ".geojson": ExportFormat("GeoJSON points in WGS 84", "surveyadj.report.export_maps:export_geojson"),
    ".xml": ExportFormat("LandXML points", "surveyadj.report.export_maps:export_landxml"),
    ".pdf": ExportFormat("PDF report", "surveyadj.report.export:export_report"),
    ".html": ExportFormat("HTML report", "surveyadj.report.export:export_report"),
}
OTHER_SPELLINGS = {".htm": ".html", ".landxml": ".xml"}
TABLES = {
    "points": "Points",
    "grid": "Latitude, longitude and grid factors",
    "observations": "Observations and residuals",
    "results": "Segments and estimated errors",
    "budgets": "Budgets",
    "covariance": "D(ΔY), the covariance of the results",
    "observation-covariance": "D(ΔX), the covariance of the observations",
    "summary": "Summary and warnings",
}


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
    from surveyadj.report.adjustment_report import adjustment_report
    from surveyadj.report.files import write_report

    document = adjustment_report(result, options.derived, options.extra, project=options.project)
    write_report(document, path, options.progress)


def _export_matrix(covariance: Covariance, path: PathLike) -> None:
    from surveyadj.formats.table_writing import write_csv
    from surveyadj.formats.workbook_writing import write_workbook
    from surveyadj.report.export_tables import matrix_data_table

    if find_format(path, "covariance") is FORMATS[".csv"]:
        write_csv(matrix_data_table(covariance), path)
    else:
        write_workbook([matrix_data_table(covariance)], path)
