"""Where a command's result goes: the terminal, JSON or a report. Messages and progress go to standard error."""

import argparse
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from surveyadj.common.errors import InputError
from surveyadj.common.progress import Progress, silent
from surveyadj.document.blocks import Document
from surveyadj.document.files import REPORT_SUFFIXES
from surveyadj.document.printable import printable
from surveyadj.document.text import render_text
from surveyadj.formats.files.access import PathLike, atomic_write
from surveyadj.formats.files.overwriting import check_output
from surveyadj.formats.files.replacing import check_writable
from surveyadj.formats.writing.json_stream import write_json

QUIET_SECONDS = 0.7
TICK_SECONDS = 0.2
MOST_WARNINGS = 40


def add_output_options(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("output")
    group.add_argument("--json", metavar="PATH", help="write JSON; - prints it instead of the summary")
    group.add_argument("--report", metavar="OUT.html|pdf", type=_report_path, help="write a report")
    return group


def _report_path(text: str) -> str:
    if Path(text).suffix.lower() not in REPORT_SUFFIXES:
        raise argparse.ArgumentTypeError(f"'{text}' must end in .html or .pdf.")
    return text


def refuse_overwriting(inputs: Iterable[PathLike | None], outputs: Iterable[PathLike | None]) -> None:
    sources = {Path(path).resolve() for path in inputs if path}
    taken = set[Path]()
    for path in (path for path in outputs if path and path != "-"):
        if (place := Path(path).resolve()) in sources:
            raise InputError(f"{path} is an input, and writing to it would destroy it. Choose another name.")
        if place in taken:
            raise InputError(f"{path} is named for two outputs, and one would replace the other. Choose another name.")
        taken.add(place)


def check_outputs(outputs: Iterable[PathLike | None]) -> None:
    """Refuses, before the work and before any file is written, what writing would refuse."""
    for path in (path for path in outputs if path and path != "-"):
        check_writable(path)
        check_output(path)


def warn(warnings: Iterable[str]) -> None:
    texts = list(warnings)
    for text in texts[:MOST_WARNINGS]:
        print(f"warning: {printable(text)}", file=sys.stderr)
    if len(texts) > MOST_WARNINGS:
        print(f"warning: ... and {len(texts) - MOST_WARNINGS:,} more, which --json and --report hold.", file=sys.stderr)


def emit(
    arguments: argparse.Namespace,
    summary: Callable[[], Document],
    data: Callable[[], Mapping[str, Any]],
    report: Callable[[], Document] | None = None,
) -> None:
    """Each form of the result is built only if it is asked for. The summary serves as the report if there is none."""
    if arguments.report:
        from surveyadj.document.files import write_report

        with terminal_progress() as progress:
            progress("Writing the report", 0.0)
            write_report((report or summary)(), arguments.report, progress)
    if arguments.json == "-":
        sys.stdout.flush()
        write_json(data(), sys.stdout.buffer)
        return
    if arguments.json:
        with terminal_progress() as progress, atomic_write(arguments.json) as stream:
            progress("Writing", 0.0)
            write_json(data(), stream)
    sys.stdout.write(render_text(summary()))


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """One line that rewrites itself, on a terminal only, and only once the work has proved long."""
    if not sys.stderr.isatty():
        yield silent
        return
    latest, done, start = ("Working", 0.0), threading.Event(), time.monotonic()

    def note(stage: str, fraction: float) -> None:
        nonlocal latest
        latest = (stage, fraction)

    def show() -> None:
        """In a thread, so that the seconds go on during steps that report nothing."""
        width = 0
        while not done.wait(TICK_SECONDS if width else QUIET_SECONDS):
            stage, fraction = latest
            line = f"{stage} ... {f'{100 * fraction:.0f} %, ' if fraction else ''}{time.monotonic() - start:.0f} s"
            print(f"\r{line:<{width}}", end="", file=sys.stderr, flush=True)
            width = len(line)
        if width:
            print(f"\r{'':<{width}}\r", end="", file=sys.stderr, flush=True)

    ticker = threading.Thread(target=show, daemon=True)
    ticker.start()
    try:
        yield note
    finally:
        done.set()
        ticker.join()
