"""The part of a table that a report file has room for."""

from dataclasses import dataclass

import numpy as np

from surveyadj.document.blocks import Column, Table

MOST_COLUMNS = 100
USUAL_COLUMNS = 20


@dataclass(frozen=True, slots=True)
class ShownRows:
    """`texts` holds the cells of each of the `columns`. `cut` says what is missing, if anything is."""

    columns: list[Column]
    texts: list[list[str]]
    flagged: list[bool]
    cut: str


def shown_rows(table: Table, most: int) -> ShownRows:
    """A table that is too long keeps its flagged rows first, and then its beginning, all in their order.

    An unusually wide table gets fewer rows than `most`.
    """
    columns = list(table.columns[:MOST_COLUMNS])
    most = most * USUAL_COLUMNS // max(len(columns), USUAL_COLUMNS)
    flagged = np.zeros(len(table), bool) if table.flagged is None else np.asarray(table.flagged, bool)
    rows, cuts = np.sort(np.argsort(~flagged, kind="stable")[:most]).tolist(), []
    if len(rows) < len(table):
        marked = int(flagged.sum())
        which = (
            "the first marked ones" if marked >= most else "the first ones" + ", and every marked one" * bool(marked)
        )
        cuts.append(f"{len(rows):,} of its {len(table):,} rows ({which})")
    if len(columns) < len(table.columns):
        cuts.append(f"the first {len(columns)} of its {len(table.columns):,} columns")
    cut = f"This table is cut to {' and '.join(cuts)}. Exported tables and JSON hold everything." if cuts else ""
    return ShownRows(columns, [[column.text(row) for row in rows] for column in columns], flagged[rows].tolist(), cut)
