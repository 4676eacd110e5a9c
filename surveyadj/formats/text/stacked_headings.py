"""Headings that take two rows, as 'Distance' over 'slope' and 'horizontal', joined into one."""

import re

from surveyadj.formats.text.headings import known_unit

HEADING_ROWS = 100


def with_joined_headings(rows: list[list[str]], lines: list[int]) -> tuple[list[list[str]], list[int]]:
    """The second row is known by its gaps: the first two columns, which name points, need only the row above."""
    for top in range(min(len(rows) - 2, HEADING_ROWS)):
        upper, lower = rows[top], rows[top + 1]
        if len(upper) < 3 or not all(upper[:2]) or any(lower[:2]) or re.search(r"\d", "".join(upper + lower)):
            continue
        words = [cell for cell in lower if cell and not known_unit(cell) and cell[0] not in "[(-–"]
        if not words or not re.search(r"\d", "".join(rows[top + 2])):
            continue
        joined, group = [], ""
        for column in range(max(len(upper), len(lower))):
            above, below = (row[column] if column < len(row) else "" for row in (upper, lower))
            group = above or (group if below else "")
            joined.append(_joined(group, below))
        return [*rows[:top], joined, *rows[top + 2 :]], [*lines[: top + 1], *lines[top + 2 :]]
    return rows, lines


def _joined(above: str, below: str) -> str:
    """With the unit last, whichever row has it."""
    if known_unit(below):
        return f"{above} [{below.strip('[]()')}]"
    name, unit = parts.groups() if (parts := re.fullmatch(r"(.*?)\s*([\[(].*)", above)) else (above, "")
    return " ".join(filter(None, (name, below, unit)))
