"""The grid of an adjustment: its factors at the points and along the lines, and latitude and longitude."""

import dataclasses
from collections.abc import Callable
from typing import Any

import numpy as np

from surveyadj.adjustment.result.grid_factors import GridPoint, point_factors, sighted_lines
from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import Floats
from surveyadj.document.blocks import Block, Column, Heading, Table
from surveyadj.model.kinds import AZIMUTH
from surveyadj.model.units import Measure, format_dms
from surveyadj.report.notation import Notation

FIELDS = tuple(field.name for field in dataclasses.fields(GridPoint))
FACTOR_DECIMALS = 8
COMBINED = "Grid distance divided by ground distance."


def has_grid(result: Result) -> bool:
    network = result._network
    return network.grid is not None or bool(network.settings.scale_factor and network.placed[:, 1].any())


def grid_facts(result: Result, notation: Notation) -> list[tuple[str, str]]:
    settings, grid = result.project.settings, result._network.grid
    if grid is None:
        return [("Combined scale factor", f"{settings.scale_factor:.10g}, grid / ground")] if has_grid(result) else []
    network, points = result._network, result.project.points
    combined = point_factors(result._model, result._xyz)[1][:, FIELDS.index("combined_factor")]
    geoid = notation.quantity(settings.geoid_height, Measure.LENGTH)
    rows = [
        ("Coordinate system", f"{settings.crs}, {grid.projection.name}"),
        ("Geoid height", f"each point's own, or else {geoid}" if np.isfinite(points.geoid).any() else geoid),
        (
            "Combined factor",
            "{:.8f} on average, from {:.8f} to {:.8f}".format(*(f(combined) for f in (np.mean, min, max))),
        ),
    ]
    if (network.placed[:, 0] & ~network.placed[:, 2] & np.isnan(points.z)).any():
        height = notation.quantity(grid.usual_height or 0.0, Measure.LENGTH)
        rows.append(("Project height", f"{height}, for the points that have no height"))
    return rows + [("Azimuths", f"from {settings.north} north")] * bool(network.of_kind(AZIMUTH).any())


def _factor(title: str, values: Floats, notation: Notation, meaning: str) -> Column:
    return Column(title, values, decimals=FACTOR_DECIMALS + notation.extra, help=meaning)


def factors_table(result: Result, notation: Notation) -> Table:
    rows, values = point_factors(result._model, result._xyz)
    *_, convergence, scale, height, combined = values.T
    columns = [
        Column("Point", result.project.points.name[rows]),
        notation.column("Convergence", convergence, Measure.ANGLE, "True azimuth less grid bearing."),
        _factor("Scale factor", scale, notation, "Grid distance divided by that on the ellipsoid."),
        _factor("Height factor", height, notation, "Distance on the ellipsoid divided by that on the ground."),
        _factor("Combined factor", combined, notation, COMBINED),
    ]
    return Table(columns, table="points", rows=rows)


def geographic_table(result: Result, notation: Notation) -> Table:
    rows, values = point_factors(result._model, result._xyz)
    latitude, longitude, height = values.T[:3]

    def angle(title: str, radians: Floats, sides: str) -> Column:
        def sexagesimal(row: int) -> str:
            return f"{format_dms(abs(radians[row]), 5 + notation.extra)} {sides[int(radians[row] < 0)]}"

        if notation.units.angle == "dms":
            return Column(title, np.degrees(radians), show=sexagesimal)
        return Column(title, np.degrees(radians), unit="°", decimals=9 + notation.extra)

    columns = [Column("Point", result.project.points.name[rows])]
    columns += [angle("Latitude", latitude, "NS"), angle("Longitude", longitude, "EW")]
    columns += [notation.column("Ellipsoid height", height, Measure.LENGTH)] * bool(np.isfinite(height).any())
    grid = result._network.grid
    caption = f"On the datum {grid.projection.crs.geodetic_crs.name}, with longitudes from Greenwich." if grid else ""
    return Table(columns, caption, table="points", rows=rows)


def lines_table(result: Result, notation: Notation) -> Table:
    lines, names = sighted_lines(result._model, result._xyz), result.project.points.name
    columns = [
        Column("From", names[lines.start]),
        Column("To", names[lines.end]),
        notation.column("Ground distance", lines.ground, Measure.LENGTH, "Horizontal, at the marks' mean height."),
        notation.column("Grid distance", lines.grid, Measure.LENGTH),
        _factor("Combined factor", lines.grid / lines.ground, notation, COMBINED),
        notation.column("Grid bearing", lines.bearing, Measure.ANGLE),
    ]
    if result._network.grid is not None:
        finer, meaning = (
            dataclasses.replace(notation, extra=notation.extra + 1),
            "t − T: grid bearing less the sight's.",
        )
        columns.append(finer.column("Arc-to-chord", lines.arc_to_chord, Measure.SMALL_ANGLE, meaning))
    return Table(columns, table="observations", rows=lines.rows)


GRID_TABLES: dict[str, tuple[str, Callable[[Result, Notation], Table]]] = {
    "factors": ("Grid factors at the points", factors_table),
    "geographic": ("Latitude and longitude", geographic_table),
    "lines": ("Reductions of the sighted lines", lines_table),
}


def grid_blocks(result: Result, notation: Notation, *keys: str) -> list[Block]:
    """Those of the named tables that have rows."""
    tables = [(GRID_TABLES[key][0], GRID_TABLES[key][1](result, notation)) for key in keys if has_grid(result)]
    return [block for title, table in tables if len(table) for block in (Heading(title), table)]


def grid_data(result: Result) -> dict[str, Any]:
    """The JSON key "grid", if there is one."""
    if not has_grid(result):
        return {}
    settings, names, grid = result.project.settings, result.project.points.name, result._network.grid
    rows, values = point_factors(result._model, result._xyz)
    points = {name: dict(zip(FIELDS, row, strict=True)) for name, row in zip(names[rows], values.tolist(), strict=True)}
    stated = {"crs": settings.crs or None, "name": grid and grid.projection.name, "scale_factor": settings.scale_factor}
    return {"grid": stated | {"points": points}}
