"""Observations: one measured number to a row."""

import dataclasses
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from surveyadj.common.arrays import Bools, Floats, Ints, Texts, factorise, split_by
from surveyadj.common.errors import InputError
from surveyadj.model.kinds import KINDS
from surveyadj.model.record_table import Table

NO_INSTRUMENT = "none"
TURNED_TO_FACE_ONE = "face 2: 180° taken off"
"""The note of a direction that a reader has turned, though its zenith angle stays in face two."""
FACES_DIFFER = "faces differ by"
"""In the note of a mean of both faces. Where `faces` is empty, there is no other sign of one."""
FACE_ONE, FACE_TWO, BOTH_FACES = FACES = ("1", "2", "both")


@dataclass(frozen=True, slots=True)
class Observation:
    """One measured number, in metres or radians; docs/reference/observations.md explains each field.

    `sigma` is the reading's own standard deviation. Without it the instrument supplies one.
    A `final` σ holds the errors of centring, pointing and the heights already, so that they are not added.
    `faces` is "1", "2" or "both": how an angle was read, however its value is written. It never turns the value.
    """

    kind: str
    station: str
    target: str = ""
    value: float | None = None
    _: KW_ONLY
    sigma: float | None = None
    final: bool = False
    instrument: str = ""
    backsight: str = ""
    station_height: float | None = None
    target_height: float | None = None
    length: float | None = None
    direction_set: str = ""
    faces: str = ""
    setup: str = ""
    target_setup: str = ""
    prism: str = ""
    group: str = ""
    block: str = ""
    correlations: str = ""
    active: bool = True
    note: str = ""


class Observations(Table[Observation]):
    record = Observation
    title = "observations"
    numbers = ("value", "sigma", "station_height", "target_height", "length")
    kind: Texts
    station: Texts
    target: Texts
    value: Floats
    sigma: Floats
    final: Bools
    instrument: Texts
    backsight: Texts
    station_height: Floats
    target_height: Floats
    length: Floats
    direction_set: Texts
    faces: Texts
    setup: Texts
    target_setup: Texts
    prism: Texts
    group: Texts
    block: Texts
    correlations: Texts
    active: Bools
    note: Texts

    @cached_property
    def _coded(self) -> dict[str, tuple[Ints, list[str]]]:
        return {}

    def coded(self, column: str) -> tuple[Ints, list[str]]:
        """A text column as a code for each row and the distinct texts."""
        if column not in self._coded:
            self._coded[column] = factorise(getattr(self, column))
        return self._coded[column]

    def among(self, column: str, *texts: str) -> Bools:
        codes, distinct = self.coded(column)
        wanted = set(texts)
        return np.array([text in wanted for text in distinct], bool)[codes]

    def of_kind(self, *kinds: str) -> Bools:
        return self.among("kind", *kinds)

    def noting(self, text: str) -> Bools:
        return self.among("note", *(note for note in self.coded("note")[1] if text in note))

    @property
    def noted_as_means(self) -> Bools:
        return self.noting(FACES_DIFFER)

    def lookup(self, column: str, index: dict[str, int]) -> Ints:
        """The number that `index` gives each row's text, or −1."""
        codes, distinct = self.coded(column)
        return np.array([index.get(text, -1) for text in distinct], np.intp)[codes]

    def label(self, row: int) -> str:
        """The points of an observation, as in 'A–B'; an angle runs backsight–station–target."""
        return "–".join(filter(None, (self.backsight[row], self.station[row], self.target[row])))

    def describe(self, row: int) -> str:
        kind = KINDS.get(self.kind[row])
        return f"{kind.title if kind else 'observation'} {self.label(row)}".strip()

    @cached_property
    def blocks(self) -> list[tuple[Ints, Floats]]:
        """The rows and the correlation matrix of each block of correlated observations."""
        codes, names = self.coded("block")
        members = zip(names, split_by(codes, len(names)), strict=True)
        return [(rows, self._correlation(name, rows)) for name, rows in members if name]

    def _correlation(self, name: str, rows: Ints) -> Floats:
        matrix = np.eye(len(rows))
        for position, row in enumerate(rows if any(self.correlations[rows]) else ()):
            text = self.correlations[row]
            try:
                numbers = [float(word.replace(",", ".")) for word in text.split()]
            except ValueError:
                numbers = [np.nan]
            if len(numbers) != position or not all(abs(number) < 1 for number in numbers):
                message = (
                    f"the correlations '{text[:60]}' do not fit: this is row {position + 1} of block '{name}'. "
                    f"Give {position} between −1 and 1, one for each earlier row of the block."
                )
                raise InputError(self.problem(row, "correlations", message))
            matrix[position, :position] = matrix[:position, position] = numbers
        try:
            np.linalg.cholesky(matrix)
        except np.linalg.LinAlgError:
            message = (
                f"the correlations of block '{name}' contradict each other (their matrix is not "
                "positive definite). Check their order and signs, and give more digits."
            )
            raise InputError(self.problem(rows[-1], "correlations", message)) from None
        return matrix


def block_cells(covariance: Floats) -> tuple[Floats, list[str]]:
    """A covariance matrix as the `sigma` and `correlations` of its rows."""
    sigma = np.sqrt(np.diag(covariance))
    correlation = covariance / np.outer(sigma, sigma)
    return sigma, [" ".join(map(repr, row[:i])) for i, row in enumerate(correlation.tolist())]


def correlated(observations: Sequence[Observation], covariance: ArrayLike, block: str) -> list[Observation]:
    """The observations as one block, named `block`, whose own errors have this covariance matrix."""
    matrix = np.asarray(covariance, float)
    size = len(observations)
    if matrix.shape != (size, size) or not (np.diag(matrix) > 0).all() or not _is_symmetric(matrix):
        raise InputError(f"Block '{block}' needs a symmetric {size} × {size} matrix with a positive diagonal.")
    return [
        dataclasses.replace(observation, sigma=float(sigma), block=block, correlations=text)
        for observation, sigma, text in zip(observations, *block_cells(matrix), strict=True)
    ]


def _is_symmetric(matrix: Floats) -> bool:
    return bool(np.abs(matrix - matrix.T).max() <= 1e-9 * np.abs(matrix).max())
