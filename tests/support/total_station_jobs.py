"""Simulated total-station jobs on a flat earth, with one field mistake or none. Nothing here uses the engine.

Every point is occupied, and sights its nearest, which sight it back. The four outermost are fixed. Each set-up, and
the target of each sight, stands off its mark, and all distances share one K and one R.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from surveyadj import Observation, Point, Project

MM, ARCSEC = 1e-3, math.pi / 648_000
TRUE = {
    "sigma_c": MM, "sigma_direction": 2 * ARCSEC, "sigma_zenith": 2 * ARCSEC, "sigma_centring": 0.7 * MM,
    "sigma_height": MM, "sigma_target_centring": 0.7 * MM, "sigma_target_height": MM, "sigma_k": MM, "sigma_r": 2e-6,
}  # fmt: skip
MISTAKES = (
    "reading",
    "target_height",
    "instrument_height",
    "prism_constant",
    "wrong_name",
    "centring",
    "control",
    "scale",
)
KINDS = ("direction", "zenith", "slope_distance")


@dataclass
class Job:
    """`truth` is points × 3, and `culprit` the point that the mistake touches, if any."""

    project: Project
    truth: np.ndarray
    culprit: str


def readings(eye, target):
    """Bearing, zenith angle and slope distance: sights × 3."""
    dx, dy, dz = (target - eye).T
    return np.column_stack([np.arctan2(dy, dx), np.arctan2(np.hypot(dx, dy), dz), np.sqrt(dx**2 + dy**2 + dz**2)])


def _layout(rng, count):
    """As densely as 14 points in a square of 500 m, and at least 50 m apart."""
    side, xyz = 500 * math.sqrt(count / 14), np.zeros((0, 3))
    while len(xyz) < count:
        xyz = np.vstack([xyz, rng.uniform(0, 1, (count - len(xyz), 3)) * [side, side, 40] + [5000, 2000, 100]])
        xyz = np.delete(xyz, KDTree(xyz[:, :2]).query_pairs(50, output_type="ndarray")[:, 1], axis=0)
    return xyz


def make_job(seed, mistake="", count=14, sigmas=TRUE, reach=4):
    rng = np.random.default_rng([seed, len(mistake)])
    truth, names = _layout(rng, count), [str(101 + n) for n in range(count)]
    near = KDTree(truth).query(truth, reach + 1)[1]
    pairs = np.array(sorted({pair for a, *others in near.tolist() for b in others for pair in ((a, b), (b, a))}))
    corners = sorted({int(np.argmax(truth[:, :2] @ [i, j])) for i in (1, -1) for j in (1, -1)})
    (station, target), control, sight = pairs.T, truth.copy(), rng.integers(len(pairs))
    sign, turn = rng.choice([-1, 1]), rng.uniform(0, math.tau)
    aside, culprit = np.array([math.cos(turn), math.sin(turn), 0]), station[sight]

    def off_mark(xyz, heights, centring, height):
        return xyz + np.outer(heights, [0, 0, 1]) + rng.normal(0, [sigmas[centring]] * 2 + [sigmas[height]], xyz.shape)

    heights, poles = rng.uniform(1.4, 1.7, count).round(3), rng.choice([1.3, 1.5, 1.8], len(pairs))
    eyes = off_mark(truth, heights, "sigma_centring", "sigma_height")
    eyes[culprit] += (mistake == "centring") * rng.uniform(0.02, 0.06) * aside
    read = readings(eyes[station], off_mark(truth[target], poles, "sigma_target_centring", "sigma_target_height"))
    scale = rng.normal(0, sigmas["sigma_r"]) + (mistake == "scale") * sign * rng.uniform(100e-6, 400e-6)
    read[:, 0] -= rng.uniform(0, math.tau, count)[station]
    read[:, 2] += scale * read[:, 2] + rng.normal(0, sigmas["sigma_k"])
    read += rng.normal(0, [sigmas["sigma_direction"], sigmas["sigma_zenith"], sigmas["sigma_c"]], read.shape)
    named = target.copy()
    if mistake == "reading" and rng.random() < 0.5:
        read[sight, 2] += sign * rng.choice([0.03, 0.09, 1, 9])
    elif mistake == "reading":
        read[sight, 0] += sign * rng.choice([120, 3600, 36_000, 648_000]) * ARCSEC
    elif mistake == "target_height":
        poles[sight] += sign * rng.choice([0.2, 0.3, 0.5])
    elif mistake == "instrument_height":
        heights[culprit] += sign * rng.choice([0.027, 0.09, 0.1])
    elif mistake == "prism_constant":
        read[target == culprit, 2] += sign * rng.choice([0.0344, 0.030, 0.0175])
    elif mistake == "wrong_name":
        named[sight] = rng.choice(np.setdiff1d(range(count), [culprit, *target[station == culprit]]))
    elif mistake == "control":
        control[culprit := rng.choice(corners)] += rng.uniform(0.08, 0.3) * aside
    read[:, 0] %= math.tau
    points = [Point(name, *control[n], fixed="xyz") if n in corners else Point(name) for n, name in enumerate(names)]
    rows = [
        Observation(kind, names[a], names[b], value, station_height=heights[a], target_height=pole)
        for a, b, pole, values in zip(station, named, poles, read.tolist(), strict=True)
        for kind, value in zip(KINDS, values, strict=True)
    ]
    return Job(Project(points, rows), truth, names[culprit] if mistake not in ("", "scale") else "")
