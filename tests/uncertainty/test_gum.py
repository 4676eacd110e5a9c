"""The worked examples of JCGM 100 and 101."""

import json
from functools import cache

import pytest
from pytest import approx

from surveyadj.uncertainty import Input, fit_model, monte_carlo, propagate, summarise_pairs

CASES = 12


def propagated(case, order=2):
    formulas = [f"{name} = {text}" for name, text in case["outputs"].items()]
    correlations = {(a, b): rho for a, b, rho in case.get("correlations", ())}
    if "fit" in case:
        inputs = fit_model(case["fit"]["model"], {name: case["fit"][name] for name in "tb"}).inputs
    elif "observations" in case:
        inputs, correlations = summarise_pairs(case["observations"]).series, {}
    else:
        inputs = {
            given["name"]: Input(
                given["value"], given.get("half_width", given["u"]), given["distribution"],
                offset=given.get("bias", 0), dof=given["dof"] or float("inf"),
            )
            for given in case["inputs"]
        }  # fmt: skip
    return propagate(formulas, inputs, correlations=correlations, order=order, probability=0.99)


def quantities(case):
    """Our value for a row of `expected`."""
    result, drawn = propagated(case), cache(lambda: monte_carlo(result).outputs)

    def ours(method, quantity, of):
        name, _, other = of.partition(",")
        if method == "line_fit" and name not in result.outputs:
            fit = fit_model(case["fit"]["model"], {name: case["fit"][name] for name in "tb"})
            if name in fit.inputs and not other:
                return {"value": fit.inputs[name].value, "u": fit.inputs[name].sigma}[quantity]
            return {"correlation": fit.correlation[0, 1], "residual_std": fit.residual_std}[quantity]
        found, names = result.outputs[name], list(result.outputs)
        if method == "monte_carlo":
            one, keys = drawn()[name], "mean u symmetric95_low symmetric95_high shortest95_low shortest95_high"
            return [one.mean, one.sigma, *one.interval, *one.shortest][keys.split().index(quantity)]
        if method == "offset_shift":
            return (
                found.exact_offset if quantity == "exact" else propagated(case, int(quantity[-1])).outputs[name].offset
            )
        if method == "mean_shift":
            return found.mean_shifts[quantity != "order2"]
        if method == "second_order":
            return found.second_order_sigma
        if other:
            is_pair = quantity == "correlation"
            return result.correlation[names.index(name), names.index(other)] if is_pair else found.contributions[other]
        return {
            "value": found.value,
            "u": found.sigma,
            "dof": found.dof,
            "k99": found.coverage.k,
            "U99": found.expanded,
        }[quantity]

    return ours, drawn


@pytest.mark.parametrize("number", range(CASES))
def test_case(reference, number):
    cases = json.loads((reference / "uncertainty/gum.json").read_text(encoding="utf-8"))["cases"]
    assert len(cases) == CASES
    case = cases[number]
    ours, drawn = quantities(case)
    for row in case["expected"]:
        # We give the shift of the mean to order 4. The terms beyond are 7e-9 of it here.
        tolerance = (
            1e-8 * abs(row["value"]) if (row["method"], row["quantity"]) == ("mean_shift", "exact") else row["tol"]
        )
        assert ours(row["method"], row["quantity"], row["of"]) == approx(row["value"], abs=tolerance), (case["id"], row)
    if "first_order_adequate" in case:
        assert all(found.adequate for found in drawn().values()) == case["first_order_adequate"]


def test_the_end_gauge_as_the_standard_prints_it(cli):
    found = cli(
        "propagate", "l = ls + d0 + d1 + d2 - ls*(da*(th + cyc) + al*dt)", "ls=50000623+-25", "--dof", "ls=18",
        "d0=215+-5.8", "--dof", "d0=24", "d1=0+-3.9", "--dof", "d1=5", "d2=0+-6.7", "--dof", "d2=8",
        "al=11.5e-6+-2e-6:rectangular", "th=-0.1+-0.2", "cyc=0+-0.5:arcsine", "da=0+-1e-6:rectangular",
        "--dof", "da=50", "dt=0+-0.05:rectangular", "--dof", "dt=2", "--probability", "99%", "--json", "-",
    ).json["outputs"]["l"]  # fmt: skip
    assert [round(found[key]) for key in ("value", "sigma", "second_order_sigma")] == [50_000_838, 32, 34]
    assert (int(found["dof"]), round(found["coverage"]["k"], 2)) == (16, 2.92)
