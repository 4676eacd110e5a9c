"""The start of a file. A table has a choice of meaning and of unit above each column."""

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtGui import QFontDatabase
from PyQt6.QtWidgets import QComboBox, QTableWidget, QTableWidgetItem

from surveyadj.formats.draft.schema import TABLES
from surveyadj.formats.preview import Source
from surveyadj.formats.tables.survey.headings import VECTORS_AND_SIGHTS
from surveyadj.formats.tables.survey.layout import UNDECIDED
from surveyadj.model.kinds import DISTANCE, KINDS
from surveyadj.model.units import SYMBOLS
from surveyadj.ui.widgets.basics import choose, chooser, present

SIGHT_TITLES = {kind: KINDS[kind].title.capitalize() for kind in VECTORS_AND_SIGHTS}
MEANINGS = {
    "": "(not used)", "station": "From", "target": "To", "backsight": "Backsight",
    **SIGHT_TITLES, DISTANCE: "Horizontal distance", "sigma": "σ",
    "minutes": "Minutes", "seconds": "Seconds", "face": "Face",
    "name": "Point name", "north": "Northing", "east": "Easting", "south": "Southing", "west": "Westing",
    "z": "Height (z)", "x": "x", "y": "y",
    "fixed": "Fixed", "datum": "Datum",
    **{column.field: column.title for column in TABLES["observations"]}, "unit": "Unit", "error_unit": "Unit of σ",
    **{f"sigma_{kind}": f"σ {title.lower()}" for kind, title in SIGHT_TITLES.items()},
}  # fmt: skip
COLUMN_WORDS = {"faces": "faces_read"}
"""As a heading, "faces" is a raw book's column Face, which turns the readings of face two."""
UNITS = {
    "": "", **{unit: SYMBOLS.get(unit, unit) for unit in ("m", "mm", "cm", "km", "ft", "usft", "dms")},
    "packed": "D.MMSS", "deg": "degrees", **{unit: unit for unit in ("gon", "rad", "arcsec", "mgon", "cc")},
}  # fmt: skip
CHOICE_ROWS = ("Holds", "Unit")
COLUMN_WIDTH = 122


class SourceTable(QTableWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.source, self.is_mapped = Source(), False
        self.meanings: list[QComboBox] = []
        self.units: list[QComboBox] = []
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        present(self.horizontalHeader()).hide()
        present(self.verticalHeader()).setMinimumSectionSize(10)
        present(self.verticalHeader()).setDefaultSectionSize(self.fontMetrics().height() + 7)

    def columns(self) -> str | None:
        """The option --columns, once the user has made a choice."""
        fields = (COLUMN_WORDS.get(meaning.currentData(), meaning.currentData()) for meaning in self.meanings)
        pairs = zip(fields, (unit.currentData() for unit in self.units), strict=True)
        words = [f"{field}[{unit}]" if field and unit and "," not in unit else field or "-" for field, unit in pairs]
        return ",".join(words) if self.is_mapped else None

    def show_source(self, source: Source) -> None:
        """The user's choices stay for as long as the file has as many columns."""
        if source == self.source:
            return
        keep = self.is_mapped and len(source.fields) == len(self.meanings) and source.sheets == self.source.sheets
        self.source, self.is_mapped = source, keep
        above = len(CHOICE_ROWS) if source.fields else 0
        if not keep:
            self.setRowCount(0)
            self.meanings, self.units = [], []
        self.setRowCount(above + len(source.rows))
        self.setColumnCount(max(len(source.fields), 1))
        self.setVerticalHeaderLabels([*CHOICE_ROWS[:above], *[""] * len(source.rows)])
        present(self.verticalHeader()).setVisible(bool(above))
        self.setShowGrid(bool(above))
        for number, cells in enumerate(source.rows, above):
            for column, text in enumerate(cells):
                item = QTableWidgetItem(text)
                if not above:
                    item.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
                self.setItem(number, column, item)
        if not above:
            self.resizeColumnToContents(0)
        present(self.horizontalHeader()).setStretchLastSection(not above)
        for column, (field, unit) in enumerate(() if keep else zip(source.fields, source.units, strict=True)):
            self.meanings.append(self._choice(0, column, MEANINGS, UNDECIDED if field.endswith("?") else field))
            self.units.append(self._choice(1, column, UNITS, unit))
            self.setColumnWidth(column, COLUMN_WIDTH)

    def _choice(self, row: int, column: int, options: dict[str, str], chosen: str) -> QComboBox:
        widget = chooser(
            options | {chosen: options.get(chosen, "Choose…" if chosen == UNDECIDED else chosen)}, self._chosen
        )
        present(widget.view()).setMinimumWidth(2 * COLUMN_WIDTH)
        widget.setMaxVisibleItems(25)
        widget.setAccessibleName(f"{CHOICE_ROWS[row]}, column {column + 1}")
        choose(widget, chosen)
        self.setCellWidget(row, column, widget)
        self.setRowHeight(row, widget.sizeHint().height() + 2)
        return widget

    def _chosen(self) -> None:
        self.is_mapped = True
        self.changed.emit()
