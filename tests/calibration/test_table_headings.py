"""Calibration tables under the headings, titles and units that users give them."""

import pytest
from pytest import approx

from surveyadj import InputError
from surveyadj.calibration.distance_meter.job.importing import read_sheet, with_table
from surveyadj.calibration.distance_meter.job.job import Job
from surveyadj.calibration.distance_meter.job.tables import read_rows
from surveyadj.formats.text.reading import parse_table


def read(text, table="readings"):
    sheet, notes, horizontal = read_sheet(table, parse_table(text, "a.csv"))
    problems = []
    rows = read_rows(table, sheet, problems)
    assert not problems
    return {name: rows[name][0] for name in rows.numbers if rows.has(name)}, notes, horizontal


@pytest.mark.parametrize(
    ("headings", "horizontal"),
    [
        ("Stn,Target,SD", False),
        ("Standpunkt,Ziel,Schrägstrecke", False),
        ("From point,Foresight,S Dist", False),
        ("from,to,Horiz. Dist.", True),
        ("from,to,Distance (horizontal)", True),
        ("from,to,HD 1", True),
    ],
)
def test_the_headings_of_survey_tables(headings, horizontal):
    assert read(f"{headings}\n1,2,50.5\n") == ({"distance": 50.5}, [], horizontal)


def test_sd_beside_other_readings():
    assert read("from,to,distance,SD [mm]\n1,2,50.5,0.4\n")[0] == {"distance": 50.5, "sigma": approx(0.0004)}
    numbers, notes, horizontal = read("from,to,SD,HD\n1,2,50.5,50.4\n")
    assert (numbers, horizontal) == ({"distance": 50.4}, True) and "'SD' is not used" in notes[0]


def test_columns_of_free_text_are_joined():
    sheet, notes, _ = read_sheet("readings", parse_table("from,to,SD,note,Comments\n1,2,50.5,calm,checked\n", "a"))
    assert (sheet.cell(0, "note"), notes) == ("calm checked", [])


def test_pillars_with_a_number_and_a_name():
    assert read("No,Pillar,Elev,Description,Remarks\n1,A,50.1,steel,new\n", "pillars")[0] == {"height": 50.1}


@pytest.mark.parametrize(
    "text",
    [
        "Temperatures in °F, pressures in inHg, distances in feet\nfrom,to,SD,temp,press\n1,2,100,50,29.53",
        "# Units: ft, deg F, in. Hg\nfrom,to,SD,temp,press\n1,2,100,50,29.53",
        "Temperature (F); barometer: inches of mercury\nfrom,to,SD [ft],temp,press\n1,2,100,50,29.53",
        "from,to,SD [ft],temp,press\n1,2,100,50,29.53\nWeather in Fahrenheit and inHg",
        "from,to,SD,temp,press\n,,feet,Fahrenheit,in Hg\n1,2,100,50,29.53",
        "from,to,SD ft,Temp deg F,Pressure in Hg\n1,2,100,50,29.53",
        "from,to,SD,unit,Temp°F,Pressure (in. Hg)\n1,2,100,ft,50,29.53",
        "Pressure in mm Hg\nfrom,to,SD,temp,press\n1,2,30.48,10,750.06",
    ],
)
def test_units_wherever_they_are_stated(text):
    assert read(text)[0] == approx({"distance": 30.48, "temperature": 10, "pressure": 1000}, rel=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("About 50 °F all day\nfrom,to,SD,temp\n1,2,100,50", "speak of '°F'"),
        ("from,to,SD [ft],certified\n1,2,100,100", "'certified' has no unit, and other lengths are in feet"),
    ],
)
def test_a_unit_in_doubt_is_asked(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_pillars_in_metres_beside_readings_in_feet_are_named():
    job = with_table(Job("iso"), "readings", parse_table("from,to,SD [ft]\n1,2,100", "a"))
    for heading, count in (("height", 1), ("height [ft]", 0)):
        assert len(with_table(job, "pillars", parse_table(f"pillar,{heading}\n1,50\n2,53", "b")).notes) == count


def test_a_bare_temperature_beside_inches_of_mercury_is_named():
    assert "is taken as °C" in read("from,to,SD,temp,pressure [inHg]\n1,2,100,40,29.5")[1][0]
