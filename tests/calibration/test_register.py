import dataclasses
import datetime
import shutil

import numpy as np
import pytest
from calibration_runs import AIR, CHAINAGES, columns, level_readings, raw_readings, read
from paths import SAMPLES

import surveyadj
from surveyadj import InputError, Instrument, Observation, Point, Project, Settings, adjust
from surveyadj.calibration import Record, Register, calibrate, load_job, read_job, save_job, use_registered

TERMS = [-4e-3, 12e-6, 1.5e-3, -0.8e-3, 0.6e-3, 0.9e-3]
day = datetime.date.fromisoformat


def calibrated(date="2024-03-01", terms=TERMS, **options):
    rows = level_readings(terms, 3e-4, seed=2, known=True)
    return calibrate(read_job("baseline", rows, unit_length=10, sigma_scale="0.5ppm", date=date, **options))


def record(date, zero_point=1e-3, **more):
    return Record(date=day(date), corrections=(zero_point, 0.0), covariance=((1e-8, 0), (0, 1e-12)), **more)


def line_project(weights="full", terms=TERMS):
    chainages = {"A": 0.0, "B": 41.7, "C": 203.2, "D": 518.9}
    rows = level_readings(terms, 5e-4, 3, chainages)
    observations = [Observation("distance", row["from"], row["to"], row["distance"]) for row in rows]
    meter = Instrument("EDM", sigma_k=5e-3, sigma_r=1e-5, sigma_c=5e-4, cyclic_amplitude=2e-3, unit_length=10)
    return Project(list(chainages), observations, [meter], Settings(geometry="line", weights=weights))


@pytest.mark.parametrize("weights", ["full", "independent"])
@pytest.mark.parametrize("count", [2, 6])
def test_an_adjustment_with_a_calibration_agrees_with_the_dense_formula(weights, count):
    result = calibrated(terms=TERMS[:count])
    project = use_registered(line_project(weights, TERMS[:count]), Register().add(result, "EDM 1"), "2024-06-01")
    adjusted, observed = adjust(project), project.observations.value
    terms = columns(observed)[:, :count]
    dx = terms @ result.covariance @ terms.T + 5e-4**2 * np.eye(6)
    if count == 2:  # the specification's cyclic error stays, since none was calibrated
        dx += 2e-3**2 / 2 * columns(observed)[:, 2:4] @ columns(observed)[:, 2:4].T
    design = np.array([[1, 0, 0], [1, 1, 0], [1, 1, 1], [0, 1, 0], [0, 1, 1], [0, 0, 1]], float)
    weight = np.linalg.inv(dx) if weights == "full" else np.eye(6)
    gain = np.linalg.solve(design.T @ weight @ design, design.T @ weight)
    segments = gain @ (observed + terms @ [term.value for term in result.terms])
    assert adjusted.observation_covariance().matrix == pytest.approx(dx, rel=1e-8, abs=0)
    assert [segment.value for segment in adjusted.segments] == pytest.approx(segments, abs=1e-9, rel=0)
    assert adjusted.covariance().matrix == pytest.approx(gain @ dx @ gain.T, rel=1e-7, abs=0)
    assert not adjusted.warnings


def test_slope_distances_are_corrected_and_other_instruments_are_not():
    result, truth = calibrated(), np.array([120.0, 80.0, 14.0])
    control = {"A": (0, 0, 0), "B": (300, 0, 90), "C": (0, 250, -60), "D": (260, 310, 150)}
    lengths = {name: float(np.linalg.norm(truth - xyz)) for name, xyz in control.items()}
    terms = [term.value for term in result.terms]
    observations = [Observation("slope_distance", n, "P", read(d, terms), instrument="one") for n, d in lengths.items()]
    observations.append(Observation("slope_distance", "A", "P", lengths["A"], instrument="two"))
    points = [*(Point(name, *xyz, fixed="xyz") for name, xyz in control.items()), Point("P", 119, 81, 13)]
    project = Project(points, observations, [Instrument(name, sigma_c=1e-3) for name in ("one", "two")])
    entry = Register().add(result, "EDM 1")
    with pytest.raises(InputError, match="several instruments"):
        use_registered(project, entry, "2024-06-01")
    point = adjust(use_registered(project, entry, "2024-06-01", "one")).points["P"]
    assert (point.x, point.y, point.z) == pytest.approx(truth, abs=1e-7, rel=0)


@pytest.mark.parametrize(
    ("date", "chosen", "warning"),
    [("2023-02-28", 1, ""), ("2024-02-29", 2, ""), ("2025-02-28", 2, ""), ("2025-03-01", 2, "out of date"),
     ("2023-08-01", 1, "due on 2023-07-31"), ("2022-01-01", 1, "no calibration was valid")],
)  # fmt: skip
def test_the_calibration_is_chosen_by_the_surveys_date(date, chosen, warning):
    Register().add_record("EDM", record("2024-02-29", 2e-3))
    entry = Register().add_record("edm", record("2023-01-31", 1e-3, due=day("2023-07-31")))
    project = use_registered(use_registered(line_project(), entry, "2030-01-01"), entry, date)
    assert [calibration.corrections[0] for calibration in project.calibrations] == [chosen * 1e-3]
    assert [warning in text for text in adjust(project).warnings] == [True] * bool(warning)


def test_a_calibration_used_beyond_its_scope_is_warned_of():
    rows = [Observation("distance", "A", "B", 2000.0, prism=prism) for prism in ("round", "mini")]
    project = Project(["A", "B"], rows, [Instrument("EDM", sigma_c=1e-3)])
    entry = Register().add(calibrated(), "EDM 1")
    # The observations come after the choice of the instrument.
    project = use_registered(project.replace(observations=[]), entry, "2024-06-01").replace(observations=rows)
    found = [warning for warning in adjust(project).warnings if warning.startswith("Calibration of EDM: ")]
    for warning, words in zip(found, ("only on level sights", "prisms mini and round", "up to 580 m"), strict=True):
        assert words in warning


def test_the_warning_of_an_old_calibration_lasts_exactly_as_long_as_its_use():
    project = use_registered(line_project(), Register().add(calibrated(), "EDM 1"), "2026-01-01")
    assert ["out of date" in warning for warning in adjust(project.replace(notes=())).warnings] == [True]
    cleared = dataclasses.replace(project.instruments[0], calibration="")
    assert not adjust(project.replace(instruments=[cleared])).warnings


def test_a_calibration_dated_in_the_future_is_not_called_valid():
    entry = Register().add_record("EDM", record("2052-03-18"))
    assert [entry.status(day(today)) for today in ("2025-03-18", "2052-03-18")] == ["dated in the future", "valid"]


def test_the_project_keeps_its_copy(tmp_path, own_user_folder):
    project = use_registered(line_project(), Register().add(calibrated(), "EDM 1"), "2026-01-01")
    surveyadj.save(project, tmp_path / "survey.sadj")
    shutil.rmtree(own_user_folder / "register")
    before, after = adjust(project), adjust(surveyadj.load(tmp_path / "survey.sadj"))
    assert [(s.value, s.sigma) for s in after.segments] == [(s.value, s.sigma) for s in before.segments]
    assert "out of date" in after.warnings[0]


def test_a_zero_point_alone_leaves_the_specified_scale_error():
    result = calibrate(read_job("iso", level_readings([2e-3], 3e-4), date="2024-03-01"))
    project = line_project().replace(instruments=[Instrument("EDM", sigma_k=5e-3, sigma_r=1e-5, sigma_c=5e-4)])
    adjusted = adjust(use_registered(project, Register().add(result, "EDM 1"), "2024-06-01"))
    x = project.observations.value
    dx = result.zero_point.sigma**2 + 1e-10 * np.outer(x, x) + 5e-4**2 * np.eye(6)
    assert adjusted.observation_covariance().matrix == pytest.approx(dx, rel=1e-8, abs=0)
    assert "σR = 10 ppm stands for it" in adjusted.warnings[0]
    assert "has changed" not in adjusted.warnings[0]
    changed = dataclasses.replace(adjusted.project.instruments[0], sigma_r=2e-6)
    assert "σR has changed" in adjust(adjusted.project.replace(instruments=[changed])).warnings[0]


def test_a_stored_baseline_brings_its_covariance(tmp_path):
    rows, pillars = raw_readings([5e-4], 2e-4, seed=5)
    job = read_job("iso", rows, pillars, **AIR, reference_height=50, date="2024-01-10", due="2024-02-10")
    with pytest.raises(InputError, match="takes its scale from the reference instrument"):
        Register().add_baseline(calibrate(job), "Line")
    measured = calibrate(job.with_options(sigma_scale="0.4ppm"))
    baseline = Register().add_baseline(measured, "Line")
    signs = np.array(
        [
            [(n == b) - (n == a) for n in CHAINAGES]
            for a, b in zip(measured.lines.start, measured.lines.end, strict=True)
        ],
        float,
    )
    unknowns, x = np.column_stack([signs[:, 1:], -np.ones(21)]), np.array(baseline.distances)
    covariance = (
        np.pad(measured.s**2 * np.linalg.inv(unknowns.T @ unknowns)[:-1, :-1], (1, 0)) + np.outer(x, x) * 0.4e-6**2
    )
    assert np.array(baseline.covariance) == pytest.approx(covariance, rel=1e-5, abs=0)

    job = read_job("baseline", raw_readings(TERMS[:2], 3e-4, seed=4)[0], **AIR, date="2024-03-01").with_baseline(
        baseline
    )
    save_job(job, tmp_path / "job.sadj")
    Register().remove_baseline("Line")
    result = calibrate(load_job(tmp_path / "job.sadj"))
    effect = np.array([1, 300]) @ np.linalg.pinv(columns(signs @ x)[:, :2]) @ signs
    assert result.uncertainty(300).budget["Known distances"] == pytest.approx(effect @ covariance @ effect, rel=1e-5)
    assert abs(result.correction(300) - TERMS[0] - 300 * TERMS[1]) < result.uncertainty(300).u95
    assert ["was due" in text for text in result.warnings] == [True]

    assert any(
        "hold at a height of 50.000 m" in text for text in calibrate(job.with_options(reference_height=0)).warnings
    )
    edited = type(job)(
        "baseline", job.readings, job.pillars.with_cells({(2, "certified"): "162.78"}), job.options, baseline
    )
    assert any("no longer those of the stored baseline" in text for text in calibrate(edited).warnings)


def test_nothing_in_the_register_is_replaced_unasked():
    register = Register()
    register.add(calibrated(instrument="TS", serial="1", prism="GPR", prism_serial="7"))
    name = "TS 1 + GPR 7"
    register.add(calibrated(instrument="TS", serial="1", prism="GPR", prism_serial="7"))
    with pytest.raises(InputError, match="already has another calibration of 2024-03-01"):
        register.add(calibrated(terms=TERMS[:2]), name)
    with pytest.raises(InputError, match="prism serial number 7, not 8"):
        register.add(calibrated("2025-01-01", prism_serial="8"), name)
    assert [len(r.corrections) for r in register.add(calibrated(terms=TERMS[:2]), name, replace=True).calibrations] == [
        2
    ]
    with pytest.raises(InputError, match="day of the measurement"):
        register.add(calibrated(None), name)


def test_names_stay_inside_the_folder_and_apart():
    register, names = Register(), ["../a/b", "a b", "a/b", "CON", "測距儀"]
    for name in names:
        register.add_record(name, record("2024-01-01"))
    assert {entry.name for entry in register.instruments()} == set(names)
    assert len(list((register.folder / "instruments").iterdir())) == len(names)


def test_due_dates_removal_and_export(tmp_path):
    register = Register()
    for date in ("2023-08-31", "2024-08-31"):
        register.add_record("EDM", record(date))
    register.set_interval("EDM", 6)
    entry = register.instrument("EDM")
    assert entry.due == day("2025-02-28")
    assert [entry.status(day(d)) for d in ("2025-01-01", "2025-02-28", "2025-03-01")] == [
        "valid",
        "due soon",
        "overdue",
    ]
    register.export(tmp_path / "all.toml")
    register.remove("EDM", "2024-08-31")
    assert register.instrument("EDM").due == day("2024-02-29")
    register.remove("EDM")
    assert register.instruments() == []
    register.merge(tmp_path / "all.toml")
    assert register.instruments() == [entry]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [("version = 1", "version = 9", "Update surveyadj"), ("corrections", "korrections", "'corrections' is missing"),
     ("1e-08", "-1e-08", "impossible"), ("name =", "name", "not a register's file")],
)  # fmt: skip
def test_a_damaged_file_is_named_and_never_written_over(old, new, words):
    register = Register()
    register.add_record("broken", record("2024-01-01"))
    (path,) = (register.folder / "instruments").iterdir()
    path.write_text(damaged := path.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    register.add_record("sound", record("2024-01-01"))
    assert [entry.name for entry in register.instruments()] == ["sound"]
    assert [path.name in text and words in text for text in register.warnings()] == [True]
    with pytest.raises(InputError, match=words):
        register.add_record("broken", record("2025-01-01"))
    assert path.read_text(encoding="utf-8") == damaged


def test_files_of_the_first_version_still_open():
    register = Register()
    assert register.merge(SAMPLES / "register-v1.toml") == (1, 1)
    first, second = register.instrument("Sample meter").calibrations
    assert (first.corrections, first.sigma(0), second.date) == ((-1e-3, 2e-6), pytest.approx(2e-4), day("2025-03-18"))
    job = load_job(SAMPLES / "calibration-v1.sadj")
    assert job.baseline == register.baseline("Sample line")
    result = calibrate(job)
    # The register's record was filed from this job, and its checksum stands on a certificate for good.
    assert job.checksum == second.checksum
    assert [term.value for term in result.terms] == pytest.approx(second.corrections, rel=1e-6)


def test_two_baselines_of_one_name_are_not_merged(tmp_path):
    text = (SAMPLES / "register-v1.toml").read_text(encoding="utf-8")
    (tmp_path / "twice.toml").write_text(text + text[text.index("[[baselines]]") :], encoding="utf-8")
    with pytest.raises(InputError, match="two baselines have the same name"):
        Register().merge(tmp_path / "twice.toml")
