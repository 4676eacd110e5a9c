"""Misclosures, relative ellipses and the reach of unseen blunders, as blocks of a report."""

from collections.abc import Sequence

import numpy as np

from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.misclosures import Misclosure
from surveyadj.analysis.reliability import BlunderEffect, observed_ellipses
from surveyadj.analysis.standing import checks_of
from surveyadj.document.blocks import Block, Column, Heading, Table
from surveyadj.model.units import Measure
from surveyadj.report.adjustment.tables import HELP, angular_rows, ellipse_columns
from surveyadj.report.notation import Notation

MOST_CHECKED = 5000
MOST_EFFECTS = 10
MOST_ROUTE_POINTS = 9
LEAST_GAP = 1e-7


def checked_by_default(result: Result) -> bool:
    """Tracing every observation's blunder takes time in proportion to the square of their number."""
    return result.summary.observations <= MOST_CHECKED


def _route(points: Sequence[str]) -> str:
    shown = points if len(points) <= MOST_ROUTE_POINTS else [*points[:4], "…", *points[-3:]]
    return "–".join(shown)


def misclosure_table(found: Sequence[Misclosure], result: Result, notation: Notation) -> Table:
    def values(field: str) -> np.ndarray:
        return np.array([getattr(one, field) for one in found], float)

    linear, angular, length = values("linear"), values("angular"), values("length")
    units = notation.units
    columns = [
        Column("Kind", [one.kind for one in found]),
        Column("Route", [_route(one.points) for one in found]),
        Column("Length", length / units.factor(Measure.LENGTH), unit=units.symbol(Measure.LENGTH), decimals=0),
        notation.column("Misclosure", linear, Measure.SMALL_LENGTH, "Computed minus known; for a traverse, the gap."),
    ]
    predicted = "What D(ΔX) predicts for this misclosure."
    if any(one.kind == "levelling" for one in found):
        columns.append(notation.column("σ", values("linear_sigma"), Measure.SMALL_LENGTH, predicted))
    if any(one.kind == "traverse" for one in found):
        ratios = [
            f"1 : {one.length / one.linear:,.0f}"
            if one.kind == "traverse" and one.length and one.linear > LEAST_GAP
            else ""
            for one in found
        ]
        columns.append(Column("Precision", ratios, help="The gap, after balancing the angles, to the length."))
        columns.append(notation.column("Angular", angular, Measure.SMALL_ANGLE, "The sum of the angles' errors."))
        columns.append(notation.column("σ angular", values("angular_sigma"), Measure.SMALL_ANGLE, predicted))
    worst = np.fmax(np.abs(linear) / values("linear_sigma"), np.abs(angular) / values("angular_sigma"))
    return Table(columns, flagged=worst > result.summary.w_limit)


def relative_table(result: Result, notation: Notation) -> Table:
    pairs, ellipses = observed_ellipses(result)
    names, units = result.project.points.name, notation.units
    lengths = np.hypot(*(result._xyz[pairs[:, 0], :2] - result._xyz[pairs[:, 1], :2]).T)
    columns = [
        Column("From", names[pairs[:, 0]]),
        Column("To", names[pairs[:, 1]]),
        Column("Distance", lengths / units.factor(Measure.LENGTH), unit=units.symbol(Measure.LENGTH), decimals=1),
        *ellipse_columns(result, ellipses, notation.fitted(Measure.LENGTH, ellipses[:, 0])),
    ]
    return Table(columns, table="points", rows=pairs)


def effects_table(effects: Sequence[BlunderEffect], result: Result, notation: Notation) -> Table:
    """The largest first."""
    effects = sorted(effects, key=lambda effect: -effect.shift)
    rows, found = np.array([effect.row for effect in effects], np.intp), result.observations
    shifts = np.array([effect.shift for effect in effects])
    columns = [
        Column("Row", rows + 1, decimals=0),
        Column("Observation", [result.project.observations.describe(row) for row in rows]),
        Column("r", found.redundancy[rows], decimals=2, help=HELP["redundancy"]),
        notation.mixed("Detectable", found.detectable[rows], angular_rows(result)[rows], True, HELP["detectable"]),
        notation.column("Effect", shifts, Measure.SMALL_LENGTH, "How far a blunder of that size would move a point."),
        Column("At", [effect.point for effect in effects], help="The point that it would move most."),
    ]
    return Table(columns, table="observations", rows=rows)


def misclosure_blocks(result: Result, notation: Notation) -> list[Block]:
    found = checks_of(result).misclosures
    return [Heading("Misclosures"), misclosure_table(found, result, notation)] if found else []


def standing_checks(result: Result, notation: Notation, always: bool = False) -> list[Block]:
    """The checks that need no asking for."""
    if not (always or checked_by_default(result)):
        return []
    blocks = misclosure_blocks(result, notation)
    if effects := sorted(checks_of(result).blunder_effects, key=lambda effect: -effect.shift)[:MOST_EFFECTS]:
        blocks += [Heading("Where an unseen blunder would do most harm"), effects_table(effects, result, notation)]
    if len(relative := relative_table(result, notation)):
        blocks += [Heading("Relative ellipses"), relative]
    return blocks
