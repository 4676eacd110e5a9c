"""From raw readings to one reduced distance for each directed line."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, SupportsIndex

import numpy as np

from surveyadj.calibration.distance_meter.job.job import Job, named, option_problem, read_options
from surveyadj.calibration.distance_meter.job.options import KNOWN
from surveyadj.calibration.distance_meter.job.tables import Rows, read_rows
from surveyadj.calibration.distance_meter.reduction import weather as air
from surveyadj.calibration.distance_meter.reduction.pillars import Pillars, read_pillars
from surveyadj.calibration.distance_meter.reduction.repeats import Repeats, straying_repeats
from surveyadj.common.arrays import Bools, Floats, Ints
from surveyadj.common.errors import InputError, Problem

OF_A_LINE = (*air.WEATHER, "instrument_height", "target_height", "certified", "certified_u95", "sigma")
ROUNDING = 1.5e-4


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

    def problem(self, line: SupportsIndex, message: str) -> Problem:
        return self.readings.problem(self.first.tolist()[line], "distance", message)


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


def _set_up_heights(rows: Rows, given: Mapping[str, Floats], repeats: Repeats) -> list[Floats]:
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


def _known_lengths(rows: Rows, repeats: Repeats, own: Floats, spans: Floats, warnings: list[Problem]) -> Floats:
    """A length in the line's `own` rows comes before the span between its pillars."""

    def at_lines(marked: Bools, message: str) -> list[Problem]:
        return [
            rows.problem(repeats.first[n], "certified", message.format(repeats.labels[n]))
            for n in np.flatnonzero(marked)
        ]

    known = np.where(np.isnan(own), spans, own)
    uneven = np.bincount(repeats.line, np.abs(rows["certified"] - own[repeats.line]) > 1e-7) > 0
    _raise_any(at_lines(uneven, "the rows of {} state different known lengths. Give one."))
    message = "{} has no known length. Give it in this row, or give the certified distances of the pillars."
    _raise_any(at_lines(~(known > 0), message)[: None if (known > 0).any() else 1])
    message = "the known length of {} differs from that between its pillars, and is used in its place."
    warnings += at_lines(np.abs(own - spans) > ROUNDING, message)
    return known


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

    repeats, warnings = Repeats(rows), list(map(Problem, job.notes))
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
    warnings += straying_repeats(rows, repeats, reduced)

    own_known, known = repeats.mean(given["certified"]), np.full(len(repeats.first), np.nan)
    if job.procedure in KNOWN:
        known = _known_lengths(rows, repeats, own_known, pillars.spans(ends), warnings)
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
