"""GNU Gama's gama-local XML as a project. docs/reference/gama.md says where the two programs differ."""

import math
import re
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np

from surveyadj.common.arrays import Floats, components, split_by
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.formats.gama.points import GamaPoints, without_unused
from surveyadj.formats.gama.remarks import ANTENNAS, OVERRULED_STDEV, TANGENT_SIGN, Remarks
from surveyadj.formats.gama.syntax import Attributes, walk
from surveyadj.formats.options import ReadOptions
from surveyadj.geodesy.frames.flat import bearing_plane
from surveyadj.model.kinds import KINDS, LOCAL_VECTOR, SPATIAL_SIGHTS, ZENITH, kinds_with
from surveyadj.model.observations import Observations, block_cells
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings
from surveyadj.model.units import ARCSEC, FACTORS, Measure, parse_quantity

KIND_OF_TAG = {kind.gama: name for name, kind in KINDS.items() if kind.gama}
ALONG_Y = kinds_with(lambda kind: kind.axes == "y")
IMPLICIT = {"direction": "direction", "angle": "angle", "z-angle": "zenith-angle", "azimuth": "azimuth"}
GROUPS = ("obs", "height-differences", "vectors", "coordinates")
MM, CC, GON = FACTORS["mm"], FACTORS["cc"], FACTORS["gon"]
_DMS = re.compile(r"\s*[-+]?\d+-\d+-\d+\.?\d*\s*")
POLAR_RADIUS, SQUARED_ECCENTRICITY = 6_356_752.3, 0.00669438
MIRRORED = "Covariances with y are negated here, because gama-local 2.33 mirrors y but not its covariances."


def read_gama(path: Path) -> Project:
    reader = _Reader(path.name)
    walk(path, reader.opened, reader.closed)
    return reader.project()


def read_gama_file(path: Path, options: ReadOptions) -> Project:
    """XML states its own encoding and units, so no option applies."""
    return read_gama(path)


def mirrors_y(settings: Settings) -> bool:
    """Whether the axes and the angles turn in opposite senses, which Gama mends by negating y."""
    return bool(np.linalg.det(bearing_plane(settings)) < 0)


class _Reader:
    """`rows` holds kind, station, target, value, σ, the unit of σ, direction set and line; `extras` the rest."""

    def __init__(self, name: str) -> None:
        self.name, self.line = name, 0
        self.rows: list[tuple[str, str, str, float, float, float, str, int]] = []
        self.extras: dict[str, dict[int, Any]] = {}
        self.remarks, self.stated = Remarks(name), set[int]()
        self.points, self.description = GamaPoints(name, self.remarks), list[str]()
        self.negated, self.tangent_line = False, 0
        self.settings: dict[str, Any] = {"sigma_used": "aposteriori", "misclosure_limit": 1.0}
        self.sigma_apriori, self.networks = 10.0, 0
        self.implicit: dict[str, float] = {}
        self.distance_sigma = (math.nan, 0.0, 1.0)
        self.names: dict[str, str] = {}
        self.sets: Counter[str] = Counter()
        self.group, self.group_start, self.group_line = "", 0, 0
        self.group_attributes: Attributes = {}
        self.set: str | None = None
        self.matrix: Attributes | None = None

    def refuse(self, message: str) -> InputError:
        return InputError(Problem(message, f"{self.name}, line {self.line}"))

    def number(self, key: str, text: str | None) -> float:
        try:
            value = float(text or "")
        except ValueError:
            value = math.nan
        if value - value != 0 or "_" in (text or ""):
            raise self.refuse(
                f"{key} is missing. Add it." if text is None else f'{key}="{text}" is not a number. Correct it.'
            )
        return value

    def point(self, key: str, text: str | None) -> str:
        """One string object for each name, which keeps a large file small in memory."""
        name = self.names.get(text or "")
        if name is None:
            if not (name := " ".join((text or "").split())):
                raise self.refuse(f"{key} is missing. Name the point.")
            self.names[text or ""] = name
        return name

    def extra(self, column: str, value: object) -> None:
        self.extras.setdefault(column, {})[len(self.rows)] = value

    def opened(self, tag: str, attributes: Attributes, line: int) -> None:
        self.line = line
        if self.matrix is not None:
            raise self.refuse(f"<{tag}> follows the <cov-mat>, which must come last in its group. Move it.")
        if tag in KIND_OF_TAG:
            self._observation(tag, attributes)
        elif tag == "point":
            self._point(attributes)
        elif tag in GROUPS:
            self.group, self.group_start, self.group_line = tag, len(self.rows), line
            self.group_attributes, self.set = attributes, None
        elif tag == "vec":
            self._vector(attributes)
        elif tag == "cov-mat":
            self.matrix = attributes
        elif tag == "points-observations":
            self._implicit(attributes)
        elif tag in ("network", "parameters"):
            self._settings(tag, attributes)

    def _vector(self, attributes: Attributes) -> None:
        station, target = (self.point(key, attributes.get(key)) for key in ("from", "to"))
        if len({self.number(key, attributes.get(key, "0")) for key in ("from_dh", "to_dh")}) > 1:
            self.remarks.add(self.line, ANTENNAS)
        for kind in LOCAL_VECTOR:
            self._note(attributes)
            self.rows.append(
                (kind, station, target, self.number(kind, attributes.get(kind)), math.nan, MM, "", self.line)
            )

    def _note(self, attributes: Attributes) -> None:
        if "extern" in attributes:
            self.extra("note", attributes["extern"].strip())

    def _observation(self, tag: str, attributes: Attributes) -> None:
        get, text, direction_set = attributes.get, attributes.get("val"), ""
        station = self.point("from", get("from", self.group_attributes.get("from")))
        if tag == "angle":
            if attributes.keys() >= {"bs", "to"} or attributes.keys() >= {"fs", "rs"}:
                raise self.refuse("to and rs are old names for bs and fs. Give each of the two points once.")
            self.extra("backsight", self.point("bs", get("bs", get("to"))))
        target = self.point("fs", get("fs", get("rs"))) if tag == "angle" else self.point("to", get("to"))
        if tag not in IMPLICIT:
            value, unit = self.number("val", text), MM
            constant, rate, power = self.distance_sigma
            sigma = math.nan if tag == "dh" else constant + rate * abs(value / 1000) ** power
        elif text and "-" in text and _DMS.fullmatch(text):
            value, unit, sigma = self._dms(text), ARCSEC, self.implicit.get(tag, math.nan)
        else:
            value, unit, sigma = self.number("val", text) * GON, CC, self.implicit.get(tag, math.nan)
        if tag == "direction":
            if self.set is None:
                self.sets[station] += 1
                self.set = str(self.sets[station]) if self.sets[station] > 1 else ""
            direction_set = self.set
        elif tag in ("s-distance", "z-angle"):
            for key, column, usual in (
                ("from_dh", "station_height", self.group_attributes.get("from_dh", "")),
                ("to_dh", "target_height", ""),
            ):
                if height := get(key, usual):
                    self.extra(column, self.number(key, height))
        elif "dist" in attributes:
            kilometres = self.number("dist", get("dist"))
            self.extra("length", 1000 * kilometres)
            sigma = self.sigma_apriori * math.sqrt(abs(kilometres))
        if "stdev" in attributes:
            sigma = self.number("stdev", get("stdev"))
            self.stated.add(len(self.rows))
        self._note(attributes)
        self.rows.append((KIND_OF_TAG[tag], station, target, value, sigma, unit, direction_set, self.line))

    def _dms(self, text: str) -> float:
        try:
            return parse_quantity(text, Measure.ANGLE)
        except InputError as error:
            raise self.refuse(f"val {error}") from None

    def _point(self, attributes: Attributes) -> None:
        name = self.point("id", attributes.get("id"))
        given = {axis: self.number(axis, attributes[axis]) for axis in "xyz" if axis in attributes}
        if ("x" in given) != ("y" in given):
            raise self.refuse(f"point {name} has only one of x and y. Give both, or neither.")
        observed = self.group == "coordinates"
        self.points.declare(name, given, attributes.get("fix", ""), attributes.get("adj", ""), self.line, observed)
        for axis, value in given.items() if observed else ():
            self._note(self.group_attributes)
            self.rows.append((axis, name, "", value, math.nan, MM, "", self.line))

    def _implicit(self, attributes: Attributes) -> None:
        keys = {tag: f"{word}-stdev" for tag, word in IMPLICIT.items()}
        self.implicit = {tag: self.number(key, attributes[key]) for tag, key in keys.items() if key in attributes}
        terms = [self.number("distance-stdev", word) for word in attributes.get("distance-stdev", "").split()]
        if len(terms) > 3 or (len(terms) == 3 and not 0 <= terms[2] <= 10):
            raise self.refuse('distance-stdev must be "a b c", for a + b·Dᶜ mm with D in km. Correct it.')
        constant, rate, power = [*terms, *(math.nan, 0.0, 1.0)[len(terms) :]]
        self.distance_sigma = (constant, rate, power)

    def _choice(self, key: str, text: str, meanings: dict[str, str]) -> str:
        if text.strip() not in meanings:
            raise self.refuse(f'{key} cannot be "{text}". Use {choices(meanings)}.')
        return meanings[text.strip()]

    def _settings(self, tag: str, attributes: Attributes) -> None:
        settings, self.networks = self.settings, self.networks + (tag == "network")
        if self.networks > 1:
            raise self.refuse("a file holds one <network>. Put this one into a file of its own.")
        for key, text in attributes.items():
            if key == "axes-xy":
                settings["axes"] = text.strip()
            elif key == "angles" and tag == "network":
                senses = {"left-handed": "clockwise", "right-handed": "counterclockwise"}
                settings["angle_sense"] = self._choice(key, text, senses)
            elif key in ("angles", "angular"):
                settings["angle_unit"] = self._choice(key, text, {"400": "gon", "360": "dms"})
            elif key == "sigma-act":
                settings["sigma_used"] = text.strip()
            elif key == "sigma-apr":
                self.sigma_apriori = self.number(key, text)
            elif key == "conf-pr":
                settings["confidence"] = self.number(key, text)
            elif key == "tol-abs":
                settings["misclosure_limit"] = self.number(key, text) * MM
            elif key in ("latitude", "ellipsoid"):
                settings["earth"], self.tangent_line = "tangent", self.line
                if key == "latitude":
                    settings["earth_radius"] = self._radius_at(text)
        try:
            Settings(**settings)
        except InputError as error:
            raise self.refuse(error.problems[0].message) from None

    def _radius_at(self, latitude: str) -> float:
        """The mean radius of curvature. Gama's ellipsoids differ too little to matter to a lean of plumb lines."""
        angle = self._dms(latitude) if _DMS.fullmatch(latitude) else self.number("latitude", latitude) * GON
        return round(POLAR_RADIUS / (1 - SQUARED_ECCENTRICITY * math.sin(angle) ** 2))

    def closed(self, tag: str, text: str) -> None:
        if tag == "description":
            self.negated |= MIRRORED in text and mirrors_y(Settings(**self.settings))
            self.description.append(text.replace(MIRRORED, "").strip())
        elif tag == "cov-mat":
            self._covariances(self.matrix or {}, text.split())
        elif tag in GROUPS:
            if tag in ("vectors", "coordinates") and self.matrix is None and len(self.rows) > self.group_start:
                self.line = self.group_line
                raise self.refuse(f"<{tag}> has no <cov-mat>. Add one at its end.")
            self.group, self.matrix = "", None

    def _covariances(self, attributes: Attributes, words: list[str]) -> None:
        size, band = (self.number(key, attributes.get(key)) for key in ("dim", "band"))
        count = len(self.rows) - self.group_start
        if size != count or band < 0 or not band.is_integer():
            raise self.refuse(f'the <cov-mat> has dim="{size:g}" band="{band:g}" for {count} observations. Correct it.')
        widths = np.minimum(int(min(band, count)) + 1, count - np.arange(count))
        if len(words) != widths.sum():
            raise self.refuse(f"the <cov-mat> needs {widths.sum()} numbers, and has {len(words)}. Correct it.")
        entries = np.array([self.number("cov-mat", word) for word in words])
        row = np.repeat(np.arange(count), widths)
        column = row + np.arange(len(row)) - np.repeat(np.cumsum(widths) - widths, widths)
        if (variances := entries[row == column]).min(initial=1) <= 0:
            raise self.refuse(
                f"row {variances.argmin() + 1} of the <cov-mat> has the variance {variances.min():g}. Give one above 0."
            )
        for number, variance in enumerate(variances.tolist(), self.group_start):
            own = self.rows[number]
            if number in self.stated and not math.isclose(own[4], math.sqrt(variance), rel_tol=0.05):
                self.remarks.add(own[7], OVERRULED_STDEV)
            self.rows[number] = (*own[:4], math.sqrt(variance), *own[5:])
        if self.negated:
            sign = np.array([-1 if own[0] in ALONG_Y else 1 for own in self.rows[self.group_start :]])
            entries *= sign[row] * sign[column]
        row, column, entries = row[entries != 0], column[entries != 0], entries[entries != 0]
        label = np.unique(components(count, [row], [column]), return_inverse=True)[1]
        blocks = int(label.max(initial=-1)) + 1
        for members, own_entries in zip(split_by(label, blocks), split_by(label[row], blocks), strict=True):
            if len(members) > 1:
                matrix: Floats = np.zeros((len(members), len(members)))
                first, second = members.searchsorted(row[own_entries]), members.searchsorted(column[own_entries])
                matrix[first, second] = matrix[second, first] = entries[own_entries]
                self._block((self.group_start + members).tolist(), matrix)

    def _block(self, rows: list[int], matrix: Floats) -> None:
        try:
            np.linalg.cholesky(matrix)
        except np.linalg.LinAlgError:
            raise self.refuse("the <cov-mat> is not positive definite. Check its band, order and signs.") from None
        self.extras.setdefault("block", {}).update(dict.fromkeys(rows, f"{self.group} {rows[0] + 1}"))
        self.extras.setdefault("correlations", {}).update(zip(rows, block_cells(matrix)[1], strict=True))

    def project(self) -> Project:
        if not self.rows and not self.points.declared:
            raise InputError(
                Problem("the file holds no points and no observations. Check that it is the right one.", self.name)
            )
        count, names = len(self.rows), ("kind", "station", "target", "value", "sigma", "unit", "direction_set", "line")
        sorts = [object, object, object, float, float, float, object, int]
        table = np.fromiter(self.rows, list(zip(names, sorts, strict=True)), count)
        self.rows.clear()
        columns = {name: table[name].copy() for name in names}
        unit = columns.pop("unit")
        columns["sigma"] *= unit
        for name, cells in self.extras.items():
            columns[name] = np.full(count, np.nan) if name in Observations.numbers else np.full(count, "", object)
            if name.endswith("height"):
                columns[name][np.isin(columns["kind"], SPATIAL_SIGHTS)] = 0.0
            columns[name][list(cells)] = list(cells.values())
        self.settings.setdefault("angle_unit", "dms" if (unit == ARCSEC).sum() > (unit == CC).sum() else "gon")
        observations = Observations.from_columns(count, **columns, file=self.name)
        description = "\n".join(self.description)
        points = self.points.table(observations)
        if self.tangent_line and observations.of_kind(ZENITH).any():
            self.remarks.add(self.tangent_line, TANGENT_SIGN)
        settings, notes = Settings(**self.settings), self.remarks.notes()
        return without_unused(
            Project(points, observations, (), settings, description=description, notes=notes), self.points
        )
