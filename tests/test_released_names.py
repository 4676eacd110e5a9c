"""Scripts written for the first release keep working.

samples/python-names-v1.txt lists what that release exports, with each class's members and each call's arguments.
"""

import ast
import inspect
from pkgutil import resolve_name

import pytest
from paths import SAMPLES

RELEASED = (SAMPLES / "python-names-v1.txt").read_text("utf-8").splitlines()


def instance_attributes(owner):
    """Those that the class itself does not show: fields without a default, and what is set on `self`."""
    own = [base for base in owner.__mro__ if base.__module__.startswith("surveyadj")]
    nodes = (node for base in own for node in ast.walk(ast.parse(inspect.getsource(base))))
    assigned = {node.attr for node in nodes if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)}
    return assigned | {name for base in own for name in inspect.get_annotations(base)}


def signature_of(arguments):
    scope = {}
    exec(f"def released({arguments}: ...", scope)
    return inspect.signature(scope["released"])


@pytest.mark.parametrize("line", RELEASED, ids=lambda line: line.partition("(")[0])
def test_a_released_name_is_there_and_takes_its_arguments(line):
    path, _, arguments = line.partition("(")
    home, _, name = path.rpartition(".")
    owner = resolve_name(home)
    if inspect.ismodule(owner):
        assert name in owner.__all__
    else:
        assert hasattr(owner, name) or name in instance_attributes(owner)
    if not arguments:
        return
    then, now = signature_of(arguments).parameters, inspect.signature(getattr(owner, name)).parameters
    for position, old in enumerate(then.values()):
        assert now[old.name].kind == old.kind
        assert old.kind != old.POSITIONAL_OR_KEYWORD or list(now)[position] == old.name
        if old.default is not old.empty:
            default = now[old.name].default
            assert default is not old.empty and old.default in (..., default)
    added = [new for new in now.values() if new.name not in then and not new.name.startswith("_")]
    assert [new.name for new in added if new.default is new.empty] == []
