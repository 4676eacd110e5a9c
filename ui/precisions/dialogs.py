"""The dialogs that show new precisions before they enter the project, as one edit."""

from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QWidget

from surveyadj.analysis.precisions.estimate import estimate_precisions
from surveyadj.common.errors import InputError
from surveyadj.document.blocks import Paragraph
from surveyadj.formats.draft.draft import parse, to_project
from surveyadj.formats.draft.precisions import with_precisions_of
from surveyadj.model.project import Project
from surveyadj.model.specification.origins import ESTIMATED, Precisions
from surveyadj.model.specification.stating import equipped, state_precisions
from surveyadj.report.adjustment.precisions import precision_table
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.precisions.choosers import centring_chooser, chosen_line, line_chooser
from surveyadj.ui.widgets.basics import chooser, column, dialog_buttons, errors_shown, present, without_flags
from surveyadj.ui.widgets.blocks_view import BlocksView
from surveyadj.ui.worker import wait_for

INVITATION = (
    'Type the line of the data sheet, such as 2 mm + 2 ppm, 3" for a total station or 0.3 mm/km for a level, or pick '
    "a class. The σ that follow appear here."
)


class _Proposal(QDialog):
    def __init__(self, parent: QWidget, title: str, verb: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.found: Precisions | None = None
        self.form, self.page, buttons = QFormLayout(), BlocksView(), dialog_buttons(self)
        self.use = present(buttons.button(QDialogButtonBox.StandardButton.Ok))
        self.use.setText(verb)
        self.setLayout(column(self.form, self.page, buttons, margin=12))

    def propose(self, found: Precisions) -> None:
        self.found = found
        alarms = [Paragraph(without_flags(note), "warning") for note in found.alarms]
        notes = [Paragraph(without_flags(note)) for note in found.notes if note not in found.alarms]
        self.page.set_blocks([*alarms, *([precision_table(found)] if found.values else []), *notes])
        self.use.setEnabled(bool(found.values))

    def refuse(self, reason: Paragraph) -> None:
        self.found = None
        self.page.set_blocks([reason])
        self.use.setEnabled(False)

    def apply_to(self, opened: OpenProject, label: str) -> None:
        accepted = self.exec()
        self.deleteLater()
        if accepted and self.found is not None:
            opened.edit(label, with_precisions_of(opened.draft, self.found.project))


class StatingDialog(_Proposal):
    def __init__(self, parent: QWidget, project: Project) -> None:
        super().__init__(parent, "State precisions", "Use these σ")
        self._project = equipped(project)
        names = {own.name: own.name for own in self._project.instruments if own.name}
        self.instrument = chooser({"": "All"} | names, self._show)
        self.line, self.centring = line_chooser(self._show), centring_chooser(self._show, "Leave as it is")
        self.form.addRow("Instrument", self.instrument)
        self.form.addRow("Maker's line, or class", self.line)
        self.form.addRow("Centring", self.centring)
        self.form.setRowVisible(self.instrument, len(names) > 1)
        self.resize(760, 480)
        self.line.setFocus()
        self._show()

    def _show(self) -> None:
        line, centring = chosen_line(self.line) or None, self.centring.currentData() or None
        if line is None and centring is None:
            self.refuse(Paragraph(INVITATION, "note"))
            return
        try:
            instrument = self.instrument.currentData() or None
            self.propose(state_precisions(self._project, line, centring, instrument=instrument))
        except InputError as error:
            self.refuse(Paragraph(str(error), "warning"))


class EstimateDialog(_Proposal):
    def __init__(self, parent: QWidget, found: Precisions) -> None:
        super().__init__(parent, "Precisions estimated from this survey", "Use the estimates")
        self.resize(960, 600)
        self.propose(found)
        if not any(one.origin == ESTIMATED for one in found.values):
            self.use.setText("Use these σ")


def state(parent: QWidget, opened: OpenProject) -> None:
    draft = opened.draft
    with errors_shown(parent):
        project = wait_for(parent, "Reading the project", lambda progress: parse(draft)[0])
        StatingDialog(parent, project).apply_to(opened, "statement of precisions")


def estimate(parent: QWidget, opened: OpenProject) -> None:
    draft = opened.draft
    with errors_shown(parent):
        found = wait_for(
            parent, "Estimating precisions", lambda progress: estimate_precisions(to_project(draft), progress=progress)
        )
        EstimateDialog(parent, found).apply_to(opened, "estimate of precisions")
