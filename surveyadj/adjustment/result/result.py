"""The immutable result of an adjustment."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType

import numpy as np

from surveyadj.adjustment.result import residual_tests as quality
from surveyadj.adjustment.result.derived import Functions
from surveyadj.adjustment.result.ellipses import Ellipse, difference_covariances, ellipse_axes
from surveyadj.adjustment.result.estimates import (
    Claims,
    Estimate,
    Function,
    Parameter,
    estimate,
    gradient_matrix,
    variances,
)
from surveyadj.adjustment.result.grid_factors import GridPoint, grid_points
from surveyadj.adjustment.result.records import AdjustedPoint, Covariance, Residuals, Summary
from surveyadj.adjustment.result.warnings.collect import find_warnings
from surveyadj.adjustment.result.warnings.unused_values import unused_values
from surveyadj.adjustment.solving.solve import Solved
from surveyadj.adjustment.solving.system import System
from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.progress import Progress, silent
from surveyadj.model.kinds import BEARINGS, KINDS
from surveyadj.model.project import Project

LARGEST_MATRIX = 5000


def require_small(count: int, name: str) -> None:
    if count > LARGEST_MATRIX:
        raise InputError(
            f"{name} would have {count:,} rows and take {8 * count * count / 1e9:,.1f} GB as numbers alone; the limit "
            f"is {LARGEST_MATRIX:,} rows. Ask for the block of some points instead (--covariance-of P1,P2)."
        )


class Result:
    """What an adjustment found. All values are in metres and radians, in the project's own axes.

    Names with a leading underscore serve the reports and the window, and may change between releases.
    """

    def __init__(self, solved: Solved, progress: Progress = silent) -> None:
        solution = solved.solution
        self._solved, self._system = solved, solution.system
        self._model = model = solution.system.model
        self._network = network = model.network
        self._rows = quality.row_quality(solution, progress)
        self._summary = self._summarise()

        shown = network.placed | (network.fixed & network.placed.any(axis=0))
        known = np.where(network.involved, model.positions(solution.values), network.project.points.xyz)
        self._xyz: Floats = np.where(shown, known, np.nan)
        blocks = self._system.blocks(np.where(network.placed, model.column, -1)) * self._summary.sigma_factor**2
        self._sigmas: Floats = np.where(shown, np.sqrt(np.einsum("nii->ni", blocks).clip(0)), np.nan)
        self._ellipses: Floats = ellipse_axes(blocks[:, :2, :2], model.settings)
        self._ellipses[~shown[:, 1]] = np.nan
        self._functions = Functions(model, solution.values, self._xyz)
        self._problems: tuple[Problem, ...] = find_warnings(solved, self._xyz, self._sigmas, self._summary)

    def _summarise(self) -> Summary:
        settings, defect = self._model.settings, self._solved.datum.defect
        dof = self._network.size - self._model.free + defect
        squares = None if settings.planning else quality.rigorous_sum_of_squares(self._solved.solution)
        ratio = float(np.sqrt(squares / dof)) if dof and squares is not None else None
        limits = quality.ratio_limits(settings.confidence, dof) if dof else None
        # A line's origin is no unknown to its user, who counts segments.
        hidden = defect if settings.is_line else 0
        return Summary(
            observations=self._network.size,
            unknowns=self._model.free - hidden,
            datum_defect=defect - hidden,
            dof=dof,
            sum_of_squares=squares,
            sigma0_ratio=ratio,
            ratio_limits=limits,
            global_test_passed=None if ratio is None or limits is None else limits[0] <= ratio <= limits[1],
            sigma_factor=ratio if ratio is not None and settings.sigma_used == "aposteriori" else 1.0,
            w_limit=quality.w_limit(settings),
            tau_limit=quality.tau_limit(settings, dof),
            iterations=self._solved.solution.iterations,
        )

    @property
    def project(self) -> Project:
        return self._solved.project

    @property
    def summary(self) -> Summary:
        return self._summary

    @property
    def warnings(self) -> tuple[str, ...]:
        """Whatever needs a look, the gravest first, and everything that was left out, with the reason."""
        return tuple(map(str, self._problems))

    @cached_property
    def _unused(self) -> tuple[str, ...]:
        return tuple(unused_values(self._network, self._solved.datum))

    def _coverage(self, dimensions: int) -> float:
        """From a stated σ to the interval (1) or ellipse (2) at the project's confidence."""
        dof = self._summary.dof if self._is_scaled else None
        return quality.coverage_factor(self._model.settings.confidence, dimensions, dof)

    @property
    def _is_scaled(self) -> bool:
        """Whether the stated σ are a posteriori."""
        return self._model.settings.sigma_used == "aposteriori" and self._summary.sigma0_ratio is not None

    @cached_property
    def points(self) -> Mapping[str, AdjustedPoint]:
        """The adjusted and the fixed points, by name."""
        factor, points = self._coverage(2), {}
        numbers = np.hstack([self._xyz, self._sigmas])
        for row in np.flatnonzero(np.isfinite(self._xyz).any(axis=1)).tolist():
            x, y, z, sx, sy, sz = (None if value != value else value for value in numbers[row].tolist())
            major, minor, azimuth = self._ellipses[row].tolist()
            ellipse = None if y is None else Ellipse(major, minor, azimuth, factor)
            points[self._network.names[row]] = AdjustedPoint(x, y, z, sx, sy, sz, ellipse)
        return MappingProxyType(points)

    @cached_property
    def grid(self) -> Mapping[str, GridPoint]:
        """Latitude, longitude and the grid's factors at each point; empty without a coordinate system."""
        return MappingProxyType(grid_points(self._model, self._xyz))

    @cached_property
    def observations(self) -> Residuals:
        network, rows, settings = self._network, self._rows, self._model.settings

        # Of the two equations of a plumb sight, the one that fits worse stands for its row.
        shown, second = np.ones(network.size, bool), np.flatnonzero(network.lean_axis == 1)
        shown[second - (np.abs(rows.residual[second]) > np.abs(rows.residual[second - 1]))] = False

        def by_project_row(values: Floats, measured_only: bool = False) -> Floats:
            column = np.full(len(network.used), np.nan)
            column[network.rows[shown]] = np.nan if measured_only and settings.planning else values[shown]
            return column

        observed = by_project_row(self._model.observed) if settings.planning else self.project.observations.value.copy()
        w, adjusted = by_project_row(rows.w, measured_only=True), observed[network.rows] + rows.residual
        return Residuals(
            used=network.used.copy(),
            observed=observed,
            adjusted=by_project_row(np.where(network.of_kind(*BEARINGS), adjusted % (2 * np.pi), adjusted)),
            residual=by_project_row(rows.residual, measured_only=True),
            sigma=by_project_row(rows.sigma),
            residual_sigma=by_project_row(rows.residual_sigma),
            redundancy=by_project_row(rows.redundancy),
            w=w,
            tau=w / (self._summary.sigma0_ratio or np.nan),
            detectable=by_project_row(rows.test_sigma * quality.noncentrality(settings)),
            suspect=np.abs(w) > self._summary.w_limit,
        )

    def _estimates(self, functions: Sequence[Function]) -> tuple[Estimate, ...]:
        return tuple(estimate(self._system, functions, self._summary.sigma_factor))

    @cached_property
    def segments(self) -> tuple[Estimate, ...]:
        """On a line, the distances between neighbours."""
        return self._estimates(self._functions.segments())

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        """The estimated errors of instruments and sources."""
        parameters = []
        for source, found in zip(self._model.estimates, self._estimates(self._functions.parameters()), strict=True):
            specified = found.budget.get(source.name, 0.0) if self._model.settings.correlations == "all" else 0.0
            own = float(np.sqrt(max(found.sigma**2 - specified, 0.0)))
            significant = abs(found.value) > self._coverage(1) * own and not self._model.settings.planning
            shared = {field.name: getattr(found, field.name) for field in dataclasses.fields(found)}
            shared |= {"name": source.effect, "instrument": source.owner, "term": source.term}
            parameters.append(Parameter(**shared, determination_sigma=own, significant=significant))
        return tuple(parameters)

    def coordinate(self, point: str, axis: str) -> Estimate:
        """`axis` is "x", "y" or "z"; on a line "x" or "chainage"."""
        return self._estimates([self._functions.coordinate(point, axis)])[0]

    def distance(self, start: str, end: str) -> Estimate:
        """The horizontal distance between two points."""
        return self._estimates([self._functions.distance(start, end)])[0]

    def slope_distance(self, start: str, end: str) -> Estimate:
        return self._estimates([self._functions.slope_distance(start, end)])[0]

    def azimuth(self, start: str, end: str) -> Estimate:
        return self._estimates([self._functions.azimuth(start, end)])[0]

    def height_difference(self, start: str, end: str) -> Estimate:
        return self._estimates([self._functions.height_difference(start, end)])[0]

    def relative_ellipse(self, start: str, end: str) -> Ellipse:
        """The error ellipse of one point's position as seen from another."""
        block = self._covariance([self._functions.coordinate(name, axis) for name in (start, end) for axis in "xy"])
        major, minor, azimuth = ellipse_axes(difference_covariances(block.matrix[None]), self._model.settings)[0]
        return Ellipse(float(major), float(minor), float(azimuth), self._coverage(2))

    def covariance(self, of: Iterable[Estimate | str] | None = None) -> Covariance:
        """D(ΔY) of some estimates, or of the coordinates of some points, given by name.

        By default it holds a line's segments or a network's coordinates, and then the parameters.
        """
        return self._covariance(self._listed_functions(of))

    def _listed_functions(self, of: Iterable[Estimate | str] | None) -> list[Function]:
        functions = self._functions
        if of is None:
            require_small(self._model.coordinates + len(self._model.estimates), "D(ΔY)")
            return (
                functions.segments() if self._model.settings.is_line else functions.coordinates()
            ) + functions.parameters()
        return [
            f for item in of for f in (functions.coordinates([item]) if isinstance(item, str) else [item._function])
        ]

    def _covariance(self, functions: Sequence[Function]) -> Covariance:
        require_small(len(functions), "D(ΔY)")
        matrix = self._system.covariance(gradient_matrix(functions, self._system.free))
        labels, measures = tuple(f.label for f in functions), tuple(f.measure.small for f in functions)
        return Covariance(labels, matrix * self._summary.sigma_factor**2, measures)

    def observation_covariance(self, rows: Iterable[int] | None = None) -> Covariance:
        """The a priori D(ΔX) of the observations in use, or of some rows of the project, counted from 0."""
        network, observations = self._network, self.project.observations
        chosen = np.flatnonzero(network.used) if rows is None else np.array(list(rows), np.intp)
        require_small(len(chosen), "D(ΔX)")
        if (unused := ~np.isin(chosen, network.rows)).any():
            raise InputError(f"Row {chosen[unused][0] + 1} is not an observation in use, so it is not in D(ΔX).")
        name = observations.label if self._model.settings.is_line else observations.describe
        matrix = self._system.observation_covariance(np.searchsorted(network.rows, chosen))
        measures = tuple(KINDS[kind].measure.small for kind in observations.kind[chosen])
        return Covariance(tuple(map(name, chosen)), matrix, measures)

    def claims(self, estimates: Iterable[Estimate]) -> tuple[Claims, ...]:
        """What Bessel's formula, and a model without correlations, would have stated for these results."""
        functions = [found._function for found in estimates]
        uncorrelated = np.sqrt(variances(self._uncorrelated, functions)).tolist()
        plain, ratio = self._bessel
        bessel = [None if ratio is None else ratio * s for s in np.sqrt(variances(plain, functions)).tolist()]
        return tuple(map(Claims, bessel, uncorrelated))

    @cached_property
    def _uncorrelated(self) -> System:
        return self._system.reweighted("full", "none")

    @cached_property
    def _bessel(self) -> tuple[System, float | None]:
        """The readings weighted by their own σ alone, and the factor √(vᵀPv / dof) of that fit."""
        plain = self._system.reweighted("independent", "ignored")
        if self._summary.sigma0_ratio is None:
            return plain, None
        values, misclosure = np.zeros(self._model.size), -self._rows.residual
        step, _ = plain.step(plain.design, misclosure, values)
        squares = plain.sum_of_squares(misclosure - plain.design @ step[: plain.size], values)
        return plain, float(np.sqrt(squares / self._summary.dof))
