"""Instruments, and the errors that observations share."""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from surveyadj.model.kinds import DISTANCES, GNSS
from surveyadj.model.units import Measure


@dataclass(frozen=True, slots=True)
class Effect:
    """One way in which a shared error enters observations. `field` holds its size in an Instrument."""

    name: str
    title: str
    symbol: str
    measure: Measure
    kinds: tuple[str, ...]
    field: str = ""


EFFECTS = {
    effect.name: effect
    for effect in (
        Effect("additive", "additive constant", "K", Measure.SMALL_LENGTH, DISTANCES, "sigma_k"),
        Effect("scale", "scale error", "R", Measure.RATIO, DISTANCES, "sigma_r"),
        Effect("cyclic", "cyclic error", "cyclic", Measure.SMALL_LENGTH, DISTANCES, "cyclic_amplitude"),
        Effect("cyclic2", "second-order cyclic error", "cyclic 2", Measure.SMALL_LENGTH, DISTANCES),
        Effect("index", "vertical index error", "index", Measure.SMALL_ANGLE, ("zenith",), "sigma_index"),
        Effect("refraction", "refraction error", "refraction", Measure.NUMBER, ("zenith",), "sigma_refraction"),
        Effect(
            "staff_scale", "staff scale error", "staff scale", Measure.RATIO, ("height_difference",),
            "sigma_staff_scale",
        ),
        Effect("azimuth", "azimuth offset", "azimuth offset", Measure.SMALL_ANGLE, ("azimuth",)),
        Effect("vector_scale", "scale difference", "scale", Measure.RATIO, GNSS),
        *(
            Effect(f"vector_rotation_{axis}", f"rotation about {axis}", f"rotation {axis}", Measure.SMALL_ANGLE, GNSS)
            for axis in ("north", "east", "up")
        ),
    )
}  # fmt: skip
CYCLIC_ORDERS = {"cyclic": 1, "cyclic2": 2}
INSTRUMENT_EFFECTS = tuple(name for name, effect in EFFECTS.items() if effect.field or name in CYCLIC_ORDERS)
SOURCE_EFFECTS = tuple(name for name in EFFECTS if name not in CYCLIC_ORDERS)


@dataclass(frozen=True, slots=True)
class SetupError:
    """An instrument, or else its target, off its mark along these `axes`. `field` holds its σ in an Instrument."""

    name: str
    field: str
    axes: tuple[int, ...]
    at_target: bool


SETUP_ERRORS = (
    SetupError("centring", "sigma_centring", (0, 1), False),
    SetupError("instrument height", "sigma_height", (2,), False),
    SetupError("target centring", "sigma_target_centring", (0, 1), True),
    SetupError("target height", "sigma_target_height", (2,), True),
)


def _names(given: str | Iterable[str]) -> tuple[str, ...]:
    words = given.split(",") if isinstance(given, str) else given
    return tuple(dict.fromkeys(word.strip() for word in words if word.strip()))


@dataclass(frozen=True, slots=True)
class Instrument:
    """Standard deviations in metres, radians and plain ratios; docs/errors.md explains each.

    A distance x has the error K + R·x + c. K and R are common to all the instrument's distances, and c is
    the reading's own. `estimate` names the errors that are unknowns, such as ("additive", "scale").
    """

    name: str
    _: KW_ONLY
    sigma_k: float | None = None
    sigma_r: float | None = None
    sigma_c: float | None = None
    sigma_c_ratio: float | None = None
    linear_sum: bool = False
    sigma_angle: float | None = None
    sigma_direction: float | None = None
    sigma_azimuth: float | None = None
    sigma_zenith: float | None = None
    sigma_level: float | None = None
    sigma_centring: float | None = None
    sigma_height: float | None = None
    sigma_target_centring: float | None = None
    sigma_target_height: float | None = None
    sigma_index: float | None = None
    sigma_refraction: float | None = None
    sigma_staff_scale: float | None = None
    cyclic_amplitude: float | None = None
    unit_length: float | None = None
    estimate: tuple[str, ...] = ()
    calibration: str = ""

    def __post_init__(self) -> None:
        order = {name: position for position, name in enumerate(EFFECTS)}
        object.__setattr__(self, "estimate", tuple(sorted(_names(self.estimate), key=lambda n: order.get(n, 99))))


@dataclass(frozen=True, slots=True)
class ErrorSource:
    """An error of the user's own naming, shared by the observations of some groups and instruments.

    With no groups it takes all groups, and with no instruments all instruments.
    """

    name: str
    effect: str
    sigma: float | None = None
    _: KW_ONLY
    groups: tuple[str, ...] = ()
    instruments: tuple[str, ...] = ()
    estimate: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "groups", _names(self.groups))
        object.__setattr__(self, "instruments", _names(self.instruments))


GNSS_UNKNOWNS = ("scale", "rotations", "both")


def gnss_unknowns(which: str | None) -> list[ErrorSource]:
    """The sources that estimate how all GNSS vectors are scaled or turned against the grid's frame."""
    wanted = {"scale": [Measure.RATIO], "rotations": [Measure.SMALL_ANGLE], "both": list(Measure)}.get(which or "", [])
    effects = [effect for effect in EFFECTS.values() if effect.kinds == GNSS and effect.measure in wanted]
    return [ErrorSource(f"GNSS {effect.symbol}", effect.name, estimate=True) for effect in effects]


@dataclass(frozen=True, slots=True)
class Calibration:
    """A distance meter's corrections with their covariance, which takes the place of σK and σR.

    The terms are the zero point z, the scale k, and optionally sine and cosine of the first and second
    cyclic order: true = D + z + k·D + c1·sin(2πD/U) + c2·cos(2πD/U) + c3·sin(4πD/U) + c4·cos(4πD/U).
    `details` is plain data that says where they came from.
    """

    name: str
    corrections: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]
    _: KW_ONLY
    unit_length: float | None = None
    details: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "corrections", tuple(map(float, self.corrections)))
        object.__setattr__(self, "covariance", tuple(tuple(map(float, row)) for row in self.covariance))
