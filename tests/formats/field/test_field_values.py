"""No value of a field file is dropped in silence."""

import re

import pytest
from field_files import gsi_block, gsi_sight, gsi_station, m5_line, sdr_record
from pytest import approx

from surveyadj import InputError, Instrument, adjust

# Each {a|b} is a field, with its value and another.
RW5 = """MO,AD{0|1},UN{1|0},SF{1.0000|0.9996},EC1,EO{0.0|0.5},AU{0|1}
--TS Scale: {1.0000|0.9996}
--GS,PN{G|H},N {5|6},E {7|8},EL{9|10}
SP,PN{K|L},N {15|16},E {17|18},EL{19|20}
OC,OP{S|T},N {100|101},E {200|201},EL{10|11},--{nail|peg}
LS,HI{1.5|1.6},HR{1.3|1.4}
BK,OP{S|T},BP{B|C},BS{45.0000|46.0000},BC{10.0000|11.0000}
SS,OP{S|T},FP{P|Q},AR{20.0000|21.0000},ZE{91.0000|92.0000},SD{50|51},--{tree|pole}
TR,OPS,FPU,AL{20.0000|21.0000},VA{1.0000|2.0000},HD{50|51}
SS,OPS,FPV,DR{20.0000|21.0000},ZE90.1,SD5{|,CE0.5}
FD,OPS,FPW,AZ{20.0000|21.0000},ZE90.1,SD5
FD,OPS,FPX,BR{N20.0000E|S20.0000E},ZE90.1,SD5
{--|OF,AR1.0000}
{--|--SS,OPS,FPY,AR1.0000,ZE90.0000,SD5}
"""
SDR = "".join(
    head + "".join(re.sub(r"[^{|}]+", lambda m: f"{m[0]:<16}", cell) for cell in cells.split()) + "\n"
    for head, cells in [
        ("00NMSDR33 V04-04.02 000001-Jan-26 10:00 {1|2}{1|2}{3|1}{1|2}{1|2}{1|2}", ""),
        ("10NMJOB             12{2|1}111", ""),
        ("06NM", "{1.0|0.9996}"),
        (f"01NM:{'':44}3{{1|2}}", "{0.0|0.1} {0.0|0.1} {0.0|-30.0}"),
        ("04CL", "{0.0|0.002} {0.0|0.002}"),
        ("05NM", "{1000.0|900.0} {20.0|30.0}"),
        ("08KI", "{K|L} {15.0|16.0} {17.0|18.0} {19.0|20.0} {wall|post}"),
        ("02TP", "{S|T} {100.0|101.0} {200.0|201.0} {10.0|11.0} {1.5|1.6} {nail|peg}"),
        ("11KI", "{S|T} {B|C} {45.0|46.0}"),
        ("07TP", "{S|T} {B|C} {45.0|46.0} {10.0|11.0}"),
        ("03NM", "{1.3|1.4}"),
        ("09{F1|MC}", "{S|T} {P|Q} {50.0|51.0} {91.0|92.0} {20.0|21.0} {tree|pole}"),
    ]
)
GSI = """110001+0000000{S|T} 84..10+0020000{0|1} 85..10+0010000{0|1} 86..10+0001000{0|1} 88..10+0000150{0|1}
110002+0000000{P|Q} 21.32{2|3}+0200000{0|1} 22.32{2|3}+0990000{0|1} 31..0{0|1}+0005000{0|1} 87..10+0000130{0|1}
110003+0000000U 21.322+03000000 32..00+0005000{0|1} 33..00{+|-}0000100{0|1} 71....+0000{TREE|POLE}
110004+0000000V 21.322+04000000 51..1.+000{0|8}+00{0|8} 58..16+0000000{0|3} 59..16+0000000{0|3}
110005+0000000K 81..00+0001000{0|1} 82..00+0002000{0|1} 83..00+0003000{0|1}
410006+0000000{2|9} 42....+0000000{U|V} 43....+0000150{0|1}
410007+00000003 42....+0000170{0|1}
110008+0000000S 21.322+04000000 22.322+10000000 31..00+00050000
410009+?......1
110010+00000BM1 83..08+0100000{0|1}
110011+00000BM{1|3} 32...8+0200{0|1}000 331.08+0015000{0|1}
110012+00000IS{1|3} 32...8+0200{0|1}000 333.08+0011000{0|1}
110013+00000BM{2|3} 32...8+0200{0|1}000 332.08+0012000{0|1}
110014+00000BM2 83..08+010{3|4}0000
"""
M5 = "".join(
    f"For M5¦Adr 00001¦{text}¦{'¦'.join([*values, '', '', ''][:3])}¦\n"
    for text, *values in [
        ("TI  START", "05 {1|2}", "m  {1.000000|0.999600}", "PC {0.000|0.035} m"),
        ("TI  KN STAT",),
        (f"PI1 {'A':>11}{'':15}{{B|C}}", "SD {40|41} m", "Hz {10|11} gon", "V1 {99|98} gon"),
        (f"PI1 {'S':>11}{'':15}{{S|T}}", "Y  {200|201} m", "X  {100|101} m", "Z  {10|11} m"),
        ("TI  ", "Om {20|21} gon"),
        ("TI  INPUT", "th {1.3|1.4} m", "ih {1.5|1.6} m"),
        (f"PI1 {'':10}{{TREE|POLE}}{'':12}{{P|Q}}", "SD {50|51} {m|ft}", "Hz {20|21} {gon|deg}", "V3 {1|2} gon"),
        (f"PI1 {'U':>27}", "HD {50|51} m", "Hz 70 gon", "h  {1|2} m"),
        ("TO  Start-Line",),
        ("KD1     BM 1      ", "Z  {100|101} m"),
        ("KD1     BM {1|3}      ", "Rb {1.5|1.6} m", "HD {20|21} m"),
        ("KD1     IS {1|3}      ", "Rz {1.1|1.6} m", "HD {20|21} m"),
        ("KD1     BM {2|3}      ", "Rf {1.2|1.6} m", "HD {20|21} m"),
        ("KD1     BM 2      ", "Z  {100.3|100.4} m"),
        ("KD1     BM 2      ", "Sh 0.3 m", "dz 0.001 m", "Z  {100.301|100.302} m"),
    ]
)
STARNET = """.3D
.UNITS {METERS|FEETUS}
.ORDER {NE|EN} {ATFROMTO|FROMATTO}
.SCALE {1|0.9996}
.REFRACTION {0.07|0.1}
.MULTIPLIER {1|2}
.EDM {ADDITIVE|PROPAGATED}
.ADDCENTERING {OFF|ON}
.INSTRUMENT {one|two}
C {A|Z} {1|2} {3|4} {5|6} {!|*} {0.01|0.02} ! '{nail|peg}
E B {7|8} {!|0.01}
B A-B {N10-00-00E|N10-00-00W} {!|5}
M A-{B|Y}-{C|X} {20-00-00|21-00-00} {50|51} {91-00-00|92-00-00} {2|3} {0.002|0.003} {4|5} {1.5|1.6}/{1.3|1.4}
DB {C|W}
DM A {0-00-00|1-00-00} {50|51} {89-00-00|88-00-00} {1.5|1.6}/{1.3|1.4}
DN B {30-00-00|31-00-00} {&|*}
DE
SS C-A-D {20-00-00|21-00-00} {50|51} {91-00-00|92-00-00}
L A-B {0.5|0.6} {100|200} {&|0.001}
.DELTA ON
DV A-B {50|51} {0.5|0.6} {1.5|1.6}/{1.3|1.4}
"""
TEMPLATES = {"a.rw5": RW5, "a.sdr": SDR, "a.gsi": GSI, "a.m5": M5, "a.dat": STARNET}
FIELD = re.compile(r"\{([^{|}]*)\|([^{|}]*)\}")
SDR_HEAD = "00NMSDR33 V04-04.02 000001-Jan-26 10:00 113111\n"
INSTRUMENTS = [Instrument("i", sigma_c=1e-3, sigma_angle=1e-5)]


def filled(template, changed=None):
    return FIELD.sub(lambda field: field[2 if field.start() == changed else 1], template).replace("¦", "|")


@pytest.mark.parametrize("name", TEMPLATES)
def test_every_field_changes_the_project_or_gets_a_message(read, name):
    template = TEMPLATES[name]
    first, idle = read(filled(template), name, coordinates="fixed"), []
    for field in FIELD.finditer(template):
        try:
            if read(filled(template, field.start()), name, coordinates="fixed") == first:
                idle.append(template[max(field.start() - 12, 0) : field.end()])
        except InputError as error:
            assert name in str(error)
    assert not idle


def sdr_distance(read, *records):
    project = read(SDR_HEAD + "".join(records) + sdr_record("09F1", "S", "P", 1000.0, 90.0, 0.0), "a.sdr")
    return next(o.value for o in project.observations if o.kind == "slope_distance"), "".join(project.notes)


@pytest.mark.parametrize("fields", [f"{'':32}-30.00000000", "     0.000     0.000   -30.000", f"{'':20}-30.0"])
def test_sdr_prism_constant_is_added_unless_the_instrument_has(read, fields):
    record = f"01NM:{'':44}31{fields}\n"
    distance, notes = sdr_distance(read, record)
    assert distance == approx(999.97, abs=1e-6) and "-30 mm, is added" in notes
    distance, notes = sdr_distance(read, record, "13PCP.C. mm Applied:-30.000\n")
    assert distance == 1000 and "prism" not in notes


def test_sdr_atmosphere_is_applied_if_the_job_asks(read):
    weather = sdr_record("05NM", 847.0, 20.0)
    # Topcon's manuals work this example out as 50 ppm.
    assert sdr_distance(read, f"10NM{'JOB':<16}122111\n", weather)[0] == approx(1000.050, abs=5e-4)
    distance, notes = sdr_distance(read, f"10NM{'JOB':<16}121111\n", weather)
    assert distance == 1000 and "atmosphere" in notes


def test_records_that_change_nothing_get_no_note(read):
    text = SDR_HEAD + "10NMJOB\n06NM1.00000000\n13NMsunny\n" + sdr_record("08KI", "A", 1.0, 2.0, 3.0)
    assert not read(text, "a.sdr").notes
    assert not read("JB,NMa\nMO,AD0,UN1,SF1.0\n--P.C. mm Applied: -30\n--DT01-01-2026\nSP,PN1,N 1,E 2", "a.rw5").notes


def code_block(code, name, height=None):
    return gsi_block(("410001", code), ("42....", name), *[("43....", height)] * bool(height))


@pytest.mark.parametrize(
    ("block", "sights"),
    [
        (code_block(20, "B", 1600), [("A", 0)]),
        (code_block(1, "B"), [("A", 0)]),
        (code_block(7, "NEW", 1600), [("C", 0, 100, 77)]),
        (code_block("STN", "NEW"), []),
        (gsi_block(("110001", "B"), ("88..10", 1600)), [("A", 0)]),
    ],
)
def test_a_gsi_station_under_an_unknown_code_keeps_its_sights(read, block, sights):
    text = gsi_station("A") + gsi_sight("B", 0) + gsi_sight("C", 50) + block
    project = read(text + "".join(gsi_sight(*sight) for sight in [("P", 10), *sights]), "a.gsi")
    assert {o.station for o in project.observations if o.target == "P"} <= {"B", "NEW"}
    assert "is taken as a station" in project.notes[0]


def test_a_gsi_code_that_may_be_a_station_is_refused_and_a_feature_is_not(read):
    start = gsi_station("A") + gsi_sight("5", 0)
    with pytest.raises(InputError, match=r"line 3: code block 20 may set up a station"):
        read(start + code_block(20, "NEW", 1600) + gsi_sight("P", 10), "a.gsi")
    for rest in (code_block("TREE", "OAK", 1500), code_block(13, "5"), code_block(9, "5", 1500) + gsi_sight("5", 0)):
        assert {o.station for o in read(start + rest + gsi_sight("P", 10), "a.gsi").observations} == {"A"}


def test_gsi_station_coordinates_beside_circle_readings(read):
    def placed(line, east):
        return f"{line.strip()} 84..10+{east:08} 85..10+00000000\n"

    start, turn = gsi_block(("110001", "A"), ("21.322", 0)), gsi_block(("110001", "B"), ("21.322", 0))
    text = placed(start, 1000) + gsi_sight("P", 10) + placed(turn, 9000) + gsi_sight("Q", 10)
    assert {(o.station, o.target) for o in read(text, "a.gsi").observations} == {("A", "P"), ("B", "Q")}
    with pytest.raises(InputError, match="--station"):
        read(placed(start, 1000) + placed(gsi_sight("P", 10), 1000), "a.gsi")


FACE_TWO = {
    "a.gsi": gsi_station("S") + gsi_sight("B", 0) + gsi_sight("P", 300, 300),
    "a.rw5": "MO,UN1,AU0\nOC,OPS\nSS,OPS,FPB,AR0,ZE90,SD50\nSS,OPS,FPP,AR270,VA180,SD50\n",
    "b.rw5": "MO,UN1,AU0\nOC,OPS\nBD,OPS,FPB,AR0,HD50\nFR,OPS,FPP,AR270,HD50\n",
    "a.sdr": SDR_HEAD + sdr_record("09F1", "S", "B", 50, 90, 0) + sdr_record("09F1", "S", "P", 50, 270, 270),
    "a.m5": m5_line(f"PI1 {'S':>11}{'S':>16}")
    + m5_line(f"PI1 {'B':>27}", ("SD", 50, "m"), ("Hz", 0, "gon"), ("V1", 100, "gon"))
    + m5_line(f"PI1 {'P':>27}", ("SD", 50, "m"), ("Hz", 300, "gon"), ("V3", 200, "gon")),
    "a.dat": ".3D\nDB S\nDM B 0-00-00 50 90-00-00\nDM P 270-00-00 50 270-00-00\nDE\n",
}


@pytest.mark.parametrize("name", FACE_TWO)
def test_a_lone_shot_in_face_two_lands_on_its_side(read, name):
    project = read(FACE_TWO[name], name)
    project = project.replace(instruments=INSTRUMENTS, observations=project.observations.replace(instrument="i"))
    station, back, point = (complex(p.x, p.y) for p in map(adjust(project).points.get, "SBP"))
    assert (point - station) / (back - station) == approx(1j, abs=1e-6)


@pytest.mark.parametrize("layout", ["{:>8}      10:00:001   1", "{:>8}MARK  10:00:001   1", "{:<12}10:00", "{:>27}"])
def test_names_of_a_level_may_hold_blanks(read, layout):
    text = "".join(
        m5_line(f"KD1 {layout.format(name) if key == 'Rb' or 'MARK' not in layout else f'{name:>8}'}", (key, 1.5, "m"))
        for name, key in (("RP 11", "Rb"), ("RP 12", "Rf"))
    )
    assert read(text, "a.m5").points.name.tolist() == ["RP 11", "RP 12"]
