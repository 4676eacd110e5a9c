"""A textbook adjustment that shares no code with the product: dense matrices, and errors made physically.

x is north, y east, and angles turn clockwise. Derivatives are by complex steps, so they are exact.
"""

from collections import defaultdict
from types import SimpleNamespace

import numpy as np

RADIUS = 6_371_000.0
ANGULAR = ("direction", "angle", "azimuth", "zenith")


def atan2(y, x):
    return np.arctan2(y.real, x.real) + 1j * (x.real * y.imag - y.real * x.imag) / (x.real**2 + y.real**2)


def reading(o, value):
    """What observation `o` reads, given `value[key]` for every coordinate, orientation and error."""
    who = o.instrument

    def place(name, height, sort, *setup):
        mark = np.array([value[name, axis] for axis in "xyz"], complex)
        if o.kind not in ("distance", "slope_distance", *ANGULAR):
            return mark
        off = [value[f"{sort}centring", who, name, *setup, axis] for axis in "xy"]
        return mark + np.array([*off, (height or 0) + value[f"{sort}height", who, name, *setup]])

    here = place(o.station, o.station_height, "", o.setup)
    if o.kind in "xyz":
        return here["xyz".index(o.kind)]
    seen_from = (o.target_setup,) if o.target_setup else (o.station, o.setup)
    north, east, up = sight = place(o.target, o.target_height, "target_", *seen_from) - here
    level, measured = np.sqrt(north**2 + east**2), o.value
    if o.kind in ("distance", "slope_distance"):
        length = level if o.kind == "distance" else np.sqrt(level**2 + up**2)
        measured = length.real if measured is None else measured
        phase = 2 * np.pi * measured / 10
        cyclic = value["cyclic", who, "sin"] * np.sin(phase) + value["cyclic", who, "cos"] * np.cos(phase)
        return length + value["k", who, o.prism] + (value["r", who] + value["group", o.group]) * measured + cyclic
    if o.kind == "zenith":
        zenith = atan2(level, up) - value["refraction", who] * level.real / (2 * RADIUS)
        return (2 * np.pi - zenith if (measured or 0) > np.pi else zenith) + value["index", who]
    if o.kind == "angle":
        back = place(o.backsight, 0, "target_", o.station, o.setup) - here
        return atan2(east, north) - atan2(back[1], back[0])
    if o.kind in ANGULAR:
        return atan2(east, north) - (value["zero", o.station, o.setup, who] if o.kind == "direction" else 0)
    if o.kind == "height_difference":
        return up + value["staff_scale", who] * (up.real if measured is None else measured)
    return sight["xyz".index(o.kind[1])]


class _Watched(defaultdict):
    def __getitem__(self, key):
        self.asked[key] = None
        return self.get(key, 0.0)


def keys_read_by(observation):
    watched = _Watched()
    watched.asked = {}
    reading(observation, _Spread(watched))
    return list(watched.asked)


class _Spread:
    """Gives the points distinct places while their keys are being noted."""

    def __init__(self, watched):
        self.watched = watched

    def __getitem__(self, key):
        return self.watched[key] + len(self.watched.asked) ** 2


def shared_sigmas(project):
    """The σ of every shared error that the observations have, by key."""
    instruments, sigmas = {instrument.name: instrument for instrument in project.instruments}, {}
    for key in dict.fromkeys(key for o in project.observations for key in keys_read_by(o)):
        if key[0] == "group":
            sigmas[key] = sum(source.sigma for source in project.sources if key[1] in source.groups)
        elif key[0] == "cyclic":
            sigmas[key] = (instruments[key[1]].cyclic_amplitude or 0) / np.sqrt(2)
        elif key[1] in instruments:
            sigmas[key] = getattr(instruments[key[1]], f"sigma_{key[0]}")
    return {key: sigma for key, sigma in sigmas.items() if sigma}


def own_covariance(observations):
    matrix = np.eye(len(observations))
    for row, o in enumerate(observations):
        earlier = [n for n in range(row) if o.block and observations[n].block == o.block]
        matrix[row, earlier] = matrix[earlier, row] = [float(word) for word in o.correlations.split()]
    sigma = np.array([o.sigma for o in observations])
    return matrix * np.outer(sigma, sigma)


def solve(project, estimated=(), shared=True):
    """Every point needs approximate coordinates. A free network changes its coordinates least."""
    observations, sigmas = list(project.observations), shared_sigmas(project)
    read = [keys_read_by(o) for o in observations]
    value = defaultdict(float, {(p.name, axis): getattr(p, axis) or 0.0 for p in project.points for axis in "xyz"})
    coordinates = [
        (p.name, axis) for p in project.points for axis in "xyz" if axis not in p.fixed and getattr(p, axis) is not None
    ]
    zeros = {key: o for o, keys in zip(observations, read, strict=True) for key in keys if key[0] == "zero"}
    value |= {key: reading(o, value).real - o.value for key, o in zeros.items()}
    unknowns, angular = [*coordinates, *zeros, *estimated], np.array([o.kind in ANGULAR for o in observations])
    start = np.array([value[key] for key in unknowns])

    def derivatives(keys):
        columns, matrix = {key: n for n, key in enumerate(keys)}, np.zeros((len(observations), len(keys)))
        for row, o in enumerate(observations):
            for key in columns.keys() & read[row]:
                before = value[key]
                value[key] = before + 1e-30j
                matrix[row, columns[key]], value[key] = reading(o, value).imag * 1e30, before
        return matrix

    own = own_covariance(observations)
    for _ in range(5):
        design, b = derivatives(unknowns), derivatives(sigmas) * list(sigmas.values())
        dx = own + b @ b.T
        stated = dx if shared else np.diag(np.diag(dx))
        weight = np.linalg.inv(own if shared and project.settings.weights == "independent" else stated)
        misclosure = np.array([o.value - reading(o, value).real for o in observations])
        misclosure[angular] = (misclosure[angular] + np.pi) % (2 * np.pi) - np.pi
        scale = 1 / np.linalg.norm(design, axis=0)
        _, sizes, directions = np.linalg.svd(design * scale)
        datum = directions[(sizes > 1e-10).sum() :] * scale * (np.arange(len(unknowns)) < len(coordinates))
        normal = design.T @ weight @ design
        datum *= np.sqrt(np.median(np.diag(normal))) / np.linalg.norm(datum, axis=1, keepdims=True)
        g = np.linalg.solve(normal + datum.T @ datum, design.T @ weight)
        now = np.array([value[key] for key in unknowns])
        value |= dict(zip(unknowns, start + g @ (misclosure + design @ (now - start)), strict=True))
    left = np.eye(len(observations)) - design @ g
    residual, residual_covariance = -left @ misclosure, left @ stated @ left.T
    with np.errstate(invalid="ignore", divide="ignore"):
        w = weight @ residual / np.sqrt(np.diag(weight @ residual_covariance @ weight))
    return SimpleNamespace(
        unknowns=unknowns, coordinates=coordinates, value=value, design=design, g=g, dx=dx, dy=g @ stated @ g.T,
        b=dict(zip(sigmas, b.T, strict=True)), residual=residual, redundancy=np.diag(left), w=w, weight=weight,
        residual_sigma=np.sqrt(np.diag(residual_covariance).clip(0)), defect=len(datum),
    )  # fmt: skip
