"""A project as gama-local XML, with a warning for everything that the format cannot hold."""

import dataclasses
import re
from collections.abc import Iterator
from xml.sax.saxutils import escape, quoteattr

import numpy as np

from surveyadj.adjustment.network import Network
from surveyadj.adjustment.sources import find_sources
from surveyadj.adjustment.weights import stated_weights
from surveyadj.arrays import Ints, components, split_by
from surveyadj.errors import InputError
from surveyadj.formats.files import PathLike, write_text
from surveyadj.formats.gama_reader import CC, GON, KINDS, MM
from surveyadj.model.checks import check
from surveyadj.model.points import axis_mask
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings
from surveyadj.phrases import counted, listed

TAGS = {kind: tag for tag, kind in KINDS.items()}
VECTOR = ["dx", "dy", "dz"]
CONTAINERS = dict.fromkeys(TAGS, "obs") | {"height_difference": "height-differences"}
CONTAINERS |= dict.fromkeys(VECTOR, "vectors") | dict.fromkeys("xyz", "coordinates")
HELD_SETTINGS = "axes angle_sense sigma_used confidence misclosure_limit datum angle_unit length_unit variance_factors"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_gama(project: Project, path: PathLike) -> list[str]:
    """Returns the warnings."""
    check(project)
    if project.settings.is_line or project.settings.planning:
        raise InputError("gama-local XML holds measured networks only, not a line or a plan. Save it as .sadj.")
    if odd := [name for name in project.point_index if name != " ".join(name.split()) or _NOT_XML.search(name)]:
        raise InputError(f"Gama cannot keep the blanks or control characters in {listed(map(repr, odd))}. Rename them.")
    writer = _Writer(project)
    write_text(path, "\n".join(writer.lines()) + "\n")
    return writer.warnings


def _number(value: float) -> str:
    return f"{value:.15g}"


def _element(tag: str, attributes: dict[str, object], closed: bool = True) -> str:
    texts = {key: _number(v) if isinstance(v, float) else str(v) for key, v in attributes.items() if v == v and v != ""}
    return f"<{tag}{''.join(f' {key}={quoteattr(text)}' for key, text in texts.items())}{'/' * closed}>"


def _writable(project: Project) -> np.ndarray:
    """A vector needs its three components in order, and an observed position its x and y."""
    table = project.observations
    rows = np.flatnonzero(table.active).tolist()
    writable = table.active & table.of_kind(*TAGS, "z")
    for position in np.flatnonzero(table.of_kind("dx", "x")[rows]).tolist():
        kinds = VECTOR if table.kind[rows[position]] == "dx" else ["x", "y"]
        run = rows[position : position + len(kinds)]
        writable[run] |= table.kind[run].tolist() == kinds and len({table.label(row) for row in run}) == 1
    return writable


class _Writer:
    def __init__(self, project: Project) -> None:
        self.project, self.table = project, project.observations.take(writable := _writable(project))
        self.network = network = Network(project, writable)
        self.weights = stated_weights(network, network.observed)
        self.warnings = list(self._losses())

    def _losses(self) -> Iterator[str]:
        project, network, active = self.project, self.network, self.project.observations.active
        if count := int((~active).sum()):
            yield f"Not written, because switched off: {counted(count, 'observation')}."
        if lost := np.flatnonzero(active & ~network.used).tolist():
            yield f"Not written, because Gama has no form for them: {listed(map(project.observations.describe, lost))}."
        if sources := dict.fromkeys(source.name for source in find_sources(network) if len(source.rows)):
            yield f"Gama has no shared errors, so {listed(sources)} are lost; each stdev is the reading's own alone."
        if any(instrument.calibration for instrument in project.instruments):
            yield "The calibration's corrections are not applied to the distances that were written."
        if network.is_mark.any():
            yield f"Gama has no reference marks, and will drop the sights to {listed(network.names[network.is_mark])}."
        held = [*HELD_SETTINGS.split(), *["earth"] * (project.settings.earth == "tangent")]
        names = [field.name for field in dataclasses.fields(Settings) if field.name not in held]
        if changed := [
            f"{n} = {getattr(project.settings, n)}"
            for n in names
            if getattr(project.settings, n) != getattr(Settings(), n)
        ]:
            yield f"Gama has no place for these settings: {listed(changed)}."

    def lines(self) -> Iterator[str]:
        project, settings = self.project, self.project.settings
        yield '<?xml version="1.0" encoding="UTF-8"?>'
        yield '<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">'
        hand = "left-handed" if settings.angle_sense == "clockwise" else "right-handed"
        yield _element("network", {"axes-xy": settings.axes, "angles": hand}, closed=False)
        if text := "\n".join(filter(None, (project.title, project.description))):
            yield f"<description>{escape(_NOT_XML.sub(' ', text))}</description>"
        yield _element("parameters", {
            "sigma-apr": 1, "sigma-act": settings.sigma_used, "conf-pr": settings.confidence,
            "tol-abs": (settings.misclosure_limit or 1e6) / MM, "angular": 400 if settings.angle_unit == "gon" else 360,
            "ellipsoid": "wgs84" * (settings.earth == "tangent"),
        })  # fmt: skip
        yield "<points-observations>"
        groups = self._groups()
        # Observed coordinates overwrite a point's own, so they go first.
        yield from (line for rows in groups if self._container(rows) == "coordinates" for line in self._group(rows))
        yield from self._points()
        yield from (line for rows in groups if self._container(rows) != "coordinates" for line in self._group(rows))
        yield "</points-observations>\n</network>\n</gama-local>"

    def _points(self) -> Iterator[str]:
        network, points = self.network, self.project.points
        fixed, datum = network.fixed, axis_mask(points.datum)
        if partly := points.name[fixed[:, 0] != fixed[:, 1]].tolist():
            self.warnings.append(f"Gama fixes x and y only together, so it will adjust both for {listed(partly)}.")
        for layer in (slice(0, 2), slice(2, 3)):
            if not datum[:, layer].any():
                given = np.isfinite(points.xyz[:, layer]) & network.involved[:, layer]
                datum[:, layer] = given if given.any() else True
        for name, (x, y, z), held, involved, chosen in zip(
            points.name, points.xyz.tolist(), fixed, network.involved, datum, strict=True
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

    def _container(self, rows: Ints) -> str:
        return CONTAINERS[self.table.kind[rows[0]]]

    def _groups(self) -> list[Ints]:
        """Rows that must share an element: a set, a vector, a position, or a block that one element can hold."""
        network, table = self.network, self.table
        directions, number, first = network.direction_sets
        following = np.flatnonzero(table.of_kind("dy", "dz", "y"))
        starts, ends = [directions, following], [first[number], following - 1]
        plain = np.flatnonzero(table.among("block", "") & table.of_kind(*TAGS) & ~table.of_kind("direction"))
        alike = table.of_kind("height_difference")[plain[1:]] == table.of_kind("height_difference")[plain[:-1]]
        starts, ends = [*starts, plain[1:][alike]], [*ends, plain[:-1][alike]]
        set_of = dict(zip(directions.tolist(), number.tolist(), strict=True))
        for block in (rows for stacked, _ in self.weights.blocks for rows in stacked):
            if (
                len({CONTAINERS[kind] for kind in table.kind[block]}) > 1
                or len({set_of[r] for r in block if r in set_of}) > 1
            ):
                self.warnings.append(
                    f"Block '{table.block[block[0]]}' spans several of Gama's groups, and loses correlations."
                )
            else:
                starts, ends = [*starts, block[1:]], [*ends, block[:-1]]
        labels, label = np.unique(components(network.size, starts, ends), return_inverse=True)
        return sorted(split_by(label, len(labels)), key=lambda rows: rows[0])

    def _group(self, rows: Ints) -> Iterator[str]:
        table, container, angular = self.table, self._container(rows), self.network.angular
        station = next((table.station[row] for row in rows if table.kind[row] == "direction"), "")
        yield _element(container, {"from": station}, closed=False)
        for row in rows.tolist():
            kind, value = table.kind[row], float(table.value[row])
            cells: dict[str, object] = {"from": table.station[row] * (kind != "direction")}
            if kind == "dx":
                yield "  " + _element(
                    "vec",
                    cells
                    | {"to": table.target[row]}
                    | dict(zip(VECTOR, table.value[row : row + 3].tolist(), strict=True)),
                )
            elif kind in ("x", "z"):
                both = {"y": float(table.value[row + 1])} if kind == "x" else {}
                yield "  " + _element("point", {"id": table.station[row], kind: value, **both})
            elif kind in TAGS:
                cells |= {"bs": table.backsight[row], "fs" if kind == "angle" else "to": table.target[row]}
                cells |= {
                    "val": value / GON if angular[row] else value,
                    "stdev": float(self.weights.sigma[row]) / (CC if angular[row] else MM),
                }
                if kind in ("slope_distance", "zenith"):
                    cells |= {"from_dh": float(table.station_height[row]), "to_dh": float(table.target_height[row])}
                if kind == "height_difference":
                    cells["dist"] = float(table.length[row]) / 1000
                yield "  " + _element(TAGS[kind], cells)
        if container in ("vectors", "coordinates") or any(table.block[rows]):
            units = np.where(angular[rows], CC, MM)
            matrix = self.weights.part(rows) / np.outer(units, units)
            band = int(np.abs(np.subtract(*np.nonzero(matrix))).max())
            yield "  " + _element("cov-mat", {"dim": len(rows), "band": band}, closed=False)
            yield from (
                "    " + " ".join(map(_number, line[n : n + band + 1])) for n, line in enumerate(matrix.tolist())
            )
            yield "  </cov-mat>"
        yield f"</{container}>"
