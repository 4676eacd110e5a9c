"""Checks on the plain data that projects and the register hold, which may have been edited by hand."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np

from surveyadj.common.errors import InputError, Problem

VERSION = 1


@contextmanager
def reading_stored(data: Any, place: str) -> Iterator[None]:
    """Refuses data of a later version, and turns whatever is malformed into an InputError."""
    version = data.get("version", VERSION) if isinstance(data, Mapping) else VERSION
    if isinstance(version, int) and version > VERSION:
        message = f"this is version {version} of the data, and this surveyadj reads up to {VERSION}. Update surveyadj."
        raise InputError(Problem(message, place))
    try:
        yield
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, InputError) as error:
        if isinstance(error, InputError) and error.problems[0].place:
            raise
        detail = f"{error} is missing" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(
            Problem(f"the stored data is damaged ({detail}). Mend it, or restore a copy.", place)
        ) from None


def finite_numbers(values: Any) -> tuple[float, ...]:
    numbers = tuple(map(float, values))
    if not np.isfinite(numbers).all():
        raise ValueError("a number is not finite")
    return numbers


def covariance_rows(rows: Any, size: int) -> tuple[tuple[float, ...], ...]:
    """Raises ValueError unless the rows make a covariance matrix of that size."""
    matrix = np.array([finite_numbers(row) for row in rows])
    if matrix.shape != (size, size):
        raise ValueError(f"the covariance matrix must be {size} × {size}")
    scale = np.sqrt(np.abs(np.diag(matrix))) + 1e-15
    scaled = matrix / np.outer(scale, scale)
    if np.abs(scaled - scaled.T).max() > 1e-6 or np.linalg.eigvalsh(scaled)[0] < -1e-9:
        raise ValueError("the covariance matrix is impossible")
    return tuple(map(tuple, matrix.tolist()))


def filled(data: Mapping[str, Any]) -> dict[str, Any]:
    """Without the entries that say nothing, since TOML has no null."""
    return {key: value for key, value in data.items() if value is not None and value != ""}
