"""Some groups of a job's options as a form. Whatever is typed is kept; what is wrong with it is said afterwards."""

from collections.abc import Iterable, Mapping

from PyQt6.QtCore import Qt, QTimer
from PyQt6.QtWidgets import QComboBox, QFormLayout, QLabel, QLineEdit, QScrollArea, QWidget

from surveyadj.calibration.distance_meter.job.job import Job, applies
from surveyadj.calibration.distance_meter.job.options import OPTIONS, Option
from surveyadj.ui import theme
from surveyadj.ui.calibration.open_job import OpenJob
from surveyadj.ui.widgets.basics import choose, chooser, label, tooltip, without_flags

PAUSE_MS = 900
FOR_APPLYING = ("formula", "wavelength", "reference_ppm", "frequency")
SENSOR_CORRECTIONS = ("thermometer_correction", "barometer_correction", "hygrometer_correction")


def _is_shown(job: Job, option: Option) -> bool:
    """What only serves the atmospheric correction stays out of the way until that is asked for."""
    applying = job.options.get("atmosphere") == "apply"
    if not applies(job, option.name):
        return False
    if option.name in job.options:
        return True
    if option.name == "co2":
        return applying and job.options.get("formula") == "ciddor"
    return applying or option.name not in (*FOR_APPLYING, *SENSOR_CORRECTIONS)


class OptionsForm(QScrollArea):
    """With `always`, the options are shown whatever the procedure."""

    def __init__(self, job: OpenJob, groups: Mapping[str, Iterable[Option]], always: bool = False) -> None:
        super().__init__()
        self.job, self._always, page = job, always, QWidget()
        self.form = QFormLayout(page)
        self.form.setVerticalSpacing(4)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.editors: dict[str, QLineEdit | QComboBox] = {}
        self._headings: dict[QLabel, list[Option]] = {}
        self._pause = QTimer(self)
        self._pause.setSingleShot(True)
        self._pause.timeout.connect(self.commit)
        for title, options in groups.items():
            heading = label(title)
            font = heading.font()
            font.setBold(True)
            heading.setFont(font)
            heading.setContentsMargins(0, 8 * bool(self._headings), 0, 0)
            self.form.addRow(heading)
            self._headings[heading] = list(options)
            for option in self._headings[heading]:
                self._add(option)
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QScrollArea.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setMinimumWidth(page.minimumSizeHint().width() + 20)
        job.changed.connect(self._show)
        job.opened.replaced.connect(self._drop_typing)
        job.evaluated.connect(self._mark)
        self._show()

    def _add(self, option: Option) -> None:
        editor: QLineEdit | QComboBox
        if option.choices:
            choices = ({} if option.default else {"": "Not said"}) | option.choices
            editor = box = chooser(choices, lambda: self._store(option, box.currentData()))
        else:
            editor = QLineEdit()
            editor.setPlaceholderText("YYYY-MM-DD" if option.holds == "date" else option.default)
            editor.editingFinished.connect(self.commit)
            editor.textEdited.connect(lambda: self._pause.start(PAUSE_MS))
        title = label(f"{option.title} [{option.unit}]" if option.unit else option.title)
        title.setToolTip(tooltip(option.help))
        editor.setToolTip(tooltip(option.help))
        editor.setAccessibleName(option.title)
        self.editors[option.name] = editor
        self.form.addRow(title, editor)

    def _store(self, option: Option, text: str) -> None:
        self.job.edit(f"change of '{option.title}'", self.job.job.with_options(**{option.name: text}))

    def commit(self) -> None:
        """Store what is being typed."""
        for name, editor in self.editors.items():
            if isinstance(editor, QLineEdit) and editor.isModified():
                editor.setModified(False)
                self._store(OPTIONS[name], editor.text())

    def _drop_typing(self) -> None:
        for editor in self.editors.values():
            editor.setProperty("modified", False)
        self._show()

    def _show(self) -> None:
        job = self.job.job
        self.setEnabled(not self.job.damaged)
        for heading, options in self._headings.items():
            shown = [self._always or _is_shown(job, option) for option in options]
            self.form.setRowVisible(heading, any(shown))
            for option, visible in zip(options, shown, strict=True):
                editor, text = self.editors[option.name], job.options.get(option.name, "")
                self.form.setRowVisible(editor, visible)
                if isinstance(editor, QComboBox):
                    choose(editor, text or option.default)
                elif editor.text().strip() != text and not editor.isModified():
                    editor.setText(text)
                    editor.setCursorPosition(0)

    def _mark(self) -> None:
        faults = {p.column: without_flags(p.message) for p in self.job.outcome.problems if p.table == "options"}
        ground = theme.tint("alarm", 0.3)
        style = f"QLineEdit {{ background: rgba({', '.join(map(str, ground.getRgb()))}); }}"
        for name, editor in self.editors.items():
            editor.setToolTip(tooltip(faults.get(name, OPTIONS[name].help)))
            if isinstance(editor, QLineEdit) and bool(editor.styleSheet()) != (name in faults):
                editor.setStyleSheet(style if name in faults else "")

    def go_to(self, name: str) -> None:
        self.ensureWidgetVisible(self.editors[name])
        self.editors[name].setFocus()
