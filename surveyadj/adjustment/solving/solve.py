"""From a project to a converged solution, leaving out, with the reason, whatever is not determined."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from surveyadj.adjustment.equations.model import Linearisation, Model
from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.preparing.likely_mistakes import GROSS_CAUSES, find_likely_mistakes
from surveyadj.adjustment.preparing.prepare import prepare
from surveyadj.adjustment.solving import undetermined as diagnosis
from surveyadj.adjustment.solving.datum import Datum, find_parts
from surveyadj.adjustment.solving.iteration import Diverged, Solution, iterate
from surveyadj.adjustment.solving.second_solutions import find_rivals
from surveyadj.adjustment.solving.system import System, Weighting
from surveyadj.adjustment.start.start_values import StartValues, complete_start_values, find_start_values
from surveyadj.common.arrays import Bools, Floats
from surveyadj.common.errors import Gravity, InputError, Problem, UnsolvableError
from surveyadj.common.phrases import counted, listed
from surveyadj.common.progress import Progress, silent
from surveyadj.model.checks.tables import check
from surveyadj.model.kinds import SPATIAL_SIGHTS
from surveyadj.model.merging.recorded_azimuths import superseded_azimuths
from surveyadj.model.project import Project

ABSURD_VARIANCE_FACTOR = 1e4
MOST_IMPROVEMENTS = 10
MOST_WEIGHINGS = 3
APPROXIMATIONS_REPLACED = Problem(
    "The approximate coordinates do not fit the observations, so start values were computed instead. "
    "Check the coordinates of the points that are not fixed."
)
GROSS_HINT = Problem(f"If these are sound, look for {GROSS_CAUSES}.")


@dataclass(frozen=True, slots=True)
class Omission:
    """Something that was left out, and the project's observation rows that went with it."""

    problem: Problem
    rows: tuple[int, ...] = ()


@dataclass(frozen=True, slots=True)
class Solved:
    """`project` is the user's own, and not the prepared one that the solution's network holds.

    `start_offsets` says by what length each observation in use missed the start values.
    """

    project: Project
    solution: Solution
    datum: Datum
    omissions: tuple[Omission, ...]
    remarks: tuple[Problem, ...]
    start_offsets: Floats


@dataclass
class _Attempt:
    """What is still in the adjustment. Each method that finds a fault takes it out and records why."""

    given: Project
    project: Project
    used: Bools
    progress: Progress
    dropped: set[str] = field(default_factory=set)
    omissions: list[Omission] = field(default_factory=list)
    remarks: list[Problem] = field(default_factory=list)
    start: StartValues | None = None
    improvements: int = 0
    weighed_at: Floats | None = None
    weighings: int = 0

    def run(self) -> Solved | None:
        """The solution, or None after taking something out."""
        network = Network(self.project, self.used)
        if not network.size:
            raise UnsolvableError([Problem("Nothing can be adjusted."), *(o.problem for o in self.omissions)])
        if self.omit_aimless(network) or self.omit_lone_directions(network):
            return None
        self.progress("Finding start values", 0.0)
        self.start = self.start or self.find_start(network)
        if (missing := network.unknown & np.isnan(self.start.xyz)).any():
            self.omit_points(network, diagnosis.unplaced(network, missing, self.start.ambiguous))
            return None
        model = Model(network, self.start.xyz, self.dropped, self.weighed_at)
        at = model.linearise(model.start_values())
        datum = Datum(model, at.design, at.values)
        if adrift := [free for free in datum.free if free.chosen is None]:
            self.omit_points(network, diagnosis.floating(network, adrift))
            return None
        system = first_system(model, datum, at, self.progress)
        if self.omit_dependent(system, datum):
            return None
        offsets = diagnosis.offsets(model, at.values, at.misclosure)
        if (solution := self.converge(system, datum, at)) is None:
            return None
        if self.omit_dependent(solution.system, datum) or self.heed_rivals(solution, datum, at.values):
            return None
        if self.weigh_again(solution):
            return None
        if self.start.mirrored:
            message = (
                "Distances alone fit this network's mirror image as well, and one of the two was taken. "
                "Give approximate coordinates to say which is meant."
            )
            self.remarks.append(Problem(message, gravity=Gravity.GRAVE))
        remarks = (*dict.fromkeys(self.remarks), *find_likely_mistakes(network))
        return Solved(self.given, solution, datum, tuple(self.omissions), remarks, offsets)

    def find_start(self, network: Network) -> StartValues:
        start = find_start_values(network)
        if ((network.unknown & np.isnan(start.xyz)).any(axis=1) & ~start.ambiguous).any():
            from surveyadj.adjustment.start.trials import place_by_trials

            if (placed := place_by_trials(network, start.xyz, start.ambiguous, self.progress)).any():
                message = (
                    f"{listed(network.names[placed])} could be placed only by trial, which found one solution. "
                    "Check it on the plot, or give approximate coordinates."
                )
                self.remarks.append(Problem(message, "", "points", int(placed.argmax()), "name"))
                return replace(start, chose=True)
        return start

    def converge(self, system: System, datum: Datum, at: Linearisation) -> Solution | None:
        """Wrong approximate coordinates can lead astray, so a failure is tried again without them.

        None if it is then found that some points fit two places, which must go first.
        """
        model, solution = system.model, None
        with suppress(Diverged):
            solution = iterate(system, datum, at, at.values, self.progress)
        absurd = solution is None or solution.sum_of_squares > ABSURD_VARIANCE_FACTOR * model.network.size
        if absurd and not model.settings.is_line and np.isfinite(self.project.points.xyz[model.network.unknown]).any():
            fresh_start = find_start_values(model.network, trust_approximations=False)
            fresh = self.restart(model, datum, at.values, fresh_start.xyz)
            if fresh and (solution is None or fresh.sum_of_squares < solution.sum_of_squares / 2):
                self.remarks.append(APPROXIMATIONS_REPLACED)
                self.start = replace(fresh_start, xyz=model.positions(fresh.values), chose=True)
                return fresh
            if solution is None and (fresh_start.ambiguous & np.isnan(fresh_start.xyz[:, 0])).any():
                self.remarks.append(APPROXIMATIONS_REPLACED)
                self.start = fresh_start
                return None
        if solution is None:
            raise UnsolvableError(
                [*diagnosis.likeliest_blunders(model, at), *find_likely_mistakes(model.network), GROSS_HINT]
            )
        return solution

    def restart(self, model: Model, datum: Datum, origin: Floats, xyz: Floats) -> Solution | None:
        """From these coordinates, or the first ones where they are NaN."""
        at = model.linearise(model.start_values(np.where(np.isnan(xyz), model.start, xyz)))
        with suppress(Diverged):
            return iterate(first_system(model, datum, at, self.progress), datum, at, origin, self.progress)
        return None

    def heed_rivals(self, solution: Solution, datum: Datum, origin: Floats) -> bool:
        """Starts again from a solution that fits better, or leaves out the points for which another fits as well."""
        assert self.start is not None
        model, network = solution.system.model, solution.system.model.network

        def adjust_from(xyz: Floats) -> Solution | None:
            return self.restart(model, datum, origin, complete_start_values(network, xyz))

        rivals = find_rivals(solution, self.start.chose, adjust_from, self.progress)
        ours = model.positions(solution.values)
        if rivals.better is not None and self.improvements < MOST_IMPROVEMENTS:
            self.remarks += diagnosis.misleading_approximations(network, ours, rivals.better)
            self.start = replace(self.start, xyz=complete_start_values(network, rivals.better), chose=True)
            self.improvements += 1
            return True
        if rivals.other is not None:
            self.omit_points(network, diagnosis.two_places(network, ours, rivals.other))
            return True
        if (unsettled := rivals.unsettled) is not None and unsettled.any():
            message = (
                f"The observations may fit {listed(network.names[unsettled])} at other places too, such as mirror "
                "images. Check the plot, and give good approximate coordinates."
            )
            self.remarks.append(Problem(message, "", "points", int(unsettled.argmax()), "name", Gravity.GRAVE))
        return False

    def weigh_again(self, solution: Solution) -> bool:
        """Rough approximate coordinates give a short sight the wrong pointing error."""
        model = solution.system.model
        xyz = model.positions(solution.values)
        if self.weighings == MOST_WEIGHINGS or model.is_weighed_for(xyz):
            return False
        self.weighed_at, self.weighings = xyz, self.weighings + 1
        return True

    def omit(self, omissions: list[Omission]) -> None:
        self.omissions += omissions
        self.used = self.used.copy()
        self.used[[row for omission in omissions for row in omission.rows]] = False

    def omit_points(self, network: Network, loose: diagnosis.Loose) -> None:
        touching = np.flatnonzero(network.touching(loose.coordinates))
        if self.project.settings.is_line or not len(touching):
            raise UnsolvableError(loose.problems)
        owner = {problem.row: number for number, problem in enumerate(loose.problems)}
        rows: list[list[int]] = [[] for _ in loose.problems]
        for row, ends in zip(network.rows[touching].tolist(), network.ends[:, touching].T.tolist(), strict=True):
            rows[next((owner[end] for end in ends if end in owner), 0)].append(row)
        self.omit([Omission(problem, tuple(own)) for problem, own in zip(loose.problems, rows, strict=True)])

    def omit_superseded(self) -> None:
        """A recorded azimuth gives way to control that was fixed later, and takes its reference mark along."""
        if not (superseded := superseded_azimuths(self.project)).any():
            return
        observations, targets = self.project.observations, self.project.ends[1]
        is_mark = Network(self.project, self.used).is_mark
        for row in np.flatnonzero(superseded).tolist():
            rows = np.flatnonzero(self.used & (targets == targets[row])).tolist() if is_mark[targets[row]] else [row]
            message = f"the recorded {observations.describe(row)} is not needed, since control orients its set-up."
            problem = observations.problem(row, "value", message).about(observations.label(row))
            self.omit([Omission(problem, tuple(rows))])

    def omit_aimless(self, network: Network) -> bool:
        observations, omissions = self.project.observations, []
        for row in np.flatnonzero(self.used & network.steep.aimless).tolist():
            message = f"{observations.describe(row)} is on a plumb sight, where it means nothing."
            omissions.append(
                Omission(observations.problem(row, "value", message).about(observations.label(row)), (row,))
            )
        self.omit(omissions)
        return bool(omissions)

    def omit_lone_directions(self, network: Network) -> bool:
        observations, omissions = self.project.observations, []
        for indices in diagnosis.lone_directions(network):
            rows = network.rows[indices].tolist()
            message = (
                f"{observations.describe(rows[0])} is the only target of its set, so it says nothing about "
                "the points. Add a second target to the set."
            )
            problem = observations.problem(rows[0], "target", message).about(observations.label(rows[0]))
            omissions.append(Omission(problem, tuple(rows)))
        self.omit(omissions)
        return bool(omissions)

    def omit_dependent(self, system: System, datum: Datum) -> bool:
        model, network = system.model, system.model.network
        if not len(system.factor.pinned):
            return False
        sources = diagnosis.undetermined_estimates(system)
        if len(sources) < len(system.factor.pinned):
            held = datum.held_columns(system.motions, nearby=True)
            if datum.defect:
                basis = (system.motions, system.conditions)
                system = System(system.weighting, system.whole_design, basis, held, system.ordering)
            self.omit_points(network, diagnosis.undetermined_points(system))
        else:
            problems = [diagnosis.estimate_problem(network, s) for s in {s.key: s for s in sources}.values()]
            if model.settings.is_line:
                raise UnsolvableError(problems)
            self.dropped |= {source.key for source in sources}
            self.omissions += map(Omission, problems)
        return True


def first_system(model: Model, datum: Datum, at: Linearisation, progress: Progress = silent) -> System:
    weighting = Weighting(model, model.own_weights, model.settings.weights, model.settings.correlations)
    basis = datum.basis(at.design, at.values)
    return System(weighting, at.design, basis, datum.held_columns(basis[0]), progress=progress)


def solve(project: Project, progress: Progress = silent) -> Solved:
    check(project)
    if not project.observations.active.any():
        noun = "distances" if project.settings.is_line else "observations"
        raise UnsolvableError(f"There are no {noun} to adjust. Add some, or switch some on.")
    if project.settings.planning:
        _require_positions(Network(project, project.observations.active))
    if project.settings.is_line:
        _require_one_line(Network(project, project.observations.active))
    prepared = prepare(project)
    attempt = _Attempt(project, prepared.project, project.observations.active, progress, remarks=[*prepared.remarks])
    attempt.omit_superseded()
    while (solved := attempt.run()) is None:
        pass
    return solved


def _require_positions(network: Network) -> None:
    points = network.project.points
    lacking = network.involved & np.isnan(points.xyz)
    if not network.of_kind(*SPATIAL_SIGHTS).any():
        lacking[:, 2] = False
    message = "planning needs an approximate {} for {}. Give it."
    problems = [
        points.problem(point, "xyz"[axis], message.format("height" if axis == 2 else "position", points.name[point]))
        for point, axis in np.argwhere(lacking).tolist()
        if axis != 1
    ]
    if problems:
        raise InputError(problems)


def _require_one_line(network: Network) -> None:
    """A line is small enough that a gap in it is always a mistake, and not something to adjust around."""
    points, problems = network.project.points, []
    held = network.fixed[:, 0]
    for point in np.flatnonzero(~network.involved[:, 0] & ~held):
        message = f"no distance connects {points.name[point]}. Add one, or delete the point."
        problems.append(points.problem(point, "name", message))
    parts = [part.points for part in find_parts(network)]
    for members in parts:
        if not (held[members].any() if held.any() else members[0] == min(part[0] for part in parts)):
            message = (
                f"no distance joins {listed(points.name[members])} to "
                f"{'a fixed point' if held.any() else 'the start of the line'}. Add one."
            )
            problems.append(points.problem(members[0], "name", message))
    needed = len(points) - max(1, int(held.sum()))
    if problems and network.size < needed:
        message = (
            f"Too few distances: {counted(len(points), 'point')} need at least {needed}, "
            f"and there {'is' if network.size == 1 else 'are'} {network.size}."
        )
        problems.insert(0, Problem(message))
    if problems:
        raise UnsolvableError(problems)
