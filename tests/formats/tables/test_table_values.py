"""Values that a table gives outside its plain cells: in titles, number formats, and columns of their own."""

import datetime
import io
import math

import openpyxl
import pytest
from openpyxl.styles import Font
from pytest import approx

from surveyadj import InputError
from surveyadj.formats.tables.columns import any_columns
from surveyadj.formats.text.reading import parse_table, read_table

ANGLE = 12 + 34 / 60 + 56.7 / 3600
FOOT, US_FOOT = 0.3048, 1200 / 3937


def workbook(rows, change=None, title="Sheet"):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.active.title = title
    for row in rows:
        book.active.append(row)
    if change:
        change(book.active)
    book.save(stream)
    return stream.getvalue()


def formatted(heading, value, code):
    return workbook([["from", "to", heading], ["A", "B", value]], lambda s: setattr(s["C2"], "number_format", code))


def values(project, kind):
    return [o.value for o in project.observations if o.kind == kind]


def degrees(project, kind="direction"):
    return list(map(math.degrees, values(project, kind)))


@pytest.mark.parametrize(
    ("text", "cells"),
    [
        ("round,angle\n1,12 34 56.7\n2,12 34 55.1", ["12-34-56.7", "12-34-55.1"]),
        ("round,angle\n1,12 34 56\n2,12 34 55", ["12-34-56", "12-34-55"]),
        ("angle\n12 34 56,7\n12 34 55,1", ["12-34-56.7", "12-34-55.1"]),
        ("no angle\n1 12 34 56.7\n2 12 34 55.1", ["12-34-56.7", "12-34-55.1"]),
        ("deg,min,sec\n12,34,56.7\n12,35,1", ["12-34-56.7", "12-35-01"]),
        ("d m s\n12 34 56.7\n12 35 1", ["12-34-56.7", "12-35-01"]),
        ("h,min,s\n12,34,56\n12,35,1", ["56", "1"]),
        ("d [mm]\n1\xa0200,5\n1\xa0200,7", ["1200.5", "1200.7"]),
        ("d\n1 200,5\n999,7", ["1200.5", "999.7"]),
        ("Measured length\n1 200,5\n1 200,7", ["1200.5", "1200.7"]),
        ("x y\n1 200,5\n2 200,7", ["200.5", "200.7"]),
        ("x y\n0 1\u202f003,5\n10 1\u202f005,5", ["1003.5", "1005.5"]),
        ("101 102\n101 103\n102 101\n101 104", ["102", "103", "101", "104"]),
        ("1 200.5\n2 200.7\n3 200.1", ["200.5", "200.7", "200.1"]),
    ],
)
def test_blanks_and_columns_within_a_reading(text, cells):
    columns = any_columns(parse_table(text, "t"))
    assert columns.number_cells(columns.numeric_fields()[-1]) == cells


def test_a_reading_with_blanks_and_no_heading_is_said_to_be_one():
    assert "--separator blank" in parse_table("1 200,5\n1 200,7\n", "t").notes[0]
    assert parse_table("1 200,5\n1 200,7\n", "t", "blank").rows[0] == ["1", "200,5"]


@pytest.mark.parametrize(
    "text",
    [
        "from,to,Hz,,,HD\nA,B,12,34,56.7,50",
        "from,to,Hz,HD\nA,B,12,34,56.7,50",
        "from to Hz HD\nA B 12 34 56.7 50",
        "from,to,Hz,min,sec,HD\nA,B,12,34,56.7,50",
        "from,to,Hz,Hz,Hz,HD\nA,B,12,34,56.7,50",
        "from,to,hz_d,hz_m,hz_s,HD\nA,B,12,34,56.7,50",
        "from;to;Direction (°);Direction (');Direction (″);HD\nA;B;12;34;56,7;50",
        "from,to,Direction [deg],Minutes,Seconds,HD\nA,B,12°,34',56.7″,50",
        "from,to,Direction,,,HD\n,,deg,min,sec,m\nA,B,12,34,56.7,50",
        "Job 7\nfrom,to,Direction,,,HD\n,,°,',″,\nA,B,12,34,56.7,50",
        ",,Direction,,,\nfrom,to,D,M,S,HD\nA,B,12,34,56.7,50",
        "from,to,Hz,min,sec,HD\n-,-,deg,min,sec,m\nA,B,12.0,34.0,56.7,50",
        "from,to,Hz,min,HD\nA,B,12,34.945,50",
        "from,to,Hz g,c,cc,HD\nA,B,13,98,4.62963,50",
        "kind,from,to,value,min,sec\ndirection,A,B,12,34,56.7\ndistance,A,B,50,,",
        "kind,from,to,deg,min,sec\ndirection,A,B,12,34,56.7\ndistance,A,B,50,,",
        "kind,from,to,value,,\ndirection,A,B,12,34,56.7\ndistance,A,B,50,,",
        "from,to,Hz,HD\nA,B,12°34.945',50",
    ],
)
def test_degrees_minutes_and_seconds_in_columns_of_their_own(read, text):
    project = read(text)
    assert (degrees(project), values(project, "distance"), project.notes) == ([approx(ANGLE, abs=1e-8)], [50], ())


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("from,to,NS,deg,min,sec,EW\nA,B,S,12,34,56.7,W", {}),
        ("from,to,bearing,,,,\nA,B,S,12,34,56.7,W", {}),
        ("from,to,bearing,deg,min,sec,\nA,B,S,12,34,56.7,W", {}),
        ("from,to,bearing,min,sec\nA,B,S 12,34,56.7 W", {}),
        ("from to bearing\nA B S 12 34 56.7 W", {}),
        ("from,to,direction\nA,B,S 12 34 56.7 W", {}),
        ("from,to,bearing\nA,B,s12.34567w", {"angle_unit": "packed"}),
        ("from,to,bearing [D.MMSS]\nA,B,S 12.34567 W", {}),
        ("from,to,bearing\nA,B,S12.582416667W", {"angle_unit": "deg"}),
        ("from,to,zenith [deg],bearing [gon]\nA,B,90,S13.980462963W", {}),
        ("A,B,192,34,56.7", {"columns": "from,to,azimuth,minutes,seconds"}),
    ],
)
def test_bearings(read, text, options):
    assert degrees(read(text, **options), "azimuth") == [approx(180 + ANGLE, abs=1e-8)]


def test_split_angles_of_two_kinds_whole_degrees_and_signs(read):
    project = read("from,to,Hz,,,Zenith,,\nA,B,0,,,90,0,30\nA,C,-0,30,0,89,59,0\nA,D,0,-30,0,90,1,0\n")
    assert degrees(project) == approx([0, -0.5, -0.5])
    assert degrees(project, "zenith") == approx([90 + 1 / 120, 90 - 1 / 60, 90 + 1 / 60])


def test_units_that_look_like_the_parts_of_an_angle_are_not_joined(read):
    project = read("from,to,Hz,HD,sd Hz\n,,deg,m,sec\nA,B,12,30,2\n")
    assert (degrees(project), values(project, "distance")) == ([approx(12)], [30])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,Hz,min,sec\nA,B,12,74,5", "line 2.*beyond 59"),
        ("from,to,Hz,min,sec\nA,B,12,4,5\nA,C,,5,6", "line 3.*not a number"),
        ("from,to,Hz,min,sec\nA,B,12,4,", "line 2.*not a number"),
        ("from,to,deg,min,sec\nA,B,12,4,5", "could be a direction, an azimuth"),
        ("from,to,bearing\nA,B,S54.2945E", "--angle-unit"),
        ("from,to,distance [ft],HI\nA,B,10,5", "HI '5' has no unit"),
        ("from,to,distance,HI\nA,B,10 ft,5", "HI '5' has no unit"),
        ("kind,from,to,value,unit,HI\nslope,A,B,10,ft,5", "HI '5' has no unit"),
        ("Distances in mm\nfrom,to,distance,HI\nA,B,10000,1.5", "speak of 'mm', but HI"),
        ("from,to,distance\nA,B,10\n# from here in feet\nB,C,33\nC,D,40", "line 3.*speak of 'feet'"),
        ("Readings in mm\nfrom,to,distance,HI\nA,B,10000,1.5", "speak of 'mm', but HI"),
        ("Measurements: MM\nfrom,to,distance\nA,B,10", "speak of 'MM'"),
        ("Units: imperial\nfrom,to,distance\nA,B,10", "speak of 'imperial'"),
        ("Distances in chains\nfrom,to,distance\nA,B,10", "'chains' does not fit"),
        ("from,to,Hz [deg],face\nA,B,10,3", "line 2: the face '3'"),
        ("name,x (west),y\nA,1,2", "not one pair"),
    ],
)
def test_what_is_unclear_is_refused(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize(
    ("remark", "metres"),
    [
        ("Distances in feet", FOOT),
        ("All distances are in ft.", FOOT),
        ("Units: US survey feet", US_FOOT),
        ("Units,feet", FOOT),
        ("NAD83 Texas Central (US survey feet)", US_FOOT),
        ("Angles in gon, lengths in mm", 0.001),
        ("Heights in m; distances in km", 1000),
        ("Scale 1:500, distances in feet", FOOT),
        ("Distances corrected for the prism constant and given in feet", FOOT),
        ("Precision traverse in feet", FOOT),
        ("Distances and standard deviations in mm", 0.001),
        ("Distances, heights and offsets in cm", 0.01),
        ("Standard deviations of distances and heights in mm", 1),
        ("Distance accuracy in mm", 1),
        ("Baseline (km 12 to km 14)", 1),
        ("Units: m, gon, mm", 1),
        ("Distances in metres", 1),
        ("Standard deviations in mm", 1),
        ("Prism constant in mm", 1),
        ("Accuracy 2 mm + 2 ppm", 1),
        ("Foot bridge survey, observer MM", 1),
        ("Survey in Ft Worth", 1),
        ("Pressure in mm Hg", 1),
    ],
)
@pytest.mark.parametrize("form", ["{}\n{}", "# {}\n{}", "{1}\n# {0}"])
def test_a_length_unit_in_a_title_or_comment(read, remark, metres, form):
    project = read(form.format(remark, "from,to,distance\nA,B,100\nB,C,200"))
    assert values(project, "distance") == approx([100 * metres, 200 * metres])
    assert len(project.notes) == (metres != 1)


@pytest.mark.parametrize("separator", [",", ";", " "])
def test_a_footer(read, separator):
    table = "from,to,distance\nA,B,100\nB,C,200\n".replace(",", separator)
    assert values(read(table + "All distances in feet\n"), "distance") == approx([30.48, 60.96])


@pytest.mark.parametrize(
    ("title", "cell", "options"),
    [
        ("Angles in gon", "13.980462963", {}),
        ("Angles in gon", "13.980462963", {"angle_unit": "deg"}),
        ("Units: metres and decimal degrees", "12.582416667", {}),
        ("Directions (DDD.MMSS)", "12.34567", {}),
        ("Angles in degrees", "12.34567", {"angle_unit": "packed"}),
        ("Temperature in degrees F", "12.34567", {"angle_unit": "packed"}),
    ],
)
def test_an_angle_unit_in_a_title(read, title, cell, options):
    assert degrees(read(f"{title}\nfrom,to,Hz\nA,B,{cell}", **options)) == [approx(ANGLE, abs=1e-8)]


def test_runs_in_km_leave_the_height_differences_in_metres(read):
    level = read("Lengths in km\nfrom,to,dh,length\nA,B,1.2,0.8").observations[0]
    assert (level.value, level.length) == (1.2, 800)


def test_units_in_columns_without_headings(read):
    project = read("from,to,distance,,Hz,\nA,B,100,ft,50,gon")
    assert (values(project, "distance"), degrees(project), project.notes) == (approx([30.48]), approx([45]), ())


def test_titles_give_the_unit_of_sigmas_and_the_option_says_which_foot(read):
    project = read("Distances in feet, σ in mm\nfrom,to,distance,sigma,HI\nA,B,100,2,5", length_unit="usft")
    first = project.observations[0]
    assert (first.value, first.sigma, first.station_height) == approx((100 * US_FOOT, 0.002, 5 * US_FOOT), rel=1e-12)


@pytest.mark.parametrize(
    ("text", "unit"),
    [("Readings in mm\nno,d\n1,14.9\n2,14.6", "mm"), ("Angles in D.MMSS\nt,angle\n5,1.59\n7,2.01", "packed")],
)
def test_a_title_gives_the_unit_of_readings(text, unit):
    assert any_columns(parse_table(text, "t")).units == [None, unit]


@pytest.mark.parametrize(
    ("value", "code", "metres"),
    [
        (100, '0.000" ft"', 30.48),
        (100, r"#,##0.00\ \f\t;[Red]\-#,##0.00\ \f\t", 30.48),
        (100, 'General" ft"', 30.48),
        (100, "0.00\\'", 30.48),
        (1500.5, '0.0 "mm"', 1.5005),
        (1500.5, '0.000," km"', 1500.5),
        (1500.5, '0.000," m"', 1.5005),
        (15005, r"0\.000", 15.005),
        (1500.5, '0"+"00.00', 1500.5),
        (1500.54321, "#,##0.0_);(#,##0.0)", 1500.54321),
        (1500.5, "0.00E+00", 1500.5),
        (1500.5, "@", 1500.5),
    ],
)
def test_a_length_in_a_number_format(read, value, code, metres):
    assert values(read(formatted("distance", value, code), "a.xlsx"), "distance") == [approx(metres, rel=1e-12)]


@pytest.mark.parametrize(
    ("value", "code"),
    [
        (13.980462963, '0.0000" gon"'),
        (ANGLE, "0.0000°"),
        (ANGLE, '0.0000"°"'),
        (123456.7, "0°00'00\""),
        (123456.7, '0"° "00"\' "00.0\\"'),
        (123456.7, r"000\-00\-00.0"),
        (123456.7, r"0\ 00\ 00"),
        (1234.945, "0°00.000'"),
        (12.34567, "0°.00'00\\\""),
        (139804.62963, '0"g"00"c"00"cc"'),
        (ANGLE / 24, "[h]:mm:ss.0"),
        (ANGLE / 24, '[h]"°"mm"\'"ss\\"'),
        (ANGLE / 24, "h°mm'ss\\\""),
        (datetime.time(12, 34, 56, 700_000), "h:mm:ss"),
    ],
)
def test_an_angle_in_a_number_format(read, value, code):
    assert degrees(read(formatted("Hz", value, code), "a.xlsx")) == [approx(ANGLE, abs=1e-8)]


def test_other_number_formats(read, written):
    assert degrees(read(formatted("Hz", 300.5 / 24, "h:mm:ss"), "a.xlsx")) == [approx(300.5)]
    for value, code, text in [(0.5, "0%", "50%"), (50, r"0\%", "50%"), (68, '0" °F"', "68°F"), (7, '"P"000', "P007")]:
        assert read_table(written(formatted("d", value, code), "a.xlsx")).rows[1][2] == text


def test_a_merged_cell_holds_for_its_rows_but_a_measurement_counts_once(read):
    rows = [["from", "to", "HI", "azimuth [deg]", "distance"], ["A", "B", 1.5, 10, 50], [None, None, None, 10.001]]
    data = workbook(rows, lambda sheet: [sheet.merge_cells(f"{letter}2:{letter}3") for letter in "ABCE"])
    project = read(data, "a.xlsx")
    assert [(o.station, o.target, o.station_height) for o in project.observations] == [("A", "B", 1.5)] * 3
    assert (values(project, "distance"), project.notes) == ([50], ())


def test_other_sheets_speak_of_the_units(read):
    def book(*rows):
        def add(sheet):
            other = sheet.parent.create_sheet("Other")
            for row in rows:
                other.append(row)

        return workbook([["from", "to", "distance"], ["A", "B", 100]], add)

    assert values(read(book(["Job", "Bridge"], ["Units", "feet"]), "a.xlsx"), "distance") == approx([30.48])
    with pytest.raises(InputError, match="other lengths are in feet"):
        read(book(["name", "north [ft]", "east [ft]"], ["A", 1, 2]), "a.xlsx")


def test_hidden_and_struck_cells_and_the_name_of_a_sheet(read):
    def change(sheet):
        sheet.row_dimensions[3].hidden = sheet.column_dimensions["D"].hidden = True
        sheet["C2"].font = Font(strike=True)

    rows = [["from", "to", "distance", "HI"], ["A", "B", 100, 5], ["B", "C", 200, 5]]
    project = read(workbook(rows, change, "Distances (ft)"), "a.xlsx")
    assert values(project, "distance") == approx([30.48, 60.96])
    assert all(
        words in " ".join(project.notes) for words in ("hidden row 3", "hidden column D", "line 2: what is struck")
    )


@pytest.mark.parametrize(
    ("rows", "expected", "turned"),
    [
        ("A,B,10,I\nA,C,250,II", [10, 70], True),
        ("A,B,10,FL\nA,B,190.001,FR\nA,C,250,FR", [10, 10.001, 70], True),
        ("A,B,10,1\nA,B,10.001,2\nA,C,70,2", [10, 10.001, 70], False),
        ("A,B,10,D\nA,C,70,", [10, 70], False),
    ],
)
def test_a_column_of_faces(read, rows, expected, turned):
    wide = read(f"from,to,Hz [deg],face\n{rows}")
    long = read("kind,from,to,value [deg],face" + f"\n{rows}".replace("\n", "\ndirection,"))
    for project in (wide, long):
        assert degrees(project) == approx(expected)
        assert ["half a circle" in note for note in project.notes] == [True] * turned


@pytest.mark.parametrize(
    "headings",
    ["from,to,Hz I,Hz II,HD", "from,to,Direction (FL),Direction (FR),HD", "from,to,Hz,,HD\n,,face left,face right,"],
)
def test_faces_side_by_side(read, headings):
    project = read(f"{headings}\nA,B,10,190.002,50\nA,C,,250,60\nA,D,80,,70", angle_unit="deg")
    assert (degrees(project), values(project, "distance")) == (approx([10, 10.002, 70, 80]), [50, 60, 70])


@pytest.mark.parametrize(
    "text",
    [
        "From,To,Hz,Slope,Instrument,Target\n,,deg,distance,height,height\nA,B,10,50,1.5,1.6\nA,C,20,60,1.5,1.6",
        "From,To,Hz [deg],Distance,Height [m],\n,,,slope,instrument,target\nA,B,10,50,1.5,1.6\nA,C,20,60,1.5,1.6",
        "From,To,Hz [deg],Slope,HI,HT\nA,B,10,50,1.5,1.6\n〃,C,20,60,〃,ditto",
        "From,To,Hz [deg],Slope,HI,HT\nA,,,,1.5,\n,B,10,50,,1.6\n,C,20,60,,1.6",
        "From,To,Hz,Slope,HI,HT\nA,B,10d00m00s,50,1.5,1.6\nA,C,22.222222222222g,60,1.5,1.6",
    ],
    ids=["two rows of headings", "grouped headings", "ditto", "station on its own row", "lettered angles"],
)
def test_layouts_of_a_field_book(read, text):
    project = read(text)
    assert (degrees(project), values(project, "slope_distance")) == (approx([10, 20]), [50, 60])
    assert {(o.station, o.station_height, o.target_height) for o in project.observations} == {("A", 1.5, 1.6)}


def test_a_traverse_sheet_gives_the_backsight_to_its_angles_only(read):
    distance, angle = read("station,backsight,foresight,angle,distance\nA,B,C,10-00-00,100").observations
    assert (distance.backsight, distance.target, angle.backsight) == ("", "C", "B")


def test_a_face_that_the_zenith_angle_shows_is_left_to_the_engine(read):
    assert degrees(read("from,to,Hz [deg],zenith [deg],face\nA,B,10,90,1\nA,C,250,270,2")) == approx([10, 250])


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("from,to,distance,,HI\nA,B,10,0.03,1", "column 4 (without a heading) is not understood"),
        ("from,to,distance,sd Hz [mgon]\nA,B,10,1", "'sd Hz [mgon]' belongs to no measurement"),
        ("from,to,distance,length\nA,B,10,11", "'length' belongs to no measurement"),
        ("from,to,distance,prism\nA,B,10,-30", "'-30' under 'prism' is taken as the name"),
        ("Prism constant: -30 mm\nfrom,to,distance\nA,B,10", "'Prism constant: -30 mm' is only a remark"),
        ("Station A, HI = 1.55\nfrom,to,slope\nA,B,10", "'HI = 1.55' is only a remark"),
        ("from,to,distance [m]\nA,B,10 ft", "its cells say ft"),
        ("from,to,distance\nA,B,10\nB,C,20 ft", "'10' is taken to be in m"),
        ("from,to,distance\nA,B,10\nObserved by the second party", "taken as a footer"),
        ("name,x,y,fixed\nA,1,2,x", "the x axis alone"),
        ("from,to,distance,use\nA,B,10,x\nB,C,20,", "line 3: a row with nothing under 'use' is used too"),
        ("from,to,dh,length\nA,B,1.2,0.8", "If they are km"),
        ("from,to,Hz [deg]\nA,B,380.5", "more than a full circle"),
        ("from,to,Hz [deg]" + "".join(f"\nA,P{n},12.{n}{n + 1}" for n in range(20, 32)), "If they are packed"),
        ("from,to,azimuth (magnetic)\nA,B,10-00-00", "'magnetic' in the heading"),
        ("Azimuths from south\nfrom,to,azimuth\nA,B,10-00-00", "'Azimuths from south' is only a remark"),
        ("Slope distances\nfrom,to,distance\nA,B,10", "head the column 'slope distance'"),
    ],
)
def test_what_is_not_used_is_named(read, text, note):
    assert [note in said for said in read(text).notes] == [True]


def test_a_sigma_for_one_kind_beside_kind_and_value(read):
    project = read("kind,from,to,value,sigma distance [mm]\ndistance,A,B,10,3\ndirection,A,B,0,")
    assert [o.sigma for o in project.observations] == [0.003, None]


@pytest.mark.parametrize(
    ("headings", "north", "east"),
    [
        ("x (west) [m],y (south) [m]", -20, -10),
        ("x (south),y (east)", -10, 20),
        ("Y (Westing),X (Southing)", -20, -10),
        ("westing,southing", -20, -10),
        ("Easting (X),Northing (Y)", 20, 10),
        ("X (E),Y (N)", 20, 10),
        ("x (north),y", 10, 20),
    ],
)
def test_coordinates_by_any_point_of_the_compass(read, headings, north, east):
    point = read(f"name,{headings}\nA,10,20", axes="ne").points[0]
    assert (point.x, point.y) == (north, east)


def test_fixed_names_the_tables_own_axes(read):
    assert read("name,x (east),y (north),z,fixed\nA,10,20,5,xz").points[0].fixed == "yz"
    assert read("name,north,east,z,fixed\nA,10,20,5,X").points[0].fixed == "xyz"


@pytest.mark.parametrize("separator", [";", "\t", " ", "|"])
def test_a_point_list_with_decimal_commas_and_descriptions(read, separator):
    text = "1;2000,12;1000,45;50,25;stone\n2;2100,12;1090,45;50,25;bolt\n".replace(";", separator)
    point = read(text, "a.penzd").points[0]
    assert (point.name, point.x, point.y, point.z, point.note) == ("1", 1000.45, 2000.12, 50.25, "stone")
