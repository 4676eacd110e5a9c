"""The analyses' numbers, against dense textbook formulas and hand calculations."""

import itertools
from dataclasses import replace
from functools import partial

import numpy as np
import oracle
import pytest
from pytest import approx
from scipy import optimize, stats
from surveys import ARCSEC, MM, PLAIN, measured, plane_plan, planned

from surveyadj import Instrument, Observation, Point, Project, adjust, chain, find_blunders, misclosures, simulate
from surveyadj import variance_components as components
from surveyadj.analysis.reliability import confidence_reach, observed_ellipses
from surveyadj.analysis.shared_errors import sharing_effect

W_LIMIT = stats.norm.isf(0.0005)


class Levelling:
    """Marks that all have the height 0, so that each reading is its own error. The first is fixed."""

    def __init__(self, pairs, sigmas, readings):
        self.pairs, self.sigmas, self.readings = list(pairs), np.array(sigmas), np.array(readings)
        marks = np.eye(np.max(self.pairs) + 1)
        self.design = np.array([marks[b] - marks[a] for a, b in self.pairs])[:, 1:]

    @classmethod
    def drawn(cls, seed, marks, lines):
        random = np.random.default_rng(seed)
        ring = [(n, (n + 1) % marks) for n in range(marks)]
        ties = [tuple(random.choice(marks, 2, replace=False)) for _ in range(lines - marks)]
        sigmas = random.uniform(1, 3, lines) * MM
        return cls(ring + ties, sigmas, random.normal(0, sigmas))

    def adjusted(self, groups=None, **settings):
        points = [Point("0", z=0.0, fixed="z"), *(str(n + 1) for n in range(self.design.shape[1]))]
        rows = zip(self.pairs, self.readings, self.sigmas, groups or itertools.repeat(""), strict=False)
        rises = [Observation("height_difference", str(a), str(b), v, sigma=s, group=g) for (a, b), v, s, g in rows]
        return adjust(Project(points, rises).replace(**settings))

    def test_matrix(self, weights):
        """P·Q_v·P, the covariance of Baarda's P·v."""
        weighted = weights[:, None] * self.design
        return np.diag(weights) - weighted @ np.linalg.solve(self.design.T @ weighted, weighted.T)


@pytest.mark.parametrize("correlations", ["all", "stated"])
def test_the_effect_of_sharing_is_the_difference_of_two_textbook_adjustments(correlations):
    project = measured(plane_plan(3, 5, instrument=replace(PLAIN, sigma_k=5 * MM, sigma_r=2e-5)), 4)
    shared, independent = oracle.solve(project), oracle.solve(project, shared=False)
    found = sharing_effect(adjust(project.replace(correlations=correlations)))
    shifts = [shared.value[key] - independent.value[key] for key in shared.coordinates]
    assert found.rows.tolist() == [1, 2, 3] and np.abs(shifts).max() > 0.1 * MM
    assert found.shift[:, :2].ravel() == approx(shifts, abs=1e-7)
    assert found.sigma_shared[:, :2].ravel() == approx(np.sqrt(np.diag(shared.dy))[:6], rel=1e-4)
    assert found.sigma_independent[:, :2].ravel() == approx(np.sqrt(np.diag(independent.dy))[:6], rel=1e-4)


def snooped(network):
    """Each suspect with its w, its error and its rivals, by adjusting again without the earlier ones."""
    weights = network.sigmas**-2
    while True:
        matrix = network.test_matrix(weights)
        spread = np.sqrt(np.where(np.diag(matrix) > 1e-3, np.diag(matrix), np.inf))
        w = -matrix @ network.readings / spread
        if abs(w[worst := np.abs(w).argmax()]) < W_LIMIT:
            return
        # The difference of two tests with the correlation ρ has the variance 2·(1 − ρ).
        rho = np.abs(matrix[worst] / spread / spread[worst]).clip(max=1 - 1e-9)
        alike = (abs(w[worst]) - abs(w)) / np.sqrt(2 - 2 * rho) < 1.96
        rivals = set(np.flatnonzero(alike & (rho > 0.5) & (abs(w) > W_LIMIT)))
        yield abs(w[worst]), abs(w[worst] / spread[worst]), rivals
        weights[worst] = 0


@pytest.mark.parametrize("seed", range(16))
def test_suspects_and_their_rivals_agree_with_adjusting_again(seed):
    network = Levelling.drawn(seed, 7, 14)
    network.readings[[seed % 14, (seed + 5) % 14]] += (14 + seed) * MM, -13 * MM
    found, expected = find_blunders(network.adjusted()), list(snooped(network))
    assert expected
    assert [(abs(s.w), abs(s.error), {s.row, *s.rivals}) for s in found] == [
        (approx(w), approx(error), rivals) for w, error, rivals in expected
    ]


@pytest.mark.parametrize("seed", range(3))
def test_hubers_search_ends_at_the_minimum_of_hubers_loss(seed):
    network = Levelling.drawn(seed, 5, 16)
    network.readings[[3, 11]] += 30 * MM, -22 * MM
    design, readings, sigmas = network.design, network.readings, network.sigmas
    limits = 1.5 * sigmas**2 * np.sqrt(np.diag(network.test_matrix(sigmas**-2)))

    def slope(heights):
        return design.T @ ((design @ heights * MM - readings).clip(-limits, limits) / sigmas**2) * MM

    heights = optimize.root(slope, np.zeros(4)).x * MM
    weights = np.minimum(1, limits / np.abs(design @ heights - readings)) / sigmas**2
    found = find_blunders(network.adjusted(), "huber")
    assert {suspect.row for suspect in found} == {3, 11}
    for suspect in found:
        row, others = design[suspect.row], weights * (np.arange(16) != suspect.row)
        cofactors = np.linalg.inv(design.T @ (others[:, None] * design))
        error = readings[suspect.row] - row @ cofactors @ design.T @ (others * readings)
        sigma = np.sqrt(sigmas[suspect.row] ** 2 + row @ cofactors @ row)
        assert (suspect.error, suspect.w) == approx((error, -error / sigma), rel=1e-3)


@pytest.mark.parametrize(("marks", "lines", "tolerance"), [(10, 30, 1e-3), (80, 345, 0.02)])
def test_variance_factors_solve_the_equations_of_restricted_likelihood(marks, lines, tolerance):
    network, new = Levelling.drawn(2, marks, lines), np.arange(lines) >= lines - 14
    network.readings[new] *= 3
    found = components(network.adjusted(["new" if n else "old" for n in new], variance_factors={"new": 2.0}))
    factors = {c.group: c.factor for c in found}
    parts = [network.sigmas**2 * (new == (c.group == "new")) for c in found]
    variances = network.sigmas**2 * np.where(new, factors["new"], factors["old"])
    matrix = network.test_matrix(1 / variances)
    information = np.array([[a @ matrix**2 @ b / 2 for a in parts] for b in parts])
    for component, part, variance in zip(found, parts, np.diag(np.linalg.inv(information)), strict=True):
        assert part @ (matrix @ network.readings) ** 2 == approx(part @ np.diag(matrix), rel=1e-4)
        assert component.redundancy == approx(component.factor * part @ np.diag(matrix), rel=1e-4)
        assert component.sigma == approx(np.sqrt(variance), rel=tolerance)


@pytest.mark.parametrize(("squares", "significant"), [(0.82, True), (0.84, False), (12.8, False), (12.9, True)])
def test_a_factor_with_five_degrees_of_freedom_is_tested_by_the_table_of_chi_square(squares, significant):
    """The table gives 0.831 and 12.83."""
    readings = np.sqrt(squares / 6) * MM * np.array([1, -1] * 3)
    (found,) = components(Levelling([(0, 1)] * 6, [MM] * 6, readings).adjusted())
    assert (found.factor, found.significant) == (approx(squares / 5), significant)


def test_a_simulation_of_independent_heights_follows_the_binomial_law():
    spurs = Levelling([(0, 1), (0, 2), (0, 3), (0, 4)], np.arange(1, 5) * MM, np.zeros(4))
    found = simulate(spurs.adjusted(), 4000).correlated
    assert found.standard_error == approx(np.sqrt(0.95 * 0.05 / 4 / 4000), rel=0.08)
    assert (found.fraction, found.worst) == approx((0.95, 0.95), abs=0.012) and found.worst < found.fraction
    assert (found.sigma_ratios, found.failed) == (approx((1, 1), abs=0.04), 0)


def test_a_simulated_cyclic_error_has_its_amplitude_and_any_phase():
    """A·sin φ has σ = A/√2, and lies within ±z·σ with the probability (2/π)·asin(z/√2)."""
    meter = Instrument("EDM", sigma_k=1e-6, cyclic_amplitude=3 * MM, unit_length=10.0)
    line = Project("AB", [Observation("distance", "A", "B", 101.0, sigma=1e-5)], [meter])
    found = simulate(adjust(line.replace(geometry="line", confidence=0.6827)), 4000).correlated
    assert found.fraction == approx(2 / np.pi * np.arcsin(1 / np.sqrt(2)), abs=0.025)
    assert found.sigma_ratios == approx((1, 1), abs=0.03)


def test_relative_ellipses_and_reach_are_scaled_by_the_residuals():
    project = measured(plane_plan(1, 5, instrument=Instrument("T"), sigma_used="aposteriori"), 2, noise=3)
    expected, result = oracle.solve(project), adjust(project)
    dof = len(expected.residual) - len(expected.unknowns)
    covariance = np.zeros((10, 10))
    covariance[2:8, 2:8] = expected.dy[:6, :6] * (expected.residual @ expected.weight @ expected.residual) / dof
    for (a, b), (major, minor, _) in zip(*observed_ellipses(result), strict=True):
        difference = np.kron(np.eye(5)[b] - np.eye(5)[a], np.eye(2))
        assert (minor, major) == approx(np.sqrt(np.linalg.eigvalsh(difference @ covariance @ difference.T)), rel=1e-4)
    reach = np.sqrt(np.linalg.eigvalsh(covariance[2:4, 2:4])[1] * 2 * stats.f.ppf(0.95, 2, dof))
    assert confidence_reach(result)[1] == approx(reach, rel=1e-4)


def test_the_reach_of_a_height_is_its_interval():
    assert confidence_reach(Levelling([(0, 1)], [2 * MM], [0.0]).adjusted())[1] == approx(1.959964 * 2 * MM)


@pytest.mark.parametrize("oriented", ["both ends", "start", "neither"])
def test_a_bent_traverse_closes_as_when_it_is_computed_leg_by_leg(oriented):
    places = dict(zip("MAPQBN", [-80 - 30j, 10 + 20j, 120 + 90j, 150 + 260j, 330 + 300j, 350 + 420j], strict=True))
    sides = np.diff(list(places.values()))
    angles = (np.angle(sides[1:] / sides[:-1]) + np.pi) + np.array([12, -31, 47, 9]) * ARCSEC
    lengths = np.abs(sides[1:4]) + np.array([6, -11, 17]) * MM
    turns = [planned("angle", *"MAPQBN"[n + 1 : n + 3], backsight="MAPQ"[n], value=angles[n]) for n in range(4)]
    legs = [planned("distance", *"APQB"[n : n + 2], value=lengths[n]) for n in range(3)]
    points = [Point(name, at.real, at.imag, fixed="" if name in "PQ" else "xy") for name, at in places.items()]
    used = {"both ends": turns, "start": turns[:3], "neither": turns[1:3]}[oriented]
    (found,) = misclosures(adjust(Project(points, used + legs, [Instrument("T")])))

    angular = 37 * ARCSEC if oriented == "both ends" else 0.0
    bearings = np.angle(sides[0]) + np.cumsum(angles - angular / 4 - np.pi)[:3]
    reached, known = lengths @ np.exp(1j * bearings), places["B"] - places["A"]
    gap = abs(reached) - abs(known) if oriented == "neither" else reached - known
    assert (found.linear, abs(found.angular or 0.0)) == approx((abs(gap), angular), rel=1e-3)


def test_control_far_more_precise_than_the_rest_keeps_its_sigma():
    earlier = Levelling([(0, 1), (0, 2)], [0.01 * MM, 50 * MM], [1.0, 2.0]).adjusted()
    later = Project(["1", "2", "N"], [Observation("height_difference", "1", "N", 1.0, sigma=0.01 * MM)])
    assert adjust(chain(later, earlier)).points["N"].sz == approx(np.sqrt(2) * 0.01 * MM)


@pytest.mark.parametrize(("tie", "rivals"), [(0.2, {0, 1, 2}), (0.02, {1, 2})])
def test_gross_errors_are_rivals_where_their_tests_agree_to_four_digits(tie, rivals):
    """Only a weak tie beside the first line of the loop tells that line from the other two."""
    network = Levelling([(0, 1), (1, 2), (2, 0), (0, 1)], [MM, MM, MM, tie], [0, 3.0, 0, 0])
    matrix = network.test_matrix(network.sigmas**-2)
    w = np.abs(matrix @ network.readings) / np.sqrt(np.diag(matrix))
    assert set(np.flatnonzero(w > 0.9999 * w.max())) == rivals
    (found,) = find_blunders(network.adjusted())
    assert {found.row, *found.rivals} == rivals


def with_two_blunders(scale=1.0):
    network = Levelling.drawn(0, 5, 16)
    network.readings[[3, 11]] += 30 * MM, -22 * MM
    return Levelling(network.pairs, scale * network.sigmas, scale * network.readings).adjusted()


@pytest.mark.parametrize("method", ["snooping", "huber"])
def test_the_search_for_blunders_does_not_depend_on_the_size_of_the_sigmas(method):
    fine, coarse = (find_blunders(with_two_blunders(scale), method) for scale in (1, 4e4))
    assert {suspect.row for suspect in coarse} == {3, 11}
    assert [suspect.w for suspect in coarse] == approx([suspect.w for suspect in fine])


@pytest.mark.parametrize(
    ("analysis", "stage"),
    [
        (find_blunders, "Looking for blunders"),
        (partial(find_blunders, method="huber"), "Reweighting"),
        (components, "Estimating variances"),
    ],
)
def test_an_iteration_reports_rising_fractions_and_settles_before_its_limit(analysis, stage):
    reports = []
    analysis(with_two_blunders(), progress=lambda *report: reports.append(report))
    fractions = [fraction for name, fraction in reports if name == stage]
    assert fractions == sorted(fractions) and 0 < fractions[-1] < 0.5
