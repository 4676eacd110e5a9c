"""Every expected value of the public reference cases."""

import csv
import json

import numpy as np
import pytest

from surveyadj.calibration import calibrate, design_line, read_job
from surveyadj.calibration.distance_meter.solution import significance
from surveyadj.calibration.distance_meter.solution.cyclic import largest_gap, phases
from surveyadj.calibration.distance_meter.solution.fitting import fit_known
from surveyadj.geodesy import air as atmosphere

MM, SHOWN = 1e3, np.array([1e3, 1e6, 1e3, 1e3, 1e3, 1e3])


@pytest.fixture
def folder(reference):
    return reference / "calibration"


def case(folder, name):
    data = json.loads((folder / f"{name}.expected.json").read_text(encoding="utf-8"))
    return data["inputs"], data["expected"]


def table(folder, name):
    with (folder / f"{name}.csv").open(encoding="utf-8") as stream:
        return [{k: v if k == "id" else float(v) for k, v in row.items()} for row in csv.DictReader(stream)]


def agree(expected, **found):
    for key, value in found.items():
        want = np.array(expected[key]["value"], float)
        assert np.array(value, float) == pytest.approx(want, rel=0, abs=expected[key]["tolerance"] + 1e-12), key


def weighted(job, labels, sigmas_mm):
    """The job with each line's σ in its first row."""
    sigma = dict(zip(labels, sigmas_mm, strict=True))
    ends = zip(job.readings.column("from"), job.readings.column("to"), strict=True)
    cells = [str(sigma.pop(f"{a}-{b}", "")) for a, b in ends]
    return type(job)(job.procedure, job.readings.with_column("sigma", cells), job.pillars, job.options)


def busselton(folder, procedure, name, **options):
    site = {"reference_height": 4.151, "earth_radius": 6369863}
    return read_job(procedure, folder / f"{name}.csv", folder / "busselton_pillars.csv", **site, **options)


def values(result, field="value"):
    return SHOWN[: len(result.terms)] * [getattr(term, field) for term in result.terms]


def test_first_velocity_corrections(folder):
    rows, (_, expected) = table(folder, "atmosphere"), case(folder, "atmosphere")

    def correction(row, formula):
        weather = {
            "temperature": row["temperature_c"],
            "pressure": row["pressure_hpa"],
            "humidity": row["humidity_pct"],
        }
        reading = {"distance": row["distance_m"], "certified": row["distance_m"]} | weather
        air = {"wavelength": row["wavelength_um"] * 1e-6, "reference_ppm": row["C_ppm"], "co2": row["co2_ppm"]}
        job = read_job("simplified", [reading], atmosphere="apply", formula=formula, permitted=1.0, **air)
        return calibrate(job).lines.atmosphere[0]

    iag, ciddor = (np.array([correction(row, formula) for row in rows]) for formula in ("iag", "ciddor"))
    distances = np.array([row["distance_m"] for row in rows])
    air = [
        (r["wavelength_um"] * 1e-6, r["temperature_c"], r["pressure_hpa"], r["humidity_pct"], r["co2_ppm"])
        for r in rows
    ]
    agree(
        expected,
        D_per_hpa=[atmosphere.pressure_term(one[0]) for one in air],
        iag_correction=1e6 * iag / distances,
        ciddor_correction=1e6 * ciddor / distances,
        ciddor_group_refractivity=[atmosphere.ciddor_refractivity(*one) for one in air],
        geodepy_tutorial_corrections_iag_ciddor=[iag[1], ciddor[1]],
    )
    for found in (iag, ciddor):
        agree(expected, geodepy_test_corrected_distance=distances[0] + found[0])


def test_ciddor_phase_refractivity(folder):
    air = [list(row.values()) for row in table(folder, "ciddor_phase")]
    found = [atmosphere.ciddor_refractivity(one[0] * 1e-6, *one[1:], index="phase") for one in air]
    agree(case(folder, "ciddor_phase")[1], phase_refractivity=found)


def test_busselton_baseline(folder):
    inputs, expected = case(folder, "busselton_baseline")
    job = busselton(folder, "iso", "busselton_baseline", atmosphere="applied")

    def solution(result):
        return {
            "distances": list(result.distances.values())[1:],
            "zero_point_correction": MM * result.zero_point.value,
            "s_zero_point": MM * result.zero_point.sigma,
        }

    equal = calibrate(job)
    agree(expected, reduced_distances=equal.lines.reduced)
    agree(expected["equal_weights"], s=MM * equal.s, **solution(equal))

    budget = calibrate(weighted(job, inputs["lines"], inputs["budget_sigma_mm"]))
    agree(expected["budget_weights"], variance_factor=budget.variance_factor, dof=budget.dof, **solution(budget))
    agree(expected["budget_weights"], standardised_residuals=budget._fit.standardised)

    km = equal.lines.reduced / 1000
    report = calibrate(weighted(job, inputs["lines"], np.sqrt((0.1 + 0.023 * km) ** 2 + 0.08 + (0.2 * km) ** 2)))
    worst = np.abs(report._fit.standardised).argmax()
    agree(
        expected["report_weights"],
        reduced_distances=report.lines.reduced,
        s_distances=[MM * report._fit.sigma(n) for n in range(5)],
        variance_factor=report.variance_factor,
        chi2_test_passes=report.tests[-1].accepted,
        worst_standardised_residual=report._fit.standardised[worst],
        **solution(report),
    )
    assert inputs["lines"][worst] == expected["report_weights"]["worst_line"]["value"]
    for result in (equal, budget, report):
        assert [text for text in result.warnings if "line 2–6 is suspect" in text]


@pytest.mark.parametrize(
    ("name", "state"), [("atmosphere_by_software", "apply"), ("atmosphere_by_instrument", "applied")]
)
def test_busselton_ts16(folder, name, state):
    inputs, expected = case(folder, "busselton_ts16")
    air, expected = {"atmosphere": state, "wavelength": "658nm", "reference_ppm": 286.338}, expected[name]
    job = busselton(folder, "baseline", "busselton_ts16", **air)
    equal, budget = calibrate(job), calibrate(weighted(job, inputs["lines"], inputs["budget_sigma_mm"][name]))
    agree(expected, reduced_distances=equal.lines.reduced)
    for key, result in (("equal_weights", equal), ("budget_weights", budget)):
        agree(expected[key], zero_point_and_scale=values(result), standard_deviations=values(result, "sigma"))
    agree(expected["budget_weights"], variance_factor=budget.variance_factor, dof=budget.dof)
    of_fit = [next(iter(equal.uncertainty(at).budget.values())) for at in (50, 250, 500)]
    agree(expected["equal_weights"], s=MM * equal.s, u95_fit_at_50_250_500_m=MM * 2.306004 * np.sqrt(of_fit))
    unknown = calibrate(busselton(folder, "iso", "busselton_ts16", **air))
    found = {"zero_point_correction": MM * unknown.zero_point.value, "s": MM * unknown.s, "dof": unknown.dof}
    agree(expected["without_certified_distances"], **found)


def test_busselton_ts16_cannot_determine_cyclic_terms(folder):
    air = {"atmosphere": "apply", "wavelength": "658nm", "reference_ppm": 286.338}
    result = calibrate(busselton(folder, "baseline", "busselton_ts16", unit_length=1.5, **air))
    assert result.cyclic == ()
    assert any("cannot determine" in text and "38 %" in text for text in result.warnings)
    agree(
        case(folder, "busselton_ts16")[1]["cyclic_guard"],
        largest_phase_gap=largest_gap(phases(result.lines, 1.5)),
        six_parameter_fit=SHOWN * fit_known(result.lines, None, 2, 1.5).values,
    )


def test_cyclic_terms_are_dropped_and_refitted(folder):
    result = calibrate(read_job("baseline", folder / "cyclic_synthetic.csv", unit_length=10))
    agree(
        case(folder, "cyclic_synthetic")[1],
        t_c3_c4_in_six_parameter_fit=[term.t for term in result._dropped],
        parameters_kept=len(result.terms),
        z_k_c1_c2=values(result),
        standard_deviations=values(result, "sigma"),
        s=MM * result.s,
        dof=result.dof,
    )


def test_arithmetic_of_the_full_procedure(folder):
    result = calibrate(read_job("iso", folder / "iso17123_4_full.csv", test_sigma="3mm", other_s="4mm", other_dof=14))
    a, b, c = result.tests
    agree(
        case(folder, "iso17123_4_full")[1],
        sections=np.diff(list(result.distances.values())),
        zero_point_correction=MM * result.zero_point.value,
        s=MM * result.s,
        s_zero_point=MM * result.zero_point.sigma,
        dof=result.dof,
        residuals=MM * result.residuals,
        test_a_limit=MM * a.high,
        test_b_ratio=b.value,
        test_b_bounds=[b.low, b.high],
        test_c_limit=MM * c.high,
        tests_abc_accepted=[check.accepted for check in result.tests],
        design_sections=design_line(600, 10).sections,
    )


def test_a_b_and_c_on_published_summaries(folder):
    rows = table(folder, "iso_tests_ts30")
    a = [significance.check_a(r["s_mm"], r["dof"], r["sigma_mm"]) for r in rows]
    b = [significance.check_b(r["s_mm"], r["dof"], r["previous_s_mm"], r["previous_dof"]) for r in rows]
    c = [significance.check_c(r["zero_point_mm"], r["zero_point_u95_mm"] / r["k"], r["dof"]) for r in rows]
    agree(
        case(folder, "iso_tests_ts30")[1],
        a_accepted=[check.accepted for check in a],
        b_accepted_2017_2021=[b[0].accepted, b[2].accepted],
        b_accepted_2019=b[1].accepted,
        c_accepted=[check.accepted for check in c],
        a_limit=[check.high for check in a],
        b_ratio=[check.value for check in b],
        b_bounds=[[check.low, check.high] for check in b],
        c_limit=[check.high for check in c],
    )


def test_arithmetic_of_scale_and_constant(folder):
    result = calibrate(read_job("baseline", folder / "ngs10_beltsville.csv", significance=0.01))
    z, k = result.terms
    agree(
        case(folder, "ngs10_beltsville")[1],
        scale_correction=1e6 * k.value,
        constant_correction=MM * z.value,
        s=MM * result.s,
        s_scale=1e6 * k.sigma,
        s_constant=MM * z.sigma,
        dof=result.dof,
        t_scale_constant=[k.t, z.t],
        t_critical=significance.t_limit(result.dof, 0.01),
        significant_scale_constant=[k.significant, z.significant],
    )
