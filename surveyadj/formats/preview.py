"""What an import would do, worked out for the Import dialog."""

import dataclasses
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from surveyadj.common.errors import InputError, Problem
from surveyadj.formats.draft.adding import is_blank, with_imports
from surveyadj.formats.draft.draft import Draft, parse
from surveyadj.formats.file_formats import TABLE, Format
from surveyadj.formats.files.access import read_head
from surveyadj.formats.files.encodings import marked_encoding
from surveyadj.formats.loading import format_of, read_parts
from surveyadj.formats.options import Ambiguous, ReadOptions
from surveyadj.formats.tables.survey.layout import headed_layout, point_list_columns, point_list_width
from surveyadj.formats.tables.survey.reader import survey_texts
from surveyadj.formats.text.header_row import find_header, trimmed
from surveyadj.formats.text.headings import split_heading
from surveyadj.model.instruments import INSTRUMENT_MEASURES, Instrument
from surveyadj.model.kinds import KINDS, ON_A_LINE, ZENITH
from surveyadj.model.observations import NO_INSTRUMENT
from surveyadj.model.precision import own_sigmas
from surveyadj.model.project import Project
from surveyadj.model.units import Units, parse_quantity

SHOWN_ROWS = 200
MOST_SHOWN_COLUMNS = 60
NEW_INSTRUMENT = "instrument"


@dataclass(frozen=True, slots=True)
class Source:
    """The start of a file. For a table, `fields` and `units` are what its columns are taken for; '' is nothing."""

    rows: list[list[str]] = field(default_factory=list)
    fields: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)


@dataclass(frozen=True, slots=True)
class Preview:
    """`draft` is the open one with the import, and `imported` what the files hold; or there is an `error`.

    `lacking` names the precisions of an instrument that the imported observations need.
    """

    formats: Sequence[Format] = ()
    source: Source = field(default_factory=Source)
    error: InputError | None = None
    draft: Draft | None = None
    imported: Sequence[Project] = ()
    lacking: Sequence[str] = ()


def preview_import(
    draft: Draft, paths: Sequence[Path], options: ReadOptions, instrument: str, precisions: Mapping[str, str]
) -> Preview:
    """Observations that name no instrument get `instrument`. The typed `precisions` fill what is lacking."""
    formats: list[Format] = []
    source, lacking = Source(), list[str]()
    try:
        formats = [format_of(path, options.format) for path in paths]
        tables = [path for path, known in zip(paths, formats, strict=True) if known is TABLE]
        source = _table_source(tables[0], options) if tables else _text_source(paths[0], options)
        follows_files = is_blank(draft) and any(known.states_settings for known in formats)
        parts, complete = read_parts(paths, options, None if follows_files else parse(draft)[0])
        if draft.settings.is_line and not follows_files and not all(map(_fits_a_line, parts)):
            message = "The open project is a line, which takes horizontal distances only."
            raise Ambiguous(Problem(message), "into")
        parts = [part if whole else _measured_by(part, instrument) for part, whole in zip(parts, complete, strict=True)]
        equipped = [number for number, part in enumerate(parts) if part.instruments]
        if equipped:
            lacking = _lacking([parts[number] for number in equipped])
        elif not draft.instruments.length and (lacking := _lacking(parts)):
            equipped, parts[-1] = [-1], parts[-1].replace(instruments=_named_instruments(parts))
        for number in equipped if lacking else ():
            parts[number] = _with_precisions(parts[number], {name: precisions.get(name, "") for name in lacking})
        return Preview(formats, source, None, with_imports(draft, parts, complete), parts, lacking)
    except InputError as error:
        return Preview(formats, source if source.rows else _text_source(paths[0], options), error, lacking=lacking)


def _fits_a_line(part: Project) -> bool:
    return bool(part.observations.of_kind(*ON_A_LINE).all())


def _lacking(parts: Sequence[Project]) -> list[str]:
    unweighted = (~(own_sigmas(part, np.ones(len(part.observations))) > 0) for part in parts)
    kinds = {kind for part, rows in zip(parts, unweighted, strict=True) for kind in part.observations.kind[rows]}
    return list(dict.fromkeys(kind.precisions[-1] for name, kind in KINDS.items() if name in kinds and kind.precisions))


def _measured_by(part: Project, instrument: str) -> Project:
    if not instrument or part.instruments:
        return part
    named = part.observations.instrument
    return part.replace(observations=part.observations.replace(instrument=np.where(named == "", instrument, named)))


def _named_instruments(parts: Sequence[Project]) -> list[Instrument]:
    names = dict.fromkeys(name for part in parts for name in part.observations.coded("instrument")[1])
    return [Instrument(name) for name in names if name not in ("", NO_INSTRUMENT)] or [Instrument(NEW_INSTRUMENT)]


def _with_precisions(part: Project, typed: Mapping[str, str]) -> Project:
    """Where its instruments have none."""
    instruments = list(part.instruments)
    for name, text in typed.items():
        measure = INSTRUMENT_MEASURES[name]
        given: dict[str, Any] = {name: parse_quantity(text, measure, Units().of(measure))} if text else {}
        instruments = [old if getattr(old, name) else dataclasses.replace(old, **given) for old in instruments]
    return part.replace(instruments=instruments)


def _text_source(path: Path, options: ReadOptions) -> Source:
    with suppress(InputError, LookupError, ValueError):
        head = read_head(path)
        text = head.decode(marked_encoding(head) or options.encoding or "utf-8", "replace")
        return Source([["".join(filter(str.isprintable, line))] for line in text.splitlines()[:SHOWN_ROWS]])
    return Source()


def _table_source(path: Path, options: ReadOptions) -> Source:
    tables = survey_texts(path, options)
    sheets = [title for table in tables if (title := table.name.partition(", sheet ")[2])]
    text, layout = next(((table, found) for table in tables if (found := headed_layout(table))), (tables[0], None))
    top, fields = None, list[str]()
    if layout:
        top, fields = layout.top, [(field or "").replace("vertical?", ZENITH) for field in layout.meaning.fields]
    elif options.coordinate_order and point_list_width(text):
        fields = point_list_columns(text, options.coordinate_order)
    else:
        with suppress(InputError):
            top = find_header(text)[0]
    rows = text.rows[:SHOWN_ROWS]
    width = min(max((len(trimmed(row)) for row in rows[top or 0 :]), default=0), MOST_SHOWN_COLUMNS)
    headings = text.rows[top] if top is not None else []
    units = layout.meaning.units if layout else [split_heading(heading)[1] for heading in headings]

    def fitted(cells: Sequence[str | None]) -> list[str]:
        return [cell or "" for cell in [*cells, *[""] * width][:width]]

    return Source([fitted(row) for row in rows], fitted(fields), fitted(units), sheets)
