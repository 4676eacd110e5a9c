"""The datum: which shifts, turns and scalings the observations and fixed points leave open, and their choice.

A free network is solved with a few coordinates held, and then S-transformed to the solution that changes
the datum points least. The d open motions are the columns of H, with A·H = 0. With E the diagonal matrix that marks
the datum points' coordinates, C = E·H·(HᵀEH)⁻¹, and the transformation is Π = I − H·Cᵀ.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.network.network import Network
from surveyadj.common.arrays import Bools, Floats, Ints, Sparse, components, split_by
from surveyadj.geodesy.frames.flat import bearing_plane
from surveyadj.model.kinds import KINDS
from surveyadj.model.points import axis_mask

NEGLIGIBLE = 1e-9
SHIFT_X, SHIFT_Y, TURN, SCALE, TILT_X, TILT_Y, SHIFT_Z, SCALE_Z = range(8)
MOTION_NAMES = ("position", "position", "orientation", "scale", "tilt", "tilt", "height", "scale of heights")


@dataclass(frozen=True, slots=True)
class Part:
    """Coordinates that observations join, as flat indices into points × 3, with their observations.

    `piece` numbers, for each coordinate, the plan or height network within the part that it belongs to.
    """

    coordinates: Ints
    rows: Ints
    piece: Ints

    @property
    def points(self) -> Ints:
        return np.unique(self.coordinates // 3)


@dataclass(frozen=True, slots=True)
class FreePart:
    """A part with a datum defect. `chosen` marks its coordinates whose change is least; None if none will do."""

    part: Part
    defect: int
    open_to: tuple[str, ...]
    chosen: Bools | None
    by_default: bool = False


def find_parts(network: Network) -> list[Part]:
    """Each point has two nodes, its plan position and its height, which only some kinds join."""
    first, second, plan, height = [], [], [], []
    row_node = np.empty(network.size, np.intp)
    for kind, rows in network.by_kind.items():
        layers = sorted({axis // 2 for axis in network.axes_of(kind)})
        row_node[rows] = 2 * network.station[rows] + layers[0]
        for layer in layers:
            for role in range(1, KINDS[kind].points):
                first.append(2 * network.station[rows] + layer)
                second.append(2 * network.ends[role, rows] + layer)
        if len(layers) == 2:
            plan.append(2 * network.station[rows])
            height.append(2 * network.station[rows] + 1)
    count = 2 * len(network.names)
    piece = components(count, first, second)
    joint = components(count, [piece[p] for p in plan], [piece[h] for h in height])[piece] if plan else piece
    coordinates = np.flatnonzero(network.involved)
    node = 2 * (coordinates // 3) + (coordinates % 3 == 2)
    labels, number = np.unique(joint[node], return_inverse=True)
    rows_of = split_by(np.searchsorted(labels, joint[row_node]), len(labels))
    members = split_by(number, len(labels))
    return [Part(coordinates[m], rows, piece[node[m]]) for m, rows in zip(members, rows_of, strict=True)]


class Datum:
    """The defect of each part, found once, and the basis H of the open motions at any coordinates."""

    def __init__(self, model: Model, design: Sparse, values: Floats) -> None:
        self.model, self.network = model, model.network
        self._flat = model.frame.flattened()
        self.parts = find_parts(self.network)
        xyz, design = model.positions(values), self._design(design, values)
        found = [(part, *self._open_motions(part, xyz, design)) for part in self.parts]
        held_axes = {int(a) for part, moves, _, _ in found if not moves.shape[1] for a in set(part.coordinates % 3)}
        self.free = [self._choose(part, moves, names, held_axes) for part, moves, _, names in found if moves.shape[1]]
        self.defect = sum(free.defect for free in self.free)

    def _design(self, design: Sparse, values: Floats) -> Sparse:
        if self._flat is not self.model.frame:
            design = self.model.linearise(values, self._flat).design
        return design[:, : self.model.first_estimate]

    def _motions(self, part: Part, xyz: Floats) -> tuple[Floats, Floats, Ints]:
        """The m candidate motions: their effect on k coordinates (k × m) and orientations (sets × m), and their sort.

        With x, y, z counted from the part's centre, in units of its reach, a turn moves a point by (−y, x, 0), a
        scaling by (x, y, 0), and the tilts by (0, −z, y) and (−z, 0, x). Only a turn changes orientations and the
        bearings of marks.
        """
        point, axis = np.divmod(part.coordinates, 3)
        mark = self.network.is_mark[point] & (axis < 2)
        real = self.network.placed.ravel()[part.coordinates]
        centre = [xyz[point[m], a].mean() if (m := real & (axis == a)).any() else 0.0 for a in range(3)]
        offset = (xyz[point] - centre) * self.network.placed[point]
        reach = max(float(np.abs(offset).max()), 1e-3)
        x, y, z = offset.T / reach
        on_x, on_y, on_z = (real & (axis == a) for a in range(3))
        turn = np.linalg.det(bearing_plane(self.model.settings)) / reach
        set_station = self.network.station[self.network.direction_sets[2][self._sets(part)]]
        set_piece = part.piece[np.searchsorted(part.coordinates, 3 * set_station)]

        motions: list[tuple[int, Floats, Floats]] = []
        still = np.zeros(len(set_station))
        for piece in np.unique(part.piece[axis < 2]):
            inside = part.piece == piece
            turning = inside * (on_y * x - on_x * y + (mark & (axis == 0)) * turn)
            motions += [(SHIFT_X, 1.0 * (inside & on_x), still), (SHIFT_Y, 1.0 * (inside & on_y), still)]
            motions += [(TURN, turning, (set_piece == piece) * turn), (SCALE, inside * (on_x * x + on_y * y), still)]
        for piece in np.unique(part.piece[axis == 2]):
            motions.append((SHIFT_Z, 1.0 * (part.piece == piece), still))
        if on_z.any() and on_x.any():
            motions += [(TILT_X, on_z * y - on_y * z, still), (TILT_Y, on_z * x - on_x * z, still)]
            motions.append((SCALE_Z, on_z * z, still))
        sorts, moves, turns = zip(*motions, strict=True)
        return np.array(moves).T, np.array(turns).T, np.array(sorts)

    def _sets(self, part: Part) -> Ints:
        return np.unique(self._set_of_row[part.rows])[int((self._set_of_row[part.rows] < 0).any()) :]

    @cached_property
    def _set_of_row(self) -> Ints:
        rows, number, _ = self.network.direction_sets
        sets = np.full(self.network.size, -1)
        sets[rows] = number
        return sets

    def _columns(self, part: Part) -> tuple[Bools, Ints]:
        """Which of the part's coordinates are unknowns, and their columns followed by its orientations'."""
        column = self.model.column.ravel()[part.coordinates]
        return column >= 0, np.concatenate([column[column >= 0], self.model.coordinates + self._sets(part)])

    def _open_motions(
        self, part: Part, xyz: Floats, design: Sparse, defect: int | None = None
    ) -> tuple[Floats, Floats, tuple[str, ...]]:
        """The combinations of the candidates that change no observation and move no fixed coordinate.

        They span the null space of `strain`: A·motions, with each row of A scaled to unit length in the coordinates,
        over the motions of the fixed coordinates. Returns them as k × d and sets × d, with their names.
        """
        moves, turns, sorts = self._motions(part, xyz)
        # Among few points some candidates coincide, and their difference would count as an open motion.
        _, sizes, mixes = np.linalg.svd(np.linalg.qr(moves, "r"), full_matrices=False)
        distinct = mixes[sizes > NEGLIGIBLE].T
        unknown, columns = self._columns(part)
        block = design if len(self.parts) == 1 else design[part.rows][:, columns]
        lengths = np.sqrt(block.power(2) @ (columns < self.model.coordinates))
        noticed = block @ np.vstack([moves[unknown], turns]) / np.where(lengths > 0, lengths, 1.0)[:, None]
        strain = np.vstack([noticed, moves[~unknown], np.zeros((len(sorts), len(sorts)))]) @ distinct
        _, sizes, mixes = np.linalg.svd(np.linalg.qr(strain, "r"))
        defect = int((sizes < NEGLIGIBLE).sum()) if defect is None else defect
        mix = distinct @ mixes[len(mixes) - defect :].T
        return moves @ mix, turns @ mix, _name_motions(mix, sorts, self.model.settings.is_line)

    def _choose(self, part: Part, moves: Floats, names: tuple[str, ...], held_axes: set[int]) -> FreePart:
        network, defect = self.network, moves.shape[1]
        movable = (network.unknown & network.placed).ravel()[part.coordinates]
        given = movable & ~np.isnan(network.project.points.xyz).ravel()[part.coordinates]
        flags = axis_mask(network.project.points.datum)
        flagged = flags.ravel()[part.coordinates]
        if network.settings.is_line:
            options = [part.coordinates == part.coordinates[0]]
        elif flagged.any():
            options = [flagged & movable]
        elif network.settings.datum == "free":
            options = [given, movable]
        else:
            axes = np.unique(part.coordinates[np.abs(moves).max(axis=1) > NEGLIGIBLE] % 3)
            others_have_a_datum = held_axes.intersection(axes.tolist()) or flags[:, axes].any()
            lone_point = len(np.unique(part.coordinates[movable] // 3)) < 2
            options = [] if others_have_a_datum or lone_point else [given, movable]
        for chosen in options:
            if chosen.sum() >= defect and np.linalg.svd(moves[chosen], compute_uv=False)[-1] > 1e3 * NEGLIGIBLE:
                return FreePart(part, defect, names, chosen, by_default=not flagged.any())
        return FreePart(part, defect, names, None)

    def basis(self, design: Sparse, values: Floats) -> tuple[Floats, Floats]:
        """H and C (free × d) with CᵀH = I. The datum is Cᵀ(Y − Y₀) = 0."""
        motions, conditions = np.zeros((2, self.model.free, self.defect))
        if not self.defect:
            return motions, conditions
        xyz, design, first = self.model.positions(values), self._design(design, values), 0
        for free in self.free:
            moves, turns, _ = self._open_motions(free.part, xyz, design, free.defect)
            unknown, columns = self._columns(free.part)
            span, first = slice(first, first + free.defect), first + free.defect
            motions[columns, span] = np.vstack([moves[unknown], turns])
            chosen = self.model.column.ravel()[free.part.coordinates[free.chosen]]
            conditions[chosen, span] = np.linalg.pinv(motions[chosen, span]).T
        return motions, conditions

    def held_columns(self, motions: Floats, nearby: bool = False) -> Ints:
        """A minimal datum. Far-apart points condition the equations best.

        Points `nearby` each other lie in one rigid piece, so what moves against them is what is loose.
        """
        if not self.defect:
            return np.zeros(0, np.intp)
        model, network = self.model, self.network
        point = model.point_of[: model.coordinates]
        merit: Floats = np.ones(len(point))
        if nearby:
            merit = 1e-3 ** self._remoteness()[point]
        merit[~network.placed[network.unknown]] = 0
        weighted = motions[: model.coordinates] * merit[:, None]
        return linalg.qr(weighted.T, mode="r", pivoting=True, check_finite=False)[1][: self.defect]

    def _remoteness(self) -> Floats:
        """0 for each free part's most observed point, up to 1 for its neighbours by merit, 2 for the rest."""
        network = self.network
        sighted = network.ends[network.ends >= 0]
        counts = np.bincount(sighted, minlength=len(network.names))
        remoteness = np.full(len(counts), 2.0)
        for free in self.free:
            points = free.part.points
            hub = points[np.argmax(counts[points])]
            joined = network.ends[:, (network.ends == hub).any(axis=0)]
            neighbours = np.unique(joined[joined >= 0])
            remoteness[neighbours] = 1 - counts[neighbours] / counts[hub]
        return remoteness


def _name_motions(mix: Floats, sorts: Ints, is_line: bool) -> tuple[str, ...]:
    """Words for the open motions. A turn about a fixed point holds a shift, which is not named apart."""
    names: list[str] = []
    for group in ((SCALE,), (SCALE_Z,), (TURN,), (TILT_X, TILT_Y), (SHIFT_Z,), (SHIFT_X, SHIFT_Y)):
        if mix.shape[1] and (rows := np.isin(sorts, group)).any():
            _, sizes, directions = np.linalg.svd(mix[rows])
            if count := int((sizes > 1e-6).sum()):
                names.append("origin" if is_line and SHIFT_X in group else MOTION_NAMES[group[0]])
                mix = mix @ directions[count:].T
    return tuple(reversed(names))
