"""The spreads of reduced readings in words: a note for each mean, and one for the file."""

import math

from surveyadj.common.phrases import counted, listed
from surveyadj.model.kinds import KINDS
from surveyadj.model.merging.recorded_azimuths import SETTING
from surveyadj.model.units import Units
from surveyadj.reduction.rounds import Mean, grouped

DECIMALS = {"arcsec": 1, "mgon": 2, "mm": 1}


def _shown(value: float, kind: str, units: Units, sign: str = "") -> str:
    small = KINDS[kind].measure.small
    text = f"{value / units.factor(small):{sign}z.{DECIMALS.get(units.of(small), 4)}f} {units.symbol(small)}"
    return text.replace(" ″", "″")


def _range(mean: Mean) -> float:
    return max(mean.deviations) - min(mean.deviations)


def _deviation(means: list[Mean]) -> float:
    """Of one round."""
    return math.sqrt(sum(d * d for mean in means for d in mean.deviations) / sum(mean.dof for mean in means))


def mean_note(mean: Mean, units: Units) -> str:
    parts = ["disagrees with other readings of this sight"] * mean.disagrees
    if mean.first.is_setting:
        parts.append(SETTING)
    if len(mean.readings) > 1:
        parts.append(f"mean of {len(mean.readings)}")
    if mean.dof:
        parts.append(
            f"s {_shown(_deviation([mean]), mean.kind, units)}, range {_shown(_range(mean), mean.kind, units)}"
        )
    if (difference := mean.face_difference) is not None:
        parts.append(f"faces differ by {_shown(difference, mean.kind, units, '+')}")
    return ", ".join(parts)


def file_notes(means: list[tuple[str, Mean]], units: Units) -> list[str]:
    """`means` come with their stations."""
    notes, spreads = [], []
    for kind, same in grouped((pair for pair in means if pair[1].dof), lambda pair: pair[1].kind).items():
        station, worst = max(same, key=lambda pair: _range(pair[1]))
        spreads.append(
            f"{KINDS[kind].title}s {_shown(_deviation([mean for _, mean in same]), kind, units)} (widest range "
            f"{_shown(_range(worst), kind, units)}, {station}–{worst.first.target}, line {worst.first.line})"
        )
    readings = sum(len(mean.readings) for _, mean in means)
    if readings > len(means):
        note = f"{readings:,} readings were reduced to {counted(len(means), 'observation')}."
        notes.append(f"{note} Standard deviation of one round: {'; '.join(spreads)}." if spreads else note)
    apart = grouped((pair for pair in means if pair[1].disagrees), lambda pair: (pair[0], pair[1].first.target))
    if apart:
        sights = (f"{ends[0]}–{ends[1]} (line {same[-1][1].first.line})" for ends, same in apart.items())
        notes.append(
            f"the readings of {listed(sights)} disagree too much to be averaged, and are kept apart. "
            "Look for a name that was used for two points."
        )
    return notes
