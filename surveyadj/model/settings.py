"""The choices that apply to a whole project."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from surveyadj.errors import InputError, Problem
from surveyadj.model.units import Units
from surveyadj.phrases import choices

CHOICES = {
    "geometry": ("network", "line"),
    "weights": ("full", "independent"),
    "correlations": ("all", "stated", "none"),
    "sigma_used": ("apriori", "aposteriori"),
    "datum": ("control", "free"),
    "axes": ("ne", "en", "sw", "ws", "es", "se", "wn", "nw"),
    "angle_sense": ("clockwise", "counterclockwise"),
    "earth": ("flat", "curved", "tangent"),
    "length_unit": ("m", "ft", "usft"),
    "angle_unit": ("dms", "gon", "deg"),
}
OPEN_RANGES = {
    "confidence": (0.0, 1.0),
    "significance": (0.0, 0.5),
    "power": (0.5, 1.0),
    "refraction": (-20.0, 20.0),
    "earth_radius": (1e5, 1e8),
    "misclosure_limit": (0.0, math.inf),
    "tolerance": (0.0, math.inf),
}
OPTIONAL = ("misclosure_limit", "tolerance")


@dataclass(frozen=True, slots=True, kw_only=True)
class Settings:
    """docs/project-file.md explains each setting. With geometry "line", the points lie in their listed order."""

    geometry: str = "network"
    weights: str = "full"
    correlations: str = "all"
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
        if not isinstance(self.planning, bool):
            raise _refusal("planning", self.planning, "Use true or false.")
        factors = self.variance_factors
        if not isinstance(factors, Mapping) or not all(_is_between(f, 0, math.inf) for f in factors.values()):
            raise _refusal("variance_factors", factors, "Give each group a number above 0.")

    @property
    def is_line(self) -> bool:
        return self.geometry == "line"

    @property
    def units(self) -> Units:
        return Units(self.length_unit, self.angle_unit)


def _is_between(value: object, low: float, high: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and low < value < high


def _refusal(name: str, value: object, cure: str) -> InputError:
    return InputError(Problem(f"{name} cannot be {value!r}. {cure}", "Settings", "settings", column=name))
