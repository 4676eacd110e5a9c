"""The workbench against plain numpy, in CPU time: python benchmarks/workbench.py. Exits with 1 if it is too slow."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np

from surveyadj.uncertainty import Input, fit_polynomial, monte_carlo, propagate

DRAWS, ROWS, REPEATS, LIMIT = 1_000_000, 100_000, 7, 1.5


def end_gauge() -> float:
    """Case H.1 of the GUM, from the text of the formula to its intervals and histogram."""
    inputs = {
        "ls": Input(50_000_623, 25), "d0": Input(215, 5.8), "d1": Input(0, 3.9), "d2": Input(0, 6.7),
        "alpha": Input(11.5e-6, 2e-6, "rectangular"), "theta": Input(-0.1, 0.2), "cycle": Input(0, 0.5, "arcsine"),
        "d_alpha": Input(0, 1e-6, "rectangular"), "d_theta": Input(0, 0.05, "rectangular"),
    }  # fmt: skip
    found = propagate("l = ls + d0 + d1 + d2 - ls*(d_alpha*(theta + cycle) + alpha*d_theta)", inputs)
    return monte_carlo(found, draws=DRAWS).outputs["l"].sigma


def end_gauge_in_numpy() -> float:
    """The draws, the formula and σ alone, with no interval or histogram."""
    random = np.random.default_rng(1)
    ls, d0, d1, d2, theta = (
        random.normal(*stated, DRAWS) for stated in ((50_000_623, 25), (215, 5.8), (0, 3.9), (0, 6.7), (-0.1, 0.2))
    )
    alpha, d_alpha, d_theta = (
        random.uniform(*ends, DRAWS) for ends in ((9.5e-6, 13.5e-6), (-1e-6, 1e-6), (-0.05, 0.05))
    )
    cycle = 0.5 * np.sin(random.uniform(-np.pi / 2, np.pi / 2, DRAWS))
    return float((ls + d0 + d1 + d2 - ls * (d_alpha * (theta + cycle) + alpha * d_theta)).std(ddof=1))


def least_seconds(*jobs: Callable[[], object]) -> list[float]:
    """The jobs take turns, so that a busy machine slows them alike."""

    def seconds(job: Callable[[], object]) -> float:
        start = time.process_time()
        job()
        return time.process_time() - start

    return np.min([[seconds(job) for job in jobs] for _ in range(REPEATS)], axis=0).tolist()


def command_seconds(x: np.ndarray, y: np.ndarray, degree: int) -> float:
    """By the clock, with starting Python and reading the file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        np.savetxt(path, np.column_stack([x, y]), "%.6f", ",", header="x,y", comments="")
        command, start = (
            [sys.executable, "-m", "surveyadj", "fit", str(path), f"--degree={degree}"],
            time.perf_counter(),
        )
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start


def main() -> int:
    ours, plain = least_seconds(end_gauge, end_gauge_in_numpy)
    print(f"Monte Carlo of H.1, {DRAWS:,} draws: {ours:.3f} s, plain numpy {plain:.3f} s, ratio {ours / plain:.2f}")
    print(f"  σ = {end_gauge():.2f} nm, plain numpy {end_gauge_in_numpy():.2f} nm")
    random = np.random.default_rng(2)
    x = random.uniform(-9, -3, ROWS)
    y = np.sin(x) + random.normal(0, 0.01, ROWS)
    for degree in (3, 10):
        (fitting,) = least_seconds(lambda degree=degree: fit_polynomial(x, y, degree))
        whole = command_seconds(x, y, degree)
        print(f"Fit of {ROWS:,} rows, degree {degree}: {fitting:.3f} s; the whole command {whole:.2f} s by the clock")
    return int(ours > LIMIT * plain)


if __name__ == "__main__":
    sys.exit(main())
