"""Set-ups whose first readings a project holds already, as means, and to which a later download adds rounds."""

import math
import re

import numpy as np

from surveyadj.common.phrases import listed
from surveyadj.model.field_book import FieldBook, SetUp
from surveyadj.model.kinds import ANGULAR, DIRECTION
from surveyadj.model.merging.recorded_azimuths import SETTING, is_recorded
from surveyadj.model.merging.repeated_readings import FINE_ANGLE, FINE_LENGTH, NEARLY_ALL
from surveyadj.model.observations import Observation
from surveyadj.model.project import Project
from surveyadj.reduction.repeated_downloads import FEWEST_VALUES
from surveyadj.reduction.rounds import Mean, grouped, reduce_setup


def mark_further_rounds(book: FieldBook, host: Project) -> None:
    """Such a set-up replaces the project's. Beside it, those that the project holds whole are repeats."""
    table = host.observations
    rows = table.among("station", *(setup.station for setup in book.setups)) & np.isfinite(table.value)
    rows &= ~is_recorded(table) & ~table.among("note", SETTING)
    earlier = grouped((table[row] for row in np.flatnonzero(rows).tolist()), lambda row: (row.station, row.setup))
    # Means that were replaced before are all switched off.
    at_station = grouped(
        (old for old in earlier.values() if any(row.active for row in old)), lambda old: old[0].station
    )
    sense = 1 if host.settings.angle_sense == "clockwise" else -1
    found: list[tuple[SetUp, list[Observation], list[Mean]]] = []
    for setup in (setup for setup in book.setups if at_station.get(setup.station) and not setup.is_repeat):
        means = [mean for mean in reduce_setup(setup, False) if not mean.first.is_setting]
        if old := next((old for old in at_station[setup.station] if _begin_with(means, old, sense)), None):
            at_station[setup.station].remove(old)
            found.append((setup, old, means))
    has_grown = any(_readings(means) - len(means) > sum(map(_count, old)) - len(old) for _, old, means in found)
    if not has_grown or sum(_count(row) for _, old, _ in found for row in old) < FEWEST_VALUES:
        return
    for setup, old, means in found:
        setup.is_repeat = _readings(means) == sum(map(_count, old))
        setup.replaces = None if setup.is_repeat else old[0].setup
    stations = listed(dict.fromkeys(setup.station for setup, _, _ in found if not setup.is_repeat))
    book.remark(
        f"it holds the project's readings at {stations}, and more. So as not to count them twice, the project's means "
        "are switched off and the new ones used. Repeat any correction that you made to the old ones."
    )
    if stations := listed(dict.fromkeys(setup.station for setup, _, _ in found if setup.is_repeat)):
        book.remark(f"the readings at {stations} are in the project already, and are left out.")


def _count(row: Observation) -> int:
    return int(match[1]) if (match := re.search(r"\bmean of (\d{1,9})", row.note)) else 1


def _readings(means: list[Mean]) -> int:
    return sum(len(mean.readings) for mean in means)


def _begin_with(means: list[Mean], old: list[Observation], sense: int) -> bool:
    """Whether the first readings of these means give the old ones, but for a few that may have been mended."""
    by_sight = grouped(means, lambda mean: (mean.kind, mean.first.target))

    def is_begun(row: Observation, mean: Mean) -> bool:
        value = Mean(mean.kind, mean.readings[: _count(row)]).value * (sense if mean.kind == DIRECTION else 1)
        miss = value - (row.value or 0.0)
        is_same = abs(math.remainder(miss, math.tau)) < FINE_ANGLE if row.kind in ANGULAR else abs(miss) < FINE_LENGTH
        return is_same and len(mean.readings) >= _count(row)

    begun = sum(any(is_begun(row, mean) for mean in by_sight.get((row.kind, row.target), ())) for row in old)
    return begun >= NEARLY_ALL * len(old)
