"""Each folder below tests/cases holds input files, a command and what it must give.

case.json has `args`, and any of `exit`, `expect` (paths into the JSON result, with a value or [value, tolerance]),
`says` and `never` (patterns for the messages), `writes` (patterns for files) and `or_says` (the pattern of a refusal
that is right too). Its `truth` tells where the expected values come from.
"""

import json
import re
import shutil
from pathlib import Path

import pytest
from paths import CASES

FILES = sorted(CASES.rglob("case.json"))


def look_up(result, path):
    for key in path.split("/"):
        result = len(result) if key == "#" else result[int(key) if isinstance(result, list) else key]
    return result


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.parent.name)
def test_case(path, cli, tmp_path, monkeypatch):
    case = json.loads(path.read_text(encoding="utf-8"))
    shutil.copytree(path.parent, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    done = cli(*case["args"], *(["--json", "result.json"] if "expect" in case else []))
    messages = done.err
    if done.status == 2 and "or_says" in case:
        assert re.search(case["or_says"], messages, re.I), messages
        return
    assert done.status == case.get("exit", 0), messages
    if "expect" in case:
        result = json.loads(Path("result.json").read_text(encoding="utf-8"))
        messages += json.dumps(result.get("warnings", []), ensure_ascii=False)
        for key, wanted in case["expect"].items():
            exact = not isinstance(wanted, list)
            assert look_up(result, key) == (wanted if exact else pytest.approx(wanted[0], abs=wanted[1])), key
    for pattern in case.get("says", []):
        assert re.search(pattern, messages, re.I), messages
    for pattern in case.get("never", []):
        assert not re.search(pattern, messages, re.I), messages
    for name, patterns in case.get("writes", {}).items():
        for pattern in patterns:
            assert re.search(pattern, Path(name).read_text(encoding="utf-8", errors="replace")), (name, pattern)
