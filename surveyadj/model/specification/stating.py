"""Turning a maker's line, or a class of instrument and of centring, into an instrument's standard deviations."""

import dataclasses
import math
from collections.abc import Collection, Iterable, Iterator

import numpy as np

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import choices, listed
from surveyadj.model.instruments import INSTRUMENT_MEASURES, SETUP_ERRORS, Instrument
from surveyadj.model.kinds import ANGLE, ANGULAR, DISTANCES, KINDS, LEVELLED, ON_A_LINE, SIGHTED, ZENITH
from surveyadj.model.observations import NO_INSTRUMENT
from surveyadj.model.precision import own_sigmas
from surveyadj.model.project import Project
from surveyadj.model.specification.classes import (
    CENTRING_CLASSES,
    INSTRUMENT_CLASSES,
    USUAL_CENTRING,
    USUAL_LEVEL,
    USUAL_TOTAL_STATION,
)
from surveyadj.model.specification.makers_line import MakersLine, read_makers_line
from surveyadj.model.specification.origins import ASSUMED, MAKER, Precision, Precisions, with_values
from surveyadj.model.units import Units

NEW_INSTRUMENT = "instrument"
OWN_SHARE = 0.5
"""Of the maker's constant, taken for σc where the line gives no repeatability."""
ANGULAR_FIELDS = tuple(dict.fromkeys(field for kind in ANGULAR for field in KINDS[kind].precisions))
Stated = tuple[str, float, str]
"""A field, its value, and how that follows."""


def state_precisions(
    project: Project, line: str | None = None, centring: str | None = None, *, instrument: str | None = None
) -> Precisions:
    """Set an instrument's σ from a maker's `line` or a class of instrument, and from a class of `centring`.

    Without the name of an `instrument` all are set, and a project that has none gets one. Print the result to see how
    each σ follows, and adjust its `project`.
    """
    project = equipped(project)
    names = [own.name for own in project.instruments]
    if instrument is not None and instrument not in names:
        raise InputError(f"There is no instrument '{instrument}'. Use {choices(names)}.")
    chosen = [number for number, name in enumerate(names) if instrument in (None, name)]
    kinds = {number: kinds_of(project, number) for number in chosen}
    lines = [] if line is None else [line]
    values = [one for number in chosen for one in specified(names[number], kinds[number], lines, centring)]
    notes = list(_unused(line, centring, {kind for some in kinds.values() for kind in some}))
    for number in chosen:
        rows = project.observations.active & (project.instrument_of == number)
        if line is not None and (count := int(np.isfinite(project.observations.sigma[rows]).sum())):
            notes.append(f"Rows of {names[number]} that have a σ of their own ({count:,}) keep it.")
    return Precisions(with_precisions(project, values), tuple(values), tuple(notes))


def filled_precisions(project: Project, names: Collection[str], line: str | None, centring: str | None) -> Precisions:
    """As `state_precisions` for the instruments of these `names`, but the σ that they have already win."""
    stated, values, kept = state_precisions(project, line, centring), list[Precision](), list[Precision]()
    instruments = {own.name: own for own in equipped(project).instruments}
    for one in (one for one in stated.values if one.owner in names):
        own = instruments[one.owner]
        is_given = getattr(own, one.field) is not None or (one.field in ANGULAR_FIELDS and own.sigma_angle)
        (kept if is_given else values).append(one)
    notes = [f"What was given for {listed(dict.fromkeys(one.title for one in kept))} stays."] * bool(kept)
    return Precisions(with_precisions(project, values, replacing=False), tuple(values), (*notes, *stated.notes))


def usual_precisions(project: Project) -> Precisions:
    """Fills only what is lacking. Centring is set where an instrument has no precision at all for its sights."""
    lines = [USUAL_TOTAL_STATION, USUAL_LEVEL]
    project, values = equipped(project) if lacking_kinds(project) else project, list[Precision]()
    for number, instrument in enumerate(project.instruments):
        lacking, kinds = lacking_kinds(project, number), kinds_of(project, number)
        is_bare = not (kinds - lacking) & set(SIGHTED)
        found = specified(instrument.name, lacking, lines, USUAL_CENTRING if is_bare else None) if lacking else []
        values += [one for one in found if getattr(instrument, one.field) is None or _is_own(one, instrument)]
    return Precisions(with_precisions(project, values, replacing=False), tuple(values))


def _is_own(one: Precision, instrument: Instrument) -> bool:
    """A zero switches a shared error off, but leaves a reading without any σ."""
    return not getattr(instrument, one.field) and any(one.field in kind.precisions for kind in KINDS.values())


def equipped(project: Project) -> Project:
    """With the instruments that its observations name, or one for all, if it has none."""
    if project.instruments:
        return project
    named = [name for name in project.observations.coded("instrument")[1] if name not in ("", NO_INSTRUMENT)]
    return project.replace(instruments=map(Instrument, named or [NEW_INSTRUMENT]))


def kinds_of(project: Project, number: int) -> set[str]:
    """What an instrument has measured; or, while it has no observations, whatever it may."""
    rows = project.instrument_of == number
    if not rows.any():
        return set(ON_A_LINE) if project.settings.is_line else {*SIGHTED, *LEVELLED}
    return _kinds_among(project, rows)


def lacking_kinds(project: Project, number: int | None = None) -> set[str]:
    """Those with rows that have no σ, and that an instrument could give one."""
    rows = np.isnan(project.observations.sigma) & project.observations.active
    rows &= True if number is None else project.instrument_of == number
    # A levelled row without a length lacks that, and not a precision.
    measured = project.replace(observations=project.observations.replace(length=np.ones(len(rows))))
    rows &= ~(own_sigmas(measured, np.ones(len(rows))) > 0)
    return {kind for kind in _kinds_among(project, rows) if kind in KINDS and KINDS[kind].precisions}


def _kinds_among(project: Project, rows: np.ndarray) -> set[str]:
    codes, names = project.observations.coded("kind")
    return {names[code] for code in np.flatnonzero(np.bincount(codes[rows])).tolist()}


def specified(owner: str, kinds: Collection[str], lines: Iterable[str], centring: str | None) -> list[Precision]:
    """The σ that observations of these kinds take from the lines or classes."""
    found = []
    for line in lines:
        known = INSTRUMENT_CLASSES.get(line.strip().lower())
        stated = _from_line(read_makers_line(known.line if known else line), kinds)
        found += [
            Precision(owner, field, _tidy(field, v), ASSUMED if known else MAKER, remark=how)
            for field, v, how in stated
        ]
    if centring is not None:
        found += [Precision(owner, field, v, ASSUMED, remark=how) for field, v, how in _from_centring(centring, kinds)]
    return found


def _tidy(field: str, value: float) -> float:
    """Without the noise of a conversion, so that a cell shows it briefly."""
    factor = Units().factor(INSTRUMENT_MEASURES[field])
    return value if field in ANGULAR_FIELDS else float(f"{value / factor:.10g}") * factor


def _times_root_two(value: float, field: str) -> float:
    factor = Units().factor(INSTRUMENT_MEASURES[field])
    return float(f"{value * math.sqrt(2) / factor:.3g}") * factor


def _from_line(line: MakersLine, kinds: Collection[str]) -> Iterator[Stated]:
    if any(kind in kinds for kind in DISTANCES):
        if line.constant:
            yield "sigma_k", line.constant, "the constant part, shared by all distances"
        if line.ratio is not None:
            yield "sigma_r", line.ratio, "the ppm, shared by all distances"
        if line.repeatability:
            yield "sigma_c", line.repeatability, "the repeatability, each reading's own error"
        elif line.constant:
            yield "sigma_c", OWN_SHARE * line.constant, "half the constant part, as each reading's own error"
    angular = [kind for kind in ANGULAR if kind in kinds and not (kind == ZENITH and line.vertical)]
    if line.angular and ANGLE in angular:
        yield "sigma_angle", _times_root_two(line.angular, "sigma_angle"), "√2 times the angular figure: two directions"
        for kind in (kind for kind in angular if kind != ANGLE):
            yield KINDS[kind].precisions[0], line.angular, "the angular figure, for a mean of both faces"
    elif line.angular and angular:
        yield "sigma_angle", line.angular, "the angular figure, for a mean of both faces"
    if line.vertical and ZENITH in kinds:
        yield "sigma_zenith", line.vertical, "the vertical figure, for a mean of both faces"
    if any(kind in kinds for kind in LEVELLED):
        if line.double_run:
            how = "one run: √2 times the figure for 1 km there and back"
            yield "sigma_level", _times_root_two(line.double_run, "sigma_level"), how
        elif line.single_run:
            yield "sigma_level", line.single_run, "the figure for one run"


def _from_centring(name: str, kinds: Collection[str]) -> Iterator[Stated]:
    if (known := CENTRING_CLASSES.get(name.strip().lower())) is None:
        raise InputError(f"'{name}' is not a class of centring. Use {choices(CENTRING_CLASSES)}.")
    axes = {axis for kind in kinds if kind in SIGHTED for axis in KINDS[kind].axes}
    for error in SETUP_ERRORS:
        if "xyz"[error.axes[0]] in axes:
            yield error.field, getattr(known, error.field), known.reason


def with_precisions(project: Project, values: Collection[Precision], replacing: bool = True) -> Project:
    """When `replacing`, older values that would override the new ones, or add to them, are cleared."""
    instruments = []
    for instrument in project.instruments:
        own = [one for one in values if one.owner == instrument.name]
        cleared = overridden({one.field for one in own}) if replacing else []
        instruments.append(with_values(instrument, own, cleared) if own else instrument)
    return project.replace(instruments=instruments) if values else project


def overridden(fields: Collection[str]) -> list[str]:
    return [*(ANGULAR_FIELDS if "sigma_angle" in fields else ()), *["sigma_c_ratio"] * ("sigma_r" in fields)]


def _unused(line: str | None, centring: str | None, kinds: set[str]) -> Iterator[str]:
    if line is not None and line.strip().lower() not in INSTRUMENT_CLASSES:
        read, alone = read_makers_line(line), MakersLine()
        parts = {"distances": ("constant", "ratio", "repeatability"), "angles": ("angular", "vertical")}
        parts |= {"levelling": ("double_run", "single_run")}
        said = {title: {name: getattr(read, name) for name in names} for title, names in parts.items()}
        idle = [
            title
            for title, figures in said.items()
            if any(figures.values()) and not any(_from_line(dataclasses.replace(alone, **figures), kinds))
        ]
        if idle:
            yield f"What '{line}' says of {listed(idle)} is not used: no observation takes it."
    elif line is not None and not specified("", kinds, [line], None):
        yield f"The class '{line}' is not used: no observation takes it."
    if centring is not None and not any(_from_centring(centring, kinds)):
        yield f"The centring '{centring}' is not used: there are no sights."
