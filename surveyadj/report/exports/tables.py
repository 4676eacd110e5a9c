"""A result as tables for other programs: unrounded, under headings that stay the same between releases."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from surveyadj.adjustment.result.estimates import Estimate
from surveyadj.adjustment.result.grid_factors import point_factors
from surveyadj.adjustment.result.records import Covariance
from surveyadj.adjustment.result.result import LARGEST_MATRIX, Result
from surveyadj.common.arrays import Floats
from surveyadj.formats.files.access import PathLike
from surveyadj.formats.writing.csv_tables import DataTable, write_csv
from surveyadj.formats.writing.workbooks import write_workbook
from surveyadj.model.points import AXES, axis_texts
from surveyadj.model.units import FACTORS, Measure
from surveyadj.report.adjustment.assumptions import settings_facts
from surveyadj.report.adjustment.tables import angular_rows, axis_title, estimate_measure, result_count
from surveyadj.report.adjustment.verdict import verdict
from surveyadj.report.exports.options import TABLES, ExportOptions
from surveyadj.version import VERSION

LARGEST_MATRIX_IN_WORKBOOK = 300
MATRIX_CORNER = "products of m, rad and plain ratios"


def export_csv(result: Result, path: PathLike, options: ExportOptions) -> None:
    write_csv(BUILDERS[options.table or "points"](result, options), path, options.progress)


def export_workbook(result: Result, path: PathLike, options: ExportOptions) -> None:
    names = [options.table] if options.table else [name for name in BUILDERS if name not in _too_large(result, options)]
    tables = [BUILDERS[name](result, options) for name in names]
    write_workbook([table for table in tables if len(table) or options.table], path, options.progress)


def offered_tables(result: Result) -> list[str]:
    """The tables that have rows, and few enough to be written whole."""
    estimates = len(result.segments) + len(result.parameters)
    lacking = {
        "grid": result._network.grid is None,
        "results": not estimates,
        "budgets": not estimates,
        "covariance": not 0 < result_count(result) <= LARGEST_MATRIX,
        "observation-covariance": result.summary.observations > LARGEST_MATRIX,
    }
    return [name for name in TABLES if not lacking.get(name)]


def _too_large(result: Result, options: ExportOptions) -> dict[str, int]:
    sizes = {
        name: len(options.matrices[key].labels) if key in options.matrices else whole
        for name, key, whole in (
            ("covariance", "results", result_count(result)),
            ("observation-covariance", "observations", result.summary.observations),
        )
    }
    return {name: size for name, size in sizes.items() if size > LARGEST_MATRIX_IN_WORKBOOK}


def _unit(result: Result, measure: Measure) -> str:
    """A spreadsheet cannot reckon with D-M-S, so those angles go in decimal degrees."""
    name = result.project.settings.units.of(measure)
    return "deg" if name == "dms" else name


def _column(result: Result, title: str, values: Floats, measure: Measure) -> tuple[str, Floats]:
    unit = _unit(result, measure)
    return f"{title} [{unit}]", values / FACTORS[unit]


def _summary(result: Result, options: ExportOptions) -> DataTable:
    figures = dataclasses.asdict(result.summary)
    low, high = figures.pop("ratio_limits") or (None, None)
    rows: list[tuple[str, Any]] = [("title", (options.project or result.project).title)]
    rows += [("program", f"surveyadj {VERSION}"), *(("verdict", paragraph.text) for paragraph in verdict(result))]
    rows += [*figures.items(), ("ratio_low", low), ("ratio_high", high), ("ellipse_factor", result._coverage(2))]
    rows += [(label.lower().replace(" ", "_"), text) for label, text in settings_facts(result).rows]
    rows += [(name, getattr(result.project.settings, name)) for name in ("weights", "sigma_used")]
    rows += [("warning", text) for text in result.warnings]
    for name, size in ({} if options.table else _too_large(result, options)).items():
        rows.append(
            ("left_out", f"The table {name} has {size:,} rows, so it is not in this workbook. Export it alone.")
        )
    return DataTable("summary", [("item", [item for item, _ in rows]), ("value", [value for _, value in rows])])


def _points(result: Result, options: ExportOptions) -> DataTable:
    settings, points = result.project.settings, result.project.points
    rows = np.flatnonzero(np.isfinite(result._xyz).any(axis=1))
    present = np.flatnonzero(np.isfinite(result._xyz).any(axis=0)).tolist()
    columns: list[tuple[str, Any]] = [("name", points.name[rows])]
    for axis in present:
        title = "chainage" if settings.is_line else axis_title(AXES[axis], settings.axes)
        columns.append(_column(result, title, result._xyz[rows, axis], Measure.LENGTH))
    for axis in present:
        title = "sigma" if settings.is_line else f"sigma_{AXES[axis]}"
        columns.append(_column(result, title, result._sigmas[rows, axis], Measure.SMALL_LENGTH))
    if 1 in present:
        major, minor, azimuth = result._ellipses[rows].T
        columns += [
            _column(result, "standard_major", major, Measure.SMALL_LENGTH),
            _column(result, "standard_minor", minor, Measure.SMALL_LENGTH),
            _column(result, "major_azimuth", np.where(major > 0, azimuth, np.nan), Measure.ANGLE),
        ]
    held = axis_texts(result._network.fixed[rows] & np.isfinite(result._xyz[rows]))
    return DataTable("points", [*columns, ("fixed", held), ("note", points.note[rows])])


def _grid(result: Result, options: ExportOptions) -> DataTable:
    rows, values = point_factors(result._model, result._xyz)
    latitude, longitude, height, convergence, *factors = values.T
    columns: list[tuple[str, Any]] = [
        ("name", result.project.points.name[rows]),
        ("latitude [deg]", np.degrees(latitude)),
        ("longitude [deg]", np.degrees(longitude)),
        _column(result, "ellipsoid_height", height, Measure.LENGTH),
        _column(result, "convergence", convergence, Measure.ANGLE),
    ]
    return DataTable(
        "grid", [*columns, *zip(("scale_factor", "height_factor", "combined_factor"), factors, strict=True)]
    )


def _observations(result: Result, options: ExportOptions) -> DataTable:
    table, found, angular = result.project.observations, result.observations, angular_rows(result).astype(np.intp)

    def in_units(unit_heading: str, measures: tuple[Measure, Measure], *fields: str) -> list[tuple[str, Any]]:
        units = [_unit(result, measure) for measure in measures]
        factors = np.array([FACTORS[unit] for unit in units])[angular]
        return [*((f, getattr(found, f) / factors) for f in fields), (unit_heading, np.array(units, object)[angular])]

    columns = [
        ("row", np.arange(1, len(table) + 1)),
        *(("kind", table.kind), ("from", table.station), ("backsight", table.backsight), ("to", table.target)),
        *in_units("unit", (Measure.LENGTH, Measure.ANGLE), "observed", "adjusted"),
        *in_units("error_unit", (Measure.SMALL_LENGTH, Measure.SMALL_ANGLE), "residual", "sigma", "detectable"),
        *((field, getattr(found, field)) for field in ("redundancy", "w", "tau", "used", "suspect")),
        ("note", table.note),
    ]
    # Without these, the rows would be other observations when they are read again.
    for field in ("station_height", "target_height"):
        if np.isfinite(heights := getattr(table, field)).any():
            columns.append(_column(result, field, heights, Measure.LENGTH))
    texts = {"set": "direction_set"} | {field: field for field in ("setup", "instrument", "block", "correlations")}
    columns += [(heading, getattr(table, field)) for heading, field in texts.items() if any(table.coded(field)[1])]
    return DataTable("observations", columns)


def _estimates(result: Result, options: ExportOptions) -> list[Estimate]:
    return [*result.segments, *result.parameters, *options.derived]


def _from_rows(name: str, headings: tuple[str, ...], rows: list[tuple[Any, ...]]) -> DataTable:
    return DataTable(name, [(heading, [row[number] for row in rows]) for number, heading in enumerate(headings)])


def _results(result: Result, options: ExportOptions) -> DataTable:
    rows = []
    for estimate in _estimates(result, options):
        unit, small = (_unit(result, m) for m in (estimate_measure(estimate), estimate_measure(estimate).small))
        rows.append((estimate.label, estimate.value / FACTORS[unit], unit, estimate.sigma / FACTORS[small], small))
    return _from_rows("results", ("result", "value", "unit", "sigma", "error_unit"), rows)


def _budgets(result: Result, options: ExportOptions) -> DataTable:
    rows = []
    for estimate in _estimates(result, options):
        unit = _unit(result, estimate_measure(estimate).small)
        for source, variance in estimate.budget.items():
            rows.append((estimate.label, source, variance / FACTORS[unit] ** 2, f"{unit}^2" if unit else ""))
    return _from_rows("budgets", ("result", "source", "variance", "unit"), rows)


def matrix_data_table(covariance: Covariance, name: str = "covariance") -> DataTable:
    columns = zip(covariance.labels, covariance.matrix.T, strict=True)
    return DataTable(name, [(MATRIX_CORNER, covariance.labels), *columns])


def _covariance(result: Result, options: ExportOptions) -> DataTable:
    return matrix_data_table(options.matrices.get("results") or result.covariance())


def _observation_covariance(result: Result, options: ExportOptions) -> DataTable:
    matrix = options.matrices.get("observations") or result.observation_covariance()
    return matrix_data_table(matrix, "observation-covariance")


BUILDERS: dict[str, Callable[[Result, ExportOptions], DataTable]] = {
    "summary": _summary,
    "points": _points,
    "grid": _grid,
    "observations": _observations,
    "results": _results,
    "budgets": _budgets,
    "covariance": _covariance,
    "observation-covariance": _observation_covariance,
}
