import json
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from surveys import ARCSEC, MM, coordinates, measured, rich_plan

from surveyadj import InputError, Instrument, adjust, load, write_gama

GON = np.pi / 200
NETWORK = """<?xml version="1.0" encoding="{encoding}"?>
<!DOCTYPE gama-local SYSTEM "gama-local.dtd">
<gama-local xmlns="http://www.gnu.org/software/gama/gama-local">
<network axes-xy="en">
<parameters sigma-apr="2" sigma-act="apriori" tol-abs="500"/>
<points-observations distance-stdev="3 2" direction-stdev="10">
<point id="A" x="0" y="0" z="10" fix="xyz"/>
<point id=" Žižkov  1" x="0" y="1000" fix="XY" adj="z"/>
<point id="P" x="1000.1" y="0" adj="xy"/>
<obs from="A">
<direction to="Žižkov 1" val="0"/>
<direction to="P" val="90-00-00"/>
<distance to="P" val="1000"/>
</obs>
<height-differences><dh from="A" to="Žižkov 1" val="1.5" dist="4"/></height-differences>
</points-observations></network></gama-local>
"""


@pytest.fixture
def read(tmp_path):
    def run(old="", new="", encoding="UTF-8"):
        assert old in NETWORK
        path = tmp_path / "net.gkf"
        path.write_bytes(NETWORK.format(encoding=encoding).replace(old, new).encode(encoding.replace("cp-", "cp")))
        return load(path)

    return run


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "iso-8859-2", "windows-1250", "cp-1250"])
def test_units_implicit_deviations_and_encodings(read, encoding):
    project = read(encoding=encoding)
    assert project.observations.sigma == approx([1e-3 * GON, 10 * ARCSEC, 5 * MM, 4 * MM])
    points = adjust(project).points
    assert (points["P"].x, points["P"].y, points["Žižkov 1"].z) == approx((1000, 0, 11.5), abs=1e-8)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('val="1000"', 'val="1,000"', 'line 13: val="1,000" is not a number'),
        ('val="1000"', 'val="NaN"', "line 13"),
        ('val="1000"', 'val="1000" stddev="1"', "no attribute 'stddev'"),
        ('val="90-00-00"', 'val="90-61-00"', "line 12"),
        ("<distance ", "<dist ", "<dist> cannot stand in <obs>"),
        ("<distance ", "distance ", "belongs to no element"),
        ("</obs>", "", "line 15"),
        ('axes-xy="en"', 'axes-xy="ee"', "line 4: axes cannot be 'ee'"),
        ('adj="xy"', 'adj="x"', "line 9"),
        ("</obs>", '<cov-mat dim="2" band="0">1 1</cov-mat></obs>', "for 3 observations"),
        ("</obs>", '<cov-mat dim="3" band="1">1 2 1 0 1</cov-mat></obs>', "not positive definite"),
        ('SYSTEM "gama-local.dtd"', '[<!ENTITY a "aaaa">]', "declares entities"),
        ('val="1000"', 'val="10&more;00"', "&more;"),
        (' direction-stdev="10"', "", "no standard deviation"),
    ],
)
def test_faults_are_named(read, old, new, words):
    with pytest.raises(InputError) as raised:
        adjust(read(old, new))
    assert words in str(raised.value)


def test_a_fixed_height_that_is_missing_costs_only_its_own_observations(read):
    result = adjust(read(' z="10"', ""))
    assert result.observations.used.tolist() == [True, True, True, False] and "on A" in result.warnings[0]


def test_what_gama_drops_is_kept_and_reported(read):
    result = adjust(read("</obs>", '<distance to="X" val="5"/></obs><obs from="P"><direction to="A" val="1"/></obs>'))
    assert result.observations.used.tolist() == [True, True, True, False, False, True]
    assert "with coordinates, on X" in result.warnings[0] and "only target of its set" in result.warnings[-1]
    beyond = adjust(read('val="1000"', 'val="1001"'))
    assert beyond.observations.used.all() and "beyond the limit of 0.5 m. It is kept" in beyond.warnings[0]


@pytest.mark.parametrize(("spatial", "free"), [(False, True), (True, False), (True, True)])
def test_a_written_network_gives_the_same_result(tmp_path, spatial, free):
    project = measured(rich_plan(1, spatial, free, sigma_used="aposteriori"), 1)
    plain = project.replace(instruments=[Instrument("T"), Instrument("U")], sources=[])
    assert write_gama(plain, tmp_path / "a.gkf") == []
    axes = [prefix + axis for axis in "xyz"[: 2 + spatial] for prefix in ("", "s")]
    again = load(tmp_path / "a.gkf")
    again = again.replace(points=sorted(again.points, key=lambda point: point.name))
    assert coordinates(adjust(again), axes) == approx(coordinates(adjust(plain), axes), abs=1e-8)


def test_the_writer_says_what_it_cannot_hold(tmp_path):
    project = measured(rich_plan(1, True, earth="curved"), 1)
    project = project.switched_off([list(project.observations.kind).index("dy")])
    warnings = " ".join(write_gama(project, tmp_path / "a.gkf"))
    assert all(words in warnings for words in ("switched off: 1", "vector dx P1–P2", "K (T)", "earth = curved"))
    with pytest.raises(InputError, match="Rename"):
        write_gama(
            project.replace(points=[*project.points, replace(project.points[0], name="a  b")]), tmp_path / "a.gkf"
        )


def test_the_reference_networks(reference):
    """Those from which Gama removed nothing; accept.py prepares the others."""
    compared = 0
    for path in sorted((reference / "gama").glob("*.gkf")):
        expected = json.loads(path.with_suffix(".expected.json").read_text(encoding="utf-8"))
        if not expected["removed_observations"]:
            result, expected = adjust(load(path)), expected | expected.get("rigorous", {})
            assert result.summary.dof == expected["dof"], path.name
            for name, point in expected["points"].items():
                found = {key: getattr(result.points[name], key) for key in point if len(key) == 1}
                assert found == approx({key: point[key] for key in found}, abs=expected["tolerance_m"]), path.name
            compared += 1
    assert compared > 60
