"""How near estimated precisions come, whether intervals made with them hold, and whether blunders stay visible.

    python benchmarks/precisions.py [JOBS] [--only coverage|mistakes|size] [--maker make_job.py]

The jobs come from tests/support/total_station_jobs.py, which shares no code with the engine. `--maker` names another
script that draws them with the same σ, and whose `make` and `write` give control.csv and sights.csv.
"""

import argparse
import runpy
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from surveyadj import Instrument, UnsolvableError, adjust, estimate_precisions, load

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests" / "support"))
from total_station_jobs import MISTAKES, TRUE, Job, make_job

ESTIMATED = [field for field in TRUE if field not in ("sigma_k", "sigma_r")]


def jobs_of(script):
    maker = runpy.run_path(script)

    def job(seed, mistake=""):
        control, sights, truth = maker["make"](seed, mistake or "none")
        with tempfile.TemporaryDirectory() as name:
            maker["write"](folder := Path(name), control, sights, truth)
            project = load(folder / "control.csv", folder / "sights.csv", coordinates="fixed").replace(earth="flat")
        xyz = np.array([truth["coordinates"][name] for name in project.points.name])
        return Job(project, xyz, next(iter(truth["points"]), ""))

    return job


def started(project, factor):
    """With the true σK and σR, and all other σ wrong by the factor."""
    sigmas = {field: sigma * (factor if field in ESTIMATED else 1) for field, sigma in TRUE.items()}
    return project.replace(instruments=[Instrument("T", **sigmas)])


def held(job, project):
    """The share of the adjusted coordinates whose 95 % interval holds the truth."""
    points = adjust(project).points.values()
    xyz, sigmas = (np.array([[getattr(p, s + axis) for axis in "xyz"] for p in points]) for s in ("", "s"))
    return (np.abs(xyz - job.truth) <= 1.959964 * sigmas)[sigmas > 0].mean()


def percent(shares):
    return f"{100 * np.mean(shares):.1f} ± {100 * np.std(shares) / len(shares) ** 0.5:.1f} %"


def coverage(count, make_job):
    jobs, found = [make_job(seed) for seed in range(count)], {}
    print(
        "| Start | Intervals that held, as started | With the estimates | Jobs with a false alarm |\n|---|---|---|---|"
    )
    for title, factor in {"nothing given": None, "5 times too small": 0.2, "5 times too large": 5}.items():
        projects = [job.project if factor is None else started(job.project, factor) for job in jobs]
        found[factor] = list(map(estimate_precisions, projects))
        before = percent(list(map(held, jobs, projects))) if factor else ""
        after = percent([held(job, one.project) for job, one in zip(jobs, found[factor], strict=True)])
        alarms = sum(any("blunder" in note for note in one.notes) for one in found[factor])
        print(f"| {title} | {before} | {after} | {alarms} |", flush=True)
    print(f"| the true σ | {percent([held(job, started(job.project, 1)) for job in jobs])} | | |\n")
    print(
        "| σ | Estimated in | Estimate / truth: median | 5 to 95 % | Truth within 2 of its σ |\n|---|---|---|---|---|"
    )
    for field in ESTIMATED:
        own = [v for one in found[None] for v in one.values if (v.field, v.origin) == (field, "estimated")]
        low, median, high = np.percentile([v.value / TRUE[field] for v in own], [5, 50, 95])
        within = np.mean([abs(v.value - TRUE[field]) <= 2 * v.sigma for v in own])
        print(f"| {own[0].title} | {len(own)} | {median:.2f} | {low:.2f} to {high:.2f} | {100 * within:.0f} % |")


def mistakes(count, make_job):
    print("\n| Mistake | Adjustable | Named by the estimate | Fails the w test after it | Largest estimate / truth |")
    print("|---|---|---|---|---|")
    for mistake in MISTAKES:
        named, failing, ratios = 0, 0, []
        for seed in range(count):
            job = make_job(seed, mistake)
            try:
                found = estimate_precisions(job.project)
                failing += bool(adjust(found.project).observations.suspect.any())
            except UnsolvableError:
                continue
            named += any("blunder" in note and (job.culprit or "scale") in note for note in found.notes)
            ratios.append(max(v.value / TRUE[v.field] for v in found.values if v.origin == "estimated"))
        print(f"| {mistake.replace('_', ' ')} | {len(ratios)} | {named} | {failing} | {max(ratios):.1f} |", flush=True)


def size(*_):
    print("\n| Observations | One adjustment | The estimate | Estimate / truth |\n|---|---|---|---|")
    for points in (14, 700, 7000):
        project = make_job(1, count=points, reach=4 if points < 100 else 5).project
        begun = time.perf_counter()
        found = estimate_precisions(project)
        between = time.perf_counter()
        adjust(found.project)
        times = f"{time.perf_counter() - between:.2g} s | {between - begun:.2g} s"
        ratios = [v.value / TRUE[v.field] for v in found.values if v.origin == "estimated"]
        print(f"| {len(project.observations):,} | {times} | {min(ratios):.2f} to {max(ratios):.2f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("jobs", type=int, nargs="?", default=200)
    parser.add_argument("--only", choices=("coverage", "mistakes", "size"))
    parser.add_argument("--maker", type=jobs_of, default=make_job)
    arguments = parser.parse_args()
    for part, count in ((coverage, arguments.jobs), (mistakes, max(arguments.jobs // 8, 1)), (size, 0)):
        if arguments.only in (None, part.__name__):
            part(count, arguments.maker)
