"""The register: instruments with their history and due dates, and stored baselines."""

import datetime

import numpy as np
from PyQt6.QtCore import QEvent
from PyQt6.QtWidgets import QInputDialog, QSplitter, QWidget

from surveyadj.calibration.distance_meter.job.baseline import Baseline
from surveyadj.calibration.register.records import LONGEST_INTERVAL, RegisteredInstrument
from surveyadj.calibration.register.register import Register
from surveyadj.document.blocks import Block, Document, Heading, Paragraph
from surveyadj.report.calibration import register as shown
from surveyadj.ui.calibration.open_job import OpenJob
from surveyadj.ui.calibration.register_dialogs import StatedDialog, replacing
from surveyadj.ui.widgets.basics import WhenVisible, ask, button, column, errors_shown, label, row, tell
from surveyadj.ui.widgets.blocks_view import BlocksView
from surveyadj.ui.widgets.file_dialogs import ask_open_paths, ask_save_path
from surveyadj.ui.widgets.tables.table_view import TableView

EMPTY = (
    "The register is empty. Add a calibration to it under Certificate, enter one from someone else's certificate, "
    "or import an exported register."
)
USAGE = "To apply a calibration to a survey, choose Adjust > Use a registered instrument."


class RegisterStep(QSplitter):
    def __init__(self, job: OpenJob) -> None:
        super().__init__()
        self.instruments, self.baselines, self.detail = TableView(), TableView(), BlocksView()
        self.chosen: RegisteredInstrument | Baseline | None = None
        self._entries: dict[TableView, list[RegisteredInstrument] | list[Baseline]] = {}
        self._wanted, self._warnings = "", list[str]()
        self.enter = button("Enter a calibration…", self._enter, "From someone else's certificate.")
        self.interval = button("Interval…", self._ask_interval, "How long this instrument's calibrations hold.")
        self.remove = button("Remove…", self._remove)
        self.export = button("Export…", self._export, "The whole register as one file, to keep or to pass on.")
        self.take_in = button("Import…", self._import, "Add an exported register, or a kept version of an entry.")
        left, right = QWidget(), QWidget()
        lists = column(row(self.enter, self.take_in, self.export, None), self.instruments, self.baselines, margin=6)
        lists.addWidget(label(USAGE, wrap=True, faint=True))
        lists.setStretch(1, 2)
        lists.setStretch(2, 1)
        left.setLayout(lists)
        right.setLayout(column(row(self.interval, self.remove, None, margin=6), self.detail, spacing=0))
        for part in (left, right):
            self.addWidget(part)
        self.setChildrenCollapsible(False)
        self.setSizes([580, 780])
        for view in (self.instruments, self.baselines):
            view.picked.connect(lambda view=view: self._pick(view))
        self._refresh = WhenVisible(self, self._read)
        job.register_changed.connect(self.reload)

    def reload(self, wanted: str = "") -> None:
        self._wanted = wanted or self._wanted
        self._refresh.request()

    def event(self, event: QEvent | None) -> bool:
        """Other windows and commands change the register too."""
        if event and event.type() in (QEvent.Type.Hide, QEvent.Type.WindowActivate) and hasattr(self, "_refresh"):
            self._refresh.request()
        return super().event(event)

    def _read(self) -> None:
        register = Register()
        entries, baselines, self._warnings = register.instruments(), register.baselines(), register.warnings()
        self._entries = {self.instruments: entries, self.baselines: baselines}
        self.instruments.set_table(shown.instrument_table(entries, datetime.date.today()))
        self.baselines.set_table(shown.baseline_table(baselines))
        self.export.setEnabled(bool(entries or baselines))
        everything: list[RegisteredInstrument | Baseline] = [*entries, *baselines]
        wanted = [entry for entry in everything if entry.name.casefold() == self._wanted.casefold()]
        self._choose(next(iter(wanted or everything), None))

    def _pick(self, view: TableView) -> None:
        if len(rows := view.table_rows()):
            self._choose(self._entries[view][rows[0]])

    def _choose(self, chosen: RegisteredInstrument | Baseline | None) -> None:
        self.chosen, self._wanted = chosen, chosen.name if chosen else ""
        for view, entries in self._entries.items():
            view.show_rows(np.flatnonzero([entries[row] is chosen for row in view.table_model.order]))
        self.remove.setEnabled(chosen is not None)
        self.interval.setEnabled(isinstance(chosen, RegisteredInstrument))
        blocks: list[Block] = [Paragraph(text, "bad") for text in self._warnings]
        blocks += [Heading(chosen.name), *self.document().blocks] if chosen else [Paragraph(EMPTY, "note")]
        self.detail.set_blocks(blocks)

    def document(self) -> Document:
        if isinstance(self.chosen, RegisteredInstrument):
            return Document(self.chosen.name, shown.history_blocks(self.chosen, datetime.date.today()))
        if self.chosen is not None:
            return Document(self.chosen.name, shown.baseline_blocks(self.chosen))
        return Document("Instrument register", [Paragraph("The register is empty.")])

    def _enter(self) -> None:
        dialog = StatedDialog(self, self.chosen.name if isinstance(self.chosen, RegisteredInstrument) else "")
        if dialog.exec():
            self.reload(dialog.editors["name"].text().strip())
        dialog.deleteLater()

    def _ask_interval(self) -> None:
        if isinstance(entry := self.chosen, RegisteredInstrument):
            question = "Months from a calibration to the next:"
            months, accepted = QInputDialog.getInt(
                self, "Interval", question, entry.interval_months, 1, LONGEST_INTERVAL
            )
            with errors_shown(self):
                if accepted:
                    Register().set_interval(entry.name, months)
            self.reload()

    def _remove(self) -> None:
        shown_entry = self.chosen
        self._read()
        if (entry := self.chosen) is None or entry != shown_entry:
            tell(self, "This entry was changed by another window or a command. Look at it again before you remove it.")
            return
        dates, date = {}, None
        if isinstance(entry, RegisteredInstrument) and len(entry.calibrations) > 1:
            dates = {f"The calibration of {record.date}": record.date for record in reversed(entry.calibrations)}
            offered = [*dates, "The instrument, with all its calibrations"]
            part, accepted = QInputDialog.getItem(self, "Remove", "What is to be removed?", offered, editable=False)
            if not accepted:
                return
            date = dates.get(part)
        subject = f"the calibration of {date} from '{entry.name}'" if date else f"'{entry.name}' from the register"
        if ask(self, f"Remove {subject}? Projects that used it keep their own copy.", "Remove", "Cancel") == "Remove":
            with errors_shown(self):
                if isinstance(entry, Baseline):
                    Register().remove_baseline(entry.name)
                else:
                    Register().remove(entry.name, date)
            self.reload()

    def _export(self) -> None:
        if path := ask_save_path(self, "Export the register", "register", {"Register": ".toml"}):
            with errors_shown(self):
                Register().export(path)

    def _import(self) -> None:
        for path in ask_open_paths(self, "Import a register", {"Register": (".toml", ".removed")}):
            replacing(self, lambda replace, path=path: Register().merge(path, replace=replace))  # type: ignore[misc]
        self.reload()
