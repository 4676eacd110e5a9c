"""The project that the window has open: its draft, its history, its result and what is selected."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtGui import QUndoCommand, QUndoStack

from surveyadj.adjustment.adjust import adjust
from surveyadj.adjustment.result.result import Result
from surveyadj.common.errors import Problem, SurveyAdjError
from surveyadj.common.progress import Progress
from surveyadj.formats.draft.draft import Draft, review
from surveyadj.formats.draft.editing import without_origins
from surveyadj.formats.project.saving import Stored
from surveyadj.model.project import Project
from surveyadj.report.adjustment.figures.plan import NetworkDrawing, draw_network
from surveyadj.report.notation import Notation
from surveyadj.ui.worker import Worker

MOST_LIVE_OBSERVATIONS = 5000
UNDO_LIMIT = 500
ADJUSTED_FIELDS = ("points", "observations", "instruments", "sources", "settings", "calibrations", "notes")


@dataclass(frozen=True, slots=True)
class Selection:
    """Rows of the points and of the observations, counted from 0."""

    points: frozenset[int] = frozenset()
    observations: frozenset[int] = frozenset()


@dataclass(frozen=True, slots=True)
class _Outcome:
    project: Project
    problems: tuple[Problem, ...]
    result: Result | None
    drawing: NetworkDrawing | None


def _outcome(draft: Draft, solving: bool, earlier: Result | None, progress: Progress) -> _Outcome:
    progress("Checking", 0.0)
    project, found = review(draft)
    problems, result = tuple(found), None
    if solving and not problems and len(project.observations):
        try:
            result = adjust(project, progress=progress)
            _ = result.observations, result.segments, result.parameters  # computed here, off the window's thread
        except SurveyAdjError as error:
            problems = error.problems
    return _Outcome(
        project, problems, result, None if project.settings.is_line else draw_network(project, result, earlier)
    )


class _Edit(QUndoCommand):
    def __init__(self, owner: "OpenProject", label: str, after: Draft) -> None:
        super().__init__(label)
        self._owner, self._before, self._after = owner, owner.draft, after

    def redo(self) -> None:
        self._owner._adopt(self._after)

    def undo(self) -> None:
        self._owner._adopt(self._before)


class OpenProject(QObject):
    """Every change goes through `edit`, which makes it undoable and has the result brought up to date.

    `project` is the draft as last read, `problems` what stops its adjustment, and `last_result` the latest
    result, which is `stale` once the draft has moved on. `stored` is the file at `path` as it was last
    opened or saved here.
    """

    draft_changed = pyqtSignal()
    replaced = pyqtSignal()
    outcome_changed = pyqtSignal()
    selection_changed = pyqtSignal(object)
    revealed = pyqtSignal(Problem)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.draft, self.project, self.selection = Draft(), Project(), Selection()
        self.path: Path | None = None
        self.stored: Stored | None = None
        self.name = "Untitled"
        self.problems: tuple[Problem, ...] = ()
        self.last_result: Result | None = None
        self.drawing: NetworkDrawing | None = None
        self.stale = False
        self.extra_digits = 0
        self.history = QUndoStack(self)
        self.history.setUndoLimit(UNDO_LIMIT)
        self.worker = Worker(self)
        self.worker.finished.connect(self._finish)

    @property
    def result(self) -> Result | None:
        """The result of the draft as it stands, or None."""
        return None if self.stale else self.last_result

    @property
    def is_live(self) -> bool:
        return self.draft.observations.length <= MOST_LIVE_OBSERVATIONS

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    @property
    def notation(self) -> Notation:
        return Notation(self.draft.settings.units, self.extra_digits)

    def open(
        self, draft: Draft, path: Path | None = None, name: str = "Untitled", unsaved: bool = False,
        stored: Stored | None = None,
    ) -> None:  # fmt: skip
        self.stored = stored
        self.draft, self.path, self.name = without_origins(draft), path, path.name if path else name
        self.project, self.problems, self.last_result = Project(settings=draft.settings), (), None
        self.selection, self.stale, self.drawing = Selection(), True, None
        self.history.clear()
        if unsaved:
            self.history.resetClean()
        self.replaced.emit()
        self.draft_changed.emit()
        self.outcome_changed.emit()
        self.adjust()

    def edit(self, label: str, draft: Draft) -> None:
        if draft != self.draft:
            self.history.push(_Edit(self, label, without_origins(draft)))

    def start_from(self, draft: Draft) -> None:
        """For a draft that holds others' work. Undoing an earlier edit would take that back too, so history ends."""
        self.history.clear()
        self._adopt(without_origins(draft))

    def _adopt(self, draft: Draft) -> None:
        before, self.draft = self.draft, draft
        if (before.points.length, before.observations.length) != (draft.points.length, draft.observations.length):
            self.selection = Selection()
        if any(getattr(before, name) != getattr(draft, name) for name in ADJUSTED_FIELDS):
            self.stale = True
            self._evaluate(self.is_live)
        self.draft_changed.emit()

    def adjust(self) -> None:
        self._evaluate(True)

    def _evaluate(self, solving: bool) -> None:
        self.worker.start(partial(_outcome, self.draft, solving, self.last_result))

    def _finish(self, outcome: _Outcome) -> None:
        self.project, self.problems, self.drawing = outcome.project, outcome.problems, outcome.drawing
        if outcome.result is not None or not len(outcome.project.observations):
            self.last_result = outcome.result
        self.stale = outcome.result is None
        self.outcome_changed.emit()

    def select(self, origin: object, points: Iterable[int] = (), observations: Iterable[int] = ()) -> None:
        """`origin` is passed on, so that the widget which made the selection can leave itself alone."""
        selection = Selection(frozenset(map(int, points)), frozenset(map(int, observations)))
        if selection != self.selection:
            self.selection = selection
            self.selection_changed.emit(origin)

    def select_rows(self, origin: object, table: str, rows: Iterable[int]) -> None:
        if table in ("points", "observations"):
            self.select(origin, **{table: rows})

    def selected_rows(self, table: str) -> frozenset[int]:
        rows: frozenset[int] = getattr(self.selection, table, frozenset())
        return rows

    def reveal(self, problem: Problem) -> None:
        """Go to the cell that a problem names."""
        if problem.row is not None:
            self.select_rows(None, problem.table, [problem.row])
        self.revealed.emit(problem)
