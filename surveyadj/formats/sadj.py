"""The project file: TOML with a format version, its tables as CSV text. docs/project-file.md describes it."""

import csv
import dataclasses
import io
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from surveyadj.errors import InputError, Problem
from surveyadj.formats.draft import Draft
from surveyadj.formats.files import PathLike, read_text, write_text
from surveyadj.formats.schema import TABLES
from surveyadj.formats.sheet import Sheet
from surveyadj.model.instruments import Calibration
from surveyadj.model.settings import Settings
from surveyadj.phrases import choices

FORMAT_VERSION = 1
TEXTS = ("title", "description")
KEYS = ("format_version", *TEXTS, "notes", "settings", "tables", "calibrations", "tools")
_NOT_LITERAL = re.compile(r"'''|[\x00-\x08\x0b-\x1f\x7f]")
_LITERAL_TABLE = re.compile(rf"^({'|'.join(TABLES)}) = '''\n", re.MULTILINE)


def read_draft(path: PathLike, encoding: str | None = None) -> Draft:
    return parse_draft(read_text(path, encoding), Path(path).name)


def write_draft(draft: Draft, path: PathLike) -> None:
    write_text(path, format_draft(draft))


def format_draft(draft: Draft) -> str:
    import tomli_w

    settings = {f.name: getattr(draft.settings, f.name) for f in dataclasses.fields(Settings)}
    head = {"format_version": FORMAT_VERSION, "title": draft.title, "description": draft.description}
    parts = [tomli_w.dumps(_plain(head | {"notes": draft.notes, "settings": settings})), "\n[tables]\n"]
    for table in TABLES:
        if draft.sheet(table).length:
            text = _format_sheet(table, draft.sheet(table))
            parts.append(tomli_w.dumps({table: text}) if _NOT_LITERAL.search(text) else f"{table} = '''\n{text}'''\n")
    calibrations = {c.name: _plain({k: v for k, v in _fields(c).items() if k != "name"}) for c in draft.calibrations}
    if tail := {k: v for k, v in {"calibrations": calibrations, "tools": draft.sections}.items() if v}:
        parts += ["\n", tomli_w.dumps(tail, multiline_strings=True)]
    return "".join(parts)


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}


def _plain(table: Mapping[str, Any]) -> dict[str, Any]:
    """Without the entries that say nothing, which TOML could not all hold."""
    kept = {key: value for key, value in table.items() if value not in (None, "", (), {})}
    return {key: _plain(value) if key == "settings" else value for key, value in kept.items()}


def _format_sheet(table: str, sheet: Sheet) -> str:
    columns = [column for column in TABLES[table] if any(sheet.columns.get(column.field, ()))] or [TABLES[table][0]]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(column.heading for column in columns)
    writer.writerows(zip(*(sheet.column(column.field) for column in columns), strict=True))
    return text.getvalue()


def _load_toml(text: str, name: str) -> tuple[dict[str, Any], dict[str, int]]:
    """The document, and the line on which each table starts.

    Tables are lifted out before tomllib sees them, which would walk them one character at a time.
    """
    lifted: dict[str, str] = {}
    lines: dict[str, int] = {}
    rest, position = [], 0
    start = text.find("\n[tables]\n")
    while start >= 0 and (opening := _LITERAL_TABLE.search(text, start)):
        end = text.find("'''", opening.end())
        if end < 0 or text[start : opening.start()].strip() not in ("", "[tables]"):
            break
        lifted[opening[1]], lines[opening[1]] = text[opening.end() : end], text.count("\n", 0, opening.end()) + 1
        rest += [text[position : opening.end()], "'''", "\n" * lifted[opening[1]].count("\n")]
        position = start = end + 3
    try:
        data = tomllib.loads("".join([*rest, text[position:]]))
        tables = data.get("tables")
        if lifted and not (isinstance(tables, dict) and all(tables.get(table) == "" for table in lifted)):
            return tomllib.loads(text), {}
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        _require_version(re.search(r"^format_version *= *(\d{1,9})\b", text, re.MULTILINE), name)
        raise InputError(Problem(f"this is not a valid project file: {error}. Mend that line.", name)) from None
    return data | ({"tables": data["tables"] | lifted} if lifted else {}), lines


def _require_version(version: object, name: str) -> None:
    version = int(version[1]) if isinstance(version, re.Match) else version
    if isinstance(version, int) and version > FORMAT_VERSION:
        message = (
            f"the file has format version {version}, and this surveyadj reads up to version {FORMAT_VERSION}. "
            "Update surveyadj to open it."
        )
        raise InputError(Problem(message, name))


def parse_draft(text: str, name: str) -> Draft:
    data, lines = _load_toml(text, name)
    version = data.get("format_version")
    _require_version(version, name)
    if type(version) is not int or version < 1:
        raise InputError(Problem("this is not a surveyadj project: it needs the line format_version = 1.", name))

    def refuse(key: str, message: str) -> InputError:
        found = re.search(rf"^[ \t\[]*{re.escape(key.rpartition('.')[2])}\b", text, re.MULTILINE)
        line = f", line {text.count(chr(10), 0, found.start()) + 1}" if found else ""
        return InputError(Problem(message, f"{name}{line}, key {key}"))

    def section(key: str, allowed: Any = None) -> dict[str, Any]:
        table = data.get(key, {}) if key else data
        if not isinstance(table, dict):
            raise refuse(key, f"it must be a table, under the line [{key}].")
        for stray in table.keys() - allowed if allowed else ():
            raise refuse(f"{key}.{stray}".lstrip("."), f"there is no such key. Use {choices(allowed)}.")
        return table

    section("", KEYS)
    notes, tables = data.get("notes", []), section("tables", TABLES)
    for key, value in [*((key, data.get(key, "")) for key in TEXTS), *tables.items()]:
        if not isinstance(value, str):
            raise refuse(key, "it must be text, in quotes.")
    if not isinstance(notes, list) or not all(isinstance(note, str) for note in notes):
        raise refuse("notes", "it must be a list of texts.")
    stated = section("settings", [field.name for field in dataclasses.fields(Settings)])
    try:
        settings = Settings(**stated)
    except InputError as error:
        raise refuse(f"settings.{error.problems[0].column}", error.problems[0].message) from None
    calibrations = []
    for key, fields in section("calibrations").items():
        try:
            calibrations.append(Calibration(key, **fields))
        except (TypeError, ValueError):
            raise refuse(f"calibrations.{key}", "it needs lists of numbers for corrections and covariance.") from None
    return Draft(
        **{key: data.get(key, "") for key in TEXTS},
        settings=settings,
        calibrations=tuple(calibrations),
        notes=tuple(notes),
        sections=section("tools"),
    ).replace(**{table: _parse_sheet(table, rows, name, lines.get(table)) for table, rows in tables.items()})


def _parse_sheet(table: str, text: str, name: str, first_line: int | None) -> Sheet:
    file, offset = (name, first_line - 1) if first_line else (f"{name}, table {table}", 0)
    reader, rows, lines = csv.reader(io.StringIO(text)), [], []
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    try:
        for row in reader:
            if row:
                rows.append(row)
                lines.append(offset + reader.line_num)
    except csv.Error as error:
        raise InputError(
            Problem(f"the row cannot be read ({error}).", f"{file}, line {offset + reader.line_num}")
        ) from None
    if not rows:
        return Sheet()
    fields, headings = {c.heading: c.field for c in TABLES[table]}, [cell.strip().lower() for cell in rows[0]]
    for heading in headings:
        if heading not in fields or headings.count(heading) > 1:
            message = f"the heading '{heading}' is unknown or repeated. Use each of {choices(fields)} at most once."
            raise InputError(Problem(message, f"{file}, line {lines[0]}"))
    for row, line in zip(rows, lines, strict=True) if set(map(len, rows)) != {len(headings)} else ():
        if any(row[len(headings) :]):
            message = (
                f"the row has {len(row)} cells under {len(headings)} headings. Put quotes around a cell with a comma."
            )
            raise InputError(Problem(message, f"{file}, line {line}"))
        row[:] = [*row, *[""] * len(headings)][: len(headings)]
    del rows[0], lines[0]
    columns = {fields[heading]: [row[n].strip() for row in rows] for n, heading in enumerate(headings)}
    return Sheet(len(rows), columns, file, lines)
