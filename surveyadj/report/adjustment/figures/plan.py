"""What a plan of a network shows, with east to the right and north up in any axis convention."""

from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import Bools, Floats, Ints, any_along, group_rows
from surveyadj.geodesy.compass import north_east
from surveyadj.model.points import axis_mask
from surveyadj.model.project import Project

LARGEST_SCHEMATIC = 400
ELLIPSE_SHARE = 0.22


@dataclass(frozen=True, slots=True)
class LineStyle:
    """`colour` is a key of the charts' COLOURS. Width and dashes repeat what the colour says."""

    label: str
    colour: str
    width: float = 1.0
    dashed: bool = False


@dataclass(frozen=True, slots=True)
class NetworkDrawing:
    """`position` is east, north in metres for each point, NaN if unknown. `edges` are pairs of points.

    Observation `sight_rows[i]` runs along edge `sight_edges[i]`. `ellipses` holds the semi-axes at the chosen
    confidence, and the major axis's angle from east towards north. A `schematic` has no true positions.
    """

    names: list[str]
    position: Floats
    fixed: Bools
    edges: Ints
    sight_rows: Ints
    sight_edges: Ints
    in_use: Bools
    largest_w: Floats
    least_redundancy: Floats
    w_limit: float
    ellipses: Floats
    schematic: bool

    def styled_edges(self, by: str) -> list[tuple[LineStyle, Ints]]:
        """The edges in classes of "w", of "redundancy", or of nothing; the most urgent last."""
        w, r = self.largest_w, self.least_redundancy
        if by == "w" and np.isfinite(w).any():
            classes = [
                (LineStyle("unchecked", "muted"), np.isnan(w)),
                (LineStyle("|w| ≤ 2", "main"), w <= min(2, self.w_limit)),
                (LineStyle(f"|w| ≤ {self.w_limit:.2f}", "second", 1.6), (w > 2) & (w <= self.w_limit)),
                (LineStyle("suspect", "alarm", 2.6), w > self.w_limit),
            ]
        elif by != "nothing" and np.isfinite(r).any():
            classes = [
                (LineStyle("r ≥ 0.3", "main"), r >= 0.3),
                (LineStyle("r ≥ 0.1", "second", 1.6), (r >= 0.1) & (r < 0.3)),
                (LineStyle("r < 0.1", "alarm", 2.6), r < 0.1),
            ]
        else:
            classes = [(LineStyle("observed", "main"), self.in_use)]
        classes = [
            (LineStyle("not used", "muted", dashed=True), ~self.in_use),
            *((s, c & self.in_use) for s, c in classes),
        ]
        return [(style, np.flatnonzero(chosen)) for style, chosen in classes if chosen.any()]

    def ellipse_magnification(self) -> float:
        """A round factor that makes the larger ellipses a fair part of a usual sight."""
        sizes = self.ellipses[self.ellipses[:, 0] > 0, 0]
        lengths = np.hypot(*(self.position[self.edges[:, 0]] - self.position[self.edges[:, 1]]).T)
        if not len(sizes) or not (lengths > 0).any():
            return 1.0
        return round_down(ELLIPSE_SHARE * float(np.median(lengths[lengths > 0]) / np.quantile(sizes, 0.9)))


def round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** np.floor(np.log10(value))
    return float(power * max((step for step in (2, 5) if step * power <= value), default=1))


def ellipse_outlines(centres: Floats, ellipses: Floats, corners: int = 36) -> Floats:
    """Closed outlines, ellipses × (corners + 1) × 2."""
    phase = np.linspace(0, 2 * np.pi, corners + 1)
    major, minor, angle = ellipses.T[:, :, None]
    outline = (major * np.cos(phase) + 1j * minor * np.sin(phase)) * np.exp(1j * angle)
    return centres[:, None, :] + np.stack([outline.real, outline.imag], axis=2)


def east_north(xy: Floats, axes: str) -> Floats:
    return xy @ north_east(axes)[::-1].T


def from_east_north(position: Floats, axes: str) -> Floats:
    return position @ north_east(axes)[::-1]


def draw_network(project: Project, result: Result | None, earlier: Result | None = None) -> NetworkDrawing:
    """Without a result, points with no coordinates stay where an `earlier` result put them."""
    settings, count = project.settings, len(project.points)
    xy = project.points.xyz[:, :2]
    if result is not None:
        xy = np.where(np.isfinite(result._xyz[:, :2]), result._xyz[:, :2], xy)
    elif earlier is not None:
        before = [earlier.project.point_index.get(name, -1) for name in project.points.name.tolist()]
        xy = np.where(np.isnan(xy), np.vstack([earlier._xyz[:, :2], [np.nan, np.nan]])[before].reshape(-1, 2), xy)
    position = east_north(xy, settings.axes)

    rows = np.tile(np.arange(len(project.observations)), 2)
    pairs = np.sort(np.hstack([project.ends[:2], project.ends[::2]]), axis=0)
    rows, pairs = rows[pairs[0] >= 0], pairs[:, pairs[0] >= 0]
    edge, first = group_rows(*pairs)
    edges = pairs[:, first].T
    schematic = not np.isfinite(position).any() and len(edges) > 0 and count <= LARGEST_SCHEMATIC
    if schematic:
        position = _schematic(count, edges)

    used = project.observations.active if result is None else result.observations.used
    largest_w, least_redundancy = np.full((2, len(edges)), np.nan)
    ellipses = np.full((count, 3), np.nan)
    if result is not None:
        np.fmax.at(largest_w, edge, np.abs(result.observations.w[rows]))
        np.fmin.at(least_redundancy, edge, result.observations.redundancy[rows])
        sense = 1 if settings.angle_sense == "clockwise" else -1
        ellipses = np.column_stack(
            [result._ellipses[:, :2] * result._coverage(2), np.pi / 2 - sense * result._ellipses[:, 2]]
        )
    fixed = any_along(axis_mask(project.points.fixed)) & (settings.datum != "free")
    return NetworkDrawing(
        project.points.name.tolist(), position, fixed, edges, rows, edge, np.bincount(edge, used[rows], len(edges)) > 0,
        largest_w, least_redundancy, np.inf if result is None else result.summary.w_limit, ellipses, schematic,
    )  # fmt: skip


def _schematic(count: int, edges: Ints) -> Floats:
    """A levelling net often has no plan coordinates, but its loops can still be shown."""
    import networkx

    graph = networkx.Graph(edges.tolist())
    connected = networkx.is_connected(graph) and len(graph) <= 100
    layout = networkx.kamada_kawai_layout(graph) if connected else networkx.spring_layout(graph, seed=1)
    position = np.full((count, 2), np.nan)
    position[list(layout)] = 100 * np.array(list(layout.values()))
    return position
