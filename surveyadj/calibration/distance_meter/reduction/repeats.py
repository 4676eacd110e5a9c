"""The readings that belong to one directed line."""

from collections.abc import Iterator

import numpy as np

from surveyadj.calibration.distance_meter.job.tables import Rows
from surveyadj.common.arrays import Floats, split_by
from surveyadj.common.errors import Problem

REPEAT_LIMIT, REPEAT_LIMIT_RATIO = 0.005, 5e-6


class Repeats:
    """Which readings belong to which line. Lines without pillar names are told apart by their known length."""

    def __init__(self, rows: Rows) -> None:
        known = [f"{length:.4f} m" for length in rows["certified"]]
        keys = [(a, b, "" if a else k) for a, b, k in zip(rows.texts("from"), rows.texts("to"), known, strict=True)]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self.line = np.array([numbers[key] for key in keys])
        self.members = split_by(self.line, len(numbers))
        self.first = np.array([members[0] for members in self.members])
        self.start, self.end = [key[0] for key in numbers], [key[1] for key in numbers]
        self.labels = [length or f"{start}–{end}" for start, end, length in numbers]

    def mean(self, values: Floats) -> Floats:
        given = ~np.isnan(values)
        counts = np.bincount(self.line, given)
        return np.bincount(self.line, np.where(given, values, 0)) / np.where(counts, counts, np.nan)

    def carried(self, values: Floats) -> Floats:
        """A blank takes the value above it in the same line, or else the line's first: a field sheet's habit."""
        values = values.copy()
        for members in self.members:
            if len(given := members[~np.isnan(values[members])]):
                values[members] = values[given[(np.searchsorted(given, members, "right") - 1).clip(0)]]
        return values


def straying_repeats(rows: Rows, repeats: Repeats, reduced: Floats) -> Iterator[Problem]:
    for label, members in zip(repeats.labels, repeats.members, strict=True):
        gaps = reduced[members] - np.median(reduced[members])
        if np.abs(gaps).max() > REPEAT_LIMIT + REPEAT_LIMIT_RATIO * reduced[members].min():
            worst = int(np.abs(gaps).argmax())
            message = f"a reading of {label} lies {1e3 * gaps[worst]:+.1f} mm from the middle of its repeats."
            yield rows.problem(members[worst], "distance", f"{message} It is kept: check it.")
