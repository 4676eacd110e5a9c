"""References to a project's results, typed in place of a value: distance(A, B), mean(Calliper)."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import choices, counted
from surveyadj.model.instruments import EFFECTS
from surveyadj.model.kinds import AZIMUTH, BETWEEN_POINTS, DISTANCE
from surveyadj.model.units import Measure
from surveyadj.uncertainty.inputs import Input

if TYPE_CHECKING:
    from surveyadj.adjustment.result.estimates import Estimate
    from surveyadj.adjustment.result.result import Result

OF_A_POINT = ("x", "y", "z", "chainage")
OF_ADJUSTMENT = (*BETWEEN_POINTS, *OF_A_POINT, "parameter")
OF_TOOLS = {"mean": "readings", "coefficient": "fits", "fitted": "fits", "output": "formulas"}
_LINK = re.compile(rf"({'|'.join([*OF_ADJUSTMENT, *OF_TOOLS])})\s*\((.*)\)", re.DOTALL)
_ARGUMENT = r'\s*(?:"((?:[^"]|"")*)"|([^{0}]*?))\s*(?:{0}|$)'


@dataclass(frozen=True, slots=True)
class Link:
    function: str
    arguments: tuple[str, ...]

    def __str__(self) -> str:
        words = ('"{}"'.format(a.replace('"', '""')) if re.search(r'[,;"]', a) else a for a in self.arguments)
        return f"{self.function}({', '.join(words)})"


@dataclass(frozen=True, slots=True)
class Linked:
    """A result, in `unit` unless it is `converted` to metres and radians already."""

    input: Input
    unit: str = ""
    converted: bool = False
    warnings: tuple[str, ...] = ()
    wants_si: bool = False


def parse_link(text: str) -> Link | None:
    """Commas or semicolons part the arguments; one that holds either stands in double quotes.

    >>> parse_link('distance(A, "B, north")').arguments
    ('A', 'B, north')
    """
    if not (match := _LINK.fullmatch(text.strip())):
        return None
    mark = ";" if ";" in re.sub(r'"[^"]*"', "", match[2]) else ","
    found = (quoted.replace('""', '"') or bare for quoted, bare in re.findall(_ARGUMENT.format(mark), match[2]))
    return Link(match[1], tuple(filter(None, found)))


def pick(wanted: tuple[str, ...], names: Iterable[str], what: str, owner: str) -> str:
    """The one name that is wanted, which may be left out if there is no other."""
    offered = list(names)
    if len(wanted) == 1 and wanted[0] in offered:
        return wanted[0]
    if not wanted and len(offered) == 1:
        return offered[0]
    fault = f"{owner} has no {what} '{', '.join(wanted)}'." if wanted else f"name the {what} of {owner}."
    raise InputError(f"{fault} Use {choices(offered)}." if offered else fault)


def _parameters(result: "Result") -> "dict[str, Estimate]":
    """By their short names, such as additive, where those are not shared."""
    names = [parameter.name for parameter in result.parameters]
    return {one.name if names.count(one.name) == 1 else one.label: one for one in result.parameters}


def estimate_of(result: "Result", link: Link) -> "Estimate":
    if link.function == "parameter":
        known = _parameters(result) | {parameter.label: parameter for parameter in result.parameters}
        return known[pick(link.arguments, known, "estimated parameter", "the adjustment")]
    if len(link.arguments) != (wanted := 1 + (link.function in BETWEEN_POINTS)):
        raise InputError(f"{link.function} takes {counted(wanted, 'point')}, not {len(link.arguments)}.")
    if link.function in OF_A_POINT:
        return result.coordinate(link.arguments[0], link.function)
    estimate: Estimate = getattr(result, link.function)(*link.arguments)
    return estimate


def measure_of(link: Link) -> Measure | None:
    """What a result of the adjustment is, known without adjusting. None for any other link."""
    if link.function == "parameter":
        name = "".join(link.arguments)
        return next((e.measure for e in EFFECTS.values() if name == e.name or name.startswith(f"{e.title} of ")), None)
    if link.function not in OF_ADJUSTMENT:
        return None
    return Measure.ANGLE if link.function == AZIMUTH else Measure.LENGTH


def adjustment_links(result: "Result", most_points: int) -> Iterator[Link]:
    """Some of what an adjustment offers, for a menu."""
    yield from (Link(DISTANCE, segment.points) for segment in result.segments[:most_points])
    yield from (Link("parameter", (name,)) for name in list(_parameters(result))[:most_points])
    if not result.project.settings.is_line:
        names = result.project.points.name
        adjusted = np.argwhere(result._sigmas > 0)[:most_points].tolist()
        yield from (Link("xyz"[axis], (names[point],)) for point, axis in adjusted)
        # These serve as patterns, to be given other points.
        for ends in zip(names[result.project.ends[0, :1]], names[result.project.ends[1, :1]], strict=True):
            for link in (Link(function, ends) for function in BETWEEN_POINTS):
                with suppress(InputError):
                    estimate_of(result, link)
                    yield link
