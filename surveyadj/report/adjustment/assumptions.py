"""What an adjustment assumed: its settings, instruments, error sources and calibrations."""

import numpy as np

from surveyadj.adjustment.equations.choosing_frame import plan_level
from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import split_by
from surveyadj.common.phrases import listed
from surveyadj.document.blocks import Block, Column, Facts, Heading, Table
from surveyadj.formats.draft.schema import INSTRUMENTS
from surveyadj.model.instruments import EFFECTS, Calibration, Instrument
from surveyadj.model.kinds import COORDINATES
from surveyadj.model.precision import observation_groups, own_sigmas
from surveyadj.model.project import Project
from surveyadj.model.units import Measure, Units
from surveyadj.report.adjustment.grid import grid_facts
from surveyadj.report.adjustment.setup_facts import centring_facts, face_facts
from surveyadj.report.adjustment.tables import COMPASS, angular_rows
from surveyadj.report.notation import Notation, percent

CORRELATIONS = {
    "all": "all are kept",
    "stated": "only those of vectors and control; shared errors are treated as independent",
    "none": "none; every observation is treated as independent",
}
MOST_NAMED = 12
CALIBRATION_TERMS = ("zero point z", "scale k", "cyclic c1", "cyclic c2", "cyclic c3", "cyclic c4")


def setting_blocks(result: Result, notation: Notation) -> list[Block]:
    project, units = result.project, notation.units
    blocks: list[Block] = [Heading("Settings and instruments"), settings_facts(result)]
    if project.instruments:
        blocks += [Heading("Instruments", 2), _instruments(project, units)]
    if project.sources:
        blocks += [Heading("Other shared errors", 2), _sources(project, units)]
    for calibration in project.calibrations:
        if any(instrument.calibration == calibration.name for instrument in project.instruments):
            blocks += [Heading(f"Calibration {calibration.name}", 2), *_calibration(calibration, notation)]
    return [*blocks, Heading("Groups of observations", 2), _groups(result, units)]


def _stated(value: float | None, measure: Measure, units: Units, digits: int = 6) -> str:
    """A figure as its user would have typed it, with no digits added."""
    if value is None:
        return ""
    number = np.format_float_positional(value / units.factor(measure), digits, fractional=False, trim="-")
    return f"{number}{'' if units.symbol(measure) in '°″' else ' '}{units.symbol(measure)}"


def settings_facts(result: Result) -> Facts:
    settings, units = result.project.settings, result.project.settings.units
    rows = [("Datum", _datum(result))]
    if result._network.involved[:, 1].any():
        axes = f"x {COMPASS[settings.axes[0]]}, y {COMPASS[settings.axes[1]]}"
        rows.append(("Axes", axes + f"; angles grow {settings.angle_sense}" * bool(angular_rows(result).any())))
    radius = f"radius {_stated(settings.earth_radius, Measure.LENGTH, units, 10)}"
    earth = {
        "flat": "flat, with no curvature or refraction",
        "curved": f"curved, {radius}, refraction coefficient {settings.refraction:g}",
        "tangent": f"a tangent plane with converging plumb lines, {radius}",
    }
    if settings.earth == "curved" and result._network.placed[:, 2].any():
        level = plan_level(result._network, np.nan_to_num(result._xyz))
        earth["curved"] += f"; plan coordinates refer to the height {_stated(level, Measure.LENGTH, units, 5)}"
    if grid := result._network.grid:
        name = grid.projection.crs.ellipsoid.name
        earth = dict.fromkeys(earth, f"the ellipsoid {name}, refraction coefficient {settings.refraction:g}")
    rows += [] if settings.is_line else [("Earth", earth[settings.earth]), *grid_facts(result, Notation(units))]
    rows += [
        ("Correlations", CORRELATIONS[settings.correlations]),
        *centring_facts(result, with_names=True),
        *face_facts(result),
        ("Confidence", f"{percent(settings.confidence)}, of ellipses, intervals and the global test"),
        (
            "w test",
            f"significance {percent(settings.significance)}, so the limit is {result.summary.w_limit:.2f}; "
            f"power {percent(settings.power)}",
        ),
        ("Misclosure limit", _stated(settings.misclosure_limit, Measure.LENGTH, units)),
        ("Tolerance", _stated(settings.tolerance, Measure.SMALL_LENGTH, units)),
    ]
    return Facts([(label, value) for label, value in rows if value])


def _datum(result: Result) -> str:
    network, points = result._network, result.project.points
    held = np.flatnonzero((network.fixed & network.involved).any(axis=1))
    parts = [f"fixed: {listed(points.name[held], MOST_NAMED)}"] if len(held) else []
    if len(weighted := np.unique(network.station[network.of_kind(*COORDINATES)])):
        parts.append(f"weighted control: {listed(points.name[weighted], MOST_NAMED)}")
    if network.settings.is_line:
        return "; ".join(parts) or f"points on a line, with chainages from {points.name[0]}"
    for free in result._solved.datum.free:
        if free.chosen is not None:
            names = points.name[np.unique(free.part.coordinates[free.chosen] // 3)]
            parts.append(f"free in {listed(free.open_to)}, with the least change of {listed(names, MOST_NAMED)}")
    return listed(parts, MOST_NAMED, "and") if len(parts) > MOST_NAMED else "; ".join(parts)


def _instruments(project: Project, units: Units) -> Table:
    def cell(instrument: Instrument, field: str, holds: Measure | str) -> str:
        value = getattr(instrument, field)
        if holds == "flag":
            return "yes" * value
        if field == "estimate":
            return ", ".join(EFFECTS[effect].title for effect in value)
        return _stated(value, holds, units) if isinstance(holds, Measure) else str(value)

    rows = [(spec, [cell(i, spec.field, spec.holds) for i in project.instruments]) for spec in INSTRUMENTS[1:]]
    rows = [(spec, cells) for spec, cells in rows if any(cells)]
    columns = [Column("", [spec.title for spec, _ in rows])]
    columns += [Column(i.name, [cells[n] for _, cells in rows]) for n, i in enumerate(project.instruments)]
    return Table([*columns, Column("Meaning", [spec.help.partition(". ")[0].rstrip(".") for spec, _ in rows])])


def _sources(project: Project, units: Units) -> Table:
    sources = project.sources
    return Table(
        [
            Column("Name", [source.name for source in sources]),
            Column("Effect", [EFFECTS[source.effect].title for source in sources]),
            Column("σ", [_stated(source.sigma, EFFECTS[source.effect].measure, units) for source in sources]),
            Column("Groups", [", ".join(source.groups) or "all" for source in sources]),
            Column("Instruments", [", ".join(source.instruments) or "all" for source in sources]),
            Column("Estimated", ["yes" if source.estimate else "no" for source in sources]),
        ]
    )


def _calibration(calibration: Calibration, notation: Notation) -> list[Block]:
    measures = [Measure.RATIO if n == 1 else Measure.SMALL_LENGTH for n in range(len(calibration.corrections))]
    sigmas = np.sqrt(np.diag(calibration.covariance))

    def column(title: str, values: np.ndarray) -> Column:
        def show(row: int) -> str:
            return notation.fitted(measures[row], sigmas[row : row + 1]).quantity(values[row], measures[row])

        return Column(title, values, show=show)

    terms = Column("Term", CALIBRATION_TERMS[: len(measures)])
    table = Table(
        [terms, column("Correction", np.array(calibration.corrections)), column("σ", sigmas)],
        "The corrections are added to the distances. Their covariance takes the place of σK and σR.",
    )
    details = [
        (key.replace("_", " ").capitalize(), str(value))
        for key, value in calibration.details.items()
        if key != "version" and value != "" and not isinstance(value, int | float | dict | list | tuple)
    ]
    if calibration.unit_length:
        details.append(("Unit length", _stated(calibration.unit_length, Measure.LENGTH, notation.units)))
    return [Facts(details), table] if details else [table]


def _groups(result: Result, units: Units) -> Table:
    project, found = result.project, result.observations
    codes, names = observation_groups(project)
    own, angular = own_sigmas(project, found.observed), angular_rows(result)
    if (pointing := result._model.pointing) is not None:
        own[result._network.rows] = np.sqrt(own[result._network.rows] ** 2 + pointing)
    groups = [(name, rows[found.used[rows]]) for name, rows in zip(names, split_by(codes, len(names)), strict=True)]
    groups = [(name, rows) for name, rows in groups if len(rows)]

    def span(rows: np.ndarray) -> str:
        texts = []
        for chosen, measure in ((~angular[rows], Measure.SMALL_LENGTH), (angular[rows], Measure.SMALL_ANGLE)):
            if len(sigmas := own[rows[chosen]]):
                ends = (_stated(float(end), measure, units, 3) for end in (sigmas.min(), sigmas.max()))
                texts.append(" to ".join(dict.fromkeys(ends)))
        return "; ".join(texts)

    columns = [
        Column("Group", [name for name, _ in groups]),
        Column("In use", [len(rows) for _, rows in groups], decimals=0),
        Column("Each reading's own σ", [span(rows) for _, rows in groups]),
    ]
    if factors := project.settings.variance_factors:
        columns.append(Column("Variance factor on it", [factors.get(name, 1.0) for name, _ in groups], decimals=3))
    return Table(columns)
