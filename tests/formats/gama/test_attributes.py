"""Each value in a gama-local file changes the result, or is named in a message."""

import re

import pytest

from surveyadj import InputError, adjust, load

NETWORK = """<gama-local><network axes-xy="ne" angles="left-handed">
<parameters sigma-apr="2" sigma-act="apriori" conf-pr="0.9" tol-abs="900" latitude="50"/>
<points-observations distance-stdev="3" direction-stdev="10" angle-stdev="12" zenith-angle-stdev="14"
 azimuth-stdev="16">
<point id="A" x="0" y="0" z="10" fix="xyz"/>
<point id="B" adj="xyz"/>
<point id="C" adj="xyz"/>
<obs from="A" from_dh="1.5">
<direction to="B" val="0"/>
<direction to="C" val="100.001" stdev="8"/>
<distance to="B" val="100.002"/>
<s-distance to="C" val="100.001" stdev="2" to_dh="1.5"/>
<z-angle to="C" val="100.002" to_dh="1.5"/>
<z-angle to="B" val="100.001" from_dh="1.6" to_dh="1.6" stdev="9"/>
<angle from="B" bs="C" fs="A" val="50.002"/>
<azimuth to="B" val="0.001"/>
</obs>
<height-differences><dh from="A" to="B" val="0.002" dist="4"/><dh from="B" to="C" val="0.001" stdev="1"/>
<dh from="C" to="A" val="0.001" stdev="2"/></height-differences>
<height-differences><dh from="A" to="C" val="0" stdev="3"/><cov-mat dim="1" band="0">9</cov-mat></height-differences>
<vectors><vec from="B" to="C" dx="-100.001" dy="100.002" dz="0.003" from_dh="2" to_dh="2"/>
<cov-mat dim="3" band="1">9 2 9 2 9</cov-mat></vectors>
<coordinates><point id="C" x="0.002" y="100.001" z="10.001"/><cov-mat dim="3" band="0">4 4 4</cov-mat></coordinates>
</points-observations></network></gama-local>"""
WORDS = {"ne": "en", "left-handed": "right-handed", "apriori": "aposteriori", "xyz": "xy", "A": "B", "B": "C", "C": "A"}


@pytest.fixture
def outcome(tmp_path):
    def run(text):
        (tmp_path / "a.gkf").write_text(text, encoding="utf-8")
        try:
            result = adjust(load(tmp_path / "a.gkf"))
        except InputError as error:
            return str(error)
        return dict(result.points), result.project.settings, result.warnings

    return run


def test_every_attribute_counts(outcome):
    usual = outcome(NETWORK)
    assert [warning for warning in usual[2] if "wrong sign" not in warning] == []
    attributes = list(re.finditer(r'[\w-]+="([^"]*)"', NETWORK))
    assert len(attributes) > 80
    for found in attributes:
        other = WORDS.get(found[1]) or f"{float(found[1]) * 1.06 + 0.001:g}"
        assert outcome(NETWORK[: found.start(1)] + other + NETWORK[found.end(1) :]) != usual, found


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('to_dh="2"', 'to_dh="1.8"', "line 21: from_dh and to_dh of a <vec> are not applied"),
        ('stdev="3"/><cov', 'stdev="5"/><cov', "line 20: stdev is not used"),
        ('<point id="B"', '<point id="A" z="10.01"/><point id="B"', "line 6: a fixed point gets other coordinates"),
        ('<point id="C" x', '<point id="C" fix="z" adj="z" x', "line 23: the point is both fixed and adjusted"),
        ('<point id="B"', '<point id="A" adj="z"/><point id="B"', "line 6: the point is both fixed and adjusted"),
        ('latitude="50"', 'latitude="north"', 'latitude="north" is not a number'),
        ('bs="C"', 'bs="C" to="A"', "old names"),
    ],
)
def test_what_is_overruled_is_named(outcome, old, new, words):
    assert old in NETWORK and words in str(outcome(NETWORK.replace(old, new)))
