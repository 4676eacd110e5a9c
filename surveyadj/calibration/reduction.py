"""From raw readings to one reduced distance for each directed line."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from surveyadj.arrays import Floats, Ints, split_by
from surveyadj.calibration import weather as air
from surveyadj.calibration.job import Job, named, option_problem, read_options
from surveyadj.calibration.options import KNOWN
from surveyadj.calibration.pillars import Pillars, read_pillars
from surveyadj.calibration.tables import Rows, read_rows
from surveyadj.errors import InputError, Problem

OF_A_LINE = (*air.WEATHER, "instrument_height", "target_height", "certified", "certified_u95", "sigma")
REPEAT_LIMIT, REPEAT_LIMIT_RATIO = 0.005, 5e-6


@dataclass(frozen=True, slots=True, kw_only=True)
class Lines:
    """One entry for each directed line, in metres; 1–2 and 2–1 are two lines.

    reading + prism + atmosphere + scale = slope, and slope + for_slope + for_offset + for_height = reduced.
    `spread` is the standard deviation of the repeats. `known` and `sigma` are NaN where they are not given.
    """

    start: list[str]
    end: list[str]
    labels: list[str]
    count: Ints
    reading: Floats
    spread: Floats
    prism: Floats
    atmosphere: Floats
    scale: Floats
    slope: Floats
    for_slope: Floats
    for_offset: Floats
    for_height: Floats
    reduced: Floats
    known: Floats
    sigma: Floats

    def __len__(self) -> int:
        return len(self.start)


@dataclass(frozen=True, slots=True, kw_only=True)
class Reduction:
    """The lines with all that went into them. `first` is each line's first reading among `readings`."""

    job: Job
    options: Mapping[str, Any]
    readings: Rows
    pillars: Pillars
    lines: Lines
    first: Ints
    weather: air.Weather
    rise: Floats
    sidestep: Floats
    own_known: Floats
    known_u95: Floats
    reference_height: float | None
    warnings: tuple[Problem, ...]

    def problem(self, line: int, message: str) -> Problem:
        return self.readings.problem(int(self.first[line]), "distance", message)


class _Repeats:
    """Which readings belong to which line. Lines without pillar names are told apart by their known length."""

    def __init__(self, rows: Rows) -> None:
        known = [f"{length:.4f} m" for length in rows["certified"]]
        keys = [(a, b, "" if a else k) for a, b, k in zip(rows.texts("from"), rows.texts("to"), known, strict=True)]
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        self.line = np.array([numbers[key] for key in keys])
        self.members = split_by(self.line, len(numbers))
        self.first = np.array([members[0] for members in self.members])
        self.start, self.end = [key[0] for key in numbers], [key[1] for key in numbers]
        self.labels = [length or f"{start}–{end}" for start, end, length in numbers]

    def mean(self, values: Floats) -> Floats:
        given = ~np.isnan(values)
        counts = np.bincount(self.line, given)
        return np.bincount(self.line, np.where(given, values, 0)) / np.where(counts, counts, np.nan)

    def carried(self, values: Floats) -> Floats:
        """A blank takes the value above it in the same line, or else the line's first: a field sheet's habit."""
        values = values.copy()
        for members in self.members:
            if len(given := members[~np.isnan(values[members])]):
                values[members] = values[given[(np.searchsorted(given, members, "right") - 1).clip(0)]]
        return values


def _faulty_readings(rows: Rows, procedure: str) -> Iterator[Problem]:
    for index, (start, end) in enumerate(zip(rows.texts("from"), rows.texts("to"), strict=True)):
        if start or end or procedure not in KNOWN or np.isnan(rows["certified"][index]):
            if not (start and end):
                yield rows.problem(index, "to" if start else "from", "the pillar is not named. Name both ends.")
            elif start == end:
                yield rows.problem(index, "to", f"the line goes from {start} to itself. Correct one end.")
        if not rows.sheet.cell(rows.source[index], "distance"):
            yield rows.problem(index, "distance", "there is no reading. Type it, or switch the row off.")
        for name in ("distance", "certified", "sigma"):
            if rows[name][index] <= 0:
                yield rows.problem(index, name, f"the {name} is {rows[name][index]:g}. It must be above zero.")


def _unsettled_prism(options: Mapping[str, Any]) -> Iterator[Problem]:
    if options["prism_constant"] and options["prism_correction"] is None:
        message = "do the readings already hold the prism constant? Say which (--prism-correction applied or apply)."
        yield option_problem("prism_correction", message)
    if options["prism_correction"] == "apply" and options["prism_constant"] is None:
        yield option_problem("prism_constant", "it is to be applied, but is not given. Give it, as in -34.4mm.")


def _raise_any(problems: list[Problem]) -> None:
    if problems:
        raise InputError(problems)


def _set_up_heights(rows: Rows, given: Mapping[str, Floats], repeats: _Repeats) -> list[Floats]:
    names, problems = ("instrument_height", "target_height"), []
    for name in names if any(map(rows.has, names)) else ():
        message = (
            f"the {name.replace('_', ' ')} is missing, although other heights are given. Give it, even if it is 0."
        )
        blank = repeats.first[np.isnan(given[name][repeats.first])]
        problems += [rows.problem(index, name, message) for index in blank[: None if rows.has(name) else 1]]
    _raise_any(problems)
    return [np.nan_to_num(given[name]) for name in names]


def _reference_height(
    job: Job, options: Mapping[str, Any], rows: Rows, pillars: Pillars, warnings: list[Problem]
) -> float | None:
    """None leaves each line at its own mean height, which is where lists of single lines state their lengths."""
    given: float | None = options["reference_height"]
    if not pillars.rows.has("height"):
        if given is not None:
            warnings.append(
                option_problem("reference_height", "no height reduction is made, since the pillars have no heights.")
            )
        return None
    if given is not None or options["slope_reduction"] == "applied":
        return given
    if job.procedure in KNOWN and rows.has("certified"):
        return None
    mean = round(float(np.nanmean(pillars.rows["height"])), 3)
    if job.procedure in KNOWN:
        message = (
            f"The readings are reduced to the pillars' mean height, {mean:.3f} m. If the certified distances hold "
            f"at another, give {named('reference_height')}: each metre is worth 0.16 ppm."
        )
        warnings.append(Problem(message, "", "options", None, "reference_height"))
    return mean


def _straying_repeats(rows: Rows, repeats: _Repeats, reduced: Floats) -> Iterator[Problem]:
    for label, members in zip(repeats.labels, repeats.members, strict=True):
        gaps = reduced[members] - np.median(reduced[members])
        if np.abs(gaps).max() > REPEAT_LIMIT + REPEAT_LIMIT_RATIO * reduced[members].min():
            worst = int(np.abs(gaps).argmax())
            message = f"a reading of {label} lies {1e3 * gaps[worst]:+.1f} mm from the middle of its repeats."
            yield rows.problem(members[worst], "distance", f"{message} It is kept: check it.")


def reduce(job: Job) -> Reduction:
    """Raises InputError with every cell and option that stands in the way."""
    problems: list[Problem] = []
    options, rows = read_options(job, problems), read_rows("readings", job.readings, problems)
    unreadable = {problem.column for problem in problems if problem.table == "options"}
    pillars = read_pillars(job, problems)
    problems += [*_faulty_readings(rows, job.procedure), *air.impossible_weather(rows)]
    unsettled = (*air.unsettled_atmosphere(rows, options), *_unsettled_prism(options))
    problems += [problem for problem in unsettled if problem.column not in unreadable]
    _raise_any(problems or ([] if len(rows) else [Problem("There are no readings. Add some, or switch some on.")]))

    repeats, warnings = _Repeats(rows), list(map(Problem, job.notes))
    given = {name: repeats.carried(rows[name]) for name in OF_A_LINE}
    ends = pillars.ends(rows, repeats.first, repeats.start, repeats.end)
    warnings += air.doubtful_weather(rows, float(np.nanmax([0.0, *pillars.rows["height"]])))
    weather = air.corrected_weather(rows, given, options)
    prism = np.full(len(rows), options["prism_constant"] if options["prism_correction"] == "apply" else 0.0)
    atmosphere = rows["distance"] * air.velocity_ratios(rows, weather, options, warnings)
    scale = rows["distance"] * (options["scale_correction"] or 0.0)
    slope = rows["distance"] + prism + atmosphere + scale

    heights = pillars.at("height", ends)[:, repeats.line] + _set_up_heights(rows, given, repeats)
    offsets = pillars.at("offset", ends)[:, repeats.line]
    rise = (heights[1] - heights[0]) * (options["slope_reduction"] == "apply")
    sidestep = offsets[1] - offsets[0]
    message = "a reading of {:.4f} m cannot span {:.3f} m of height and offset. Check the heights and their unit."
    across = np.hypot(rise, sidestep)
    _raise_any(
        [rows.problem(i, "distance", message.format(slope[i], across[i])) for i in np.flatnonzero(slope <= across)]
    )
    level, aligned = np.sqrt(slope**2 - rise**2), np.sqrt(slope**2 - across**2)
    reference, reduced = _reference_height(job, options, rows, pillars, warnings), aligned
    if reference is not None:
        reduced = aligned / np.sqrt((1 + (heights - reference) / (options["earth_radius"] + reference)).prod(axis=0))
    if options["slope_reduction"] == "apply" and rows.has("instrument_height") and not pillars.rows.has("height"):
        warnings.append(Problem("The pillars have no heights, so their tops are taken as level with each other."))
    warnings += _straying_repeats(rows, repeats, reduced)

    own_known, known = repeats.mean(given["certified"]), np.full(len(repeats.first), np.nan)
    if job.procedure in KNOWN:
        known = np.where(np.isnan(own_known), pillars.spans(ends), own_known)
        message = "has no known length. Give it in this row, or give the certified distances of the pillars."
        lacking = np.flatnonzero(~(known > 0))[: None if (known > 0).any() else 1]
        _raise_any([rows.problem(repeats.first[n], "certified", f"{repeats.labels[n]} {message}") for n in lacking])
    mean, count = repeats.mean, np.bincount(repeats.line)
    squares = mean((reduced - mean(reduced)[repeats.line]) ** 2) * count
    lines = Lines(
        start=repeats.start, end=repeats.end, labels=repeats.labels, count=count,
        reading=mean(rows["distance"]), spread=np.sqrt(squares / np.where(count > 1, count - 1, np.nan)),
        prism=mean(prism), atmosphere=mean(atmosphere), scale=mean(scale), slope=mean(slope),
        for_slope=mean(level - slope), for_offset=mean(aligned - level), for_height=mean(reduced - aligned),
        reduced=mean(reduced), known=known, sigma=mean(given["sigma"]),
    )  # fmt: skip
    return Reduction(
        job=job, options=options, readings=rows, pillars=pillars, lines=lines, first=repeats.first,
        weather=air.Weather(mean(weather.temperature), mean(weather.pressure), mean(weather.humidity)),
        rise=mean(rise), sidestep=mean(sidestep), own_known=own_known, known_u95=mean(given["certified_u95"]),
        reference_height=reference, warnings=tuple(warnings),
    )  # fmt: skip
