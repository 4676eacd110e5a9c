"""Reading a table for a page, and asking whatever its file leaves open."""

import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from PyQt6.QtWidgets import QInputDialog, QWidget

from surveyadj.common.progress import Cancelled
from surveyadj.formats.options import SEPARATORS, Ambiguous
from surveyadj.formats.text.reading import TextTable, read_table
from surveyadj.ui.widgets.basics import tooltip, without_flags
from surveyadj.ui.worker import wait_for

Made = TypeVar("Made")

TABLE_FILES = {"Table": (".csv", ".tsv", ".txt", ".dat", ".xlsx")}
ANSWERS = {
    "encoding": ("cp1252", "cp1250", "cp1251", "utf-8"),
    "separator": tuple(SEPARATORS),
    "decimal": ("point", "comma"),
    "sheet": ("",),
}


def read_asking(parent: QWidget, path: Path, use: Callable[[TextTable], Made]) -> Made:
    """`use` may find doubts of its own. Raises Cancelled if the user leaves one open."""
    said: dict[str, str] = {}
    while True:
        try:
            return wait_for(parent, f"Reading {path.name}", lambda _: use(read_table(path, **said)))
        except Ambiguous as doubt:
            if doubt.option not in ANSWERS:
                raise
            question = tooltip(f"{textwrap.fill(without_flags(str(doubt)), 90)}\n\n{doubt.option.capitalize()}:")
            answer, accepted = QInputDialog.getItem(parent, "Import", question, ANSWERS[doubt.option])
            if not accepted:
                raise Cancelled from None
            said[doubt.option] = answer.strip()
