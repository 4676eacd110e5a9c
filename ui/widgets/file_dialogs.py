"""Asking for files, starting in the folder that was last used."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from PyQt6.QtWidgets import QFileDialog, QWidget

from surveyadj.ui.preferences import preferences
from surveyadj.ui.widgets.basics import ask


def _folder() -> Path:
    return Path(str(preferences().value("folder", str(Path.cwd()))))


def ask_open_paths(parent: QWidget, title: str, formats: Mapping[str, Sequence[str]]) -> list[Path]:
    """`formats` gives the endings of each sort of file."""
    sorts = {"All readable files": [ending for endings in formats.values() for ending in endings], **formats}
    filters = [f"{name} ({' '.join(f'*{e} *{e.upper()}' for e in endings)})" for name, endings in sorts.items()]
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(_folder()), ";;".join([*filters, "All files (*)"]))
    if names:
        preferences().setValue("folder", str(Path(names[0]).parent))
    return [Path(name) for name in names]


def ask_save_path(parent: QWidget, title: str, stem: str, formats: Mapping[str, str]) -> Path | None:
    """`formats` gives the ending of each sort of file. A name without one of them gets the chosen sort's."""
    endings = {f"{name} (*{ending})": ending for name, ending in formats.items()}
    first = next(iter(formats.values()))
    name, chosen = QFileDialog.getSaveFileName(parent, title, str(_folder() / f"{stem}{first}"), ";;".join(endings))
    if not name:
        return None
    path = Path(name)
    if path.suffix.lower() not in formats.values():
        path = path.with_name(path.name + endings.get(chosen, first))
        if path.exists() and ask(parent, f"{path.name} exists. Replace it?", "Replace", "Cancel") != "Replace":
            return None
    preferences().setValue("folder", str(path.parent))
    return path
