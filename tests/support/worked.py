"""The four points on a line of docs/method/adjustment.md."""

from surveyadj import Instrument, Observation, Project, Settings

MM = 1e-3
DISTANCES = {"AB": 39.8538, "BC": 159.957, "CD": 320.0015, "AC": 199.8117, "BD": 479.9601, "AD": 519.8149}
CSV = "from,to,distance\n" + "".join(f"{a},{b},{value}\n" for (a, b), value in DISTANCES.items())
FLAGS = ("--line", "A,B,C,D", "--sigma-k", "2mm", "--sigma-r", "1ppm", "--sigma-c", "1mm")


def abcd(estimate=("additive",), pairs=tuple(DISTANCES), **settings):
    return Project(
        "ABCD",
        [Observation("distance", *pair, DISTANCES[pair]) for pair in pairs],
        [Instrument("EDM", sigma_k=2 * MM, sigma_r=1e-6, sigma_c=MM, estimate=estimate)],
        Settings(geometry="line", **settings),
    )
