"""Kinds of observation, shared errors and file formats are each declared once, and completely."""

import ast
import dataclasses
import inspect
from pkgutil import resolve_name

import numpy as np
import pytest
from paths import ROOT
from pytest import approx

from surveyadj import Instrument, Observation, Point, Project, Settings
from surveyadj.adjustment.equations.model import Model
from surveyadj.adjustment.errors import coefficients
from surveyadj.adjustment.network.network import Network
from surveyadj.formats.file_formats import FORMATS, VAGUE_SUFFIXES
from surveyadj.formats.options import ReadOptions
from surveyadj.formats.tables.survey.headings import kind_of
from surveyadj.model.instruments import EFFECTS, INSTRUMENT_MEASURES, SETUP_ERRORS
from surveyadj.model.kinds import COORDINATES, GNSS, KINDS

MAY_SPELL_KINDS = (
    "surveyadj/model/kinds.py",
    # Readers map the words of their format to kinds. The field book's columns bear the same names.
    "surveyadj/formats/field/", "surveyadj/formats/starnet/", "surveyadj/formats/tables/",
    "surveyadj/formats/gama/reader.py", "surveyadj/formats/gama/syntax.py", "surveyadj/reduction/",
)  # fmt: skip
OTHER_MEANINGS = {
    "surveyadj/adjustment/result/derived.py": {"distance", "azimuth"},  # labels
    "surveyadj/calibration/distance_meter/": {"distance", "slope_distance"},  # the columns of its readings
    "surveyadj/cli/options/analyses.py": {"azimuth"},  # of an ellipse
    "surveyadj/formats/text/": {"distance", "angle"},  # words in headings
    "surveyadj/model/instruments.py": {"azimuth"},  # an effect
    "surveyadj/model/units.py": {"angle"},  # a measure
    "surveyadj/report/adjustment/figures/residuals.py": {"distance"},  # a chart's axis
    "surveyadj/report/adjustment/json_data.py": {"azimuth"},  # of an ellipse
    "surveyadj/report/adjustment/tables.py": {"azimuth"},  # of an ellipse
    "surveyadj/report/calibration/": {"distance", "slope_distance"},  # JSON keys
    "surveyadj/uncertainty/": {"angle"},  # a family of units
    "ui/calibration/": {"distance"},  # a column of readings
}
TAKE_KINDS = ("of_kind", "rows_of", "by_kind.get")


def spelt_kinds(source, other_meanings=frozenset()):
    """x, y and z, and words with other meanings, count only where they are plainly used as kinds."""
    tree, plain = ast.parse(source), KINDS.keys() - {*COORDINATES, *other_meanings}
    found = {node for node in ast.walk(tree) if isinstance(node, ast.Constant) and node.value in plain}
    for node in ast.walk(tree):
        match node:
            case ast.Call(func=func, args=operands) if ast.unparse(func).endswith(TAKE_KINDS):
                pass
            case ast.Compare(left=left, comparators=right) if "kind" in ast.unparse(node):
                operands = [left, *right]
            case ast.Subscript(value=value, slice=key) if ast.unparse(value).endswith(("KINDS", "by_kind")):
                operands = [key]
            case _:
                continue
        parts = (part for operand in operands for part in ast.walk(operand))
        found |= {part for part in parts if isinstance(part, ast.Constant) and part.value in KINDS}
    return sorted((node.lineno, node.value) for node in found)


def test_only_declarations_and_readers_spell_out_a_kind():
    found = {}
    for path in (path for top in ("surveyadj", "ui") for path in (ROOT / top).rglob("*.py")):
        name = path.relative_to(ROOT).as_posix()
        others = {word for start, words in OTHER_MEANINGS.items() if name.startswith(start) for word in words}
        if not name.startswith(MAY_SPELL_KINDS):
            found[name] = spelt_kinds(path.read_text("utf-8"), others)
    assert len(found) > 100
    assert {name: spelt for name, spelt in found.items() if spelt} == {}, "Ask surveyadj/model/kinds.py."


@pytest.mark.parametrize(
    "source", ['LIFTED = ("zenith",)', 'rows.of_kind("z")', 'row.kind in ("x", "y")', 'KINDS["distance"].title']
)
def test_the_search_finds_a_spelt_kind(source):
    assert spelt_kinds(source, {"distance"})


def model_of(kind, heights=(1.6, 1.2)):
    places = {"A": (0, 0, 0), "B": (80, 10, 7), "C": (30, 60, -5)}
    points = [Point(name, *np.add(xyz, (5_300_000.0, 690_000.0, 400.0))) for name, xyz in places.items()]
    roles = dict(zip(("station", "target", "backsight")[: kind.points], places, strict=False))
    row = Observation(kind.name, value=1.0, sigma=1.0, station_height=heights[0], target_height=heights[1], **roles)
    project = Project(points, [row], settings=Settings(crs="EPSG:25832" * (kind.name in GNSS)))
    return Model(Network(project, np.ones(1, bool)), project.points.xyz), project.points.xyz


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_kind_has_an_equation_that_depends_on_what_it_declares(kind):
    model, xyz = model_of(kind)
    steps = 0.01 * np.eye(9).reshape(9, 3, 3)
    numerical = [model.geometry(xyz + step).computed - model.geometry(xyz - step).computed for step in steps]
    numerical = np.reshape(numerical, (3, 3)) / 0.02
    assert model.geometry(xyz).by_point[:, 0] == approx(numerical, abs=1e-5)
    declared = np.outer(np.arange(3) < kind.points, [axis in kind.axes for axis in "xyz"])
    assert (np.abs(numerical) > 1e-5).tolist() == declared.tolist()
    on_the_marks = model_of(kind, (0.0, 0.0))[0].geometry(xyz).computed
    assert (on_the_marks != model.geometry(xyz).computed).item() == kind.lifted


@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_kind_has_its_own_words_and_precisions_in_its_measure(kind):
    words = [kind.name, kind.title, *kind.headings.split()]
    assert [word for word in words if kind_of(word) != kind.name] == []
    assert {INSTRUMENT_MEASURES[field] for field in kind.precisions} <= {kind.measure.small}


@pytest.mark.parametrize("effect", EFFECTS.values(), ids=EFFECTS)
def test_an_effect_has_a_coefficient_for_each_of_its_kinds(effect):
    assert effect.kinds and effect.cure
    assert not effect.field or INSTRUMENT_MEASURES[effect.field] is effect.measure
    columns = []
    for name in effect.kinds:
        model, xyz = model_of(KINDS[name])
        terms = getattr(coefficients, effect.coefficients)(model.network, effect, 7.0)
        columns += [term(model.geometry(xyz), np.arange(1)).item() for term in terms.values()]
    assert np.isfinite(columns).all() and all(columns)


def test_every_sigma_of_an_instrument_belongs_to_a_declaration():
    taken = {field for kind in KINDS.values() for field in kind.precisions}
    taken |= {error.field for error in (*EFFECTS.values(), *SETUP_ERRORS) if error.field}
    numbers = {field.name for field in dataclasses.fields(Instrument)} & INSTRUMENT_MEASURES.keys()
    assert numbers ^ taken == {"sigma_c_ratio", "sigma_pointing", "unit_length"}


@pytest.mark.parametrize("known", FORMATS, ids=lambda known: known.key)
def test_a_format_has_a_reader_and_can_be_told_from_the_others(known):
    arguments = 1 if known.is_field else 2 if known.states_settings else 4
    inspect.signature(resolve_name(f"surveyadj.formats.{known.reader}")).bind(*range(arguments))
    assert set(known.options) <= {field.name for field in dataclasses.fields(ReadOptions)}
    for other in (other for other in FORMATS if other is not known):
        assert other.key != known.key and set(other.suffixes) & set(known.suffixes) <= set(VAGUE_SUFFIXES)
