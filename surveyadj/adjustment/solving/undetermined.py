"""Words for what a network does not determine, and for what is missing."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.equations.model import Linearisation, Model
from surveyadj.adjustment.errors.sources import Source
from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.solving.datum import FreePart
from surveyadj.adjustment.solving.system import System
from surveyadj.common.arrays import Bools, Floats, Ints, any_along, split_by
from surveyadj.common.errors import Problem
from surveyadj.common.phrases import counted, listed
from surveyadj.linalg.rank import null_motion
from surveyadj.model.checks.grids import outside_area
from surveyadj.model.instruments import EFFECTS
from surveyadj.model.kinds import KINDS
from surveyadj.model.units import Measure

MOVED = 1e-5
UNDETERMINED = "the {what} of {name} is not determined: it has {has}. Add an observation to it from elsewhere."


@dataclass(frozen=True, slots=True)
class Loose:
    """Coordinates (points × 3) that cannot be adjusted, and why."""

    coordinates: Bools
    problems: list[Problem]


def _count_words(count: int, noun: str) -> str:
    return f"one {noun}" if count == 1 else counted(count, noun)


def point_problems(network: Network, coordinates: Bools, template: str) -> list[Problem]:
    """One problem for each marked point. The template may use {what}, {name} and {has}, its observations."""
    points = np.flatnonzero(coordinates.any(axis=1))
    kinds: dict[int, Counter[str]] = {int(point): Counter() for point in points}
    for kind, rows in network.by_kind.items():
        marked = any_along(coordinates[:, network.axes_of(kind)])
        ends = network.ends[: KINDS[kind].points, rows]
        for point in ends[marked[ends]].tolist():
            kinds[point][KINDS[kind].title] += 1
    problems = []
    for point, counts in kinds.items():
        name, (x, y, z) = network.names[point], coordinates[point]
        what = "position" if not z else "position and height" if x or y else "height"
        has = listed(_count_words(count, title) for title, count in counts.items())
        message = template.format(name=name, what=what, has=f"{has} only" if has else "no observation left")
        problems.append(network.project.points.problem(point, "name", message).about(name))
    return problems


def unplaced(network: Network, coordinates: Bools, ambiguous: Bools) -> Loose:
    """Points for which no start value was found."""
    mirrored = coordinates & ambiguous[:, None]
    problems = point_problems(
        network, coordinates & ~mirrored,
        "no {what} can be found for {name}: it has {has}. Add an observation that places it, or give "
        "approximate coordinates.",
    )  # fmt: skip
    problems += point_problems(
        network, mirrored,
        "{name} has {has}, which fit two places. Give approximate coordinates to say which is meant.",
    )  # fmt: skip
    return Loose(coordinates, problems)


def two_places(network: Network, ours: Floats, other: Floats) -> Loose:
    """Points with an `other` position that fits as well. Both are stated, so that the right one can be typed in."""
    coordinates, problems = np.isfinite(other) & network.unknown, []
    factor = network.settings.units.factor(Measure.LENGTH)
    for point in np.flatnonzero(any_along(coordinates)).tolist():
        name, axes = network.names[point], network.placed[point]
        first, second = (", ".join(f"{value / factor:.2f}" for value in xyz[point, axes]) for xyz in (ours, other))
        message = (
            f"{name} fits two places equally well: ({first}) and ({second}). Give approximate coordinates to say "
            "which is meant, or add an observation that decides."
        )
        problems.append(network.project.points.problem(point, "name", message))
    return Loose(coordinates, problems)


def misleading_approximations(network: Network, astray: Floats, better: Floats) -> list[Problem]:
    """Says nothing where the first solution came from computed start values."""
    given, shifts = network.project.points.xyz, np.nan_to_num(np.abs(better - astray)).max(axis=1)
    misled = (shifts > shifts.max() / 10) & (np.nansum((given - astray) ** 2 - (given - better) ** 2, axis=1) < 0)
    if not misled.any():
        return []
    message = (
        f"The approximate coordinates of {listed(network.names[misled])} lead to a mirror image or another false "
        "solution. The one that the observations clearly fit is stated instead; check it on the plot."
    )
    return [Problem(message, "", "points", int(misled.argmax()), "x")]


def floating(network: Network, parts: list[FreePart]) -> Loose:
    """Parts whose datum neither fixed points nor datum points settle."""
    coordinates, problems = np.zeros(network.involved.shape, bool), []
    for free in parts:
        own = np.zeros(coordinates.shape, bool)
        own.ravel()[free.part.coordinates] = True
        own &= network.unknown
        coordinates |= own
        points = np.flatnonzero(own.any(axis=1))
        if len(points) == 1:
            problems += point_problems(network, own, UNDETERMINED)
            continue
        message = (
            f"nothing settles the {listed(free.open_to)} of {listed(network.names[points])}. Tie them to the "
            "other points, fix more of them, or mark more of them as datum points."
        )
        problems.append(network.project.points.problem(points[0], "name", message))
    return Loose(coordinates, problems)


def undetermined_estimates(system: System) -> list[Source]:
    model, pinned = system.model, system.factor.pinned
    return [model.estimates[c - model.first_estimate] for c in pinned if model.first_estimate <= c < model.free]


def estimate_problem(network: Network, source: Source) -> Problem:
    """Why an estimated error cannot be had, pointing at the cell that asks for it."""
    if len(source.rows):
        reason = f"cannot be told from the other unknowns by these observations. {EFFECTS[source.effect].cure}"
    else:
        reason = "cannot be estimated: no observation in use has it. Add some"
    message = f"the {source.key} {reason}, or do not estimate it."
    for row, own in enumerate(network.project.sources):
        if own.name == source.name:
            return Problem(message, f"Sources, row {row + 1}", "sources", row, "estimate")
    names = [instrument.name for instrument in network.project.instruments]
    row = int(network.instrument[source.rows[0]]) if len(source.rows) else names.index(source.owner)
    return Problem(message, f"Instruments, row {row + 1}", "instruments", row, "estimate")


def undetermined_points(system: System) -> Loose:
    """The points that move in the null space. The system's datum must lie within one rigid piece."""
    model, network = system.model, system.model.network
    motion = np.zeros(network.unknown.shape)
    motion[network.unknown] = np.abs(null_motion(system.factor)[: model.coordinates])
    moving = motion > MOVED
    if not moving.any():
        moving[model.point_of[system.factor.pinned]] = True
    moving[:, :2] = moving[:, :2].any(axis=1, keepdims=True)
    moving &= network.unknown
    if (alone := moving & _singular_alone(system)).any():
        # These are at fault themselves. Whatever hangs on them is judged once they are gone.
        return Loose(alone, point_problems(network, alone, UNDETERMINED))
    points = np.flatnonzero(moving.any(axis=1))
    message = (
        f"{listed(network.names[points])} can move together without changing any observation. "
        "Add an observation that ties them more firmly to the other points."
    )
    if len(points) == 1:
        return Loose(moving, point_problems(network, moving, UNDETERMINED))
    return Loose(moving, [network.project.points.problem(points[0], "name", message)])


def _singular_alone(system: System) -> Bools:
    """The coordinates that stay open even if every other unknown is held."""
    model, design = system.model, system.design[:, : system.model.coordinates]
    lengths = np.sqrt(design.power(2).sum(axis=1))
    unit = design.multiply(1 / np.where(lengths > 0, lengths, 1.0)[:, None]).tocsr()
    normal, column = unit.T @ unit, model.column
    both = (column[:, :, None] >= 0) & (column[:, None, :] >= 0)
    first, second = np.broadcast_arrays(column[:, :, None], column[:, None, :])
    blocks = np.where(both, 0.0, np.eye(3))
    blocks[both] = normal.tocsr()[first[both], second[both]]
    sizes, directions = np.linalg.eigh(blocks)
    open_ = ((np.abs(directions) > MOVED) & (sizes < 1e-12)[:, None, :]).any(axis=2)
    open_[:, :2] = open_[:, :2].any(axis=1, keepdims=True)
    return open_


def lone_directions(network: Network) -> list[Ints]:
    """The directions of each set that has a single target, and so says nothing."""
    rows, number, first = network.direction_sets
    others = np.bincount(number, network.target[rows] != network.target[first][number], len(first))
    lone = others[number] == 0
    sets, compact = np.unique(number[lone], return_inverse=True)
    return [rows[lone][members] for members in split_by(compact, len(sets))]


def offsets(model: Model, values: Floats, misclosure: Floats) -> Floats:
    """Each misclosure as a length: an angle's is its offset at the target."""
    network, xyz = model.network, model.positions(values)
    reach = np.linalg.norm(xyz[network.target] - xyz[network.station], axis=1)
    to_mark = network.is_mark[network.target] | network.is_mark[network.station]
    return np.abs(misclosure) * np.where(network.angular, np.where(to_mark, 100.0, reach), 1.0)


def likeliest_blunders(model: Model, at: Linearisation, most: int = 5) -> list[Problem]:
    """Why an iteration may have failed: the observations that fit the start values worst."""
    network, lengths = model.network, offsets(model, at.values, at.misclosure)
    observations = network.project.observations
    problems = [
        Problem(
            "The adjustment does not converge. Look for a gross error, a wrong point name or wrong approximate "
            "coordinates, first at these observations:"
        )
    ]
    for index in np.argsort(-lengths)[: min(most, int((lengths >= lengths.max() / 100).sum()))]:
        row, where = network.rows[index], " at its target" if network.angular[index] else ""
        message = f"{observations.describe(row)} misses the start values by {lengths[index]:.3f} m{where}."
        problems.append(observations.problem(row, "value", message))
    if network.grid is not None:
        problems[:0] = outside_area(network.project, network.grid.projection, network.project.points.xyz[:, :2])
    return problems
