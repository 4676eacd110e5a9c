"""Large networks that are not grids, written as gama-local XML."""

import cmath
import math
import random
from collections.abc import Iterator
from itertools import chain
from pathlib import Path


def _sights(rng: random.Random, station: str, here: complex, targets: dict[str, complex]) -> Iterator[str]:
    zero = rng.uniform(0, 400)
    yield f'<obs from="{station}">'
    for name, there in targets.items():
        gon = (cmath.phase(there - here) * 200 / math.pi - zero + rng.gauss(0, 0.001)) % 400
        yield f'<direction to="{name}" val="{gon:.5f}"/>'
        yield f'<distance to="{name}" val="{abs(there - here) + rng.gauss(0, 0.002):.5f}"/>'
    yield "</obs>"


def _points(places: dict[str, complex], fixed: set[str]) -> Iterator[str]:
    for name, place in places.items():
        known = f'x="{place.real:.5f}" y="{place.imag:.5f}" fix="xy"' if name in fixed else 'adj="xy"'
        yield f'<point id="{name}" {known}/>'


def corridor(count: int, rng: random.Random) -> Iterator[str]:
    """Pairs of points every 50 m, control every 10 km, and no approximate coordinates."""
    places = [complex(50 * (n // 2) + rng.uniform(-9, 9), 30 * (n % 2) + 900 * math.sin(n / 300)) for n in range(count)]
    fixed = {f"C{n}" for n in (*range(0, count, 400), count - 1)}
    yield from _points({f"C{n}": place for n, place in enumerate(places)}, fixed)
    for n, place in enumerate(places):
        near = {f"C{m}": places[m] for m in range(max(n - 2, 0), min(n + 3, count)) if m != n}
        yield from _sights(rng, f"C{n}", place, near)


def side_shots(count: int, rng: random.Random) -> Iterator[str]:
    targets = {"BACK": 500 + 0j} | {f"S{n}": cmath.rect(rng.uniform(5, 400), rng.uniform(0, 7)) for n in range(count)}
    yield from _points({"STATION": 0j} | targets, {"STATION", "BACK"})
    yield from _sights(rng, "STATION", 0j, targets)


def levelling(count: int, rng: random.Random) -> Iterator[str]:
    side = math.isqrt(count - 1) + 1
    heights = [rng.uniform(0, 80) for _ in range(count)]
    yield f'<point id="L0" z="{heights[0]:.5f}" fix="z"/>'
    yield from (f'<point id="L{n}" adj="z"/>' for n in range(1, count))
    yield "<height-differences>"
    for n in range(count):
        for m in (n + 1, n + side)[(n + 1) % side == 0 :]:
            if m < count:
                yield f'<dh from="L{n}" to="L{m}" val="{heights[m] - heights[n] + rng.gauss(0, 0.001):.5f}" dist="1"/>'
    yield "</height-differences>"


SHAPES = {"corridor": (corridor, 20_000), "side shots": (side_shots, 50_000), "levelling net": (levelling, 100_000)}


def write_shape(name: str, count: int, path: Path) -> None:
    head = '<gama-local><network><parameters sigma-apr="1" sigma-act="apriori"/>'
    head += '<points-observations distance-stdev="2" direction-stdev="10">'
    lines = chain([head], SHAPES[name][0](count, random.Random(1)), ["</points-observations></network></gama-local>"])
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in lines)
