"""A projected coordinate system: northings and eastings in metres, to and from latitude and longitude.

pyproj is imported on first use. A projection is a closed formula, so nothing here needs a file or the network.
"""

import math
import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from surveyadj.common.arrays import Bools, Floats
from surveyadj.common.errors import InputError, Problem

AREA_MARGIN = 0.25
"""Degrees. Jobs run a little over the edge of a zone."""
DIRECTIONS = {"north": (1.0, 0.0), "south": (-1.0, 0.0), "east": (0.0, 1.0), "west": (0.0, -1.0)}
_CODE = re.compile(r"[A-Z]{2,12}:\w{1,20}")
_FILE_PARAMETER = re.compile(r"\b(init|file|grids|nadgrids|geoidgrids)\s*=", re.IGNORECASE)


class Projection:
    """`name` is the system's own, and `area` its west, south, east and north bounds in degrees, if it has any."""

    def __init__(self, crs: Any) -> None:
        from pyproj import Transformer

        self.crs, geodetic = crs, crs.geodetic_crs
        self.name: str = crs.name if crs.name != "unknown" else "a projection of your own"
        self.major: float = crs.ellipsoid.semi_major_metre
        self.eccentricity_squared: float = 1 - (crs.ellipsoid.semi_minor_metre / self.major) ** 2
        self.area: tuple[float, ...] | None = crs.area_of_use.bounds if crs.area_of_use else None
        self._transformer = Transformer.from_crs(crs, geodetic)
        self._to_metres, self._to_radians = _axis_matrix(crs), _axis_matrix(geodetic)
        self._meridian = np.array([0.0, crs.prime_meridian.longitude * crs.prime_meridian.unit_conversion_factor])

    def in_own_axes(self, north_east: Floats) -> Floats:
        """In the order, the directions and the unit that the system is defined with."""
        return north_east @ np.linalg.inv(self._to_metres)

    def geographic(self, north_east: Floats) -> Floats:
        """Latitude and longitude from Greenwich in radians, n × 2; NaN where the projection does not reach."""
        return self._run(self.in_own_axes(north_east), "FORWARD") @ self._to_radians + self._meridian

    def projected(self, geographic: Floats) -> Floats:
        return self._run((geographic - self._meridian) @ np.linalg.inv(self._to_radians), "INVERSE") @ self._to_metres

    def _run(self, pairs: Floats, direction: str) -> Floats:
        # As lists, because pyproj takes an array of one element for a number, which numpy deprecates.
        first, second = pairs.T.tolist() if len(pairs) == 1 else np.ascontiguousarray(pairs.T)
        found = np.column_stack(self._transformer.transform(first, second, direction=direction))
        return np.where(np.isfinite(found), found, np.nan)

    def geocentric(self, geographic: Floats, height: Floats | float) -> Floats:
        up, prime = local_axes(geographic)[:, 2], self.radii(geographic[:, 0])[1]
        position = up * (prime + height)[:, None]
        position[:, 2] -= self.eccentricity_squared * prime * up[:, 2]
        return position

    def from_geocentric(self, position: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude, and the height above the ellipsoid."""
        x, y, z = position.T
        across = np.hypot(x, y)
        latitude = np.arctan2(z, across * (1 - self.eccentricity_squared))
        for _ in range(5):
            prime = self.radii(latitude)[1]
            latitude = np.arctan2(z + self.eccentricity_squared * prime * np.sin(latitude), across)
        height = across * np.cos(latitude) + z * np.sin(latitude) - self.major**2 / self.radii(latitude)[1]
        return np.column_stack([latitude, np.arctan2(y, x)]), height

    def radii(self, latitude: Floats) -> tuple[Floats, Floats]:
        """Of curvature, in the meridian and in the prime vertical."""
        flattened = 1 - self.eccentricity_squared * np.sin(latitude) ** 2
        prime = self.major / np.sqrt(flattened)
        return prime * (1 - self.eccentricity_squared) / flattened, prime

    def covers(self, north_east: Floats) -> Bools:
        latitude, longitude = np.degrees(self.geographic(north_east)).T
        west, south, east, north = self.area or (-180.0, -90.0, 180.0, 90.0)
        width = east - west + 360 * (east < west) + 2 * AREA_MARGIN
        return (
            ((longitude - west + AREA_MARGIN) % 360 <= width)
            & (latitude >= south - AREA_MARGIN)
            & (latitude <= north + AREA_MARGIN)
        )


def local_axes(geographic: Floats) -> Floats:
    """North, east and up as geocentric unit vectors, the rows of each of n matrices."""
    (sin_lat, sin_lon), (cos_lat, cos_lon) = np.sin(geographic.T), np.cos(geographic.T)
    north = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat]
    east = [-sin_lon, cos_lon, np.zeros(len(geographic))]
    return np.array([north, east, [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]]).transpose(2, 0, 1)


def _axis_matrix(crs: Any) -> Floats:
    """From the system's own axes and unit to north and east. Polar systems' axes all point south, or north."""
    axes = crs.axis_info[:2]
    matrix = np.array([DIRECTIONS.get(axis.direction, (0.0, 0.0)) for axis in axes])
    if not np.linalg.det(matrix):
        matrix = np.eye(2) if "north" in axes[0].name.lower() else np.eye(2)[::-1]
    return matrix * axes[0].unit_conversion_factor


def _refusal(message: str) -> InputError:
    return InputError(Problem(message, "Settings", "settings", column="crs"))


@lru_cache(maxsize=8)
def find_projection(code: str) -> Projection:
    """From a code such as EPSG:25832, or a PROJ definition. A compound system gives its horizontal part."""
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    cure = "Give the code of a projected system, such as EPSG:25832; `surveyadj grids WORDS` finds one."
    if not (_CODE.fullmatch(code) or code.startswith("+proj=")) or _FILE_PARAMETER.search(code):
        raise _refusal(f"'{code}' does not name a coordinate system. {cure}")
    try:
        crs = CRS.from_user_input(code)
        crs = crs.sub_crs_list[0] if crs.is_compound else crs
        crs = crs.source_crs or crs if crs.is_bound else crs
        if not crs.is_projected:
            raise _refusal(f"{code} ({crs.name}) is not a map grid. {cure}")
        return Projection(crs.to_2d())
    except ProjError:
        raise _refusal(f"the coordinate system '{code}' is not known, or has no formula here. {cure}") from None


@dataclass(frozen=True, slots=True)
class KnownSystem:
    code: str
    name: str
    area: str


@lru_cache(maxsize=1)
def known_systems() -> tuple[KnownSystem, ...]:
    from pyproj.database import query_crs_info
    from pyproj.enums import PJType

    found = sorted(query_crs_info("EPSG", PJType.PROJECTED_CRS), key=lambda info: int(info.code))
    return tuple(KnownSystem(f"EPSG:{i.code}", i.name, getattr(i.area_of_use, "name", "")) for i in found)


def search_systems(text: str) -> list[KnownSystem]:
    """Those with every word in their code, name or area. Matches of whole words, and in the name, come first."""
    words = re.findall(r"\w+", text.casefold())

    def distance(system: KnownSystem) -> float:
        name, area = f"{system.code} {system.name}".casefold(), system.area.casefold()
        if not all(word in name or word in area for word in words):
            return math.inf
        whole = re.findall(r"\w+", name)
        return sum(0 if word in whole else 1 if word in name else 2 for word in words)

    ranked = sorted(((distance(system), system) for system in known_systems()), key=lambda e: (e[0], len(e[1].name)))
    return [system for rank, system in ranked if words and rank < math.inf]
