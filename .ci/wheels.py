"""Checks that everything surveyadj requires installs without a compiler on other systems.

    python .ci/wheels.py [--system NAME] [--python 3.13] [--also REQUIREMENT]

pip judges a requirement's markers by the system that it runs on, whatever --platform says. So each level of
requirements is fetched with --no-deps, and the markers are judged here.
"""

import argparse
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from collections.abc import Iterable, Iterator
from email.parser import BytesParser
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

# pip does not infer the older manylinux tags from a newer one.
MANYLINUX = [f"manylinux_2_{glibc}_aarch64" for glibc in range(17, 40)] + ["manylinux2014_aarch64"]
MARKERS = ("os_name", "sys_platform", "platform_system", "platform_machine")
SYSTEMS = {
    "windows-x64": (["win_amd64"], ("nt", "win32", "Windows", "AMD64")),
    "macos-arm64": (["macosx_14_0_arm64"], ("posix", "darwin", "Darwin", "arm64")),
    "linux-arm64": (MANYLINUX, ("posix", "linux", "Linux", "aarch64")),
}


def applying(lines: Iterable[str], environment: dict[str, str], extras: Iterable[str] = ()) -> Iterator[Requirement]:
    """The requirements that hold in this environment, without their markers."""
    for requirement in map(Requirement, lines):
        marker, requirement.marker = requirement.marker, None
        if marker is None or any(marker.evaluate(environment | {"extra": extra}) for extra in ("", *extras)):
            yield requirement


def required_by(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(n for n in archive.namelist() if n.endswith(".dist-info/METADATA") and n.count("/") == 1)
        return BytesParser().parsebytes(archive.read(name)).get_all("Requires-Dist", [])


def has_wheels(lines: list[str], system: str, python: str) -> bool:
    platforms, values = SYSTEMS[system]
    environment = dict(zip(MARKERS, values, strict=True))
    environment |= {"python_version": python, "python_full_version": f"{python}.0"}
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--disable-pip-version-check", "--no-deps"]
    pip += ["--only-binary", ":all:", "--python-version", python, *(f"--platform={name}" for name in platforms)]
    level, seen = set(applying(lines, environment)), set[Requirement]()
    while level:
        seen |= level
        with tempfile.TemporaryDirectory() as folder:
            done = subprocess.run([*pip, "--dest", folder, *map(str, level)], capture_output=True, text=True)
            if done.returncode:
                print(f"{system}, Python {python}: a wheel is missing.\n{done.stderr}", file=sys.stderr)
                return False
            below = {parse_wheel_filename(wheel.name)[0]: required_by(wheel) for wheel in Path(folder).glob("*.whl")}
        level = {r for one in level for r in applying(below[canonicalize_name(one.name)], environment, one.extras)}
        level -= seen
    print(f"{system}, Python {python}: all {len({canonicalize_name(r.name) for r in seen})} packages have wheels.")
    return True


if __name__ == "__main__":
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--system", action="append", choices=SYSTEMS, help="by default, all")
    parser.add_argument("--python", default=project["requires-python"].removeprefix(">="))
    parser.add_argument("--also", action="append", default=[], help="a library to try before requiring it")
    arguments = parser.parse_args()
    wanted = project["dependencies"] + project["optional-dependencies"]["test"] + arguments.also
    found = [has_wheels(wanted, system, arguments.python) for system in arguments.system or SYSTEMS]
    sys.exit(not all(found))
