"""Time and memory of the whole command on large networks, against a baseline from the same run.

    python benchmarks/scale.py [--railway FILE] [--quick]

It takes about four minutes, and needs Linux or macOS.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from shapes import SHAPES, write_shape

COMMAND = str(Path(sys.executable).with_name("surveyadj"))
MAKE_GRID = Path(__file__).with_name("make_grid.py")
LINE = "from,to,distance\nA,B,39.8538\nB,C,159.957\nC,D,320.0015\nA,C,199.8117\nB,D,479.9601\nA,D,519.8149\n"
SHARED_ERRORS = ("--sigma-k", "1mm", "--sigma-r", "1ppm")
SCIPY = "import scipy.sparse, scipy.linalg"
BASELINE = """
import sys, time
from scipy import sparse
from scipy.sparse.linalg import splu
from surveyadj import load
from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.network.network import Network
project = load(sys.argv[1])
model = Model(Network(project, project.observations.active), project.points.xyz)
design = model.own_weights.whiten(model.linearise(model.start_values()).design)
normal = sparse.csc_array(design.T @ design)
start = time.perf_counter()
splu(normal, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
print(time.perf_counter() - start)
"""
FIT = """
import json, sys
data = json.load(open(sys.argv[1], encoding="utf-8"))
print(data["summary"]["sigma0_ratio"], len(data["points"]))
"""
PROJECT_FILE = """
import sys, time
from surveyadj import load, save
project = load(sys.argv[1])
start = time.perf_counter()
save(project, sys.argv[2])
saved = time.perf_counter()
again = load(sys.argv[2])
print(time.perf_counter() - saved, saved - start)
assert again == project
"""


def measure(*words: object, runs: int = 3) -> tuple[float, float]:
    """The least wall time in seconds, and the peak memory in MB."""
    times, peak = [], 0.0
    for _ in range(runs):
        start = time.perf_counter()
        process = subprocess.Popen(list(map(str, words)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        times.append(time.perf_counter() - start)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"This failed: {' '.join(map(str, words))}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return min(times), peak


def numbers_from(script: str, *words: object) -> list[float]:
    """In a process of its own, because a child's peak memory starts from its parent's."""
    return [float(word) for word in subprocess.check_output([sys.executable, "-c", script, *map(str, words)]).split()]


def show(
    case: str, found: tuple[float, float], unit: float, of: str, goal: float, memory: float = float("inf")
) -> None:
    seconds, peak = found
    wanted = f"{goal:g} ×" + (f", {memory:,.0f} MB" if memory < 1e9 else "")
    verdict = "met" if seconds / unit <= goal and peak <= memory else "MISSED"
    megabytes = f"{peak:,.0f}" if peak else ""
    print(f"| {case} | {seconds:.2f} | {megabytes} | {seconds / unit:.2f} × {of} | {wanted} | {verdict} |", flush=True)


def main(folder: Path, railway: Path | None, quick: bool) -> None:
    def grid(side: int, *flags: str) -> Path:
        path = folder / f"grid{side}{''.join(flags)}.gkf"
        subprocess.check_call([sys.executable, MAKE_GRID, str(side), path, *flags])
        return path

    def adjust(path: Path, *flags: str, runs: int = 3) -> tuple[float, float]:
        return measure(COMMAND, "adjust", path, *flags, "--json", folder / "out.json", runs=1 if quick else runs)

    def fit() -> str:
        return "σ₀ ratio {:.3f}, {:,.0f} points".format(*numbers_from(FIT, folder / "out.json"))

    big, side, small = (12, 6, 3) if quick else (316, 100, 32)
    large, middle = grid(big), grid(side)
    (baseline,) = numbers_from(BASELINE, large)
    print(f"Baseline, one SuperLU factorisation of side {big}: {baseline:.2f} s\n")
    print("| Case | Seconds | MB | Ratio | Goal | |\n|---|---|---|---|---|---|")
    whole, plain = adjust(large, *SHARED_ERRORS, runs=1), adjust(middle, *SHARED_ERRORS)
    show(f"side {big}", whole, baseline, "baseline", 2.5, 2500)
    show(f"side {side} ({fit()})", plain, baseline, "baseline", 0.22, 400)
    show(f"growth from side {side} to {big}", (whole[0], 0), plain[0], f"side {side}", 15)
    found = adjust(grid(side, "--no-approximate"), *SHARED_ERRORS)
    show(f"side {side}, no approximations ({fit()})", found, plain[0], f"side {side}", 2)
    show(f"side {side}, free", adjust(middle, *SHARED_ERRORS, "--datum", "free"), plain[0], f"side {side}", 3)
    show(
        f"side {side}, centring", adjust(middle, *SHARED_ERRORS, "--sigma-centring", "1mm"), plain[0], f"side {side}", 3
    )
    for verb, seconds in zip(("open", "save"), numbers_from(PROJECT_FILE, large, folder / "a.sadj"), strict=True):
        show(f"side {big} as .sadj, {verb}", (seconds, 0), baseline, "baseline", 0.5)
    line = ("--line", "A,B,C,D", "--sigma-k", "2mm", "--sigma-r", "1ppm", "--sigma-c", "1mm", "--estimate", "additive")
    (folder / "line.csv").write_text(LINE, encoding="utf-8")
    # Both are so short that they are timed in turn, lest the machine's speed drift between them.
    turns = [
        (
            adjust(folder / "line.csv", *line, runs=1),
            measure(sys.executable, "-c", SCIPY, runs=1),
        )
        for _ in range(1 if quick else 15)
    ]
    found, importing = (sorted(times)[len(turns) // 2] for times in zip(*turns, strict=True))
    show("A-B-C-D", found, importing[0], "importing SciPy", 2)
    if railway:
        show("railway survey", adjust(railway), 1, "1 s", 5)
    for name, (_, full) in SHAPES.items():
        count = full // 100 if quick else full
        write_shape(name, count // 4, folder / "shape.gkf")
        quarter = adjust(folder / "shape.gkf", *SHARED_ERRORS, runs=1)[0]
        write_shape(name, count, folder / "shape.gkf")
        found = adjust(folder / "shape.gkf", *SHARED_ERRORS, runs=1)
        show(f"{name} ({fit()})", found, quarter, "a quarter of it", 6)
    seconds, peak = adjust(grid(small), *SHARED_ERRORS)
    print(f"| side {small} | {seconds:.2f} | {peak:,.0f} | | | |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--railway", type=Path, help="GNU Gama's railway-survey.gkf, to time it too")
    parser.add_argument("--quick", action="store_true", help="small sizes, only to see that it runs")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        # As in an installed copy, the code is compiled once and not at every start.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = str(Path(scratch, "compiled"))
        main(Path(scratch), arguments.railway, arguments.quick)
