"""Every command of the menus and the toolbar, declared once."""

from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Protocol

from PyQt6.QtGui import QKeySequence

from surveyadj.ui.adjustment.page import AdjustmentPage
from surveyadj.ui.files.project_files import ProjectFiles
from surveyadj.ui.open_project import OpenProject

Key = QKeySequence.StandardKey
SEPARATOR = "-"


class Window(Protocol):
    """What the commands ask of the main window."""

    opened: OpenProject
    files: ProjectFiles

    @property
    def adjustment(self) -> AdjustmentPage: ...
    def close(self) -> bool: ...
    def tell_focused(self, method: str) -> None: ...
    def add_digits(self, step: int) -> None: ...


@dataclass(frozen=True, slots=True)
class Command:
    """One with `fills` is a submenu, which that method of the window fills as it opens."""

    menu: str
    title: str
    run: Callable[[Window], object] | None = None
    shortcut: QKeySequence.StandardKey | str = ""
    toolbar: str = ""
    fills: str = ""


def later(function: str) -> Callable[[Window], object]:
    """A function of the window, as "module:name", whose module is imported only when the command is used."""
    return lambda window: resolve_name(function)(window)


COMMANDS = (
    Command("&File", "&New network", lambda window: window.files.new("network"), Key.New, "New network"),
    Command("&File", "New &line", lambda window: window.files.new("line"), "Ctrl+Shift+N", "New line"),
    Command("&File", "&Open…", lambda window: window.files.ask_open(), Key.Open, "Open"),
    Command("&File", "Open &recent", fills="fill_recent"),
    Command("&File", "Previous &versions", fills="fill_previous"),
    Command("&File", "E&xamples", fills="fill_examples"),
    Command("&File", SEPARATOR),
    Command("&File", "&Save", lambda window: window.files.save(), Key.Save, "Save"),
    Command("&File", "Save &as…", lambda window: window.files.save_as(), "Ctrl+Shift+S"),
    Command("&File", SEPARATOR),
    Command("&File", "&Import…", later("surveyadj.ui.actions.importing:ask_import"), "Ctrl+I", "Import"),
    Command("&File", "Re&port…", later("surveyadj.ui.actions.exporting:export_report"), "Ctrl+P", "Report"),
    Command("&File", "Save for GNU &Gama…", later("surveyadj.ui.actions.control_and_gama:save_for_gama")),
    Command("&File", "&Export…", later("surveyadj.ui.actions.exporting:export_results"), "Ctrl+E"),
    Command("&File", SEPARATOR),
    Command("&File", "&Quit", lambda window: window.close(), "Ctrl+Q"),
    Command("&Edit", "&Undo", lambda window: window.opened.history.undo(), Key.Undo, "Undo"),
    Command("&Edit", "&Redo", lambda window: window.opened.history.redo(), Key.Redo, "Redo"),
    Command("&Edit", SEPARATOR),
    Command("&Edit", "&Copy\tCtrl+C", lambda window: window.tell_focused("copy")),
    Command("&Edit", "&Paste\tCtrl+V", lambda window: window.tell_focused("paste")),
    Command("&Edit", "&Set selected cells…", lambda window: window.tell_focused("ask_fill")),
    Command("&Edit", "&Delete rows", lambda window: window.tell_focused("delete_rows")),
    Command("&Adjust", "&Adjust now", lambda window: window.opened.adjust(), "F5", "Adjust"),
    Command("&Adjust", "Ca&ncel", lambda window: window.opened.worker.cancel()),
    Command("&Adjust", SEPARATOR),
    Command("&Adjust", "Take &control from a project…", later("surveyadj.ui.actions.control_and_gama:take_control")),
    Command(
        "&Adjust", "Use a &registered instrument…", later("surveyadj.ui.actions.registered_instrument:use_registered")
    ),
    Command("&View", "&More digits", lambda window: window.add_digits(1), "Ctrl+."),
    Command("&View", "&Fewer digits", lambda window: window.add_digits(-1), "Ctrl+,"),
    Command("&View", SEPARATOR),
    Command("&View", "&Theme", fills="fill_themes"),
    Command("&View", "&Panels", fills="fill_panels"),
    Command("&View", "&Reset the layout", lambda window: window.adjustment.reset_layout()),
    Command("&Help", "&Help for this view", later("surveyadj.ui.actions.help:show_topic"), "F1"),
    Command("&Help", "&Manual", later("surveyadj.ui.actions.help:show_contents")),
    Command("&Help", "Copy the &sample files…", later("surveyadj.ui.actions.help:copy_samples")),
    Command("&Help", SEPARATOR),
    Command("&Help", "&About", later("surveyadj.ui.actions.help:show_about")),
)
