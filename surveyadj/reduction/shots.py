"""Where a sight puts its target, to be compared with the coordinates on record. Places are north + i·east."""

import math
from collections import defaultdict
from dataclasses import dataclass
from statistics import median

from surveyadj.model.merging.polar_shots import plan_places, polar_shots
from surveyadj.model.project import Project

# What rounding leaves between the collector's result and ours. A known backsight may agree by chance, so it gets less.
ROUNDING, ROUNDING_RATIO, BACKSIGHT_ROUNDING = 0.001, 5e-6, 0.0003
# A project keeps means, and not the circle's setting, by which the collector computed.
MEANS, MEANS_RATIO = 0.002, 15e-6
LEAST_GRID_SCALE, MOST_GRID_SCALE = 20e-6, 2e-3
CURVATURE = 1 / (2 * 6.371e6)


@dataclass(frozen=True, slots=True)
class Shot:
    """`step` leads from the station to `place`, and is zero if only the result is known."""

    place: complex
    height: float | None
    step: complex = 0j
    tolerance: float = ROUNDING

    def stretch(self, place: complex) -> float:
        """How much longer than measured the step to this place is, as a ratio."""
        return ((place - self.place) / self.step).real if self.step else 0.0

    def fits(self, place: complex, stretch: float) -> bool:
        return abs(self.place + stretch * self.step - place) <= self.tolerance

    def points_at(self, place: complex) -> bool:
        """Whether it gives this place at the scale of some map grid."""
        return abs(stretch := self.stretch(place)) < MOST_GRID_SCALE and self.fits(place, stretch)

    def reaches(self, height: float | None) -> bool:
        """With curvature and refraction or without."""
        if height is None or self.height is None:
            return False
        slack = ROUNDING + 1e-5 * abs(self.step)
        return -slack <= height - self.height <= slack + CURVATURE * abs(self.step) ** 2


def at_one_scale(stretched: dict[str, tuple[complex, list[Shot]]]) -> dict[str, tuple[complex, list[Shot]]]:
    """The places that their shots give at a common scale. That shows a collector on a grid, if there are several."""
    stretch = median([shots[-1].stretch(place) for place, shots in stretched.values()] or [0.0])
    alike = {name: own for name, own in stretched.items() if any(shot.fits(own[0], stretch) for shot in own[1])}
    return alike if len(alike) > 1 and abs(stretch) >= LEAST_GRID_SCALE else {}


def project_shots(project: Project, names: set[str]) -> dict[str, list[Shot]]:
    """Of those of `names` that the project adjusts: their start values there, and where its sights put them."""
    names = names & {*project.observations.coded("station")[1], *project.observations.coded("target")[1]}
    points, scale = project.points, project.settings.scale_factor or 1.0
    heights = {name: z for name, z in zip(points.name, points.z.tolist(), strict=True) if not math.isnan(z)}
    shots = defaultdict(list)
    for name, place in plan_places(project).items():
        if name in names:
            shots[name].append(Shot(place, heights.get(name)))
    for leg, start, end in polar_shots(project, names):
        height = heights[leg.station] + leg.rise if leg.station in heights and leg.rise is not None else None
        steps = {end - start, (end - start) * scale}
        shots[leg.target] += [Shot(start + step, height, step, MEANS + MEANS_RATIO * leg.length) for step in steps]
    return shots
