"""STAR*NET lines, options and weights, on small jobs whose answers follow by hand."""

import math

import numpy as np
import pytest
from geocentric import ARCSEC, World
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from starnet_jobs import project_file

from surveyadj import InputError, UnsolvableError, adjust, load, save
from surveyadj.formats.starnet.systems import CSRS_UTM, NAMED, ZONED, system_code
from surveyadj.geodesy.projection import find_projection

CONTROL = "C A 1000 1000 ! !\nC B 1100 1000 ! !\n"
SPATIAL = "C A 1000 1000 50 ! ! !\nC B 1100 1000 50 ! ! !\n"
GRID = {"local_or_grid_adjustment": 1, "coordinate_system_name": "ETRS89.UTM-32N"}
CENTRING = {"instrument_centering_error": 0.001, "target_centering_error": 0.002, "vertical_centering_error": 0.003}


@pytest.fixture
def job(tmp_path):
    def read(text, instrument=None, library=None, **adjustment):
        (tmp_path / "job.dat").write_text(text, encoding="utf-8")
        adjustment.setdefault("adjustment_type", "3D" if text.startswith(SPATIAL) else "2D")
        (tmp_path / "job.snproj").write_text(project_file(["job.dat"], instrument, library, **adjustment))
        return load(tmp_path / "job.dat")

    return read


@pytest.fixture
def alone(tmp_path):
    def read(text, **options):
        (tmp_path / "alone.dat").write_text(text, encoding="utf-8")
        return load(tmp_path / "alone.dat", **options)

    return read


def place(project, name):
    point = adjust(project).points[name]
    return [value for value in (point.x, point.y, point.z) if value is not None]


@pytest.mark.parametrize(
    "lines",
    [
        "A A-B-P 90-00-00\nD A-P 40",
        "M A-B-P 90-0-0 40 'iron pipe # 4",
        "m A-B-P -270-00-00 40 &&  # anticlockwise",
        "M A-B-P 90.0000 \\\n 40",
        "SS A-B-P 90-00-00 40",
        'M A-B-P 90-00-00 40 "pipe, 2" across',
        ".MAPMODE ON\nM A-P N90-00-00E 40",
        "B A-P N90-00-00E !\nD P-A 40",
        "BM P-A s90-00w 40",
        "DB A\nDN B 10-00-00\nDM P 100-00-00 40\nDN P 280-00-00\nDE",
        ".ORDER FromAtTo\nM B-A-P 90-00-00 40",
        ".un GONS\nM A-B-P 100 40",
        ".UNITS FeetInt\nM A-B-P 90-00-00 131.2335958",
        ".MULT 2\nD A-P 20\n.MULT\nM A-B-P 90-00-00 40",
        ".SEP /\nM A/B/P 90-00-00 40",
        ".ORDER EN\nC P 1040 1000 0.01 0.02",
        ".DATA OFF\nD A-P 99\n.CURVE ON\n.DATA ON\nM A-B-P 90-00-00 40\n.END\nD A-P 99",
        ".ELLIPSE P\n.REL /CON A P\n.PTOL A-P\nM A-B-P 90-00-00 40",
        ".3D\nM A-B-P 90-00-00 50.00008 53-07-49.07 1.5/1.2",
        "TB B\nT A 90-00-00 40\nTE P",
        "TB N00-00-00E\nT A 90-00-00 40\nTE P",
        ".MAPMODE ON\nTB\nT A N90-00-00E 40\nTE P",
    ],
)
def test_ways_to_place_a_point_40_m_east(job, lines):
    assert place(job(CONTROL + lines), "P") == approx([1000, 1040], abs=1e-4)


@pytest.mark.parametrize(
    "lines",
    [
        "M A-B-P 90-00-00 50 53-07-48.93 1.6/1.1",
        "A A-B-P 90-00-00\nD A-P 50 1.6/1.1\nV A-P 53-07-48.93 1.6/1.1",
        "A A-B-P 90-00-00\nDV A-P 50 306-52-11.07 .002 5 1.6/1.1",
        "BM A-P 90-00-00 50 53-07-48.93 1.6/1.1",
        "DB A\nDN B 0-0-0\nDM P 270-00-00 50 306-52-11.07 1.6/1.1\nDE",
        "TB B\nT A 90-00-00 50 53-07-48.93 1.6/1.1\nTE P",
        ".DELTA ON\nM A-B-P 90-00-00 40 30 1.6/1.1",
        ".2D\nM A-B-P 90-00-00 40\nL A-P 30.5 120",
        ".2D\nM A-B-P 90-00-00 40\nE P 80.5 0.01",
    ],
)
def test_ways_to_place_it_30_m_higher_too(job, lines):
    """The zenith angle of the 3-4-5 triangle is 53-07-48.37, and curvature less refraction adds 0.56″."""
    assert place(job(SPATIAL + lines), "P") == approx([1000, 1040, 80.5], abs=2e-5)


@pytest.mark.parametrize("end", ["TE B 270-00-00 N00-00-00E", "TE B 90-00-00 A 2"])
def test_a_traverse_closes_on_a_point_or_a_bearing(job, end):
    legs = "TB B\nT A 90-00-00 40 'start\nT P 90-00-00 100\nD A-Q 107.7033\nT Q 90-00-00 40\n"
    result = adjust(job(CONTROL + legs + end))
    assert [result.points["Q"].x, result.points["Q"].y] == approx([1100, 1040], abs=1e-4)
    assert result.summary.dof == 4 and result.summary.sum_of_squares < 1e-3
    assert result.project.points[0].note == "start"


def test_side_shots_do_not_pull_on_the_network(job):
    result = adjust(
        job(CONTROL + "M A-B-P 90-00-00 40\nSS B-A-P 338-11-55 107.8\nSS A-B-T 45-0-0 9\nSS A-B-T 45-0-0 8")
    )
    assert list(result.points) == ["A", "B", "P", "T", "P (2)", "T (2)"]
    assert result.points["P"].y == approx(1040) and result.summary.dof == 0


def test_the_weights_are_those_of_the_manual(job):
    lines = "DB A\nDN B 0-0-0 7\nDM P 90-00-00 50 53-07-48.9\nDE\nA A-B-P 90-00-00\nD A-P 50 .004\nV A-P 53-07-48.9 *"
    lines += "\nL A-P 30 250\n.ADDCENTERING ON\nD A-P 50 .004\n.DELTA ON\nV A-P 30"
    result = adjust(job(SPATIAL + lines, CENTRING))
    plan, upright = 0.001**2 + 0.002**2, 2 * 0.003**2
    along = 0.8**2 * plan + 0.6**2 * upright
    variances = [
        (7 * ARCSEC) ** 2,
        (2 * ARCSEC) ** 2 + plan / 40**2,
        (0.002 + 2e-6 * 50) ** 2 + along,
        (5 * ARCSEC) ** 2 + (0.6**2 * plan + 0.8**2 * upright) / 50**2,
        (3 * ARCSEC) ** 2 + 0.001**2 * (100**2 + 40**2) / 4000**2 + 0.002**2 * (1 / 100**2 + 1 / 40**2),
        0.004**2,
        0.00005**2 * 250,
        0.004**2 + along,
        0.01**2 + upright,
    ]
    assert result.observation_covariance().matrix == approx(np.diag(variances), rel=1e-4, abs=1e-18)
    assert not result.project.observations.active[6]


def test_instruments_units_and_other_settings_come_from_the_project_file(job):
    project = job(
        "C A 3000 1000 ! !\n.inst fine\nBM A-P 100 100\n.INST\n.EDM\nD A-P 100\nL A-P 1 4",
        {"level_section_type": "TURNS", "level_std_err": 0.001},
        {"Fine": {"distance_std_err": 0.0005, "edm_ppm": 0, "azimuth_std_err": 0.3}},
        linear_units="FeetUS", angle_output_units="GONS", coordinate_order="EN", scale_factor=0.9999,
    )  # fmt: skip
    foot, result = 1200 / 3937, adjust(project)
    assert (project.settings.axes, project.settings.length_unit, project.settings.angle_unit) == ("en", "usft", "gon")
    assert [result.points["P"].x, result.points["P"].y] == approx([(3000 + 99.99) * foot, 1000 * foot])
    assert result.observations.sigma[:3] == approx([0.3 * math.pi / 200_000, 0.0005, 0.002 + 200e-6 * foot])
    assert project.observations.sigma[3] == approx(0.002) and "in a 2D job: 1 observation" in result.warnings[0]


def test_a_levelling_job_leaves_the_rest_out(job):
    result = adjust(job(SPATIAL + "L A-P 1.5 100\nL P-B -1.502 100\nD A-P 40", adjustment_type="Lev"))
    assert result.points["P"].z == approx(51.501) and result.summary.observations == 2


def test_a_height_that_only_free_zeniths_give_is_kept(job):
    result = adjust(job(SPATIAL + "M A-B-P 90-0-0 40 89-0-0 &&*\nM A-B-P 90-0-0 40 89-0-9 &&*\nDV A-B 100 91-0-0 &*"))
    assert result.points["P"].z == approx(50 + 40 * math.sin(math.radians(1)), abs=2e-4)
    assert result.observations.used[result.project.observations.of_kind("zenith")].tolist() == [True, False, False]


def test_positions_and_ellipsoid_heights(job):
    world = World()
    east, north = world.project(11.5, 48.25)
    lines = "PH A 48-15-00 -11-30-00 546 ! ! !\n.LONG NEG\nP B 48.1500 11.3000 500 ! ! !\nEH C 146\nCH D 5e6 7e5 46"
    points = job(lines, adjustment_type="3D", geoid_height=46, **GRID).points
    assert points.xyz[:2] == approx(np.array([[north, east, 500]] * 2), abs=1e-6) and points.z[2:] == approx([100, 0])


@pytest.mark.parametrize("mark", ["!", "0.01"])
def test_a_geoid_height_from_the_command_line_reaches_ellipsoid_heights(cli, tmp_path, mark):
    (tmp_path / "job.dat").write_text(f"EH A 100 {mark}\nE B 50 !\nL A-P 1 100 0.001\nL B-Q 1 100 0.001\n")

    def heights(file, *flags):
        points = cli("adjust", tmp_path / file, "--crs", "25832", *flags, "--json", "-").json["points"]
        return [points[name]["z"] for name in "APBQ"]

    assert heights("job.dat", "--geoid-height", "-30m", "--save", tmp_path / "job.sadj") == approx([130, 131, 50, 51])
    assert heights("job.sadj") == approx([130, 131, 50, 51])
    assert heights("job.sadj", "--geoid-height", "46m") == approx([54, 55, 50, 51])


def test_a_geoid_height_from_python(alone):
    project = alone("EH A 100 !\nE B 50 !", crs="EPSG:25832", geoid_height="-30 m")
    assert project.points.z == approx([130, 50]) and project.settings.geoid_height == -30
    with pytest.raises(InputError, match="needs a coordinate system"):
        alone("E B 50 !", geoid_height="30m")
    with pytest.raises(InputError, match=r"Geoid height: '30' .* unit"):
        alone("E B 50 !", crs="EPSG:25832", geoid_height="30")


def test_ellipsoid_heights_without_a_project_file_bring_a_note(alone):
    assert "The z of A is the ellipsoid height less" in alone("EH A 100 !\nE B 50 !", crs="EPSG:25832").notes[1]


def test_a_longitude_on_the_wrong_side_of_greenwich_is_named(job):
    with pytest.raises(InputError, match=r"line 1: the longitude 11-30-00 is read as west .* \.LONGITUDE NEGATIVEWEST"):
        job("P A 48-15-00 11-30-00 ! !", **GRID)


def test_a_levelling_job_does_not_ask_for_a_system_that_it_would_not_use(job):
    with pytest.raises(InputError, match=r"line 1: .* in a levelling job"):
        job("P A 48-15-00 -11-30-00 100 ! ! !", adjustment_type="Lev", **GRID)


def test_names_that_differ_in_capitals_only_bring_a_note(job):
    assert job(CONTROL + "M A-B-Tp1 90-0-0 40\nM B-A-TP1 90-0-0 40").notes[0].startswith("Tp1 and TP1 are read as")


def test_an_option_that_the_project_file_overrules_brings_a_note(job, tmp_path):
    job(CONTROL)
    project = load(tmp_path / "job.dat", length_unit="usft", angle_unit="packed", coordinate_order="ne")
    assert len(project.notes) == 1 and "length unit 'usft' does not apply" in project.notes[0]


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("PA83-SF", 2272), ("PA83-S", 32129), ("OR83-NIF", 2269), ("SC83IF", 2273), ("TN83F", 2274), ("MA83", 26986),
        ("TX83-NCF", 2276), ("NY83-LIF", 2263), ("CA83-IF", 2225), ("CA83-IIF", 2226), ("CA83IIIF", 2227),
    ],
)  # fmt: skip
def test_state_plane_zones(name, code):
    assert system_code(name) == f"EPSG:{code}"


def test_vector_factors_can_be_switched_off(job):
    lines = ".GPS WEIGHT STDERR\n.GPS FACTOR OFF\n" + vector_lines(World(), "G2 0.01 0.01 0.01\nG3 0 0 0\n")
    project = job(lines, adjustment_type="3D", gps_factor=1, gps_factor_horiz=3, **GRID)
    assert project.observations.sigma == approx([0.01] * 6)


def vector_lines(world, weights):
    text = "C A {1} {0} {2} ! ! !\n".format(*world.grid("A"))
    for start, end in ("AE", "EC"):
        parts = " ".join(map(str, world.position(end) - world.position(start)))
        text += f"G0 'session {end}\nG1 {start}-{end} {parts}\n{weights}"
    return text


@pytest.mark.parametrize(
    ("option", "weights"),
    [
        (".GPS WEIGHT COVARIANCE", "G2 4e-6 4e-6 4e-6\nG3 0 0 0\n"),
        (".gps wei stderr", "G2 .002 .002 .002\nG3 0 0 0\n"),
        ("", ""),
    ],
)
def test_vectors_and_their_factors(job, option, weights):
    world = World()
    defaults = {"gps_defaults": 1, "gps_defaults_stderr": 0.002, "gps_defaults_ppm": 0}
    text = f"{option}\n.GPS FACTOR 2 VERT 5\n{vector_lines(world, weights)}"
    result = adjust(job(text, adjustment_type="3D", geoid_height=46, **GRID, **defaults))
    found = result.points["C"]
    assert [found.y, found.x, found.z] == approx(world.grid("C"), abs=1e-5)
    assert [found.sx, found.sy, found.sz] == approx(np.array([0.004, 0.004, 0.01]) * math.sqrt(2), rel=1e-3)
    assert result.project.observations.note[0] == "session E"


def test_each_named_grid_has_the_code_of_that_zone():
    assert system_code("UTM83/CSRS-11N") == "EPSG:2955" and system_code("UTM83-99") == system_code("PA83-C") == ""
    for zone, code in CSRS_UTM.items():
        assert find_projection(f"EPSG:{code}").name == f"NAD83(CSRS) / UTM zone {zone}N"
    for zones in ZONED.values():
        for zone in (min(zones), max(zones)):
            assert f"zone {zone}" in find_projection(f"EPSG:{zones[zone]}").name
    assert "British National Grid" in find_projection(f"EPSG:{NAMED['britishnatgrid']}").name


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (".CURVE ON", "not supported"),
        (".MAPMODE ON ANGLECALC", "not supported"),
        (".GPS CENTERING 0.002", "not supported"),
        (".FOO", "not an inline option"),
        (".E", "could be"),
        (".INST nobody", "has no instrument 'nobody'"),
        (".UNITS FEET", "could be FEETUS or FEETINT"),
        ("X A-B 1", "not a STAR\\*NET line type"),
        ("D A-P 40,5", "a comma cannot be read"),
        ("D A-P,40 0.01", "a comma cannot be read"),
        (".3D REDUCE", "not supported"),
        (".DELTA", "must be followed by ON or OFF"),
        ("D A-P nan", "not a number"),
        ("D A-P 40 0", "cannot be 0"),
        ("D A-P-Q 40", "must name the points.*SEPARATOR"),
        ("M A-B-P 90-00-00 40 3", "does not fit"),
        ("A A-B-P 90-61-00", "beyond 59"),
        ("B A-P N91-00-00E", "over a right angle"),
        ("DN P 0-0-0", "not in a set"),
        ("DB A\nDN P 0-0-0", "has no end"),
        ("TB B\nT A 90-0-0 40", "has no end"),
        ("TE A", "not within a traverse"),
        ("C A 1000.5 1000 ! !", "fixed elsewhere"),
        ("P Q 48-0-0 11-0-0", "needs a coordinate system"),
        ("G2 1 1 1", "in the order"),
        (".INCLUDE job.dat", "would never end"),
        (".INCLUDE ..\\outside.dat", "outside the job's folder"),
        (".INCLUDE C:\\jobs\\outside.dat", "outside the job's folder"),
        (".INCLUDE absent.dat", "no file 'absent.dat'"),
    ],
)
def test_what_cannot_be_read_stops_the_import_at_its_line(job, lines, words):
    with pytest.raises(InputError, match=f"job.dat, line 3: .*{words}"):
        job(CONTROL + lines)


def test_one_scale_factor_and_one_refraction_to_a_job(job):
    assert job(CONTROL + ".SCALE .9996\nD A-B 100").settings.scale_factor == 0.9996
    with pytest.raises(InputError, match=r"line 5: the refraction .* differs from that at job\.dat, line 3"):
        job(SPATIAL + "V A-B 90-0-0\n.REF 0.1\nV B-A 90-0-0")


@pytest.mark.parametrize(
    "setting", [{"geoid_modeling": 1}, {"gps_centering": 1}, {"vert_defl_east": 3}, {"coordinate_system_name": "Mine"}]
)
def test_project_settings_that_cannot_be_followed_stop_it_too(job, setting):
    with pytest.raises(InputError, match=r"job\.snproj, line \d+: "):
        job(SPATIAL + "V A-B 90-0-0", **GRID | setting)


def test_included_files_inherit_options_and_keep_theirs_to_themselves(job, tmp_path):
    (tmp_path / "Day 1").mkdir()
    (tmp_path / "Day 1" / "angles.dat").write_text("A A-B-P 100\n.UNITS FeetUS\n")
    project = job(CONTROL + '.UNITS GONS\n.INCLUDE "day 1\\ANGLES.DAT"\nD A-P 40')
    assert place(project, "P") == approx([1000, 1040])
    assert project.observations.place(0).lower() == "angles.dat, line 1"


def test_a_link_does_not_lead_out_of_the_folder(job, tmp_path, tmp_path_factory):
    outside = tmp_path_factory.mktemp("elsewhere") / "other.dat"
    outside.write_text("D A-B 100")
    try:
        (tmp_path / "link.dat").symlink_to(outside)
    except OSError:
        pytest.skip("this user cannot make links")
    with pytest.raises(InputError, match="outside the job's folder"):
        job(CONTROL + ".INCLUDE link.dat")


def test_without_a_project_file_the_lines_tell_2d_from_3d_or_the_user_is_asked(alone):
    assert alone(CONTROL + "D A-B 100").observations.kind[0] == "distance"
    assert alone(SPATIAL + "D A-B 100").observations.kind[0] == "slope_distance"
    with pytest.raises(InputError, match="--dimensions"):
        alone("D A-B 100")
    with pytest.raises(InputError, match="--angle-unit"):
        alone(CONTROL + "A A-B-P 90.5")
    with pytest.raises(InputError, match="line 4: 'x' is not a number"):
        alone(SPATIAL + "D A-B 100\nD A-B x")
    assert "metres (--length-unit), north comes before east" in alone(CONTROL + "D A-B 100").notes[0]


def test_settings_from_the_command_line(cli, tmp_path):
    (tmp_path / "job.dat").write_text("C A 1000 1000 ! !\nC B 1000 1100 ! !\nM B-A-P 100 40\n")
    flags = "--length-unit ft --coordinate-order en --angle-order from-at-to --angle-unit gon --dimensions 2d"
    assert "--sigma-c" in cli("adjust", tmp_path / "job.dat", *flags.split()).err
    flags += " --sigma-c 2mm --sigma-c-ratio 100ppm --sigma-angle 1arcsec --json -"
    found = cli("adjust", tmp_path / "job.dat", *flags.split()).json
    assert [found["points"]["P"][axis] / 0.3048 for axis in "xy"] == approx([1040, 1000])
    assert found["observations"][1]["sigma"] == approx(0.002 + 40 * 0.3048e-4)


def test_one_switch_turns_the_shared_errors_on(job, cli, tmp_path):
    """Four distances from one set-up: its centring averages out only if it is taken for independent."""
    save(job(CONTROL + "B A-P 0-0-0 !\n" + "D A-P 40\n" * 4, CENTRING | {"edm_ppm": 0}), tmp_path / "job.sadj")
    found = cli("adjust", tmp_path / "job.sadj", "--shared-errors", "--json", "-").json
    effect = found["shared_errors"]["points"]["P"]
    assert effect["sigma_independent"][0] == approx(math.sqrt(9e-6 / 4))
    assert effect["sigma_shared"][0] == found["points"]["P"]["sx"] == approx(math.sqrt(4e-6 / 4 + 5e-6))
    assert "1.63 to 1.63 times" in cli("adjust", tmp_path / "job.sadj", "--shared-errors").out


WORDS = "A B P A-B A-P A-B-P 40 -3 0 1e400 90-0-0 N1-2-3E ! * & &&* 1.5/2 / ' # \\ ON EN GONS VERT FACTOR"
CODES = "C CH P E A B D V DV M SS BM TB T TE DB DN DM DE L G0 G1 G2 G3 .2D .3D .DELTA .GPS .SCALE .REF .SEP .MAP . .INC"
LINE = st.tuples(st.sampled_from(CODES.split()), st.lists(st.sampled_from(WORDS.split()), max_size=5))


@given(st.lists(LINE, max_size=4), st.sampled_from([None, "25832"]))
def test_any_lines_give_a_result_or_one_of_our_errors(alone, lines, crs):
    text = CONTROL + "\n".join(" ".join([code, *words]) for code, words in lines)
    try:
        assert adjust(alone(text, crs=crs)).summary.observations
    except (InputError, UnsolvableError) as error:
        assert error.problems[0].message


@pytest.mark.parametrize(
    ("heights", "setups"), [(["", "", ""], "112"), (["1.5/0"] * 3, "111"), (["1.5/0", "1.6/0", "1.6/0"], "122")]
)
def test_which_sets_share_a_setup(job, heights, setups):
    sets = [f"DB A\nDM {target} 0-0-0 40 90-0-0 {height}\nDE\n" for target, height in zip("PPQ", heights, strict=True)]
    assert "".join(job(SPATIAL + "".join(sets)).observations.setup) == "".join(3 * label for label in setups)
