import doctest
import re

import pytest
from paths import ROOT

import surveyadj

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def test_every_folder_of_code_is_a_package_that_says_what_it_holds():
    folders = {path.parent for top in ("surveyadj", "ui") for path in (ROOT / top).rglob("*.py")}
    assert [folder for folder in folders if not (folder / "__init__.py").read_text("utf-8").startswith('"""')] == []


RELEASED = {
    surveyadj: "ErrorSource InputError Instrument Observation Point Project Result Settings SurveyAdjError "
    "UnsolvableError adjust blunder_effects calibration chain correlated export find_blunders load misclosures save "
    "simulate uncertainty variance_components write_gama",
    surveyadj.calibration: "CalibrationResult Job Record Register calibrate design_line load_job read_job save_job "
    "use_registered write_certificate write_field_sheet",
    surveyadj.uncertainty: "Input compare fit_model fit_polynomial monte_carlo propagate round_to_uncertainty "
    "run_workbench summarise summarise_multiples summarise_pairs",
}


@pytest.mark.parametrize("package", [surveyadj, surveyadj.calibration, surveyadj.uncertainty])
def test_every_public_name_resolves(package):
    assert [name for name in package.__all__ if not hasattr(package, name)] == []
    assert set(RELEASED[package].split()) <= set(package.__all__)


def test_the_python_page_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, tried = doctest.testfile("docs/reference/python.md", module_relative=False, encoding="utf-8")
    assert failed == 0 and tried > 5


def test_the_project_file_page_shows_a_valid_file(tmp_path):
    text = (ROOT / "docs" / "reference" / "project-file.md").read_text(encoding="utf-8")
    (tmp_path / "a.sadj").write_text(text.split("```")[1].removeprefix("toml"), encoding="utf-8")
    assert surveyadj.adjust(surveyadj.load(tmp_path / "a.sadj")).summary.dof == 1


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
