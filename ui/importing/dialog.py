"""The Import dialog: the file as it is, the options, and what would be added."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PyQt6.QtCore import QSize, Qt, QTimer
from PyQt6.QtWidgets import QDialog, QDialogButtonBox, QSplitter, QTabWidget, QWidget

from surveyadj.common.arrays import factorise
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import counted, listed
from surveyadj.common.progress import Progress
from surveyadj.document.blocks import Column, Paragraph, Table
from surveyadj.formats.draft.draft import Draft, write_sheet
from surveyadj.formats.draft.schema import TABLES
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.preview import Preview, preview_import
from surveyadj.model.kinds import KINDS
from surveyadj.model.observations import Observations
from surveyadj.model.points import Points
from surveyadj.ui.adjustment.inputs.columns import offered_columns
from surveyadj.ui.importing.options_form import OptionsForm
from surveyadj.ui.importing.source_table import SourceTable
from surveyadj.ui.widgets.basics import Banner, column, label, present, row
from surveyadj.ui.widgets.blocks_view import BlocksView
from surveyadj.ui.widgets.tables.table_view import TableView
from surveyadj.ui.worker import Worker

PAUSE_MS = 200
MOST_ROWS_SHOWN = 2000
FORM_WIDTH = 330
LONGEST_BANNER = 600
SHOWN_TABLES = ("observations", "points")
_FLAG = re.compile(r" \(--[^)]*\)|,? or (?:use|skip it with) --columns")


class ImportDialog(QDialog):
    def __init__(self, parent: QWidget, paths: Sequence[Path], draft: Draft, verb: str = "Import") -> None:
        super().__init__(parent)
        self.paths, self.draft, self.preview = paths, draft, Preview()
        self.setWindowTitle(f"{verb} {listed((path.name for path in paths), 3)}")
        self.form = OptionsForm([name for name in draft.instruments.column("name") if name], draft != Draft())
        self.source, self.banner, self.notes, self.tabs = SourceTable(), Banner("Reading…"), BlocksView(), QTabWidget()
        self.views = {table: TableView() for table in SHOWN_TABLES}
        for title, page in self.views.items():
            self.tabs.addTab(page, title.capitalize())
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.go = present(buttons.addButton(verb, QDialogButtonBox.ButtonRole.AcceptRole))
        self.go.setDefault(True)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.caption, upper, halves = label("In the file", faint=True), QWidget(), QSplitter(Qt.Orientation.Vertical)
        upper.setLayout(column(self.caption, self.source))
        halves.addWidget(upper)
        halves.addWidget(self.tabs)
        halves.setSizes([240, 300])
        side = QWidget()
        side.setFixedWidth(FORM_WIDTH)
        side.setLayout(column(self.form, self.notes, spacing=10))
        layout = column(row(side, halves, spacing=14), self.banner, buttons, margin=12, spacing=8)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.resize(QSize(1300, 680).boundedTo(present(self.screen()).availableSize() - QSize(40, 60)))

        self.worker, self.pause = Worker(self), QTimer(self)
        self.pause.setSingleShot(True)
        self.pause.timeout.connect(self._read)
        self.worker.finished.connect(self._show)
        self.form.changed.connect(self._read_soon)
        self.source.changed.connect(self._read_soon)
        self._read()

    @property
    def starts_afresh(self) -> bool:
        return self.form.value("into") == "new"

    @property
    def base(self) -> Draft:
        return Draft() if self.starts_afresh else self.draft

    def ask(self) -> Draft | None:
        """The draft with the import, or None if the user thought better of it."""
        accepted = self.exec()
        self.pause.stop()
        self.worker.cancel()
        self.deleteLater()
        return self.preview.draft if accepted else None

    def _read_soon(self) -> None:
        self.go.setEnabled(False)
        self.worker.cancel()
        self.pause.start(PAUSE_MS)

    def _read(self) -> None:
        self.go.setEnabled(False)
        options = self.form.options(self.source.columns())
        asked = (self.base, self.paths, options, self.form.instrument(), self.form.precisions())

        def work(progress: Progress) -> tuple[Preview, dict[str, Table]]:
            preview = preview_import(*asked)
            return preview, {table: _table(table, preview) for table in SHOWN_TABLES}

        self.worker.start(work)

    def _show(self, outcome: tuple[Preview, dict[str, Table]]) -> None:
        preview, tables = outcome
        was_readable, self.preview = self.preview.draft is not None, preview
        was_mapped = self.source.is_mapped
        self.source.show_source(preview.source)
        if was_mapped and not self.source.is_mapped:
            self._read()  # the choices were for other columns
            return
        titles = listed(dict.fromkeys(known.title for known in preview.formats))
        self.caption.setText(f"In the file ({titles})" if titles else "In the file")
        options = {name for known in preview.formats for name in known.options}
        self.form.offer(options, preview.source.sheets, preview.lacking)
        self.form.point_at(preview.error.option if isinstance(preview.error, Ambiguous) else "")
        added = preview.draft.notes[len(self.base.notes) :] if preview.draft else ()
        notes = [_sentence(note, self.paths) for note in added]
        problems = [_FLAG.sub("", line) for line in str(preview.error).split("\n")] if preview.error else []
        blocks = [*(Paragraph(text, "bad") for text in problems[1:]), *map(Paragraph, notes)]
        self.notes.set_blocks(blocks or [Paragraph("Notes on what was reduced or left out appear here.", "note")])
        counts = [_count(table, preview) for table in SHOWN_TABLES]
        for number, (title, count) in enumerate(zip(SHOWN_TABLES, counts, strict=True)):
            cut = f"first {MOST_ROWS_SHOWN:,} of " if count > MOST_ROWS_SHOWN else ""
            self.tabs.setTabText(number, title.capitalize() + (f" ({cut}{count:,})" if count else ""))
        for table, view in self.views.items():
            view.set_table(tables[table])
        if preview.error:
            self.banner.say(
                self._advice(preview.error, problems), "warning" if isinstance(preview.error, Ambiguous) else "bad"
            )
        else:
            self.banner.say(_summary(preview, len(notes)), "good")
            if not was_readable:
                self.tabs.setCurrentIndex(0 if counts[0] else 1)
        self.go.setEnabled(preview.draft is not None)

    def _advice(self, error: InputError, problems: list[str]) -> str:
        if not isinstance(error, Ambiguous):
            return problems[0][:LONGEST_BANNER] + (" More faults are listed on the left." if problems[1:] else "")
        if error.option == "columns":
            return f"{problems[0]} You can choose what each column holds, and its unit, above it."
        return f"{problems[0]} Set '{self.form.title_of(error.option)}' on the left."


def _sentence(note: str, paths: Sequence[Path]) -> str:
    """The name of the only file is in the title."""
    note = _FLAG.sub("", note if paths[1:] else note.removeprefix(f"{paths[0].name}: "))
    return note[:1].upper() + note[1:] if re.match("[a-z]+ ", note) else note


def _count(table: str, preview: Preview) -> int:
    """A point that several files name is one point."""
    parts = [getattr(part, table) for part in preview.imported]
    return len({name for part in parts for name in part.name.tolist()}) if table == "points" else sum(map(len, parts))


def _without_bare_repeats(points: Points) -> Points:
    """A file that only names a point adds no row to that of another file."""
    stated = np.isfinite(points.xyz).any(axis=1) | (points.fixed != "")
    codes = factorise(points.name)[0]
    first = np.unique(codes, return_index=True)[1]
    bare = first[~np.isin(codes[first], codes[stated])]
    return points.take(np.union1d(np.flatnonzero(stated), bare))


def _table(table: str, preview: Preview) -> Table:
    """The first rows, as the project's own table will show them."""
    if preview.draft is None:
        return Table(())
    rows = (Points if table == "points" else Observations).join(getattr(part, table) for part in preview.imported)
    if isinstance(rows, Points):
        rows = _without_bare_repeats(rows)
    sheet = write_sheet(table, rows.take(np.arange(min(len(rows), MOST_ROWS_SHOWN))), preview.draft.settings.units)
    titles = {c.field: c.title for c in (*TABLES[table], *offered_columns(table, preview.draft))}
    return Table([Column(titles[field], cells) for field, cells in sheet.columns.items()])


def _summary(preview: Preview, notes: int) -> str:
    kinds = Counter(kind for part in preview.imported for kind in part.observations.kind.tolist())
    found = [
        counted(count, KINDS[kind].title if kind in KINDS else "unknown observation") for kind, count in kinds.items()
    ]
    for table in ("points", "instruments"):
        if count := _count(table, preview):
            found += [counted(count, table[:-1])] if table == "points" or not preview.lacking else []
    advice = " Read the notes on the left." if notes else ""
    return f"Found {listed(found) or 'no points and no observations'}.{advice}"
