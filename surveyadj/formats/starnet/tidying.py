"""What can be settled only once the whole job has been read: side shots, and heights that hang on free zeniths."""

import math

from surveyadj.common.phrases import listed
from surveyadj.formats.starnet.book import Book
from surveyadj.model.kinds import GNSS
from surveyadj.model.project import ROLES

NEARLY_LEVEL = math.sin(math.radians(10))
HEIGHT_GIVING = ("zenith", "height_difference", "z", *GNSS)


def part_side_shots(book: Book) -> None:
    """A side shot must not pull on the network, so one to a point that is placed otherwise gets its own name."""
    pairs = list(zip(book.rows, book.lines, strict=True))
    taken = {row.get(role) for row, line in pairs if line.code != "SS" for role in ROLES}
    taken |= {name for name, station in book.stations.items() if station.fixed}
    names: dict[int, str] = {}
    renamed = []
    for row, line in ((row, line) for row, line in pairs if line.code == "SS"):
        if id(line) not in names:
            name, number = row["target"], 1
            while name in taken:
                number += 1
                name = f"{row['target']} ({number})"
            taken.add(names.setdefault(id(line), name))
            book.station(line, name, described=True)
            renamed += [name] * (number > 1)
        row["target"] = names[id(line)]
    if renamed:
        book.notes.append(f"Side shots to points that are placed otherwise too are kept apart, as {listed(renamed)}.")


def keep_needed_zeniths(book: Book) -> None:
    """STAR*NET gives a free observation a tiny weight, which still sets a height that nothing else gives.

    One zenith angle for each such point does the same here: it is not redundant, so it pulls on nothing.
    """
    used = [row for row in book.rows if row["active"]]
    known = {row.get(role) for row in used if row["kind"] in HEIGHT_GIVING for role in ROLES}
    known |= {name for name, station in book.stations.items() if "z" in station.fixed}
    partners: dict[str, set[str]] = {}
    for row in (row for row in used if row["kind"] == "slope_distance"):
        partners.setdefault(row["station"], set()).add(row["target"])
        partners.setdefault(row["target"], set()).add(row["station"])
    free = [row for row in book.rows if row["kind"] == "zenith" and not row["active"]]
    # Steep distances from several points give a height themselves.
    steep = {row[role] for row in free if abs(math.cos(row["value"])) > NEARLY_LEVEL for role in ROLES[:2]}
    wanting = {
        name for name, others in partners.items() if name not in known and (name not in steep or len(others) < 2)
    }
    kept: list[str] = []
    while found := [row for row in free if (row["station"] in wanting) != (row["target"] in wanting)]:
        for row in found:
            if len(ends := wanting & {row["station"], row["target"]}) == 1:
                row |= {"active": True, "note": "marked free, but nothing else gives this height"}
                wanting -= ends
                kept += ends
    if kept:
        book.notes.append(
            f"Only zenith angles marked free (*) give the height of {listed(kept)}. One is used for each point, "
            "which changes no other result."
        )
