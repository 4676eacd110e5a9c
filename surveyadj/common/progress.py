"""How long work reports itself. A callback cancels the work by raising."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done and the fraction finished, from 0 to 1."""


class Cancelled(Exception):
    """Raised by a progress callback to stop the work."""


def silent(stage: str, fraction: float) -> None:
    """The callback for callers that do not watch."""
