"""The spreads of reduced readings in words: a note for each mean, and one for each file."""

import math
import re
from collections.abc import Iterator

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Ints, Texts, factorise, group_rows, split_by
from surveyadj.common.phrases import counted, listed
from surveyadj.model.kinds import KINDS, ZENITH
from surveyadj.model.merging.recorded_azimuths import SETTING
from surveyadj.model.observations import Observations
from surveyadj.model.settings import CHOICES
from surveyadj.model.units import Units
from surveyadj.reduction.means import Means

DECIMALS = {"arcsec": 1, "mgon": 2, "mm": 1}
NOTE_SORTS = re.compile(
    r"(.*?): (?:[\d,]+ readings (were reduced) to|the readings of .* (disagree) too much"
    r"|no (instrument|target) height is)"
)
"""Finds the file and the sort of a note by `file_notes`."""


def recorded_units(text: str) -> Units:
    """From the `units` of a set-up or level line, such as 'ft dms'."""
    words = text.split()
    length, angle = ([word for word in words if word in CHOICES[name]] for name in ("length_unit", "angle_unit"))
    return Units(*length[:1] or ["m"], *angle[:1])


def small_texts(values: Floats, kind: str, units: Units, sign: str = "") -> list[str]:
    small = KINDS[kind].measure.small
    form = f"{{:{sign}z.{DECIMALS.get(units.of(small), 4)}f}} {units.symbol(small)}".replace(" ″", "″")
    return list(map(form.format, (values / units.factor(small)).tolist()))


def small_text(value: float, kind: str, units: Units, sign: str = "") -> str:
    return small_texts(np.array([value]), kind, units, sign)[0]


def mean_notes(means: Means, kinds: Texts, units: Texts, is_setting: Bools) -> Texts:
    notes, spreads = np.full(len(kinds), "", object), means.spreads

    def add(rows: Ints | Bools, texts: object) -> None:
        notes[rows] += np.where(notes[rows] == "", "", ", ").astype(object) + np.array(texts, object)

    add(means.disagrees, "disagrees with other readings of this sight")
    add(is_setting, SETTING)
    add(means.count > 1, [f"mean of {count}" for count in means.count[means.count > 1].tolist()])
    difference = means.by_face[:, 0] - means.by_face[:, 1]
    several = np.flatnonzero(means.count > 1)
    number, first = group_rows(factorise(kinds[several])[0], factorise(units[several])[0])
    for rows in (several[some] for some in split_by(number, len(first))):
        how = kinds[rows[0]], recorded_units(units[rows[0]])
        own = rows[spreads.dof[rows] > 0]
        pairs = (
            small_texts(np.sqrt(spreads.squares[own] / spreads.dof[own]), *how),
            small_texts(spreads.range[own], *how),
        )
        add(own, [f"s {s}, range {width}" for s, width in zip(*pairs, strict=True)])
        own = rows[np.isfinite(difference[rows])]
        add(own, [f"faces differ by {text}" for text in small_texts(difference[own], *how, "+")])
    return notes


def file_notes(means: Means, table: Observations, units: Texts) -> Iterator[str]:
    """`table` has a row for each mean."""
    codes, files = table.coded("file")
    for file, rows in zip(files, split_by(codes, len(files)), strict=True):
        if len(rows := rows[means.is_on[rows]]):
            yield from (f"{file}: {note}" for note in _notes(means, table, rows, recorded_units(units[rows[0]])))


def _notes(means: Means, table: Observations, rows: Ints, units: Units) -> Iterator[str]:
    spreads, told = means.spreads, []
    repeated = rows[spreads.dof[rows] > 0]
    for kind in dict.fromkeys(table.kind[repeated].tolist()):
        same = repeated[table.of_kind(kind)[repeated]]
        worst = same[np.argmax(spreads.range[same])]
        deviation = small_text(math.sqrt(spreads.squares[same].sum() / spreads.dof[same].sum()), kind, units)
        told.append(
            f"{KINDS[kind].title}s {deviation} (widest range {small_text(spreads.range[worst], kind, units)}, "
            f"{table.label(worst)}, line {table.line[worst]})"
        )
    if (readings := int(means.count[rows].sum())) > len(rows):
        note = f"{readings:,} readings were reduced to {counted(len(rows), 'observation')}."
        yield f"{note} Standard deviation of one round: {'; '.join(told)}." if told else note
    if apart := {table.label(row): table.line[row] for row in rows[means.disagrees[rows]].tolist()}:
        yield (
            f"the readings of {listed(f'{ends} (line {line})' for ends, line in apart.items())} disagree too much to "
            "be averaged, and are kept apart. Look for a name that was used for two points."
        )
    zeniths = rows[table.of_kind(ZENITH)[rows]]
    for title, heights in (("instrument", table.station_height), ("target", table.target_height)):
        if stations := dict.fromkeys(table.station[zeniths[np.isnan(heights[zeniths])]].tolist()):
            yield f"no {title} height is recorded at {listed(stations)}, so it is taken as zero."
