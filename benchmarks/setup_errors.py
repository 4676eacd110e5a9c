"""How often 95 % intervals hold the marks under forced centring, axis errors and pointing errors.

    python benchmarks/setup_errors.py [SURVEYS]

The surveys are made here, by standing tribrachs beside their marks, aiming beside targets and turning a theodolite
whose axes are not square. Nothing of that comes from the engine: it gets the readings and the stated σ.
x is north, y east and z up.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from surveyadj import Instrument, Observation, Point, Project, Settings, adjust

MM, ARCSEC = 1e-3, np.pi / 648_000
PLAIN = Instrument("T", sigma_c=0.5 * MM, sigma_angle=ARCSEC)
Marks = dict[str, tuple[float, float, float]]


@dataclass
class Theodolite:
    """Its trunnion axis leans by `trunnion`, and its line of sight misses the square to that axis by `collimation`."""

    random: np.random.Generator
    collimation: float = 0.0
    trunnion: float = 0.0
    index: float = 0.0
    pointing: float = 0.0
    rows: list[Observation] = field(default_factory=list)

    def circles(self, sight: np.ndarray, face: int) -> tuple[float, float]:
        """The trunnion axis a must turn until a·sight = sin(collimation). The two solutions are the two faces."""
        north, east, up = sight + self.random.normal(0, self.pointing, 3)
        bearing, zenith = np.arctan2(east, north), np.arctan2(np.hypot(north, east), up)
        beside = np.sin(self.collimation) + np.sin(self.trunnion) * np.cos(zenith)
        turn = np.arcsin(beside / (np.cos(self.trunnion) * np.sin(zenith)))
        horizontal, vertical = (bearing + turn, zenith) if face == 1 else (bearing + np.pi - turn, 2 * np.pi - zenith)
        return horizontal, vertical + self.index

    def observe(self, station: str, target: str, sight: np.ndarray, zero: float, face: int | None, **cells) -> None:
        """Face None is a mean of both, reduced to face one. Each row gets the reading error that its σ states."""
        if face:
            horizontal, vertical = self.circles(sight, face)
        else:
            (first, down), (second, over) = self.circles(sight, 1), self.circles(sight, 2)
            horizontal, vertical = (first + second - np.pi) / 2, (down + 2 * np.pi - over) / 2
        readings = {
            "direction": (horizontal - zero + self.random.normal(0, PLAIN.sigma_angle)) % (2 * np.pi),
            "zenith": vertical + self.random.normal(0, PLAIN.sigma_angle),
            "slope_distance": np.linalg.norm(sight) + self.random.normal(0, PLAIN.sigma_c),
        }
        for kind, value in readings.items():
            self.rows.append(Observation(kind, station, target, float(value), faces="" if face else "both", **cells))


LOOP: Marks = {
    "A": (0, 0, 100), "B": (70, 25, 103), "C": (130, 90, 108), "D": (110, 170, 104), "E": (35, 190, 99),
    "F": (-40, 150, 96), "G": (-55, 65, 98),
}  # fmt: skip
SIDE_SHOTS: Marks = {"P": (60, 75, 101), "Q": (60, 135, 102), "R": (-10, 110, 99)}
SHOT_FROM = {"B": "P", "C": "PQ", "D": "Q", "F": "R", "G": "R"}
CENTRED = replace(
    PLAIN, sigma_centring=MM, sigma_height=MM, sigma_target_centring=2 * MM, sigma_target_height=1.5 * MM
)  # fmt: skip


def traverse(random: np.random.Generator) -> list[Observation]:
    """A loop on two days. Each day's tribrachs are taped once, and a pole is held anew for each side shot."""
    instrument, names = Theodolite(random), list(LOOP)
    for day in ("Monday", "Tuesday"):
        heights = dict(zip(names, random.uniform(1.4, 1.7, len(names)), strict=True))
        errors = [CENTRED.sigma_centring, CENTRED.sigma_centring, CENTRED.sigma_height]
        heads = {name: np.add(LOOP[name], [0, 0, heights[name]]) + random.normal(0, errors) for name in names}
        for number, station in enumerate(names):
            zero, cells = random.uniform(0, 6), {"setup": day, "station_height": heights[station]}
            for target in (names[number - 1], names[(number + 1) % len(names)]):
                sight = heads[target] - heads[station]
                instrument.observe(station, target, sight, zero, None, target_height=heights[target], **cells)
            for target in SHOT_FROM.get(station, ""):
                errors = [CENTRED.sigma_target_centring, CENTRED.sigma_target_centring, CENTRED.sigma_target_height]
                prism = np.add(SIDE_SHOTS[target], [0, 0, 2.0]) + random.normal(0, errors)
                instrument.observe(station, target, prism - heads[station], zero, 1, target_height=2.0, **cells)
    return instrument.rows


FACADE: Marks = {
    "A": (0, 0, 0), "B": (5, 70, 1), "C": (-45, 30, -1), "T1": (40, 10, 35), "T2": (42, 35, 55), "T3": (45, 60, 30),
    "T4": (40, 25, 8), "T5": (43, 50, 45), "T6": (41, 5, 18),
}  # fmt: skip
ASKEW = replace(PLAIN, sigma_collimation=5 * ARCSEC, sigma_trunnion=8 * ARCSEC, sigma_index=5 * ARCSEC)


def facade(random: np.random.Generator) -> list[Observation]:
    """Three stations sight each other in means of both faces, and a tall building in one face, mostly the first."""
    instrument = Theodolite(random, *random.normal(0, [ASKEW.sigma_collimation, ASKEW.sigma_trunnion]))
    instrument.index = random.normal(0, ASKEW.sigma_index)
    for station in "ABC":
        zero = random.uniform(0, 6)
        for target in (target for target in FACADE if target != station):
            face = None if target in "ABC" else 2 if station + target in ("AT4", "BT6") else 1
            instrument.observe(station, target, np.subtract(FACADE[target], FACADE[station]), zero, face)
    return instrument.rows


HALL: Marks = {
    "A": (0, 0, 0), "B": (4, 38, 0.3), "C": (12, 18, 0.1), "T1": (3, -2, 1), "T2": (-3, 4, -1), "T3": (14, 21, 1.5),
    "T4": (7, 41, -0.5), "T5": (0, 33, 2), "T6": (9, 12, 0.8),
}  # fmt: skip
AIMED = replace(PLAIN, sigma_pointing=0.3 * MM)


def hall(random: np.random.Generator) -> list[Observation]:
    """Sights of 4 to 42 m in one face, each aimed a little beside its target."""
    instrument = Theodolite(random, pointing=AIMED.sigma_pointing)
    for station in "ABC":
        zero = random.uniform(0, 6)
        for target in (target for target in HALL if target != station):
            instrument.observe(station, target, np.subtract(HALL[target], HALL[station]), zero, 1)
    return instrument.rows


@dataclass(frozen=True)
class Case:
    """`models` are the ways in which it is adjusted: an instrument, and whether centring is forced."""

    marks: Marks
    fixed: tuple[str, ...]
    survey: Callable[[np.random.Generator], list[Observation]]
    models: dict[str, tuple[Instrument, bool]]


CASES = {
    "traverse": Case(
        LOOP | SIDE_SHOTS, ("A", "D"), traverse,
        {"forced centring": (CENTRED, True), "every set-up on its own": (CENTRED, False), "no σ": (PLAIN, False)},
    ),
    "facade": Case(FACADE, ("A", "B"), facade, {"axis errors": (ASKEW, False), "no σ": (PLAIN, False)}),
    "hall": Case(HALL, ("A", "B"), hall, {"pointing error": (AIMED, False), "no σ": (PLAIN, False)}),
}  # fmt: skip


def coverage(case: Case, instrument: Instrument, is_forced: bool, surveys: int) -> list[str]:
    free = [name for name in case.marks if name not in case.fixed]
    truth = np.array([case.marks[name] for name in free], float)
    points = [Point(name, *case.marks[name], fixed="xyz") for name in case.fixed] + [Point(name) for name in free]
    misses, sigmas, passed = *np.zeros((2, surveys, len(free), 3)), 0
    for seed in range(surveys):
        rows = case.survey(np.random.default_rng(seed))
        result = adjust(Project(points, rows, [instrument], Settings(forced_centring=is_forced)))
        found = [result.points[name] for name in free]
        misses[seed] = np.array([[point.x, point.y, point.z] for point in found]) - truth
        sigmas[seed] = [[point.sx, point.sy, point.sz] for point in found]
        passed += result.summary.global_test_passed
    held = (np.abs(misses) <= 1.959964 * sigmas).mean(axis=(1, 2))
    ratios = sigmas.mean(axis=0) / np.sqrt((misses**2).mean(axis=0))
    return [
        f"{100 * held.mean():.1f} ± {100 * held.std() / surveys**0.5:.1f} %",
        f"{ratios.min():.2f} to {ratios.max():.2f}",
        f"{100 * passed / surveys:.1f} %",
    ]


if __name__ == "__main__":
    print("| Survey | Adjusted with | Coverage | Stated / true σ | Global test passed |\n|---|---|---|---|---|")
    for name, case in CASES.items():
        for title, model in case.models.items():
            cells = coverage(case, *model, int(sys.argv[1]) if sys.argv[1:] else 2000)
            print("|", " | ".join([name, title, *cells]), "|", flush=True)
