"""Plumb and nearly plumb sights, simulated with a telescope that points equally well all round."""

import numpy as np
import pytest
from pytest import approx
from surveys import ARCSEC, MM

from surveyadj import Instrument, Observation, Point, Project, Settings, adjust, find_blunders, simulate

POINTING = 2 * ARCSEC
MARKS = {"A": (100.0, 100.0, 50.0), "B": (130.0, 110.0, 50.5), "C": (95.0, 135.0, 49.0)}


def sight(random, station, target, places, direction=True):
    vector = np.subtract(places[target], places[station])
    length = np.linalg.norm(vector)
    north, east, up = vector + random.normal(0, POINTING * length, 3)
    values = {"slope_distance": length + random.normal(0, MM), "zenith": np.arctan2(np.hypot(north, east), up)}
    values |= {"direction": np.arctan2(east, north) % (2 * np.pi)} if direction else {}
    return [Observation(kind, station, target, value) for kind, value in values.items()]


def shaft(seed, offset, rise=-80.0, direction=True, also=(), start=(), **settings):
    random, places = np.random.default_rng(seed), MARKS | {"V": (100 + 0.6 * offset, 100 - 0.8 * offset, 50 + rise)}
    rows = [row for pair in ("AB", *also) for row in sight(random, *pair, places)]
    rows += sight(random, "A", "V", places, direction)
    points = [*(Point(name, *xyz, fixed="xyz") for name, xyz in MARKS.items()), Point("V", *start)]
    instrument = Instrument("T", sigma_c=MM, sigma_angle=POINTING)
    return Project(points, rows, [instrument], Settings(**settings)), np.array(places["V"])


def misses(project, truth):
    found = adjust(project).points["V"]
    return (np.array([found.x, found.y, found.z]) - truth) / [found.sx, found.sy, found.sz]


@pytest.mark.parametrize("offset", [0.0, 0.002, 0.006, 0.03, 1.0, 20.0])
@pytest.mark.parametrize("also", [(), ("BA", "BV")])
def test_the_stated_sigmas_hold_at_every_steepness(offset, also):
    ratios = np.array([misses(*shaft(seed, offset, also=also)) for seed in range(15)])
    assert np.abs(ratios).max() < 4.5 and 0.5 * (offset > 0) <= ratios[:, :2].std() < 1.3


@pytest.mark.parametrize("offset", [0.05, 3.0])
def test_a_steep_sight_places_its_target_as_the_telescope_points(offset):
    result = adjust(shaft(1, offset)[0])
    ellipse = result.points["V"].ellipse
    assert (ellipse.major, ellipse.minor) == approx((80 * POINTING,) * 2, rel=0.01) and "steep" in result.warnings[0]


@pytest.mark.parametrize("rise", [-80.0, 80.0])
@pytest.mark.parametrize("earth", ["flat", "curved", "tangent"])
@pytest.mark.parametrize("start", [(), (100.0, 100.0, 0.0), (101.0, 99.0, 90.0)])
def test_a_plumb_sight_with_no_direction(rise, earth, start):
    project, truth = shaft(2, 0.0, rise, direction=False, start=start, earth=earth)
    assert np.abs(misses(project, truth)).max() < 3.5


def test_approximate_coordinates_straight_below_a_nearly_plumb_sight():
    assert np.abs(misses(*shaft(3, 0.03, start=(100.0, 100.0, -30.0)))).max() < 3.5


def test_a_plumb_sight_that_the_others_contradict_is_found():
    project, _ = shaft(4, 0.0, direction=False, also=("BA", "BV", "CA", "CV"))
    wrong, _ = shaft(4, 0.05, direction=False, also=("BA", "BV", "CA", "CV"))
    rows = [*list(wrong.observations)[:-1], project.observations[len(project.observations) - 1]]
    result = adjust(project.replace(observations=rows))
    assert find_blunders(result)[0].row == len(rows) - 1 and result.observations.suspect[-1]
    assert result.observation_covariance().matrix.shape == (result.observations.used.sum(),) * 2


def test_a_plumb_sight_can_be_planned_and_simulated():
    project, truth = shaft(5, 0.0, direction=False, start=(100.0, 100.0, -30.0), planning=True)
    result = adjust(project)
    assert (result.points["V"].sx, result.points["V"].sy) == approx((80 * POINTING,) * 2)
    assert result.points["V"].z == approx(truth[2]) and simulate(result, 400).correlated.fraction == approx(
        0.95, abs=0.03
    )


def test_a_steep_direction_with_no_zenith_angle_is_pointed_out():
    project, _ = shaft(6, 0.5, also=("BA", "BV"))
    zenith = len(project.observations) - 2
    assert "nearly vertical" in adjust(project.switched_off([zenith])).warnings[0]
