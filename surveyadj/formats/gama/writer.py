"""A project as gama-local XML, with a warning for everything that the format cannot hold."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape, quoteattr

import numpy as np
from scipy import sparse

from surveyadj.adjustment.solving import undetermined as diagnosis
from surveyadj.adjustment.solving.solve import Solved, solve
from surveyadj.common.arrays import Ints, components, split_by
from surveyadj.common.errors import InputError, UnsolvableError
from surveyadj.common.phrases import listed
from surveyadj.formats.files.access import PathLike, write_text
from surveyadj.formats.gama.flattening import MARK_DISTANCE, FlatJob, flatten, flatten_unsolved
from surveyadj.formats.gama.losses import effect_of_losses, losses
from surveyadj.formats.gama.reader import ALONG_Y, CC, GON, KIND_OF_TAG, MIRRORED, MM, mirrors_y, read_gama
from surveyadj.model.checks.tables import check
from surveyadj.model.kinds import (
    COORDINATES,
    DIRECTION,
    DISTANCE,
    DX,
    DZ,
    HEIGHT_DIFFERENCE,
    LEVELLED,
    LOCAL_VECTOR,
    SPATIAL_SIGHTS,
    WITH_BACKSIGHT,
    X,
    Y,
)
from surveyadj.model.project import Project

TAGS = {kind: tag for tag, kind in KIND_OF_TAG.items()}
CONTAINERS = dict.fromkeys(TAGS, "obs") | {HEIGHT_DIFFERENCE: "height-differences", "": ""}
CONTAINERS |= dict.fromkeys(LOCAL_VECTOR, "vectors") | dict.fromkeys(COORDINATES, "coordinates")
NO_LIMIT_M = 1e6
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_gama(project: Project, path: PathLike) -> list[str]:
    """Returns the warnings. The project is adjusted on the way, for start values and reductions."""
    check(project)
    if project.settings.is_line or project.settings.planning:
        raise InputError("gama-local XML holds measured networks only, not a line or a plan. Save it as .sadj.")
    if odd := [name for name in project.point_index if name != " ".join(name.split()) or _NOT_XML.search(name)]:
        raise InputError(f"Gama cannot keep the blanks or control characters in {listed(map(repr, odd))}. Rename them.")
    try:
        solved, warnings = solve(project), []
    except UnsolvableError:
        solved, warnings = None, ["The project cannot be adjusted as it is, so the file may lack start values."]
    job = flatten(solved) if solved else flatten_unsolved(project)
    writer = _Writer(job, _misclosure_limit(project, solved, warnings), is_solved=solved is not None)
    write_text(path, "\n".join(writer.lines()) + "\n")
    warnings += [*losses(project, job, solved is not None), *writer.warnings]
    if solved and warnings:
        warnings += effect_of_losses(solved, read_gama(Path(path)))
    return warnings


def _misclosure_limit(project: Project, solved: Solved | None, warnings: list[str]) -> float:
    """Gama drops what misses its start values by more than the limit, where we keep it."""
    limit = project.settings.misclosure_limit
    if limit and solved:
        model, values = solved.solution.system.model, solved.solution.values
        final = diagnosis.offsets(model, values, model.linearise(values).misclosure)
        if np.abs([final, solved.start_offsets] if solved.datum.defect else final).max() > limit:
            warnings.append(f"The misclosure limit of {limit:g} m is not written, lest Gama drop what exceeds it.")
            return NO_LIMIT_M
    return limit or NO_LIMIT_M


def _number(value: float) -> str:
    return f"{value:.15g}"


def _element(tag: str, attributes: dict[str, object], closed: bool = True) -> str:
    texts = {key: _number(v) if isinstance(v, float) else str(v) for key, v in attributes.items() if v == v and v != ""}
    return f"<{tag}{''.join(f' {key}={quoteattr(text)}' for key, text in texts.items())}{'/' * closed}>"


class _Writer:
    def __init__(self, job: FlatJob, limit: float, is_solved: bool) -> None:
        self.job, self.network, self.limit, self.is_solved = job, job.network, limit, is_solved
        self.project, self.warnings = job.network.project, list[str]()
        self.table = self.project.observations.take(job.network.rows)
        self.container = np.array([CONTAINERS[kind] for kind in job.kind], object)
        mirrored = np.isin(job.kind, ALONG_Y) & mirrors_y(self.project.settings)
        units = sparse.diags_array(np.where(mirrored, -1, 1) / np.where(job.angular, CC, MM))
        self.covariance = (units @ job.covariance @ units).tocsr()
        self.sigma = np.sqrt(self.covariance.diagonal())
        self.correlated = sparse.triu(self.covariance, 1).nonzero()
        self.alone = ~np.isin(np.arange(job.network.size), self.correlated)
        self.negates = bool((mirrored[self.correlated[0]] != mirrored[self.correlated[1]]).any())

    def lines(self) -> Iterator[str]:
        project, settings = self.project, self.project.settings
        yield '<?xml version="1.0" encoding="UTF-8"?>'
        yield '<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">'
        hand = "left-handed" if settings.angle_sense == "clockwise" else "right-handed"
        yield _element("network", {"axes-xy": settings.axes, "angles": hand}, closed=False)
        if text := "\n".join(filter(None, (project.title, project.description, MIRRORED * self.negates))):
            yield f"<description>{escape(_NOT_XML.sub(' ', text))}</description>"
        yield _element("parameters", {
            "sigma-apr": 1, "sigma-act": settings.sigma_used, "conf-pr": settings.confidence,
            "tol-abs": self.limit / MM, "angular": 400 if settings.angle_unit == "gon" else 360,
        })  # fmt: skip
        yield "<points-observations>"
        groups = self._groups()
        # Observed coordinates overwrite a point's own, so they go first.
        yield from (line for rows in groups if self.container[rows[0]] == "coordinates" for line in self._group(rows))
        yield from self._points()
        yield from (line for rows in groups if self.container[rows[0]] != "coordinates" for line in self._group(rows))
        yield from self._marks()
        yield "</points-observations>\n</network>\n</gama-local>"

    def _points(self) -> Iterator[str]:
        network, xyz, datum = self.network, self.job.xyz.copy(), self.job.datum.copy()
        xyz[np.isnan(xyz[:, :2]).any(axis=1), :2] = np.nan
        # Where the file may hold less of a datum than the project, Gama refuses it without datum points.
        if not self.is_solved or (network.fixed[:, 0] != network.fixed[:, 1]).any() or not all(self.job.kind):
            for layer in (slice(0, 2), slice(2, 3)):
                if not datum[:, layer].any():
                    datum[:, layer] = network.placed[:, layer]
        for name, (x, y, z), held, involved, chosen in zip(
            network.names, xyz.tolist(), network.fixed, network.involved, datum, strict=True
        ):
            parts = [
                (word, held[axes].all(), involved[axes].any(), chosen[axes].any())
                for word, axes in (("xy", [0, 1]), ("z", [2]))
            ]
            fix = "".join(word for word, is_held, _, _ in parts if is_held)
            adj = "".join(
                word.upper() if in_datum else word for word, is_held, used, in_datum in parts if used and not is_held
            )
            yield _element("point", {"id": name, "x": x, "y": y, "z": z, "fix": fix, "adj": adj})

    def _marks(self) -> Iterator[str]:
        """One more observation for one more unknown, which leaves the bearing to a reference mark as it was."""
        names = self.network.names
        for mark in np.flatnonzero(self.network.is_mark):
            cells = {"from": names[self.network.mark_station[mark]], "to": names[mark], "val": MARK_DISTANCE}
            yield f"<obs>{_element(TAGS[DISTANCE], cells | {'stdev': 10, 'extern': 'made up'})}</obs>"

    def _groups(self) -> list[Ints]:
        """Rows that must share an element: a set, a vector, a position, or a block that one element can hold."""
        network, container, everyone = self.network, self.container, np.arange(self.network.size)
        directions, number, _ = network.direction_sets
        set_of = np.full(network.size, -1)
        set_of[directions] = np.where(container[directions] == "", -1, number)
        in_sets = everyone[set_of >= 0][np.argsort(set_of[set_of >= 0], kind="stable")]
        together = set_of[in_sets[1:]] == set_of[in_sets[:-1]]
        starts, ends = [in_sets[1:][together], everyone], [in_sets[:-1][together], self.job.lead]

        first, second = self.correlated
        both = (container[first] != "") & (container[second] != "")
        block = np.unique(components(network.size, [first[both]], [second[both]]), return_inverse=True)[1]
        for rows in split_by(np.where(self.alone, 0, block + 1), block.max(initial=0) + 2)[1:]:
            if len(set(container[rows])) > 1 or len(set(set_of[rows]) - {-1}) > 1:
                name = next(filter(None, self.table.block[rows]))
                self.warnings.append(f"Block '{name}' spans several of Gama's groups, and loses correlations.")
            elif len(rows):
                starts, ends = [*starts, rows[1:]], [*ends, rows[:-1]]

        plain = everyone[self.alone & (set_of < 0) & np.isin(container, ("obs", "height-differences"))]
        alike = container[plain[1:]] == container[plain[:-1]]
        starts, ends = [*starts, plain[1:][alike]], [*ends, plain[:-1][alike]]
        labels, label = np.unique(components(network.size, starts, ends), return_inverse=True)
        axis = np.isin(self.job.kind, ALONG_Y) + 2 * (self.job.kind == DZ)
        groups = [rows[np.argsort(3 * self.job.lead[rows] + axis[rows])] for rows in split_by(label, len(labels))]
        return sorted((rows for rows in groups if container[rows[0]]), key=lambda rows: rows[0])

    def _group(self, rows: Ints) -> Iterator[str]:
        table, kinds, container = self.table, self.job.kind[rows], self.container[rows[0]]
        values = self.job.value[rows].tolist()
        station = next((table.station[row] for row in rows[kinds == DIRECTION]), "")
        yield _element(container, {"from": station}, closed=False)
        for number, (row, kind) in enumerate(zip(rows.tolist(), kinds, strict=True)):
            if kind == DX:
                cells = dict(zip(LOCAL_VECTOR, values[number : number + 3], strict=True))
                yield "  " + _element("vec", {"from": table.station[row], "to": table.target[row], **cells})
            elif kind in COORDINATES and kind != Y:
                both = {"y": values[number + 1]} if kind == X else {}
                yield "  " + _element("point", {"id": table.station[row], kind: values[number], **both})
            elif kind in TAGS:
                yield "  " + self._observation(row, kind, values[number])
        if container in ("vectors", "coordinates") or not self.alone[rows].all():
            matrix = self.covariance[rows][:, rows].toarray()
            band = int(np.abs(np.subtract(*np.nonzero(matrix))).max())
            yield "  " + _element("cov-mat", {"dim": len(rows), "band": band}, closed=False)
            yield from (
                "    " + " ".join(map(_number, line[n : n + band + 1])) for n, line in enumerate(matrix.tolist())
            )
            yield "  </cov-mat>"
        yield f"</{container}>"

    def _observation(self, row: int, kind: str, value: float) -> str:
        table = self.table
        cells: dict[str, object] = {"from": table.station[row] * (kind != DIRECTION), "bs": table.backsight[row]}
        cells["fs" if kind in WITH_BACKSIGHT else "to"] = table.target[row]
        cells |= {"val": value / GON if self.job.angular[row] else value, "stdev": float(self.sigma[row])}
        if kind in SPATIAL_SIGHTS:
            cells |= {"from_dh": float(table.station_height[row]), "to_dh": float(table.target_height[row])}
        if kind in LEVELLED:
            cells["dist"] = float(table.length[row]) / 1000
        return _element(TAGS[kind], cells)
