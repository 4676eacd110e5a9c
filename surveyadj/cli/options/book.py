"""The flags for the field book: mending it, and the limits that its readings are held against."""

import argparse
import re

from surveyadj.cli.options.types import quantity
from surveyadj.common.errors import InputError, Problem
from surveyadj.model.project import Project
from surveyadj.model.units import Measure


def add_book_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("field book")
    group.add_argument(
        "--mend", nargs=2, action="append", default=[], metavar=("WHERE", "WHAT"),
        help="change readings, and keep what was recorded: from=110,to=111 target_height=1.5, or line=47 use=no",
    )  # fmt: skip
    group.add_argument("--field-book", action="store_true", help="list the readings, with their rounds and residuals")
    for flag, measure, example, purpose in (
        ("--angle-limit", Measure.SMALL_ANGLE, "5arcsec", "the most that an angle may be off the mean of its rounds"),
        ("--distance-limit", Measure.SMALL_LENGTH, "3mm", "the same for a distance, and between its faces"),
        ("--face-limit", Measure.SMALL_ANGLE, "20arcsec", "the most that the two faces of an angle may differ"),
        ("--staff-limit", Measure.SMALL_LENGTH, "0.5mm", "the most that a level's set-up may differ when read twice"),
    ):
        group.add_argument(flag, type=quantity(measure), metavar=example, help=purpose)


def with_mends(project: Project, mends: list[list[str]]) -> Project:
    for where, what in mends:
        from surveyadj.formats.draft.mending import mend

        try:
            project = mend(project, {} if where == "all" else _pairs(where), **_pairs(what))
        except InputError as error:
            raise InputError(Problem(error.problems[0].message, f"--mend {where} {what}")) from None
    return project


def _pairs(text: str) -> dict[str, str]:
    """A comma parts two only before the next name, so that 1,5 stays a number."""
    parts = [part.partition("=") for part in re.split(r",\s*(?=[A-Za-z_-]+=)", text)]
    if not all(equals for _, equals, _ in parts):
        raise InputError(f"'{text}' is not NAME=VALUE. Give both, as in --mend from=110,to=111 target_height=1.5.")
    return {name.strip().lower().replace("-", "_"): value.strip() for name, _, value in parts}
