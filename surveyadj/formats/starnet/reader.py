"""STAR*NET jobs: data files with the project file that holds their settings. See docs/reference/starnet.md."""

from dataclasses import replace
from pathlib import Path

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.options import Ambiguous, ReadOptions
from surveyadj.formats.starnet.book import Book
from surveyadj.formats.starnet.coordinates import CODES, read_coordinates
from surveyadj.formats.starnet.inline import data_lines
from surveyadj.formats.starnet.job import Job, find_job
from surveyadj.formats.starnet.joining import doubtful_settings, fitted_to
from surveyadj.formats.starnet.sights import Sights
from surveyadj.formats.starnet.tidying import keep_needed_zeniths, part_side_shots
from surveyadj.formats.starnet.vectors import Vectors
from surveyadj.model.project import Project


def read_starnet(path: Path, options: ReadOptions, *others: Path, host: Project | None = None) -> Project:
    """The paths are one job: a project file, data files, or both. It is to be added to the project `host`."""
    job = find_job([path, *others], options)
    if host is None or not (len(host.points) or len(host.observations)):
        return _read_either(job, path)
    return fitted_to(host, _read_either(replace(job, doubtful=doubtful_settings(host)), path))


def _read_either(job: Job, path: Path) -> Project:
    if job.adjustment:
        return _read(job)
    # Without a project file the lines themselves nearly always tell: they fit only one of the two layouts.
    found, errors = [], []
    for layout in ("2d", "3d"):
        try:
            found.append(_read(replace(job, mode=replace(job.mode, spatial=layout == "3d"))))
        except _Stopped as stopped:
            errors.append(stopped)
    if not found:
        raise max(errors, key=lambda stopped: stopped.lines_read).error
    if any(other.observations != found[0].observations or other.points != found[0].points for other in found):
        message = "its lines can be read as 2D or as 3D data, with different results. Say which (--dimensions 2d)."
        raise Ambiguous(Problem(message, path.name), "dimensions")
    return found[0]


class _Stopped(Exception):
    def __init__(self, error: InputError, lines_read: int) -> None:
        self.error, self.lines_read = error, lines_read


def _read(job: Job) -> Project:
    book, count = Book(job), 0
    sights, vectors = Sights(book), Vectors(book)
    observed = set()
    try:
        for file in job.files:
            for line in data_lines(file, job):
                count, rows = count + 1, len(book.rows)
                if not (vectors.read(line) or sights.read(line)):
                    read_coordinates(line, book)
                if len(book.rows) > rows and line.code not in CODES:
                    if (key := (line.file, line.number, *line.words)) in observed:
                        raise line.error(
                            "this file is read twice, so its observations would count twice. Remove an .INCLUDE of "
                            "it, or take it off the job's list of files."
                        )
                    observed.add(key)
            sights.end_file()
            vectors.end_file()
        vectors.weigh()
        part_side_shots(book)
        keep_needed_zeniths(book)
        return book.project()
    except InputError as error:
        if job.adjustment:
            raise
        raise _Stopped(error, count) from None
