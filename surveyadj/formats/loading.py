"""Opening files of any supported format as one project."""

import dataclasses
import filecmp
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices, listed
from surveyadj.formats.file_formats import FORMATS, PROJECT, STARNET, VAGUE_SUFFIXES, Format
from surveyadj.formats.files.access import PathLike, read_head
from surveyadj.formats.files.encodings import marked_encoding
from surveyadj.formats.options import Ambiguous, ReadOptions
from surveyadj.model.merging.carried_orientations import settle_carried
from surveyadj.model.merging.padded_names import spellings
from surveyadj.model.merging.projects import merge
from surveyadj.model.merging.recorded_azimuths import hold_azimuths
from surveyadj.model.merging.repeated_readings import without_repeats
from surveyadj.model.merging.replaced_means import without_replaced
from surveyadj.model.merging.stale_notes import without_stale_notes
from surveyadj.model.merging.stray_coordinates import without_stray_coordinates
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings
from surveyadj.model.units import Measure, parse_quantity

__all__ = ["FORMATS", "ReadOptions", "format_of", "load", "read_parts"]


def _reader(known: Format) -> Any:
    return resolve_name(f"{__package__}.{known.reader}")


def _with_geoid_height(project: Project, typed: str | None) -> Project:
    if typed is None:
        return project
    from surveyadj.formats.starnet.coordinates import with_geoid_height

    if not project.settings.crs:
        raise Ambiguous(Problem("A geoid height needs a coordinate system. Name one (--crs EPSG:25832)."), "crs")
    try:
        height = parse_quantity(typed, Measure.LENGTH)
    except InputError as error:
        raise Ambiguous(Problem(str(error), "Geoid height"), "geoid_height") from None
    return with_geoid_height(project, height)


def _read_field_files(
    files: Sequence[tuple[Path, Format]],
    options: ReadOptions,
    frame: Settings,
    host: Project | None,
    padded: dict[str, str],
) -> list[Project]:
    from surveyadj.formats.field.reader import read_field_files

    return read_field_files([(path, _reader(known)) for path, known in files], options, frame, host, padded)


def format_of(path: PathLike, key: str | None = None) -> Format:
    """By the user's word, else by the name's ending, else by the content, which also decides a vague ending."""
    suffix = Path(path).suffix.lower()
    named = next((known for known in FORMATS if (known.key == key if key else suffix in known.suffixes)), None)
    if named and (key or suffix not in VAGUE_SUFFIXES):
        return named
    head = read_head(path)
    text = head.decode(marked_encoding(head) or "latin-1", "replace").replace("\r", "\n")
    for known in FORMATS:
        if known.signature and re.search(known.signature, text, re.MULTILINE):
            return known
    if named:
        return named
    if suffix in (".xls", ".ods", ".numbers"):
        raise InputError(Problem(f"a {suffix} workbook cannot be read. Save it as xlsx or CSV.", str(path)))
    endings = choices(known.suffix for known in FORMATS)
    message = f"the ending '{suffix}' names no format that can be read. Use {endings}, or name it (--format table)."
    raise Ambiguous(Problem(message, str(path)), "format")


def read_parts(
    paths: Sequence[PathLike], options: ReadOptions, joined: Project | None = None, axes: str | None = None
) -> tuple[list[Project], list[bool]]:
    """Each file as a project, and whether it states its settings. The others follow `joined` or the first that does.

    All STAR*NET files are one job, and give one part. Readings that come twice are in one part only.
    """
    files, copies = _without_copies([Path(path) for path in paths])
    formats = [format_of(path, options.format) for path in files]
    parts = _read_all(files, formats, options, joined, axes, {})
    spelled = [*filter(None, [joined]), *(part for n, part in parts.items() if formats[n].key != "gsi")]
    padded = spellings(name for part in spelled for name in part.point_index)
    if any(padded.keys() & part.point_index.keys() for part in parts.values()):
        parts = _read_all(files, formats, options, joined, axes, padded)
    field = [n for n, known in enumerate(formats) if known.is_field]
    for n in field:
        others = [part for m, part in parts.items() if m < n or m not in field]
        parts[n] = without_stray_coordinates(parts[n], [*filter(None, [joined]), *others], files[n].name)
    order, base = sorted(parts), [joined] if joined else []
    read = [parts[n] for n in order]
    settled = [True] * len(base) + [formats[n] is PROJECT for n in order]
    raw = [False] * len(base) + [n in field for n in order]
    complete = [True] * len(base) + [formats[n].states_settings for n in order]
    distinct = without_repeats(without_replaced([*base, *read], complete), settled, raw)
    whole = hold_azimuths(settle_carried(distinct), raw)[len(base) :]
    if joined and any(len(part.observations) for part in read) and not any(len(part.observations) for part in whole):
        names = listed(path.name for path in files)
        raise InputError(f"The observations of {names} are in the project already, and would count twice.")
    whole[-1] = whole[-1].replace(notes=[*whole[-1].notes, *copies]) if copies else whole[-1]
    return whole, complete[len(base) :]


def _without_copies(paths: list[Path]) -> tuple[list[Path], list[str]]:
    kept: list[Path] = []
    notes = []
    for path in paths:
        original = None
        with suppress(OSError):
            original = next((own for own in kept if filecmp.cmp(own, path, shallow=False)), None)
        # Two STAR*NET files may be alike, and yet each stand for other files beside it.
        if original and not re.search(rb"(?im)^\*STAR\*NET|^\s*\.INC", path.read_bytes()):
            notes.append(f"{path.name} is a copy of {original.name}, and is left out so as not to count twice.")
        else:
            kept.append(path)
    return kept, notes


def _read_all(
    paths: list[Path],
    formats: list[Format],
    options: ReadOptions,
    joined: Project | None,
    axes: str | None,
    padded: dict[str, str],
) -> dict[int, Project]:
    """By the number of the file. `padded` spells the names whose leading zeros a field file drops."""
    job = [n for n, known in enumerate(formats) if known is STARNET]
    stating = [n for n, known in enumerate(formats) if known.states_settings and n not in job]
    parts: dict[int, Project] = {n: _reader(formats[n])(paths[n], options) for n in stating}
    if job:
        host = joined or next((parts[n] for n in stating if formats[n] is PROJECT), None)
        whole = _reader(STARNET)(paths[job[0]], options, *(paths[n] for n in job[1:]), host=host)
        parts[job[0]] = _with_geoid_height(whole, options.geoid_height)
    leader = joined or (parts[min(parts)] if parts else None)
    frame = leader.settings if leader else Settings()
    frame = dataclasses.replace(frame, axes=axes) if axes else frame
    tables = [n for n, known in enumerate(formats) if not (known.states_settings or known.is_field)]
    if field := [n for n, known in enumerate(formats) if known.is_field]:
        # Beside a list of control, a field file's own coordinates are not to be held too.
        own = dataclasses.replace(options, coordinates=None) if tables else options
        parts |= zip(
            field, _read_field_files([(paths[n], formats[n]) for n in field], own, frame, leader, padded), strict=True
        )
    # Tables come last, since a field file in feet casts doubt on their bare lengths.
    frames = {}
    for n in [*field, *tables]:
        if n in tables:
            frames[n], parts[n] = frame, _reader(formats[n])(paths[n], options, frame, not (leader or axes))
        if parts[n].settings.axes != frame.axes:
            return _read_all(paths, formats, options, joined, parts[n].settings.axes, padded)
        if frame.length_unit == "m" and leader is None:
            frame = dataclasses.replace(frame, length_unit=parts[n].settings.length_unit)
    # So does a later table in feet.
    for n in (n for n in tables if frames[n] != frame and parts[n].settings.length_unit == "m"):
        parts[n] = _reader(formats[n])(paths[n], options, frame, False)
    return parts


def load(*paths: PathLike, line: list[str] | None = None, axes: str | None = None, **options: str | None) -> Project:
    """Read one or more files as one project. `line` names points that lie on a line, in their order.

    `axes` says where +x and +y point, such as "en"; northings and eastings are placed to suit.
    `options` settle ambiguous files, as docs/reference/importing.md lists them: encoding="cp1252".
    """
    if not paths:
        raise InputError("No file was named. Give at least one.")
    resolved = [Path(path).resolve() for path in paths]
    if twice := [path for path, own in zip(paths, resolved, strict=True) if resolved.count(own) > 1]:
        raise InputError(f"{twice[0]} is named twice, so its observations would count twice. Name it once.")
    if stray := options.keys() - {option.name for option in dataclasses.fields(ReadOptions)}:
        raise TypeError(f"load() has no option {sorted(stray)}")
    project = merge(*read_parts(paths, ReadOptions(**options), axes=axes), line)
    stated = {name: value for name, value in (("axes", axes), ("crs", options.get("crs"))) if value}
    project = without_stale_notes(project.replace(**stated)) if stated else project
    return _with_geoid_height(project, options.get("geoid_height"))
