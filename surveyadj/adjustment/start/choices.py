"""Whether a search for start values chose between places that both come near to fitting."""

from dataclasses import dataclass

NEAR_FIT = 0.01
"""A place that misses by less than this part of its sights may fit within the σ, which the search does not know."""


@dataclass(slots=True)
class Choices:
    """A `strict` search makes no choice, so that whatever it places can lie nowhere else."""

    strict: bool = False
    made: bool = False

    def allow(self) -> bool:
        self.made = True
        return not self.strict
