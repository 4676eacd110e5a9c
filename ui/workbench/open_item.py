"""The item that one tool's tab shows, and the changes to it, each of which is an edit of the project."""

import dataclasses
from collections.abc import Callable

from PyQt6.QtCore import QObject, pyqtSignal

from surveyadj.adjustment.result.result import Result
from surveyadj.common.errors import InputError
from surveyadj.ui.open_project import OpenProject
from surveyadj.uncertainty.workbench.editing import renamed
from surveyadj.uncertainty.workbench.items.schema import Tool
from surveyadj.uncertainty.workbench.items.store import Item, new_item, read_items, unused_name, with_items


def adjustment_of(opened: OpenProject) -> Callable[[], Result]:
    """The adjustment as it stands now, for use on another thread."""
    result, reason = opened.result, "the adjustment is not up to date. Press F5."
    if not opened.draft.observations.length:
        reason = "this project has no observations, and so no adjustment to take this from."
    elif opened.worker.busy:
        reason = "the adjustment is still running."
    elif opened.problems:
        reason = "the adjustment has no result. Mend its problems on the Adjustment page."

    def adjustment() -> Result:
        if result is None:
            raise InputError(reason)
        return result

    return adjustment


class OpenItem(QObject):
    """`items` are those of all tools. If this tool has none, `item` is a blank one, stored at its first change.

    With an `unreadable` section nothing can be changed, so that it is saved again as it was.
    """

    changed = pyqtSignal()

    def __init__(self, tool: Tool, opened: OpenProject, parent: QObject) -> None:
        super().__init__(parent)
        self.tool, self.opened = tool, opened
        self.items: list[Item] = []
        self.item = new_item(tool.key, ())
        self.unreadable: InputError | None = None
        self._position = 0
        opened.replaced.connect(lambda: self.choose(0))
        opened.draft_changed.connect(self._read)
        self._read()

    @property
    def own(self) -> list[Item]:
        return [item for item in self.items if item.tool == self.tool.key]

    def _read(self) -> None:
        before = self.own
        try:
            self.items, self.unreadable = read_items(self.opened.draft.sections), None
        except InputError as error:
            self.items, self.unreadable = [], error
        own = self.own
        # What an undo has changed or brought back comes into view.
        if len(touched := [n for n, item in enumerate(own) if item not in before]) == 1 and before:
            self._position = touched[0]
        self._position = max(min(self._position, len(own) - 1), 0)
        self.item = own[self._position] if own else new_item(self.tool.key, self.items)
        self.changed.emit()

    def choose(self, position: int) -> None:
        self._position = position
        self._read()

    def _store(self, label: str, items: list[Item]) -> None:
        if self.unreadable is None:
            draft = self.opened.draft
            self.opened.edit(label, draft.replace(sections=with_items(draft.sections, items)))

    def _stored(self) -> list[Item]:
        return self.items if self.own else [*self.items, self.item]

    def edit(self, what: str, item: Item) -> None:
        if item != self.item:
            items = [item if other.name == item.name else other for other in self._stored()]
            self._store(f"change of {what} in {item.name}", items)

    def add(self) -> None:
        self._store(f"new {self.tool.noun.lower()}", [*self.items, new_item(self.tool.key, self.items)])

    def duplicate(self) -> None:
        copy = dataclasses.replace(self.item, name=unused_name(self.item.name, self._stored()))
        self._store(f"copy of {self.item.name}", [*self._stored(), copy])

    def rename(self, name: str) -> None:
        self._store(f"renaming of {self.item.name}", renamed(self._stored(), self.item, name))

    def delete(self) -> None:
        self._store(f"deletion of {self.item.name}", [item for item in self.items if item.name != self.item.name])
