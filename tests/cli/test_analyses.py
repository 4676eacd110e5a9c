import pytest
from pytest import approx
from surveys import MM, changed, measured, plane_plan

from surveyadj import adjust, load, save


@pytest.fixture
def job(tmp_path):
    save(changed(measured(plane_plan(1, 9), 1), 21, 15 * MM), tmp_path / "job.sadj")
    return tmp_path / "job.sadj"


@pytest.mark.parametrize("method", ["snooping", "huber"])
def test_a_suspect_is_proposed_and_switched_off_only_on_request(cli, job, method):
    data = cli("adjust", job, "--blunders", method, "--json", "-").json
    assert data["suspects"][0]["row"] == 21 and data["observations"][21]["used"]
    assert "--switch-off 22" in cli("adjust", job, "--blunders", method).out
    data = cli("adjust", job, "--switch-off", "22", "--json", "-").json
    assert data["summary"]["global_test_passed"] and not data["observations"][21]["used"]


def test_variance_factors_are_applied_and_saved_on_request(cli, job, tmp_path):
    shown = cli("adjust", job, "--variance-components", "show", "--json", "-").json
    applied = cli("adjust", job, "--variance-components", "apply", "--save", tmp_path / "b.sadj", "--json", "-").json
    assert shown["summary"]["sigma0_ratio"] > 1.5 and applied["summary"]["sigma0_ratio"] == approx(1, abs=0.05)
    assert load(tmp_path / "b.sadj").settings.variance_factors == {
        c["group"]: c["factor"] for c in shown["variance_components"]
    }


def test_planning_with_a_tolerance_and_a_simulation(cli, tmp_path):
    save(plane_plan(1, 9), tmp_path / "plan.sadj")
    words = ("adjust", tmp_path / "plan.sadj", "--plan", "--tolerance", "0.1mm", "--simulate", "500")
    data = cli(*words, "--json", "-").json
    assert data["summary"]["beyond_tolerance"] == [f"P{n}" for n in range(1, 8)]
    assert data["simulation"]["correlated"]["fraction"] == approx(0.95, abs=0.02)
    assert "tolerance of 0.1 mm is exceeded" in cli(*words).out


def test_control_from_an_earlier_project(cli, job, tmp_path):
    (tmp_path / "new.csv").write_text("from,to,distance\nP4,N,100\n")
    (tmp_path / "bearing.csv").write_text("from,to,azimuth\nP4,N,0-00-00\n")
    words = ("--control", job, "--sigma-c", "1mm", "--sigma-angle", "1arcsec", "--budget", "N", "--json", "-")
    data, earlier = cli("adjust", tmp_path / "new.csv", tmp_path / "bearing.csv", *words).json, adjust(load(job))
    assert data["points"]["N"]["sx"] ** 2 == approx(earlier.points["P4"].sx ** 2 + MM**2)
    assert data["derived"][0]["budget"]["c (control)"] == approx(earlier.points["P4"].sx ** 2)


def test_blocks_of_the_matrices_and_gama_output(cli, job, tmp_path):
    outcome = cli("adjust", job, "--covariance-of", "P3,P4", "--save", tmp_path / "a.gkf", "--json", "-")
    assert outcome.json["covariance"]["results"]["labels"] == ["x of P3", "y of P3", "x of P4", "y of P4"]
    assert "Gama has no shared errors" in outcome.err and len(load(tmp_path / "a.gkf").points) == 9


def test_a_matrix_that_would_not_fit_is_refused(cli, job, monkeypatch):
    monkeypatch.setattr("surveyadj.adjustment.result.result.LARGEST_MATRIX", 10)
    outcome = cli("adjust", job, "--covariance")
    assert outcome.status == 2 and "--covariance-of" in outcome.err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--control earlier.sadj --save earlier.sadj", "earlier.sadj is an input"),
        ("--json out.sadj --save out.sadj", "named for two outputs"),
        ("--project-height 0m", "needs a coordinate system"),
    ],
)
def test_flags_that_would_lose_something_are_refused(cli, job, monkeypatch, flags, message):
    monkeypatch.chdir(job.parent)
    save(measured(plane_plan(1, 9), 2), "earlier.sadj")
    before = {path: path.read_bytes() for path in job.parent.glob("*.sadj")}
    outcome = cli("adjust", job, *flags.split())
    assert outcome.status == 2 and message in outcome.err
    assert {path: path.read_bytes() for path in job.parent.glob("*.sadj")} == before
