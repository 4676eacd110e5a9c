"""Adding files to the open project, as one step that can be undone."""

from typing import TYPE_CHECKING

from surveyadj.formats.file_formats import FORMATS
from surveyadj.ui.importing.dialog import ImportDialog
from surveyadj.ui.widgets.file_dialogs import ask_open_paths

if TYPE_CHECKING:
    from surveyadj.ui.main_window import MainWindow


def ask_import(window: "MainWindow") -> None:
    window.files.finish_typing()
    if own := getattr(window.page, "ask_import", None):  # a page with tables of its own
        own()
        return
    paths = ask_open_paths(window, "Import", {known.title: known.suffixes for known in FORMATS})
    if not paths:
        return
    dialog = ImportDialog(window, paths, window.opened.draft)
    if (draft := dialog.ask()) is None:
        return
    if not dialog.starts_afresh:
        window.opened.edit(f"import of {paths[0].name}", draft)
        if not window.opened.is_live:
            window.opened.adjust()
    elif window.files.may_discard():
        window.opened.open(draft, name=paths[0].stem, unsaved=True)
