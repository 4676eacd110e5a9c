"""Opening files of any supported format as one project, and saving it."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from surveyadj.errors import InputError, Problem
from surveyadj.formats.draft import to_draft, to_project
from surveyadj.formats.files import PathLike
from surveyadj.formats.sadj import read_draft, write_draft
from surveyadj.model.merging import merge
from surveyadj.model.project import Project
from surveyadj.model.settings import CHOICES, Settings
from surveyadj.phrases import choices


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """What settles a file that is ambiguous. Each field is a keyword of `load`, and its metadata makes the flag."""

    encoding: str | None = field(default=None, metadata={"metavar": "cp1252", "help": "of a file that is not UTF-8"})
    angle_unit: str | None = field(
        default=None, metadata={"choices": CHOICES["angle_unit"], "help": "of bare angles in a table"}
    )


@dataclass(frozen=True, slots=True)
class Format:
    """A file that `states_settings` has axes and other settings of its own, and declares all its points."""

    title: str
    suffixes: tuple[str, ...]
    read: Callable[[Path, ReadOptions], Project]
    states_settings: bool = False


def _read_project(path: Path, options: ReadOptions) -> Project:
    return to_project(read_draft(path, options.encoding))


def _read_table(path: Path, options: ReadOptions) -> Project:
    from surveyadj.formats.survey_table import read_survey_table
    from surveyadj.formats.table import read_table

    settings = Settings(angle_unit=options.angle_unit or "dms")
    return to_project(read_survey_table(read_table(path, options.encoding), settings))


def _read_gama(path: Path, options: ReadOptions) -> Project:
    from surveyadj.formats.gama_reader import read_gama

    return read_gama(path)


FORMATS = (
    Format("surveyadj project", (".sadj",), _read_project, states_settings=True),
    Format("Table", (".csv", ".tsv", ".txt"), _read_table),
    Format("GNU Gama", (".gkf", ".xml"), _read_gama, states_settings=True),
)


def format_of(path: PathLike) -> Format:
    suffix = Path(path).suffix.lower()
    for known in FORMATS:
        if suffix in known.suffixes:
            return known
    endings = choices(suffix for known in FORMATS for suffix in known.suffixes)
    raise InputError(Problem(f"the ending '{suffix}' names no format that can be read. Use {endings}.", str(path)))


def load(*paths: PathLike, line: list[str] | None = None, **options: str | None) -> Project:
    """Read one or more files as one project. `line` names points that lie on a line, in their order.

    `options` settle ambiguous files: encoding="cp1252", angle_unit="gon".
    """
    if not paths:
        raise InputError("No file was named. Give at least one.")
    if stray := options.keys() - {option.name for option in dataclasses.fields(ReadOptions)}:
        raise TypeError(f"load() has no option {sorted(stray)}")
    parts = [(format_of(path).read(Path(path), ReadOptions(**options)), format_of(path)) for path in paths]
    return merge([part for part, _ in parts], [known.states_settings for _, known in parts], line)


def save(project: Project, path: PathLike) -> None:
    """Write a project file. An existing file is replaced only once the new one is complete."""
    if Path(path).suffix.lower() != ".sadj":
        raise InputError(Problem("a project file's name must end in .sadj. Rename it.", str(path)))
    write_draft(to_draft(project), path)
