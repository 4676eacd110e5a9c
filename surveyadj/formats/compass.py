"""Northings and eastings on a project's own axes."""

COMPASS = {"n": ("north", 1), "s": ("north", -1), "e": ("east", 1), "w": ("east", -1)}


def compass_axes(axes: str) -> dict[str, tuple[str, int]]:
    """For north and for east, the axis that holds it and the sign: 'sw' has north on x, negated."""
    return {COMPASS[letter][0]: (axis, COMPASS[letter][1]) for axis, letter in zip("xy", axes, strict=True)}
