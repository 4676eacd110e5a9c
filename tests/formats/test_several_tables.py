"""What one file states holds for the others, in whatever order they are named."""

from itertools import permutations

import pytest
from paths import CASES
from pytest import approx

from surveyadj import InputError, load


@pytest.mark.parametrize("order", list(permutations(range(2))))
def test_a_table_in_feet_casts_doubt_on_bare_lengths(written, order):
    files = [written("from,to,distance\nA,B,100", "sights.csv"), written("name,north [ft],east [ft]\nA,1,2", "a.csv")]
    with pytest.raises(InputError, match="--length-unit"):
        load(*(files[n] for n in order))


@pytest.mark.parametrize("order", list(permutations(range(3))))
def test_headings_that_name_the_axes_give_them_to_the_project(written, order):
    files = [
        written("from,to,dx,dy,sigma [mm]\nA,B,5,7,1", "vectors.csv"),
        written("name,northing,easting\nC,-30,-40", "other.csv"),
        written("name,x (west),y (south)\nA,10,20", "control.csv"),
    ]
    project = load(*(files[n] for n in order))
    places = {point.name: (point.x, point.y) for point in project.points}
    assert project.settings.axes == "ws" and (places["A"], places["C"]) == ((10, 20), (40, 30)) and not project.notes


def test_control_fixed_after_reading_overrules_a_recorded_azimuth(cli):
    """The job's frame is turned by a quarter circle against that of the control."""
    job, sigmas = (
        CASES / "trust" / "rw5-backsight-azimuth-2" / "job.rw5",
        ["--sigma-c", "2mm", "--sigma-angle", "2arcsec"],
    )
    found = cli("adjust", job, *sigmas, "--fix", "1=5000,2000,10", "--fix", "2=4943.4315,2056.5685", "--json", "-").json
    assert (found["points"]["3"]["x"], found["points"]["3"]["y"]) == approx((4964.6447, 1964.6447), abs=1e-3)
    assert found["summary"]["sigma0_ratio"] < 0.1 and "not needed" in str(found["warnings"])
