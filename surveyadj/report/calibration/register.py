"""The register's lists, an instrument's history with its drift, and a stored baseline."""

import datetime
import math
from collections.abc import Sequence

import numpy as np

from surveyadj.calibration.distance_meter.job.baseline import Baseline
from surveyadj.calibration.distance_meter.job.options import OPTIONS
from surveyadj.calibration.register.records import TEXTS, Record, RegisteredInstrument
from surveyadj.common.phrases import counted
from surveyadj.document.blocks import Block, Column, Document, Facts, Figure, Heading, Paragraph, Table
from surveyadj.document.charts.chart import Chart, Line, Markers, Rule

TERMS = (("Zero point", "mm", 1e3), ("Scale", "ppm", 1e6))
TONES = {"valid": "good", "overdue": "bad"}
CHANGED = 2.0


def _term(records: Sequence[Record], term: int) -> tuple[list[float], list[float]]:
    """Values and standard uncertainties in the shown unit; NaN where the term was not determined."""
    pairs = [(r.corrections[term], r.sigma(term)) if term < len(r.corrections) else (math.nan,) * 2 for r in records]
    return [value * TERMS[term][2] for value, _ in pairs], [sigma * TERMS[term][2] for _, sigma in pairs]


def record_sentence(record: Record) -> str:
    terms = [
        f"{title.lower()} {factor * record.corrections[n]:+.2f} {unit} (u = {factor * record.sigma(n):.2f} {unit})"
        for n, (title, unit, factor) in enumerate(TERMS[: len(record.corrections)])
    ]
    terms += ["with cyclic terms"] * (len(record.corrections) > 2)
    terms += [] if record.prism_constant is None else [f"for a prism constant of {1e3 * record.prism_constant:g} mm"]
    return f"Calibration of {record.date}: {', '.join(terms)}."


def instrument_table(entries: Sequence[RegisteredInstrument], today: datetime.date) -> Table:
    states = [entry.status(today) for entry in entries]
    columns = [
        Column("Status", states),
        Column("Due", [entry.due and str(entry.due) for entry in entries]),
        Column("Instrument and prism", [entry.name for entry in entries]),
    ]
    return Table(columns, flagged=np.array([state != "valid" for state in states], bool))


def baseline_table(baselines: Sequence[Baseline]) -> Table:
    return Table([
        Column("Baseline", [baseline.name for baseline in baselines]),
        Column("Measured", [str(baseline.date) for baseline in baselines]),
        Column("Pillars", [len(baseline.pillars) for baseline in baselines], decimals=0),
        Column("Length", [baseline.distances[-1] for baseline in baselines], unit="m", decimals=3),
    ])  # fmt: skip


def register_document(
    entries: Sequence[RegisteredInstrument], baselines: Sequence[Baseline], today: datetime.date, folder: str
) -> Document:
    empty = Paragraph("No instruments yet. Add one with surveyadj calibrate ... --register NAME.")
    blocks: list[Block] = [instrument_table(entries, today) if entries else empty]
    blocks += [Heading("Baselines"), baseline_table(baselines)] if baselines else []
    return Document("Instrument register", [*blocks, Paragraph(f"Kept in {folder}", "note")], f"On {today}")


def _date_ticks(first: datetime.date, last: datetime.date) -> list[tuple[float, str]]:
    months = range(12 * first.year + first.month - 1, 12 * last.year + last.month)
    step = next((step for step in (1, 2, 3, 6, 12, 24, 60) if len(months) <= 7 * step), 120)
    days = [datetime.date(month // 12, month % 12 + 1, 1) for month in months if month % step == 0]
    return [(day.toordinal(), str(day.year) if step >= 12 else day.isoformat()[:7]) for day in days]


def drift_figures(entry: RegisteredInstrument) -> list[Figure]:
    days = np.array([record.date.toordinal() for record in entry.calibrations], float)
    margin = max(0.08 * np.ptp(days), 45)
    span = (max(days[0] - margin, 1), min(days[-1] + margin, datetime.date.max.toordinal()))
    ticks = [tick for tick in _date_ticks(*(datetime.date.fromordinal(int(day)) for day in span)) if tick[0] >= span[0]]
    figures = []
    for term, (title, unit, _) in enumerate(TERMS):
        values, sigmas = map(np.array, _term(entry.calibrations, term))
        if (found := ~np.isnan(values)).any():
            x, y = days[found], values[found]
            marks = [Rule(0.0, colour="muted"), Line(x, y, colour="muted"), Markers(x, y, 2 * sigmas[found])]
            chart = Chart(marks, "Date", f"{title} [{unit}]", x_ticks=ticks, x_range=span)
            figures.append(Figure(chart, f"Drift of the {title.lower()}, as a correction. The bars are ±2u."))
    return figures


def _changes(entry: RegisteredInstrument) -> list[Block]:
    blocks: list[Block] = []
    for term, (title, unit, _) in enumerate(TERMS):
        values, sigmas = _term([record for record in entry.calibrations if term < len(record.corrections)][-2:], term)
        if len(values) == 2 and abs(change := values[1] - values[0]) > (limit := CHANGED * math.hypot(*sigmas)):
            text = f"The {title.lower()} changed by {change:+.2f} {unit} between its last two calibrations"
            blocks.append(Paragraph(f"{text}, more than their uncertainties explain ({limit:.2f} {unit}).", "warning"))
    return blocks


def history_blocks(entry: RegisteredInstrument, today: datetime.date) -> list[Block]:
    records, state = entry.calibrations, entry.status(today)
    status = Paragraph(
        state.capitalize() + (f": due for calibration on {entry.due}." if entry.due else "."),
        TONES.get(state, "warning"),
    )
    facts = [(OPTIONS[key].title, getattr(entry, key)) for key in TEXTS if getattr(entry, key)]
    blocks: list[Block] = [
        status,
        *_changes(entry),
        Facts([*facts, ("Interval", counted(entry.interval_months, "month"))]),
    ]
    if not records:
        return blocks
    columns = [Column("Date", [str(record.date) for record in records])]
    for term, (title, unit, _) in enumerate(TERMS):
        values, sigmas = _term(records, term)
        columns += [Column(title, values, unit=unit, decimals=2), Column("u", sigmas, unit=unit, decimals=2)]
    columns += [
        Column("Cyclic", ["yes" if len(record.corrections) > 2 else "no" for record in records]),
        Column("Due", [str(entry.due_after(record)) for record in records]),
        Column("Certificate", [record.certificate for record in records]),
    ]
    if any(record.prism_constant is not None for record in records):
        constants = [math.nan if record.prism_constant is None else 1e3 * record.prism_constant for record in records]
        columns.append(Column("Prism constant", constants, unit="mm", decimals=1))
    caption = "Corrections, to be added to a reading, with their standard uncertainties u."
    return [*blocks, Table(columns, caption), *drift_figures(entry)]


def baseline_blocks(baseline: Baseline) -> list[Block]:
    height = baseline.reference_height
    facts = [
        ("Measured", str(baseline.date)), ("With", baseline.instrument), ("Certificate", baseline.certificate),
        ("Due", str(baseline.due or "")), ("Reference height", "" if height is None else f"{height:.3f} m"),
    ]  # fmt: skip
    columns = [
        Column("Pillar", baseline.pillars),
        Column("From the first", baseline.distances, unit="m", decimals=5),
        Column("u", 1e3 * np.sqrt(np.diag(baseline.covariance)), unit="mm", decimals=2),
    ]
    columns += [
        Column(t, v, unit="m", decimals=4) for t, v in (("Height", baseline.heights), ("Offset", baseline.offsets)) if v
    ]
    return [Facts([fact for fact in facts if fact[1]]), Table(columns, "The whole covariance matrix is stored too.")]
