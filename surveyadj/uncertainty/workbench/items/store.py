"""The items of the workbench, kept in a project's section as text so that nothing typed is lost."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import count, zip_longest
from typing import Any

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.uncertainty.workbench.items.schema import TOOLS

SECTION, VERSION = "workbench", 1
Sections = Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Item:
    """One use of a tool. The columns of its "data" sheet are called "0", "1", …, and have the `headings`."""

    tool: str
    name: str
    fields: Mapping[str, str] = field(default_factory=dict)
    sheets: Mapping[str, Sheet] = field(default_factory=dict)
    headings: tuple[str, ...] = ()

    def text(self, key: str) -> str:
        return self.fields.get(key, "").strip() or TOOLS[self.tool].field(key).default

    def sheet(self, key: str) -> Sheet:
        return self.sheets.get(key, Sheet())

    def with_field(self, key: str, text: str) -> "Item":
        return replace(self, fields={k: v for k, v in {**self.fields, key: text}.items() if v})

    def with_sheet(self, key: str, sheet: Sheet) -> "Item":
        return replace(self, sheets={**self.sheets, key: sheet})

    def with_headings(self, headings: Sequence[str]) -> "Item":
        """A column that holds something keeps a heading."""
        data = self.sheet("data")
        width = max([1, len(headings), *(int(key) + 1 for key, cells in data.columns.items() if any(cells))])
        padded = [*headings, *[""] * width][:width]
        return replace(self, headings=tuple(text.strip() or f"column {n}" for n, text in enumerate(padded, 1)))

    @property
    def is_blank(self) -> bool:
        typed = (any(cells) for sheet in self.sheets.values() for cells in sheet.columns.values())
        return not (self.fields.get("formulas", "").strip() or any(typed))


def unused_name(wish: str, items: Iterable[Item]) -> str:
    taken = {item.name for item in items}
    return next(name for name in (f"{wish} {n}" if n > 1 else wish for n in count(1)) if name not in taken)


def new_item(tool: str, others: Iterable[Item]) -> Item:
    return Item(tool, unused_name(TOOLS[tool].noun, others), headings=TOOLS[tool].headings)


def _refusal(key: str, message: str) -> InputError:
    return InputError(Problem(message, f"Project file, key tools.{SECTION}{key}"))


def read_items(sections: Sections) -> list[Item]:
    """In the order of the tools. Raises InputError if the section was edited into something else."""
    section = sections.get(SECTION, {})
    if not isinstance(section, Mapping):
        raise _refusal("", f"it must be a table, under the line [tools.{SECTION}].")
    if (version := section.get("version", VERSION)) != VERSION:
        raise _refusal(".version", f"it is {version}, and this surveyadj reads version {VERSION}. Update surveyadj.")
    for stray in section.keys() - {"version", *TOOLS}:
        raise _refusal(f".{stray}", f"there is no such tool. Use {choices(TOOLS)}.")
    items: list[Item] = []
    for tool in TOOLS:
        entries = section.get(tool, [])
        if not (isinstance(entries, list) and all(isinstance(entry, Mapping) for entry in entries)):
            raise _refusal(f".{tool}", f"each item must stand under a line [[tools.{SECTION}.{tool}]].")
        for entry in entries:
            items.append(_read_item(tool, entry, items))
    return items


def _read_item(key: str, entry: Mapping[str, Any], earlier: list[Item]) -> Item:
    tool, texts = TOOLS[key], {}
    allowed = ["name", *(found.key for found in tool.fields), *tool.sheets]
    for name, value in entry.items():
        if name not in allowed:
            raise _refusal(f".{key}.{name}", f"there is no such key. Use {choices(allowed)}.")
        if not isinstance(value, str | int | float):
            raise _refusal(f".{key}.{name}", "it must be text, in quotes.")
        texts[name] = ("no", "yes")[value] if isinstance(value, bool) else str(value)
    item = Item(key, texts.pop("name", "").strip() or unused_name(tool.noun, earlier), headings=tool.headings)
    if any(other.name == item.name for other in earlier):
        raise _refusal(f".{key}.name", f"two items are called '{item.name}'. Rename one.")
    for table, columns in tool.sheets.items():
        try:
            headings, sheet = _parse_table(texts.pop(table, ""), tuple(column.field for column in columns))
        except csv.Error as error:
            raise _refusal(f".{key}.{table}", f"the table of '{item.name}' cannot be read: {error}.") from None
        item = item.with_sheet(table, sheet)
        item = item if columns else item.with_headings(headings or tool.headings)
    return replace(item, fields=texts)


@lru_cache(maxsize=16)
def _parse_table(text: str, fields: tuple[str, ...]) -> tuple[tuple[str, ...], Sheet]:
    """Cached, because the window reads the items again after every edit."""
    header, *rows = [row for row in csv.reader(io.StringIO(text)) if row] or [[]]
    headings = tuple(cell.strip() for cell in header)
    columns = [[cell.strip() for cell in column[1:]] for column in zip_longest(header, *rows, fillvalue="")]
    if fields and not (set(headings) <= set(fields) and len(set(headings)) == len(columns)):
        raise csv.Error(f"head each column with another of {choices(fields)}")
    keys = headings if fields else map(str, range(len(columns)))
    return headings, Sheet(len(rows), dict(zip(keys, columns, strict=True)))


def _entry(item: Item) -> dict[str, str]:
    tool = TOOLS[item.tool]
    entry = {"name": item.name} | {f.key: item.fields[f.key] for f in tool.fields if item.fields.get(f.key)}
    for table, columns in tool.sheets.items():
        sheet, text = item.sheet(table), io.StringIO()
        keys = [column.field for n, column in enumerate(columns) if not n or any(sheet.column(column.field))]
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(keys or item.headings)
        writer.writerows(zip(*(sheet.column(str(key)) for key in keys or range(len(item.headings))), strict=True))
        if sheet.length or not columns:
            entry[table] = text.getvalue()
    return entry


def with_items(sections: Sections, items: Iterable[Item]) -> dict[str, Any]:
    """The sections, with these items as the whole workbench."""
    section: dict[str, Any] = {}
    for item in items:
        section.setdefault(item.tool, []).append(_entry(item))
    others = {key: value for key, value in sections.items() if key != SECTION}
    return others | ({SECTION: {"version": VERSION, **section}} if section else {})
