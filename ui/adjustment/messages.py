"""Problems, warnings and suspects. Clicking one goes to its row."""

import numpy as np
from PyQt6.QtCore import QModelIndex, QRect, QSize, Qt
from PyQt6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from surveyadj.adjustment.result.result import Result
from surveyadj.common.errors import Gravity, Problem
from surveyadj.common.phrases import listed
from surveyadj.formats.draft.editing import undeclared_points, with_points
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import button, column, present, row, without_flags

MOST_LISTED = 200
MOST_SUSPECTS = 20
CAUSES = ("points", "instruments")
Icon = QStyle.StandardPixmap


def _suspects(result: Result) -> list[Problem]:
    found, observations = result.observations, result.project.observations
    rows = np.flatnonzero(found.suspect)
    return [
        observations.problem(row, "value", f"{observations.describe(row)} is suspect, with w = {found.w[row]:.1f}.")
        for row in rows[np.argsort(-np.abs(found.w[rows]))][:MOST_SUSPECTS]
    ]


def _is_urgent(problem: Problem) -> bool:
    """What is wrong with points or instruments is often the cause of the suspects."""
    return problem.gravity == Gravity.GRAVE or (problem.table in CAUSES and problem.gravity != Gravity.NOTE)


class _Wrapping(QStyledItemDelegate):
    """Qt's own estimate forgets some of the margins, and cuts off the last word."""

    def __init__(self, view: QListWidget) -> None:
        super().__init__(view)
        self._view = view

    def sizeHint(self, option: QStyleOptionViewItem, index: QModelIndex) -> QSize:
        width = present(self._view.viewport()).width() - 4
        room = QRect(0, 0, width - self._view.iconSize().width() - 20, 10_000)
        text = self._view.fontMetrics().boundingRect(room, Qt.TextFlag.TextWordWrap, index.data())
        return QSize(width, text.height() + 4)


class Messages(QWidget):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__()
        self.opened, self.list = opened, QListWidget()
        self.problems: list[Problem] = []
        self.list.setWordWrap(True)
        self.list.setSpacing(1)
        self.list.setItemDelegate(_Wrapping(self.list))
        self.list.setIconSize(QSize(16, 16))
        self.list.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.add_points = button("", self._add_points)
        self.dismiss = button("Dismiss the notes from importing", self._dismiss_notes)
        self.setLayout(column(self.list, row(self.add_points, self.dismiss, None), spacing=2))
        self.list.itemClicked.connect(self._go_to)
        self.list.itemActivated.connect(self._go_to)
        opened.outcome_changed.connect(self._show)

    def _show(self) -> None:
        opened, result = self.opened, self.opened.result
        entries = [(Icon.SP_MessageBoxCritical, problem) for problem in opened.problems]
        if result is not None:
            urgent = [problem for problem in result._problems if _is_urgent(problem)]
            entries += [(Icon.SP_MessageBoxWarning, problem) for problem in (*urgent, *_suspects(result))]
            entries += [(Icon.SP_MessageBoxInformation, p) for p in result._problems if not _is_urgent(p)]
        self.problems = [problem for _, problem in entries[:MOST_LISTED]]
        self.list.clear()
        for icon, problem in entries[:MOST_LISTED]:
            self.list.addItem(QListWidgetItem(present(self.style()).standardIcon(icon), without_flags(str(problem))))
        if len(entries) > MOST_LISTED or not entries:
            text = f"… and {len(entries) - MOST_LISTED:,} more." if entries else "No problems."
            remark = QListWidgetItem(text)
            remark.setFlags(Qt.ItemFlag.NoItemFlags)
            self.list.addItem(remark)
        missing = undeclared_points(opened.draft) if opened.problems else []
        self.add_points.setText(f"Add {listed(missing, 3)} to the points".replace("&", "&&"))
        self.add_points.setVisible(bool(missing))
        self.dismiss.setVisible(bool(opened.draft.notes) and result is not None)

    def _go_to(self, item: QListWidgetItem) -> None:
        if (number := self.list.row(item)) < len(self.problems):
            self.opened.reveal(self.problems[number])

    def _add_points(self) -> None:
        self.opened.edit("adding of points", with_points(self.opened.draft, undeclared_points(self.opened.draft)))

    def _dismiss_notes(self) -> None:
        self.opened.edit("dismissal of notes", self.opened.draft.replace(notes=()))
