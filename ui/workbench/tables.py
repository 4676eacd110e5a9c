"""The tables of an item: data under the user's own headings, or inputs that may refer to other results."""

import csv
from collections.abc import Mapping, Sequence
from functools import partial

from PyQt6.QtWidgets import QLineEdit, QMenu, QWidget

from surveyadj.common.errors import Problem
from surveyadj.formats.draft.schema import Column
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.ui.widgets.basics import button, column, errors_shown, label, present, row, tell, tooltip
from surveyadj.ui.widgets.file_dialogs import ask_open_paths
from surveyadj.ui.widgets.table_files import TABLE_FILES, read_asking
from surveyadj.ui.widgets.tables.sheet_view import SheetView
from surveyadj.ui.workbench.fields_form import mark_wrong, show_text
from surveyadj.ui.workbench.open_item import OpenItem, adjustment_of
from surveyadj.ui.worker import wait_for
from surveyadj.uncertainty.workbench.bench import Bench
from surveyadj.uncertainty.workbench.editing import offered_links, with_link, with_pasted, with_typed
from surveyadj.uncertainty.workbench.items.store import Item
from surveyadj.uncertainty.workbench.links import Link
from surveyadj.uncertainty.workbench.tables.importing import with_table

TITLES = {
    "inputs": "Inputs",
    "correlations": "Correlations",
    "results": "The measured result, and below it the accepted one",
}


class ItemTable(QWidget):
    def __init__(self, current: OpenItem, key: str) -> None:
        super().__init__()
        self.current, self.key, self.view = current, key, SheetView()
        self._name = ""
        self.view.edited.connect(self._set_cells)
        self.view.rows_kept.connect(lambda rows: self._store(self.current.item.sheet(key).take(rows)))
        self.setLayout(column(row(*self._head()), self.view, spacing=4))

    def _head(self) -> list[QWidget | None]:
        return [label(TITLES[self.key]), None]

    def _columns(self) -> Sequence[Column]:
        return self.current.tool.sheets[self.key]

    def point_at_first_gap(self) -> None:
        """So that typing can go on with the first value that is missing."""
        model = self.view.sheet_model
        values = [model.sheet.cell(row, "value") for row in model.order.tolist()]
        if "" in values:
            self.view.setCurrentIndex(model.index(values.index(""), 1))

    def _set_cells(self, cells: Mapping[tuple[int, str], str]) -> None:
        self._store(self.current.item.sheet(self.key).with_cells(cells))

    def _store(self, sheet: Sheet) -> None:
        self.current.edit(f"the {self.key}", self.current.item.with_sheet(self.key, sheet))

    def show_item(self) -> None:
        self.view.set_columns(self._columns())
        self.view.set_sheet(self.current.item.sheet(self.key))
        if self._name != self.current.item.name:
            self._name = self.current.item.name
            self.view.reset_view()

    def show_problems(self, problems: Sequence[Problem]) -> None:
        own = {(p.row, p.column): p.message for p in problems if p.table == self.key and p.row is not None}
        self.view.sheet_model.set_problems(own)


class InputsTable(ItemTable):
    def _head(self) -> list[QWidget | None]:
        purpose = "Take the selected row's value from this project's adjustment, readings, fits or formulas."
        self.link_button = button("Use a result…", self._offer_links, purpose)
        return [*super()._head(), self.link_button]

    def _offer_links(self) -> None:
        items, item, adjustment = self.current.items, self.current.item, adjustment_of(self.current.opened)
        with errors_shown(self):
            offered = wait_for(self, "Calculating…", lambda seen: offered_links(Bench(items, adjustment, seen), item))
            self.menu = QMenu(self)
            for title, links in offered.items():
                submenu = present(self.menu.addMenu(title.replace("&", "&&")))
                for link in links:
                    submenu.addAction(str(link).replace("&", "&&"), lambda link=link: self._use(link))
            if not offered:
                present(self.menu.addAction("This project has no other results yet")).setEnabled(False)
            self.menu.popup(self.link_button.mapToGlobal(self.link_button.rect().bottomLeft()))

    def _use(self, link: Link) -> None:
        sheet, row = with_link(self.current.item.sheet(self.key), link, next(iter(self.view.sheet_rows()), None))
        self._store(sheet)
        self.view.go_to(row, "value" if sheet.cell(row, "name") else "name")
        self.point_at_first_gap()


class DataTable(ItemTable):
    def __init__(self, current: OpenItem, key: str) -> None:
        super().__init__(current, key)
        self.view.paste_hook = self._paste

    def _head(self) -> list[QWidget | None]:
        self.headings = QLineEdit()
        self.headings.setAccessibleName("Columns")
        self.headings.setToolTip(tooltip("Their names, parted by commas, with any unit in brackets: T [°C], R [ppm]"))
        self.headings.editingFinished.connect(self._store_headings)
        self.load_button = button(
            "Load table…", self.ask_load, "Replace the table with a file's. You can also paste one."
        )
        return [label("Columns"), self.headings, self.load_button]

    def _columns(self) -> Sequence[Column]:
        return [Column(str(n), heading, "value", "") for n, heading in enumerate(self.current.item.headings)]

    def _store_headings(self) -> None:
        if self.headings.isModified():
            self.headings.setModified(False)
            text = self.headings.text()
            typed = next(
                csv.reader([text], delimiter=";" if ";" in text and '"' not in text else ",", skipinitialspace=True), []
            )
            self.current.edit("the columns", self.current.item.with_headings(typed))
            self.show_item()

    def show_item(self) -> None:
        super().show_item()
        quoted = ('"{}"'.format(h.replace('"', '""')) if set(h) & set(',;"') else h for h in self.current.item.headings)
        show_text(self.headings, ", ".join(quoted))

    def show_problems(self, problems: Sequence[Problem]) -> None:
        super().show_problems(problems)
        mark_wrong(self.headings, any(problem.column == "columns" for problem in problems))

    def _paste(self, text: str) -> bool:
        """Takes over if the range brings headings, or needs more columns."""
        rows, columns, model = self.view.selected_rows(), self.view.selected_columns(), self.view.sheet_model
        top, left = model.sheet_row(rows[0] if rows else len(model.order)), columns[0] if columns else 0
        if pasted := with_pasted(self.current.item, text, top, left):
            self._take(*pasted)
        return pasted is not None

    def _set_cells(self, cells: Mapping[tuple[int, str], str]) -> None:
        self._store(with_typed(self.current.item.sheet(self.key), cells))

    def _take(self, item: Item, notes: list[str]) -> None:
        self.view.reset_view()
        self.current.edit("the data", item)
        if notes:
            tell(self, "\n".join(notes))

    def ask_load(self) -> None:
        for path in ask_open_paths(self, "Load a table", TABLE_FILES)[:1]:
            with errors_shown(self):
                self._take(*read_asking(self, path, partial(with_table, self.current.item)))
