"""The flags that settle an ambiguous table, for every command that reads one."""

import argparse
import dataclasses

from surveyadj.formats.file_formats import TABLE_OPTIONS
from surveyadj.formats.options import ReadOptions


def add_table_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading", "Needed only when a message asks for one.")
    for option in dataclasses.fields(ReadOptions):
        if option.name in TABLE_OPTIONS:
            group.add_argument(f"--{option.name}", **option.metadata)


def table_options(arguments: argparse.Namespace) -> dict[str, str | None]:
    """The keywords of `read_table`."""
    return {name: getattr(arguments, name) for name in TABLE_OPTIONS}
