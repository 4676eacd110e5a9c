"""Slips that adjust without complaint, and so need pointing out."""

from collections.abc import Iterator

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.common.arrays import any_along, group_rows, wrap
from surveyadj.common.errors import Gravity, Problem
from surveyadj.common.phrases import listed

DIFFERENT_READING = np.radians(1.0)
GROSS_CAUSES = (
    "wrong units, exchanged x and y, a wrong coordinate system or point name, or a station that was set up again "
    "without a Set of its own"
)


def find_likely_mistakes(network: Network) -> Iterator[Problem]:
    yield from _names_alike(network)
    yield from _readings_at_odds(network)


def _names_alike(network: Network) -> Iterator[Problem]:
    """Only where one has no coordinates, since otherwise both were declared on purpose."""
    points, names = network.project.points, network.names.tolist()
    if len(set(map(str.casefold, names))) == len(names):
        return
    spellings: dict[str, list[int]] = {}
    for point, name in enumerate(names):
        spellings.setdefault(name.casefold(), []).append(point)
    bare = ~any_along(np.isfinite(points.xyz))
    if alike := [group for group in spellings.values() if len(group) > 1 and bare[group].any()]:
        pairs = listed(("/".join(names[point] for point in group) for group in alike), 5)
        message = f"the names {pairs} differ only in case, and count as different points. Correct any that is a slip."
        yield points.problem(next(point for point in alike[0] if bare[point]), "name", message).ranked(Gravity.GRAVE)


def _readings_at_odds(network: Network) -> Iterator[Problem]:
    directions, number, _ = network.direction_sets
    if not len(directions) or network.settings.planning:
        return
    sight, first = group_rows(number, network.target[directions])
    gaps = np.abs(wrap(network.observed[directions] - network.observed[directions[first]][sight]))
    if (gaps > DIFFERENT_READING).any():
        at, observations = int(np.argmax(gaps > DIFFERENT_READING)), network.project.observations
        row = network.rows[directions[at]]
        message = (
            f"{observations.describe(row)} differs by {np.degrees(gaps[at]):.0f}° from the same sight earlier in its "
            "set. Give a new set-up, or a round on a turned circle, a Set of its own."
        )
        yield observations.problem(row, "direction_set", message).ranked(Gravity.GRAVE)
