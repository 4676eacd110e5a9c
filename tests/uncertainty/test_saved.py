import dataclasses
import math
import re

import pytest
from hypothesis import given
from hypothesis import strategies as st
from paths import ROOT
from pytest import approx

import surveyadj
from surveyadj import InputError, uncertainty
from surveyadj.document.blocks import Heading, Paragraph
from surveyadj.formats.draft.draft import Draft, to_draft, to_project
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.project.sadj import format_draft, parse_draft, read_draft, write_draft
from surveyadj.report.workbench.items import workbench_blocks
from surveyadj.uncertainty.workbench.bench import Bench
from surveyadj.uncertainty.workbench.editing import offered_links, renamed, with_units_kept
from surveyadj.uncertainty.workbench.items.store import Item, read_items, with_items

SAMPLE = ROOT / "tests/samples/workbench-v1.sadj"


def formula(name, text, **values):
    rows = [{"name": key, "value": value} for key, value in values.items()]
    return Item("formulas", name, {"formulas": text, "draws": "0"}, {"inputs": Sheet.of_rows(rows)})


def project_with(*items, example="line-abcd"):
    project = surveyadj.load(ROOT / f"projects/{example}.sadj")
    return project.replace(sections=with_items({}, [*read_items(project.sections), *items]))


def test_a_project_saved_by_version_1(cli):
    found = cli("workbench", SAMPLE, "--json", "-").json
    assert found["readings"]["Calliper"]["systematic_error"] == approx(0.27)
    assert found["fits"]["Quartz"]["residual_std"] == approx(2.28486, abs=5e-6)
    area = found["formulas"]["Rectangle"]["outputs"]["A"]
    assert (area["value"], area["bias"], area["sigma"]) == approx((50, 2.02, 0.866025))
    assert found["formulas"]["Whole line"]["outputs"]["AD"]["sigma"] == approx(1.737875e-3, abs=1e-9)
    assert found["comparisons"]["Nominal"]["z"] == approx(0.27 / (0.11 / 3))


def test_the_examples():
    calliper, quartz, rectangle = (
        uncertainty.run_workbench(project_with(example=f"workbench-{name}"))
        for name in ("calliper", "quartz", "rectangle")
    )
    assert calliper["Cross-section"].outputs["A"].value == approx(math.pi * 0.01477**2 / 4)
    assert calliper["Cross-section"].inputs["d"].sigma == approx(1e-3 * math.sqrt(0.11**2 / 9 + 0.1**2 / 12))
    assert quartz["Frequency at 25 °C"].outputs["f"].value == approx(5.000050 * (1 + 1.370585e-6), abs=1e-10)
    assert rectangle["Rectangle"].outputs["A"].offset == approx(2.02)


def test_results_of_the_adjustment_bring_their_covariance():
    result = surveyadj.adjust(project_with())
    inputs = dict(zip("abc", uncertainty.Input.from_adjustment(result, result.segments), strict=True))
    assert uncertainty.propagate("a + b + c", inputs).outputs["F"].sigma == approx(1.737875e-3, abs=1e-9)
    items = [
        formula("First", "s = a + k", a="distance(A, B)", k="parameter(additive)"),
        formula("Second", "t = s - k", s="output(First)", k="parameter(additive)"),
    ]
    found = uncertainty.run_workbench(project_with(*items))
    assert found["First"].outputs["s"].sigma ** 2 == approx((0.751588 + 5 - 2 * 0.5) * 1e-6)
    assert found["First"].outputs["s"].budget == approx({"a": 0.751588e-6, "k": 5e-6, "correlation of a and k": -1e-6})
    assert found["Second"].outputs["t"].sigma == approx(0.866942e-3, abs=1e-9)


def test_coordinates_of_a_network_give_back_its_distance_and_azimuth():
    result = surveyadj.adjust(project_with(example="network-traverse"))
    a, b = [name for name, point in result.points.items() if point.sx][:2]
    ends = {f"{axis}{n}": f"{axis}({name})" for n, name in enumerate((a, b)) for axis in "xy"}
    items = [formula("Side", "d = hypot(x1 - x0, y1 - y0)", **ends), formula("Way", "t", t=f"azimuth({a}, {b})")]
    found = uncertainty.run_workbench(project_with(*items, example="network-traverse"), result)
    for ours, engines in (
        (found["Side"].outputs["d"], result.distance(a, b)),
        (found["Way"].outputs["F"], result.azimuth(a, b)),
    ):
        assert (ours.value, ours.sigma) == approx((engines.value, engines.sigma))
    offered = offered_links(Bench(items, lambda: result), items[0])
    assert {"x", "distance", "azimuth"} <= {link.function for link in offered["Adjustment"]}
    assert list(map(str, offered["Way"])) == ["output(Way, F)"]


def test_two_predictions_of_one_fit_are_correlated():
    item = formula(
        "Slope", "d = (b - a)/2 - c*1e-6", a="fitted(Quartz, -1)", b="fitted(Quartz; 1)", c="coefficient(Quartz, c1)"
    )
    found = uncertainty.run_workbench(project_with(item, example="workbench-quartz"))
    assert found["Slope"].outputs["d"].sigma == approx(1e-6 * found["Quartz"].coefficient_std[3])


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("distance(A, Z)", "Job, Input x: There is no point 'Z'"),
        ("distance(A)", "takes 2 points"),
        ("parameter(scale)", "no estimated parameter 'scale'"),
        ("mean(Tape)", "no item under Readings 'Tape'"),
        ("output(Job, F)", "would depend on itself"),
    ],
)
def test_bad_references(value, words):
    with pytest.raises(InputError, match=words):
        uncertainty.run_workbench(project_with(formula("Job", "x", x=value)))


def test_a_faulty_item_is_reported_beside_the_others(cli, tmp_path):
    project = project_with(formula("Good", "x", x="1 ± 0.1"), formula("Bad", "x", x="one"))
    blocks = workbench_blocks(project, None)
    assert [block.text for block in blocks if isinstance(block, Heading) and block.level == 1] == [
        "Formula: Good",
        "Formula: Bad",
    ]
    assert blocks[-1] == Paragraph(
        "There is no result. Input x: 'one' is not a number. Type one such as 12.345.", "bad"
    )
    surveyadj.save(project, tmp_path / "p.sadj")
    outcome = cli("workbench", tmp_path / "p.sadj")
    assert (outcome.status, "F = 1.00 ± 0.10" in outcome.out, "Bad, Input x" in outcome.err) == (2, True, True)
    assert cli("workbench", tmp_path / "p.sadj", "--only", "Good").status == 0


def test_the_adjustments_report_includes_the_workbench(cli, tmp_path):
    assert cli("adjust", SAMPLE, "--report", tmp_path / "r.html").status == 0
    assert "A = 52.02 ± 0.87" in (tmp_path / "r.html").read_text(encoding="utf-8")


cells = st.text(st.sampled_from([*"a1,;\"\\'\n=°[] "]), max_size=6).map(str.strip)


@given(st.lists(st.tuples(cells, cells), max_size=4), cells)
def test_whatever_is_typed_survives_saving(rows, text):
    sheet = Sheet(len(rows), {str(n): [row[n] for row in rows] for n in range(2)})
    item = Item("readings", "Odd", {"nominal": text or "?"}, {"data": sheet}, ("a, b", text or "c"))
    saved = format_draft(Draft(sections=with_items({}, [item])))
    assert read_items(parse_draft(saved, "p.sadj").sections) == [item]


@pytest.mark.parametrize(
    ("section", "words"),
    [
        ({"version": 2}, "Update surveyadj"),
        ({"fit": []}, "no such tool"),
        ({"fits": "x"}, "must stand under"),
        ({"fits": [{"degre": "2"}]}, "no such key"),
        ({"fits": [{"name": "A"}], "readings": [{"name": "A"}]}, "two items"),
        ({"formulas": [{"inputs": "name,sigma\nx,1"}]}, "head each column"),
    ],
)
def test_a_damaged_section_is_refused(cli, tmp_path, section, words):
    write_draft(Draft(sections={"workbench": section}), tmp_path / "p.sadj")
    outcome = cli("workbench", tmp_path / "p.sadj")
    assert (outcome.status, words in outcome.err) == (2, True)


def test_references_follow_a_new_name():
    draft = read_draft(SAMPLE)
    items = renamed(read_items(draft.sections), read_items(draft.sections)[0], 'Gauge 2, "new" (b)')
    project = dataclasses.replace(surveyadj.load(SAMPLE), sections=with_items({}, items))
    assert uncertainty.run_workbench(project)["Nominal"].difference == approx(0.27e-3)


def test_the_python_examples_of_the_manual(monkeypatch):
    monkeypatch.chdir(ROOT)
    manual = (ROOT / "docs/reference/workbench.md").read_text(encoding="utf-8")
    (code,) = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    printed = []
    exec(code, {"print": lambda *values: printed.append(" ".join(map(str, values)))})
    assert printed == re.findall(r"print\(.*\)  # (.*)", code)
    assert all(name in manual for name in uncertainty.__all__)


def compared(*results):
    rows = [{"value": value, "uncertainty": "0.1", "unit": unit} for value, unit in results]
    item = Item("comparisons", "C", {}, {"results": Sheet.of_rows(rows)})
    return Bench([item]).solve(item).result


@pytest.mark.parametrize("units", [("m", "m²"), ("m", "m/s"), ("kg", "N"), ("rad", "%")])
def test_results_in_units_that_do_not_convert_are_not_compared(units):
    with pytest.raises(InputError, match="cannot be compared"):
        compared(*(("5", unit) for unit in units))


def test_results_in_compound_units_that_convert_are_compared():
    assert compared(("5000", "mm/s"), ("5", "m/s")).difference == approx(0, abs=1e-12)


def test_what_was_stated_of_readings_survives_saving_them_again(cli, tmp_path):
    table, saved = tmp_path / "d.csv", tmp_path / "job.sadj"
    table.write_text("d\n9\n11\n")
    cli("stats", table, "--nominal", "9.5", "--shared-sigma", "4", "--save", saved)
    table.write_text("d\n8\n14\n")
    assert "keeps --nominal 9.5 and --shared-sigma 4" in cli("stats", table, "--save", saved).err
    found = cli("workbench", saved, "--json", "-").json["readings"]["d"]
    assert (found["systematic_error"], found["sigma"]) == approx((1.5, 5))
    cli("stats", table, "--nominal", "10", "--shared-sigma", "", "--save", saved)
    found = cli("workbench", saved, "--json", "-").json["readings"]["d"]
    assert (found["systematic_error"], found["sigma"]) == approx((1, 3))


@pytest.mark.parametrize(("link", "accepted"), [("distance(A, B)", "39.85 ± 0.002"), ("parameter(additive)", "1 ± 2")])
def test_a_change_of_units_leaves_comparisons_as_they_are(link, accepted):
    item = Item("comparisons", "Check", {}, {"results": Sheet.of_rows([{"value": link}, {"value": accepted}])})
    project = project_with(item)
    project = project.replace(instruments=[dataclasses.replace(project.instruments[0], estimate=("additive",))])
    metres = to_draft(project)
    feet = parse_draft(format_draft(with_units_kept(metres, metres.with_settings(length_unit="ft"))), "job.sadj")
    before, after = (uncertainty.run_workbench(to_project(draft))["Check"] for draft in (metres, feet))
    assert feet.settings.length_unit == "ft"
    assert (after.difference, after.sigma) == approx((before.difference, before.sigma), abs=1e-7)
