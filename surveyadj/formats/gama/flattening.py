"""A job as GNU Gama can adjust it: in a flat frame, in face one, and with start values for all points.

The job is adjusted first. Each observation then changes by what Gama's equation gives at that solution, less what
ours gives, so it keeps its residual, and Gama arrives at the same coordinates on a grid or a curved earth too.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.errors.weights import Weights, stated_weights
from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.preparing.prepare import prepare
from surveyadj.adjustment.solving.solve import Solved
from surveyadj.adjustment.start.start_values import find_start_values
from surveyadj.common.arrays import Bools, Floats, Ints, Sparse, Texts, wrap
from surveyadj.geodesy.frames.flat import FlatFrame, bearing_plane
from surveyadj.model.kinds import (
    ANGULAR,
    AZIMUTH,
    DISTANCE,
    DX,
    DY,
    DZ,
    GNSS,
    HEIGHT_DIFFERENCE,
    HEIGHT_DIFFERENCES,
    LOCAL_VECTOR,
    PLAN_COORDINATES,
    PLAN_VECTOR,
    SLOPE_DISTANCE,
    ZENITH,
    Z,
    kinds_with,
)
from surveyadj.model.points import axis_mask
from surveyadj.model.project import Project

MARK_DISTANCE = 1000.0
FARTHEST_DATUM_POINT = 10.0
START_DECIMALS = 6
SHORTEST_IN_SIGMAS = 100


@dataclass(frozen=True, slots=True)
class FlatJob:
    """`kind`, `value` and `covariance` follow the network's rows. The kind is "" where Gama has no form for one.

    `lead` is the first row of each row's vector or position. `shift` is what the frame and the heights of
    antennas added to each value. `xyz` and `datum` are points × 3.
    """

    network: Network
    kind: Texts
    angular: Bools
    lead: Ints
    value: Floats
    shift: Floats
    covariance: Sparse
    xyz: Floats
    datum: Bools


def flatten(solved: Solved) -> FlatJob:
    model, values = solved.solution.system.model, solved.solution.values
    network, xyz = model.network, model.positions(values)
    ours, flat = model.geometry(xyz), model.geometry(xyz, model.frame.flattened()).computed
    for axis, kinds in enumerate(([DX], [DY], HEIGHT_DIFFERENCES)):
        rows = np.flatnonzero(network.of_kind(*kinds))
        flat[rows] = xyz[network.target[rows], axis] - xyz[network.station[rows], axis]
    vectors = np.vstack([_complete(network, GNSS), _plumb_sights(network)])
    flat[vectors] = ours.computed[vectors]
    shift = np.where(network.angular, wrap(flat - ours.computed), flat - ours.computed) * (flat != ours.computed)
    value = model.observed - model.known_errors + shift

    # Three rows that fix a difference in space: their misclosures and covariance are turned into x, y and z.
    turns, first = np.linalg.inv(ours.by_point[1][vectors]), vectors[:, 0]
    between = xyz[network.target[first]] - xyz[network.station[first]]
    value[vectors] = between + np.einsum("nij,nj->ni", turns, (value - flat)[vectors])
    covariance = _transformed(_covariance(solved.solution.system.weights), vectors, turns)

    datum = np.zeros(xyz.shape, bool)
    for free in solved.datum.free:
        datum.ravel()[free.part.coordinates[free.chosen]] = True
    start = _start_values(model, xyz, datum)
    datum |= axis_mask(network.project.points.datum) & network.placed
    return _in_gama_kinds(network, value, shift, covariance, start, datum, vectors)


def flatten_unsolved(project: Project) -> FlatJob:
    """Without a solution nothing can be reduced, and some points may get no start value."""
    active = project.observations.active
    network = Network(prepare(project).project if active.any() else project, active)
    xyz = _with_marks(network, find_start_values(network).xyz if network.size else project.points.xyz)
    shift = -network.lift * network.of_kind(DZ)
    covariance = _covariance(stated_weights(network, network.observed))
    datum, none = axis_mask(project.points.datum), np.zeros((0, 3), np.intp)
    return _in_gama_kinds(network, network.observed + shift, shift, covariance, xyz, datum, none)


def _covariance(weights: Weights) -> Sparse:
    sigma = sparse.diags_array(weights.sigma)
    return sigma @ weights.correlation @ sigma


def _transformed(covariance: Sparse, rows: Ints, matrices: Floats) -> Sparse:
    """T·D·Tᵀ, where T is the identity but for one of the `matrices` (n × k × k) on each k of the `rows` (n × k)."""
    row, column = np.broadcast_arrays(rows[:, :, None], rows[:, None, :])
    beyond = (matrices - np.eye(rows.shape[1])).ravel()
    turn = sparse.csr_array((beyond, (row.ravel(), column.ravel())), covariance.shape)
    turn += sparse.eye_array(covariance.shape[0])
    return (turn @ covariance @ turn.T).tocsr()


def _start_values(model: Model, adjusted: Floats, datum: Bools) -> Floats:
    """Gama iterates five times at most, so it starts from our solution.

    Datum points keep their given coordinates, from which it counts the corrections, unless those are far off.
    """
    network, given = model.network, model.network.project.points.xyz
    xyz = np.where(network.involved & ~network.fixed, adjusted.round(START_DECIMALS), given)
    xyz[network.is_mark, 0] = adjusted[network.is_mark, 0]
    near = (np.abs(given - adjusted)[datum] < FARTHEST_DATUM_POINT).all()
    xyz[datum] = (given if near else adjusted)[datum]
    return _with_marks(network, xyz)


def _with_marks(network: Network, xyz: Floats) -> Floats:
    """A reference mark's x is the bearing towards it. Gama needs a position on that line."""
    marks, xyz = network.is_mark, xyz.copy()
    towards = np.column_stack([np.cos(xyz[marks, 0]), np.sin(xyz[marks, 0])]) @ bearing_plane(network.settings)
    xyz[marks, :2] = xyz[network.mark_station[marks], :2] + MARK_DISTANCE * towards
    return xyz


def _complete(network: Network, kinds: tuple[str, ...], taken: Ints | None = None) -> Ints:
    """The rows, n × len(kinds), of the vectors or positions that have all their components, wherever they stand."""
    found: list[tuple[int, ...]] = []
    free = ~np.isin(np.arange(network.size), [] if taken is None else taken)
    for block in (network.codes("block"), np.zeros(network.size, np.intp)):
        components: dict[tuple[int, ...], list[list[int]]] = {}
        for axis, kind in enumerate(kinds):
            for row in np.flatnonzero(network.of_kind(kind) & free).tolist():
                key = (network.station[row], network.target[row], block[row])
                components.setdefault(key, [[] for _ in kinds])[axis].append(row)
        found += [rows for lists in components.values() for rows in zip(*lists, strict=False)]
        free[np.array(found, np.intp)] = False
    return np.array(found, np.intp).reshape(-1, len(kinds))


def _plumb_sights(network: Network) -> Ints:
    """The rows, n × 3, of the two leans and the slope distance. Gama divides by zero on such a zenith angle."""
    leans, found = np.flatnonzero(network.lean_axis == 0), []
    unpaired = network.of_kind(SLOPE_DISTANCE)
    for row in leans.tolist():
        along = unpaired & (network.station == network.station[row]) & (network.target == network.target[row])
        if along.any():
            found.append((row, row + 1, along.argmax()))
            unpaired[along.argmax()] = False
    return np.array(found, np.intp).reshape(-1, 3)


def _in_gama_kinds(
    network: Network, value: Floats, shift: Floats, covariance: Sparse, xyz: Floats, datum: Bools, turned: Ints
) -> FlatJob:
    kind, lead = network.project.observations.kind[network.rows].copy(), np.arange(network.size)
    kind[~network.of_kind(Z, *kinds_with(lambda known: known.gama)) | (network.lean_axis >= 0)] = ""
    kind[network.of_kind(DZ)] = HEIGHT_DIFFERENCE
    vectors = np.vstack([_complete(network, LOCAL_VECTOR), turned])
    for rows, kinds in ((vectors, LOCAL_VECTOR), (_complete(network, PLAN_COORDINATES), PLAN_COORDINATES)):
        kind[rows], lead[rows] = kinds, rows[:, :1]

    # Its vectors all have a dz, so one in plan becomes an azimuth and a distance, unless it is too short for that.
    pairs = _complete(network, PLAN_VECTOR, taken=vectors)
    pairs = pairs[np.hypot(*value[pairs].T) > SHORTEST_IN_SIGMAS * np.sqrt(covariance.diagonal()[pairs].sum(axis=1))]
    ends = np.vstack([np.zeros(3), np.column_stack([value[pairs], np.zeros(len(pairs))])])
    sights, frame = (ends, np.zeros(len(pairs), np.intp), 1 + np.arange(len(pairs))), FlatFrame(network.settings)
    azimuth, distance = frame.bearing(*sights), frame.horizontal(*sights)
    kind[pairs], value[pairs] = (AZIMUTH, DISTANCE), np.column_stack([azimuth.value, distance.value])
    covariance = _transformed(covariance, pairs, np.stack([azimuth.by_end, distance.by_end], axis=1)[:, :, :2])

    # Gama gives a zenith angle in face two derivatives of the wrong sign.
    angular = np.isin(kind, ANGULAR)
    value = np.where(angular, value % (2 * np.pi), value)
    second = (kind == ZENITH) & (value > np.pi)
    value[second] = 2 * np.pi - value[second]
    covariance = _transformed(covariance, np.argwhere(second), np.full((second.sum(), 1, 1), -1.0))
    return FlatJob(network, kind, angular, lead, value, shift, covariance, xyz, datum)
