"""A simulated plane network of any size, as gama-local XML.

    python benchmarks/make_grid.py SIDE OUT.gkf [--seed N] [--no-approximate]

SIDE × SIDE points lie about 200 m apart, and two opposite corners are fixed. Each has directions (10 cc) to six
neighbours and distances (2 mm) to three. Approximate coordinates are up to 5 cm off; without them, a neighbour of the
first corner is fixed too.
"""

import argparse
import math
import random
from collections.abc import Iterator
from pathlib import Path

FORWARD = [(1, 0), (0, 1), (1, 1)]
NEIGHBOURS = FORWARD + [(-i, -j) for i, j in FORWARD]


def _lines(side: int, seed: int, approximate: bool) -> Iterator[str]:
    rng = random.Random(seed)
    truth = {
        (i, j): (1000 + 200 * i + rng.uniform(-50, 50), 5000 + 200 * j + rng.uniform(-50, 50))
        for i in range(side)
        for j in range(side)
    }
    fixed = {(0, 0), (side - 1, side - 1)} | (set() if approximate else {(0, 1)})
    yield '<?xml version="1.0" ?>'
    yield '<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">'
    yield '<network axes-xy="ne" angles="left-handed">'
    yield '<parameters sigma-apr="1" conf-pr="0.95" tol-abs="1000" sigma-act="apriori"/>'
    yield '<points-observations distance-stdev="2" direction-stdev="10">'
    for (i, j), (x, y) in truth.items():
        if (i, j) in fixed:
            yield f'<point id="P{i}_{j}" x="{x:.5f}" y="{y:.5f}" fix="xy"/>'
        elif approximate:
            x, y = x + rng.uniform(-0.05, 0.05), y + rng.uniform(-0.05, 0.05)
            yield f'<point id="P{i}_{j}" x="{x:.3f}" y="{y:.3f}" adj="xy"/>'
        else:
            yield f'<point id="P{i}_{j}" adj="xy"/>'
    for (i, j), (x, y) in truth.items():
        orientation = rng.uniform(0, 400)
        yield f'<obs from="P{i}_{j}">'
        for step in NEIGHBOURS:
            target = (i + step[0], j + step[1])
            if target not in truth:
                continue
            dx, dy = truth[target][0] - x, truth[target][1] - y
            name = f"P{target[0]}_{target[1]}"
            gon = (math.atan2(dy, dx) * 200 / math.pi - orientation + rng.gauss(0, 0.001)) % 400
            yield f'<direction to="{name}" val="{gon:.5f}"/>'
            if step in FORWARD:
                yield f'<distance to="{name}" val="{math.hypot(dx, dy) + rng.gauss(0, 0.002):.5f}"/>'
        yield "</obs>"
    yield "</points-observations>\n</network>\n</gama-local>"


def write_grid(side: int, path: Path, seed: int = 1, approximate: bool = True) -> None:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in _lines(side, seed, approximate))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("side", type=int)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--no-approximate", action="store_true")
    arguments = parser.parse_args()
    write_grid(arguments.side, arguments.out, arguments.seed, not arguments.no_approximate)
