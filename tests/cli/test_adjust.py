import io
import os
import subprocess
import sys
import threading

import pytest
from pytest import approx
from worked import CSV, FLAGS, MM

from surveyadj.cli import output


@pytest.fixture
def table(tmp_path):
    path = tmp_path / "abcd.csv"
    path.write_text(CSV)
    return path


def test_json_holds_the_worked_numbers(cli, table):
    data = cli(
        "adjust", table, *FLAGS, "--estimate", "additive", "--covariance", "--distance", "A,D", "--json", "-"
    ).json
    assert [(s["from"], s["to"]) for s in data["segments"]] == [("A", "B"), ("B", "C"), ("C", "D")]
    assert (data["parameters"][0]["name"], data["parameters"][0]["value"]) == ("additive", approx(-1.3 * MM))
    assert data["derived"][0]["sigma"] == approx(1.737875 * MM, rel=1e-5)
    assert data["covariance"]["results"]["matrix"][3][3] == approx(5 * MM**2)
    assert data["observations"][3]["residual"] == approx(0.2 * MM)


def test_summary_is_readable(cli, table):
    text = cli("adjust", table, *FLAGS, "--estimate", "additive").out
    assert "Global test passed" in text and "its correction is +1.3 mm" in text
    assert ["A–B", "39.8549", "m", "0.9", "mm"] in [line.split()[:5] for line in text.splitlines()]


def test_a_saved_project_repeats_the_result(cli, table, tmp_path):
    first = cli("adjust", table, *FLAGS, "--estimate", "additive", "--save", tmp_path / "a.sadj", "--json", "-").json
    assert cli("adjust", tmp_path / "a.sadj", "--json", "-").json == first


def test_fixing_two_chainages_gives_a_known_length(cli, table):
    data = cli(
        "adjust", table, *FLAGS, "--fix", "A=0", "--fix", "D=519.8162", "--estimate", "additive,scale", "--json", "-"
    ).json
    assert [p["value"] for p in data["parameters"]] == approx([-1.3 * MM, -0.025 * MM / 519.8162], rel=1e-4)


@pytest.mark.parametrize(
    ("old", "new", "status", "words"),
    [
        ("159.957", "159.9x7", 2, "line 3"),
        ("159.957", "NaN", 2, "'NaN' is not a number"),
        ("B,C", "B,X", 2, "'X' is not on the line"),
        ("A,C,199.8117\nB,D,479.9601\nA,D,519.8149\n", "", 1, "additive constant"),
    ],
)
def test_exit_status_and_message(cli, table, old, new, status, words):
    table.write_text(CSV.replace(old, new))
    outcome = cli("adjust", table, *FLAGS, "--estimate", "additive")
    assert (outcome.status, outcome.out) == (status, "")
    assert words in outcome.err


def test_a_deviation_needs_its_unit(cli, table):
    outcome = cli("adjust", table, "--line", "A,B,C,D", "--sigma-c", "1")
    assert outcome.status == 2 and "1mm" in outcome.err


def test_an_input_is_not_overwritten(cli, table):
    assert cli("adjust", table, *FLAGS, "--json", table).status == 2
    assert table.read_text() == CSV


def test_adjusting_does_not_import_qt(table):
    script = "import sys; from surveyadj.cli import main; sys.exit(main(sys.argv[1:]) or 'PyQt6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script, "adjust", table, *FLAGS], capture_output=True).returncode == 0


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="other systems always have a display")
def test_no_display_points_to_the_command_line(cli, monkeypatch):
    for name in {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} & os.environ.keys():
        monkeypatch.delenv(name)
    outcome = cli()
    assert outcome.status == 2 and "no display" in outcome.err and "surveyadj adjust" in outcome.err


def test_an_interrupt_leaves_no_partial_file(cli, table, monkeypatch):
    def interrupted(data, stream):
        stream.write(b"{")
        raise KeyboardInterrupt

    monkeypatch.setattr("surveyadj.cli.output.write_json", interrupted)
    assert cli("adjust", table, *FLAGS, "--json", table.with_suffix(".json")).status == 130
    assert list(table.parent.iterdir()) == [table]


def test_long_work_shows_progress_on_a_terminal(monkeypatch):
    shown = threading.Event()

    class Terminal(io.StringIO):
        def isatty(self):
            return True

        def flush(self):
            if "Solving ... 50 %" in self.getvalue():
                shown.set()

    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(output, "QUIET_SECONDS", 0.0)
    with output.terminal_progress() as progress:
        progress("Solving", 0.5)
        assert shown.wait(30)
    assert sys.stderr.getvalue().endswith(" \r")


@pytest.mark.skipif(not sys.platform.startswith("linux"), reason="other systems need no libraries")
def test_a_missing_system_library_is_answered_with_its_command(cli, monkeypatch):
    for name in {"WAYLAND_DISPLAY", "QT_QPA_PLATFORM"} & os.environ.keys():
        monkeypatch.delenv(name)
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr("surveyadj.cli.window._display_answers", lambda display: True)
    monkeypatch.setattr("surveyadj.qt_libraries._loads", lambda library: "cursor" not in library)
    monkeypatch.setattr("surveyadj.qt_libraries.is_root", lambda: False)
    monkeypatch.setattr("shutil.which", lambda program: program == "dnf")
    assert "sudo dnf install -y xcb-util-cursor" in cli().err
