"""Northings and eastings on a project's own axes."""

from surveyadj.model.settings import COMPASS


def compass_axes(axes: str) -> dict[str, tuple[str, int]]:
    """For north and for east, the axis that holds it and the sign: 'sw' has north on x, negated."""
    return {
        name: (axis, int(sign))
        for axis, letter in zip("xy", axes, strict=True)
        for name, sign in zip(("north", "east"), COMPASS[letter], strict=True)
        if sign
    }
