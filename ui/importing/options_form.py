"""The options of the formats being imported, built from the fields of ReadOptions."""

import dataclasses
from collections.abc import Collection, Mapping, Sequence

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QStyle, QWidget

from surveyadj.formats.file_formats import FORMATS
from surveyadj.formats.options import ReadOptions
from surveyadj.model.instruments import INSTRUMENT_MEASURES
from surveyadj.model.units import Units
from surveyadj.ui.adjustment.inputs.system_search import ask_system
from surveyadj.ui.widgets.basics import chooser, label, present, set_options, tooltip

AUTOMATIC = {"": "From the file"}
CHOICES = {
    "format": {"": "Recognise it", **{known.key: known.title for known in FORMATS}},
    "encoding": {
        **AUTOMATIC, "utf-8": "UTF-8", "cp1252": "Western (1252)", "cp1250": "Central European (1250)",
        "cp1251": "Cyrillic (1251)", "cp1253": "Greek (1253)", "cp1254": "Turkish (1254)", "cp1255": "Hebrew (1255)",
        "cp1256": "Arabic (1256)", "cp1257": "Baltic (1257)", "cp850": "DOS Western (850)", "mac_roman": "Mac Roman",
        "gbk": "Chinese (GBK)", "big5": "Chinese (Big5)", "cp932": "Japanese (932)", "cp949": "Korean (949)",
    },
    "sheet": {"": "All that have headings"},
    "length_unit": {**AUTOMATIC, "m": "Metres", "ft": "Feet", "usft": "US survey feet"},
    "angle_unit": {**AUTOMATIC, "dms": "D-M-S", "packed": "Packed D.MMSS", "deg": "Decimal degrees", "gon": "Gon"},
    "coordinate_order": {**AUTOMATIC, "ne": "North first (PNEZD)", "en": "East first (PENZD)"},
    "coordinates": {"": "Start values", "fixed": "Fixed"},
    "sets": {"": "Mean of all rounds", "rounds": "A set for each round"},
    "dimensions": {**AUTOMATIC, "2d": "2D", "3d": "3D"},
}  # fmt: skip
TITLES = {"decimal": "Decimal mark", "crs": "Coordinate system", "station": "First station", "sets": "Rounds"}
PRECISIONS = {"sigma_c": "σ distance", "sigma_angle": "σ angle", "sigma_level": "σ levelling per √km"}


class OptionsForm(QWidget):
    changed = pyqtSignal()

    def __init__(self, instruments: Sequence[str], has_project: bool) -> None:
        super().__init__()
        self.form = QFormLayout(self)
        self.form.setContentsMargins(0, 0, 0, 0)
        self.inputs: dict[str, QComboBox | QLineEdit] = {}
        self._has_project = has_project
        self._add("into", "Into", {"": "The open project", "new": "A new project"}, "Where the import goes.")
        for option in dataclasses.fields(ReadOptions):
            name, allowed = option.name, option.metadata.get("choices", ())
            if name != "columns":
                choices = CHOICES.get(name) or (allowed and AUTOMATIC | {word: word.capitalize() for word in allowed})
                title = self.title_of(name)
                self._add(name, title, choices or {}, f"{title}: {option.metadata['help']}.")
        self._add("instrument", "Instrument", {name: name for name in instruments}, "What measured these observations.")
        self._has_instruments = len(instruments) > 1
        for name, title in PRECISIONS.items():
            unit = Units().symbol(INSTRUMENT_MEASURES[name])
            self._add(name, f"{title} [{unit}]", {}, "For observations without a σ. It can also be given later.")
        self._add_search(self.inputs["crs"])
        self.inputs["geoid_height"].setProperty("placeholderText", "such as 47.5 m")
        self.offer((), (), ())

    def _add_search(self, code: QWidget) -> None:
        def search() -> None:
            if found := ask_system(self, self.value("crs")):
                code.setProperty("text", found)
                self.changed.emit()

        if isinstance(code, QLineEdit):
            icon = present(self.style()).standardIcon(QStyle.StandardPixmap.SP_FileDialogContentsView)
            action = present(code.addAction(icon, QLineEdit.ActionPosition.TrailingPosition))
            action.setToolTip("Find a system by name or place")
            action.triggered.connect(search)
            code.setPlaceholderText("EPSG code")

    def _add(self, name: str, title: str, choices: Mapping[str, str], help: str) -> None:
        widget: QComboBox | QLineEdit
        if choices:
            widget = chooser(choices, self.changed.emit)
        else:
            widget = QLineEdit()
            widget.textEdited.connect(lambda: self.changed.emit())
        widget.setToolTip(tooltip(help))
        self.inputs[name] = widget
        self.form.addRow(label(title), widget)

    def value(self, name: str) -> str:
        widget = self.inputs[name]
        return str(widget.currentData() or "") if isinstance(widget, QComboBox) else widget.text().strip()

    def options(self, columns: str | None) -> ReadOptions:
        """A hidden option belongs to another format, and does not count."""
        shown = (f.name for f in dataclasses.fields(ReadOptions) if f.name in self.inputs and self.is_shown(f.name))
        return ReadOptions(columns=columns, **{name: self.value(name) or None for name in shown})

    def instrument(self) -> str:
        return self.value("instrument") if self._has_instruments and not self.value("into") else ""

    def precisions(self) -> dict[str, str]:
        return {name: self.value(name) for name in PRECISIONS}

    def is_shown(self, name: str) -> bool:
        return not self.inputs[name].isHidden()

    def offer(self, options: Collection[str], sheets: Sequence[str], precisions: Collection[str]) -> None:
        sheet = self.inputs["sheet"]
        if isinstance(sheet, QComboBox) and sheets and not self.value("sheet"):
            set_options(sheet, CHOICES["sheet"] | {name: name for name in sheets})
        wanted = {
            "format",
            *options,
            *precisions,
            *["instrument"] * bool(self.instrument()),
            *["into"] * self._has_project,
        }
        wanted -= set() if sheets else {"sheet"}
        for name, widget in self.inputs.items():
            self.form.setRowVisible(widget, name in wanted)

    def point_at(self, wanted: str) -> None:
        """Marks the option that would settle the file."""
        for name, widget in self.inputs.items():
            if (title := self.form.labelForField(widget)) is not None:
                font = title.font()
                font.setBold(name == wanted)
                title.setFont(font)

    def title_of(self, name: str) -> str:
        return TITLES.get(name, name.replace("_", " ").capitalize())
