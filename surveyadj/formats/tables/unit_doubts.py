"""Notes on a column whose heading and cells do not agree on its unit."""

import re

from surveyadj.formats.tables.columns import Columns
from surveyadj.formats.text.headings import known_unit
from surveyadj.formats.text.separators import NUMBER, unit_after


def note_overridden_unit(columns: Columns, field: str) -> None:
    """One cell may well have a unit of its own. If all have, they or the heading are wrong."""
    stated, written = columns.unit(field), columns.written_unit(field)
    if (
        stated
        and not all(map(known_unit, stated.split(",")))
        and not re.fullmatch(r"g|[dms°º'′\"″\W]+|deg.*sec", stated)
    ):
        columns.notes.append(f"{columns.name}: '{stated}' in the heading '{columns.heading(field)}' is not understood.")
        return
    differ = stated and written and written not in stated.split(",") and {stated, written} != {"dms", "deg"}
    if differ and not any(map(NUMBER.fullmatch, columns.cells(field))):
        message = (
            f"'{columns.heading(field)}' is in {stated} by its heading, but its cells say {written}, which is taken."
        )
        columns.notes.append(f"{columns.name}: {message}")


def note_bare_among_units(columns: Columns, field: str, usual: str) -> None:
    """Where some cells of a column have another unit than the usual one, the bare ones may have lost theirs."""
    cells = columns.cells(field)
    for cell in () if "".join(cell[-1:] for cell in cells).isdecimal() else cells:
        if unit_after(cell) in ("ft", "usft", "f", "mmhg", "inhg"):
            row = next(row for row, bare in enumerate(cells) if NUMBER.fullmatch(bare))
            message = f"{columns.heading(field)} '{cells[row]}' is taken to be in {usual}, although '{cell}' is not."
            columns.notes.append(f"{columns.place(row)}: {message} If that is wrong, put the unit in the heading.")
            return
