"""A project's means give way to those of a later download, which hold the same readings and more."""

import re
from collections.abc import Sequence

import numpy as np

from surveyadj.common.arrays import Bools
from surveyadj.model.observations import Observations
from surveyadj.model.project import Project

_REPLACES = re.compile(r"replaces the earlier means(?: of set-up (.*))?$")


def replacing_note(setup: str) -> str:
    """The end of each new mean's note. `setup` is the label of the old ones, at the same station."""
    return "replaces the earlier means" + (f" of set-up {setup}" if setup else "")


def is_replacing(table: Observations) -> Bools:
    return table.among("note", *filter(_REPLACES.search, table.coded("note")[1]))


def without_replaced(parts: Sequence[Project], complete: Sequence[bool]) -> list[Project]:
    """The old means, in the first complete part, are switched off. A sight that was switched off stays so."""
    parts = list(parts)
    if not any(complete):
        return parts
    host = list(complete).index(True)
    for number in (number for number, whole in enumerate(complete) if not whole):
        new, old = parts[number].observations, parts[host].observations
        replacing = is_replacing(new)
        notes = {(new.station[row], _REPLACES.search(new.note[row])) for row in np.flatnonzero(replacing)}
        for station, setup in {(station, match[1] or "") for station, match in notes if match}:
            rows = old.among("station", station) & old.among("setup", setup)
            if (rows & old.active).any():
                off = set(zip(old.kind[rows & ~old.active], old.target[rows & ~old.active], strict=True))
                mine = np.flatnonzero(replacing & new.among("station", station)).tolist()
                mine = [row for row in mine if new.note[row].endswith(replacing_note(setup))]
                parts[number] = parts[number].switched_off(r for r in mine if (new.kind[r], new.target[r]) in off)
                parts[host] = parts[host].switched_off(np.flatnonzero(rows).tolist())
    return parts
