import datetime
import io
import math
import zipfile

import openpyxl
import pytest
from pytest import approx

from surveyadj import InputError, load
from surveyadj.formats.files import access as files
from surveyadj.formats.tables.columns import any_columns, find_columns
from surveyadj.formats.text import workbook_reader
from surveyadj.formats.text.clipboard import split_range
from surveyadj.formats.text.reading import parse_table, read_table
from surveyadj.model.units import Measure

CLEAN = "from,to,distance\n007,1E5,39.8538\n1E5,NA,1159.957\nNA,Süd,320.5\n"
EXPECTED = [("007", "1E5", 39.8538), ("1E5", "NA", 1159.957), ("NA", "Süd", 320.5)]
SEMICOLONS = CLEAN.replace(",", ";")
FORMS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "cr": CLEAN.replace("\n", "\r"),
    "dos": CLEAN.replace("\n", "\r\n") + "\x1a",
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "quoted decimal commas": 'from,to,distance\n007,1E5,"39,8538"\n1E5,NA,"1159,957"\nNA,Süd,"320,5"\n',
    "thousands": SEMICOLONS.replace("1159", "1,159"),
    "thousands, German": SEMICOLONS.replace(".", ",").replace("1159", "1.159"),
    "thousands, French": SEMICOLONS.replace(".", ",").replace("1159", "1\u202f159"),
    "titles": "Baseline 2026; second day\nObserver,AB,3\n\n" + CLEAN,
    "group names": "Points,,Measured\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n \n"),
    "comments": "# by hand\n" + CLEAN.replace("NA,Süd", "# the last\nNA,Süd"),
    "commented headings": "# " + CLEAN,
    "synonyms": CLEAN.replace("from,to,distance", " STATION , Target,Horizontal Distance (m)"),
    "millimetres": "Station,Target,Distance [mm]\n007,1E5,39853.8\n1E5,NA,1159957\nNA,Süd,320500\n",
    "unit as suffix": "from,to,dist_km\n007,1E5,0.0398538\n1E5,NA,1.159957\nNA,Süd,0.3205\n",
    "row of units": "from,to,distance\n,,cm\n007,1E5,3985.38\n1E5,NA,115995.7\nNA,Süd,32050\n",
    "units in cells": "from,to,distance\n007,1E5,39853.8 mm\n1E5,NA,1159.957m\nNA,Süd,320.5\n",
    "column of units": "from,to,value,unit,type\n007,1E5,39853.8,mm,Distance\n1E5,NA,1159.957,m,dist\nNA,Süd,320.5,,HD",
    "totals": CLEAN + "Total,,1520.3108\n",
    "headings repeated": CLEAN.replace("NA,Süd", "from,to,distance\nNA,Süd"),
    "decomposed accent": CLEAN.replace("ü", "u\u0308"),
    "blanks and units": "from to distance\n007 1E5 39853.8 mm\n1E5 NA 1159.957 m\nNA Süd 320.5 m\n",
    "blanks": CLEAN.replace(",", " "),
    "blanks and decimal commas": CLEAN.replace(",", " ").replace(".", ","),
    "aligned": "From point  To point  Distance [m]\n---------\n007         1E5            39.8538\n"
    "1E5         NA           1159.957\nNA          Süd           320.5\n",
    "markdown": "| from | to | distance |\n|---|---|--:|\n|007|1E5|39.8538|\n|1E5|NA|1159.957|\n|NA|Süd|320.5|\n",
}


def sights(project):
    return [(o.station, o.target, approx(o.value, rel=1e-14)) for o in project.observations]


def workbook(formats=(), **sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    for cell, shown in formats:
        sheet[cell].number_format = shown
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(read, form):
    assert sights(read(FORMS[form])) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message", "option", "first"),
    [
        (CLEAN.replace("007", "Věž").encode("cp1250"), "'Věž' in cp1250.*--encoding", {"encoding": "cp1250"}, "Věž"),
        (CLEAN.replace("Süd", "Юг").encode("cp1251"), "line 4.*--encoding", {"encoding": "cp1251"}, "007"),
        ("from;to;distance\nA;B;1,234\nB;C;5.25\n", "line 2: '1,234' could be.*--decimal", {"decimal": "point"}, "A"),
        ("from;to;distance\nA;B;1.234\nB;C;5,25\n", "line 2: '1.234' could be", {"decimal": "comma"}, "A"),
        ("A,B,39.8\nB,C,5.2\n", "--columns", {"columns": "to,from,distance"}, "B"),
        ("Alku,Loppu,Matka\nA,B,39.8\n", "--columns", {"columns": "from,to,distance[ft]"}, "A"),
        ("from,to,direction\nA,B,12.3456\n", "line 2.*--angle-unit", {"angle_unit": "gon"}, "A"),
        ("from,to,direction\nA,B,100\n", "--angle-unit", {"angle_unit": "gon"}, "A"),
        ("from,to,dist,zenith [gon]\nA,B,9,99\n", "slope or a horizontal", {"columns": "from,to,slope,zenith"}, "A"),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(read, content, message, option, first):
    with pytest.raises(InputError, match=message):
        read(content)
    assert read(content, **option).observations[0].station == first


def test_the_decimal_option_decides_the_value(read):
    text = 'from,to,distance\nA,B,"1,234"\n'
    assert [read(text, decimal=mark).observations[0].value for mark in ("point", "comma")] == [1234, 1.234]
    assert read("from;to;distance\nA;B;1,234\n").observations[0].value == 1.234


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("from,to,distance\nA,B,39,85\n", "line 2: the row has 4 cells"),
        ("from,to,distance,\nA,B,39,85\n", "line 2: the row has 4 cells"),
        ("from,to,distance\nA,B,n/a\n", "line 2.*'n/a' is not a number"),
        ('from,to,distance\nA,B,1\n",C,2\n",D,3\n', "line 3: a quote"),
        ("from,to,distance,sigma\nA,B,1,2\n", "line 2.*has no unit"),
        ("from,to,distance [gon]\nA,B,1\n", "'gon' does not fit"),
        ("from,to,to,distance\nA,B,C,1\n", "mean the same"),
        ("from,to,VA [deg]\nA,B,2.5\n", "from the horizon"),
        ("name,lat,lon\nA,50.1,8.2\n", "latitude"),
        ("Heights in mm\nfrom,to,distance\nA,B,39853.8\n", "speak of 'mm'"),
        ("# Converted from US survey feet\nfrom,to,distance\nA,B,130.5\n", "speak of 'US survey feet'"),
        ("from,to,distance\n", "no rows"),
        ("", "empty"),
        (b"\x89PNG\0\0\x01\x02abcdefgh", "not a text file"),
    ],
)
def test_a_faulty_table_is_refused_with_its_place(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("heading", "cell", "options"),
    [
        ("direction", "12-34-56.7", {}),
        ("direction", "12°34'56.7\"", {}),
        ("direction", "12° 34′ 56,7″", {}),
        ("direction", "12 34 56.7", {}),
        ("Hz [gon]", "13.980462963", {}),
        ("direction_deg", "12,582416667", {}),
        ("direction [D.MMSS]", "12.34567", {}),
        ("direction", "12.34567", {"angle_unit": "packed"}),
        ("direction", "12.582416667", {"angle_unit": "deg"}),
        ("direction [gon]", "13.980462963", {"angle_unit": "deg"}),
        ("bearing", "N12-34-56.7E", {}),
    ],
)
def test_angles(read, heading, cell, options):
    value = read(f"from;to;{heading}\nA;B;{cell}\n", **options).observations[0].value
    assert math.degrees(value) == approx(12 + 34 / 60 + 56.7 / 3600, abs=1e-8)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("from,to,distance,note\nA,B,39,85\n", "39,85 is read as two cells"),
        ("from,to,distance\nA,B,3.5\n# B,C,4.5\n", "line 3: a row that starts with #"),
        ("from,to,distance\nA,B,3.5\nSum,,3.5\n", "line 3: the row 'Sum'"),
        ("from,to,distance,ppm\nA,B,3.5,2\n", "'ppm' is not understood"),
        ("from,to,distance\nSüd,B,3.5\n".encode("cp1252"), "read as cp1252"),
    ],
)
def test_what_is_left_out_or_assumed_is_said(read, text, note):
    assert note in read(text).notes[0]


def test_a_field_sheet_gives_each_measurement_once(read):
    project = read("Stn,Target,Hz [gon],V [gon],SD,HD,HI,HT,sd Hz [mgon]\nA,B,10,99,50.01,50.004,1.5,1.6,0.3\n")
    slope, direction, zenith = project.observations
    assert (slope.kind, slope.value, slope.station_height, slope.target_height) == ("slope_distance", 50.01, 1.5, 1.6)
    assert (direction.sigma, zenith.sigma, zenith.value) == (approx(0.3 * math.pi / 2e5), None, approx(0.495 * math.pi))
    assert "'HD' follows from" in project.notes[0]


def test_from_is_the_backsight_beside_at_and_a_levelled_distance_is_a_length(read):
    angle = read("at,from,to,angle\nS,A,B,90-00-00\n").observations[0]
    assert (angle.backsight, angle.station, angle.target) == ("A", "S", "B")
    (level,) = read("from,to,dh,dist [km]\nA,B,-1.5,0.8\n").observations
    assert (level.kind, level.value, level.length) == ("height_difference", -1.5, 800)


def test_directions_beside_a_zenith_angle_of_face_two_are_left_to_the_engine(read):
    project = read("from,to,direction [gon],zenith [gon]\nA,B,10,99\nA,B,210,301\n")
    directions = [(o.direction_set, o.value * 200 / math.pi) for o in project.observations if o.kind == "direction"]
    assert directions == [("", approx(10)), ("", approx(210))]


@pytest.mark.parametrize(("axes", "x", "y"), [("ne", 20, 10), ("en", 10, 20), ("sw", -20, -10), ("ws", -10, -20)])
def test_eastings_and_northings_land_on_the_axes_of_the_project(written, axes, x, y):
    points = written("Point,Easting,Northing,Elev,Fixed\n007,10,20,3,NE\n")
    project = written(f'format_version = 1\n[settings]\naxes = "{axes}"\n', "p.sadj")
    for loaded in (load(points, project), load(points, axes=axes)):
        point = loaded.points[0]
        assert (loaded.settings.axes, point.name, point.x, point.y, point.z, point.fixed) == (
            axes,
            "007",
            x,
            y,
            3,
            "xy",
        )


def test_the_axes_flag_places_eastings(cli, written, tmp_path):
    points = written("name,east,north,fixed\nA,10,20,yes\nB,13,24,yes\n", "p.csv")
    sights = written("from,to,distance\nA,B,5\n")
    cli("adjust", points, sights, "--axes", "en", "--sigma-c", "1mm", "--save", tmp_path / "out.sadj")
    assert load(tmp_path / "out.sadj").points[0].x == 10


@pytest.mark.parametrize("separator", [",", " ", "\t"])
def test_a_point_list_without_headings_needs_its_order(read, separator):
    text = "1,5000.5,2000.25,10.5,iron pin\n2,5100,2100,11,nail\n".replace(",", separator)
    with pytest.raises(InputError, match="--coordinate-order"):
        read(text, "a.txt")
    first = read(text, "a.txt", coordinate_order="PNEZD").points[0]
    assert (first.name, first.x, first.y, first.z, first.note) == ("1", 5000.5, 2000.25, 10.5, "iron pin")
    first = read(text, "a.penzd", coordinates="fixed").points[0]
    assert (first.x, first.y, first.fixed) == (2000.25, 5000.5, "xyz")


def test_a_gap_in_aligned_columns_does_not_shift_them(read):
    points = read(
        "name        x        y      z\nA     100.000  200.000  5.000\nB                       7.000\n"
    ).points
    assert (points[1].x, points[1].y, points[1].z) == (None, None, 7)


def test_bare_lengths_are_not_guessed_beside_a_project_in_feet(written):
    paths = written('format_version = 1\n[settings]\nlength_unit = "ft"\n', "p.sadj"), written(CLEAN)
    with pytest.raises(InputError, match="--length-unit"):
        load(*paths)
    assert load(*paths, length_unit="m").observations[0].value == 39.8538
    assert load(*paths, length_unit="ft").observations[0].value == approx(39.8538 * 0.3048)


def test_a_workbook_gives_all_its_tables(read):
    data = workbook(
        [("A3", "000")],
        About=[["Job 12"]],
        Control=[["Point", "N", "E"], ["NA", 1, 2.5]],
        Distances=[["Baseline"], ["From", "To", "Distance"], [7, "1E5", 39.8538], [], *EXPECTED[1:]],
    )
    project = read(data, "a.xlsx")
    assert sights(project) == EXPECTED and (project.points[0].x, project.points[0].y) == (1, 2.5)
    assert "sheet About is not used" in project.notes[0]
    assert not len(read(data, "a.xlsx", sheet="control").observations)


def test_an_angle_that_a_workbook_holds_as_a_time(read):
    rows = [["from", "to", "direction"], ["A", "B", datetime.timedelta(hours=123, minutes=30)]]
    assert read(workbook(One=rows), "a.xlsx").observations[0].value == approx(math.radians(123.5))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["A", "B", "=1+1"], "never calculated"),
        (["A", "B", "#REF!"], "#REF!"),
        ([datetime.date(2026, 1, 2), "B", 1], "date"),
    ],
)
def test_what_a_spreadsheet_has_spoilt_is_refused(read, row, message):
    with pytest.raises(InputError, match=f"line 2.*{message}"):
        read(workbook(One=[["from", "to", "distance"], row]), "a.xlsx")


def test_limits(read, monkeypatch):
    with pytest.raises(InputError, match="more than 16,384 cells"):
        read("1," * 20_000)
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("large.xml", " " * 100_000)
    monkeypatch.setattr(workbook_reader, "LARGEST_FILE", 50_000)
    with pytest.raises(InputError, match="unpacks to more than"):
        read(stream.getvalue(), "a.xlsx")
    monkeypatch.setattr(files, "MOST_LINES", 3)
    for name in ("a.csv", "a.gsi", "a.sadj"):
        with pytest.raises(InputError, match="4 lines, and the limit is 3"):
            read(CLEAN, name)
    monkeypatch.setattr(files, "LARGEST_FILE", 10)
    with pytest.raises(InputError, match="limit is 1 GiB"):
        read(CLEAN)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("14.9\n14.6\n", {"column 1": [14.9, 14.6]}),
        ("Calliper, day 2\n\nMeasured length [mm]\n14,9\n15\n14,6\n", {"Measured length": [14.9, 15, 14.6]}),
        ("Length, mm\n14,9\n14,6\n", {"Length": [14.9, 14.6]}),
        ("d\n14.9 mm\n14.6 mm\n", {"d": [14.9, 14.6]}),
        ("date,time,d\n2026-01-02,10:30,1.5\n03.01.2026,11:00,2.5\n", {"d": [1.5, 2.5]}),
        ("x,error\n1,2\n3,4\n", {"x": [1, 3], "error": [2, 4]}),
        ("Run 7\nwho;t;y\n;°C;mm\nAB;1,5;2\nCD;3;4\nMean;2,25;3\n", {"t": [1.5, 3], "y": [2, 4]}),
    ],
)
def test_columns_of_any_name(text, expected):
    columns = any_columns(parse_table(text, "t"))
    assert {field: columns.numbers(field).tolist() for field in columns.numeric_fields()} == expected


@pytest.mark.parametrize("text", ["d\nn/a\n1\n2\n", "d\nabout 1.5\n1\n2\n", "p,d\nA,\nB,1\nC,2\n"])
def test_a_bad_first_value_is_not_taken_for_a_heading(text):
    with pytest.raises(InputError, match="line 2"):
        any_columns(parse_table(text, "t")).numbers("d")


def test_one_number_or_two_is_asked():
    with pytest.raises(InputError, match="one number or two"):
        any_columns(parse_table("14,9\n14,6\n", "t"))
    assert any_columns(parse_table("14,9\n14,6\n", "t", decimal="comma")).numbers("column 1").tolist() == [14.9, 14.6]


def test_columns_by_synonym_and_unit(written):
    table = read_table(written("Mesuré à Nîmes\nDIST_mm;Temperature (°C)\n1500;20,5\n".encode("cp1252")))
    columns = find_columns(table, {"distance": ["dist"], "temperature": []}, ["distance"])
    assert columns.numbers("distance", Measure.LENGTH, "m").tolist() == [1.5]
    assert (columns.numbers("temperature").tolist(), columns.unit("temperature")) == ([20.5], "c")
    with pytest.raises(InputError, match=r"line 2.*pressure"):
        find_columns(table, {"distance": ["dist"], "pressure": []}, ["pressure"])


def test_pasted_thousands():
    assert split_range("A\t1,159.957\nB\t39.85") == [["A", "1159.957"], ["B", "39.85"]]
    assert split_range("39,85\n159,957") == [["39,85"], ["159,957"]]
    with pytest.raises(InputError, match="Nothing was pasted"):
        split_range("1,159\n39.85")


def test_a_station_that_is_written_once_holds_for_the_rows_below(read):
    headings = "Station;HI;Target;Hz [gon];Slope distance\n"
    project = read(headings + "S1;1,55;A;0;10\n;;B;50;20\n;;C;70;25\nS2;;A;0;30\n;;B;60;40\n")
    sights = project.observations
    rows = sights.of_kind("slope_distance")
    assert list(sights.station[rows]) == ["S1", "S1", "S1", "S2", "S2"]
    assert list(sights.station_height[rows] == 1.55) == [True, True, True, False, False]
    assert ["line 3" in note and "3 rows" in note for note in project.notes] == [True]


@pytest.mark.parametrize(
    "text", ["from,to,dh\nA,B,1.2\n,C,0.4\n", "from,to,Hz [gon]\nS,A,0\nS,B,10\n,C,20\n"], ids=["levelling", "omission"]
)
def test_an_empty_station_of_doubtful_meaning_stays_empty(read, text):
    assert read(text).observations.station[-1] == ""


def test_a_letter_for_a_digit_is_not_called_a_unit(read):
    with pytest.raises(InputError, match=r"line 2.*the letter O among its digits"):
        read("from,to,distance\nA,B,15O.2\n")
