"""What the register knows of an instrument with its prism: dated calibrations, and when the next is due."""

import calendar
import dataclasses
import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from surveyadj.calibration.quantities import read_date
from surveyadj.calibration.stored_data import VERSION, covariance_rows, filled, finite_numbers, reading_stored
from surveyadj.common.errors import InputError
from surveyadj.model.checks.calibrations import date_warning

USUAL_INTERVAL, LONGEST_INTERVAL, SOON_DAYS = 12, 240, 30
TEXTS = ("instrument", "serial", "prism", "prism_serial")


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """One calibration. `corrections` are z alone; z and k; or those with two or four cyclic terms.

    `covariance` holds the whole budget. `due` is None unless the certificate names a date.
    """

    date: datetime.date
    corrections: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]
    unit_length: float | None = None
    due: datetime.date | None = None
    certificate: str = ""
    procedure: str = ""
    prism_constant: float | None = None
    longest: float | None = None
    checksum: str = ""

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "corrections", finite_numbers(self.corrections))
            if len(self.corrections) not in (1, 2, 4, 6):
                raise ValueError("there must be 1, 2, 4 or 6 corrections")
            if len(self.corrections) > 2 and not (self.unit_length or 0) > 0:
                raise ValueError("cyclic terms need their unit length")
            object.__setattr__(self, "covariance", covariance_rows(self.covariance, len(self.corrections)))
        except ValueError as error:
            raise InputError(f"The calibration of {self.date} cannot be used: {error}.") from None
        object.__setattr__(self, "date", read_date(self.date))
        object.__setattr__(self, "due", self.due and read_date(self.due))
        if self.due and self.due < self.date:
            raise InputError(f"The calibration of {self.date} cannot be due on {self.due}, before it. Correct a date.")

    def sigma(self, term: int) -> float:
        return float(self.covariance[term][term] ** 0.5)


def stated_record(
    date: datetime.date,
    zero_point: float,
    zero_point_u95: float,
    scale: float | None = None,
    scale_u95: float | None = None,
    correlation: float = 0.0,
    number: str = "",
    due: datetime.date | None = None,
) -> Record:
    """A calibration as someone else's certificate states it, with k = 2."""
    if (scale is None) != (scale_u95 is None):
        raise InputError("The scale correction and its U95 go together. Give both, or neither.")
    if not zero_point_u95 > 0 or (scale_u95 is not None and not scale_u95 > 0):
        raise InputError("A U95 must be above zero. Take it from the certificate.")
    if not -1 <= correlation <= 1:
        raise InputError(f"A correlation of {correlation:g} is impossible. Give one from −1 to 1.")
    z, k, size = zero_point_u95 / 2, (scale_u95 or 0.0) / 2, 1 if scale is None else 2
    rows = ((z * z, correlation * z * k), (correlation * z * k, k * k))
    corrections, covariance = (zero_point, scale or 0.0)[:size], tuple(row[:size] for row in rows[:size])
    return Record(date=date, corrections=corrections, covariance=covariance, certificate=number, due=due)


@dataclass(frozen=True, slots=True, kw_only=True)
class RegisteredInstrument:
    """A distance meter with one prism. Its calibrations are in the order of their dates."""

    name: str
    instrument: str = ""
    serial: str = ""
    prism: str = ""
    prism_serial: str = ""
    interval_months: int = USUAL_INTERVAL
    calibrations: tuple[Record, ...] = ()

    def __post_init__(self) -> None:
        if not 1 <= self.interval_months <= LONGEST_INTERVAL:
            raise InputError(
                f"An interval of {self.interval_months} months is out of range. Give 1 to {LONGEST_INTERVAL}."
            )
        object.__setattr__(self, "calibrations", tuple(sorted(self.calibrations, key=lambda record: record.date)))

    def due_after(self, record: Record) -> datetime.date:
        return record.due or months_later(record.date, self.interval_months)

    @property
    def due(self) -> datetime.date | None:
        return self.due_after(self.calibrations[-1]) if self.calibrations else None

    def status(self, today: datetime.date) -> str:
        if self.due is None:
            return "not calibrated"
        if self.calibrations[-1].date > today:  # a mistyped year must not pass for years of validity
            return "dated in the future"
        days = (self.due - today).days
        return "overdue" if days < 0 else "due soon" if days <= SOON_DAYS else "valid"

    def calibration_on(self, date: datetime.date) -> tuple[Record, str]:
        """The latest calibration up to that day, or else the first, with a warning if it is not valid then."""
        if not self.calibrations:
            raise InputError(f"{self.name} has no calibration in the register. Add one.")
        record = next((r for r in reversed(self.calibrations) if r.date <= date), self.calibrations[0])
        return record, date_warning(record.date, self.due_after(record), date)


def months_later(date: datetime.date, months: int) -> datetime.date:
    year, month = divmod(12 * date.year + date.month - 1 + months, 12)
    if year > datetime.MAXYEAR:
        return datetime.date.max
    return datetime.date(year, month + 1, min(date.day, calendar.monthrange(year, month + 1)[1]))


def instrument_data(entry: RegisteredInstrument) -> dict[str, Any]:
    records = [filled(dataclasses.asdict(record)) for record in entry.calibrations]
    return {"version": VERSION} | filled(dataclasses.asdict(entry)) | {"calibrations": records}


def _read_record(data: Mapping[str, Any]) -> Record:
    numbers: Any = {
        key: finite_numbers([data[key]])[0] for key in ("unit_length", "prism_constant", "longest") if key in data
    }
    texts: Any = {key: str(data.get(key, "")) for key in ("certificate", "procedure", "checksum")}
    return Record(
        date=data["date"], due=data.get("due"), corrections=data["corrections"], covariance=data["covariance"],
        **numbers, **texts,
    )  # fmt: skip


def read_instrument(data: Mapping[str, Any], place: str) -> RegisteredInstrument:
    with reading_stored(data, place):
        return RegisteredInstrument(
            name=str(data["name"]),
            interval_months=int(data.get("interval_months", USUAL_INTERVAL)),
            calibrations=tuple(map(_read_record, data.get("calibrations", ()))),
            **{key: str(data.get(key, "")) for key in TEXTS},
        )
