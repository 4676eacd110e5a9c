"""Builds the wheel, checks that it holds every file of the source, and opens the window and the manual from it."""

import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# Without `site`, the editable installation cannot fill a gap in the wheel.
OPEN_THE_MANUAL = """
import sys
sys.path += sys.argv[1:]
from PyQt6.QtWidgets import QApplication
from surveyadj.ui.application import open_window
from surveyadj.ui.manual import pages, search, window as manual
assert pages.FOLDER.is_relative_to(sys.argv[1]), pages.FOLDER
application = QApplication([])
window = open_window(application)
window.commands["Manual"].trigger()
assert "First steps" in window.findChild(manual.ManualWindow).view.toPlainText()
assert search.search("blunder")
window.close()
"""


def main(scratch: Path) -> None:
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    source, wanted = scratch / "source", set()
    # A copy, because setuptools would take stale files from an old build folder.
    for package, folder in settings["tool"]["setuptools"]["package-dir"].items():
        copy = shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__", ".*"))
        files = (path.relative_to(copy) for path in copy.rglob("*") if path.is_file())
        wanted |= {Path(*package.split("."), path).as_posix() for path in files}
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "wheel", "--quiet", "--disable-pip-version-check", "--no-deps"]
    subprocess.run([*pip, "--wheel-dir", scratch, source], check=True)
    with zipfile.ZipFile(next(scratch.glob("*.whl"))) as wheel:
        if missing := sorted(wanted - set(wheel.namelist())):
            sys.exit(f"The wheel lacks {', '.join(missing)}. See package-data in pyproject.toml.")
        wheel.extractall(scratch / "installed")
    libraries = [path for path in sys.path if Path(path).name == "site-packages"]
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "SURVEYADJ_HOME": str(scratch / "home")}
    command = [sys.executable, "-P", "-S", "-c", OPEN_THE_MANUAL, scratch / "installed", *libraries]
    subprocess.run(command, check=True, env=environment)
    print(f"The wheel holds all {len(wanted)} files, and its manual opens.")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        main(Path(temporary))
