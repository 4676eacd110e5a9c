"""Instruments, and the errors that observations share. Each is declared here once.

A new shared error takes an entry in EFFECTS, and a field of Instrument if instruments state its σ. Unless one of
the coefficients in adjustment/errors/coefficients.py fits, it takes one there too.
"""

from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any

from surveyadj.model.kinds import (
    AZIMUTH,
    BEARINGS,
    DISTANCES,
    GNSS,
    HEIGHT_DIFFERENCES,
    LEVELLED,
    PLAN_VECTOR,
    VERTICAL_ANGLES,
)
from surveyadj.model.units import Measure


@dataclass(frozen=True, slots=True)
class Effect:
    """One way in which a shared error enters the observations of these `kinds`."""

    name: str
    title: str
    symbol: str
    measure: Measure
    kinds: tuple[str, ...]
    coefficients: str
    """Its function in adjustment/errors/coefficients.py, which gives its column of B."""
    _: KW_ONLY
    cure: str
    """What to tell the user whose observations cannot estimate it."""
    field: str = ""
    """The field of Instrument that holds its size."""
    order: int = 0
    """For a cyclic error: its periods to a unit length."""
    about: int | None = None
    """For a rotation: the axis, of north, east and up."""
    told_by: tuple[str, ...] = ()
    """For an error of GNSS vectors: the other kinds that tell it from a change of the whole network."""


_MORE_DISTANCES = "It needs more distances, spread over the unit length"
_KNOWN_BEARING = "It needs a known bearing: fix two points"

EFFECTS = {
    effect.name: effect
    for effect in (
        Effect(
            "additive", "additive constant", "K", Measure.SMALL_LENGTH, DISTANCES, "constant", field="sigma_k",
            cure="Measure a distance that spans others, such as A–C over A–B and B–C, or give a known length",
        ),
        Effect(
            "scale", "scale error", "R", Measure.RATIO, DISTANCES, "proportional", field="sigma_r",
            cure="It needs a known length: fix two points, or add a distance from another instrument",
        ),
        Effect(
            "cyclic", "cyclic error", "cyclic", Measure.SMALL_LENGTH, DISTANCES, "cyclic", order=1,
            field="cyclic_amplitude", cure=_MORE_DISTANCES,
        ),
        Effect(
            "cyclic2", "second-order cyclic error", "cyclic 2", Measure.SMALL_LENGTH, DISTANCES, "cyclic", order=2,
            cure=_MORE_DISTANCES,
        ),
        Effect(
            "index", "vertical index error", "index", Measure.SMALL_ANGLE, VERTICAL_ANGLES, "vertical_index",
            field="sigma_index", cure="Give zenith angles in each face, not their means, or from both ends",
        ),
        Effect(
            "collimation", "collimation error", "collimation", Measure.SMALL_ANGLE, BEARINGS, "collimation",
            field="sigma_collimation", cure="Give directions in each face, not their means, in one set",
        ),
        Effect(
            "trunnion", "trunnion axis error", "trunnion", Measure.SMALL_ANGLE, BEARINGS, "trunnion",
            field="sigma_trunnion", cure="Give directions in each face, not their means, on level and on steep sights",
        ),
        Effect(
            "refraction", "refraction error", "refraction", Measure.NUMBER, VERTICAL_ANGLES, "refraction",
            field="sigma_refraction", cure="Measure zenith angles from both ends, or give known heights",
        ),
        Effect(
            "staff_scale", "staff scale error", "staff scale", Measure.RATIO, LEVELLED, "proportional",
            field="sigma_staff_scale", cure="It needs a known height difference: fix two heights",
        ),
        Effect(
            "azimuth", "azimuth offset", "azimuth offset", Measure.SMALL_ANGLE, (AZIMUTH,), "constant",
            cure=_KNOWN_BEARING,
        ),
        Effect(
            "vector_scale", "scale difference", "scale", Measure.RATIO, GNSS, "proportional",
            told_by=(*DISTANCES, *PLAN_VECTOR), cure="It needs a known length: fix two points, or measure a distance",
        ),
        *(
            Effect(
                f"vector_rotation_{axis}", f"rotation about {axis}", f"rotation {axis}", Measure.SMALL_ANGLE, GNSS,
                "rotation", about=about, told_by=(*VERTICAL_ANGLES, *HEIGHT_DIFFERENCES),
                cure="It needs known heights: fix three that are not in line",
            )
            for about, axis in enumerate(("north", "east"))
        ),
        Effect(
            "vector_rotation_up", "rotation about up", "rotation up", Measure.SMALL_ANGLE, GNSS, "rotation", about=2,
            told_by=(AZIMUTH, *PLAN_VECTOR), cure=_KNOWN_BEARING,
        ),
    )
}  # fmt: skip
HORIZONTAL_AXIS_EFFECTS = ("collimation", "trunnion")
AXIS_EFFECTS = ("index", *HORIZONTAL_AXIS_EFFECTS)
CYCLIC_ORDERS = {name: effect.order for name, effect in EFFECTS.items() if effect.order}
INSTRUMENT_EFFECTS = tuple(name for name, effect in EFFECTS.items() if effect.field or effect.order)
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


def _column(title: str, holds: Measure | str, help: str, default: object = None) -> Any:
    """A field that is also a column of the table of instruments, and a flag of the command if it is a number."""
    return field(default=default, metadata={"title": title, "holds": holds, "help": help})


@dataclass(frozen=True, slots=True)
class Instrument:
    """Standard deviations in metres, radians and plain ratios; docs/reference/errors.md explains each.

    A distance x has the error K + R·x + c. K and R are common to all the instrument's distances, and c is
    the reading's own. `estimate` names the errors that are unknowns, such as ("additive", "scale").
    """

    name: str
    _: KW_ONLY
    sigma_k: float | None = _column(
        "σK", Measure.SMALL_LENGTH, "Of the additive constant, which all its distances share."
    )
    sigma_r: float | None = _column("σR", Measure.RATIO, "Of the scale error, which all its distances share.")
    sigma_c: float | None = _column("σc", Measure.SMALL_LENGTH, "Of each distance reading's own error.")
    sigma_c_ratio: float | None = _column(
        "σc by length", Measure.RATIO, "A part of the own error that grows with length, added in quadrature."
    )
    linear_sum: bool = _column(
        "Add linearly", "flag", "σc and σc by length are added as they are, not in quadrature.", False
    )
    sigma_angle: float | None = _column("σ angle", Measure.SMALL_ANGLE, "Of one direction, angle or azimuth.")
    sigma_direction: float | None = _column(
        "σ direction", Measure.SMALL_ANGLE, "Of one direction of a set. Leave it empty to take σ angle."
    )
    sigma_azimuth: float | None = _column(
        "σ azimuth", Measure.SMALL_ANGLE, "Of one azimuth. Leave it empty to take σ angle."
    )
    sigma_zenith: float | None = _column(
        "σ zenith", Measure.SMALL_ANGLE, "Of one zenith angle. Leave it empty to take σ angle."
    )
    sigma_pointing: float | None = _column(
        "σ pointing", Measure.SMALL_LENGTH, "Of each aim, across the sight. It adds to an angle's σ on short sights."
    )
    sigma_level: float | None = _column(
        "σ levelling per √km", Measure.SMALL_LENGTH, "Of a height difference levelled over 1 km."
    )
    sigma_centring: float | None = _column(
        "σ centring", Measure.SMALL_LENGTH, "In x and in y, shared by the sights of one set-up or tribrach."
    )
    sigma_height: float | None = _column(
        "σ instr. height", Measure.SMALL_LENGTH, "Shared by all slope distances and zenith angles of one set-up."
    )
    sigma_target_centring: float | None = _column(
        "σ target centring", Measure.SMALL_LENGTH, "In x and in y, shared by all sights to one target set-up."
    )
    sigma_target_height: float | None = _column(
        "σ target height", Measure.SMALL_LENGTH, "Shared by all sights to one target set-up."
    )
    sigma_index: float | None = _column(
        "σ index", Measure.SMALL_ANGLE, "Of the vertical index error, which all its zenith angles share."
    )
    sigma_collimation: float | None = _column(
        "σ collimation", Measure.SMALL_ANGLE, "Of the collimation error, which its directions share face by face."
    )
    sigma_trunnion: float | None = _column(
        "σ trunnion", Measure.SMALL_ANGLE, "Of the trunnion axis error, which its directions share face by face."
    )
    sigma_refraction: float | None = _column(
        "σ refraction", Measure.NUMBER, "Of the refraction coefficient, shared by its zenith angles."
    )
    sigma_staff_scale: float | None = _column(
        "σ staff scale", Measure.RATIO, "Of the staff's scale, shared by its height differences."
    )
    cyclic_amplitude: float | None = _column(
        "Cyclic amplitude", Measure.SMALL_LENGTH, "Of a cyclic distance error whose phase is not known."
    )
    unit_length: float | None = _column(
        "Unit length", Measure.LENGTH, "The period of the cyclic error: half the modulation wavelength."
    )
    estimate: tuple[str, ...] = _column("Estimate", "names", "The errors that are unknowns of the adjustment.", ())
    calibration: str = _column(
        "Calibration", "text", "A calibration kept in this project, used in place of σK and σR.", ""
    )

    def __post_init__(self) -> None:
        order = {name: position for position, name in enumerate(EFFECTS)}
        object.__setattr__(self, "estimate", tuple(sorted(_names(self.estimate), key=lambda n: order.get(n, 99))))


INSTRUMENT_TITLES: dict[str, str] = {own.name: own.metadata["title"] for own in fields(Instrument) if own.metadata}
INSTRUMENT_MEASURES: dict[str, Measure] = {
    own.name: holds for own in fields(Instrument) if isinstance(holds := own.metadata.get("holds"), Measure)
}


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
