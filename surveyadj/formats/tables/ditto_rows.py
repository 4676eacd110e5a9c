"""Tables kept like a field book, which names each station on its first row only."""

from collections.abc import Sequence
from itertools import pairwise

from surveyadj.common.phrases import counted
from surveyadj.formats.tables.columns import Columns


def carry_stations_down(columns: Columns, station: str, target: str, of_the_setup: Sequence[str]) -> None:
    """Fills in the station, and the fields that belong to its set-up, with a note.

    In a table that repeats its stations from row to row, a gap is an omission, and stays for the checks to name.
    """
    if station not in columns or all(names := columns.cells(station)):
        return
    if any(name and name == following for name, following in pairwise(names)):
        return
    places = [columns.fields.index(field) for field in (station, *of_the_setup) if field in columns]
    filled = []
    for row, sighted in enumerate(columns.cells(target)):
        if row and sighted and not names[row] and (above := columns.rows[row - 1])[places[0]]:
            columns.rows[row] = [cell or above[n] if n in places else cell for n, cell in enumerate(columns.rows[row])]
            filled.append(row)
    if filled:
        columns.notes.append(
            f"{columns.place(filled[0])}: where no station is named, the set-up of the row above is taken, "
            f"with its instrument height ({counted(len(filled), 'row')})."
        )
