"""Flags that change the axes, the map grid or the units of files which state their own."""

import argparse
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from surveyadj.cli.options.types import flag_of
from surveyadj.common.errors import InputError
from surveyadj.formats.draft.converting import convert_axes, reinterprets
from surveyadj.formats.draft.draft import to_draft
from surveyadj.formats.loading import format_of, load
from surveyadj.model.project import Project
from surveyadj.model.settings import CHOICES


def add_axes_options(group: Any) -> None:
    group.add_argument(
        "--convert-axes", choices=CHOICES["axes"],
        help="give the results in these axes; unlike with --axes, every point keeps its place on the ground",
    )  # fmt: skip


def in_wanted_axes(project: Project, arguments: argparse.Namespace) -> Project:
    return convert_axes(project, arguments.convert_axes) if arguments.convert_axes else project


def unused_units(arguments: argparse.Namespace) -> Iterator[str]:
    for name in ("length_unit", "angle_unit"):
        formats = (format_of(path, arguments.format) for path in arguments.files)
        if getattr(arguments, name) and all(known.has_own_units for known in formats):
            yield f"{flag_of(name)} changes nothing: a project or Gama file has its own units, and is read in those."


def changed_meanings(arguments: argparse.Namespace) -> Iterator[str]:
    """A warning for each file whose coordinates --axes or --crs take for something else than it says they are."""
    for path in arguments.files if arguments.axes or arguments.crs else ():
        with suppress(InputError):  # a file that cannot be read alone states too little to be contradicted
            if not format_of(path, arguments.format).states_settings:
                continue
            own = to_draft(load(path, format=arguments.format, encoding=arguments.encoding))
            if arguments.axes and reinterprets(own, "axes", arguments.axes):
                yield (
                    f"{path} has the axes {own.settings.axes}. With --axes {arguments.axes} its numbers stay and "
                    "change their meaning, so its points move on the ground. To keep them in their places, use "
                    f"--convert-axes {arguments.axes} instead."
                )
            if arguments.crs and reinterprets(own, "crs", arguments.crs):
                yield (
                    f"{path} is on the grid {own.settings.crs}. With --crs {arguments.crs} its coordinates are not "
                    "converted, so its points move on the ground. The window's settings can convert them."
                )
