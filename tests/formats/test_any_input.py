"""Whatever a file holds, a reader gives a project that can be saved, or raises InputError."""

import io
import zipfile
from contextlib import suppress

import openpyxl
import pytest
from field_files import FILES, gsi_level, m5_line
from hypothesis import given, settings
from hypothesis import strategies as st
from paths import SAMPLES

from surveyadj import InputError, load, save
from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.options import ReadOptions
from surveyadj.formats.preview import preview_import
from surveyadj.formats.tables.columns import any_columns
from surveyadj.formats.text.clipboard import split_range
from surveyadj.formats.text.reading import parse_table

GAMA = """<gama-local><network><points-observations distance-stdev="5" direction-stdev="10">
<point id="A" x="0" y="0" fix="xy"/>
<point id="B" x="9" y="0" adj="xy"/>
<obs from="A"><distance to="B" val="9.1"/><direction to="B" val="1"/></obs>
</points-observations></network></gama-local>"""
SEEDS = {name: "\n".join(text.split("\n")[:12]) for name, text in FILES.items()} | {
    "level.gsi": gsi_level([(331, "1", 1.5), (333, "2", 1.0), (332, "3", 1.2)], [(331, "3", 1), (332, "1", 2)]) * 2,
    "level.m5": m5_line("TO  Start-Line") + "".join(m5_line(f"KD1 {k}", (k, 1, "m")) for k in ("Z", "Rb", "Rf", "Z")),
    "a.csv": 'Title\nfrom;to;Hz [gon];V;SD;sigma [mm];note\nA;B;1,5;89-00-01;1.200,5;2;"x"\nB;C;2;271-00-00;3;;\n',
    "b.csv": "kind,from,to,value,unit\ndistance,A,B,1.5,m\nangle,A,B,12-00-00,\n",
    "a.txt": "1   5000.5  2000.25  10.5  iron pin\n2   5100.0  2100.00        nail\n",
    "a.sadj": (SAMPLES / "line-v1.sadj").read_text(),
    "a.gkf": GAMA,
}
PIECES = st.one_of(
    st.sampled_from([*"\n\r\t ,;|\"'#=+-.*[]()<>09²٣°\0", "", "nan", "1e999", "9" * 400, "'''", "-----", "sep=\n"]),
    st.text(max_size=4),
)
EDITS = st.lists(
    st.tuples(st.floats(0, 1), st.sampled_from([0, 0, 1, 1, 3, 17, 80, 900]), PIECES), min_size=1, max_size=4
)


def edited(text, edits):
    for where, removed, piece in edits:
        start = int(where * len(text))
        text = text[:start] + piece + text[start + removed :]
    return text


def reads_or_refuses(path, **options):
    try:
        project = load(path, **options)
    except InputError as error:
        assert str(error)
        return
    path.with_name("saved.sadj").unlink(missing_ok=True)
    save(project, path.with_name("saved.sadj"))
    assert len(load(path.with_name("saved.sadj")).observations) == len(project.observations)


@pytest.mark.parametrize("name", SEEDS)
@settings(max_examples=60)
@given(edits=EDITS)
def test_a_damaged_file(written, name, edits):
    path = written(edited(SEEDS[name], edits).encode(errors="replace"), name)
    reads_or_refuses(path, coordinate_order="ne", station="S")


@pytest.mark.parametrize("ending", [".csv", ".xlsx", ".gsi", ".sdr", ".m5", ".rw5", ".sadj", ".gkf", ".other"])
@settings(max_examples=15)
@given(data=st.binary(max_size=60), start=st.sampled_from([b"", b"\xff\xfe", b"PK\x03\x04"]))
def test_any_bytes(written, ending, data, start):
    path = written(start + data, f"a{ending}")
    reads_or_refuses(path)
    preview = preview_import(Draft(), [path], ReadOptions(), "", {})
    assert (preview.error is None) != (preview.draft is None)


@given(edits=EDITS)
def test_a_damaged_workbook(written, edits):
    book, whole, damaged = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in (["from", "to", "distance"], ["A", 7, 1.5]):
        book.active.append(row)
    book.save(whole)
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(damaged, "w") as target:
        for name in source.namelist():
            text = source.read(name).decode("latin-1")
            target.writestr(name, (edited(text, edits) if "sheet1" in name else text).encode("latin-1", "replace"))
    reads_or_refuses(written(damaged.getvalue(), "a.xlsx"))


@settings(max_examples=200)
@given(pieces=st.lists(PIECES | st.sampled_from(["x", "1.5", "2,5", "\n", "mm"]), max_size=25))
def test_any_paste(pieces):
    with suppress(InputError):
        assert all(split_range("".join(pieces)))
    with suppress(InputError):
        columns = any_columns(parse_table("".join(pieces), "Clipboard"))
        assert all(len(columns.numbers(field)) == len(columns) for field in columns.numeric_fields())
