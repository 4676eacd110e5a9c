"""What gama-local 2.33 makes of a file in gon, with its limits and its defects. Shares no code with the product.

It asserts what Gama needs: start values, zenith angles in face one, and no plumb ones.
"""

import math
import xml.etree.ElementTree as ET
from types import SimpleNamespace

import numpy as np
from scipy.linalg import block_diag, null_space

GON = math.pi / 200
ANGLES = ("direction", "angle", "azimuth", "z-angle")
BEARING_OF_X = {"n": 0, "e": 100, "s": 200, "w": 300}


def _rows(group):
    for element in group:
        cells = group.attrib | element.attrib
        if element.tag in ("vec", "point"):
            keys = ("dx", "dy", "dz") if element.tag == "vec" else "xyz"
            yield from ((key, float(cells[key]), cells, group) for key in keys if key in cells)
        elif element.tag != "cov-mat":
            yield element.tag, float(cells["val"]) * (GON if element.tag in ANGLES else 1), cells, group


def _covariance(group, rows):
    if (element := group.find("cov-mat")) is None:
        matrix = np.diag([float(cells["stdev"]) ** 2 for _, _, cells, _ in rows])
    else:
        numbers, matrix = iter(element.text.split()), np.zeros((len(rows), len(rows)))
        assert int(element.get("band")) < int(element.get("dim")) == len(rows)
        for i in range(len(rows)):
            for j in range(i, min(i + int(element.get("band")) + 1, len(rows))):
                matrix[i, j] = matrix[j, i] = float(next(numbers))
    units = [1e-4 * GON if tag in ANGLES else 1e-3 for tag, *_ in rows]
    return matrix * np.outer(units, units)


def _computed(row, at, north):
    tag, _, cells, group = row
    if tag in "xyz":
        return at(cells["id"], tag)

    def along(axis, end="to"):
        return at(cells[end], axis) - at(cells["from"], axis)

    if tag in ("dx", "dy", "dz", "dh"):
        return along(tag[1].replace("h", "z"))
    if tag == "angle":
        return math.atan2(along("y", "fs"), along("x", "fs")) - math.atan2(along("y", "bs"), along("x", "bs"))
    if tag in ("direction", "azimuth"):
        return math.atan2(along("y"), along("x")) - (north if tag == "azimuth" else at(group, "zero"))
    level = math.hypot(along("x"), along("y"))
    if tag == "distance":
        return level
    up = along("z") + float(cells.get("to_dh", 0)) - float(cells.get("from_dh", 0))
    assert tag == "s-distance" or (level > 0 and 0 < row[1] < math.pi)
    return math.hypot(level, up) if tag == "s-distance" else math.atan2(level, up)


def gama_local(path):
    root = ET.parse(path).getroot()
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    network = root.find("network")
    assert not {"latitude", "ellipsoid"} & network.find("parameters").attrib.keys(), "Gama's sign is wrong"
    axes, clockwise = network.get("axes-xy", "ne"), network.get("angles", "left-handed") == "left-handed"
    y_sign = 1 if (axes in ("ne", "es", "sw", "wn")) == clockwise else -1
    north = BEARING_OF_X[axes[0]] * GON * (-1 if clockwise else 1)

    value, unknowns, datum = {}, [], []
    for point in root.iter("point"):
        name, adjusted = point.get("id"), point.get("adj", "")
        value |= {(name, a): float(point.get(a)) * (y_sign if a == "y" else 1) for a in "xyz" if point.get(a)}
        unknowns += [(name, axis) for axis in adjusted.lower()]
        datum += [axis.isupper() for axis in adjusted]
    groups = [(group, list(_rows(group))) for group in network.find("points-observations") if group.tag != "point"]
    rows = [row for _, own in groups for row in own]
    # The defect: y is mirrored, and its covariances are not.
    observed = np.array([row[1] * (y_sign if row[0] in ("y", "dy") else 1) for row in rows])
    root_weight = np.linalg.inv(np.linalg.cholesky(block_diag(*(_covariance(*group) for group in groups))))
    for row in rows:
        if row[0] == "direction" and (row[3], "zero") not in value:
            value[row[3], "zero"] = 0.0
            value[row[3], "zero"] = _computed(row, lambda *key: value[key], north) - row[1]
            unknowns.append((row[3], "zero"))
            datum.append(False)
    column, start = {key: n for n, key in enumerate(unknowns)}, np.array([value[key] for key in unknowns])

    def misclosure(number, moved=None, step=0.0, asked=None):
        def at(*key):
            if asked is not None and key in column:
                asked.add(key)
            return value[key] + (step if key == moved else 0.0)

        miss = observed[number] - _computed(rows[number], at, north)
        return math.remainder(miss, 2 * math.pi) if rows[number][0] in ANGLES else miss

    step = 2.0**-10
    for _ in range(5):
        design, misses = np.zeros((len(rows), len(unknowns))), np.zeros(len(rows))
        for number in range(len(rows)):
            misses[number] = misclosure(number, asked=(asked := set()))
            for key in asked:
                design[number, column[key]] = (
                    (misclosure(number, key, -step) - misclosure(number, key, step)) / step / 2
                )
        design, misses = root_weight @ design, root_weight @ misses
        motions, now = null_space(design, 1e-9), np.array([value[key] for key in unknowns])
        assert not motions.size or np.linalg.matrix_rank(motions[datum], 1e-6) == motions.shape[1], "no datum"
        to_datum = np.eye(len(now)) - motions @ np.linalg.pinv(motions * np.array(datum)[:, None])
        inverse = np.linalg.pinv(design, 1e-9)
        value |= dict(zip(unknowns, start + to_datum @ (now - start + inverse @ misses), strict=True))
    sigma, dof = np.linalg.norm(to_datum @ inverse, axis=1), len(rows) - len(unknowns) + motions.shape[1]
    coordinates = {key: value[key] * (y_sign if key[1] == "y" else 1) for key in unknowns if key[1] != "zero"}
    return SimpleNamespace(
        coordinates=coordinates, sigmas={key: sigma[column[key]] for key in coordinates}, dof=dof,
        sigma0_ratio=math.sqrt(misses @ misses / dof) if dof else None,
    )  # fmt: skip
