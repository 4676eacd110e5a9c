"""Simulate the manual's sample files from known truth, with no code of surveyadj: python docs/make_samples.py

Places are (north, east, height) in metres.
"""

import math
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from random import Random

import numpy as np
from pyproj import Transformer

Place = tuple[float, ...]
MM, PPM, ARCSEC, RADIUS, REFRACTION = 1e-3, 1e-6, math.radians(1 / 3600), 6_371_000.0, 0.13

CHAINAGES = {"A": 0.0, "B": 24.312, "C": 81.907, "D": 170.455, "E": 302.118}
LINE_CONSTANT = 2.4 * MM
TRAVERSE = {
    "R1": (5310.250, 1820.400), "S": (5000.000, 2000.000), "T1": (5062.418, 2171.935), "T2": (5228.774, 2290.162),
    "T3": (5170.309, 2478.551), "T4": (4991.646, 2560.287), "F": (5020.500, 2745.800), "R2": (5295.130, 2880.620),
}  # fmt: skip
ANGLE_SLIP = ("T2", 60 * ARCSEC)
SITE = {
    "K1": (1000.000, 1000.000, 50.000), "K2": (1012.480, 1148.250, 52.315), "N1": (1068.214, 1031.577, 53.842),
    "N2": (1081.903, 1112.346, 55.107), "N3": (1035.662, 1076.028, 51.226),
}  # fmt: skip
HEIGHTS = {"BM1": 102.315, "BM2": 108.742, "L1": 104.1268, "L2": 106.9031, "L3": 103.5547, "L4": 107.2112}
SECTIONS_KM = {
    ("BM1", "L1"): 0.62, ("L1", "L2"): 0.85, ("L2", "BM2"): 0.54, ("BM2", "L4"): 0.71, ("L4", "L3"): 0.93,
    ("L3", "BM1"): 0.58, ("L1", "L3"): 0.47, ("L2", "L4"): 0.40, ("L1", "L4"): 0.88,
}  # fmt: skip
STAFF_SLIP = (("L1", "L2"), 10 * MM)
UTM = {
    "G1": (5540120.350, 512340.120, 182.450), "G2": (5541480.910, 516870.640, 240.180),
    "P1": (5542710.274, 513205.838, 205.631), "P2": (5539315.507, 515490.262, 171.094),
    "P3": (5541032.168, 514611.795, 219.352),
}  # fmt: skip
VECTORS = ("G1 P1", "G1 P2", "G1 P3", "G2 P1", "G2 P2", "G2 P3", "P1 P3", "P2 P3")
GEOID, ANTENNA_SLIP = 48.0, ("G2 P3", 0.1)
PILLARS = (0.0, 21.2537, 63.7512, 146.2468, 278.7549, 425.0031, 597.5016)
ZERO_POINT, SCALE = -1.6 * MM, 3.0 * PPM
TAPED = 24.3120
TAPE_GROWTH = 30.0 * 11.5 * PPM  # of 30 m of steel, for each degree


def bearing(start: Place, end: Place) -> float:
    return math.atan2(end[1] - start[1], end[0] - start[0])


def dms(angle: float) -> str:
    seconds = round(angle % math.tau / ARCSEC)
    return f"{seconds // 3600}-{seconds // 60 % 60:02}-{seconds % 60:02}"


def control(places: dict[str, Place], names: str) -> Iterator[str]:
    spatial = len(places[names.split()[0]]) == 3
    yield "name,northing,easting," + "height," * spatial + "fixed"
    yield from (",".join([name, *(f"{value:.3f}" for value in places[name]), "yes"]) for name in names.split())


def line(random: Random) -> Iterator[str]:
    yield "from,to,distance"
    for (start, here), (end, there) in combinations(CHAINAGES.items(), 2):
        yield f"{start},{end},{(there - here) * (1 + 0.7 * PPM) + LINE_CONSTANT + random.gauss(0, 0.5 * MM):.4f}"


def traverse(random: Random) -> Iterator[str]:
    names = list(TRAVERSE)
    yield "at,backsight,to,angle,distance"
    for back, at, fore in zip(names, names[1:], names[2:], strict=False):
        angle = bearing(TRAVERSE[at], TRAVERSE[fore]) - bearing(TRAVERSE[at], TRAVERSE[back])
        angle += random.gauss(0, 3 * ARCSEC) + ANGLE_SLIP[1] * (at == ANGLE_SLIP[0])
        distance = math.dist(TRAVERSE[at], TRAVERSE[fore]) * (1 + 1.5 * PPM) + random.gauss(1 * MM, 2 * MM)
        yield f"{at},{back},{fore},{dms(angle)}," + f"{distance:.3f}" * (fore != names[-1])


def network(random: Random) -> Iterator[str]:
    """Leica GSI-16 in both faces. Instrument and targets miss their marks by 0.5 mm, and their heights by 1 mm."""

    def set_up(name: str, height: float) -> Place:
        north, east, mark = SITE[name]
        return random.gauss(north, 0.5 * MM), random.gauss(east, 0.5 * MM), random.gauss(mark + height, MM)

    def gon(angle: float) -> str:
        return f"{round(angle % math.tau / math.pi * 200e5):016}"

    for station in SITE:
        height, zero = round(random.uniform(1.45, 1.65), 3), random.uniform(0, math.tau)
        here = set_up(station, height)
        yield f"*410001+{2:016} 42....+{station:0>16} 43....+{round(height / MM):016}"
        targets = {name: set_up(name, 1.3) for name in SITE if name != station}
        for face, order in enumerate((targets, reversed(targets))):
            for name in order:
                there = targets[name]
                level = math.dist(here[:2], there[:2])
                rise = there[2] - here[2] - (1 - REFRACTION) * level**2 / (2 * RADIUS)
                circle = bearing(here, there) - zero + face * math.pi + random.gauss(0, 2**0.5 * ARCSEC)
                zenith = math.atan2(level, rise) * (-1) ** face + random.gauss(0, 2**0.5 * ARCSEC)
                slope = math.dist(here, there) + random.gauss(0.6 * MM, 2**0.5 * MM)
                yield (
                    f"*110001+{name:0>16} 21.322+{gon(circle)} 22.322+{gon(zenith)} "
                    f"31..06+{round(slope * 1e4):016} 87..10+{1300:016}"
                )


def levelling(random: Random) -> Iterator[str]:
    yield "from,to,dh [m],length [km]"
    for (start, end), km in SECTIONS_KM.items():
        error = random.gauss(0, MM * km**0.5) + STAFF_SLIP[1] * ((start, end) == STAFF_SLIP[0])
        yield f"{start},{end},{HEIGHTS[end] - HEIGHTS[start] + error:.4f},{km:.2f}"


def vectors(random: Random) -> Iterator[str]:
    """From mark to mark, good to 3 mm in north and east and 7 mm in height."""
    to_degrees, to_geocentric = Transformer.from_crs(25832, 4258), Transformer.from_crs(4937, 4936)

    def geocentric(name: str, shift: Place = (0, 0, 0)) -> np.ndarray:
        north, east, height = np.add(UTM[name], shift)
        return np.array(to_geocentric.transform(*to_degrees.transform(east, north), height + GEOID))

    yield "kind,from,to,value,sigma [mm],block,correlations"
    for pair in VECTORS:
        start, end = pair.split()
        root = np.array([geocentric(end, step) - geocentric(end) for step in np.diag([3, 3, 7])]).T * MM
        slip = (0, 0, ANTENNA_SLIP[1] * (pair == ANTENNA_SLIP[0]))
        vector = geocentric(end, slip) - geocentric(start) + root @ [random.gauss(0, 1) for _ in range(3)]
        sigmas = np.linalg.norm(root, axis=1)
        correlations = root @ root.T / np.outer(sigmas, sigmas)
        for n, axis in enumerate("xyz"):
            earlier = " ".join(f"{value:.3f}" for value in correlations[n, :n])
            yield f"gnss_{axis},{start},{end},{vector[n]:.4f},{sigmas[n] / MM:.1f},{start}-{end},{earlier}"


def baseline(random: Random) -> Iterator[str]:
    yield "from,to,horizontal distance [m],certified [m],certified_u95 [mm]"
    for (start, here), (end, there) in combinations(enumerate(PILLARS, 1), 2):
        true = there - here
        reading = true - ZERO_POINT - SCALE * true + random.gauss(0, 0.4 * MM)
        yield f"{start},{end},{reading:.4f},{true:.4f},{0.2 + 0.0005 * true:.2f}"


def readings(random: Random) -> Iterator[str]:
    yield "length [m]"
    yield from (f"{random.gauss(TAPED, 1.5 * MM):.3f}" for _ in range(10))


def tape(random: Random) -> Iterator[str]:
    """How much longer than its nominal length a steel tape is, which is true at 20 °C."""
    yield "T [°C],excess [mm]"
    for celsius in range(0, 40, 5):
        yield f"{celsius},{random.gauss(TAPE_GROWTH * (celsius - 20) / MM, 0.2):.1f}"


def samples() -> dict[str, str]:
    files = {
        "line.csv": line(Random(1)),
        "traverse-control.csv": control(TRAVERSE, "R1 S F R2"),
        "traverse.csv": traverse(Random(1)),
        "site-control.csv": control(SITE, "K1 K2"),
        "site.gsi": network(Random(1)),
        "benchmarks.csv": ["name,height,fixed", *(f"{name},{HEIGHTS[name]:.3f},yes" for name in ("BM1", "BM2"))],
        "levelling.csv": levelling(Random(1)),
        "gnss-control.csv": control(UTM, "G1 G2"),
        "gnss-vectors.csv": vectors(Random(1)),
        "baseline.csv": baseline(Random(1)),
        "readings.csv": readings(Random(2)),
        "tape.csv": tape(Random(1)),
    }
    return {name: "".join(f"{row}\n" for row in rows) for name, rows in files.items()}


if __name__ == "__main__":
    for name, text in samples().items():
        (Path(__file__).parent / "samples" / name).write_text(text, encoding="utf-8", newline="\n")
