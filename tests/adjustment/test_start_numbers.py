"""Start values from exact readings are the true coordinates. An adjustment would hide any that are merely near."""

import cmath
import math

import numpy as np
import pytest
from pytest import approx
from surveys import measured, planned

from surveyadj import Instrument, Point, Project, Settings
from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.start.loci import Constraints, middle_angle, middle_place, similarity
from surveyadj.adjustment.start.start_values import find_start_values

TRUE = {
    "A": (1000, 2000, 50), "B": (1130, 2040, 95), "C": (1020, 2170, 20), "D": (890, 2110, 140),
    "P": (1045, 2075, 72), "Q": (1150, 2190, 31), "R": (1240, 2110, 66),
}  # fmt: skip
PLACE = 45 + 75j
ANCHORS = [-20 + 10j, 130 + 40j, 20 + 170j, -110 + 110j]


def started(known, spatial=False, **sights):
    """`sights` gives the station and target of each reading by kind, as in distance="AP BP"."""
    heights = {"station_height": 1.5, "target_height": 2.3}
    rows = [
        planned(kind, *pair, **heights if kind in ("zenith", "slope_distance") else {})
        for kind, pairs in sights.items()
        for pair in pairs.split()
    ]
    names = sorted({name for row in rows for name in (row.station, row.target)})
    count = 3 if spatial else 2
    points = [Point(name, *TRUE[name][:count], fixed="xyz"[:count] * (name in known)) for name in names]
    project = measured(Project(points, rows, [Instrument("T")], Settings()), 1, noise=0)
    project = project.replace(points=[point if point.fixed else Point(point.name) for point in points])
    found = find_start_values(Network(project, project.observations.active)).xyz
    return found[:, :count], np.array([TRUE[name][:count] for name in names], float)


PLANE = {
    "polar": ("AB", {"direction": "AB AP PA PQ", "distance": "AP PQ"}),
    "intersection": ("AB", {"direction": "AB AP BA BP"}),
    "resection": ("ABC", {"direction": "PA PB PC"}),
    "free station": ("AB", {"direction": "PA PB", "distance": "PA PB"}),
    "free station by azimuth": ("A", {"azimuth": "PA", "distance": "PA"}),
    "azimuths to known points": ("AB", {"azimuth": "PA PB"}),
    "distances": ("ABC", {"distance": "AP BP CP"}),
    "a ray and circles": ("ABC", {"direction": "AB AP", "distance": "BP CP"}),
    "vectors": ("A", {"dx": "AP QP", "dy": "AP QP"}),
    "traverse without orientation": ("AB", {"direction": "PA PQ QP QR RQ RB", "distance": "AP PQ QR RB"}),
    "traverse oriented at its far end": ("A", {"direction": "PA PQ QP QR", "distance": "AP PQ QR", "azimuth": "QR"}),
    "Hansen": ("AB", {"direction": "PA PB PQ QA QB QP"}),
    "distances in a chain": ("ABC", {"distance": "AP BP PQ BQ CQ"}),
}
SPATIAL = {
    "polar": ("AB", {"direction": "AB AP AQ", "zenith": "AP QA", "slope_distance": "AP QA"}),
    "intersection": ("AB", {"direction": "AB AP BA BP", "zenith": "AP"}),
    "intersection, sighted back": ("AB", {"direction": "AB AP BA BP", "zenith": "PB"}),
    "levelled, with a slope distance": ("A", {"azimuth": "AP", "height_difference": "PA", "slope_distance": "AP"}),
    "levelled, with a zenith angle": ("A", {"azimuth": "AP", "height_difference": "AP", "zenith": "AP"}),
    "a level distance and a zenith angle": ("A", {"azimuth": "AP", "distance": "AP", "zenith": "AP"}),
    "spheres": ("ABCD", {"slope_distance": "AP PB CP PD"}),
    "spheres over a known plan": ("ABC", {"direction": "AB AP BA BP", "slope_distance": "AP PB CP"}),
}


@pytest.mark.parametrize(("known", "sights"), PLANE.values(), ids=PLANE)
def test_each_construction_in_the_plane_is_exact(known, sights):
    found, true = started(known, **sights)
    assert found == approx(true, abs=1e-6)


@pytest.mark.parametrize(("known", "sights"), SPATIAL.values(), ids=SPATIAL)
def test_each_construction_in_space_is_exact(known, sights):
    found, true = started(known, spatial=True, **sights)
    assert found == approx(true, abs=1e-6)


@pytest.mark.parametrize(
    "sights", [{"distance": "AB AP BP PQ BQ AQ"}, {"direction": "PA PQ QP QR", "distance": "AP PQ QR"}]
)
def test_a_free_figure_has_its_true_shape(sights):
    found, true = (np.linalg.norm(xyz[:, None] - xyz, axis=2) for xyz in started("", **sights))
    assert found == approx(true, abs=1e-6)


def ray(origin):
    return origin, cmath.rect(1, cmath.phase(PLACE - origin))


def circle(centre):
    return centre, abs(PLACE - centre)


def test_two_loci_cross_at_the_place_with_the_sine_of_their_angle():
    a, b = ANCHORS[:2]
    angle = cmath.phase(PLACE - a) - cmath.phase(PLACE - b)
    rays = Constraints(rays=[ray(a), ray(b)]).intersect()
    assert (rays.place, rays.other, rays.strength) == (approx(PLACE), None, approx(abs(math.sin(angle))))

    circles = Constraints(circles=[circle(a), circle(b)]).intersect()
    mirrored = a + cmath.rect(abs(PLACE - a), 2 * cmath.phase(b - a) - cmath.phase(PLACE - a))
    assert sorted([circles.place, circles.other], key=abs) == approx(sorted([PLACE, mirrored], key=abs))
    assert circles.strength == approx(abs(math.sin(angle)))

    # The ray starts inside the circle, so its other crossing lies behind it.
    near = PLACE + cmath.rect(30, cmath.phase(b - PLACE) + 0.6)
    mixed = Constraints(rays=[ray(near)], circles=[circle(b)]).intersect()
    assert (mixed.place, mixed.other, mixed.strength) == (approx(PLACE), None, approx(math.cos(0.6)))


def test_a_ray_from_outside_crosses_a_circle_twice():
    """It passes the centre at 30 m, so half of the chord in a circle of 50 m is 40 m."""
    heading = cmath.rect(1, 0.7)
    found = Constraints(rays=[(PLACE, heading)], circles=[(PLACE + heading * (100 + 30j), 50.0)]).intersect()
    assert sorted([found.place, found.other], key=abs) == approx([PLACE + 60 * heading, PLACE + 140 * heading])


@pytest.mark.parametrize("targets", [ANCHORS[:3], ANCHORS, [PLACE + 30 + 40j, PLACE - 60 - 80j, ANCHORS[1]]])
def test_a_fan_of_directions_gives_its_station_even_between_two_targets(targets):
    fan = Constraints(fans=[[(target, cmath.phase(target - PLACE) + 2.0) for target in targets]])
    assert (fan.intersect().place, fan.count) == (approx(PLACE), len(targets) - 1)


def test_the_misfit_adds_the_lengths_by_which_a_place_misses():
    """3 m off the circle; and 0.1 rad off the ray at 50 m, and off one sight of the fan at 20 m."""
    fan = [(PLACE + cmath.rect(20, turn), turn + 1 + miss) for turn, miss in ((0, 0), (2, 0.1), (4, 0))]
    found = Constraints([(PLACE - cmath.rect(50, 0.7), cmath.rect(1, 0.8))], [(PLACE + 30 + 40j, 53.0)], [fan])
    assert (found.misfit(PLACE), found.count) == (approx(3 + 2 * 70 * math.sin(0.05)), 4)


def test_middles_and_similarities():
    assert math.remainder(middle_angle([6.2, 0.1, 0.05, 1.5, 6.1]), math.tau) == approx(0.05)
    assert middle_place([1 + 2j, 3 + 8j]) == 2 + 5j
    start, end, factor = similarity(ANCHORS, [(2 - 1j) * anchor + 7j for anchor in ANCHORS])
    assert (start, end, factor) == approx((5 + 82.5j, 92.5 + 167j, 2 - 1j))
