"""A calibration's numbers and limits, against dense formulas, hand calculations and tables."""

import datetime

import numpy as np
import pytest
from calibration_runs import AIR, CHAINAGES, columns, level_readings, raw_readings, read, velocity_ppm
from pytest import approx
from scipy import stats

from surveyadj import InputError
from surveyadj.calibration import calibrate, read_job
from surveyadj.calibration.distance_meter.reduction.lines import reduce
from surveyadj.calibration.distance_meter.reduction.pillars import lay_out
from surveyadj.calibration.distance_meter.solution.cyclic import distinct_phases
from surveyadj.calibration.register.records import stated_record

TERMS = [-2e-3, 4e-6]


def column(rows, name):
    return np.array([row[name] for row in rows], float)


def said(result):
    return " ".join(map(str, result.warnings))


def one_line(pillars=(), **cells):
    row = {"from": "1", "to": "2", "distance": 1000.0, "temperature": 20, "pressure": 1000, "humidity": 50}
    return reduce(read_job("iso", [row | cells], list(pillars), **AIR))


def test_a_weighted_baseline_has_the_textbooks_tests_and_budget():
    rows = level_readings(TERMS, 8e-4, known=True)
    options = {"sigma_c": 4e-4, "sigma_c_ratio": 2e-6, "sigma_centring": 3e-4, "display_step": 1e-3}
    result = calibrate(read_job("baseline", rows, **options, sigma_scale=1e-6, significance=0.1))
    measured, known = column(rows, "distance"), column(rows, "certified")
    design, weights = columns(measured)[:, :2], 1 / (16e-8 + (2e-6 * measured) ** 2 + 18e-8)
    cofactors = np.linalg.inv(design.T @ (weights[:, None] * design))
    gain = cofactors @ design.T * weights
    values = gain @ (known - measured)
    residuals = known - measured - design @ values
    factor, at = weights @ residuals**2 / 19, np.array([1, 300])

    assert (result.s, result.variance_factor) == approx((np.sqrt(residuals @ residuals / 19), factor), rel=1e-4)
    assert [term.t for term in result.terms] == approx(values / np.sqrt(factor * np.diag(cofactors)), rel=1e-4)
    (check,) = result.tests
    assert (check.low, check.high) == approx((10.117 / 19, 30.144 / 19), rel=1e-4)
    shares = [factor * at @ cofactors @ at, 300e-6**2, ((at @ gain) ** 2).sum() * 1e-6 / 12]
    assert list(result.uncertainty(300).budget.values()) == approx(shares, rel=1e-3)


def test_the_distances_of_pillars_have_the_uncertainty_of_the_textbook():
    rows = level_readings([1e-3], 1e-3)
    job = read_job("iso", rows, sigma_scale=2e-6, least_u95=1e-4, least_u95_ratio=1e-5)
    design = np.array([[(n == row["to"]) - (n == row["from"]) for n in list(CHAINAGES)[1:]] + [-1.0] for row in rows])
    variances = np.linalg.lstsq(design, column(rows, "distance"))[1] / 14 * np.diag(np.linalg.inv(design.T @ design))
    result = calibrate(job)
    found = result._pillar_uncertainty("4")
    assert list(found.budget.values()) == approx([variances[2], (2e-6 * CHAINAGES["4"]) ** 2], rel=1e-4)
    assert found.u95 == approx(1e-4 + 1e-5 * CHAINAGES["4"], rel=1e-4)
    assert result._term_uncertainty(0).sigma ** 2 == approx(variances[-1], rel=1e-4)


def test_the_iso_tests_take_their_limits_from_the_tables():
    options = {"spec_constant": 1e-3, "spec_ratio": 2e-6, "other_s": 2e-3, "other_dof": 10, "nominal_zero_point": 3e-3}
    rows = level_readings([1e-3], 1e-3)
    result = calibrate(read_job("iso", rows, **options))
    (a, b, c), sigma = result.tests, 1e-3 + 2e-6 * column(rows, "distance").mean()
    assert a.high == approx(sigma * np.sqrt(23.685 / 14), rel=1e-4) and f"σ = {1000 * sigma:.2f} mm" in a.hypothesis
    assert (b.low, b.high) == approx((1 / 3.147, 3.550), rel=1e-3) and "s and 2 mm" in b.hypothesis
    assert c.high == approx(2.1448 * result.s / np.sqrt(5), rel=1e-4) and "is 3 mm" in c.hypothesis


def test_the_u95_of_certified_distances_is_interpolated_from_the_first_pillar():
    """It grows by 2 ppm of the length, wherever the chainages start, and so acts as a scale error of 1 ppm."""
    pillars = [{"name": n, "certified": 1000 + x, "certified_u95": 1e-9 + 2e-6 * x} for n, x in CHAINAGES.items()]
    result = calibrate(read_job("baseline", level_readings(TERMS, 3e-4), pillars))
    assert result.uncertainty(400).budget["Known distances"] == approx(4e-4**2, rel=1e-3)
    assert dict(result.distances) == approx(CHAINAGES)


@pytest.mark.parametrize(("name", "title", "step"), [("height", "heights", 0.002), ("offset", "offsets", 0.001)])
def test_the_pillars_enter_the_budget_as_moving_each_would(name, title, step):
    rows, pillars = raw_readings([0.0], 3e-4, repeats=1)

    def result(changes):
        changed = [pillar | changes.get(n, {}) for n, pillar in enumerate(pillars)]
        return calibrate(read_job("iso", rows, changed, **AIR, reference_height=50))

    def moved(n):
        up, down = (result({n: {name: float(pillars[n][name]) + s}}).zero_point.value for s in (step, -step))
        return (up - down) / 2

    found = result({0: {f"{name}_sigma": step}, 1: {f"{name}_sigma": 3 * step}}).uncertainty().budget
    assert found[f"Pillar {title}"] == approx(moved(0) ** 2 + 9 * moved(1) ** 2, rel=0.02, abs=0)


def test_the_verdict_stands_where_the_margin_is_least():
    """A correction of −2 mm + 12 ppm against 1 mm + 3 ppm, with a U95 of 0.5 mm + 1 ppm, from 20.3 to 580 m."""
    options = {"spec_constant": 1e-3, "spec_ratio": 3e-6, "least_u95": 5e-4, "least_u95_ratio": 1e-6, "rule": "guarded"}

    def verdict(terms):
        found = calibrate(read_job("baseline", level_readings(terms, 1e-7, known=True), **options)).verdict
        return found.outcome, (found.distance, found.correction, found.u95, found.limit)

    assert verdict([-2e-3, 12e-6]) == ("fail", approx((580, 4.96e-3, 1.08e-3, 2.74e-3), rel=1e-3))
    # Both ends exceed the limit, the far one by more; but only the near one by more than its U95.
    assert verdict([1.7e-3, 3.3e-6]) == ("fail", approx((20.28, 1.767e-3, 0.520e-3, 1.061e-3), rel=1e-3))
    assert verdict([0.4e-3, 2.5e-6]) == ("undecided", approx((580, 1.85e-3, 1.08e-3, 2.74e-3), rel=1e-3))


def test_the_simplified_test_gives_known_less_measured():
    rows = [{"certified": 20.0, "distance": 20.002}, {"certified": 50.0, "distance": 49.999}]
    assert calibrate(read_job("simplified", rows, permitted="5mm")).residuals == approx([-0.002, 0.001])


def test_a_line_is_refused_beyond_half_a_metre_and_half_a_percent():
    calibrate(read_job("simplified", [{"certified": 200.0, "distance": 201.49}], permitted="5mm"))
    with pytest.raises(InputError, match="is known as 200"):
        calibrate(read_job("simplified", [{"certified": 200.0, "distance": 201.51}], permitted="5mm"))


@pytest.mark.parametrize(("terms", "words"), [([0.0344, 0], "of +34.4 mm is"), ([0, -150e-6], "of -150 ppm is")])
def test_an_unusual_correction_is_told_with_its_size(terms, words):
    assert words in said(calibrate(read_job("baseline", level_readings(terms, 1e-6, known=True))))


def test_suspects_are_told_worst_first_with_their_residuals():
    rows = level_readings([0.0], known=True)
    errors = np.zeros(21)
    errors[[4, 9]] = 0.05, -0.09
    rows = [row | {"distance": row["distance"] + error} for row, error in zip(rows, errors, strict=True)]
    design = columns(column(rows, "certified"))[:, :2]
    residuals = 1000 * (design @ np.linalg.lstsq(design, errors)[0] - errors)
    first, second, scatter = calibrate(read_job("baseline", rows, sigma_c=0.01, sigma_scale=1e-6)).warnings
    assert f"residual of {residuals[9]:+.2f}"[:-1] in first and f"residual of {residuals[4]:+.2f}"[:-1] in second
    assert f"scatter by {np.sqrt(residuals @ residuals / 19):.0f} mm" in scatter


@pytest.mark.parametrize(
    ("tens", "inflation"), [([20, 19, 19, 19, 20, 23, 22, 21], 9.3), ([20, 18, 18, 18, 20, 24, 23, 22], 16.1)]
)
def test_cyclic_terms_are_left_out_where_their_variance_is_ten_times_that_of_an_even_layout(tens, inflation):
    """The length follows the sine of the phase, so that a scale error can pass for a cyclic one."""
    lengths = 10 * (np.array(tens) + np.arange(8) / 8)
    design = columns(lengths)[:, :4]
    assert np.linalg.inv(design.T @ design)[2, 2] / (2 / 8) == approx(inflation, abs=0.05)
    rows = [{"certified": x, "distance": read(x, [0, 0, 1e-3])} for x in lengths]
    result = calibrate(read_job("baseline", rows, unit_length=10))
    assert ("Cyclic terms are left out" in said(result)) == (inflation > 10)


def test_a_term_is_significant_beyond_students_limit():
    rows = level_readings([6e-4, 0], 1e-3, known=True)
    fitted = stats.linregress(column(rows, "distance"), column(rows, "certified") - column(rows, "distance"))
    chance = 2 * stats.t.sf(abs(fitted.intercept) / fitted.intercept_stderr, 19)
    for factor in 0.98, 1.02:
        assert calibrate(read_job("baseline", rows, significance=chance * factor)).zero_point.significant == (
            factor > 1
        )


def test_repeats_give_their_standard_deviation_and_stray_beyond_5_mm_and_5_ppm():
    for stray, told in (0.0069, False), (0.0071, True):
        readings = [400.0, 399.999, 400.0, 400.001, 400 + stray]
        reduction = reduce(read_job("iso", [{"from": "1", "to": "2", "distance": d} for d in readings]))
        assert (reduction.lines.spread, bool(reduction.warnings)) == (approx([np.std(readings, ddof=1)]), told)


def test_the_thermometers_correction_holds_for_both_bulbs():
    row = {"from": "1", "to": "2", "distance": 1000.0, "temperature": 28, "wet_bulb": 28, "pressure": 1000}
    lines = reduce(read_job("iso", [row], **AIR, thermometer_correction=2)).lines
    assert 1e3 * lines.atmosphere == approx([velocity_ppm(30, 1000, 100)], abs=0.005)


def test_doubts_of_the_weather_follow_the_standard_atmosphere():
    """Its table has 795.0 hPa at 2000 m. 50 °F is 10 °C, and a degree is worth 1 ppm."""
    assert "about 2000 m" in said(one_line(pressure=795)) and "about 74 ppm" in said(one_line(pressure=795))
    assert "about 40 ppm" in said(one_line(temperature=50))
    mountain = [{"name": name, "height": 2000} for name in "12"]
    assert [bool(one_line(mountain, pressure=p).warnings) for p in (715, 716, 849, 851)] == [True, False, False, True]


def test_a_stated_certificate_has_the_covariance_of_half_its_u95():
    record = stated_record(datetime.date(2026, 1, 5), 1e-3, 6e-4, 2e-6, 4e-6, correlation=-0.5)
    assert np.array(record.covariance) == approx(np.array([[9e-8, -3e-10], [-3e-10, 4e-12]]), rel=1e-9, abs=0)


def test_the_verdict_has_students_u95_of_the_fitted_line():
    rows = level_readings([0.0, 9e-6], 8e-4, known=True)
    verdict = calibrate(read_job("baseline", rows, spec_constant=1e-3)).verdict
    measured = column(rows, "distance")
    _, covariance = np.polyfit(measured, column(rows, "certified") - measured, 1, cov=True)
    at = np.array([measured.max(), 1])
    assert (verdict.distance, verdict.u95) == approx((at[0], 2.093 * np.sqrt(at @ covariance @ at)), rel=1e-3)


def test_a_line_is_reduced_for_its_slope_first_and_then_for_its_offset():
    """13 m with a rise of 5 m is 12 m level, and an offset of 7.2 m leaves 9.6 m."""
    pillars = [{"name": "1", "height": 0, "offset": 0}, {"name": "2", "height": 5, "offset": 7.2}]
    lines = reduce(read_job("iso", [{"from": "1", "to": "2", "distance": 13.0}], pillars)).lines
    assert (*lines.for_slope, *lines.for_offset) == approx((-1, -2.4))


def test_pillars_are_laid_out_from_the_first_whichever_was_measured_first():
    chainages, doubtful = lay_out("BAA", "CBC", np.array([70.0, 30.0, 100.0]))
    assert (chainages, doubtful) == (approx({"A": 0, "B": 30, "C": 100}), False)


@pytest.mark.parametrize(("step", "doubtful"), [(0.029, True), (0.031, False)])
def test_another_order_of_pillars_is_possible_within_20_mm_a_line(step, doubtful):
    """C is a step beyond B. To put it before B would miss one of the three lines by two steps."""
    assert lay_out("AAB", "BCC", np.array([100, 100 + step, step]))[1] == doubtful


def test_close_phases_count_once_even_across_zero():
    assert distinct_phases(np.array([0.995, 0.005, 0.2, 0.505, 0.495, 0.75])) == 4
    assert distinct_phases(np.array([0.1, 0.3, 0.495, 0.505, 0.7, 0.8, 0.9, 0.0, 0.2])) == 8


def test_cyclic_terms_need_two_lines_more_than_there_are_terms():
    rows = [{"certified": x, "distance": x + 1e-3} for x in (20.0, 132.0, 54.0, 216.0, 98.0)]
    assert "5 lines, and testing these terms needs 6" in said(calibrate(read_job("baseline", rows, unit_length=10)))


@pytest.mark.parametrize(("errors", "told"), [([1, 2, 1, 3], True), ([-1, -2, -1, -3], True), ([1, 2, 0, 3], False)])
def test_differences_of_one_sign_suggest_a_systematic_error(errors, told):
    rows = [{"certified": 20.0 * n, "distance": 20.0 * n + mm / 1000} for n, mm in enumerate(errors, 1)]
    assert ("same sign" in said(calibrate(read_job("simplified", rows, permitted="5mm")))) == told


def test_a_sigma_that_no_instrument_reaches_is_refused_with_its_size():
    with pytest.raises(InputError, match="a σ of 2e-07 mm"):
        calibrate(read_job("iso", level_readings([0.0]), sigma_c=2e-10))


def test_an_option_may_stand_at_its_limits_but_not_beyond():
    rows = level_readings([0.0], 1e-3)
    for dof in 1, 1e6:
        reduce(read_job("iso", rows, other_dof=dof))
    for dof in 0.999, 1_000_001:
        with pytest.raises(InputError, match="out of range"):
            reduce(read_job("iso", rows, other_dof=dof))
