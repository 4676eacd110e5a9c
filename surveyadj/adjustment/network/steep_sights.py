"""Sights near the vertical.

A telescope points equally well in all directions across the sight, so a direction at the zenith angle z has the
standard deviation σ / sin z. On a plumb sight the direction means nothing, and the zenith angle says instead that the
two ends lie above each other: it gives two equations, for the lean along x and along y.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.network.sight_rows import count_in, partners, sight_numbers
from surveyadj.common.arrays import Bools, Floats, group_rows
from surveyadj.common.errors import Gravity, Problem
from surveyadj.common.phrases import more_rows
from surveyadj.model.kinds import BEARINGS, SLOPE_DISTANCE, WITH_BACKSIGHT, ZENITH
from surveyadj.model.precision import instrument_column, own_sigmas
from surveyadj.model.project import Project

STEEP = np.sin(np.radians(30.0))
PLUMB_WITHOUT_DIRECTION = np.radians(3 / 60)
PLUMB_SIGMAS = 5.0
PLUMB_OFFSET = 0.002


@dataclass(frozen=True, slots=True)
class SteepSights:
    """For each row of the project. `plumb` marks zenith angles, and `aimless` the directions read with them.

    `least_sigma` is what the steepness leaves of the precision of a row; 0 where it has no say.
    """

    plumb: Bools
    aimless: Bools
    least_sigma: Floats


def find_steep_sights(project: Project) -> SteepSights:
    observations = project.observations
    zeniths, nothing = observations.active & observations.of_kind(ZENITH), np.zeros(len(observations), bool)
    sine = _planned_sines(project) if project.settings.planning else np.abs(np.sin(observations.value))
    if not (steep := zeniths & (sine < STEEP)).any():
        return SteepSights(nothing, nothing, np.zeros(len(nothing)))
    sigma, bearings = own_sigmas(project, np.nan_to_num(observations.value)), observations.of_kind(*BEARINGS)
    bearings &= observations.active
    sight, line = sight_numbers(project), group_rows(*np.sort(project.ends[:2], axis=0))[0]
    slope = partners(line, steep, observations.of_kind(SLOPE_DISTANCE))
    centring = np.hypot(*(instrument_column(project, field) for field in ("sigma_centring", "sigma_target_centring")))
    offset = sine * np.where(slope >= 0, observations.value[slope], np.nan)
    plumb = steep & ((sine < PLUMB_SIGMAS * sigma) | (offset < np.maximum(PLUMB_OFFSET, PLUMB_SIGMAS * centring)))
    plumb |= steep & (sine < PLUMB_WITHOUT_DIRECTION) & (count_in(line, bearings) == 0)

    # An angle has two sights, and each takes half of its variance.
    angles, count = bearings & observations.of_kind(*WITH_BACKSIGHT), len(sight)
    backsights = np.sort(project.ends[::2], axis=0)
    both = group_rows(*np.hstack([np.sort(project.ends[:2], axis=0), backsights]))[0]
    own = partners(sight, bearings, zeniths)
    fore = np.where(own >= 0, own, partners(line, bearings, zeniths))
    back = partners(both, np.concatenate([nothing, angles]), np.concatenate([zeniths, nothing]))[count:]
    variance, aimless = np.zeros(count), nothing.copy()
    for zenith in (fore, np.where(angles, back, fore)):
        counts = (zenith >= 0) & steep[zenith]
        aimless |= counts & plumb[zenith]
        widened = np.minimum(sigma, sigma[zenith]) / np.maximum(sine[zenith], 1e-12)
        variance += np.where(counts, np.maximum(sigma, widened), sigma) ** 2 / 2
    least = np.where(bearings & ~aimless & (variance > 1.0001 * sigma**2), np.sqrt(variance), 0.0)
    # The lean that was read has an unknown direction, so it adds to the variance of both components.
    return SteepSights(plumb, aimless, np.where(plumb, np.hypot(sigma, sine / np.sqrt(2)), least))


def _planned_sines(project: Project) -> Floats:
    xyz, observations = project.points.xyz, project.observations
    delta = xyz[project.ends[1]] - xyz[project.ends[0]]
    rise = delta[:, 2] + np.nan_to_num(observations.target_height) - np.nan_to_num(observations.station_height)
    return np.sin(np.arctan2(np.hypot(delta[:, 0], delta[:, 1]), rise))


def steep_remarks(project: Project, steep: SteepSights, used: Bools, xyz: Floats) -> Iterator[Problem]:
    """`xyz` holds the adjusted coordinates, which may show a steep sight that had no zenith angle to tell it."""
    observations = project.observations
    bearings, widened = used & observations.of_kind(*BEARINGS), steep.least_sigma > 0
    unwidened = np.zeros(len(used), bool)
    if np.isfinite(xyz[:, 2]).any():
        delta = xyz[project.ends[1]] - xyz[project.ends[0]]
        rise = delta[:, 2] + np.nan_to_num(observations.target_height) - np.nan_to_num(observations.station_height)
        unwidened = bearings & ~widened & (np.hypot(delta[:, 0], delta[:, 1]) < STEEP / 5 * np.abs(rise))
        unwidened &= np.isnan(observations.sigma)
    for marked, gravity, text in (
        (used & steep.plumb, Gravity.NOTE, "is a plumb sight, and is used to put its ends above each other."),
        (bearings & widened, Gravity.NOTE, "is on a steep sight, so its σ is divided by the sine of the zenith angle."),
        (
            unwidened, Gravity.GRAVE,
            "is on a nearly vertical sight, where its σ is far too small. Add the zenith angle, or give the row a σ.",
        ),
    ):  # fmt: skip
        if len(rows := np.flatnonzero(marked)):
            message = f"{observations.describe(rows[0])} {text}{more_rows(len(rows))}"
            yield observations.problem(rows[0], "value", message).ranked(gravity)
