"""How a classical datum is turned and scaled against the satellites' frame, by the transformations that PROJ knows."""

import warnings
from functools import lru_cache
from typing import Any

import numpy as np

from surveyadj.common.arrays import Floats
from surveyadj.geodesy.projection import Projection

SATELLITE_ELLIPSOID = 6_378_137.0
SATELLITE_FRAMES = ("EPSG:4326", "EPSG:4258")
EXACT_ENOUGH = 0.5
"""Metres. A plain shift that is this good over a whole country, as that of CH1903+ is, leaves no room for a turn."""
ROTATIONS, SCALE = ("8608", "8609", "8610"), "8611"
"""EPSG's codes of the parameters."""


def vector_distortion(projection: Projection, latitude: float, longitude: float) -> Floats | None:
    """The matrix M that makes a GNSS vector v + M·v of the datum's v, at this place in radians. None if not known."""
    if abs(projection.major - SATELLITE_ELLIPSOID) < 0.5:
        return np.zeros((3, 3))
    return _distortion(projection, round(float(np.degrees(latitude)), 1), round(float(np.degrees(longitude)), 1))


@lru_cache(maxsize=8)
def _distortion(projection: Projection, latitude: float, longitude: float) -> Floats | None:
    from pyproj.transformer import AreaOfInterest, TransformerGroup

    area = AreaOfInterest(longitude - 0.05, latitude - 0.05, longitude + 0.05, latitude + 0.05)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of the grids that are not installed, which are not wanted here
        groups = [
            TransformerGroup(projection.crs.geodetic_crs, frame, area_of_interest=area, allow_ballpark=False)
            for frame in SATELLITE_FRAMES
        ]
    rated = [transformer for group in groups for transformer in group.transformers if transformer.accuracy >= 0]
    for transformer in sorted(rated, key=lambda transformer: transformer.accuracy):
        steps = [step.to_json_dict() for step in transformer.operations or [transformer]]
        matrix = sum(map(_step_matrix, steps), np.zeros((3, 3)))
        by_grid = any(isinstance(p["value"], str) for step in steps for p in step.get("parameters", ()))
        if matrix.any() or (transformer.accuracy <= EXACT_ENOUGH and not by_grid):
            return matrix
    return None


def _step_matrix(step: dict[str, Any]) -> Floats:
    """The small part of a Helmert transformation. An inverse step lists the parameters of the forward one."""
    sizes = {
        str(p["id"]["code"]): p["value"] * _factor(p.get("unit")) for p in step.get("parameters", ()) if _is_number(p)
    }
    method = step.get("method", {}).get("name", "").lower()
    x, y, z = (sizes.get(code, 0.0) * (1 if "position vector" in method else -1) for code in ROTATIONS)
    matrix = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]) + sizes.get(SCALE, 0.0) * np.eye(3)
    return -matrix if method.startswith("inverse") else matrix


def _is_number(parameter: dict[str, Any]) -> bool:
    return "id" in parameter and isinstance(parameter["value"], int | float)


def _factor(unit: object) -> float:
    return float(unit["conversion_factor"]) if isinstance(unit, dict) else 1.0
