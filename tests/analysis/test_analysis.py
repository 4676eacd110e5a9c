from dataclasses import replace

import numpy as np
import oracle
import pytest
from pytest import approx
from surveys import ARCSEC, MM, PLAIN, changed, coordinates, measured, plane_plan, planned, rich_plan

from surveyadj import (
    InputError,
    Instrument,
    Observation,
    Point,
    Project,
    adjust,
    blunder_effects,
    chain,
    find_blunders,
    misclosures,
    simulate,
    variance_components,
)  # fmt: skip
from surveyadj.analysis.reliability import observed_ellipses
from surveyadj.common.progress import Cancelled
from surveyadj.report.adjustment.analyses import simulation_blocks
from surveyadj.report.adjustment.verdict import tolerance

METHODS = ["snooping", "huber"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", range(5))
def test_a_planted_blunder_of_8_sigma_is_the_first_suspect(method, seed):
    project = measured(plane_plan(seed, 9), seed)
    row = int(np.random.default_rng(seed).choice(np.flatnonzero(adjust(project).observations.redundancy > 0.6)))
    size = 8 * project.observations.sigma[row]
    first = find_blunders(adjust(changed(project, row, size)), method)[0]
    assert (first.row, first.rivals) == (row, ()) and first.error == approx(size, rel=0.5)


@pytest.mark.parametrize("method", METHODS)
def test_several_blunders_and_a_gross_one(method):
    project = changed(
        changed(changed(measured(plane_plan(1, 12), 2, noise=0.5), 5, 3.0), 40, 20 * ARCSEC), 71, -12 * MM
    )
    assert {suspect.row for suspect in find_blunders(adjust(project), method)} == {5, 40, 71}


def test_snooping_equals_adjusting_again():
    project = changed(changed(measured(rich_plan(1, True), 2), 1, 30 * MM), 14, 25 * MM)
    first, second = find_blunders(adjust(project))[:2]
    assert second.w == approx(adjust(project.switched_off([first.row])).observations.w[second.row], rel=1e-3)


def levelling(*lines, fixed=(("A", 0.0),)):
    rises = [Observation("height_difference", a, b, rise, length=1000.0) for (a, b), rise in lines]
    points = [Point(name, z=dict(fixed).get(name), fixed="z" * (name in dict(fixed))) for name in "ABCD"]
    return Project(points, rises, [Instrument("level", sigma_level=MM)])


def test_suspects_in_one_line_cannot_be_told_apart():
    project = levelling(("AB", 1.0), ("BC", 1.03), ("AC", 2.0), ("CD", 1.0), ("AD", 3.0), ("CA", -2.0))
    (suspect,) = find_blunders(adjust(project))
    assert {suspect.row, *suspect.rivals} == {0, 1} and suspect.error == approx(0.03)


def test_levelling_misclosures():
    project = levelling(("AB", 1.0), ("CB", -1.004), ("AC", 2.0), ("CD", 1.0), fixed=(("A", 0.0), ("D", 3.007)))
    loop, line = misclosures(adjust(project))
    assert (set(loop.points), abs(loop.linear), loop.linear_sigma, loop.length) == (
        set("ABC"), approx(4 * MM), approx(3**0.5 * MM), 3000,
    )  # fmt: skip
    assert line.linear == approx(-7 * MM if line.points == tuple("ACD") else 7 * MM) and len(line.points) == 3


def square(angle_error=0.0, length_error=0.0):
    points = [Point("A", 0, 0, fixed="xy"), Point("B", 100, 0, fixed="y"), Point("C", 100, 100), Point("D", 0, 100)]
    legs = [planned("distance", a, b, value=100 + length_error * (a == "B")) for a, b in ("AB", "BC", "CD", "DA")]
    turns = [
        planned("angle", b, c, backsight=a, value=1.5 * np.pi + angle_error) for a, b, c in ("DAB", "ABC", "BCD", "CDA")
    ]
    return Project(points, legs + turns, [Instrument("T")])


def test_traverse_misclosures():
    (found,) = misclosures(adjust(square(5 * ARCSEC, 20 * MM)))
    assert (abs(found.angular), found.angular_sigma) == approx((20 * ARCSEC, 3 * ARCSEC))
    assert (found.linear, found.length) == approx((20 * MM, 400), rel=1e-3)


def test_a_traverse_between_fixed_points():
    points = [
        Point("M", -50, 0, fixed="xy"),
        Point("A", 0, 0, fixed="xy"),
        "P",
        Point("B", 200, 0, fixed="xy"),
        Point("N", 200, 70, fixed="xy"),
    ]
    readings = {
        ("A", "M"): 0,
        ("A", "P"): np.pi,
        ("P", "A"): 1,
        ("P", "B"): 1 + np.pi + 30 * ARCSEC,
        ("B", "P"): np.pi,
        ("B", "N"): np.pi / 2,
    }
    observations = [planned("direction", *sight, value=value) for sight, value in readings.items()]
    observations += [planned("distance", "A", "P", value=100.01), planned("distance", "P", "B", value=100.0)]
    (found,) = misclosures(adjust(Project(points, observations, [Instrument("T")])))
    # Balanced, the legs point 10″ to the left and 10″ to the right, so only the length is off.
    assert (abs(found.angular), found.linear) == approx((30 * ARCSEC, 0.01), rel=1e-3)


@pytest.mark.parametrize("free", [False, True])
def test_the_detectable_error_and_its_effect(free):
    project = measured(rich_plan(2, False, free), 1, noise=0)
    result = adjust(project)
    (effect,) = blunder_effects(result, [3])
    spoilt = adjust(changed(project, 3, result.observations.detectable[3]))
    shifts = np.linalg.norm(coordinates(spoilt) - coordinates(result), axis=1)
    assert abs(spoilt.observations.w[3]) == approx(3.2905 + 0.8416, rel=1e-3)
    assert (effect.shift, effect.point) == (approx(shifts.max(), rel=1e-3), f"P{shifts.argmax()}")
    for (a, b), (major, minor, _) in zip(*observed_ellipses(result), strict=True):
        expected = result.relative_ellipse(f"P{a}", f"P{b}")
        assert (major, minor) == approx((expected.major, expected.minor))


def with_true_factors(plan, seed):
    sigma = plan.observations.sigma * np.where(plan.observations.kind == "distance", 2.0, 0.5)
    values = measured(plan.replace(observations=plan.observations.replace(sigma=sigma)), seed).observations.value
    return plan.replace(observations=plan.observations.replace(value=values))


@pytest.mark.parametrize(("count", "surveys"), [(12, 40), (90, 6)])
def test_planted_variance_factors_are_recovered_within_their_uncertainty(count, surveys):
    found = [variance_components(adjust(with_true_factors(plane_plan(1, count), seed))) for seed in range(surveys)]
    factors, sigmas = (np.array([[getattr(c, field) for c in pair] for pair in found]) for field in ("factor", "sigma"))
    assert [c.group for c in found[0]] == ["directions", "distances"]
    assert (np.abs(factors.mean(axis=0) - [0.25, 4]) < 3 * sigmas.mean(axis=0) / surveys**0.5).all()
    assert np.sqrt(np.mean(((factors - [0.25, 4]) / sigmas.mean(axis=0)) ** 2)) == approx(1, abs=1.5 / surveys**0.5)


def test_applied_factors_are_a_fixed_point():
    project = with_true_factors(plane_plan(1, 12, instrument=Instrument("T")), 1)
    factors = {c.group: c.factor for c in variance_components(adjust(project))}
    again = adjust(project.replace(variance_factors=factors))
    assert again.summary.sigma0_ratio == approx(1, abs=1e-4)
    assert {c.group: c.factor for c in variance_components(again)} == approx(factors, rel=1e-4)


def test_groups_in_one_loop_are_not_given_factors():
    project = levelling(("AB", 1.0), ("BC", 1.003), ("AC", 2.0), ("CD", 1.0))
    found = variance_components(adjust(project.replace(observations=project.observations.replace(group=list("aabc")))))
    assert [c.factor is None for c in found] == [False, True, True] and found[2].remark == "too little redundancy"


def test_a_plan_predicts_what_the_survey_will_state():
    plan = rich_plan(3, True)
    predicted, expected = adjust(plan.replace(planning=True, tolerance=4 * MM)), adjust(measured(plan, 1, noise=0))
    assert coordinates(predicted, ["sx", "sy"]) == approx(coordinates(expected, ["sx", "sy"]), rel=1e-2)
    assert predicted.summary.sigma0_ratio is None and np.isnan(predicted.observations.w).all()
    worst = max(max(p.ellipse.major * p.ellipse.factor, 1.96 * p.sz) for p in predicted.points.values())
    tones = [tolerance(adjust(predicted.project.replace(tolerance=worst * share))).tone for share in (0.99, 1.01)]
    assert tones == ["bad", "good"]


@pytest.mark.parametrize("weights", ["full", "independent"])
def test_simulated_coverage_agrees_with_the_oracle(weights):
    from scipy.stats import norm

    project = measured(plane_plan(1, 9, fixed=(0,), weights=weights, instrument=replace(PLAIN, sigma_r=2e-5)), 1)
    found = simulate(adjust(project), 2000, seed=5)
    true, naive = oracle.solve(project), oracle.solve(project, shared=False)
    count = len(true.coordinates)
    ratios = np.sqrt(np.diag(naive.dy) / np.diag(naive.g @ true.dx @ naive.g.T))[:count]
    assert found.correlated.fraction == approx(0.95, abs=0.015)
    assert found.uncorrelated.fraction == approx(np.mean(2 * norm.cdf(1.96 * ratios) - 1), abs=0.03)
    assert found.uncorrelated.fraction < 0.8 and found == simulate(adjust(project), 2000, seed=5)


def flat_intersection(offset):
    points = [Point("A", 0, 0, fixed="xy"), Point("B", 100, 0, fixed="xy"), Point("P", 50, offset)]
    distances = [Observation("distance", s, "P", np.hypot(50, offset), sigma=2 * MM) for s in "AB"]
    return adjust(Project(points, distances))


def test_a_simulation_iterates_where_the_equations_curve():
    a, b = np.random.default_rng(0).normal(np.hypot(50, 0.3), 2 * MM, (2, 200_000))
    x = (a**2 - b**2 + 100**2) / 200
    meet = a**2 > x**2
    x, y = x[meet], np.sqrt(a[meet] ** 2 - x[meet] ** 2)
    sx, sy = 2 * MM * np.hypot(50, y) / np.sqrt(2) / np.array([np.full_like(y, 50), y])
    held = ((np.abs(x - 50) <= 1.96 * sx).sum() + (np.abs(y - 0.3) <= 1.96 * sy).sum()) / (2 * len(a))

    result = flat_intersection(0.3)
    found = simulate(result, 100)
    assert held < 0.75 and found.correlated.fraction == approx(held, abs=0.12)
    assert found.iterated and found.correlated.failed == approx(100 * (1 - meet.mean()), abs=12)
    assert f"{found.correlated.failed} surveys could not be adjusted" in simulation_blocks(found, result)[-1].text
    assert not simulate(flat_intersection(30), 10).iterated


@pytest.mark.parametrize("free", [False, True])
def test_iterated_and_linear_simulations_agree_in_a_sound_network(monkeypatch, free):
    result = adjust(measured(rich_plan(3, spatial=True, free=free), 1))
    linear = simulate(result, 10)
    monkeypatch.setattr("surveyadj.analysis.simulation.NEGLIGIBLE_BEND", -1)
    iterated = simulate(result, 10)
    assert iterated.iterated and not linear.iterated
    assert iterated.correlated.sigma_ratios == approx(linear.correlated.sigma_ratios, rel=1e-3)
    assert iterated.uncorrelated.sigma_ratios == approx(linear.uncorrelated.sigma_ratios, rel=1e-3)


def test_a_simulation_can_be_cancelled():
    def stop(stage, fraction):
        if fraction > 0.2:
            raise Cancelled

    with pytest.raises(Cancelled):
        simulate(adjust(measured(plane_plan(), 1)), progress=stop)


def test_chaining_equals_adjusting_both_surveys_together():
    whole = measured(plane_plan(2, 12, fixed=(0, 1), instrument=Instrument("T")), 3)
    early = np.isin(whole.observations.station, [f"P{n}" for n in range(6)])
    earlier = adjust(whole.replace(observations=whole.observations.take(early)))
    later = whole.replace(observations=whole.observations.take(~early), points=whole.points.replace(fixed=""))
    chained, together = adjust(chain(later, earlier)), adjust(whole)
    assert coordinates(chained) == approx(coordinates(together), abs=1e-6)
    assert coordinates(chained, ["sx", "sy"]) == approx(coordinates(together, ["sx", "sy"]), rel=1e-4)


def test_chaining_from_a_free_network_and_its_refusals():
    earlier = adjust(project := measured(plane_plan(fixed=()), 1))
    later = Project(["P1", "P2", Point("N", 5000, 1400)], [Observation("distance", "P1", "P2", 1.0, sigma=1e3)])
    result = adjust(chain(later, earlier, project.points.name))
    assert result.points["P4"].sx == approx(earlier.points["P4"].sx, rel=1e-5) and "singular" in str(result.warnings)
    with pytest.raises(InputError, match="no result for N"):
        chain(later, earlier, ["N"])
    with pytest.raises(InputError, match="axes"):
        chain(later.replace(axes="en"), earlier)


@pytest.mark.parametrize(
    ("misclosure", "significant"), [(0.02 * MM, True), (0.5 * MM, False), (3.5 * MM, False), (4.2 * MM, True)]
)
def test_a_factor_is_tested_by_chi_square(misclosure, significant):
    """One loop with σ = √3 mm: χ² with 1 degree of freedom accepts 0.031 to 2.24 σ."""
    (found,) = variance_components(adjust(levelling(("AB", 1.0), ("BC", 1.0), ("AC", 2 + misclosure))))
    assert (found.factor, found.significant) == (approx(misclosure**2 / (3 * MM**2), rel=1e-3), significant)


def test_control_at_zero_cannot_be_taken_twice():
    earlier = adjust(Project([Point("A", z=0.0)], [Observation("z", "A", value=0.0, sigma=2 * MM)]))
    job = Project([Point("A"), Point("B")], [Observation("height_difference", "A", "B", 1.0, sigma=MM)])
    with pytest.raises(InputError, match="would count twice"):
        chain(chain(job, earlier), earlier)
