import html
import re
import subprocess
import sys
from pathlib import Path

import pytest
from calibration_runs import as_csv, level_readings, raw_readings
from paths import ROOT

import surveyadj
from surveyadj import calibration
from surveyadj.calibration.distance_meter.job.options import OPTIONS
from surveyadj.calibration.distance_meter.job.tables import FIELDS

AIR = ["--atmosphere", "apply", "--wavelength", "658nm", "--reference-ppm", "286.338", "--reference-height", "50m"]
PARTICULARS = {
    "number": "C-17", "laboratory": "Lab <b>", "customer": "Client", "place": "North line", "instrument": "TS 9",
    "serial": "S123", "prism": "Round", "prism-serial": "P456", "condition": "Sound", "mode": "Precise mode",
    "date": "2024-03-01", "issued": "2024-03-04", "authorised-by": "Head of laboratory", "replaces": "C-16",
    "traceability": "Line certificate L-2", "sensors": "Sensor set 4", "deviations": "Rain at noon",
}  # fmt: skip


@pytest.fixture
def baseline(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, rows in zip(("obs.csv", "pillars.csv"), raw_readings([-2e-3, 5e-6, 1e-3, 0], 2e-4, step=4), strict=True):
        Path(name).write_text(as_csv(rows), encoding="utf-8")
    return ["calibrate", "baseline", "obs.csv", "--pillars", "pillars.csv", *AIR, "--unit-length", "10m"]


def text_of(path):
    return html.unescape(re.sub(r"<[^>]+>", " ", Path(path).read_text(encoding="utf-8")))


def test_json_holds_the_corrections_in_metres(cli, baseline):
    data = cli(*baseline, "--at", "100m,2km", "--json", "-").json
    for found, true in zip((data["zero_point"], data["scale"], *data["cyclic"]), (-2e-3, 5e-6, 1e-3, 0), strict=True):
        assert abs(found["value"] - true) < 3.5 * found["sigma"]
    assert (data["dof"], data["distances"]["7"], len(data["lines"])) == (17, 580, 21)
    assert [row["distance"] for row in data["corrections"]] == [100, 2000]
    assert "extrapolated" in cli(*baseline, "--at", "100m,2km").out


def test_the_certificate_is_complete_and_the_project_gives_it_again(cli, baseline):
    particulars = [word for name, text in PARTICULARS.items() for word in (f"--{name}", text)]
    stated = ["--spec-constant", "1mm", "--prism-constant", "-34.4mm", "--prism-correction", "applied"]
    assert cli(*baseline, *particulars, *stated, "--certificate", "one.html", "--save", "job.sadj").status == 0
    assert cli("calibrate", "run", "job.sadj", "--certificate", "two.html").status == 0
    assert Path("one.html").read_bytes() == Path("two.html").read_bytes()
    text, checksum = text_of("one.html"), calibration.load_job("job.sadj").checksum
    for words in (
        *PARTICULARS.values(), checksum, "Fail.", "Decision rule", "added to the reading", "Coverage factor",
        "17.0 to 23.0 °C", "from 20 m to 580 m", "only for the instrument and prism", "-34.4 mm",
        "End of the certificate", "neither conformity",
    ):  # fmt: skip
        assert words in text
    assert "no uncertainty was given: known distances, thermometer, barometer and hygrometer" in text
    assert "Draft" not in text
    assert (
        cli("calibrate", "run", "job.sadj", "--barometer-correction", "1", "--json", "-").json["checksum"] != checksum
    )


def test_a_certificate_without_particulars_is_a_draft(cli, baseline):
    done = cli(*baseline, "--number", "C-1", "--certificate", "draft.html")
    assert "--authorised-by" in done.err
    assert "Draft, not valid" in text_of("draft.html")


@pytest.mark.parametrize(
    ("change", "cause"),
    [({"issued": "2023-03-04"}, "date of issue, 2023-03-04, lies before"), ({"due": "2024-02-01"}, "due date"),
     ({"traceability": ""}, "traceability")],
)  # fmt: skip
def test_a_certificate_with_impossible_dates_or_no_traceability_is_a_draft(cli, baseline, change, cause):
    flags = [f"--{name}={text}" for name, text in (PARTICULARS | change).items() if text]
    assert cause in cli(*baseline, *flags, "--certificate", "draft.html").err
    assert "Draft certificate C-17" in text_of("draft.html")
    assert cause in text_of("draft.html")


@pytest.mark.parametrize("name", ["baseline", "iso-full", "simplified", "tripods"])
def test_every_example_gives_its_documents(cli, tmp_path, name):
    files = ["--certificate", tmp_path / "c.pdf", "--report", tmp_path / "r.html", "--json", tmp_path / "r.json"]
    done = cli("calibrate", "run", ROOT / "projects" / f"calibration-{name}.sadj", *files)
    assert done.status == 0, done.err
    assert (tmp_path / "c.pdf").read_bytes().startswith(b"%PDF")
    assert "Mean reading" in text_of(tmp_path / "r.html")


def test_a_result_without_redundancy_gives_its_documents(cli, tmp_path):
    (tmp_path / "t.csv").write_text("from,to,distance,certified\n1,2,20.001,20\n2,3,30.002,30\n", encoding="utf-8")
    files = ["--certificate", tmp_path / "c.html", "--report", tmp_path / "r.html", "--spec-constant", "1mm"]
    data = cli("calibrate", "baseline", tmp_path / "t.csv", *files, "--json", "-").json
    assert (data["zero_point"]["sigma"], data["s"], data["verdict"]) == (None, None, None)
    assert "has no uncertainty" in text_of(tmp_path / "c.html")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--wavelength", "658"], "has no unit"),
        (["--wavelength", "658mm"], "out of range"),
        (["--date", "01/02/2024"], "year-month-day"),
        (["--json", "obs.csv"], "is an input"),
        (["--certificate", "c.docx"], ".html or .pdf"),
        (["--baseline", "North"], "Keep one"),
        (["--register", "TS"], "--date"),
    ],
)
def test_bad_usage(cli, baseline, words, message):
    done = cli(*baseline, *words)
    assert (done.status, message in done.err) == (2, True)


def test_weather_without_a_word_on_it_is_asked_about_and_nothing_typed_is_lost(cli, baseline):
    done = cli("calibrate", "iso", "obs.csv", "--save", "job.sadj")
    assert (done.status, "--atmosphere applied" in done.err) == (2, True)
    assert cli("calibrate", "run", "job.sadj", "--atmosphere", "applied").status == 0


def test_saving_keeps_the_rest_of_a_project(tmp_path):
    path = tmp_path / "both.sadj"
    path.write_bytes((ROOT / "projects" / "line-abcd.sadj").read_bytes())
    job = calibration.read_job("iso", [*level_readings([0.0]), {"from": 'a,"b"', "distance": "oops"}], sigma_c="much")
    calibration.save_job(job, path)
    assert len(surveyadj.load(path).observations) == 6
    again = calibration.load_job(path)
    assert (again.readings.row(21), again.options) == ({"from": 'a,"b"', "distance": "oops"}, {"sigma_c": "much"})


def test_the_design_and_its_field_sheet(cli, tmp_path):
    done = cli("calibrate", "design", "--length", "630m", "--json", "-", "--report", tmp_path / "sheet.html")
    assert done.json["sections"] == pytest.approx([10, 20, 40, 80, 160, 320])
    assert all(words in text_of(tmp_path / "sheet.html") for words in ("Reading 3", "630.00", "after ISO 17123-4"))


def test_the_register_from_the_command_line(cli, baseline):
    stated = ["--date", "2023-03-01", "--zero-point", "-1mm", "--zero-point-u95", "0.4mm"]
    assert cli("register", "add", "TS", *stated, "--scale", "5ppm", "--scale-u95", "1ppm").status == 0
    assert cli(*baseline, "--date", "2024-03-01", "--register", "TS").status == 0
    assert "--replace" in cli("register", "add", "TS", *stated).err
    (entry,) = cli("register", "--json", "-").json["instruments"]
    assert (entry["due"], entry["status"], len(entry["calibrations"])) == ("2025-03-01", "overdue", 2)
    assert "The zero point changed by" in cli("register", "show", "ts", "--report", "drift.html").out
    assert "Drift of the scale" in text_of("drift.html")
    for words in (["interval", "TS", "24"], ["export", "all.toml"], ["remove", "TS"]):
        assert cli("register", *words).status == 0
    assert "no instrument 'TS'" in cli("register", "show", "TS").err
    assert cli("register", "import", "all.toml").status == 0
    assert "2026-03-01" in cli("register", "list").out


def test_a_stored_baseline_from_the_command_line(cli, baseline):
    storing = ["--sigma-scale", "0.5ppm", "--date", "2024-01-01", "--store-baseline", "North"]
    measured = cli("calibrate", "iso", "obs.csv", "--pillars", "pillars.csv", *AIR, *storing, "--json", "-").json
    again = cli("calibrate", "baseline", "obs.csv", "--baseline", "North", *AIR[:-2], "--json", "-").json
    assert again["zero_point"]["value"] == pytest.approx(measured["zero_point"]["value"], abs=1e-8)
    assert again["scale"]["value"] == pytest.approx(0, abs=1e-10)
    assert "Reference height  50.000 m" in cli("register", "show", "North", "--baseline").out


def test_adjust_applies_a_registered_calibration(cli):
    cli("register", "add", "A=1", "--date", "2023-03-01", "--zero-point", "1.3mm", "--zero-point-u95", "0.2mm")
    command = ["adjust", ROOT / "projects" / "line-abcd.sadj", "--json", "-"]
    for name in ("A=1", "EDM=A=1"):
        data = cli(*command, "--registered", name, "--survey-date", "2025-01-01").json
        assert data["parameters"][0]["value"] == pytest.approx(0, abs=1e-8)
        assert "out of date" in data["warnings"][0]
    assert "--survey-date" in cli(*command, "--registered", "A=1").err


def test_the_commands_import_no_qt():
    code = "import sys, surveyadj.cli.calibrate, surveyadj.cli.register; sys.exit('PyQt6' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_the_manual_lists_every_option_and_column():
    manual = (ROOT / "docs/reference/calibration-options.md").read_text(encoding="utf-8")
    names = [*OPTIONS, *(field.name for fields in FIELDS.values() for field in fields)]
    assert [name for name in names if f"`{name}`" not in manual] == []


def test_the_manuals_python_runs(baseline):
    manuals = [
        (ROOT / f"docs/reference/{name}.md").read_text(encoding="utf-8")
        for name in ("calibration", "calibration-register")
    ]
    Path("survey.sadj").write_bytes((ROOT / "projects" / "line-abcd.sadj").read_bytes())
    Path("readings.csv").write_bytes(Path("obs.csv").read_bytes())
    names = {}
    for code in re.findall(r"```python\n(.*?)```", "".join(manuals), re.DOTALL):
        exec(code, names)
    assert len(names["result"].terms) == 4
    assert len(names["project"].calibrations) == 1


def test_the_station_may_be_written_once(cli, tmp_path):
    (tmp_path / "book.csv").write_text("from,to,distance\nA,B,20.0023\n,C,50.0023\nB,C,30.0023\n")
    done = cli("calibrate", "tripods", tmp_path / "book.csv", "--json", "-")
    assert done.json["zero_point"]["value"] == pytest.approx(-0.0023)
    assert "line 3: where no station is named" in done.err
