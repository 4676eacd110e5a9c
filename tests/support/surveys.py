"""Simulated surveys. Their readings come from the oracle, with every error drawn."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
from oracle import ANGULAR, own_covariance, reading, shared_sigmas

from surveyadj import ErrorSource, Instrument, Observation, Point, Project, Settings, correlated

MM, ARCSEC = 1e-3, np.pi / 648_000
PLAIN = Instrument("T", sigma_k=2 * MM, sigma_r=2e-6)
RICH = replace(
    PLAIN, sigma_centring=0.7 * MM, sigma_height=MM, sigma_target_centring=0.5 * MM, sigma_target_height=0.8 * MM,
    sigma_index=2 * ARCSEC, sigma_refraction=0.5, sigma_staff_scale=2e-5, cyclic_amplitude=0.6 * MM, unit_length=10.0,
)  # fmt: skip


def planned(kind, station, target="", **more):
    sigma = 1.5 * ARCSEC if kind in ANGULAR else MM
    return Observation(kind, station, target, **{"sigma": sigma, "instrument": "T"} | more)


def measured(plan, seed, noise=1.0, errors=None):
    """The plan's observations with values, its points being the truth. `errors` sets some by the oracle's keys."""
    random, observations = np.random.default_rng(seed), list(plan.observations)
    value = defaultdict(float, {(p.name, axis): getattr(p, axis) or 0.0 for p in plan.points for axis in "xyz"})
    value |= {key: noise * random.normal(0, sigma) for key, sigma in shared_sigmas(plan).items()}
    value |= {("zero", o.station, o.setup, o.instrument): random.uniform(0, 6) for o in observations} | (errors or {})
    own = noise * np.linalg.cholesky(own_covariance(observations)) @ random.standard_normal(len(observations))
    values = [reading(o, value).real + error for o, error in zip(observations, own, strict=True)]
    values = [v % (2 * np.pi) if o.kind in ANGULAR else v for o, v in zip(observations, values, strict=True)]
    return plan.replace(observations=plan.observations.replace(value=values))


def scattered(seed, count, spatial=False):
    """Points P0, P1, ... about 150 m apart, on a disturbed lattice."""
    random, side = np.random.default_rng(seed), int(np.ceil(np.sqrt(count)))
    plan = np.array(np.divmod(np.arange(count), side)).T * 150.0 + random.uniform(-45, 45, (count, 2)) + [5000, 1000]
    return [Point(f"P{n}", *plan[n], random.uniform(100, 140) if spatial else None) for n in range(count)]


def neighbours(points, count=4):
    """Each point with its nearest others, both ways."""
    plan = np.array([[p.x, p.y] for p in points])
    nearest = np.argsort(np.linalg.norm(plan[:, None] - plan, axis=2))[:, 1 : count + 1]
    pairs = {pair for a, own in enumerate(nearest) for b in own for pair in ((a, b), (b, a))}
    return [(points[a].name, points[b].name) for a, b in sorted(pairs)]


def held(points, *numbers):
    return [replace(p, fixed="xy" + "z" * (p.z is not None)) if n in numbers else p for n, p in enumerate(points)]


def plane_plan(seed=0, count=7, kinds=("direction", "distance"), fixed=(0, -1), instrument=PLAIN, **settings):
    points = held(scattered(seed, count), *(n % count for n in fixed))
    observations = [planned(kind, a, b) for a, b in neighbours(points) for kind in kinds]
    return Project(points, observations, [instrument], Settings(**settings))


def rich_plan(seed, spatial, free=False, **settings):
    """Every kind of observation and of shared error, with two instruments, two prisms and two set-ups."""
    points = scattered(seed, 6, spatial)
    points, observations = points if free else held(points, 0, 5), []
    for n, (a, b) in enumerate(neighbours(points, 3)):
        how = {"instrument": "U" if a == "P1" else "T", "setup": "again" * (a == "P2" and n % 2 == 0)}
        how |= {"target_setup": "left standing" * (b == "P3"), "group": "Monday" * (n % 3 == 0)}
        heights = {"station_height": 1.5, "target_height": 1.3 + n / 50} if spatial else {}
        observations += [planned("direction", a, b, **how | {"setup": ""})]
        observations += [
            planned("slope_distance" if spatial else "distance", a, b, prism="mini" * (n % 2), **how, **heights)
        ]
        observations += [planned("zenith", a, b, value=4.7 if n % 2 else None, **how, **heights)] * spatial
        observations += [planned("height_difference", a, b)] * (spatial and n % 4 == 0)
    observations += [planned("angle", "P4", "P1", backsight="P2"), planned("distance", "P0", "P4")]
    if not free:
        axes = "xyz" if spatial else "xy"
        covariance = (np.eye(len(axes)) * 6 + 3) * MM**2
        observations += [planned("azimuth", "P1", "P4")]
        observations += correlated(
            [planned(f"d{axis}", "P1", "P2", instrument="") for axis in axes], covariance, "vector"
        )
        observations += correlated([planned(axis, "P3", instrument="") for axis in axes], covariance, "control")
    instruments = [RICH, replace(RICH, name="U", sigma_k=MM)]
    source = ErrorSource("Monday's air", "scale", 3e-6, groups=["Monday"])
    return Project(points, observations, instruments, Settings(**settings), sources=[source])


def forgotten(project, also_fixed=False):
    """Without approximate coordinates."""
    return project.replace(points=[p if p.fixed and not also_fixed else Point(p.name) for p in project.points])


def changed(project, row, error):
    values = project.observations.value.copy()
    values[row] += error
    return project.replace(observations=project.observations.replace(value=values))


def coordinates(result, axes="xy"):
    return np.array([[getattr(result.points[p.name], axis) for axis in axes] for p in result.project.points], float)
