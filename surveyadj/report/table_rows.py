"""The rows of a table that a report file has room for."""

from dataclasses import dataclass

import numpy as np

from surveyadj.report.document import Table


@dataclass(frozen=True, slots=True)
class ShownRows:
    """`columns` holds the texts. `cut` says what is missing, if anything is."""

    columns: list[list[str]]
    flagged: list[bool]
    cut: str


def shown_rows(table: Table, most: int) -> ShownRows:
    """A table that is too long keeps its flagged rows first, and then its beginning, all in their order."""
    flagged = np.zeros(len(table), bool) if table.flagged is None else np.asarray(table.flagged, bool)
    rows, cut = np.sort(np.argsort(~flagged, kind="stable")[:most]).tolist(), ""
    if len(rows) < len(table):
        marked = int(flagged.sum())
        which = "the first marked ones" if marked >= most else "the first" + " and every marked one" * bool(marked)
        cut = (
            f"This table is cut to {len(rows):,} of its {len(table):,} rows: {which}. "
            "Export the results as tables or as JSON to get them all."
        )
    columns = [[column.text(row) for row in rows] for column in table.columns]
    return ShownRows(columns, flagged[rows].tolist(), cut)
