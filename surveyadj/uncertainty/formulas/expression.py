"""A formula is data: text is parsed into a small tree of allowed operations, and nothing is ever executed."""

import difflib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import counted
from surveyadj.model.units import ANGLES
from surveyadj.uncertainty.formulas.operations import FUNCTIONS
from surveyadj.uncertainty.units.compound import parse_unit

LONGEST_FORMULA = 2000
DEEPEST_NESTING = 40
DEEPEST_TREE = 150
NAME = re.compile(r"[^\W\d²³¹][^\W²³¹]*")
CONSTANTS = {"pi": math.pi, "π": math.pi}
_SPELLINGS = {"**": "^", "×": "*", "·": "*", "⋅": "*", "÷": "/", "−": "-", "–": "-", ";": ","}
_POWERS = {"²": 2.0, "³": 3.0}
# 2m could be twice a mass, so most units of a number stand in square brackets.
_UNITS = "|".join([*ANGLES, "arcmin", "mm", "cm", "km", "ft", "usft", "ppm", "hPa", "°C", "°F"])
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)"
    rf"(?: ?(?P<unit>(?:{_UNITS})\b|°|\[[^\[\]]*\]))?"
    rf"|(?P<name>{NAME.pattern})|\*\*|\S"
)
_SHOWN_AROUND = 45


@dataclass(frozen=True, slots=True)
class FormulaProblem(Problem):
    """`position` counts the characters of `formula` from 0, and `row` the formulas."""

    formula: str = ""
    position: int = 0

    def __str__(self) -> str:
        start = max(self.position - _SHOWN_AROUND, 0)
        shown = self.formula[start : self.position + _SHOWN_AROUND]
        return f"{self.place}: {self.message}\n    {shown}\n    {'^':>{self.position - start + 1}}"


@dataclass(frozen=True, slots=True)
class Source:
    """A formula's text, with what a message calls it."""

    text: str
    title: str = "Formula"
    row: int = 0

    def problem(self, position: int, message: str) -> FormulaProblem:
        place = f"{self.title}, character {position + 1}"
        return FormulaProblem(message, place, "formula", self.row, formula=self.text, position=position)


@dataclass(frozen=True, slots=True)
class Node:
    """`operation` is "number", "name", or a key of OPERATIONS. `name` is also the unit of a number.

    Such a number is in metres and radians already.
    """

    operation: str
    position: int
    arguments: tuple["Node", ...] = ()
    number: float = 0.0
    name: str = ""
    depth: int = 1

    def walk(self) -> Iterator["Node"]:
        yield self
        for argument in self.arguments:
            yield from argument.walk()

    def names(self) -> list["Node"]:
        return [node for node in self.walk() if node.operation == "name"]


def parse_expression(source: Source, start: int = 0, end: int | None = None) -> Node:
    """The tree of `source.text[start:end]`.

    >>> parse_expression(Source("-x^2")).operation
    'negate'
    """
    if len(source.text) > LONGEST_FORMULA:
        message = f"the formula is longer than {LONGEST_FORMULA:,} characters. Split it into several."
        raise InputError(source.problem(LONGEST_FORMULA, message))
    return _Parser(source, start, len(source.text) if end is None else end).whole()


class _Parser:
    """Recursive descent. A power binds more tightly than a sign, and groups from the right."""

    def __init__(self, source: Source, start: int, end: int) -> None:
        self._source, self._end, self._nesting = source, end, 0
        self._tokens = list(_TOKEN.finditer(source.text, start, end))[::-1]

    @property
    def _next(self) -> str:
        return _SPELLINGS.get(self._tokens[-1][0], self._tokens[-1][0]) if self._tokens else ""

    @property
    def _position(self) -> int:
        return self._tokens[-1].start() if self._tokens else self._end

    def _refusal(self, message: str, position: int | None = None) -> InputError:
        return InputError(self._source.problem(self._position if position is None else position, message))

    def _node(self, operation: str, position: int, *arguments: Node) -> Node:
        depth = 1 + max(argument.depth for argument in arguments)
        if depth > DEEPEST_TREE:
            raise self._refusal(
                f"more than {DEEPEST_TREE} operations build on each other. Split the formula.", position
            )
        return Node(operation, position, arguments, depth=depth)

    def whole(self) -> Node:
        node = self._sum()
        if self._tokens:
            raise self._stray()
        return node

    def _stray(self) -> InputError:
        """For a token that follows a complete value."""
        token = self._tokens[-1]
        if token["number"] or token["name"] or self._next == "(":
            after_number = token["name"] and self._source.text[: token.start()].rstrip()[-1:].isdigit()
            unit = f", or [{token[0]}] for a unit" if after_number else ""
            return self._refusal(f"an operator is missing before '{token[0]}'. Write * for a product{unit}.")
        cures = {
            ")": "this bracket closes nothing. Remove it, or open one.",
            ",": "a comma only parts the arguments of a function. Write decimals with a point.",
            "=": "a formula has one equals sign. Put each formula on a line of its own.",
        }
        return self._refusal(cures.get(self._next, f"'{token[0]}' has no meaning here. Use + - * / ^ and brackets."))

    def _sum(self) -> Node:
        node = self._product()
        while (operator := self._next) in ("+", "-"):
            node = self._node(operator, self._tokens.pop().start(), node, self._product())
        return node

    def _product(self) -> Node:
        node = self._signed()
        while (operator := self._next) in ("*", "/"):
            node = self._node(operator, self._tokens.pop().start(), node, self._signed())
        return node

    def _signed(self) -> Node:
        self._nesting += 1
        if self._nesting > DEEPEST_NESTING:
            raise self._refusal(f"brackets, signs and powers are nested more than {DEEPEST_NESTING} deep. Split it.")
        if (sign := self._next) in ("+", "-"):
            position, node = self._tokens.pop().start(), self._signed()
            node = self._node("negate", position, node) if sign == "-" else node
        else:
            node = self._atom()
            if (power := _POWERS.get(self._next)) is not None:
                position = self._tokens.pop().start()
                node = self._node("^", position, node, Node("number", position, number=power))
            elif self._next == "^":
                node = self._node("^", self._tokens.pop().start(), node, self._signed())
        self._nesting -= 1
        return node

    def _atom(self) -> Node:
        if not self._tokens:
            raise self._refusal("the formula ends too soon. Add a number, a name or a bracket.")
        if self._next == "(":
            return self._bracketed(many=False)[0]
        token = self._tokens.pop()
        if token["number"]:
            unit = parse_unit((token["unit"] or "").strip("[]"))
            if not math.isfinite(number := float(token["number"]) * unit.metric_size):
                raise self._refusal(f"'{token[0]}' is too large. Check the exponent.", token.start())
            return Node("number", token.start(), number=number, name=str(unit))
        if not token["name"]:
            raise self._refusal(f"'{token[0]}' stands where a number, a name or a bracket belongs.", token.start())
        return self._call(token[0], token.start()) if self._next == "(" else Node("name", token.start(), name=token[0])

    def _call(self, name: str, position: int) -> Node:
        if name not in FUNCTIONS:
            near = difflib.get_close_matches(name.lower(), FUNCTIONS, 1, 0.7)
            cure = f"Did you mean {near[0]}?" if near else f"Write {name}*(…), or use one of {', '.join(FUNCTIONS)}."
            raise self._refusal(f"'{name}' is not a function. {cure}", position)
        arguments, wanted = self._bracketed(many=True), FUNCTIONS[name].arity
        if len(arguments) != wanted:
            raise self._refusal(f"{name} takes {counted(wanted, 'argument')}, not {len(arguments)}.", position)
        return self._node(name, position, *arguments)

    def _bracketed(self, many: bool) -> list[Node]:
        opening, nodes = self._tokens.pop().start(), [self._sum()]
        while many and self._next == ",":
            self._tokens.pop()
            nodes.append(self._sum())
        if not self._tokens:
            raise self._refusal("this bracket is never closed. Add ')'.", opening)
        if self._next != ")":
            raise self._stray()
        self._tokens.pop()
        return nodes
