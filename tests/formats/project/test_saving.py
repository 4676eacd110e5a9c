"""Saving into a project that exists."""

from pathlib import Path

import pytest

from surveyadj import InputError, Project, load, save
from surveyadj.calibration import load_job, read_job, save_job
from surveyadj.cli import adjust as adjust_command
from surveyadj.formats.draft.editing import with_cells
from surveyadj.formats.files import locking, previous_versions
from surveyadj.formats.project.parts import NETWORK
from surveyadj.formats.project.reconciling import reconciled
from surveyadj.formats.project.sadj import read_draft, write_draft
from surveyadj.uncertainty.workbench.items.store import read_items

pytestmark = pytest.mark.usefixtures("job_folder")

COMMANDS = {
    "adjust": "adjust line.csv --line P,Q,R --sigma-c 1mm",
    "calibrate": "calibrate tripods three.csv --sigma-c 0.5mm",
    "stats": "stats d.csv",
    "fit": "fit xy.csv --degree 1",
    "propagate": "propagate A=x*y x=3+-0.1 y=4+-0.1 --draws 0",
    "compare": "compare 9.79+-0.02 9.81+-0.005",
}
JOB = Path("job.sadj")


def saving(cli, command, name="job.sadj"):
    return cli(*COMMANDS.get(command, command).split(), "--save", name)


def items(path=JOB):
    return {item.name: item for item in read_items(read_draft(path).sections)}


@pytest.mark.parametrize("step", [1, -1])
def test_every_command_keeps_the_others_parts_and_may_be_repeated(cli, step, job_folder):
    before = {path.name for path in job_folder.iterdir()}
    for command in 2 * list(COMMANDS)[::step]:
        done = saving(cli, command, "all.sadj")
        assert done.status == 0 and "replaced" not in done.err and "already" not in done.err
    assert list(load("all.sadj").observations.value) == [10.001, 20.002, 30.004]
    assert load_job("all.sadj").readings.cell(0, "distance") == "41.2713"
    assert set(items("all.sadj")) == {"d", "xy", "Formula", "Comparison"}
    assert {path.name for path in job_folder.iterdir()} == before | {"all.sadj"}


def test_a_replaced_network_is_kept_and_named(cli, kept):
    old = JOB.read_bytes()
    done = saving(cli, "adjust")
    assert done.status == 0 and "the network was replaced" in done.err and kept() == [old]
    assert len(load(done.err.split('"')[1]).observations) == 6
    assert len(load(JOB).observations) == 3


def test_a_script_is_told_through_the_log(caplog, kept):
    save_job(read_job("tripods", "three.csv"), JOB)
    assert not caplog.text
    save(load("line.csv", line=["P", "Q", "R"]), JOB)
    save_job(read_job("tripods", "line.csv"), JOB)
    assert "the network was replaced" in caplog.text and "the calibration was replaced" in caplog.text
    assert any(b"41.2713" in data and b"10.001" in data for data in kept())


def test_a_project_loaded_earlier_does_not_erase_later_items(cli):
    saving(cli, "stats")
    project = load(JOB)
    saving(cli, "compare")
    save(project.replace(confidence=0.99), JOB)
    assert set(items()) == {"d", "Comparison"} and load(JOB).settings.confidence == 0.99


def test_an_item_of_the_same_name_moves_aside_with_its_references(cli):
    saving(cli, "propagate")
    saving(cli, "compare output(Formula,A) 12 --project job.sadj")
    done = saving(cli, "propagate B=2*r r=5+-0.1 --draws 0")
    assert "kept there as 'Formula 2'" in done.err
    assert [items()[name].text("formulas") for name in ("Formula", "Formula 2")] == ["B=2*r", "A=x*y"]
    assert "Formula 2" in items()["Comparison"].sheet("results").cell(0, "value")
    assert cli("workbench", JOB).status == 0


def test_a_table_that_is_saved_again_is_brought_up_to_date(cli, kept):
    saving(cli, "stats")
    Path("d.csv").write_text("d\n1\n2\n6\n")
    assert "item 'd' was replaced" in saving(cli, "stats").err
    assert cli("workbench", JOB, "--json", "-").json["readings"]["d"]["mean"] == 3
    assert list(items()) == ["d"] and any(b"14.9" in data for data in kept())


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("text", ["format_version = 2\n", "format_version = 1\ntitle = 'open\n", "my notes\n"])
def test_an_unreadable_file_is_never_written_over(cli, command, text):
    JOB.write_text(text)
    done = saving(cli, command)
    assert (done.status, JOB.read_text()) == (2, text) and "not written over" in done.err


@pytest.mark.parametrize(
    ("section", "command"),
    [
        ("[tools.calibration]\nversion = 2\n", "calibrate"),
        ("[tools.calibration]\nprocedure = 'laser'\n", "calibrate"),
        ("[tools.workbench]\nversion = 2\n[[tools.workbench.readings]]\nname = 'd'\n", "stats"),
        ("[tools.workbench]\nmaps = 3\n", "compare"),
    ],
)
def test_an_unreadable_section_stays(cli, section, command):
    saving(cli, command, "other.sadj")
    JOB.write_text(text := f"format_version = 1\n{section}[tools.monitoring]\nepochs = 3\n")
    sections = read_draft(JOB).sections
    assert saving(cli, command).status == 2
    with pytest.raises(InputError, match="not written over"):
        save(load("other.sadj"), JOB)
    assert JOB.read_text() == text
    assert saving(cli, "adjust").status == 0 and read_draft(JOB).sections == sections


def test_comments_survive_in_a_previous_version(cli, kept):
    JOB.write_bytes(old := b"# ask about pillar C\n" + JOB.read_bytes())
    saving(cli, "stats")
    assert kept() == [old]


def test_letters_that_cannot_be_told_are_not_garbled(cli):
    JOB.write_bytes(old := 'format_version = 1\ntitle = "Čížová"\n'.encode("cp1250"))
    assert (saving(cli, "stats").status, JOB.read_bytes()) == (2, old)


def test_what_is_saved_during_an_adjustment_is_merged(cli, monkeypatch):
    def meanwhile(*arguments, adjust=adjust_command.adjust, **options):
        write_draft(with_cells(read_draft(JOB), "observations", {(0, "note"): "windy"}), JOB)
        return adjust(*arguments, **options)

    save(load(JOB), JOB)
    monkeypatch.setattr(adjust_command, "adjust", meanwhile)
    assert saving(cli, "adjust job.sadj --confidence 0.99").status == 0
    assert (load(JOB).observations.note[0], load(JOB).settings.confidence) == ("windy", 0.99)


def test_a_job_that_cannot_be_solved_is_saved(cli):
    assert saving(cli, "adjust line.csv --line P,Q,R", "new.sadj").status == 2
    assert len(load("new.sadj").observations) == 3


def test_edits_of_different_rows_merge_and_others_clash():
    base = read_draft(JOB)

    def edited(*cells):
        return with_cells(base, "observations", {(row, "value"): text for row, text in cells})

    shorter = base.replace(observations=base.observations.take(range(1, 6)))
    merged, clashes = reconciled(base, edited((3, "1"), (6, "2")), shorter.replace(title="New"), True)
    assert (clashes, merged.title) == ([], "New")
    assert merged.observations.column("value") == ["159.957", "320.0015", "1", "479.9601", "519.8149", "2"]
    assert reconciled(base, edited((6, "2")), edited((6, "2"), (0, "1")), True)[0].observations.length == 7
    for mine, theirs in [
        (edited((0, "1")), edited((0, "2"))),
        (edited((0, "1")), shorter),
        (edited((6, "1")), edited((6, "2"))),
        (edited((6, "1")), base.with_settings(length_unit="ft")),
        (edited((6, "1")), base.with_settings(axes="en")),
    ]:
        assert reconciled(base, mine, theirs, True)[1] == [NETWORK]


def test_processes_that_save_at_once_keep_every_item(at_once):
    script = (
        "import sys; from surveyadj.uncertainty.workbench.saving import *\n"
        "print(flush=True); input()\n"
        "for n in range(8): save_items([Item('formulas', f'{sys.argv[1]}{n}')], 'job.sadj', Draft())"
    )
    at_once(script, "abc")
    assert len(items()) == 24 and len(load(JOB).observations) == 6


def test_a_lock_left_by_another_computer_is_broken(cli, monkeypatch):
    monkeypatch.setattr(locking, "LOOK_SECONDS", 0.01)
    monkeypatch.setattr(locking, "LONGEST_HOLD_SECONDS", 0.05)
    (lock := Path(".job.sadj.lock")).write_text("4711\nfield-laptop\n")
    assert saving(cli, "stats").status == 0 and not lock.exists()


def test_a_mistyped_folder_is_not_made(job_folder):
    with pytest.raises(InputError, match="no such folder"):
        save(Project(), "jbos/a.sadj")
    assert not (job_folder / "jbos").exists()


def test_old_versions_are_thinned_but_the_first_of_each_day_stays(monkeypatch, kept):
    monkeypatch.setattr(previous_versions, "NEWEST_KEPT", 3)
    (folder := Path("previous versions")).mkdir()
    for name in ("job 2020-01-01 08.00.00", "job 2020-01-01 09.00.00", "job replaced 2020-01-01 10.00.00"):
        (folder / f"{name}.sadj").write_text(name[-8:])
    first, project = JOB.read_bytes(), load(JOB)
    for number in range(8):
        save(project.replace(title=f"run {number}"), JOB)
    assert {first, b"08.00.00", b"10.00.00"} < set(kept()) and len(kept()) == 6
    newest = previous_versions.previous_versions(JOB)[:3]
    assert [load(path).title for _, path in newest] == ["run 6", "run 5", "run 4"]


def test_the_users_folder_takes_the_copy_if_none_can_be_made_beside(cli, kept, own_user_folder):
    old = JOB.read_bytes()
    Path("previous versions").write_text("not a folder")
    assert str(own_user_folder) in saving(cli, "adjust").err and kept(own_user_folder) == [old]
