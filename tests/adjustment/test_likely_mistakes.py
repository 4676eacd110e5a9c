from dataclasses import replace

import pytest
from surveys import MM, changed, measured, plane_plan, rich_plan

from surveyadj import InputError, Instrument, adjust, chain, save
from surveyadj.report.adjustment.verdict import global_test


def warnings_with(project, row, **cells):
    observations = list(project.observations)
    observations[row] = replace(observations[row], **cells)
    return " ".join(adjust(project.replace(observations=observations)).warnings)


@pytest.mark.parametrize(("column", "word"), [("station_height", "instrument"), ("target_height", "target")])
def test_a_height_given_on_some_rows_only(column, word):
    project = measured(rich_plan(1, True), 1)
    assert f"row 2: slope distance P0–P1 has no {word} height, and takes" in warnings_with(project, 1, **{column: None})
    rows = [
        replace(o, station_height=None, target_height=None) if n < 3 else o for n, o in enumerate(project.observations)
    ]
    assert f"has no {word} height, though others" in " ".join(adjust(project.replace(observations=rows)).warnings)
    assert "height" not in warnings_with(project, 1, **{column: 0.0})


def test_names_that_differ_only_in_case():
    project = measured(plane_plan(), 1)
    assert "P1/p1 differ only in case" in " ".join(adjust(project.replace(points=[*project.points, "p1"])).warnings)


def test_a_second_face_in_the_same_set():
    project = measured(plane_plan(), 1)
    again = replace(project.observations[0], value=project.observations[0].value + 3.1416)
    assert "differs by 180°" in " ".join(adjust(project.replace(observations=[*project.observations, again])).warnings)


def test_an_absurd_ratio_names_the_usual_causes():
    assert "wrong units" in global_test(adjust(changed(measured(plane_plan(), 1), 1, 30.0))).text


def test_control_is_not_counted_twice():
    earlier = adjust(project := measured(plane_plan(), 1))
    once = chain(project, earlier, ["P1", "P2"])
    with pytest.raises(InputError, match="would count twice"):
        chain(once, earlier, ["P2"], name="another name")
    assert chain(once, earlier, ["P3"]).observations.coded("block")[1] == ["", "control", "control 2"]


def test_whole_numbers_serve_as_deviations():
    result = adjust(measured(plane_plan(), 1).replace(instruments=[Instrument("T", sigma_k=1)]))
    assert result.observations.sigma[1] == pytest.approx((1 + MM**2) ** 0.5)


def test_a_flag_that_changes_nothing_says_so(cli, tmp_path):
    save(measured(plane_plan(), 1), tmp_path / "a.sadj")
    assert "--sigma-c changes nothing" in cli("adjust", tmp_path / "a.sadj", "--sigma-c", "20mm").err


def test_a_file_named_twice_is_refused(cli, tmp_path):
    save(measured(plane_plan(), 1), tmp_path / "a.sadj")
    assert "named twice" in cli("adjust", tmp_path / "a.sadj", tmp_path / "." / "a.sadj").err
