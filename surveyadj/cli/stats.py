"""Statistics of repeated readings: one series, several, x, y pairs, or known multiples of one quantity."""

import argparse
import dataclasses
import re

from surveyadj.cli.options.table import add_table_options
from surveyadj.cli.options.workbench import add_common_options, add_field, run_item, table_item, typed_fields
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.formats.text.separators import NUMBER
from surveyadj.uncertainty.workbench.items.fields import located
from surveyadj.uncertainty.workbench.items.store import Item
from surveyadj.uncertainty.workbench.tables.rows_of_readings import line_of_readings
from surveyadj.uncertainty.workbench.tables.variables import Data

_FILE = re.compile(r"\.[A-Za-z]{2,5}$")


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", nargs="+", metavar="FILE",
        help='a table (.csv, .txt, .xlsx) with a column for each series, or the readings: "14.9; 14.6; 14.8"',
    )  # fmt: skip
    parser.add_argument("--column", action="append", metavar="NAME", help="Use only this column; may be repeated.")
    add_field(parser, "readings", "nominal", "14.5")
    layouts = parser.add_mutually_exclusive_group()
    for layout, purpose in {
        "paired": "The columns were read together: add their covariance and correlation.",
        "target": "Two columns are x and y, and --nominal X,Y is the target: add accuracy and precision.",
        "multiples": "Two columns are a known multiple and its reading: estimate the one quantity.",
    }.items():
        layouts.add_argument(f"--{layout}", dest="layout", action="store_const", const=layout, help=purpose)
    parser.add_argument("--student", action="store_const", const="yes", help="Widen k for few readings by Student's t.")
    add_field(parser, "readings", "shared_sigma", "0.02")
    add_field(parser, "readings", "resolution", "0.05")
    add_common_options(parser, "readings")
    add_table_options(parser)


def run(arguments: argparse.Namespace) -> None:
    fields, text, notes = typed_fields(arguments, "readings"), " ".join(arguments.file), list[str]()
    if len(arguments.file) > 1 and all(map(NUMBER.fullmatch, arguments.file)):
        text = "; ".join(word.rstrip(",") for word in arguments.file)
    if not _FILE.search(text) and (line := line_of_readings(text, notes)):
        sheet = Sheet(len(line[1]), {"0": line[1]})
        item, files = Item("readings", "Readings", fields, {"data": sheet}, (line[0] or "reading",)), []
    elif len(arguments.file) > 1:
        raise InputError(f'{listed(arguments.file)}: give one file, or readings such as "14.9; 14.6; 14.8".')
    else:
        (item, notes), files = table_item(arguments, "readings", text, fields), [text]
    run_item(arguments, _narrowed(item, arguments.column) if arguments.column else item, files, notes)


def _narrowed(item: Item, wanted: list[str]) -> Item:
    data = Data(item)
    with located("--column", "fields"):
        kept = list(dict.fromkeys(data.names.index(data.find(name)) for name in wanted))
    cells = {str(new): data.sheet.column(str(old)) for new, old in enumerate(kept)}
    sheet = Sheet(data.sheet.length, cells, data.sheet.file, data.sheet.lines)
    return dataclasses.replace(item.with_sheet("data", sheet), headings=tuple(item.headings[old] for old in kept))
