"""Reports, exports and certificates, when a file has their name already or another program holds it."""

import errno
import os
import shutil
from pathlib import Path

import openpyxl
import pytest
from paths import PROJECTS

from surveyadj import InputError, adjust, export, load
from surveyadj.calibration import calibrate, read_job, write_certificate
from surveyadj.formats.files import replacing

pytestmark = pytest.mark.usefixtures("job_folder")

TRAVERSE = PROJECTS / "network-traverse.sadj"
ISSUED = [
    *("calibrate", "tripods", "three.csv", "--sigma-c", "0.5mm", "--laboratory", "Labor Süd", "--instrument", "TS"),
    *(
        "--serial",
        "17",
        "--prism",
        "Round",
        "--date",
        "2025-03-18",
        "--issued",
        "2025-03-19",
        "--authorised-by",
        "Head",
    ),
]


@pytest.mark.parametrize(
    ("flag", "name", "content", "sort"),
    [
        ("--json", "old.sadj", b"format_version = 1\n", "a project"),
        ("--json", "old.bak", "format_version = 3\n".encode("utf-16"), "a project"),
        ("--json", "day1.GSI", b"110001+00000001\n", "a field file"),
        ("--json", "ts.toml", b'version = 1\nname = "TS"\n', "the register"),
        ("--export", "net.xml", b"<gama-local></gama-local>", "GNU Gama"),
        ("--export", "control.csv", b"name,x,y\nA,1,2\n", "did not write"),
    ],
)
def test_no_output_destroys_work(cli, flag, name, content, sort):
    Path(name).write_bytes(content)
    done = cli("adjust", TRAVERSE, "--export", "first.csv", flag, name)
    assert (done.status, Path(name).read_bytes()) == (2, content) and sort in done.err
    assert not Path("first.csv").exists()
    assert cli("register", "--json", name).status == 2


def test_a_script_does_not_export_over_a_field_book():
    openpyxl.Workbook().save("book.xlsx")
    with pytest.raises(InputError, match="did not write"):
        export(adjust(load("job.sadj")), "book.xlsx")


def test_a_command_runs_again_over_its_own_outputs_without_a_word(cli, kept):
    outputs = ["--json", "r.txt", "--report", "r.pdf", "--save", "r.gkf"]
    outputs += [word for ending in ("csv", "xlsx", "xml", "html") for word in ("--export", f"r.{ending}")]
    first = cli("adjust", TRAVERSE, *outputs)
    again = cli("adjust", TRAVERSE, "--confidence", "0.99", *outputs)
    assert (first.status, again.status, kept()) == (0, 0, []) and "replaced" not in again.err


def test_outputs_from_another_computer_are_replaced_and_kept(cli, kept, own_user_folder):
    outputs = ["--export", "r.csv", "--export", "r.xlsx", "--json", "r.dat"]
    cli("adjust", "job.sadj", *outputs)
    shutil.rmtree(own_user_folder / "outputs")
    assert cli("adjust", TRAVERSE, *outputs).status == 0 and len(kept()) == 3


def test_an_edited_export_and_a_strange_file_are_kept(cli, kept):
    cli("adjust", "job.sadj", "--export", "r.csv")
    Path("r.csv").write_bytes(edited := b"name;chainage;remark\nA;0;lost\n")
    Path("site.pdf").write_bytes(strange := b"%PDF-1.7 a site plan")
    done = cli("adjust", "job.sadj", "--export", "r.csv", "--report", "site.pdf")
    assert (done.status, done.err.count("was replaced"), kept()) == (0, 2, [strange, edited])


@pytest.mark.parametrize("name", ["c.pdf", "c.html"])
def test_an_issued_certificate_is_replaced_only_on_request(cli, kept, name):
    assert cli(*ISSUED, "--certificate", name).status == 0  # a draft, for want of a number
    assert "replaced" not in cli(*ISSUED, "--number", "C-1", "--certificate", name).err
    issued = Path(name).read_bytes()
    assert cli(*ISSUED, "--number", "C-1", "--certificate", name).status == 0
    for other in (["--number", "C-2"], ["--number", "C-1", "--serial", "18"], []):
        done = cli(*ISSUED, *other, "--certificate", name, "--register", "TS")
        assert done.status == 2 and "another issued certificate" in done.err and "--replace" in done.err
    assert cli("register", "--json", "-").json["instruments"] == []
    assert cli(*ISSUED, "--report", name).status == cli("stats", "d.csv", "--json", name).status == 2
    with pytest.raises(InputError, match="another issued"):
        write_certificate(calibrate(read_job("tripods", "three.csv", sigma_c="1mm")), name)
    assert (Path(name).read_bytes(), kept()) == (issued, [])
    done = cli(*ISSUED, "--number", "C-2", "--certificate", name, "--replace")
    assert done.status == 0 and "previous version" in done.err
    assert Path(name).read_bytes() != issued and kept() == [issued]


def refuse(monkeypatch, method, name, winerror):
    """As Windows does while another program has the file open."""
    real = getattr(Path, method)

    def refusing(path, *arguments, **options):
        if name in (path.name, *(other.name for other in arguments if isinstance(other, Path))):
            error = PermissionError(errno.EACCES, "Permission denied")
            error.winerror = winerror
            raise error
        return real(path, *arguments, **options)

    monkeypatch.setattr(replacing, "RETRY_SECONDS", (0,))
    monkeypatch.setattr(Path, method, refusing)


@pytest.mark.parametrize("winerror", [32, 33, 5, None])
@pytest.mark.parametrize("method", ["open", "replace"])
@pytest.mark.parametrize(("flag", "name"), [("--export", "r.xlsx"), ("--report", "r.html"), ("--save", "job.sadj")])
def test_a_file_that_is_open_elsewhere_cannot_be_written(cli, monkeypatch, job_folder, winerror, method, flag, name):
    def files():
        return {path: path.read_bytes() for path in job_folder.rglob("*") if path.is_file()}

    cli("adjust", "job.sadj", "--export", "r.xlsx")
    Path("r.html").write_text("mine")
    before = files()
    with monkeypatch.context() as patch:
        for refused in {method, "replace"}:
            refuse(patch, refused, name, winerror)
        done = cli("adjust", "line.csv", "--line", "P,Q,R", "--sigma-c", "1mm", flag, name)
    assert done.status == 2 and name in done.err and "close it in the other program" in done.err
    assert files() == before


@pytest.mark.parametrize("name", ["d.csv", "d.xlsx"])
@pytest.mark.parametrize("command", [["stats"], ["adjust"], ["calibrate", "tripods"]])
def test_a_file_that_is_open_elsewhere_cannot_be_read(cli, monkeypatch, name, command):
    openpyxl.Workbook().save("d.xlsx")
    refuse(monkeypatch, "open", name, None)
    done = cli(*command, name)
    assert done.status == 2 and "close it in the other program" in done.err


def test_a_read_only_folder_is_not_blamed_on_another_program(cli, monkeypatch):
    def refusing(path, mode="r", *arguments, real=Path.open, **options):
        if mode == "xb":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real(path, mode, *arguments, **options)

    monkeypatch.setattr(Path, "open", refusing)
    assert "Choose another place" in cli("stats", "d.csv", "--save", "job.sadj").err


def test_a_share_without_flushing_or_permissions_and_a_virus_scanner_do_no_harm(cli, monkeypatch):
    def unsupported(*_):
        raise OSError(errno.ENOTSUP, "Operation not supported")

    faults = [PermissionError()]

    def scanned(path, target, real=Path.replace):
        if faults:
            raise faults.pop()
        return real(path, target)

    monkeypatch.setattr(os, "fsync", unsupported)
    monkeypatch.setattr(shutil, "copymode", unsupported)
    monkeypatch.setattr(Path, "replace", scanned)
    assert cli("stats", "d.csv", "--save", "job.sadj").status == 0 and "14.9" in Path("job.sadj").read_text("utf-8")


def test_a_name_that_windows_forbids_is_refused(cli, monkeypatch):
    monkeypatch.setattr(replacing, "ON_WINDOWS", True)
    assert "cannot hold ':'" in cli("stats", "d.csv", "--report", "run 10:30.html").err
