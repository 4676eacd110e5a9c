"""A part of the job's outcome, or what stands in its way."""

from collections.abc import Callable, Sequence

from surveyadj.common.errors import Problem
from surveyadj.document.blocks import Block, Paragraph
from surveyadj.ui.calibration.open_job import OpenJob, Outcome
from surveyadj.ui.widgets.basics import WhenVisible, without_flags
from surveyadj.ui.widgets.blocks_view import BlocksView

MOST_SHOWN = 6


def remarks(problems: Sequence[Problem], tone: str) -> list[Block]:
    more = [Paragraph(f"… and {len(problems) - MOST_SHOWN} more, under Data.", "note")] * (len(problems) > MOST_SHOWN)
    return [*(Paragraph(without_flags(str(problem)), tone) for problem in problems[:MOST_SHOWN]), *more]


class OutcomeView(BlocksView):
    def __init__(self, job: OpenJob, part: Callable[[Outcome], Sequence[Block]]) -> None:
        super().__init__()
        self.job, self._part = job, part
        self._refresh = WhenVisible(self, self._show)
        job.evaluated.connect(self._refresh.request)

    def _show(self) -> None:
        outcome = self.job.outcome
        nothing = [
            Paragraph("There are no readings yet. Enter them under Data, or open one of File > Examples.", "note")
        ]
        self.set_blocks(self._part(outcome) or remarks(outcome.problems, "bad") or nothing)
