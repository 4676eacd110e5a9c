"""The results of the workbench for JSON, in which what is undefined or infinite becomes null."""

from typing import Any

from surveyadj.uncertainty.coverage import Coverage
from surveyadj.uncertainty.readings.series import Statistics
from surveyadj.uncertainty.workbench.bench import Run
from surveyadj.uncertainty.workbench.runs.fit import FitRun
from surveyadj.uncertainty.workbench.runs.formula import FormulaRun
from surveyadj.uncertainty.workbench.runs.readings import ReadingsRun

Data = dict[str, Any]


def run_data(run: Run) -> Data:
    if isinstance(run, ReadingsRun):
        data = _readings(run)
    elif isinstance(run, FormulaRun):
        data = _formulas(run)
    elif isinstance(run, FitRun):
        data = _fit(run)
    else:
        keys = (
            "values sigmas correlation difference sigma dof z probability student_probability percent_difference agree"
        )
        data = _named(run.result, keys) | _coverage(run.result.coverage) | {"unit": run.rows[0].held}
    return data | {"warnings": run.warnings}


def _named(record: object, keys: str) -> Data:
    return {key: getattr(record, key) for key in keys.split()}


def _coverage(coverage: Coverage) -> Data:
    return {"coverage": _named(coverage, "k probability normal_probability")}


def _statistics(found: Statistics, unit: str) -> Data:
    keys = (
        "n mean std std_from_nominal systematic_error random_error nominal rms resolution spread std_of_mean "
        "shared_sigma sigma autocorrelation"
    )
    return _named(found, keys) | _coverage(found.coverage) | {"unit": unit.replace("dms", "deg")}


def _readings(run: ReadingsRun) -> Data:
    """The first series also stands at the top level."""
    if run.multiples:
        found = _named(run.multiples, "value sigma std dof shared_sigma") | _coverage(run.multiples.coverage)
        return {"n": run.multiples.dof + 1, "multiples": found}
    series = {name: _statistics(found, run.variables[name].unit) for name, found in run.series.items()}
    data = next(iter(series.values())) | {"series": series}
    if run.pairs:
        data |= _named(run.pairs, "covariance correlation" + (" accuracy precision" if run.layout == "target" else ""))
    return data


def _fit(run: FitRun) -> Data:
    fit, keys = run.result, "value sigma reading_sigma extrapolated"
    predictions = [
        {"at": {run.variables[key].name: value for key, value in found.at.items()}} | _named(found, keys)
        for found in run.predictions
    ]
    data = _named(fit, "coefficients coefficient_std residual_std dof names covariance correlation r_squared scaled")
    more = {
        "n": len(run.rows),
        "model": run.equation,
        "weights": run.weighting,
        "predictions": predictions,
        "residuals": fit.residuals,
    }
    return data | _coverage(fit.coverage) | more


def _formulas(run: FormulaRun) -> Data:
    result, outputs = run.result, {}
    for name, output in result.outputs.items():
        outputs[name] = _named(output, "value sigma") | {"bias": output.offset, "exact_bias": output.exact_offset}
        outputs[name] |= _named(
            output, "dof expanded sensitivities contributions budget second_order_sigma mean_shifts"
        )
        outputs[name] |= _coverage(output.coverage) | {"unit": output.unit, "monte_carlo": None}
        shown = run.shown[name]
        outputs[name]["shown"] = {
            "value": output.value / shown.scale,
            "sigma": output.sigma / shown.scale,
            "unit": shown.unit.replace("dms", "deg"),
        }
        if run.check:
            sampled = _named(run.check.outputs[name], "mean sigma interval shortest tolerance adequate undefined")
            outputs[name]["monte_carlo"] = sampled | _named(run.check, "draws seed probability")
    inputs = {
        name: _named(row.input, "value sigma dof") | {"bias": row.input.offset, "unit": row.held, "source": row.source}
        for name, row in run.rows.items()
    }
    return {"outputs": outputs, "inputs": inputs} | _named(result, "covariance correlation order")
