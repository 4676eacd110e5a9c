"""The choices that apply to a whole project."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.model.units import Units

LARGEST_GEOID_HEIGHT = 1000.0
CHOICES = {
    "geometry": ("network", "line"),
    "weights": ("full", "independent"),
    "correlations": ("all", "stated", "none"),
    "sigma_used": ("apriori", "aposteriori"),
    "datum": ("control", "free"),
    "axes": ("ne", "en", "sw", "ws", "es", "se", "wn", "nw"),
    "angle_sense": ("clockwise", "counterclockwise"),
    "earth": ("flat", "curved", "tangent"),
    "north": ("grid", "true"),
    "length_unit": ("m", "ft", "usft"),
    "angle_unit": ("dms", "gon", "deg"),
}
OPEN_RANGES = {
    "confidence": (0.0, 1.0),
    "significance": (0.0, 0.5),
    "power": (0.5, 1.0),
    "refraction": (-20.0, 20.0),
    "earth_radius": (1e5, 1e8),
    "scale_factor": (0.5, 2.0),
    "geoid_height": (-LARGEST_GEOID_HEIGHT, LARGEST_GEOID_HEIGHT),
    "project_height": (-15_000.0, 15_000.0),
    "misclosure_limit": (0.0, math.inf),
    "tolerance": (0.0, math.inf),
}
SWITCHES = ("planning", "forced_centring")
OPTIONAL = ("scale_factor", "project_height", "misclosure_limit", "tolerance")


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """docs/reference/project-file.md explains each setting. With geometry "line", points lie in their listed order."""

    geometry: str = "network"
    weights: str = "full"
    correlations: str = "all"
    forced_centring: bool = False
    sigma_used: str = "apriori"
    datum: str = "control"
    confidence: float = 0.95
    significance: float = 0.001
    power: float = 0.8
    axes: str = "ne"
    angle_sense: str = "clockwise"
    earth: str = "flat"
    refraction: float = 0.13
    earth_radius: float = 6_371_000.0
    crs: str = ""
    scale_factor: float | None = None
    geoid_height: float = 0.0
    project_height: float | None = None
    north: str = "grid"
    misclosure_limit: float | None = None
    planning: bool = False
    tolerance: float | None = None
    length_unit: str = "m"
    angle_unit: str = "dms"
    variance_factors: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, allowed in CHOICES.items():
            if getattr(self, name) not in allowed:
                raise _refusal(name, getattr(self, name), f"Use {choices(allowed)}.")
        for name, (low, high) in OPEN_RANGES.items():
            value = getattr(self, name)
            if not (_is_between(value, low, high) or (value is None and name in OPTIONAL)):
                span = f"above {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
                raise _refusal(name, value, f"Give a number {span}.")
        for name in SWITCHES:
            if not isinstance(getattr(self, name), bool):
                raise _refusal(name, getattr(self, name), "Use true or false.")
        if not isinstance(self.crs, str | int):
            raise _refusal("crs", self.crs, "Give a code such as 'EPSG:25832'.")
        object.__setattr__(self, "crs", _system_code(str(self.crs).strip()))
        if self.crs and self.scale_factor is not None:
            cure = f"The coordinate system {self.crs} gives the scale already. Clear one of the two."
            raise _refusal("scale_factor", self.scale_factor, cure)
        factors = self.variance_factors
        if not isinstance(factors, Mapping) or not all(_is_between(f, 0, math.inf) for f in factors.values()):
            raise _refusal("variance_factors", factors, "Give each group a number above 0.")

    @property
    def is_line(self) -> bool:
        return self.geometry == "line"

    @property
    def units(self) -> Units:
        return Units(self.length_unit, self.angle_unit)


def _system_code(text: str) -> str:
    """25832 and 'epsg 25832' are EPSG:25832."""
    parts = re.fullmatch(r"(?:([A-Za-z]+)[: ]*)?([0-9]+)", text)
    return f"{(parts[1] or 'EPSG').upper()}:{parts[2]}" if parts else text


def _is_between(value: object, low: float, high: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and low < value < high


def _refusal(name: str, value: object, cure: str) -> InputError:
    return InputError(Problem(f"{name} cannot be {value!r}. {cure}", "Settings", "settings", column=name))
