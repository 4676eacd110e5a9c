"""The tables of an adjustment's result. The terminal, the window and the reports show the same ones."""

from collections.abc import Sequence

import numpy as np

from surveyadj.adjustment.result.estimates import Claims, Estimate, Parameter
from surveyadj.adjustment.result.records import Covariance
from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.reliability import beyond_tolerance
from surveyadj.common.arrays import Bools
from surveyadj.document.blocks import Column, Table
from surveyadj.model.kinds import ANGULAR, WITH_BACKSIGHT
from surveyadj.model.points import AXES
from surveyadj.model.units import Measure, Units
from surveyadj.report.notation import Notation, percent
from surveyadj.uncertainty.rounding import decimals_for

COMPASS = {"n": "north", "e": "east", "s": "south", "w": "west"}
NEGLIGIBLE_SHARE = 1e-12
HELP = {
    "sigma": "The standard deviation of this result's error, with every shared error propagated.",
    "bessel": "What Bessel's formula would claim from the residuals. It cannot see an error that readings share.",
    "uncorrelated": "What a program would claim that treats every observation as independent.",
    "share": "The source that contributes most to the variance, and so the one most worth improving.",
    "residual": "Adjusted minus observed.",
    "observed_sigma": "The observation's whole standard deviation, own and shared: the root of D(ΔX)'s diagonal.",
    "redundancy": "The part of an error in this observation that shows in its residual: 0 is unchecked.",
    "w": "Baarda's test value: the estimated blunder in this observation, in units of its σ.",
    "tau": "Pope's test value: w divided by the σ₀ ratio, for when the stated precisions are in doubt.",
    "detectable": "The smallest blunder in this observation that the w test would find with the chosen power.",
    "ellipse": "A semi-axis of the ellipse that holds the true position with the chosen confidence.",
    "azimuth": "The azimuth of the ellipse's major axis.",
}


def axis_title(axis: str, axes: str) -> str:
    return "z" if axis == "z" else f"{axis} ({COMPASS[axes[AXES.index(axis)]]})"


def angular_rows(result: Result) -> Bools:
    return result.project.observations.of_kind(*ANGULAR)


def points_table(result: Result, notation: Notation) -> Table:
    settings, points = result.project.settings, result.project.points
    rows = np.flatnonzero(np.isfinite(result._xyz).any(axis=1))
    xyz, sigmas = result._xyz[rows], result._sigmas[rows]
    notation = notation.fitted(Measure.LENGTH, sigmas)
    present = np.flatnonzero(np.isfinite(xyz).any(axis=0)).tolist()
    columns = [Column("Point", points.name[rows])]
    for axis in present:
        title = "Chainage" if settings.is_line else axis_title(AXES[axis], settings.axes)
        columns.append(notation.column(title, xyz[:, axis], Measure.LENGTH))
    for axis in present:
        title = "σ(Δ)" if settings.is_line else f"σ(Δ{AXES[axis]})"
        columns.append(notation.column(title, sigmas[:, axis], Measure.SMALL_LENGTH, HELP["sigma"]))
    if 1 in present:
        columns += ellipse_columns(result, result._ellipses[rows], notation)
    if result._network.fixed.any():
        columns.append(Column("Fixed", points.fixed[rows]))
    return Table(columns, table="points", rows=rows, flagged=beyond_tolerance(result)[rows])


def ellipse_columns(result: Result, ellipses: np.ndarray, notation: Notation) -> list[Column]:
    major, minor, azimuth = np.where(ellipses[:, :1] > 0, ellipses, np.nan).T
    factor, level = result._coverage(2), percent(result.project.settings.confidence)
    in_gon = notation.units.angle == "gon"
    turned = azimuth * (200 if in_gon else 180) / np.pi
    return [
        notation.column(f"a {level}", major * factor, Measure.SMALL_LENGTH, HELP["ellipse"]),
        notation.column(f"b {level}", minor * factor, Measure.SMALL_LENGTH, HELP["ellipse"]),
        Column("Azimuth of a", turned, unit="gon" if in_gon else "°", decimals=1, help=HELP["azimuth"]),
    ]


def observations_table(result: Result, notation: Notation, brief: bool = False) -> Table:
    found, observations, settings = result.observations, result.project.observations, result.project.settings
    angular, rows = angular_rows(result), np.arange(len(observations))
    notation = notation.fitted(Measure.LENGTH, np.abs(found.residual[~angular]))
    notation = notation.fitted(Measure.ANGLE, np.abs(found.residual[angular]))
    columns, (codes, kinds) = [Column("Row", rows + 1, decimals=0)], observations.coded("kind")
    columns += (
        []
        if settings.is_line
        else [Column("Kind", np.array([kind.replace("_", " ") for kind in kinds], object)[codes])]
    )
    columns.append(Column("From", observations.station))
    columns += [Column("Backsight", observations.backsight)] if observations.of_kind(*WITH_BACKSIGHT).any() else []
    columns.append(Column("To", observations.target))
    columns.append(notation.mixed("Planned" if settings.planning else "Observed", found.observed, angular, False))
    if not settings.planning:
        columns.append(notation.mixed("Residual", found.residual, angular, True, HELP["residual"]))
        columns.append(Column("w", found.w, decimals=2, help=HELP["w"]))
    columns.append(Column("r", found.redundancy, decimals=2, help=HELP["redundancy"]))
    columns.append(notation.mixed("σ(Δx)", found.sigma, angular, True, HELP["observed_sigma"]))
    if not brief:
        columns.append(notation.mixed("Detectable", found.detectable, angular, True, HELP["detectable"]))
        if not settings.planning:
            columns.append(Column("τ", found.tau, decimals=2, help=HELP["tau"]))
            columns.append(notation.mixed("Adjusted", found.adjusted, angular, False))
    states = [~observations.active, ~found.used, found.suspect, np.isnan(found.detectable)]
    remarks = np.array(["", "switched off", "left out", "suspect", "unchecked"], object)
    if np.any(states):
        columns.append(Column("Remark", remarks[np.select(states, [1, 2, 3, 4])]))
    return Table(columns, table="observations", rows=rows, flagged=found.suspect)


def estimate_measure(estimate: Estimate) -> Measure:
    return estimate._function.measure


def fitted_to(notation: Notation, estimates: Sequence[Estimate]) -> Notation:
    for estimate in estimates:
        notation = notation.fitted(estimate_measure(estimate), np.array([estimate.sigma]))
    return notation


def _quantities(
    title: str, values: Sequence[float | None], measures: Sequence[Measure], notation: Notation, help: str = ""
) -> Column:
    """Cells that carry their own unit, because the rows differ in it."""
    shown = [None if v is None else v / notation.units.factor(m) for v, m in zip(values, measures, strict=True)]
    return Column(title, shown, show=lambda row: notation.quantity(values[row], measures[row]), help=help)


def largest_share(estimate: Estimate) -> str:
    source = estimate.largest_share
    return f"{source}, {100 * estimate.budget[source] / estimate.sigma**2:.0f} %" if source else ""


def estimates_table(estimates: Sequence[Estimate], claims: Sequence[Claims] | None, notation: Notation) -> Table:
    notation, measures = fitted_to(notation, estimates), [estimate_measure(e) for e in estimates]
    small = [measure.small for measure in measures]
    columns = [
        Column("Result", [estimate.label for estimate in estimates]),
        _quantities("Value", [e.value for e in estimates], measures, notation),
        _quantities("σ(Δ)", [e.sigma for e in estimates], small, notation, HELP["sigma"]),
    ]
    if claims is not None:
        columns.append(_quantities("Bessel σ", [c.bessel for c in claims], small, notation, HELP["bessel"]))
        uncorrelated = [c.uncorrelated for c in claims]
        columns.append(_quantities("Uncorrelated σ", uncorrelated, small, notation, HELP["uncorrelated"]))
    columns.append(Column("Largest share", [largest_share(e) for e in estimates], help=HELP["share"]))
    return Table(columns)


def parameter_sentence(parameter: Parameter, notation: Notation) -> str:
    measure = estimate_measure(parameter)
    notation = fitted_to(notation, [parameter])
    error, correction = (notation.quantity(sign * parameter.value, measure) for sign in (1, -1))
    signed = [text if text.startswith("-") else f"+{text}" for text in (error, correction)]
    sentence = (
        f"The {parameter.label} is {signed[0]}, as an error; its correction is {signed[1]}. This survey "
        f"determines it to σ = {notation.quantity(parameter.determination_sigma, measure)}, so it is "
        f"{'significant' if parameter.significant else 'not significant'}."
    )
    if parameter.sigma > parameter.determination_sigma * (1 + 1e-9):
        sentence += f" The {notation.quantity(parameter.sigma, measure)} in D(ΔY) includes the specification."
    return sentence


def budget_shares(estimate: Estimate, by_group: bool = False) -> list[tuple[str, float]]:
    """Variances from the largest down, with rounding noise as zero."""
    budget = estimate.budget_by_group if by_group else estimate.budget
    shares = [(name, v if abs(v) > NEGLIGIBLE_SHARE * estimate.sigma**2 else 0.0) for name, v in budget.items()]
    return sorted(shares, key=lambda share: -share[1])


def _squared(units: Units, measure: Measure) -> str:
    return f"{units.symbol(measure)}²" if units.symbol(measure) else ""


def budget_table(estimates: Sequence[Estimate], notation: Notation) -> Table:
    """Each result's variance, by sort of error."""
    units, small = notation.units, [estimate_measure(estimate).small for estimate in estimates]
    scale = np.array([units.factor(measure) ** -2 for measure in small])
    sorts = dict.fromkeys(name for estimate in estimates for name in estimate.budget_by_group)
    variances = {name: np.array([e.budget_by_group.get(name, 0.0) for e in estimates]) * scale for name in sorts}
    variances["σ²"] = np.array([estimate.sigma**2 for estimate in estimates]) * scale
    decimals = max(decimals_for(float(variances["σ²"].max(initial=0)), 4) or 0, 3) + notation.extra
    columns = [Column("Result", [e.label for e in estimates]), Column("Unit", [_squared(units, m) for m in small])]
    return Table(columns + [Column(name, values, decimals=decimals) for name, values in variances.items()])


def shown_matrix(covariance: Covariance, units: Units) -> tuple[np.ndarray, list[str], str]:
    """The matrix in the units of errors, its labels, and the unit of its entries."""
    factors = np.array([units.factor(measure) for measure in covariance._measures])
    matrix, labels = covariance.matrix / np.outer(factors, factors), list(covariance.labels)
    if len(set(covariance._measures)) == 1:
        return matrix, labels, _squared(units, covariance._measures[0])
    symbols = (units.symbol(measure) for measure in covariance._measures)
    labels = [f"{label} [{symbol}]" if symbol else label for label, symbol in zip(labels, symbols, strict=True)]
    return matrix, labels, "products of the labels' units"


def matrix_decimals(matrix: np.ndarray) -> int:
    diagonal = np.diag(matrix)
    return max(decimals_for(float(np.median(diagonal)), 3) or 0, 3) if len(diagonal) else 3


def matrix_table(covariance: Covariance, notation: Notation) -> Table:
    """Columns go by number, since labels would make them too wide."""
    matrix, labels, unit = shown_matrix(covariance, notation.units)
    decimals = matrix_decimals(matrix) + notation.extra
    columns = [Column("", [f"{number} {label}" for number, label in enumerate(labels, 1)])]
    columns += [Column(str(number), column, decimals=decimals) for number, column in enumerate(matrix.T, 1)]
    return Table(columns, f"In {unit}." if unit else "")


def result_count(result: Result) -> int:
    """The rows of the whole D(ΔY)."""
    network = result._network
    unknowns = len(network.names) - 1 if network.settings.is_line else int((network.unknown & network.placed).sum())
    return unknowns + len(result.parameters)
