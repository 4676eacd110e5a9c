"""A document as a file."""

from pathlib import Path

from surveyadj.errors import InputError, Problem
from surveyadj.formats.files import PathLike, atomic_write
from surveyadj.progress import Progress, silent
from surveyadj.report.document import Document

REPORT_FORMATS = {"PDF report": ".pdf", "HTML report": ".html"}


def check_report_path(path: PathLike) -> None:
    """Lets a command refuse a wrong name before its work, not after."""
    if Path(path).suffix.lower() not in (*REPORT_FORMATS.values(), ".htm"):
        raise InputError(Problem("a report's name must end in .html or .pdf.", str(path)))


def write_report(document: Document, path: PathLike, progress: Progress = silent) -> None:
    """Write HTML or PDF, by the ending of `path`. A failure leaves any existing file as it was."""
    check_report_path(path)
    if Path(path).suffix.lower() == ".pdf":
        from surveyadj.report.pdf import render_pdf

        content = render_pdf(document)
    else:
        from surveyadj.report.html import render_html

        content = render_html(document).encode("utf-8", "backslashreplace")
    progress("Writing the report", 0.0)  # the last chance to cancel
    with atomic_write(path) as stream:
        stream.write(content)
