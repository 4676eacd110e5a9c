"""What the workbench computes on reading its tables and links, against hand calculations."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from worked import abcd

from surveyadj import InputError, adjust
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.uncertainty.workbench.bench import Bench
from surveyadj.uncertainty.workbench.editing import with_pasted, with_typed
from surveyadj.uncertainty.workbench.items.store import Item
from surveyadj.uncertainty.workbench.tables.column_kinds import counts_rows, elapsed, holds_dates

READINGS = np.array([20.3, 20.1, 20.9, 20.2, 20.6])


def readings(heading, *cells):
    return Item("readings", "Read", {}, {"data": Sheet(len(cells), {"0": list(cells)})}, (heading,))


def formula(text, *rows, **sheets):
    return Item("formulas", "Job", {"formulas": text, "draws": "0"}, {"inputs": Sheet.of_rows(rows), **sheets})


def solved(*items):
    return Bench(list(items), lambda: adjust(abcd())).solve(items[-1])


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("variance", READINGS.var(ddof=1)), ("RMS deviation", READINGS.std()), ("σ of the mean", stats.sem(READINGS)),
        ("half spread", 0.4), ("spread", 0.8),
    ],
)  # fmt: skip
def test_a_last_row_is_known_by_its_value(cli, tmp_path, name, value):
    (tmp_path / "d.csv").write_text("\n".join(["d", *map(str, READINGS), f"{value:.4f}"]))
    outcome = cli("stats", tmp_path / "d.csv", "--json", "-")
    assert outcome.json["n"] == 5 and f"being the {name} of" in outcome.err


@pytest.mark.parametrize(
    ("cells", "values", "unit"),
    [
        (["9:58:30", "10:01:15.5", "11:00"], [0, 165.5, 3690], "s"),
        (["12:30 am", "9:15 am", "12:10 pm", "1:05 pm"], [0, 31_500, 42_000, 45_300], "s"),
        (["2024-02-28 18:00", "2024-03-01 06:00"], [0, 1.5], "d"),
        (["28.02.24", "13.03.2024"], [0, 14], "d"),
    ],
)
def test_times_and_dates_count_from_the_first(cells, values, unit):
    assert elapsed(cells) == (approx(values), unit)


@pytest.mark.parametrize(
    ("cells", "dates"),
    [(["12-03-24", "12-08-24"], False), (["12-03-24", "12-08-25"], True), (["12-03-24", "13-03-24"], True),
     (["12-01-59", "12-07-00"], True), (["12-59-24", "13-01-24"], False)],
)  # fmt: skip
def test_what_may_be_angles_are_dates_if_they_scatter_by_over_five_minutes(cells, dates):
    assert holds_dates("a", "", cells) == dates


@pytest.mark.parametrize(
    ("name", "cells", "counts"),
    [("n", "1 2 3 5", True), ("n", "1 2 4 6", False), ("Trial", "4 7 a", True), ("Trial", "4 7 a b", False)],
)
def test_two_thirds_of_a_column_must_count_the_rows(name, cells, counts):
    assert counts_rows(name, "", cells.split(), any_heading=True) == counts


def test_a_wide_range_is_pasted_where_it_was_put():
    item, _ = with_pasted(readings("d", "7", "8"), "1\t2\n3\t4", 1, 1)
    assert len(item.headings) == 3
    columns = [list(item.sheet("data").column(key)) for key in "012"]
    assert columns == [["7", "8", ""], ["", "1", "3"], ["", "2", "4"]]


def test_readings_typed_into_one_cell_go_down_from_it():
    sheet = with_typed(readings("d", "7", "8").sheet("data"), {(2, "0"): "1; 2; 3"})
    assert list(sheet.column("0")) == ["7", "8", "1", "2", "3"]


@pytest.mark.parametrize(("last", "told"), [("209", False), ("211", True)])
def test_angles_are_doubted_beyond_half_a_turn(last, told):
    assert ("half a turn" in str(solved(readings("a [gon]", "10", "100", last)).warnings)) == told


def test_a_mean_in_celsius_can_be_taken_in_fahrenheit():
    job = formula("T [K] = t", {"name": "t", "value": "mean(Read)", "unit": "°F"})
    found = solved(readings("t [°C]", "19", "21"), job).result.outputs["T"]
    assert (found.value, found.sigma) == approx((293.15, 1))


def test_an_estimated_constant_is_told_with_both_its_sigmas():
    """The worked line determines it to 1 mm, and the specification adds 2 mm."""
    told = str(solved(formula("k", {"name": "k", "value": "parameter(additive)"})).warnings)
    assert "σ of 2.2 mm is" in told and "determines it to 1 mm" in told


def test_a_faulty_correlation_is_named_by_its_row():
    rows = [{"name": name, "value": "1 ± 0.1"} for name in "ab"]
    with pytest.raises(InputError, match="Correlation 1: it needs two"):
        solved(formula("a + b", *rows, correlations=Sheet.of_rows([{"first": "a"}])))


def test_a_typed_reading_that_is_no_number_is_named_by_its_row():
    with pytest.raises(InputError, match=r"Row 3\b.*2o\.9"):
        solved(readings("t [s]", "20.3", "20.1", "2o.9", "20.2"))
