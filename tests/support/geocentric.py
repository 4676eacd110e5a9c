"""Surveys simulated in geocentric coordinates by PROJ's own conversions, with none of the product's geometry."""

from dataclasses import dataclass

import numpy as np
from pyproj import CRS, Transformer

from surveyadj import Instrument, Observation, Point, Project, Settings, correlated

ARCSEC = np.pi / 648_000
RADIUS, REFRACTION = 6_371_000.0, 0.13
# Kilometres north and east of the middle, and the height.
SITES = {
    "A": (-9.0, -8.5, 210.0), "B": (-8.2, 9.1, 655.0), "C": (9.4, 8.3, 1240.0), "D": (8.8, -9.3, 388.0),
    "E": (0.6, -0.4, 905.0), "F": (2.3, 3.1, 742.0), "G": (-2.9, 2.2, 451.0), "H": (-1.1, -3.6, 530.0),
}  # fmt: skip
VECTORS = ("AB", "BC", "CD", "DA", "AE", "CE", "BG", "DH")
SIGHTS = {"E": "FGHC", "F": "EGC", "G": "FEHB", "H": "GEA"}
INSTRUMENT = Instrument("T", sigma_c=0.001, sigma_c_ratio=1e-6, sigma_angle=ARCSEC, sigma_zenith=3 * ARCSEC)


@dataclass
class World:
    """`axes` says where the project's x and y point. `own` gives north and east from the system's own numbers."""

    crs: str = "EPSG:25832"
    latitude: float = 48.2
    longitude: float = 11.6
    axes: str = "en"
    own: tuple = ((0, 1), (1, 0))
    size: float = 1.0
    geoid_slope: float = 0.0

    def __post_init__(self):
        crs = CRS(self.crs)
        self.figure = f"+a={crs.ellipsoid.semi_major_metre!r} +b={crs.ellipsoid.semi_minor_metre!r}"
        geographic = CRS(f"+proj=longlat {self.figure}")
        self.project = Transformer.from_pipeline(
            Transformer.from_crs(geographic, crs, allow_ballpark=True).definition
        ).transform
        self.cartesian = Transformer.from_pipeline(f"+proj=cart {self.figure}").transform

    def geoid(self, name):
        return 46.0 + self.geoid_slope * SITES[name][0]

    def geodetic(self, name, above=0.0):
        north, east, height = SITES[name]
        longitude = self.longitude + self.size * east / 111 / np.cos(np.radians(self.latitude))
        return longitude, self.latitude + self.size * north / 111, height + self.geoid(name) + above

    def position(self, name, above=0.0):
        return np.array(self.cartesian(*self.geodetic(name, above)))

    def grid(self, name):
        north, east = np.array(self.own) @ self.project(*self.geodetic(name)[:2])
        towards = {"n": north, "s": -north, "e": east, "w": -east}
        return towards[self.axes[0]], towards[self.axes[1]], SITES[name][2]

    def horizon(self, name, above, position):
        """East, north and up of a geocentric position, as seen from above a point."""
        x, y, z = self.position(name, above).tolist()
        pipeline = f"+proj=topocentric {self.figure} +X_0={x!r} +Y_0={y!r} +Z_0={z!r}"
        return np.array(Transformer.from_pipeline(pipeline).transform(*position))

    def sight(self, start, end, instrument=0.0, target=0.0):
        east, north, up = self.horizon(start, instrument, self.position(end, target))
        level = np.hypot(east, north)
        zenith = np.arctan2(level, up) - REFRACTION * level / (2 * RADIUS)
        return np.arctan2(east, north) % (2 * np.pi), np.hypot(level, up), zenith

    def ground_distance(self, start, end):
        mean = (self.geodetic(start)[2] + self.geodetic(end)[2]) / 2
        first, second = (np.array(self.cartesian(*self.geodetic(name)[:2], mean)) for name in (start, end))
        return float(np.linalg.norm(second - first))

    def vectors(self, distort=lambda vector: vector):
        axes = np.array([self.horizon("E", 0, self.position("E") + 1000 * unit) / 1000 for unit in np.eye(3)])
        covariance = axes @ np.diag([0.004, 0.005, 0.012]) ** 2 @ axes.T
        rows = []
        for start, end in VECTORS:
            vector = distort(self.position(end, 2.0) - self.position(start, 1.5))
            antennas = {"station_height": 1.5, "target_height": 2.0}
            parts = [Observation(f"gnss_{a}", start, end, v, **antennas) for a, v in zip("xyz", vector, strict=True)]
            rows += correlated(parts, covariance, start + end)
        return rows

    def sights(self):
        rows = []
        for number, (start, ends) in enumerate(SIGHTS.items()):
            heights = {"station_height": 1.55 + 0.04 * number, "target_height": 1.3}
            for end in ends:
                azimuth, slope, zenith = self.sight(start, end, *heights.values())
                rows.append(Observation("direction", start, end, (azimuth - number) % (2 * np.pi)))
                rows.append(Observation("slope_distance", start, end, slope, **heights))
                rows.append(Observation("zenith", start, end, zenith, **heights))
        return rows

    def survey(self, observations, fixed="A", **settings):
        points = [
            Point(
                name, *(self.grid(name) if name in fixed else ()), fixed="xyz" * (name in fixed),
                geoid=self.geoid(name) if self.geoid_slope else None,
            )
            for name in SITES
        ]  # fmt: skip
        stated = {"crs": self.crs, "axes": self.axes, "geoid_height": 46.0} | settings
        return Project(points, observations, [INSTRUMENT], Settings(**stated))

    def worst_miss(self, result, axes=3):
        return max(
            np.abs(np.subtract([p.x, p.y, p.z][:axes], self.grid(name)[:axes])).max()
            for name, p in result.points.items()
        )
