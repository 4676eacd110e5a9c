import math

import numpy as np
import pytest
from pytest import approx

from surveyadj import InputError, Observation, Point, Project, load, save
from surveyadj.formats.draft import cells
from surveyadj.formats.draft.adding import with_imports
from surveyadj.formats.draft.draft import Draft, to_project
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.loading import ReadOptions, read_parts
from surveyadj.formats.project import sadj_tables
from surveyadj.model.units import ARCSEC

CLEAN = """format_version = 1
[settings]
geometry = "line"
confidence = 0.9
[tables]
points = '''
name
A
B
'''
observations = '''
kind,from,to,value,sigma
distance,A,B,39.85,2
'''
[tools.mine]
kept = true
"""
TABLE = "kind,from,to,value,sigma\ndistance,A,B,39.85,2"


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace("'''", '"""'),
        CLEAN.replace("\n", "\n  "),
        CLEAN.replace('geometry = "line"', "Geometry='Line'").replace("0.9", '"0.9"').replace("[settings", "[Settings"),
        CLEAN.replace("distance,A,B,", "\n# measured twice\ndistance, A , B,"),
        CLEAN.replace(TABLE, "Station;Target;Distance [mm];σ\nA;B;39850,0;2"),
        CLEAN.replace(TABLE, "from  to  distance  sd [m]\nA     B   39.85     0.002"),
    ],
)
def test_a_project_edited_by_hand(read, text):
    project, clean = read(text, "a.sadj"), read(CLEAN, "b.sadj")
    assert project.replace(observations=()) == clean.replace(observations=())
    (observation,) = project.observations
    assert (observation.station, observation.target, observation.value, observation.sigma) == (
        "A",
        "B",
        approx(39.85),
        0.002,
    )


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("0.9", "0,9", "line 4, key confidence.*Write 0.9"),
        ('"line"', "line", "line 3, key geometry.*in quotes"),
        ('"line"', "“line”", "line 3, key geometry.*Retype"),
        ('"line"', '"curve"', "line 3, key settings.geometry"),
        ("confidence", "confidance", "line 4, key settings.confidance"),
        ("true", "True", "line 16, key kept.*Write true"),
        ("39.85", "39,85", "line 13: the row has 6 cells"),
        ("39.85", "39.B5", "line 13.*39.B5"),
        ("A,B,39", '"A,B,39', "line 13: a quote"),
        (",sigma", ",weight", "line 12: the heading 'weight'"),
        (",sigma", ",to", "line 12.*mean the same"),
        ("true", "[" * 40 + "]" * 40, "nested deeper"),
        ("true", "[" * 5000 + "]" * 5000, "nested deeper"),
    ],
    ids=lambda text: text[:12],
)
def test_a_mistake_is_named_by_line_and_key(read, old, new, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN.replace(old, new), "a.sadj")


def test_a_table_of_many_chunks_reopens_bit_for_bit_with_its_lines(tmp_path, monkeypatch):
    for module, name in ((sadj_tables, "CHUNK_CHARACTERS"), (sadj_tables, "CHUNK_ROWS"), (cells, "CHUNK")):
        monkeypatch.setattr(module, name, 97)
    random = np.random.default_rng(8)
    angles = [*random.integers(-9999, 1_296_000, 300) * ARCSEC, *random.uniform(0, math.tau, 300), -0.0, 1e9]
    notes = {5: 'two\n# lines, "quoted"', 400: "#"}
    observations = [
        Observation("angle", "# A", "B", a, sigma=ARCSEC, note=notes.get(n, "")) for n, a in enumerate(angles)
    ]
    project = Project([Point("# A"), Point("B")], observations)
    save(project, tmp_path / "a.sadj")
    again = load(tmp_path / "a.sadj")
    assert again == project
    assert again.observations.line[-1] - again.observations.line[0] == len(angles)


def test_a_save_into_a_folder_that_refuses_it_leaves_the_old_file(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Permission denied")

    path = tmp_path / "a.sadj"
    path.write_text(CLEAN)
    monkeypatch.setattr(type(path), "replace", refuse)
    with pytest.raises(InputError, match=r"access is denied.*Nothing was changed"):
        save(Project(["A"]), path)
    assert path.read_text() == CLEAN and list(tmp_path.iterdir()) == [path]


def test_an_import_keeps_what_is_being_typed_and_keeps_each_file_apart(written):
    draft = Draft(
        points=Sheet.of_rows([{"name": "A", "z": "oops"}, {"name": "B"}, {"name": "B"}]),
        observations=Sheet.of_rows([{"kind": "direction", "station": "A", "target": "B", "value": "12-3"}]),
    )
    paths = written("name,north,east,fixed\nA,1,2,yes\n", "p.csv"), written("from,to,direction [gon]\nA,C,100\n")
    for _ in range(2):
        draft = with_imports(draft, *read_parts(paths, ReadOptions()))
    assert draft.points.row(0) == {"name": "A", "x": "1", "y": "2", "z": "oops", "fixed": "xy"}
    assert draft.points.column("name") == ["A", "B", "B", "C"]
    assert draft.observations.column("value")[0] == "12-3" and len(set(draft.observations.column("setup"))) == 3
    assert to_project(Draft(observations=draft.observations.take([1]))).observations[0].value == approx(math.pi / 2)
