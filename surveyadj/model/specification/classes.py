"""Classes of instrument and of centring, for those who have no data sheet at hand. Their figures are round guesses."""

from dataclasses import dataclass

MM = 1e-3


@dataclass(frozen=True, slots=True)
class InstrumentClass:
    title: str
    line: str


TOTAL_STATIONS = {
    "monitoring": InstrumentClass("Monitoring", "0.6 mm + 1 ppm, 0.5″"),
    "precise": InstrumentClass("Precise", "1 mm + 1.5 ppm, 1″"),
    "standard": InstrumentClass("Standard", "2 mm + 2 ppm, 3″"),
    "construction": InstrumentClass("Construction", "3 mm + 2 ppm, 5″"),
}
LEVELS = {
    "precise-level": InstrumentClass("Precise", "0.3 mm/km"),
    "standard-level": InstrumentClass("Standard", "1 mm/km"),
    "construction-level": InstrumentClass("Construction", "2.5 mm/km"),
}
INSTRUMENT_CLASSES = TOTAL_STATIONS | LEVELS
USUAL_TOTAL_STATION, USUAL_LEVEL, USUAL_CENTRING = "standard", "standard-level", "tripod"


@dataclass(frozen=True, slots=True)
class CentringClass:
    """`reason` says what stands on the marks. The σ are named as the fields of Instrument are."""

    title: str
    reason: str
    sigma_centring: float
    sigma_height: float
    sigma_target_centring: float
    sigma_target_height: float


CENTRING_CLASSES = {
    "pillar": CentringClass("Pillars", "pillars, with gauged heights", 0.1 * MM, 0.2 * MM, 0.1 * MM, 0.2 * MM),
    "tripod": CentringClass("Tripods", "tripods with plummets, and taped heights", MM, 1.5 * MM, MM, 1.5 * MM),
    "pole": CentringClass("Tripod and pole", "a tripod, and a prism on a hand-held pole", MM, 1.5 * MM, 3 * MM, 2 * MM),
    "none": CentringClass("No errors of centring", "no errors of centring or heights", 0.0, 0.0, 0.0, 0.0),
}
