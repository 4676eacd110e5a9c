"""How often the stated 95 % intervals hold the truth, with and without correlations.

    python benchmarks/intervals.py [SURVEYS]

The surveys come from the tests' oracle, which moves instruments and targets and shares no code with the engine.
Each is adjusted from scratch by both models. The built-in simulation of the same plan is shown beside them.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from surveyadj import Project, adjust, simulate

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))
from surveys import MM, PLAIN, coordinates, measured, plane_plan, rich_plan

PLANS = {
    "plane, 9 points, free, σK 2 mm, σR 2 ppm": plane_plan(1, 9, fixed=()),
    "the same, two points fixed, centring 1 mm": plane_plan(1, 9, instrument=replace(PLAIN, sigma_centring=MM)),
    "3D, 6 points, every sort of shared error": rich_plan(3, spatial=True),
}


def coverage(plan: Project, surveys: int) -> list[str]:
    axes = "xyz" if np.isfinite(plan.points.z).all() else "xy"
    truth, free = plan.points.xyz[:, : len(axes)], plan.points.fixed == ""
    misses, sigmas = np.zeros((2, 2, surveys, int(free.sum()), len(axes)))
    for seed in range(surveys):
        survey = measured(plan, seed)
        for model, correlations in enumerate(("all", "none")):
            result = adjust(survey.replace(correlations=correlations))
            misses[model, seed] = (coordinates(result, axes) - truth)[free]
            sigmas[model, seed] = coordinates(result, [f"s{axis}" for axis in axes])[free]
    held = (np.abs(misses) <= 1.959964 * sigmas).mean(axis=(2, 3))
    ratios = sigmas[1].mean(axis=0) / np.sqrt((misses[1] ** 2).mean(axis=0))
    cells = [f"{100 * own.mean():.1f} ± {100 * own.std() / surveys**0.5:.1f} %" for own in held]
    built_in = simulate(adjust(measured(plan, 0, noise=0)), surveys)
    both = f"{100 * built_in.correlated.fraction:.1f} %, {100 * built_in.uncorrelated.fraction:.1f} %"
    return [*cells, f"{ratios.min():.2f} to {ratios.max():.2f}", both]


if __name__ == "__main__":
    print("| Network | surveyadj | Uncorrelated | Its stated / true σ | Built-in simulation |\n|---|---|---|---|---|")
    for name, plan in PLANS.items():
        print("|", " | ".join([name, *coverage(plan, int(sys.argv[1]) if sys.argv[1:] else 2000)]), "|", flush=True)
