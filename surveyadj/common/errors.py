"""The errors that a user can cause, each carrying its place as fields."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import IntEnum

MOST_PROBLEMS_SHOWN = 20


class Gravity(IntEnum):
    """The order in which warnings are told."""

    GRAVE = 0
    """Stated numbers may be wrong, or not mean what they seem to."""
    USUAL = 1
    LEFT_OUT = 2
    NOTE = 3
    """Tells what was done, and asks for nothing."""


@dataclass(frozen=True, slots=True)
class Problem:
    """What is wrong and how to cure it. `table`, `row` (from 0) and `column` locate the cell.

    Warnings that differ only in their `subject`, such as a point's name, are told as one.
    """

    message: str
    place: str = ""
    table: str = ""
    row: int | None = None
    column: str = ""
    gravity: Gravity = field(default=Gravity.USUAL, compare=False)
    subject: str = field(default="", compare=False)

    def ranked(self, gravity: Gravity) -> "Problem":
        return replace(self, gravity=gravity)

    def about(self, subject: str) -> "Problem":
        return replace(self, subject=subject)

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class SurveyAdjError(Exception):
    """Base of every error that surveyadj raises on purpose."""

    def __init__(self, problems: str | Problem | Iterable[Problem]) -> None:
        if isinstance(problems, str):
            problems = Problem(problems)
        self.problems = (problems,) if isinstance(problems, Problem) else tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        # One line of a file can hold several observations, each with the same fault.
        distinct = list(dict.fromkeys(map(str, self.problems)))
        lines = distinct[:MOST_PROBLEMS_SHOWN]
        if len(distinct) > len(lines):
            lines.append(f"... and {len(distinct) - len(lines)} more problems")
        return "\n".join(lines)


class InputError(SurveyAdjError):
    """The input is malformed or contradicts itself. Exit status 2."""


class UnsolvableError(SurveyAdjError):
    """The input is well formed but does not determine a result. Exit status 1."""
