"""A document as a file."""

from pathlib import Path

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.progress import Progress, silent
from surveyadj.document.blocks import Document
from surveyadj.formats.files.access import PathLike, atomic_write

REPORT_FORMATS = {"PDF report": ".pdf", "HTML report": ".html"}
REPORT_SUFFIXES = (*REPORT_FORMATS.values(), ".htm")


def check_report_path(path: PathLike) -> None:
    """Lets a command refuse a wrong name before its work, not after."""
    if Path(path).suffix.lower() not in REPORT_SUFFIXES:
        raise InputError(Problem("a report's name must end in .html or .pdf.", str(path)))


def render_report(document: Document, path: PathLike) -> bytes:
    """HTML or PDF, by the ending of `path`."""
    check_report_path(path)
    if Path(path).suffix.lower() == ".pdf":
        from surveyadj.document.pdf.writer import render_pdf

        return render_pdf(document)
    from surveyadj.document.html import render_html

    return render_html(document).encode("utf-8", "backslashreplace")


def write_report(document: Document, path: PathLike, progress: Progress = silent) -> None:
    """A failure leaves any existing file as it was."""
    content = render_report(document, path)
    progress("Writing the report", 0.0)  # the last chance to cancel
    with atomic_write(path) as stream:
        stream.write(content)
