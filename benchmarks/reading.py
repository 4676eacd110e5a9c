"""Times reading and saving large files: python benchmarks/reading.py [--quick]"""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import openpyxl

from surveyadj import Project, load, save
from surveyadj.model.observations import Observations
from surveyadj.model.points import Points
from surveyadj.model.units import ARCSEC

SHRINK = 100 if "--quick" in sys.argv[1:] else 1
ROWS, SHEET_ROWS, SETUPS, PER_STATION = 900_000 // SHRINK, 50_000 // SHRINK, 2000 // SHRINK, 9


def timed(title: str, work: Callable[..., Any], *arguments: Any) -> None:
    start = time.process_time()
    work(*arguments)
    print(f"{title:<44}{time.process_time() - start:5.1f} s")


def network() -> Project:
    """A third distances, and the rest directions in D-M-S."""
    random, rows = np.random.default_rng(1), np.arange(ROWS)
    names = np.array([f"P{number}" for number in range(ROWS // PER_STATION)], object)
    x, y = np.round(random.uniform(0, 1e4, (2, len(names))), 3)
    angles = (random.integers(0, 21_600, ROWS) * 60 + np.round(random.uniform(0, 59, ROWS), 1)) * ARCSEC
    is_distance, stations = rows % 3 == 0, rows // PER_STATION
    observations = Observations.from_columns(
        ROWS,
        kind=np.where(is_distance, "distance", "direction"),
        station=names[stations],
        target=names[(stations + 1 + rows % PER_STATION) % len(names)],
        value=np.where(is_distance, np.round(random.uniform(50, 200, ROWS), 4), angles),
        sigma=np.where(is_distance, 1e-3, ARCSEC),
    )
    return Project(Points.from_columns(len(names), name=names, x=x, y=y), observations)


def main(folder: Path) -> None:
    project = network()
    timed(f"Save a project of {ROWS:,} observations", save, project, folder / "a.sadj")
    timed("Load it", load, folder / "a.sadj")
    distances = project.observations.take(project.observations.of_kind("distance"))
    rows = [
        ("from", "to", "distance"),
        *zip(distances.station, distances.target, distances.value.tolist(), strict=True),
    ]
    (folder / "a.csv").write_text("".join(f"{start};{end};{value}\n" for start, end, value in rows).replace(".", ","))
    timed(f"Load a CSV of {len(distances):,} rows, decimal commas", load, folder / "a.csv")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in rows[: SHEET_ROWS + 1]:
        sheet.append(row)
    book.save(folder / "a.xlsx")
    timed(f"Load a workbook of {SHEET_ROWS:,} rows", load, folder / "a.xlsx")
    sights = "".join(
        f"110001+0000000{n % 4} 21.322+0{n % 4}000000 22.322+09900000 31..00+00050000\n" for n in range(50)
    )
    (folder / "a.gsi").write_text("".join(f"410001+00000002 42....+S{n:07d}\n{sights}" for n in range(SETUPS)))
    timed(f"Load a GSI file of {50 * SETUPS:,} pointings", load, folder / "a.gsi")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
