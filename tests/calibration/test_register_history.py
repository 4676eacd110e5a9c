"""The register loses no record."""

from pathlib import Path

import pytest

from surveyadj.calibration import Register

pytestmark = pytest.mark.usefixtures("job_folder")

ADDER = """
import datetime, sys
from surveyadj.calibration import Register
from surveyadj.calibration.register.records import stated_record
print(flush=True); input()
for day in range(1, 11):
    Register().add_record("TS", stated_record(datetime.date(2024, int(sys.argv[1]), day), 1e-3, 5e-4))
"""


def add(cli, date, zero_point="1mm", *more):
    return cli("register", "add", "TS", "--date", date, "--zero-point", zero_point, "--zero-point-u95", "1mm", *more)


def kept_file(done):
    return done.err.split('"')[1]


def records():
    return [(str(record.date), record.corrections[0]) for record in Register().instrument("TS").calibrations]


def test_processes_that_add_at_once_keep_every_record(at_once):
    at_once(ADDER, "1234")
    assert len(records()) == 40 and Register().warnings() == []


def test_a_name_that_is_removed_twice_keeps_both_histories(cli):
    removed = []
    for date in ("2023-01-01", "2024-01-01"):
        add(cli, date)
        removed.append(kept_file(cli("register", "remove", "TS")))
    assert Register().instruments() == []
    assert [cli("register", "import", path).status for path in removed] == [0, 0]
    assert records() == [("2023-01-01", 0.001), ("2024-01-01", 0.001)]


def test_a_removed_or_replaced_calibration_can_be_brought_back(cli):
    add(cli, "2023-01-01")
    assert "previous" not in add(cli, "2024-01-01").err
    copy = kept_file(cli("register", "remove", "TS", "--date", "2023-01-01"))
    assert records() == [("2024-01-01", 0.001)]
    cli("register", "import", copy)
    copy = kept_file(add(cli, "2023-01-01", "2mm", "--replace"))
    assert records()[0] == ("2023-01-01", 0.002)
    cli("register", "import", copy, "--replace")
    assert records() == [("2023-01-01", 0.001), ("2024-01-01", 0.001)]


def test_an_export_keeps_the_one_before_and_spares_the_register(cli, kept):
    add(cli, "2023-01-01")
    assert cli("register", "export", next(Register().folder.glob("instruments/*.toml"))).status == 2
    cli("register", "export", "all.toml")
    first = Path("all.toml").read_bytes()
    cli("register", "remove", "TS")
    assert cli("register", "export", "all.toml").status == 0 and kept() == [first]
