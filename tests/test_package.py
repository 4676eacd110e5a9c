import doctest

import pytest
from paths import ROOT

import surveyadj


def test_every_folder_of_code_is_a_package_that_says_what_it_holds():
    folders = {path.parent for top in ("surveyadj", "ui") for path in (ROOT / top).rglob("*.py")}
    assert [folder for folder in folders if not (folder / "__init__.py").read_text("utf-8").startswith('"""')] == []


@pytest.mark.parametrize("package", [surveyadj, surveyadj.calibration, surveyadj.uncertainty])
def test_every_public_name_resolves(package):
    assert [name for name in package.__all__ if not hasattr(package, name)] == []


def test_the_python_page_runs(monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, tried = doctest.testfile("docs/reference/python.md", module_relative=False, encoding="utf-8")
    assert failed == 0 and tried > 5


def test_the_project_file_page_shows_a_valid_file(tmp_path):
    text = (ROOT / "docs" / "reference" / "project-file.md").read_text(encoding="utf-8")
    (tmp_path / "a.sadj").write_text(text.split("```")[1].removeprefix("toml"), encoding="utf-8")
    assert surveyadj.adjust(surveyadj.load(tmp_path / "a.sadj")).summary.dof == 1
