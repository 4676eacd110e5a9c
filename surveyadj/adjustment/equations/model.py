"""The unknowns of a network, and its observation equations at a given value of them.

Each of the n observations is modelled as

    x = F(values) + c,    F = f(coordinates) − orientation + known error + Σ b·e

f is the equation of its kind, and only a direction has an orientation. The known error is what a calibration has
found. Each shared error e enters with its coefficient b, and c is the reading's own error.

The u `values`, and the columns of the design matrix, are in this order:

    0              … coordinates       coordinates that are not fixed, point by point
    coordinates    … first_estimate    one orientation for each set of directions
    first_estimate … free              estimated errors
    free           … size              specified errors e, which have the prior S = diag(source_sigma²)

The first three groups are the free unknowns Y.
"""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from surveyadj.adjustment.equations.choosing_frame import choose_frame
from surveyadj.adjustment.equations.design_layout import DesignLayout, Entries
from surveyadj.adjustment.equations.kinds.by_kind import EQUATIONS
from surveyadj.adjustment.equations.kinds.sights import Sights
from surveyadj.adjustment.errors.coefficients import Geometry
from surveyadj.adjustment.errors.pointing import pointing_sigmas, pointing_variances
from surveyadj.adjustment.errors.sources import Source, find_sources, is_proportional, known_errors
from surveyadj.adjustment.errors.weights import Weights, stated_weights
from surveyadj.adjustment.network.network import Network
from surveyadj.common.arrays import Bools, Floats, Ints, Sparse, wrap
from surveyadj.common.errors import UnsolvableError
from surveyadj.geodesy.frames.flat import FlatFrame
from surveyadj.model.kinds import KINDS

MOST_ATTACHED = 12
SAME_WEIGHT = 2e-3


@dataclass(frozen=True, slots=True)
class Linearisation:
    """`values` is u long, `design` is A (n × u), and `misclosure` (n) is x − F, within ±π for angles."""

    values: Floats
    design: Sparse
    misclosure: Floats


class Model:
    """The functional model. Estimates named in `dropped` are not made.

    `start` (points × 3) holds a value for every involved coordinate, and `column` (points × 3) its column, or −1.
    The columns of `sources[i]` begin at `offsets[i]`. The pointing error takes the lengths of the sights from
    `weighed_at`, or else from `start`.
    """

    def __init__(
        self, network: Network, start: Floats, dropped: Collection[str] = (), weighed_at: Floats | None = None
    ) -> None:
        self.network, self.settings = network, network.settings
        self.start = np.where(network.involved, np.nan_to_num(start), 0.0)
        self._weighed_at = self.start if weighed_at is None else weighed_at
        self.frame = choose_frame(network, self.start)
        self.column = np.full(network.unknown.shape, -1, np.int32)
        self.coordinates = int(network.unknown.sum())
        self.column[network.unknown] = np.arange(self.coordinates)
        self.first_estimate = self.coordinates + len(network.direction_sets[2])

        sources = find_sources(network)
        self.estimates = [s for s in sources if s.sigma is None and s.key not in dropped]
        self.specified = [s for s in sources if s.sigma is not None and len(s.rows)]
        self.sources: list[Source] = self.estimates + self.specified
        self.offsets = self.first_estimate + np.cumsum([0, *(source.size for source in self.sources)])
        self.free, self.size = self.first_estimate + len(self.estimates), int(self.offsets[-1])
        sizes = [source.size for source in self.specified]
        self.source_sigma: Floats = np.repeat([float(source.sigma or 0) for source in self.specified], sizes)

        self.observed = network.observed
        if self.settings.planning:
            self.observed = np.zeros(network.size)
            self.observed = self.geometry(self.start).computed
        self.known_errors = known_errors(network, self.observed)
        if self.settings.planning:
            self.observed = self.observed + self.known_errors

    @cached_property
    def own_weights(self) -> Weights:
        return stated_weights(self.network, self.observed, self.pointing)

    @cached_property
    def pointing(self) -> Floats | None:
        """The variance that the pointing error adds to each observation, if any has one."""
        if not pointing_sigmas(self.network).any():
            return None
        return pointing_variances(self.network, self.geometry(self._weighed_at))

    def is_weighed_for(self, xyz: Floats) -> bool:
        """Whether the sights are as long at `xyz` as the weights took them to be."""
        if self.pointing is None:
            return True
        return np.allclose(self.pointing, pointing_variances(self.network, self.geometry(xyz)), SAME_WEIGHT, 0)

    def rows_with(self, *effects: str) -> Bools:
        """The observations that have any of these shared errors."""
        found = np.zeros(self.network.size, bool)
        for source in (source for source in self.sources if source.effect in effects):
            found[source.rows] = True
        return found

    def positions(self, values: Floats) -> Floats:
        """The coordinates, points × 3, with the unknown ones taken from `values`."""
        xyz = self.start.copy()
        xyz[self.network.unknown] = values[: self.coordinates]
        return xyz

    def start_values(self, xyz: Floats | None = None) -> Floats:
        """Each orientation starts as the median of bearing − direction over its set, and each error at 0."""
        values = np.zeros(self.size)
        values[: self.coordinates] = (self.start if xyz is None else xyz)[self.network.unknown]
        rows, number, first = self.network.direction_sets
        if len(rows):
            turned = self.geometry(self.positions(values)).computed[rows] - self.observed[rows]
            values[self.coordinates : self.first_estimate] = _circular_medians(turned, number, len(first))
        return values

    def geometry(self, xyz: Floats, frame: FlatFrame | None = None) -> Geometry:
        """f and ∂f/∂xyz of every observation, at `xyz` (points × 3)."""
        network = self.network
        computed, by_point = np.empty(network.size), np.zeros((3, network.size, 3))
        for kind, rows in network.by_kind.items():
            station, target, backsight = network.ends[:, rows]
            sights = Sights(
                frame or self.frame, xyz, network.is_mark, station, target, backsight,
                network.lift[rows], self.observed[rows], network.station_height[rows], network.lean_axis[rows],
                self.settings.planning,
            )  # fmt: skip
            # Coincident points divide by zero, which is reported below by name.
            with np.errstate(divide="ignore", invalid="ignore"):
                equations = EQUATIONS[kind](sights)
            computed[rows] = equations.value
            for role, gradient in enumerate(equations.by_point):
                by_point[role, rows] = gradient
            if not np.isfinite(equations.by_point[0]).all():
                self._refuse_coincident(rows[~np.isfinite(equations.by_point[0]).all(axis=1)][0])
        return Geometry(xyz, self.observed, computed, by_point)

    def _refuse_coincident(self, index: int) -> None:
        network = self.network
        message = (
            f"{network.project.observations.describe(network.rows[index])} joins points that lie at the same "
            "place. Correct their coordinates, or switch the row off."
        )
        raise UnsolvableError(network.project.observations.problem(network.rows[index], "target", message))

    def linearise(self, values: Floats, frame: FlatFrame | None = None) -> Linearisation:
        """The design matrix A = ∂F/∂values and the misclosure x − F, at `values` (u long).

        A row of A holds ∂f/∂xyz of its points, −1 for its set's orientation, and b for each error that it shares.
        """
        at = self.geometry(self.positions(values), frame)
        computed = at.computed + self.known_errors
        directions, set_number, _ = self.network.direction_sets
        computed[directions] -= values[self.coordinates + set_number]
        coefficients = [source.coefficients(at, source.rows) for source in self.sources]
        # An estimated scale R has b = f, so that F = f·(1 + R), and ∂f/∂xyz grows by that factor too.
        stretch = np.ones(self.network.size)
        for source, offset, column in zip(self.sources, self.offsets, coefficients, strict=False):
            np.add.at(computed, source.rows, column * values[offset + source.member])
            if is_proportional(source):
                stretch[source.rows] += values[offset]
        if (stretch != 1).any():
            at.by_point[:] *= stretch[:, None]
        misclosure = self.observed - computed
        misclosure = np.where(self.network.angular, wrap(misclosure), misclosure)
        design = self._layout.filled(at.by_point, np.concatenate([[-1.0], *coefficients]))
        return Linearisation(values, design, misclosure)

    @property
    def structure(self) -> Sparse:
        """Where A has entries: n × u, of True."""
        return self._layout.structure

    @cached_property
    def _layout(self) -> DesignLayout:
        shape = (self.network.size, self.size)
        return DesignLayout.of(list(self._coordinate_entries()), list(self._other_entries()), shape)

    def _coordinate_entries(self) -> Iterator[Entries]:
        """Each indexes the flattened `Geometry.by_point` (3 × n × 3). A fixed coordinate has no column."""
        network = self.network
        for kind, members in network.by_kind.items():
            for role in range(KINDS[kind].points):
                for axis in network.axes_of(kind):
                    column = self.column[network.ends[role, members], axis]
                    rows = members[column >= 0]
                    yield rows, column[column >= 0], (role * network.size + rows) * 3 + axis

    def _other_entries(self) -> Iterator[Entries]:
        """Each indexes one array: the −1 of all orientations, and then every source's coefficients in turn."""
        directions, set_number, _ = self.network.direction_sets
        yield directions, self.coordinates + set_number, np.zeros(len(directions), np.intp)
        first = 1
        for source, offset in zip(self.sources, self.offsets, strict=False):
            yield source.rows, offset + source.member, first + np.arange(len(source.rows))
            first += len(source.rows)

    @cached_property
    def point_of(self) -> Ints:
        """The point that each column belongs to, or −1."""
        network = self.network
        parts = [np.nonzero(network.unknown)[0], network.station[network.direction_sets[2]]]
        parts += [np.array([-1]) if source.points is None else source.points for source in self.sources]
        return np.concatenate(parts)

    def nodes(self, size: int) -> Ints:
        """Groups the first `size` columns for the solver: by point, unless that would make a dense block."""
        point, count = self.point_of[:size], len(self.network.names)
        crowded = np.bincount(point + 1, minlength=count + 1) > MOST_ATTACHED
        apart = (point < 0) | (crowded[point + 1] & (np.arange(size) >= self.coordinates))
        return np.where(apart, count + np.arange(size), point)


def _circular_medians(angles: Floats, group: Ints, count: int) -> Floats:
    """A middle value of each group's angles, which one wild direction cannot pull away."""
    mean = np.arctan2(np.bincount(group, np.sin(angles), count), np.bincount(group, np.cos(angles), count))
    offsets, sizes = wrap(angles - mean[group]), np.bincount(group, minlength=count)
    return mean + offsets[np.argsort(group * 8.0 + offsets)[np.cumsum(sizes) - (sizes + 1) // 2]]
