"""The parts of a project file, which are saved, kept and merged each on its own.

They are the network with its settings and title, each item of the workbench, and each other tool's section.
"""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from surveyadj.common.phrases import listed
from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.draft.schema import TABLES
from surveyadj.formats.draft.sheet import Sheet


class Part(NamedTuple):
    section: str
    item: str = ""

    def __str__(self) -> str:
        if self.item:
            return f"the {self.section} item '{self.item}'"
        return f"the {self.section}" if self.section else "the network"


NETWORK = Part("")
ITEMISED = "workbench"
Parts = dict[Part, Any]


def named(parts: Iterable[Part]) -> str:
    return listed(map(str, parts))


def has_network(draft: Draft) -> bool:
    return any(draft.sheet(table).length for table in TABLES)


def network_of(draft: Draft) -> Draft:
    """In one form, so that networks which read the same are equal."""

    def plain(sheet: Sheet) -> Sheet:
        return Sheet(sheet.length, {name: list(cells) for name, cells in sheet.columns.items() if any(cells)})

    return draft.replace(sections={}, **{table: plain(draft.sheet(table)) for table in TABLES})


def split(draft: Draft) -> Parts:
    parts: Parts = {NETWORK: network_of(draft)}
    for section, data in draft.sections.items():
        parts |= (_items(data) if section == ITEMISED else {}) or {Part(section): data}
    return parts


def _items(data: Any) -> Parts:
    """Each with the section's version and its tool. Nothing, unless all of the section is named items."""
    items: Parts = {}
    for tool, entries in data.items() if isinstance(data, Mapping) else ():
        for entry in () if tool == "version" else entries if isinstance(entries, list) else [None]:
            name = entry.get("name") if isinstance(entry, Mapping) else None
            if not name or not isinstance(name, str) or Part(ITEMISED, name) in items:
                return {}
            items[Part(ITEMISED, name)] = (data.get("version", 1), tool, entry)
    return items


def joined(parts: Parts) -> Draft:
    """If a section comes both whole and as items, the later form counts."""
    sections: dict[str, Any] = {}
    items: dict[str, Any] = {}
    for part, content in parts.items():
        if part.item:
            version, tool, entry = content
            items.setdefault("version", version)
            items.setdefault(tool, []).append(entry)
        if part != NETWORK:
            sections[part.section] = items if part.item else content
    network: Draft = parts[NETWORK]
    return network.replace(sections=sections)


def laid_over(stored: Draft, new: Draft) -> Draft:
    """The parts of `new`, and those of `stored` that it lacks."""
    old, parts = split(stored), split(new)
    if not (has_network(new) and has_network(stored)):
        # Only a network that is replaced takes its title with it.
        texts = {name: getattr(new, name) or getattr(stored, name) for name in ("title", "description")}
        stays = has_network(stored) or parts[NETWORK] == Draft()
        parts[NETWORK] = (old if stays else parts)[NETWORK].replace(**texts)
    return joined(old | parts)


def replaced(before: Draft, after: Draft) -> list[Part]:
    """The parts of `before` that are changed or missing in `after`."""
    old, new = split(before), split(after)
    if not has_network(before) and all(getattr(before, n) in ("", getattr(after, n)) for n in ("title", "description")):
        del old[NETWORK]
    return [part for part, content in old.items() if new.get(part) != content]
