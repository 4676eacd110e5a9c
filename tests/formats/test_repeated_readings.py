import random

import pytest
from field_files import FILES, gsi_level, gsi_sight, gsi_station
from pytest import approx

from surveyadj import InputError, Instrument, adjust, load, save
from surveyadj.formats.draft.draft import to_draft
from surveyadj.formats.loading import ReadOptions
from surveyadj.formats.preview import preview_import

INSTRUMENTS = [Instrument("i", sigma_c=1e-3, sigma_angle=1e-5, sigma_level=1e-3)]
LEGS = [("A", "B", 100.012), ("B", "C", 80.347), ("A", "C", 150.119), ("C", "D", 60.555), ("B", "D", 99.871)]
DAY_ONE = ".2D\nC A 0 0 ! !\nC B 100 0 ! !\nA A-B-C 90-00-00\nD A-C 50\n"


def table(legs, heading="from,to,distance"):
    return heading + "\n" + "".join(f"{start},{end},{value}\n" for start, end, value in legs)


def accuses(project):
    return any("twice" in note for note in project.notes)


def head(text, lines):
    return "".join(text.splitlines(keepends=True)[:lines])


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("lines", [11, 16, 99])
@pytest.mark.parametrize("order", [1, -1])
def test_a_later_download_holds_the_earlier_even_if_that_ends_within_a_set_up(written, name, lines, order):
    whole = written(FILES[name], name)
    project = load(*[written(head(FILES[name], lines), f"early {name}"), whole][::order])
    assert sorted(project.observations.value) == sorted(load(whole).observations.value)
    assert accuses(project)


@pytest.mark.parametrize("name", FILES)
def test_two_downloads_in_one_file(read, name):
    project = read(FILES[name] * 2, name)
    assert project.observations == read(FILES[name], name).observations and accuses(project)


@pytest.mark.parametrize("other", ["b.gsi", "a.sdr", "a.m5", "a.rw5"])
def test_the_same_job_in_two_formats(written, other):
    project = load(written(FILES["a.gsi"], "a.gsi"), written(FILES[other], other))
    assert len(project.observations) == 27 and accuses(project)


@pytest.mark.parametrize("order", [1, -1])
def test_a_file_that_the_project_holds_already(written, tmp_path, order):
    early, whole = written(head(FILES["a.gsi"], 14), "early.gsi"), written(FILES["a.gsi"], "whole.gsi")
    save(load(early).replace(instruments=INSTRUMENTS), tmp_path / "job.sadj")
    both, once = load(*[tmp_path / "job.sadj", whole][::order]), load(whole).replace(instruments=INSTRUMENTS)
    assert accuses(both)
    assert adjust(both).slope_distance("B", "D").sigma == approx(adjust(once).slope_distance("B", "D").sigma)


def test_a_set_that_goes_on_keeps_its_orientation(written, tmp_path):
    sights = [gsi_sight(f"P{n}", 31.7 * n + 5, 99 + n / 7, 40 + n * 1.37) for n in range(8)]
    save(load(written(gsi_station("S") + "".join(sights[:5]), "a.gsi")), tmp_path / "job.sadj")
    whole = written(gsi_station("S") + "".join(sights), "b.gsi")
    both, once = (
        adjust(load(*paths).replace(instruments=INSTRUMENTS)) for paths in ([tmp_path / "job.sadj", whole], [whole])
    )
    assert both.summary.dof == 0
    assert both.slope_distance("P1", "P7").value == approx(once.slope_distance("P1", "P7").value)


@pytest.mark.parametrize(
    "copy", [table(LEGS), table(LEGS[::-1]), table(LEGS).replace(",", ";"), table([*LEGS, ("A", "D", 120.5)])]
)
def test_a_table_under_another_name(written, copy):
    project = load(written(table(LEGS)), written(copy, "b.csv"))
    assert len(project.observations) == copy.count("\n") - 1 and accuses(project)


def test_a_copy_of_one_row_is_told_by_its_bytes(written):
    assert len(load(written(table(LEGS[:1])), written(table(LEGS[:1]), "b.csv")).observations) == 1


def test_a_copy_with_a_value_mended_is_pointed_out(written):
    legs = [(f"P{n}", f"P{n + 1}", 100 + n * 0.137) for n in range(10)]
    assert accuses(load(written(table(legs)), written(table([*legs[:4], ("P4", "P5", 7), *legs[5:]]), "b.csv")))


def test_importing_twice_in_the_window_is_refused(written):
    for path in (written(table(LEGS)), written(FILES["a.rw5"], "a.rw5"), written(DAY_ONE + "D B-C 111.803\n", "a.dat")):
        preview = preview_import(to_draft(load(path)), [path], ReadOptions(), "", {})
        assert preview.draft is None and "in the project already" in str(preview.error)


def test_honest_repeats_are_not_accused(written):
    """Many epochs of a small net, read to a millimetre and a second, in which a third of the values agree."""
    draw = random.Random(5)

    def epoch(number):
        text = "from,to,direction,zenith,slope distance\n"
        for n in range(12):
            hz, v = (f"{degrees}-10-{round(draw.gauss(30, 0.8)):02d}" for degrees in (n * 20, 89))
            text += f"S{n // 4},P{n % 4},{hz},{v},{50 + n + draw.gauss(0, 0.0006):.3f}\n"
        return written(text, f"{number}.csv")

    project = load(*map(epoch, range(12)))
    assert len(project.observations) == 12 * 36 and not accuses(project)
    some = [(start, end, value + 0.001 * (n % 3 == 2)) for n, (start, end, value) in enumerate(LEGS)]
    assert not accuses(load(written(table(LEGS)), written(table(some), "b.csv")))


@pytest.mark.parametrize("counts", [(3, 12), (10, 10), (30, 40), (400, 400)])
def test_one_distance_read_again_and_again(written, counts):
    draw = random.Random(2)
    first, second = ([("A", "B", round(draw.gauss(50, 0.001), 3)) for _ in range(count)] for count in counts)
    assert not accuses(load(written(table(first)), written(table(second), "b.csv")))
    assert accuses(load(written(table(second)), written(table(second + first), "b.csv")))


def test_two_levelling_runs_may_agree_but_a_line_read_twice_counts_once(written):
    def run(lift, last=0.0):
        legs = [("BM1", "A", 0.31), ("A", "B", 0.17), ("B", "BM2", -0.4 + last)]
        return gsi_level(*([(331, start, 1.5 + lift), (332, end, 1.5 + lift - rise)] for start, end, rise in legs))

    assert len(load(written(run(0), "a.gsi"), written(run(0.1, 0.0002), "b.gsi")).observations) == 6
    assert len(load(written(run(0), "a.gsi"), written(run(0) + run(0.1, 0.0002), "b.gsi")).observations) == 6
    assert len(load(written(run(0), "a.gsi"), written(run(0.1), "b.gsi")).observations) == 6


def test_starnet_files_that_come_twice(written):
    written("D A-C 50.001\n", "more.dat")
    with pytest.raises(InputError, match=r"more\.dat, line 1.*twice"):
        load(written(DAY_ONE + ".INCLUDE more.dat\n" * 2, "a.dat"))
    text = DAY_ONE + "D B-C 111.803\n"
    project = load(written(text, "a.dat"), written(f"# again\n{text}D C-D 7\n", "b.dat"))
    assert len(project.observations) == 4 and accuses(project)


def test_weighted_control_in_each_days_file_is_used_once(written):
    days = (written(f".2D\nC A 10 20 0.01 0.01\nD A-B 50.00{n}\n", f"{n}.dat") for n in (1, 2))
    assert sorted(load(*days).observations.kind) == ["distance", "distance", "x", "y"]


@pytest.mark.parametrize("instrument", ["default", "TS16"])
@pytest.mark.parametrize("axes", ["ne", "en"])
def test_a_second_day_takes_the_projects_instrument_and_axes(written, tmp_path, instrument, axes):
    first = load(written(DAY_ONE, "one.dat"), coordinate_order=axes)
    own = Instrument(instrument, sigma_c=2e-3, sigma_angle=1e-5, sigma_k=1e-3)
    first = first.replace(instruments=[own], observations=first.observations.replace(instrument=instrument))
    save(first, tmp_path / "job.sadj")
    day = written(".2D\n.ORDER NE\nC E 7 9 ! !\nA A-B-D 180-00-00\nD A-D 30\n", "two.dat")
    project = load(tmp_path / "job.sadj", day)
    assert project.instruments == (own,) and adjust(project).points["D"].x == approx(-30)
    assert project.points[project.point_index["E"]].x == (7 if axes == "ne" else 9)
    preview = preview_import(to_draft(first), [day], ReadOptions(), "", {})
    assert not preview.lacking and preview.draft.instruments.length == 1


def test_a_second_day_without_units_is_not_taken_for_metres_in_a_project_in_feet(written, tmp_path):
    save(load(written(DAY_ONE, "one.dat"), length_unit="usft"), tmp_path / "job.sadj")
    with pytest.raises(InputError, match="--length-unit"):
        load(tmp_path / "job.sadj", written(".2D\nD A-D 30\n", "two.dat"))
