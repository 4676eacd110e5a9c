"""Where an instrument's σ came from, kept in its cell `origins` as "sigma_c 0.93mm estimated 0.1mm 1mm; …".

An entry holds the field, the value that it speaks of, and the origin; an estimate adds its own σ and the value that it
started from. It lapses by itself once the field holds another value, however that was put there.
"""

import dataclasses
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from surveyadj.common.errors import InputError
from surveyadj.model.instruments import INSTRUMENT_MEASURES, INSTRUMENT_TITLES, Instrument
from surveyadj.model.project import Project
from surveyadj.model.units import Measure, Units, parse_quantity

GIVEN, MAKER, ASSUMED, ESTIMATED = "given", "maker", "assumed", "estimated"
VARIANCE_FACTOR = "variance_factor"


@dataclass(frozen=True, slots=True)
class Precision:
    """One σ, in metres, radians or as a ratio. `origin` is "given", "maker", "assumed" or "estimated".

    `owner` is an instrument and `field` one of its fields; or a group of rows that have their own σ, and
    "variance_factor". An estimate has its own standard deviation `sigma`, and began at `start`.
    """

    owner: str
    field: str
    value: float
    origin: str
    sigma: float | None = None
    start: float | None = None
    remark: str = ""

    @property
    def title(self) -> str:
        return INSTRUMENT_TITLES.get(self.field, "variance factor")

    @property
    def measure(self) -> Measure:
        return INSTRUMENT_MEASURES.get(self.field, Measure.NUMBER)

    def decimals(self, units: Units) -> int:
        """Of an estimate: those that leave it, and its σ, two digits."""
        least = min(self.sigma or self.value, self.value) / units.factor(self.measure)
        return max(0, 1 - math.floor(math.log10(least) + 1e-9))

    def shown(self, units: Units) -> str:
        """As "0.93 ± 0.10 mm"."""
        factor, symbol = units.factor(self.measure), units.symbol(self.measure)
        number = f"{self.value / factor:.3g}"
        if self.sigma:
            decimals = self.decimals(units)
            number = f"{self.value / factor:.{decimals}f} ± {self.sigma / factor:.{decimals}f}"
        return f"{number}{'' if symbol in '″' else ' '}{symbol}"


@dataclass(frozen=True, slots=True)
class Precisions:
    """The `project` with new precisions, how each of the `values` came about, and what else there is to know.

    `outliers` are the observations, counted from 0, that an estimate disregarded. They are still in the project.
    `alarms` are those of the `notes` that call for a look at the data.
    """

    project: Project
    values: tuple[Precision, ...]
    notes: tuple[str, ...] = ()
    outliers: tuple[int, ...] = ()
    alarms: tuple[str, ...] = ()

    def __str__(self) -> str:
        units = self.project.settings.units
        lines = (
            f"{one.owner}: {one.title} {one.shown(units)}, {': '.join(filter(None, (one.origin, one.remark)))}"
            for one in self.values
        )
        return "\n".join([*lines, *self.notes])


def precisions_of(instrument: Instrument) -> dict[str, Precision]:
    """By field, each σ that is set. One without a current entry was given by the user."""
    recorded = {entry.field: entry for entry in _entries(instrument)}
    found = {}
    for field in INSTRUMENT_MEASURES:
        if (value := getattr(instrument, field)) is not None and field.startswith("sigma_"):
            entry = recorded.get(field)
            if entry is None or not math.isclose(entry.value, value, rel_tol=1e-5):
                entry = Precision(instrument.name, field, value, GIVEN)
            found[field] = dataclasses.replace(entry, value=value)
    return found


def project_precisions(project: Project) -> list[Precision]:
    """Those of all instruments, and the variance factors."""
    found = [one for instrument in project.instruments for one in precisions_of(instrument).values()]
    for group, factor in project.settings.variance_factors.items():
        value, sigma = project.settings.estimated_factors.get(group, (None, None))
        origin = (ESTIMATED, sigma, 1.0) if value == factor else (GIVEN, None, None)
        found.append(Precision(group, VARIANCE_FACTOR, factor, *origin))
    return found


def with_values(instrument: Instrument, values: Iterable[Precision], cleared: Iterable[str] = ()) -> Instrument:
    new = {one.field: one for one in values}
    changes: dict[str, Any] = dict.fromkeys(cleared) | {field: one.value for field, one in new.items()}
    kept = {field: one for field, one in precisions_of(instrument).items() if field not in changes}
    entries = (_written(one) for one in (kept | new).values() if one.origin != GIVEN)
    return dataclasses.replace(instrument, **changes, origins="; ".join(entries))


def _written(one: Precision) -> str:
    units = Units()
    numbers = (number for number in (one.value, one.sigma, one.start) if number is not None)
    value, *more = (f"{number / units.factor(one.measure):.7g}{units.of(one.measure)}" for number in numbers)
    return " ".join([one.field, value, one.origin, *more])


def _entries(instrument: Instrument) -> Iterator[Precision]:
    """One that was damaged by hand speaks of no value, like one that has lapsed."""
    for words in map(str.split, instrument.origins.split(";")):
        if len(words) == (5 if ESTIMATED in words else 3) and words[2] in (MAKER, ASSUMED, ESTIMATED):
            with suppress(InputError, KeyError):
                value, *more = (parse_quantity(word, INSTRUMENT_MEASURES[words[0]]) for word in (words[1], *words[3:]))
                if all(number > 0 for number in more):
                    sigma, start = more or (None, None)
                    yield Precision(instrument.name, words[0], value, words[2], sigma, start)
