"""What a user should know about a solution before trusting it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from surveyadj.adjustment.network.steep_sights import steep_remarks
from surveyadj.adjustment.result.records import Summary
from surveyadj.adjustment.result.warnings.neglected_effects import neglected_effects
from surveyadj.adjustment.result.warnings.setup_doubts import setup_doubts
from surveyadj.adjustment.result.warnings.unused_values import misplaced_values
from surveyadj.adjustment.solving.solve import Solved
from surveyadj.adjustment.solving.undetermined import offsets
from surveyadj.common.arrays import Bools, Floats, any_along
from surveyadj.common.errors import Gravity, Problem
from surveyadj.common.phrases import counted, listed
from surveyadj.model.checks.calibrations import calibration_warnings
from surveyadj.model.checks.grids import outside_area
from surveyadj.model.kinds import DISTANCES, GNSS, LOCAL_VECTOR
from surveyadj.model.merging.recorded_azimuths import is_recorded
from surveyadj.model.precision import observation_groups

WEAK_SIGMA = 10.0
EVEN_GROUND = 12.0
MOST_MISCLOSURES = 50
FEWEST_FOLDED = 2
MOST_NAMED = 60


def find_warnings(solved: Solved, xyz: Floats, sigmas: Floats, summary: Summary) -> tuple[Problem, ...]:
    """The gravest first, and like ones as one."""
    return tuple(sorted(folded(_warnings(solved, xyz, sigmas, summary)), key=lambda problem: problem.gravity))


def folded(problems: Iterable[Problem]) -> Iterator[Problem]:
    """Of many that differ only in their subject, the first is told in full, and the others are named after it."""
    alike: dict[object, list[Problem]] = {}
    for problem in problems:
        words = rf"(?<!\S){re.escape(problem.subject)}(?![^\s:])"
        key = re.sub(words, "", problem.message, count=1) if problem.subject else problem
        alike.setdefault(key, []).append(problem)
    for first, *others in alike.values():
        if first.subject and len(others) >= FEWEST_FOLDED:
            names = listed((other.subject for other in others), MOST_NAMED)
            yield replace(first, message=f"{first.message} The same holds for {len(others):,} more: {names}.")
        else:
            yield from dict.fromkeys([first, *others])


def _warnings(solved: Solved, xyz: Floats, sigmas: Floats, summary: Summary) -> Iterator[Problem]:
    model, dof = solved.solution.system.model, summary.dof
    network, project, settings = model.network, model.network.project, model.settings
    yield from (problem.ranked(Gravity.GRAVE) for problem in (*_grid(solved, xyz), *_datum(solved)))
    failed = summary.sigma0_ratio is not None and summary.sigma0_ratio > 1 and not summary.global_test_passed
    yield from neglected_effects(solved.solution, sigmas, failed)
    yield from calibration_warnings(project)
    yield from map(Problem, project.notes)
    yield from solved.remarks
    yield from steep_remarks(project, network.steep, network.used, np.where(network.placed, xyz, np.nan))
    yield from _points(solved, xyz, sigmas)
    for omission in solved.omissions:
        problem, gone = omission.problem, counted(len(omission.rows), "observation")
        message = f"{problem.message} Left out" + (f", with {gone}." if problem.table == "points" else ".")
        yield replace(problem, message=message, gravity=Gravity.LEFT_OUT)
    yield from (problem.ranked(Gravity.LEFT_OUT) for problem in _misclosures(solved))
    yield from misplaced_values(network)
    yield from setup_doubts(model, xyz)
    if settings.sigma_used == "aposteriori" and not dof and not settings.planning:
        yield Problem("With no degrees of freedom there is no a posteriori σ, so the a priori one is stated.")
    if settings.correlations != "all" and model.specified:
        yield Problem(
            "Shared errors are treated as independent, as other programs do, so these σ are not the true ones. "
            "To change that, set Correlations to all (--correlations all).",
            "",
            "settings",
            column="correlations",
            gravity=Gravity.GRAVE,
        )
    present = {source.name for source in model.sources if len(source.rows)}
    for row, source in enumerate(project.sources):
        if source.sigma and source.name not in present:
            message = f"no observation in use has the error '{source.name}'. Check its effect and groups."
            yield Problem(message, f"Sources, row {row + 1}", "sources", row, "effect")
    if settings.variance_factors and (stray := settings.variance_factors.keys() - observation_groups(project)[1]):
        yield Problem(f"There is no group {listed(sorted(stray))}, so its variance factor does nothing.")


def _points(solved: Solved, xyz: Floats, sigmas: Floats) -> Iterator[Problem]:
    network = solved.solution.system.model.network
    points, observations = network.project.points, network.project.observations

    def about(marked: Bools, message: str) -> Iterator[Problem]:
        if len(rows := np.flatnonzero(marked)):
            yield Problem(message.format(listed(points.name[rows])), "", "points", int(rows[0]), "name")

    unreached = ~any_along(network.involved | network.fixed)
    unreached[
        [o.problem.row for o in solved.omissions if o.problem.table == "points" and o.problem.row is not None]
    ] = False
    # The backsight of a data collector's azimuth is often a name and no more.
    recorded = np.zeros(len(points), bool)
    recorded[network.project.ends[1, is_recorded(observations) & observations.active]] = True
    yield from about(unreached & ~recorded, "Not adjusted, because no observation in use reaches them: {}.")
    yield from about(
        network.is_mark & ~recorded, "Used as reference marks, for their azimuth alone and with no position: {}."
    )
    yield from about(any_along(sigmas > WEAK_SIGMA), "Barely determined, with a σ above 10 m: {}. Add observations.")
    if network.settings.is_line:
        for row in np.flatnonzero(np.diff(xyz[:, 0]) < 0).tolist():
            message = f"{points.name[row + 1]} comes out before {points.name[row]}. Check the order of the points."
            yield points.problem(row + 1, "name", message)


def _datum(solved: Solved) -> Iterator[Problem]:
    network = solved.solution.system.model.network
    if network.settings.is_line or network.settings.datum == "free":
        return
    for free in solved.datum.free:
        if free.by_default and free.chosen is not None:
            names = network.names[np.unique(free.part.coordinates[free.chosen] // 3)]
            yield Problem(
                f"No fixed point settles the {listed(free.open_to)}, so this is a free network that changes "
                f"{listed(names, 4)} least. Coordinates and their σ refer to that datum."
            )


def _grid(solved: Solved, xyz: Floats) -> Iterator[Problem]:
    network = solved.solution.system.model.network
    if (grid := network.grid) is None:
        return
    yield from outside_area(network.project, grid.projection, xyz[:, :2])
    points, in_plan = network.project.points, network.placed[:, 0]
    lacking = in_plan & ~network.placed[:, 2] & np.isnan(points.z) & ~np.isnan(xyz[:, 0])
    heights = np.where(network.placed[:, 2], xyz[:, 2], points.z)
    if network.of_kind(*DISTANCES, *GNSS).any() and network.settings.project_height is None:
        cure = "Every 6 m of height changes the distances by 1 ppm: give the project height (--project-height)."
        if grid.usual_height is None:
            yield Problem(f"No height is known, so the network is taken to lie at height 0. {cure}")
        elif lacking.any() and np.isfinite(heights).any() and np.nanmax(heights) - np.nanmin(heights) > EVEN_GROUND:
            names, height = listed(points.name[lacking], 4), f"{grid.usual_height:.1f} m"
            yield Problem(f"Points with no height ({names}) are taken to lie at the mean one, {height}. {cure}")
    if network.by_kind.keys() >= set(LOCAL_VECTOR):
        yield Problem(
            "dx, dy and dz are taken along the grid's axes. For geocentric vectors use gnss_x, gnss_y, gnss_z."
        )
    own = np.isfinite(points.geoid)
    if (own & in_plan).any() and (others := in_plan & ~own & network.placed[:, 2]).any():
        yield Problem(
            f"Some points have their own geoid height, but {listed(points.name[others], 4)} take the project's, "
            f"{network.settings.geoid_height:g} m. The step between the two goes into the heights.",
            "", "points", int(np.argmax(others)), "geoid",
        )  # fmt: skip


def _misclosures(solved: Solved) -> Iterator[Problem]:
    network = solved.solution.system.model.network
    limit, observations = network.settings.misclosure_limit, network.project.observations
    if limit is None:
        return
    # Computed start values drift across a large network, so there the adjusted coordinates are the yardstick.
    computed = (network.unknown & np.isnan(network.project.points.xyz)).any(axis=1)
    drifting = any_along(np.append(computed, False)[network.ends], 0)
    solution, misses = solved.solution, solved.start_offsets
    if drifting.any():
        misses = np.where(drifting, offsets(solution.system.model, solution.values, solution.misclosure), misses)
    beyond = np.flatnonzero(misses > limit)
    for index in beyond[np.argsort(-misses[beyond])][:MOST_MISCLOSURES]:
        row = network.rows[index]
        message = (
            f"{observations.describe(row)} misses the {'adjusted' if drifting[index] else 'approximate'} "
            f"coordinates by {misses[index]:.3f} m, beyond the limit of {limit:g} m. It is kept: check it."
        )
        yield observations.problem(row, "value", message)
    if len(beyond) > MOST_MISCLOSURES:
        yield Problem(f"{counted(len(beyond) - MOST_MISCLOSURES, 'more observation')} miss by over {limit:g} m.")
