"""Set surveyadj up in .venv beside this file, and run it.

python start.py [ARGUMENTS]         the window, or a command such as: adjust job.sadj
python start.py test [ARGUMENTS]    the tests, with arguments for pytest
"""

import hashlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = str(SCRIPTS / "python")


def say(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def install(extras: str) -> None:
    """Once for each state of pyproject.toml."""
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamps = [ENVIRONMENT / f"installed{name}" for name in dict.fromkeys([extras, ""])]
    if stamps[0].exists() and stamps[0].read_text() == state:
        return
    say("Installing surveyadj and its libraries into .venv. This happens once, and takes a minute or two.")
    if not shutil.which("pip", path=str(SCRIPTS)) and subprocess.call([sys.executable, "-m", "venv", str(ENVIRONMENT)]):
        sys.exit("The environment could not be made. On Debian or Ubuntu: sudo apt-get install python3-venv")
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extras}"]
    if subprocess.call(pip, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The libraries could not be installed; see pip's message above. Run this again once it is mended.")
    subprocess.call([PYTHON, "-m", "compileall", "-q", "surveyadj", "ui"], cwd=ROOT)
    for stamp in stamps:
        stamp.write_text(state)


def install_qt_libraries() -> None:
    """As root, or where sudo needs no password. Otherwise the user is told the command."""
    # By its path, since the package itself needs libraries that only .venv has.
    qt_libraries = SimpleNamespace(**runpy.run_path(str(ROOT / "surveyadj" / "qt_libraries.py")))
    missing = qt_libraries.missing_libraries()
    if not missing:
        return
    words, prefix = qt_libraries.install_words(missing), [] if qt_libraries.is_root() else ["sudo", "-n"]
    if shutil.which([*prefix, *words][0]) and not subprocess.call([*prefix, "true"], stderr=subprocess.DEVNULL):
        say("Installing the system libraries that Qt needs.")
        if words[0] == "apt-get":
            subprocess.call([*prefix, "apt-get", "update"], stdout=subprocess.DEVNULL)
        subprocess.call([*prefix, *words], stdout=subprocess.DEVNULL, stdin=subprocess.DEVNULL)
    if missing := qt_libraries.missing_libraries():
        say(f"The window needs system libraries. Install them with:\n  {qt_libraries.install_command(missing)}")


def main(arguments: list[str]) -> int:
    if tuple(sys.version_info) < (3, 11):
        sys.exit("surveyadj needs Python 3.11 or later. Install it, and run this with that Python.")
    testing = arguments[:1] == ["test"]
    install("[test]" if testing else "")
    if testing or not arguments or Path(arguments[0]).is_file():
        install_qt_libraries()
    if testing:
        return subprocess.call([PYTHON, "-P", "-m", "pytest", *(arguments[1:] or ["-n", "2"])], cwd=ROOT)
    return subprocess.call([str(SCRIPTS / "surveyadj"), *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
