"""The project file: TOML with a format version, its tables as CSV text. docs/reference/project-file.md describes it."""

import dataclasses
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.formats.draft.draft import Draft, to_project
from surveyadj.formats.draft.schema import TABLES
from surveyadj.formats.file_formats import PROJECT
from surveyadj.formats.files.access import PathLike, read_text, require_few_lines
from surveyadj.formats.files.replacing import replacement
from surveyadj.formats.options import ReadOptions
from surveyadj.formats.project.sadj_tables import format_sheet, parse_sheet_text
from surveyadj.model.instruments import Calibration
from surveyadj.model.project import Project
from surveyadj.model.settings import CHOICES, OPEN_RANGES, Settings

FORMAT_VERSION = 1
TEXTS = ("title", "description")
KEYS = ("format_version", *TEXTS, "notes", "settings", "tables", "calibrations", "tools")
DEEPEST = 32
_CONTROLS = bytes([*range(9), *range(11, 32), 127])
_LITERAL_TABLE = re.compile(rf"^[ \t]*({'|'.join(TABLES)})[ \t]*=[ \t]*'''\n", re.MULTILINE)
_TYPESET = "“”‘’\xa0"


def check_project_path(path: PathLike) -> None:
    if Path(path).suffix.lower() != PROJECT.suffix:
        raise InputError(Problem("a project file's name must end in .sadj. Rename it.", str(path)))


def read_project(path: Path, options: ReadOptions) -> Project:
    return to_project(read_draft(path, options.encoding))


def read_draft(path: PathLike, encoding: str | None = None) -> Draft:
    return parse_draft(read_text(path, encoding), Path(path).name)


def write_draft(draft: Draft, path: PathLike) -> None:
    """Over whatever is there, which suits only our own files. Users' projects go through surveyadj.saving."""
    with replacement(path) as stream:
        stream.writelines(_pieces(draft))


def draft_bytes(draft: Draft) -> bytes:
    return b"".join(_pieces(draft))


def format_draft(draft: Draft) -> str:
    return draft_bytes(draft).decode()


def _pieces(draft: Draft) -> Iterator[bytes]:
    import tomli_w

    settings = {f.name: getattr(draft.settings, f.name) for f in dataclasses.fields(Settings)}
    head = {"format_version": FORMAT_VERSION, "title": draft.title, "description": draft.description}
    yield _encoded(tomli_w.dumps(_plain(head | {"notes": draft.notes, "settings": settings})) + "\n[tables]\n")
    for table in (table for table in TABLES if draft.sheet(table).length):
        pieces = list(map(_encoded, format_sheet(table, draft.sheet(table))))
        if any(b"'''" in piece or len(piece.translate(None, _CONTROLS)) < len(piece) for piece in pieces):
            yield _encoded(tomli_w.dumps({table: b"".join(pieces).decode()}))
        else:
            yield from (f"{table} = '''\n".encode(), *pieces, b"'''\n")
    calibrations = {c.name: _plain({k: v for k, v in _fields(c).items() if k != "name"}) for c in draft.calibrations}
    if tail := {k: v for k, v in {"calibrations": calibrations, "tools": draft.sections}.items() if v}:
        yield _encoded("\n" + tomli_w.dumps(tail, multiline_strings=True))


def _encoded(text: str) -> bytes:
    """A file name that is not Unicode may have come into a note."""
    return text.encode(errors="replace")


def _fields(record: Any) -> dict[str, Any]:
    return {field.name: getattr(record, field.name) for field in dataclasses.fields(record)}


def _plain(table: Mapping[str, Any]) -> dict[str, Any]:
    """Without the entries that say nothing, which TOML could not all hold."""
    kept = {key: value for key, value in table.items() if value not in (None, "", (), {})}
    return {key: _plain(value) if key == "settings" else value for key, value in kept.items()}


def _load_toml(text: str, name: str) -> tuple[dict[str, Any], dict[str, int]]:
    """The document, and the line on which each table starts.

    Tables are lifted out before tomllib sees them, which would walk them one character at a time.
    """
    lifted: dict[str, str] = {}
    lines: dict[str, int] = {}
    rest, position = [], 0
    start = found.start() if (found := re.search(r"\n[ \t]*\[tables\][ \t]*\n", text)) else -1
    while start >= 0 and (opening := _LITERAL_TABLE.search(text, start)):
        end = text.find("'''", opening.end())
        if end < 0 or re.sub("#.*", "", text[start : opening.start()]).strip() not in ("", "[tables]"):
            break
        lifted[opening[1]], lines[opening[1]] = text[opening.end() : end], text.count("\n", 0, opening.end()) + 1
        rest += [text[position : opening.end()], "'''", " "]
        position = start = end + 3
    try:
        data = tomllib.loads("".join([*rest, text[position:]]))
        tables = data.get("tables")
        if lifted and not (isinstance(tables, dict) and all(tables.get(table) == "" for table in lifted)):
            return tomllib.loads(text), {}
    except (ValueError, RecursionError) as error:
        _require_version(re.search(r"^format_version *= *(\d{1,9})\b", text, re.MULTILINE), name)
        shifts = [(lines[table], rows.count("\n")) for table, rows in lifted.items()]
        raise InputError(_syntax_problem(error, text, name, shifts)) from None
    return data | ({"tables": data["tables"] | lifted} if lifted else {}), lines


def _syntax_problem(error: Exception, text: str, name: str, lifted: Iterable[tuple[int, int]] = ()) -> Problem:
    """`lifted` gives the first line and the number of lines of each table that the parser did not see."""
    if isinstance(error, RecursionError):
        return Problem(f"lists or tables are nested deeper than the limit of {DEEPEST}. Flatten them.", name)
    fault, _, where = str(error).partition(" (at ")
    if not (found := re.match(r"line (\d+)", where)):
        return Problem(f"this is not a valid project file ({fault[:80]}). Look for a quote that is not closed.", name)
    number = int(found[1])
    for first, count in lifted:
        number += count * (number >= first)
    line = "".join(text.split("\n", number)[number - 1 : number]).strip()
    key, equals, value = (part.strip() for part in line.partition("="))
    cure = "Mend the line."
    if any(sign in line for sign in _TYPESET):
        cure = 'Retype its quotes and blanks as plain ones (").'
    elif re.fullmatch(r"-?\d+,\d+", value):
        cure = f"Write {value.replace(',', '.')}, with a point."
    elif re.fullmatch(r"[^\W\d][\w -]*", value):
        cure = f"Write {value.lower()}." if value.lower() in ("true", "false") else f'Put text in quotes: "{value}".'
    place = f"{name}, line {number}" + (f", key {key[:40]}" if equals else "")
    return Problem(f"'{line[:60]}' is not valid in a project file ({fault}). {cure}", place)


def _depth(value: object) -> int:
    depth, level = 0, [value]
    while level := [
        item for v in level if isinstance(v, dict | list) for item in (v.values() if isinstance(v, dict) else v)
    ]:
        depth += 1
    return depth


def _with_plain_keys(table: dict[str, Any], name: str) -> dict[str, Any]:
    """Our own keys in any case, with a hyphen or a blank for the underscore."""
    plain = {re.sub(r"[- ]", "_", key.lower()): value for key, value in table.items()}
    if len(plain) < len(table):
        raise InputError(Problem("a key is given twice, in two spellings. Keep one.", name))
    return plain


def _setting(key: str, value: object) -> Any:
    """A choice in any case, and a number in quotes."""
    if isinstance(value, str) and key in OPEN_RANGES and re.fullmatch(r"\s*-?\d+(\.\d+)?\s*", value):
        return float(value)
    return value.strip().lower() if isinstance(value, str) and key in CHOICES else value


def _require_version(version: object, name: str) -> None:
    version = int(version[1]) if isinstance(version, re.Match) else version
    if isinstance(version, int) and version > FORMAT_VERSION:
        message = (
            f"the file has format version {version}, and this surveyadj reads up to version {FORMAT_VERSION}. "
            "Update surveyadj to open it."
        )
        raise InputError(Problem(message, name))


def parse_draft(text: str, name: str) -> Draft:
    require_few_lines(text, name)
    data, lines = _load_toml(text, name)
    if _depth(data) > DEEPEST:
        raise InputError(_syntax_problem(RecursionError(), text, name))
    data = _with_plain_keys(data, name)
    data |= {key: _with_plain_keys(data[key], name) for key in ("settings", "tables") if type(data.get(key)) is dict}
    version = data.get("format_version")
    _require_version(version, name)
    if type(version) is not int or version < 1:
        raise InputError(Problem("this is not a surveyadj project: it needs the line format_version = 1.", name))

    def refuse(key: str, message: str) -> InputError:
        found = re.search(rf"^[ \t\[]*{re.escape(key.rpartition('.')[2])}\b", text, re.MULTILINE | re.IGNORECASE)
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
        settings = Settings(**{key: _setting(key, value) for key, value in stated.items()})
    except InputError as error:
        raise refuse(f"settings.{error.problems[0].column}", error.problems[0].message) from None
    calibrations = []
    for key, fields in section("calibrations").items():
        try:
            calibrations.append(Calibration(key, **fields))
        except (TypeError, ValueError, OverflowError):
            raise refuse(f"calibrations.{key}", "it needs lists of numbers for corrections and covariance.") from None
    sheets = {}
    for table, rows in tables.items():
        first = lines.get(table) or _first_line(table, text)
        sheets[table], remarks = parse_sheet_text(
            table, rows, settings, name if first else f"{name}, table {table}", first or 1
        )
        notes = [*notes, *remarks]
    return Draft(
        **{key: data.get(key, "") for key in TEXTS},
        settings=settings,
        calibrations=tuple(calibrations),
        notes=tuple(notes),
        sections=section("tools"),
    ).replace(**sheets)


def _first_line(table: str, text: str) -> int | None:
    opening = re.search(rf"""^[ \t]*{table}[ \t]*=[ \t]*(?:'''|"{{3}})(\n?)""", text, re.MULTILINE | re.IGNORECASE)
    return text.count("\n", 0, opening.end()) + 1 if opening else None
