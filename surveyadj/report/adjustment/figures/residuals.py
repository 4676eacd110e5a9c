"""Charts of residuals and budgets."""

import numpy as np
from scipy import special

from surveyadj.adjustment.result.estimates import Estimate
from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import Floats, Ints
from surveyadj.document.charts.chart import Bars, Chart, Line, Mark, Markers, Rule
from surveyadj.model.kinds import DISTANCES
from surveyadj.model.units import Measure
from surveyadj.report.adjustment.tables import angular_rows, budget_shares
from surveyadj.report.budget_chart import MOST_BARS, share_chart

QUANTITIES = {"lengths": "Length residuals", "angles": "Angle residuals", "w": "Test values w"}
MEASURES = {"lengths": Measure.SMALL_LENGTH, "angles": Measure.SMALL_ANGLE}
VIEWS = {
    "observation": "by observation",
    "distance": "against distance",
    "station": "by station",
    "histogram": "histogram",
    "normal": "normal Q-Q plot",
}
MOST_NAMED = 24
MOST_ERROR_BARS = 400


def _quantity(result: Result, quantity: str) -> tuple[Ints, Floats, Floats | None, str]:
    """The rows that have it, its values, the σ of their own part, and its axis label."""
    found, units = result.observations, result.project.settings.units
    if quantity == "w":
        rows = np.flatnonzero(np.isfinite(found.w))
        return rows, found.w[rows], None, "w"
    measure = MEASURES[quantity]
    rows = np.flatnonzero(np.isfinite(found.residual) & (angular_rows(result) == (quantity == "angles")))
    factor = units.factor(measure)
    return (
        rows,
        found.residual[rows] / factor,
        result._rows.w_unit[result._network.rows.searchsorted(rows)] / factor,
        f"Residual [{units.symbol(measure)}]",
    )


def available_quantities(result: Result) -> list[str]:
    return [quantity for quantity in QUANTITIES if len(_quantity(result, quantity)[0])]


def sight_lengths(result: Result) -> Floats:
    """The length of each observation's sight or levelling run; NaN if it has none."""
    observations, (station, target, _) = result.project.observations, result.project.ends
    plan = np.vstack([result._xyz[:, :2], [np.nan, np.nan]])
    lengths = np.where(np.isnan(observations.length), np.hypot(*(plan[target] - plan[station]).T), observations.length)
    return np.where(observations.of_kind(*DISTANCES), result.observations.observed, lengths)


def residual_chart(result: Result, quantity: str, view: str) -> Chart:
    rows, values, sigmas, label = _quantity(result, quantity)
    if view == "histogram":
        return _histogram(values, label, standard=sigmas is None)
    if view == "normal":
        return _normal_plot(rows, values, label, standard=sigmas is None)
    project, limit = result.project, result.summary.w_limit
    ticks = None
    x: Floats
    if view == "distance":
        units = project.settings.units
        x, x_label = (
            sight_lengths(result)[rows] / units.factor(Measure.LENGTH),
            f"Distance [{units.symbol(Measure.LENGTH)}]",
        )
    elif view == "station":
        stations, number = np.unique(project.ends[0, rows], return_inverse=True)
        x, x_label = number + 1.0, "Station"
        ticks = list(enumerate(project.points.name[stations].tolist(), 1))
    else:
        x, x_label = rows + 1.0, "Observation"
        if len(rows) <= MOST_NAMED:
            ticks = [
                (r + 1, project.observations.label(r) if project.settings.is_line else str(r + 1))
                for r in rows.tolist()
            ]
    marks: list[Mark] = [Rule(0.0, colour="muted")]
    bars = sigmas if len(rows) <= MOST_ERROR_BARS else None
    if sigmas is None:
        marks += [Rule(limit, colour="alarm", label=f"test limit ±{limit:.2f}"), Rule(-limit, colour="alarm")]
    elif bars is not None:
        # The w test sets aside the shared errors that the survey reveals, so its limits lie about their sum.
        edges = values + bars * (np.array([[limit], [-limit]]) - result.observations.w[rows])
        if (tested := np.isfinite(edges + x).all(axis=0)).any():
            at, limits = np.tile(x[tested], 2), edges[:, tested].ravel()
            marks.append(Markers(at, limits, symbol="dash", colour="alarm", label="limit of the w test"))
    suspect = result.observations.suspect[rows]
    usual = "" if bars is None else "residual ± σ of its own part"
    for chosen, colour, symbol, name in ((~suspect, "main", "circle", usual), (suspect, "alarm", "square", "suspect")):
        if (chosen := chosen & np.isfinite(x)).any():
            errors = None if bars is None else bars[chosen]
            marks.append(
                Markers(x[chosen], values[chosen], errors, None, symbol, rows[chosen], colour=colour, label=name)
            )
    return Chart(marks, x_label, label, x_ticks=ticks, table="observations")


def _histogram(values: Floats, label: str, standard: bool) -> Chart:
    sigma = 1.0 if standard else float(np.sqrt(np.mean(values**2))) if len(values) else 0.0
    reach = max(float(np.abs(values).max(initial=0)), 3.5 * sigma) or 1.0
    counts, edges = np.histogram(values, int(np.clip(np.sqrt(len(values)), 4, 30)) * 2 + 1, (-reach, reach))
    width, x = float(edges[1] - edges[0]), np.linspace(-reach, reach, 301)
    marks: list[Mark] = [Bars(edges[:-1] + width / 2, counts.astype(float), 0.92 * width)]
    if sigma > width / 2:  # a gross blunder makes the bins too wide for a curve
        curve = len(values) * width * np.exp(-((x / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi))
        marks.append(Line(x, curve, colour="second", label="standard normal" if standard else "normal, same RMS"))
    return Chart(marks, label, "Count")


def _normal_plot(rows: Ints, values: Floats, label: str, standard: bool) -> Chart:
    order = np.argsort(values)
    quantiles = special.ndtri((np.arange(len(values)) + 0.625) / (len(values) + 0.25))
    ends = np.array([quantiles.min(initial=-1), quantiles.max(initial=1)])
    slope = 1.0 if standard or not len(values) else float(np.sqrt(np.mean(values**2)))
    marks = [
        Line(ends, slope * ends, colour="second", label="standard normal" if standard else "normal, same RMS"),
        Markers(quantiles, values[order], rows=rows[order]),
    ]
    return Chart(marks, "Normal quantile", label, table="observations")


def budget_chart(estimate: Estimate, by_group: bool = False, most: int = MOST_BARS) -> Chart:
    return share_chart(budget_shares(estimate, by_group), most)
