"""The equation that each kind of observation names in model/kinds.py."""

from collections.abc import Callable
from functools import partial
from pkgutil import resolve_name

from surveyadj.adjustment.equations.kinds.sights import Equations, Sights
from surveyadj.model.kinds import KINDS, Kind


def _equation(kind: Kind) -> Callable[[Sights], Equations]:
    function = resolve_name(f"{__package__}.{kind.equation}")
    return function if kind.component is None else partial(function, axis=kind.component)


EQUATIONS = {name: _equation(kind) for name, kind in KINDS.items()}
