"""The design of a test line of seven pillars."""

import itertools
import math
from dataclasses import dataclass

from surveyadj.common.errors import InputError

DOUBLING = (1, 2, 4, 8, 16, 32)
MULTIPLES = (1, 3, 5, 4, 2, 0)


@dataclass(frozen=True, slots=True)
class LineDesign:
    """The distances between neighbouring pillars, which are numbered from 1, in metres."""

    planned_length: float
    unit_length: float | None
    sections: tuple[float, ...]

    @property
    def distances(self) -> dict[str, float]:
        """Of each pillar from the first."""
        return {str(n): x for n, x in enumerate(itertools.accumulate(self.sections, initial=0.0), 1)}

    @property
    def lines(self) -> list[tuple[str, str, float]]:
        """From, to and length of all 21 lines, in the order of measuring."""
        return [(a, b, far - near) for (a, near), (b, far) in itertools.combinations(self.distances.items(), 2)]


def design_line(length: float, unit_length: float | None = None) -> LineDesign:
    """Sections that double; or, given the unit length, sections that spread the 21 lines over its phases."""
    for name, value in (("length", length), ("unit length", 1.0 if unit_length is None else unit_length)):
        if not (math.isfinite(value) and value > 0):
            raise InputError(f"The {name} is {value:g} m. Give one above zero.")
    if unit_length is None:
        return LineDesign(length, None, tuple(length * part / sum(DOUBLING) for part in DOUBLING))
    wave = 2 * unit_length
    step = unit_length * math.floor((length - 6.5 * wave) / sum(MULTIPLES) / unit_length + 0.5)
    if step <= 0:
        raise InputError(
            f"A line of {length:g} m is too short to spread over a unit length of {unit_length:g} m. Plan "
            f"{6.5 * wave + sum(MULTIPLES) * unit_length:g} m or more, or leave the unit length out."
        )
    return LineDesign(length, unit_length, tuple(wave + m * step + (2 * m + 1) * wave / 72 for m in MULTIPLES))
