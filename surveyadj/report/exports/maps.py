"""The adjusted points as GeoJSON and as LandXML."""

import math
import warnings
import xml.etree.ElementTree as ET
from datetime import datetime
from typing import Any

import numpy as np

from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import Floats, Ints
from surveyadj.common.errors import InputError, Problem
from surveyadj.document.printable import printable
from surveyadj.formats.files.access import PathLike, atomic_write
from surveyadj.formats.writing.json_stream import Streamed, write_json
from surveyadj.geodesy.compass import north_east
from surveyadj.geodesy.projection import Projection
from surveyadj.model.units import Measure
from surveyadj.report.exports.options import ExportOptions
from surveyadj.version import VERSION

LANDXML = "http://www.landxml.org/schema/LandXML-1.2"
METRIC = {"areaUnit": "squareMeter", "volumeUnit": "cubicMeter", "temperatureUnit": "celsius", "pressureUnit": "HPA"}
IMPERIAL = {
    "areaUnit": "squareFoot",
    "volumeUnit": "cubicFeet",
    "temperatureUnit": "fahrenheit",
    "pressureUnit": "inHG",
}
LANDXML_UNITS = {
    "m": ("Metric", METRIC | {"linearUnit": "meter"}),
    "ft": ("Imperial", IMPERIAL | {"linearUnit": "foot"}),
    "usft": ("Imperial", IMPERIAL | {"linearUnit": "USSurveyFoot"}),
}


def _positions(result: Result, path: PathLike) -> tuple[Ints, Floats]:
    """The points that have one, and their northings and eastings."""
    rows = np.flatnonzero(np.isfinite(result._xyz[:, :2]).all(axis=1))
    if not len(rows):
        raise InputError(Problem("no point has a position in plan. Export the points as a table instead.", str(path)))
    return rows, result._xyz[rows, :2] @ north_east(result.project.settings.axes).T


def _to_wgs84(projection: Projection, plan: Floats, path: PathLike) -> tuple[Floats, dict[str, Any]]:
    """Longitudes and latitudes by the best transformation that needs no download, and what that is."""
    from pyproj import network
    from pyproj.transformer import AreaOfInterest, TransformerGroup

    latitude, longitude = np.degrees(projection.geographic(plan[:1]))[0].tolist()
    online = network.is_network_enabled()
    network.set_network_enabled(False)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            area = AreaOfInterest(longitude, latitude, longitude, latitude)
            offered = TransformerGroup(projection.crs, "OGC:CRS84", area_of_interest=area).transformers
        for transformer in offered:
            found = np.column_stack(transformer.transform(*projection.in_own_axes(plan).T.tolist()))
            if np.isfinite(found).all():
                accuracy = transformer.accuracy if transformer.accuracy >= 0 else None
                return found, {"transformation": transformer.description, "accuracy_m": accuracy}
    finally:
        network.set_network_enabled(online)
    raise InputError(Problem(f"no way from {projection.name} to WGS 84 is known here. Export LandXML.", str(path)))


def export_geojson(result: Result, path: PathLike, options: ExportOptions) -> None:
    """Heights are properties: GeoJSON's third coordinate would have to be above the WGS 84 ellipsoid."""
    rows, plan = _positions(result, path)
    if (grid := result._network.grid) is None:
        message = "GeoJSON holds latitudes and longitudes, so the project needs a coordinate system. Name one (--crs)."
        raise InputError(Problem(message, str(path)))
    project = options.project or result.project
    places, method = _to_wgs84(grid.projection, plan, path)
    keys, points = ("x", "y", "z", "sx", "sy", "sz"), project.points
    numbers = np.hstack([result._xyz, result._sigmas])[rows].tolist()
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": place},
            "properties": {"name": points.name[row], **dict(zip(keys, values, strict=True))}
            | {"fixed": points.fixed[row] * bool(result._network.fixed[row].any()), "note": points.note[row]},
        }
        for row, place, values in zip(rows.tolist(), places.round(10).tolist(), numbers, strict=True)
    ]
    source = {"crs": project.settings.crs, "axes": project.settings.axes, "unit": "m", **method}
    head = {"type": "FeatureCollection", "name": project.title or "Adjusted points", "source": source}
    with atomic_write(path) as stream:
        write_json(head | {"features": Streamed(([feature] for feature in features), list)}, stream)


def export_landxml(result: Result, path: PathLike, options: ExportOptions) -> None:
    """Northing, easting and height in the project's unit. A point with a height alone has no place in LandXML."""
    project, now = options.project or result.project, datetime.now()
    settings, points = project.settings, project.points
    rows, plan = _positions(result, path)
    root = ET.Element("LandXML", xmlns=LANDXML, version="1.2", date=f"{now:%Y-%m-%d}", time=f"{now:%H:%M:%S}")
    ET.SubElement(ET.SubElement(root, "Units"), *LANDXML_UNITS[settings.length_unit])
    if grid := result._network.grid:
        code = {"epsgCode": settings.crs.removeprefix("EPSG:")} if settings.crs.startswith("EPSG:") else {}
        ET.SubElement(root, "CoordinateSystem", {"name": grid.projection.name, "desc": settings.crs, **code})
    ET.SubElement(root, "Project", name=printable(project.title) or "Adjustment")
    ET.SubElement(root, "Application", name="surveyadj", version=VERSION)
    group = ET.SubElement(root, "CgPoints", name="Adjusted points")
    numbers = np.column_stack([plan, result._xyz[rows, 2]]) / settings.units.factor(Measure.LENGTH) + 0.0
    for row, values in zip(rows.tolist(), numbers.tolist(), strict=True):
        point = ET.SubElement(group, "CgPoint", name=printable(points.name[row]))
        point.text = " ".join(f"{value:.6f}" for value in values if math.isfinite(value))
        if points.note[row]:
            point.set("desc", printable(points.note[row]))
        if result._network.fixed[row, :2].all():
            point.set("pntSurv", "control")
    ET.indent(root)
    with atomic_write(path) as stream:
        ET.ElementTree(root).write(stream, "utf-8", xml_declaration=True)
