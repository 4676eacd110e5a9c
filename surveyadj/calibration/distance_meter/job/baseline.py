"""A certified baseline: the distances of its pillars, with their covariance."""

import dataclasses
import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from surveyadj.calibration.quantities import read_date
from surveyadj.calibration.stored_data import VERSION, covariance_rows, filled, finite_numbers, reading_stored


@dataclass(frozen=True, slots=True, kw_only=True)
class Baseline:
    """Distances are from the first pillar, in metres at `reference_height`. `dof` is None if it is unlimited.

    `heights` and `offsets` are empty for a line that was taken as level or straight.
    """

    name: str
    date: datetime.date
    pillars: tuple[str, ...]
    distances: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]
    dof: float | None = None
    heights: tuple[float, ...] = ()
    offsets: tuple[float, ...] = ()
    reference_height: float | None = None
    due: datetime.date | None = None
    certificate: str = ""
    instrument: str = ""
    checksum: str = ""

    @property
    def description(self) -> str:
        parts = [f"Baseline {self.name}, measured on {self.date}", self.instrument and f" with {self.instrument}"]
        return "".join([*parts, self.certificate and f", certificate {self.certificate}"])


def baseline_data(baseline: Baseline) -> dict[str, Any]:
    return {"version": VERSION} | filled(dataclasses.asdict(baseline))


def read_baseline(data: Mapping[str, Any], place: str) -> Baseline:
    with reading_stored(data, place):
        pillars = tuple(map(str, data["pillars"]))
        columns = {key: finite_numbers(data.get(key, ())) for key in ("distances", "heights", "offsets")}
        if not columns["distances"] or any(len(column) not in (0, len(pillars)) for column in columns.values()):
            raise ValueError("each pillar needs its distance, height and offset")
        dof, height = (finite_numbers([data[key]])[0] if key in data else None for key in ("dof", "reference_height"))
        return Baseline(
            name=str(data["name"]),
            date=read_date(data["date"]),
            pillars=pillars,
            distances=columns["distances"],
            covariance=covariance_rows(data["covariance"], len(pillars)),
            dof=dof,
            heights=columns["heights"],
            offsets=columns["offsets"],
            reference_height=height,
            due=read_date(data["due"]) if "due" in data else None,
            certificate=str(data.get("certificate", "")),
            instrument=str(data.get("instrument", "")),
            checksum=str(data.get("checksum", "")),
        )
