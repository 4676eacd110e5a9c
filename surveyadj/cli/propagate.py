"""Propagate uncertainty through formulas, and check the result by Monte Carlo.

surveyadj propagate "A = x*y" x=10+-0.1 y=5+-0.05 --bias x=0.2 --correlation x,y=0.5
"""

import argparse
import re

from surveyadj.cli.options.table import add_table_options
from surveyadj.cli.options.workbench import (
    INPUT_FORMS,
    add_common_options,
    add_field,
    input_cells,
    run_item,
    table_item,
    typed_fields,
)
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import choices
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.uncertainty.formulas.expression import NAME
from surveyadj.uncertainty.formulas.formulas import needed_inputs, parse_formulas
from surveyadj.uncertainty.workbench.formulas.input_rows import is_value
from surveyadj.uncertainty.workbench.items.store import Item
from surveyadj.uncertainty.workbench.links import Link
from surveyadj.uncertainty.workbench.tables.variables import Data, formula_name

_NEXT_STATEMENT = re.compile(rf";(?=\s*{NAME.pattern}\s*(?:\[[^\]]*\]\s*)?=)(?![^(]*\))")
_CORRELATION = re.compile(r"\s*([^,=\s]+)\s*,\s*([^,=\s]+)\s*=\s*(.+)")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = INPUT_FORMS
    parser.add_argument("words", nargs="+", metavar="FORMULA|INPUT", help='such as "A = x*y" and x=10+-0.1')
    parser.add_argument("--bias", "--offset", action="append", default=[], metavar="x=0.2", help="A known offset.")
    parser.add_argument("--dof", action="append", default=[], metavar="x=9", help="Degrees of freedom of a σ.")
    parser.add_argument(
        "--correlation", action="append", default=[], metavar="x,y=0.5",
        help="From −1 to 1, or 'paired' to estimate it from the readings of both.",
    )  # fmt: skip
    parser.add_argument(
        "--readings", metavar="FILE", help="A table of readings taken together; its columns are inputs."
    )
    for key, metavar in (("order", "M"), ("draws", "N"), ("seed", "N")):
        add_field(parser, "formulas", key, metavar)
    add_common_options(parser, "formulas")
    add_table_options(parser)
    # So that each input may be followed by its own flags.
    setattr(parser, "parse_args", parser.parse_intermixed_args)  # noqa: B010


def run(arguments: argparse.Namespace) -> None:
    formulas, rows = [], []
    words = [part for typed in arguments.words for part in _NEXT_STATEMENT.split(typed)]
    defined = [match[0] for word in words if "=" in word and (match := NAME.match(word.strip()))]
    helpers, notes = [], list[str]()
    if arguments.readings:
        table, notes = table_item(arguments, "readings", arguments.readings, {})
        defined += map(formula_name, Data(table).filled)
    for word in words:
        name, equals, text = (part.strip() for part in word.partition("="))
        if equals and NAME.fullmatch(name) and is_value(input_cells(name, text)["value"], defined):
            rows.append(input_cells(name, text))
        else:
            formulas.append(word)
    if arguments.readings:
        names, needed = Data(table).filled, needed_inputs(parse_formulas(formulas))
        helpers.append(table.with_field("layout", "paired" if len(names) > 1 else ""))
        links = {formula_name(name): Link("mean", (table.name, name)) for name in names}
        rows += [{"name": name, "value": str(link)} for name, link in links.items() if name in needed]
    for flag, column, texts in (("--bias", "offset", arguments.bias), ("--dof", "dof", arguments.dof)):
        for text in texts:
            _set_cell(rows, flag, column, text)
    fields = typed_fields(arguments, "formulas") | {"formulas": "\n".join(formulas)}
    sheets = {"inputs": Sheet.of_rows(rows), "correlations": Sheet.of_rows([*map(_correlation, arguments.correlation)])}
    run_item(arguments, Item("formulas", "Formula", fields, sheets), [arguments.readings], notes, helpers)


def _set_cell(rows: list[dict[str, str]], flag: str, column: str, text: str) -> None:
    name, _, value = (part.strip() for part in text.partition("="))
    row = next((row for row in rows if row["name"] == name), None)
    if row is None or not value:
        known = choices(row["name"] for row in rows) or "the name of an input"
        raise InputError(f"{flag} {text}: write it as NAME=NUMBER, where NAME is {known}.")
    if column in row:
        raise InputError(f"{flag} is given twice for {name}. Keep one.")
    row[column] = value


def _correlation(text: str) -> dict[str, str]:
    if not (match := _CORRELATION.fullmatch(text)):
        raise InputError(f"--correlation {text}: write it as two inputs and their ρ, such as x,y=0.5.")
    return dict(zip(("first", "second", "correlation"), match.groups(), strict=True))
