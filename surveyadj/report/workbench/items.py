"""The results of the workbench as blocks of a document."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from surveyadj.common.errors import InputError, SurveyAdjError
from surveyadj.document.blocks import Block, Document, Heading, Paragraph
from surveyadj.report.workbench.comparisons import comparison_blocks
from surveyadj.report.workbench.fits import fit_blocks
from surveyadj.report.workbench.formulas import formula_blocks
from surveyadj.report.workbench.readings import readings_blocks
from surveyadj.uncertainty.workbench.bench import Bench, Run, adjuster
from surveyadj.uncertainty.workbench.items.schema import TOOLS
from surveyadj.uncertainty.workbench.items.store import Item, read_items
from surveyadj.uncertainty.workbench.runs.fit import FitRun
from surveyadj.uncertainty.workbench.runs.formula import FormulaRun
from surveyadj.uncertainty.workbench.runs.readings import ReadingsRun
from surveyadj.version import VERSION

if TYPE_CHECKING:
    from surveyadj.adjustment.result.result import Result
    from surveyadj.model.project import Project

Outcomes = Iterable[tuple[Item, Run | SurveyAdjError]]


def run_blocks(run: Run, full: bool = True) -> list[Block]:
    """Unless `full`, the figures, the listing of the data and the warnings are left out, as in a terminal."""
    if isinstance(run, ReadingsRun):
        blocks = readings_blocks(run, full)
    elif isinstance(run, FormulaRun):
        blocks = formula_blocks(run, full)
    else:
        blocks = fit_blocks(run, full) if isinstance(run, FitRun) else comparison_blocks(run, full)
    return [*blocks[:1], *(Paragraph(text, "warning") for text in run.warnings if full), *blocks[1:]]


def item_title(item: Item) -> str:
    noun = TOOLS[item.tool].noun
    return item.name if item.name.startswith(noun) else f"{noun}: {item.name}"


def outcome_blocks(outcomes: Outcomes, full: bool = True) -> list[Block]:
    """An item without a result says why, so that no reader takes it for done."""
    blocks: list[Block] = []
    for item, outcome in outcomes:
        blocks.append(Heading(item_title(item)))
        if isinstance(outcome, SurveyAdjError):
            blocks.append(Paragraph(f"There is no result. {problem_lines(outcome)}", "bad"))
        else:
            blocks += run_blocks(outcome, full)
    return blocks


def problem_lines(error: SurveyAdjError, most: int = 5) -> str:
    lines = [f"{p.place}: {p.message}" if p.place else p.message for p in error.problems[:most]]
    return "\n".join([*lines, *([f"… and {len(error.problems) - most} more."] if len(error.problems) > most else [])])


def document(title: str, blocks: list[Block], subtitle: str = "") -> Document:
    return Document(title, blocks, subtitle, f"{title} · surveyadj {VERSION}")


def workbench_blocks(project: "Project", result: "Result | None") -> list[Block]:
    """Every item that is saved in the project. Without a `result`, it is adjusted if an input needs that."""
    try:
        bench = Bench(read_items(project.sections), (lambda: result) if result else adjuster(lambda: project))
    except InputError as error:
        return [Heading("Uncertainty workbench"), Paragraph(str(error), "bad")]
    return outcome_blocks(bench.run_all())
