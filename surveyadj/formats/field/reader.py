"""From a field file to a project."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from surveyadj.common.phrases import listed
from surveyadj.formats.field.recording import Recorder
from surveyadj.formats.files.access import read_leniently
from surveyadj.formats.files.encodings import Decoded
from surveyadj.formats.options import ReadOptions
from surveyadj.formats.text.reading import collector_paused
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings
from surveyadj.reduction.continued_circles import carry_orientations
from surveyadj.reduction.data_collector import follow_collector
from surveyadj.reduction.further_rounds import mark_further_rounds
from surveyadj.reduction.reduce import reduce_book
from surveyadj.reduction.repeated_downloads import mark_repeats
from surveyadj.reduction.unstated_faces import settle_faces


def read_field_files(
    files: Sequence[tuple[Path, Callable[[Recorder], None]]],
    options: ReadOptions,
    frame: Settings,
    host: Project | None,
    spellings: Mapping[str, str],
) -> list[Project]:
    """Each file comes with its reader. They are read together, since one download may hold another.

    `host` is the project that they are added to, and `spellings` gives back the leading zeros that a format drops.
    """
    texts = [read_leniently(path, options.encoding) for path, _ in files]
    books = [
        Recorder(path.name, decoded.text, options, spellings) for (path, _), decoded in zip(files, texts, strict=True)
    ]
    with collector_paused():
        for book, (_, fill) in zip(books, files, strict=True):
            with book.errors_placed():
                fill(book)
            if book.respelled:
                book.remark(f"its names lose leading zeros, so they are matched: {listed(book.respelled, 4)}.")
            settle_faces(book)
            carry_orientations(book)
        mark_repeats(books)
        follow_collector(books, host)
        if host and options.sets != "rounds":
            for book in books:
                mark_further_rounds(book, host)
        projects = (
            reduce_book(book, frame, options.sets == "rounds", options.coordinates == "fixed") for book in books
        )
        return list(map(_checked, projects, texts))


def _checked(project: Project, decoded: Decoded) -> Project:
    """A doubt about the code page matters only where it changes a name."""
    if decoded.doubt and not "".join(project.points.name).isascii():
        raise decoded.doubt
    remarks = decoded.notes if not "".join([*project.points.name, *project.points.note]).isascii() else ()
    return project.replace(notes=[*project.notes, *remarks])
