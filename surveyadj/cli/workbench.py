"""Run the readings, formulas, fits and comparisons that are saved in a project."""

import argparse
from pathlib import Path
from typing import Any

from surveyadj.cli.output import add_output_options, emit, refuse_overwriting, terminal_progress, warn
from surveyadj.common.errors import InputError, Problem, SurveyAdjError, UnsolvableError
from surveyadj.common.phrases import choices
from surveyadj.formats.draft.draft import to_project
from surveyadj.formats.project.sadj import read_draft
from surveyadj.report.workbench.items import document, outcome_blocks
from surveyadj.report.workbench.json_data import run_data
from surveyadj.uncertainty.workbench.bench import Bench, adjuster, failure
from surveyadj.uncertainty.workbench.items.schema import TOOLS
from surveyadj.uncertainty.workbench.items.store import read_items


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE.sadj", help="a project; it is adjusted if an input refers to that")
    parser.add_argument("--only", action="append", default=[], metavar="NAME", help="run this item; may be repeated")
    add_output_options(parser)


def run(arguments: argparse.Namespace) -> None:
    """The items that can be solved are shown even if others cannot, and the exit status tells of those."""
    refuse_overwriting([arguments.file], [arguments.json, arguments.report])
    draft = read_draft(arguments.file)
    items = read_items(draft.sections)
    if not (names := [item.name for item in items if not item.is_blank]):
        message = "it holds no readings, formulas, fits or comparisons. Add some on the window's Uncertainty page."
        raise InputError(Problem(message, arguments.file))
    for stray in (name for name in arguments.only if name not in names):
        raise InputError(Problem(f"it has no item '{stray}'. Use {choices(names)}.", arguments.file))
    with terminal_progress() as progress:
        outcomes = Bench(items, adjuster(lambda: to_project(draft), progress), progress).run_all(arguments.only)
    runs = [found for _, found in outcomes if not isinstance(found, SurveyAdjError)]
    errors = [failure(item, found) for item, found in outcomes if isinstance(found, SurveyAdjError)]
    warn(f"{found.item.name}: {text}" for found in runs for text in found.warnings)

    def data() -> dict[str, Any]:
        by_tool = {tool: {one.item.name: run_data(one) for one in runs if one.item.tool == tool} for tool in TOOLS}
        return {**by_tool, "errors": [str(error) for error in errors]}

    title = draft.title or Path(arguments.file).stem
    if runs:
        emit(
            arguments,
            lambda: document(title, outcome_blocks(outcomes, full=False), draft.description),
            data,
            lambda: document(title, outcome_blocks(outcomes), draft.description),
        )
    if errors:
        sort = InputError if any(isinstance(error, InputError) for error in errors) else UnsolvableError
        raise sort(problem for error in errors for problem in error.problems)
