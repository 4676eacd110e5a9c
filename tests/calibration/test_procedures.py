import itertools

import numpy as np
import pytest
from calibration_runs import AIR, CHAINAGES, columns, level_readings, raw_readings, read
from scipy import stats

from surveyadj import InputError, UnsolvableError
from surveyadj.calibration import calibrate, design_line, read_job

TERMS = np.array([-2e-3, 4e-6, 1.5e-3, -0.8e-3, 0.6e-3, 0.9e-3])


def least_squares(design, right, sigmas=None):
    weights = np.ones(len(right)) if sigmas is None else np.asarray(sigmas) ** -2.0
    inverse = np.linalg.inv(design.T @ (design * weights[:, None]))
    values = inverse @ design.T @ (weights * right)
    residuals = design @ values - right
    factor = weights @ residuals**2 / (len(right) - len(values))
    return values, factor * inverse, residuals, factor


def test_the_paper_line_gives_a_correction_of_the_other_sign():
    lengths = {"AB": 39.8538, "BC": 159.957, "CD": 320.0015, "AC": 199.8117, "BD": 479.9601, "AD": 519.8149}
    result = calibrate(read_job("iso", [{"from": a, "to": b, "distance": d} for (a, b), d in lengths.items()]))
    assert (result.zero_point.value, result.zero_point.sigma, result.s) == pytest.approx((1.3e-3, 0.25e-3, 0.25e-3))
    assert (result.dof, result.scale, result.distances["B"]) == (2, None, pytest.approx(39.854925, abs=1e-9))


@pytest.mark.parametrize("weighted", [False, True])
def test_unknown_distances_agree_with_the_textbook(weighted):
    rows = level_readings([1e-3], 1e-3)
    result = calibrate(read_job("iso", rows, **({"sigma_c": 5e-4, "sigma_c_ratio": 2e-6} if weighted else {})))
    measured = np.array([row["distance"] for row in rows])
    design = np.array([[(n == row["to"]) - (n == row["from"]) for n in list(CHAINAGES)[1:]] + [-1.0] for row in rows])
    sigmas = np.hypot(5e-4, 2e-6 * measured) if weighted else None
    values, covariance, residuals, factor = least_squares(design, measured, sigmas)
    assert [*list(result.distances.values())[1:], result.zero_point.value] == pytest.approx(values, abs=1e-9, rel=0)
    assert result.zero_point.sigma == pytest.approx(np.sqrt(covariance[-1, -1]))
    assert result.residuals == pytest.approx(residuals, abs=1e-9)
    assert result.variance_factor == (pytest.approx(factor) if weighted else None)


def test_a_b_and_c_accept_and_reject():
    job = read_job("iso", level_readings([4e-3], 1e-3))
    s = calibrate(job).s

    def accepted(sigma, other, nominal):
        options = {"test_sigma": sigma, "other_s": other, "other_dof": 14, "nominal_zero_point": nominal}
        return [check.accepted for check in calibrate(job.with_options(**options)).tests]

    # For 14 degrees of freedom the limits are 1.30 σ, ratios of 0.34 to 2.98, and 0.96 s.
    z = calibrate(job).zero_point.value
    assert accepted(s / 1.29, s / 2.97**0.5, z + 0.95 * s) == [True, True, True]
    assert accepted(s / 1.31, s / 2.99**0.5, z + 0.97 * s) == [False, False, False]
    assert accepted(s, s / 0.33**0.5, z - 0.97 * s) == [True, False, False]


@pytest.mark.parametrize("seed", range(8))
def test_the_order_of_pillars_comes_from_the_distances(seed):
    rng = np.random.default_rng(seed)
    names = ["9", "10", "11B", "12", "2", "West", "1", "07", "7"][: 5 + seed % 5]
    chainages = dict(zip(names, np.cumsum([0, *rng.uniform(5, 200, len(names) - 1)]), strict=True))
    rows = level_readings([0.034], 1e-3, seed, chainages)
    rows = [rows[n] for n in rng.permutation(len(rows))[2:]]
    rows[0]["distance"] += 1.0
    assert list(calibrate(read_job("iso", rows)).distances) == names
    backwards = [{"name": name} for name in reversed(names)]
    assert list(calibrate(read_job("iso", rows, backwards)).distances) == names[::-1]


def test_lines_that_leave_things_open():
    def job(*lines):
        return read_job("iso", [{"from": a, "to": b, "distance": d} for (a, b), d in lines])

    triangle = [("AB", 10.0), ("BC", 20.0), ("AC", 30.001)]
    assert any("more than one order" in text for text in calibrate(job(*triangle, ("CD", 7.0))).warnings)
    with pytest.raises(UnsolvableError, match="cannot separate the zero point"):
        calibrate(job(*triangle[:2]))
    with pytest.raises(UnsolvableError, match="No line joins D and E"):
        calibrate(job(*triangle, ("DE", 7.0)))


def test_a_blunder_is_flagged_and_kept():
    rows = level_readings([0.0], 3e-4)
    rows[8]["distance"] += 0.01
    result = calibrate(read_job("iso", rows))
    assert (result.dof, len(result.warnings)) == (14, 1)
    assert "row 9: line 2–5 is suspect" in result.warnings[0]


def test_three_tripods():
    rows = [{"from": a, "to": b, "distance": d} for (a, b), d in (("12", 20.001), ("23", 30.002), ("13", 50.0055))]
    bare, weighted = calibrate(read_job("tripods", rows)), calibrate(read_job("tripods", rows, sigma_c="1mm"))
    assert (bare.zero_point.value, bare.zero_point.sigma, bare.s) == (pytest.approx(0.0025), None, None)
    assert "No line is redundant" in bare.warnings[0]
    assert weighted.uncertainty().u95 == pytest.approx(1.959964 * 3**0.5 * 1e-3)
    with pytest.raises(InputError, match="needs three points"):
        calibrate(read_job("tripods", level_readings([0.0])))


def test_the_simplified_procedure():
    known = (20.0, 50.0, 80.0, 150.0)
    rows = [{"certified": k, "distance": k - n * 1e-3 + e} for n, k in enumerate(known, 1) for e in (-1e-4, 0, 1e-4)]
    result = calibrate(read_job("simplified", rows, other_s="1.3mm"))
    assert [(check.high, check.accepted) for check in result.tests] == [
        (pytest.approx(3.25e-3), n < 3) for n in range(4)
    ]
    assert ["same sign" in text for text in result.warnings] == [True]
    assert all(check.accepted for check in calibrate(read_job("simplified", rows, permitted="5mm")).tests)
    with pytest.raises(InputError, match="needs a limit"):
        calibrate(read_job("simplified", rows))
    with pytest.raises(InputError, match="determines no correction"):
        result.correction(100)


@pytest.mark.parametrize("count", [2, 4, 6])
def test_known_distances_keep_the_terms_that_are_there(count):
    rows = level_readings(TERMS[:count], 2e-4, seed=2, known=True)
    result = calibrate(read_job("baseline", rows, unit_length=10))
    measured, known = (np.array([row[key] for row in rows]) for key in ("distance", "certified"))
    values, covariance, residuals, _ = least_squares(columns(measured)[:, :count], known - measured)
    sigmas = np.sqrt(np.diag(covariance))
    assert [term.value for term in result.terms] / sigmas == pytest.approx(values / sigmas, abs=1e-3)
    assert result.covariance == pytest.approx(covariance, rel=2e-3, abs=0)
    assert result.residuals == pytest.approx(-residuals, abs=1e-7)
    assert np.abs((values - TERMS[:count]) / sigmas).max() < 3.5
    assert result.correction(123.4) == pytest.approx(columns([123.4])[0, :count] @ values, abs=1e-7)


def test_a_significant_second_order_keeps_the_first():
    rows = level_readings(TERMS * [1, 1, 0, 0, 1, 1], 2e-4, seed=2, known=True)
    assert [t.significant for t in calibrate(read_job("baseline", rows, unit_length=10)).cyclic] == [False] * 2 + [
        True
    ] * 2


def test_the_cyclic_phase_is_that_of_the_slope_distance():
    pillars = [{"name": name, "height": 0.1 * x, "certified": x} for name, x in CHAINAGES.items()]
    rows = []
    for a, b in itertools.combinations(pillars, 2):
        stretch = (1 + a["height"] / 6_371_000) * (1 + b["height"] / 6_371_000)
        slope = (b["certified"] - a["certified"]) * np.sqrt(stretch + 0.01)
        rows.append({"from": a["name"], "to": b["name"], "distance": read(slope, TERMS)})
    result = calibrate(read_job("baseline", rows, pillars, unit_length=10, reference_height=0))
    assert [term.value for term in result.terms] == pytest.approx(TERMS, rel=0.01)


def test_layouts_that_cannot_determine_cyclic_terms():
    def outcome(lengths):
        rows = [{"certified": x, "distance": read(x, TERMS[:4]) + (-1) ** n * 1e-5} for n, x in enumerate(lengths)]
        result = calibrate(read_job("baseline", rows, unit_length=10, sigma_scale="1ppm"))
        return len(result.cyclic), " ".join(text for text in result.warnings if "cannot determine" in text)

    tens = 10.0 * np.array([5, 31, 12, 48, 22, 9, 40, 17, 55, 27, 3, 36])
    assert outcome(tens + np.arange(12) / 1.2) == (2, "")
    for lengths, kept, reason in (
        (tens + np.arange(12) / 3, 0, "a gap of 63 %"),
        (tens + np.arange(12) % 4 * 2.5, 2, "only 4 phases"),
        (tens[:7] + np.arange(7) / 0.7, 2, "there are 7 lines"),
    ):
        assert outcome(lengths)[0] == kept
        assert reason in outcome(lengths)[1]


def test_exact_readings_have_no_suspects_and_no_false_terms():
    result = calibrate(read_job("baseline", level_readings([0.0], known=True), unit_length=10, sigma_scale="1ppm"))
    assert (result.cyclic, result.warnings, result.zero_point.significant) == ((), (), False)


def test_known_distances_that_cannot_be_right():
    rows = level_readings([0.0], known=True)
    with pytest.raises(InputError, match="has no known length"):
        calibrate(read_job("baseline", level_readings([0.0])))
    with pytest.raises(InputError, match=r"1–2 measures 50\.8333 m and is known as 162"):
        calibrate(read_job("baseline", [rows[0] | {"certified": 162.7778}, *rows[1:]]))
    with pytest.raises(InputError, match="rows of 1–2 state different known lengths"):
        calibrate(read_job("baseline", [*rows, rows[0] | {"certified": 50.8343}]))
    pillars = [{"name": name, "certified": x + 1e-3 * (name == "7")} for name, x in CHAINAGES.items()]
    assert (
        sum("differs from that between" in text for text in calibrate(read_job("baseline", rows, pillars)).warnings)
        == 6
    )
    with pytest.raises(UnsolvableError, match="same length"):
        calibrate(read_job("baseline", rows[:1]))


def test_the_budget_adds_shared_errors_that_no_residual_shows():
    rows, pillars = raw_readings(TERMS[:2], 3e-4)
    pillars = [pillar | {"certified_u95": "0.6mm"} for pillar in pillars]
    job = read_job("baseline", rows, pillars, **AIR, reference_height=50)
    plain = calibrate(job)
    result = calibrate(job.with_options(sigma_scale="0.5ppm", sigma_temperature=0.4, sigma_pressure=2, budget_dof=10))
    found = result.uncertainty(400)
    fit, known, scale, thermometer, barometer = np.sqrt(list(found.budget.values()))
    assert (known, scale) == pytest.approx((3e-4, 2e-4), rel=1e-4)
    for share, option in ((thermometer, {"thermometer_correction": 0.4}), (barometer, {"barometer_correction": 2})):
        assert share == pytest.approx(
            abs(calibrate(job.with_options(**option)).correction(400) - plain.correction(400)), rel=0.01
        )
    dof = found.sigma**4 / (fit**4 / 19 + (known**4 + scale**4 + thermometer**4 + barometer**4) / 10)
    assert (found.dof, found.u95) == pytest.approx((dof, stats.t.ppf(0.975, dof) * found.sigma))
    assert found.sigma**2 == pytest.approx(np.array([1, 400]) @ result.covariance @ [1, 400])
    assert result.zero_point == plain.zero_point
    assert calibrate(job.with_options(least_u95="2mm", least_u95_ratio="1ppm")).uncertainty(400).u95 == pytest.approx(
        2.4e-3
    )


def test_a_pillar_height_enters_the_budget_as_moving_it_would():
    rows, pillars = raw_readings([0.0], 3e-4)

    def result(**cells):
        return calibrate(read_job("iso", rows, [pillars[0] | cells, *pillars[1:]], **AIR, reference_height=50))

    moved = result(height=52.417).zero_point.value - result().zero_point.value
    assert result(height_sigma="5mm").uncertainty().budget["Pillar heights"] ** 0.5 == pytest.approx(
        abs(moved), rel=0.02
    )


def test_u95_covers_the_truth_95_times_in_100():
    rng, covered, trials = np.random.default_rng(7), 0, 150
    chainages = dict(list(CHAINAGES.items())[:5])
    for seed in range(trials):
        stretch = 1 + rng.normal(0, 1e-6)
        rows = level_readings(TERMS[:2], 5e-4, seed, chainages, known=True)
        rows = [row | {"certified": row["certified"] * stretch} for row in rows]
        result = calibrate(read_job("baseline", rows, sigma_scale="1ppm"))
        covered += abs(result.correction(400) - TERMS[0] - 400 * TERMS[1]) <= result.uncertainty(400).u95
    assert stats.binom.ppf(0.005, trials, 0.95) <= covered <= stats.binom.ppf(0.995, trials, 0.95)


@pytest.mark.parametrize(
    ("limit", "rule", "outcome"),
    [(2.2, "simple", "pass"), (1.8, "simple", "fail"), (2.2, "guarded", "undecided"), (1.8, "guarded", "undecided"),
     (2.6, "guarded", "pass"), (1.4, "guarded", "fail")],
)  # fmt: skip
def test_decision_rules(limit, rule, outcome):
    job = read_job("baseline", level_readings([-2e-3], 1e-5, known=True), least_u95="0.5mm")
    assert calibrate(job).verdict is None
    assert calibrate(job.with_options(spec_constant=limit / 2e3, spec_factor=2, rule=rule)).verdict.outcome == outcome


def test_the_verdict_sees_a_cyclic_peak_between_the_lines():
    job = read_job("baseline", level_readings([0, 0, 2e-3, 0], 1e-5, known=True), unit_length=10, spec_constant="1.9mm")
    verdict = calibrate(job).verdict
    assert (verdict.outcome, verdict.distance % 5) == ("fail", pytest.approx(2.5, abs=0.2))


def test_the_design_of_a_line():
    assert design_line(630).sections == pytest.approx([10, 20, 40, 80, 160, 320])
    design = design_line(600, 10)
    assert design.distances == pytest.approx(CHAINAGES, abs=1e-4)
    assert len({round(length % 10, 3) for _, _, length in design.lines}) == 21
    with pytest.raises(InputError, match="Plan 280 m or more"):
        design_line(150, 10)
    with pytest.raises(InputError, match="above zero"):
        design_line(600, 0)
