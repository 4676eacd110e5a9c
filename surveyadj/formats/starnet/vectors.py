"""GNSS vectors: the lines G0 to G3. Their numbers are metres, whatever the job's unit."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from surveyadj.adjustment.start.heights import carry
from surveyadj.common.arrays import Floats
from surveyadj.formats.starnet.book import Book
from surveyadj.formats.starnet.coordinates import projection_for
from surveyadj.formats.starnet.lines import DEFAULT, Line
from surveyadj.geodesy.projection import local_axes
from surveyadj.model.kinds import GNSS
from surveyadj.model.observations import block_cells


@dataclass
class _Vector:
    """`weights` holds the numbers of its G2 and G3 lines."""

    line: Line
    rows: list[dict[str, object]]
    components: list[float]
    weights: list[list[float]] = field(default_factory=list)


class Vectors:
    def __init__(self, book: Book) -> None:
        self.book, self.vectors, self.label = book, list[_Vector](), ""
        self.open: _Vector | None = None

    def read(self, line: Line) -> bool:
        """False if the line is not one of these."""
        if line.code in ("G2", "G3"):
            self._weights(line)
            return True
        self.end_file()
        if line.code == "G0":
            self.label = line.description or " ".join(line.words[1:])
        elif line.code == "G1":
            self._components(line)
        return line.code in ("G0", "G1")

    def end_file(self) -> None:
        vector, self.open = self.open, None
        if vector and len(vector.weights) < 2 and (vector.weights or not self.book.job.vector_default):
            raise vector.line.error(f"this vector has no line G{len(vector.weights) + 2} with its weights. Add it.")

    def _components(self, line: Line) -> None:
        book = self.book
        projection_for(line, book, "a GNSS vector")
        if book.job.adjustment == "2d":
            raise line.error("a GNSS vector needs a 3D job. Change the adjustment type (--dimensions 3d).")
        words, _, heights = line.fields(3, "from-to dX dY dZ", marked=0)
        start, end = line.names("from-to")
        book.station(line, start)
        book.station(line, end, described=True)
        cells: dict[str, Any] = {
            "station": start,
            "target": end,
            "block": f"vector {len(self.vectors) + 1}",
            "note": self.label,
        }
        cells["final"] = True  # STAR*NET gives a vector none of the total station's centring
        antennas = dict(zip(("station_height", "target_height"), heights, strict=False))
        components = list(map(line.value, words))
        rows = [book.add(line, kind, components[n], DEFAULT, **cells, **antennas) for n, kind in enumerate(GNSS)]
        self.open, self.label = _Vector(line, rows, components), ""
        self.vectors.append(self.open)

    def _weights(self, line: Line) -> None:
        if self.open is None or len(self.open.weights) != int(line.code[1]) - 2:
            raise line.error("a vector's lines must come in the order G1, G2, G3. Correct them.")
        if len(line.words) != 4:
            raise line.error(f"{line.code} takes three numbers, and has {len(line.words) - 1}. Correct the line.")
        if self.open.line.mode.vector_weights is None:
            raise line.error(
                "nothing says whether these are covariances or standard errors. Put .GPS WEIGHT COVARIANCE or "
                ".GPS WEIGHT STDERRCORR before the vectors."
            )
        first = line.code == "G2"
        self.open.weights.append([line.positive(w, "a weight") if first else line.value(w) for w in line.words[1:]])

    def _covariance(self, vector: _Vector) -> Floats:
        if not vector.weights:
            constant, ratio = self.book.job.vector_default or (0.0, 0.0)
            matrix = np.eye(3) * (constant + ratio * np.linalg.norm(vector.components)) ** 2
        else:
            diagonal, (xy, xz, yz) = vector.weights
            matrix = np.array([[0, xy, xz], [xy, 0, yz], [xz, yz, 0]], float)
            if vector.line.mode.vector_weights == "COVARIANCE":
                matrix += np.diag(diagonal)
            else:
                matrix = (matrix + np.eye(3)) * np.outer(diagonal, diagonal)
        if np.linalg.eigvalsh(matrix)[0] <= 0:
            raise vector.line.error("the weights of this vector are not a covariance matrix. Check G2 and G3.")
        return matrix

    def weigh(self) -> None:
        """The factors scale the standard errors in plan and in height, in the horizon of the vector's start."""
        uneven = [vector for vector in self.vectors if len(set(vector.line.mode.vector_factors)) > 1]
        horizons = self._horizons(uneven[0].line) if uneven else np.tile(np.eye(3), (len(self.vectors), 1, 1))
        for vector, axes in zip(self.vectors, horizons, strict=True):
            level, upright = vector.line.mode.vector_factors
            stretch = axes.T @ np.diag([level, level, upright]) @ axes
            sigmas, correlations = block_cells(stretch @ self._covariance(vector) @ stretch.T)
            for row, sigma, text in zip(vector.rows, sigmas.tolist(), correlations, strict=True):
                # Seven digits are plenty for a weight, and fit a cell.
                row.update(sigma=float(f"{sigma:.7g}"), correlations=" ".join(f"{float(r):.7f}" for r in text.split()))

    def _horizons(self, line: Line) -> Floats:
        """Starts without coordinates are reached along the vectors, or else taken at the middle of the job."""
        projection, stations = projection_for(line, self.book, "a GNSS vector"), self.book.stations
        plan = np.array([[station.values.get(axis, np.nan) for axis in "ne"] for station in stations.values()])
        known = projection.geocentric(projection.geographic(plan), 0.0)
        if np.isnan(known).all():
            raise line.error("no point has coordinates on the grid, so the vertical is not known. Give or check them.")
        number = {name: n for n, name in enumerate(stations)}
        start, end = np.array([[number[name] for name in v.line.names("from-to")] for v in self.vectors]).T
        steps = np.array([vector.components for vector in self.vectors])
        reached = np.column_stack([carry(known[:, axis], start, end, steps[:, axis]) for axis in range(3)])
        reached = np.where(np.isnan(reached), np.nanmean(known, axis=0), reached)
        return local_axes(projection.from_geocentric(reached[start])[0])
