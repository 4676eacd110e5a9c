"""Saving items of the workbench into a project file."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from surveyadj.common.notices import notify
from surveyadj.common.phrases import listed
from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.files.access import PathLike
from surveyadj.formats.project.parts import laid_over, replaced
from surveyadj.formats.project.saving import Change, untouched_if_unreadable, update
from surveyadj.uncertainty.workbench.editing import renamed
from surveyadj.uncertainty.workbench.items.store import Item, read_items, unused_name, with_items

OF_THE_READINGS = ("nominal", "shared_sigma", "resolution")


def save_items(items: Sequence[Item], path: PathLike, source: Draft) -> None:
    """Adds items to the file's workbench, with the other parts of the project `source` that they may refer to.

    They keep their names, by which scripts know them. An item that has such a name already is brought up to date
    if it is the same table, and otherwise renamed, together with the references to it. What was stated of a table's
    readings holds until it is stated anew.
    """
    given = {item.name: item for item in read_items(with_items({}, items))}
    stated = {item.name: item.fields for item in items}  # with the fields that were cleared
    notices: dict[str, str] = {}

    def change(stored: Draft) -> Change:
        with untouched_if_unreadable():
            held = read_items(stored.sections)
        new = dict(given)
        for old in read_items(with_items({}, held)):
            if (item := new.get(old.name, old)) != old and not _same_table(old, item):
                name = unused_name(old.name, [*held, *items])
                held = renamed(held, old, name)
                notices[old.name] = f"already had an item '{old.name}'. It is kept there as '{name}'."
            elif kept := _still_holding(old, stated.get(old.name, old.fields)):
                new[old.name] = replace(item, fields={**item.fields, **kept})
                flags = listed(f"--{key.replace('_', '-')} {text}" for key, text in kept.items())
                notices[old.name] = f"keeps {flags} for '{old.name}'. The result shown here is without that."
        every = ({item.name: item for item in held} | new).values()
        merged = laid_over(stored, source.replace(sections=with_items(source.sections, [])))
        merged = merged.replace(sections=with_items(merged.sections, every))
        updated = {item.name for item in read_items(with_items({}, held)) if new.get(item.name, item) != item}
        lost = [p for p in replaced(stored, merged) if (p.item in updated if p.item else p.section != "workbench")]
        return Change(merged, lost)

    update(path, change)
    for notice in notices.values():
        notify(f"{Path(path).name} {notice}")


def _still_holding(old: Item, stated: Mapping[str, str]) -> dict[str, str]:
    return {key: old.fields[key] for key in OF_THE_READINGS if key in old.fields and key not in stated}


def _same_table(old: Item, new: Item) -> bool:
    return bool(old.sheet("data").length) and (old.tool, old.headings) == (new.tool, new.headings)
