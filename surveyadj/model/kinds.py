"""The kinds of observation. The equations of each are in surveyadj/adjustment/kinds/."""

from dataclasses import dataclass

from surveyadj.model.units import Measure


@dataclass(frozen=True, slots=True)
class Kind:
    """`axes` are the coordinates it depends on, `points` how many points it joins, and `precisions`
    the instrument's fields that may supply its σ, the first that is set winning."""

    name: str
    title: str
    measure: Measure
    axes: str
    points: int = 2
    precisions: tuple[str, ...] = ()
    sighted: bool = False
    """Measured from an instrument centred over one mark to a target over another."""
    lifted: bool = False
    """Depends on the heights of instrument and target above their marks."""


KINDS = {
    kind.name: kind
    for kind in (
        Kind("distance", "distance", Measure.LENGTH, "xy", 2, ("sigma_c",), sighted=True),
        Kind("slope_distance", "slope distance", Measure.LENGTH, "xyz", 2, ("sigma_c",), sighted=True, lifted=True),
        Kind("direction", "direction", Measure.ANGLE, "xy", 2, ("sigma_direction", "sigma_angle"), sighted=True),
        Kind("angle", "angle", Measure.ANGLE, "xy", 3, ("sigma_angle",), sighted=True),
        Kind("azimuth", "azimuth", Measure.ANGLE, "xy", 2, ("sigma_azimuth", "sigma_angle"), sighted=True),
        Kind(
            "zenith",
            "zenith angle",
            Measure.ANGLE,
            "xyz",
            2,
            ("sigma_zenith", "sigma_angle"),
            sighted=True,
            lifted=True,
        ),
        Kind("height_difference", "height difference", Measure.LENGTH, "z", 2, ("sigma_level",)),
        *(Kind(f"d{axis}", f"vector d{axis}", Measure.LENGTH, axis, lifted=axis == "z") for axis in "xyz"),
        *(Kind(axis, f"coordinate {axis}", Measure.LENGTH, axis, 1) for axis in "xyz"),
        *(Kind(f"gnss_{axis}", f"GNSS vector d{axis.upper()}", Measure.LENGTH, "xyz", lifted=True) for axis in "xyz"),
    )
}
DISTANCES = ("distance", "slope_distance")
ANGULAR = tuple(name for name, kind in KINDS.items() if kind.measure is Measure.ANGLE)
GNSS = ("gnss_x", "gnss_y", "gnss_z")
VECTORS = ("dx", "dy", "dz", *GNSS)
BEARINGS = ("direction", "angle", "azimuth")
