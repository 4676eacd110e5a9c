"""Sets whose circle is taken to be as it was before their station was recorded again."""

from collections.abc import Sequence

import numpy as np

from surveyadj.common.phrases import listed
from surveyadj.model.kinds import DIRECTION
from surveyadj.model.merging.recorded_azimuths import is_recorded, layout_of
from surveyadj.model.project import Project

CARRIED = "carried orientations"
"""The group of the direction that a reader has carried over, until it is known to be needed."""


def settle_carried(parts: Sequence[Project]) -> list[Project]:
    """Such a direction is kept, with a note, only where neither control nor other sights orient its set."""
    carried = [part.observations.among("group", CARRIED) for part in parts]
    if not any(rows.any() for rows in carried):
        return list(parts)
    tables = [part.observations for part in parts]
    layout = layout_of(parts, [t.active & ~own & ~is_recorded(t) for t, own in zip(tables, carried, strict=True)])
    settled = []
    for number, (part, table, own) in enumerate(zip(parts, tables, carried, strict=True)):
        kept, needed = ~own, []
        for row in np.flatnonzero(own).tolist():
            station = table.station[row]
            same = table.of_kind(DIRECTION) & table.among("station", station) & table.among("target", table.target[row])
            for source in np.flatnonzero(same[:row])[-1:]:
                layout.orient((number, station, table.setup[source], table.direction_set[source]))
            if layout.orient((number, station, table.setup[row], table.direction_set[row])):
                kept[row] = True
                needed.append(f"{station} (line {table.line[row]})")
        note = (
            f"{table.file[0]}: the sights from {listed(needed, 4)} follow a new station record without a backsight, "
            "so the circle is taken to be as it was. Check that it was not set anew."
            if needed else ""
        )  # fmt: skip
        observations = table.replace(group=np.where(own, "", table.group)).take(kept) if own.any() else table
        settled.append(part.replace(observations=observations, notes=[*part.notes, *filter(None, [note])]))
    return settled
