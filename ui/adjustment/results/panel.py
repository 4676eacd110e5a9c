"""The base of the tabs that show a result."""

from PyQt6.QtWidgets import QWidget

from surveyadj.adjustment.result.result import Result
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import WhenVisible


class Panel(QWidget):
    """Shows the latest result, and the selection, but only while it can be seen."""

    def __init__(self, opened: OpenProject) -> None:
        super().__init__()
        self.opened = opened
        self._shown: tuple[Result | None, int] = (None, 0)
        self._updater = WhenVisible(self, self._bring_up_to_date)
        opened.outcome_changed.connect(self._updater.request)
        opened.selection_changed.connect(self._selection_moved)

    def _selection_moved(self, origin: object) -> None:
        if origin is not self:
            self._updater.request()

    def _bring_up_to_date(self) -> None:
        result = self.opened.last_result
        if result is None:
            return
        if self._shown != (result, self.opened.extra_digits):
            self._shown = (result, self.opened.extra_digits)
            self.show_result(result)
        self.show_selection(result)

    def redraw(self) -> None:
        self._shown = (None, 0)
        self._updater.request()

    def show_result(self, result: Result) -> None:
        raise NotImplementedError

    def show_selection(self, result: Result) -> None:
        """For panels that mark the selection, or depend on it."""

    def selected(self, result: Result, table: str) -> list[int]:
        """The selected rows that the result has, which a stale one may not."""
        return sorted(row for row in self.opened.selected_rows(table) if row < len(getattr(result.project, table)))
