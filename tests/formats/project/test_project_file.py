import os

import oracle
import pytest
from hypothesis import given
from hypothesis import strategies as st
from paths import SAMPLES
from pytest import approx
from worked import MM, abcd

from surveyadj import InputError, Observation, Point, Project, Settings, adjust, load, save

NAMES = (
    st.text(st.characters(codec="utf-8", exclude_characters="\r\0"), min_size=1, max_size=8).map(str.strip).filter(bool)
)
NUMBERS = st.floats(-1e7, 1e7)


def test_format_version_1_opens():
    result = adjust(load(SAMPLES / "line-v1.sadj"))
    assert [e.sigma / MM for e in (*result.segments, *result.parameters)] == approx(
        [0.866942, 0.880674, 0.923256, 2.236068]
    )


@given(
    names=st.lists(NAMES, min_size=2, max_size=2, unique=True),
    numbers=st.lists(NUMBERS, min_size=5, max_size=5),
    length_unit=st.sampled_from(["m", "ft", "usft"]),
    angle_unit=st.sampled_from(["dms", "gon", "deg"]),
)
def test_any_project_reopens_bit_for_bit(tmp_path, names, numbers, length_unit, angle_unit):
    project = Project(
        [Point(names[0], *numbers[:3], fixed="xy", note="''' \"quoted\", with a comma"), names[1]],
        [
            Observation("distance", *names, numbers[3], sigma=abs(numbers[4])),
            Observation("direction", *names, numbers[4] / 1e7, sigma=numbers[3] / 1e9, active=False),
        ],
        settings=Settings(length_unit=length_unit, angle_unit=angle_unit),
        title=names[0],
    )
    save(project, tmp_path / "a.sadj")
    assert load(tmp_path / "a.sadj") == project


def test_a_newer_format_is_refused_by_name(tmp_path):
    path = tmp_path / "future.sadj"
    path.write_text("format_version = 99\nunheard_of = true\n")
    with pytest.raises(InputError, match=r"future\.sadj.*format version 99"):
        load(path)


def test_a_failed_save_leaves_the_old_file_whole(tmp_path, monkeypatch):
    path = tmp_path / "a.sadj"
    save(abcd(), path)
    before = path.read_bytes()

    def full(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        save(abcd(weights="independent"), path)
    assert path.read_bytes() == before and list(tmp_path.iterdir()) == [path]


def test_a_network_of_format_version_1_opens():
    project = load(SAMPLES / "network-v1.sadj")
    assert project.settings.variance_factors == {"Monday": 2.5} and not project.observations.active[4]
    result, expected = (
        adjust(project.replace(variance_factors={})),
        oracle.solve(project.replace(observations=project.observations.take(project.observations.active))),
    )
    assert result.covariance().matrix == approx(expected.dy[:12, :12], rel=1e-6, abs=1e-14)
