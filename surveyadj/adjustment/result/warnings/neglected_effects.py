"""What the chosen model leaves out: the earth's curvature, or a datum that is turned against the satellites' frame.

The neglected part of each observation is estimated, and carried to the coordinates as an error would be. It is told
if it nears a σ, unless the residuals show that the observations do not have it.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.equations.choosing_frame import choose_frame, plan_level
from surveyadj.adjustment.errors.vector_errors import datum_errors
from surveyadj.adjustment.solving.iteration import Solution
from surveyadj.common.arrays import Floats, wrap
from surveyadj.common.errors import Gravity, Problem
from surveyadj.geodesy.frames.flat import FlatFrame
from surveyadj.model.kinds import DISTANCES, GNSS, VERTICAL_ANGLES
from surveyadj.model.units import Measure

NEAR_SIGMA = 0.7
FAR_BEYOND_SIGMA = 3.0
SMALLEST_TOLD = 0.001
DECISIVE_SQUARES = 9.0


@dataclass(frozen=True, slots=True)
class _Effect:
    """The `shift` of the coordinate that moves most for its `sigma`, and the `gain` in the sum of `squares`."""

    point: int
    axis: int
    shift: float
    sigma: float
    gain: float
    squares: float

    @property
    def moves(self) -> bool:
        return self.shift > (NEAR_SIGMA if self.shift > SMALLEST_TOLD else FAR_BEYOND_SIGMA) * self.sigma

    def matters(self, test_failed: bool) -> bool:
        decisive = max(DECISIVE_SQUARES, self.squares / 10 * test_failed)
        return (self.moves and self.gain > -decisive) or (test_failed and self.gain > decisive)


def neglected_effects(solution: Solution, sigmas: Floats, test_failed: bool) -> Iterator[Problem]:
    """`sigmas` are those of the coordinates, points × 3."""
    model = solution.system.model
    network, settings = model.network, model.settings
    if settings.planning or settings.is_line:
        return
    if network.grid is not None:
        if network.by_kind.keys() & GNSS:
            yield from _turned_datum(solution, sigmas, test_failed)
    elif network.placed[:, 2].any() and network.by_kind.keys() & {*VERTICAL_ANGLES, *DISTANCES}:
        if settings.earth == "flat":
            yield from _flat_earth(solution, sigmas, test_failed)
        elif settings.earth == "curved" and settings.project_height is None:
            yield from _level_of_plan(solution, sigmas)


def _effect(solution: Solution, sigmas: Floats, errors: Floats) -> _Effect:
    """`errors` are what the observations hold and the model does not."""
    system, unknown = solution.system, solution.system.model.network.unknown
    shifts = np.zeros(unknown.shape)
    shifts[unknown] = np.abs(system.solution_for(errors)[: system.model.coordinates])
    ratios = np.divide(shifts, sigmas, out=np.zeros(shifts.shape), where=sigmas > 1e-7)
    told = ratios * np.where(shifts > SMALLEST_TOLD, 1 / NEAR_SIGMA, 1 / FAR_BEYOND_SIGMA)
    point, axis = np.unravel_index(np.argmax(told), told.shape)
    misclosure = solution.misclosure - errors
    _, absorbed = system.step(system.whole_design, misclosure, solution.values)
    gain = solution.sum_of_squares - system.sum_of_squares(misclosure, solution.values) + absorbed
    sigma = float(sigmas[point, axis]) if told[point, axis] else np.inf
    return _Effect(int(point), int(axis), float(shifts[point, axis]), sigma, gain, solution.sum_of_squares)


def _change_of_frame(solution: Solution, frame: FlatFrame) -> Floats:
    model = solution.system.model
    xyz = model.positions(solution.values)
    change = model.geometry(xyz, frame).computed - model.geometry(xyz).computed
    return np.where(model.network.angular, wrap(change), change)


def _consequence(solution: Solution, effect: _Effect, verb: str) -> str:
    if not effect.moves:
        return "adds to the residuals"
    network = solution.system.model.network
    units = network.settings.units
    shift, sigma = (
        f"{length / units.factor(Measure.SMALL_LENGTH):,.{decimals}f} {units.symbol(Measure.SMALL_LENGTH)}"
        for decimals in [1 if units.length == "m" else 3]
        for length in (effect.shift, effect.sigma)
    )
    what = "height" if effect.axis == 2 else "position"
    return f"{verb} the {what} of {network.names[effect.point]} off by {shift}, where its σ is {sigma}"


def _flat_earth(solution: Solution, sigmas: Floats, test_failed: bool) -> Iterator[Problem]:
    model = solution.system.model
    curved = choose_frame(model.network, model.start, "curved")
    if (effect := _effect(solution, sigmas, _change_of_frame(solution, curved))).matters(test_failed):
        message = (
            f"The earth is taken as flat. Leaving out its curvature {_consequence(solution, effect, 'puts')}. "
            "Set Earth to curved (--earth curved), unless the observations are reduced for it already."
        )
        yield Problem(message, "", "settings", column="earth", gravity=Gravity.GRAVE)


def _level_of_plan(solution: Solution, sigmas: Floats) -> Iterator[Problem]:
    """In high relief, lengths between plan coordinates hold at one height only, and the user should know which."""
    model = solution.system.model
    network, xyz = model.network, model.positions(solution.values)
    level, radius = plan_level(network, xyz), network.settings.earth_radius
    rows = np.flatnonzero(network.of_kind(*DISTANCES) & network.placed[network.ends[:2], 2].all(axis=0))
    above = xyz[network.ends[:2, rows], 2].mean(axis=0) - level
    change = np.abs(above) / radius * network.observed[rows]
    if (change > FAR_BEYOND_SIGMA * np.maximum(solution.system.weights.sigma[rows], SMALLEST_TOLD)).any():
        units = network.settings.units
        message = (
            f"Plan coordinates refer to the height {level / units.factor(Measure.LENGTH):,.0f} {units.length}. In this "
            f"relief, lengths on the ground differ from theirs by up to {1e6 * np.abs(above).max() / radius:.0f} ppm. "
            "If they are to hold at another height, give it as the project height (--project-height)."
        )
        yield Problem(message, "", "settings", column="project_height")


def _turned_datum(solution: Solution, sigmas: Floats, test_failed: bool) -> Iterator[Problem]:
    model = solution.system.model
    network = model.network
    assert network.grid is not None
    # A σ given to the vectors' scale or turn is in the σ of the coordinates already, and an estimate takes it up.
    known, candidates = datum_errors(network, model.positions(solution.values))
    effects = [effect for errors in candidates if (effect := _effect(solution, sigmas, errors)).matters(test_failed)]
    if effects:
        worst = max(effects, key=lambda effect: effect.shift / effect.sigma)
        datum = network.grid.projection.crs.datum.name
        consequence = _consequence(solution, worst, "puts" if known else "can put")
        message = (
            f"The GNSS vectors are used as they are, but the datum {datum} {'is' if known else 'may well be'} turned "
            f"and scaled against the satellites' frame. That {consequence}. "
            "Hold two or more points, with three heights, and estimate the difference (--estimate-gnss both); or "
            "adjust on a grid of the vectors' own frame."
        )
        yield Problem(message, "", "settings", column="crs", gravity=Gravity.GRAVE)
