"""The project's title and settings."""

from dataclasses import dataclass, field

from PyQt6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QScrollArea, QWidget

from surveyadj.common.errors import InputError
from surveyadj.model.settings import CHOICES, OPTIONAL
from surveyadj.model.units import Measure, parse_quantity
from surveyadj.ui.adjustment.inputs.setting_questions import axes_title, with_setting
from surveyadj.ui.adjustment.inputs.system_search import SystemEditor
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import Banner, choose, chooser, label, tooltip

TEXTS = ("title", "description")
WITH_SYSTEM = ("geoid_height", "project_height", "north")
WITHOUT_SYSTEM = ("scale_factor", "earth", "earth_radius")


@dataclass(frozen=True, slots=True)
class Entry:
    """A setting with `options` is chosen, one with a `measure` typed, and any other ticked."""

    name: str
    title: str
    help: str
    options: dict[str, str] = field(default_factory=dict)
    measure: Measure | None = None
    on_line: bool = True
    tick: str = ""


def _choice(name: str, title: str, help: str, *words: str, on_line: bool = True) -> Entry:
    return Entry(name, title, help, dict(zip(CHOICES[name], words, strict=True)), on_line=on_line)


ENTRIES = (
    _choice("geometry", "Geometry", "On a line, the points lie in the order of their table.", "Network", "Line"),
    _choice("length_unit", "Lengths", "Changing a unit converts what is typed.", "Metres", "Feet", "US survey feet"),
    _choice("angle_unit", "Angles", "Changing it converts what is typed.", "D-M-S", "Gon", "Degrees", on_line=False),
    _choice(
        "weights", "Weights", "Weighing by the whole D(ΔX) is never worse. Both propagate all of it.",
        "The whole D(ΔX)", "Readings' own σ alone",
    ),
    _choice(
        "correlations", "Correlations", "Drop them only to compare with other programs.",
        "All: the true model", "Only those of vectors and control", "None, as in other programs",
    ),
    Entry(
        "forced_centring", "Forced centring",
        "One tribrach at each point has the σ centring. Points that never held the instrument take σ target centring.",
        tick="Instrument and targets share tribrachs",
    ),
    _choice(
        "sigma_used", "Stated σ", "A posteriori σ are scaled by the σ₀ ratio, which needs many degrees of freedom.",
        "A priori: from the precisions", "A posteriori: scaled by the residuals",
    ),
    _choice(
        "datum", "Datum", "A free network tests the observations apart from the control.",
        "Hold the fixed points", "Free: release the fixed points",
    ),
    _choice(
        "axes", "Axes", "Where +x and +y point. You are asked whether to convert what is typed.",
        *map(axes_title, CHOICES["axes"]), on_line=False,
    ),
    Entry("crs", "Coordinate system", "The map grid that x and y are on.", on_line=False),
    Entry(
        "geoid_height", "Geoid height", "Above the ellipsoid. A point may have its own in the table of points.",
        measure=Measure.LENGTH, on_line=False,
    ),
    Entry(
        "project_height", "Project height",
        "On a grid, that of points without a height. On a curved earth, the one that plan coordinates refer to.",
        measure=Measure.LENGTH, on_line=False,
    ),
    _choice("north", "Azimuths from", "A gyro or the sun gives true north.", "Grid north", "True north", on_line=False),
    Entry(
        "scale_factor", "Combined scale factor", "Grid distance / ground distance, in place of a coordinate system.",
        measure=Measure.NUMBER, on_line=False,
    ),
    _choice("angle_sense", "Angles grow", "As seen from above.", "Clockwise", "Counterclockwise", on_line=False),
    _choice(
        "earth", "Earth", "Curvature matters for zenith angles from about 100 m on.",
        "Flat", "Curved, with refraction", "Tangent plane, converging plumb lines", on_line=False,
    ),
    Entry("refraction", "Refraction coefficient", "Unused on a flat earth.", measure=Measure.NUMBER, on_line=False),
    Entry("earth_radius", "Earth radius", "Used unless the earth is flat.", measure=Measure.LENGTH, on_line=False),
    Entry("confidence", "Confidence", "Of ellipses, intervals and the global test.", measure=Measure.NUMBER),
    Entry("significance", "Significance", "How often a sound observation fails the w test.", measure=Measure.NUMBER),
    Entry("power", "Power", "The chance of finding the smallest detectable error.", measure=Measure.NUMBER),
    Entry(
        "misclosure_limit", "Misclosure limit", "Warn of observations that miss the approximate coordinates by more.",
        measure=Measure.LENGTH, on_line=False,
    ),
    Entry(
        "planning", "Planning", "Predict the precision from the points' positions, with no measured values.",
        tick="No measured values yet",
    ),
    Entry(
        "tolerance", "Tolerance", "The most that a point's confidence ellipse or interval may reach.",
        measure=Measure.SMALL_LENGTH,
    ),
)  # fmt: skip


class SettingsForm(QScrollArea):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__()
        self.opened, page = opened, QWidget()
        self.form, self.complaint = QFormLayout(page), Banner(tone="bad")
        self.editors: dict[str, QWidget] = {}
        self._labels = {entry.name: label(entry.title) for entry in ENTRIES}
        for name in TEXTS:
            self.editors[name] = text = QLineEdit()
            text.setMaxLength(10**7)
            text.editingFinished.connect(lambda name=name: self._store_text(name))
            self.form.addRow(name.capitalize(), text)
        for entry in ENTRIES:
            self.editors[entry.name] = self._editor(entry)
            for widget in (self._labels[entry.name], self.editors[entry.name]):
                widget.setToolTip(tooltip(entry.help))
            self.form.addRow(self._labels[entry.name], self.editors[entry.name])
        self.form.addRow(self.complaint)
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        opened.draft_changed.connect(self._show)

    def _editor(self, entry: Entry) -> QWidget:
        if entry.name == "crs":
            system = SystemEditor()
            system.chosen.connect(lambda code: self._store(entry, code))
            return system
        if entry.options:
            box = chooser(entry.options, lambda: self._store(entry, box.currentData()))
            return box
        if entry.measure is None:
            tick = QCheckBox(entry.tick)
            tick.clicked.connect(lambda ticked: self._store(entry, ticked))
            return tick
        line = QLineEdit()
        line.setPlaceholderText("none" if entry.name in OPTIONAL else "")
        line.editingFinished.connect(lambda: self._store(entry, line.text()) if line.isModified() else None)
        return line

    def _store_text(self, name: str) -> None:
        editor = self.editors[name]
        if isinstance(editor, QLineEdit) and editor.isModified():
            self.opened.edit(f"change of the {name}", self.opened.draft.replace(**{name: editor.text()}))

    def _store(self, entry: Entry, value: object) -> None:
        draft = self.opened.draft
        try:
            if entry.measure is not None:
                typed = str(value).strip()
                value = parse_quantity(typed, entry.measure, draft.settings.units.of(entry.measure)) if typed else None
            self.opened.edit(f"change of {entry.title.lower()}", with_setting(self, draft, entry.name, value))
            self._show()  # the user may have cancelled
        except InputError as error:
            if entry.options:
                self._show()
            problem = error.problems[0]
            cause = problem.message if problem.table == "settings" else problem
            self.complaint.say(f"{entry.title} was not changed: {cause}", "bad")
            self.form.takeRow(self.complaint)
            self.form.insertRow(len(TEXTS) + ENTRIES.index(entry) + 1, self.complaint)
            self.complaint.show()

    def _show(self) -> None:
        draft = self.opened.draft
        settings, units = draft.settings, draft.settings.units
        self.complaint.hide()
        for name in TEXTS:
            self.editors[name].setProperty("text", getattr(draft, name))
            self.editors[name].setProperty("cursorPosition", 0)
        for entry in ENTRIES:
            editor, value = self.editors[entry.name], getattr(settings, entry.name)
            unused = entry.name in (WITHOUT_SYSTEM if settings.crs else WITH_SYSTEM)
            unused &= not (entry.name == "project_height" and settings.earth == "curved")
            self.form.setRowVisible(editor, (entry.on_line or not settings.is_line) and not unused)
            if isinstance(editor, SystemEditor):
                editor.show_code(value)
            elif isinstance(editor, QComboBox):
                choose(editor, value)
            elif entry.measure is None:
                editor.setProperty("checked", value)
            else:
                editor.setProperty("text", "" if value is None else f"{value / units.factor(entry.measure):.10g}")
                symbol = units.symbol(entry.measure)
                self._labels[entry.name].setText(f"{entry.title} [{symbol}]" if symbol else entry.title)
