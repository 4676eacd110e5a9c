"""The kinds of observation. Each is declared here once, and all other code asks the declaration.

A new kind takes an entry in KINDS, and its equation in adjustment/equations/kinds/.
"""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from enum import Enum

from surveyadj.model.units import Measure

# For code that is about one kind alone.
DISTANCE = "distance"
SLOPE_DISTANCE = "slope_distance"
DIRECTION = "direction"
ANGLE = "angle"
AZIMUTH = "azimuth"
ZENITH = "zenith"
HEIGHT_DIFFERENCE = "height_difference"


class Family(Enum):
    """Kinds that are checked, weighted and reduced alike."""

    DISTANCE = "distance"
    """Its σ has a part that grows with its length, and it shares the distance meter's errors."""
    BEARING = "bearing"
    """Read on the horizontal circle, so that it follows the project's sense of angles."""
    VERTICAL_ANGLE = "vertical angle"
    """Feels curvature and refraction, and carries heights in the search for start values."""
    LEVELLING = "levelling"
    """Its σ grows with the root of the length levelled."""
    VECTOR = "vector"
    """A component along one of the project's axes."""
    GNSS = "GNSS vector"
    """A geocentric component."""
    COORDINATE = "coordinate"


@dataclass(frozen=True, slots=True)
class Limits:
    """The values that a reading can have, both ends included, and what to tell the user of any other."""

    low: float
    high: float
    cure: str


@dataclass(frozen=True, slots=True)
class Kind:
    """`name` is its word in files and in JSON, and `axes` are the coordinates that it depends on."""

    name: str
    title: str
    family: Family
    measure: Measure
    axes: str
    equation: str
    """Its function in adjustment/equations/kinds/, as "module:function"."""
    _: KW_ONLY
    points: int = 2
    """How many points it joins: station, target, backsight."""
    component: int | None = None
    """Which of three it is, for one whose equation takes an `axis`."""
    precisions: tuple[str, ...] = ()
    """The instrument's fields that may supply its σ, the first that is set winning."""
    sighted: bool = False
    """Measured from an instrument centred over one mark to a target over another."""
    lifted: bool = False
    """Depends on the heights of instrument and target above their marks."""
    limits: Limits | None = None
    as_zenith: tuple[float, float] = (0.0, 1.0)
    """For a vertical angle v: the a and b of its zenith angle a + b·v."""
    headings: str = ""
    """What else tables call it, separated by blanks."""
    subject: str = ""
    """The quantity that it falls under in a table's remark such as 'heights in feet'."""
    gama: str = ""
    """Its element in gama-local XML, if it has one to itself."""


_ABOVE_ZERO = Limits(math.ulp(0.0), math.inf, "A distance must be above zero: correct it.")

KINDS = {
    kind.name: kind
    for kind in (
        Kind(
            DISTANCE, "distance", Family.DISTANCE, Measure.LENGTH, "xy", "distances:horizontal",
            precisions=("sigma_c",), sighted=True, limits=_ABOVE_ZERO, subject="distance", gama="distance",
            headings="horizontal_distance horiz_dist hor_dist hz_dist h_dist hd horizontalstrecke",
        ),
        Kind(
            SLOPE_DISTANCE, "slope distance", Family.DISTANCE, Measure.LENGTH, "xyz", "distances:slope",
            precisions=("sigma_c",), sighted=True, lifted=True, limits=_ABOVE_ZERO, subject="distance",
            gama="s-distance", headings="slope slope_dist s_dist sloped_distance schrägstrecke schrägdistanz",
        ),
        Kind(
            DIRECTION, "direction", Family.BEARING, Measure.ANGLE, "xy", "angles:direction",
            precisions=("sigma_direction", "sigma_angle"), sighted=True, subject="direction", gama="direction",
            headings="dir hz ha horizontal_direction horizontal_reading hz_angle circle_reading richtung",
        ),
        Kind(
            ANGLE, "angle", Family.BEARING, Measure.ANGLE, "xy", "angles:angle", points=3,
            precisions=("sigma_angle",), sighted=True, gama="angle", headings="horizontal_angle angle_right winkel",
        ),
        Kind(
            AZIMUTH, "azimuth", Family.BEARING, Measure.ANGLE, "xy", "angles:azimuth",
            precisions=("sigma_azimuth", "sigma_angle"), sighted=True, subject="direction", gama="azimuth",
            headings="az bearing azimut",
        ),
        Kind(
            ZENITH, "zenith angle", Family.VERTICAL_ANGLE, Measure.ANGLE, "xyz", "zenith:zenith",
            precisions=("sigma_zenith", "sigma_angle"), sighted=True, lifted=True, subject="zenith", gama="z-angle",
            limits=Limits(0.0, 2 * math.pi, "Count it from the zenith, between 0 and a full circle."),
            headings="zenith_angle zenith_distance za ze zen zenitwinkel",
        ),
        Kind(
            HEIGHT_DIFFERENCE, "height difference", Family.LEVELLING, Measure.LENGTH, "z", "components:difference",
            component=2, precisions=("sigma_level",), subject="height", gama="dh",
            headings="dh delta_h height_diff elevation_difference elev_diff level_difference höhenunterschied",
        ),
        *(
            Kind(
                f"d{axis}", f"vector d{axis}", Family.VECTOR, Measure.LENGTH, axis, "components:vector", component=n,
                lifted=axis == "z", subject="height" if axis == "z" else "coordinate", headings=f"delta_{axis}",
            )
            for n, axis in enumerate("xyz")
        ),
        *(
            Kind(
                axis, f"coordinate {axis}", Family.COORDINATE, Measure.LENGTH, axis, "components:coordinate",
                points=1, component=n, subject="height" if axis == "z" else "coordinate",
            )
            for n, axis in enumerate("xyz")
        ),
        *(
            Kind(
                f"gnss_{axis}", f"GNSS vector d{axis.upper()}", Family.GNSS, Measure.LENGTH, "xyz", "gnss:component",
                component=n, lifted=True,
            )
            for n, axis in enumerate("xyz")
        ),
    )
}  # fmt: skip


def kinds_with(wanted: Callable[[Kind], object]) -> tuple[str, ...]:
    """The names of the kinds for which `wanted` is true, in the order of their declaration."""
    return tuple(name for name, kind in KINDS.items() if wanted(kind))


DISTANCES = kinds_with(lambda kind: kind.family is Family.DISTANCE)
BEARINGS = kinds_with(lambda kind: kind.family is Family.BEARING)
VERTICAL_ANGLES = kinds_with(lambda kind: kind.family is Family.VERTICAL_ANGLE)
LEVELLED = kinds_with(lambda kind: kind.family is Family.LEVELLING)
LOCAL_VECTOR = kinds_with(lambda kind: kind.family is Family.VECTOR)
GNSS = kinds_with(lambda kind: kind.family is Family.GNSS)
COORDINATES = kinds_with(lambda kind: kind.family is Family.COORDINATE)
VECTORS = (*LOCAL_VECTOR, *GNSS)
DX, DY, DZ = LOCAL_VECTOR
X, Y, Z = COORDINATES
PLAN_VECTOR = (DX, DY)
PLAN_COORDINATES = (X, Y)
ANGULAR = kinds_with(lambda kind: kind.measure is Measure.ANGLE)
SIGHTED = kinds_with(lambda kind: kind.sighted)
LIFTED = kinds_with(lambda kind: kind.lifted)
SPATIAL_SIGHTS = kinds_with(lambda kind: kind.sighted and kind.lifted)
IN_PLAN = kinds_with(lambda kind: kind.axes != "z")
WITH_BACKSIGHT = kinds_with(lambda kind: kind.points == 3)
WITH_INSTRUMENT = kinds_with(lambda kind: kind.precisions)
"""Those whose σ an instrument can supply, and that therefore belong to one."""
HEIGHT_DIFFERENCES = kinds_with(lambda kind: kind.axes == "z" and kind.points == 2)
ON_A_LINE = (DISTANCE,)
BETWEEN_POINTS = (DISTANCE, SLOPE_DISTANCE, AZIMUTH, HEIGHT_DIFFERENCE)
"""Those that a Result gives between any two points, each by a method of its name."""
