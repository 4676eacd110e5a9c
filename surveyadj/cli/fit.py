"""Fit a line, a polynomial or any model that is linear in its coefficients, with D(ΔY) and predictions."""

import argparse

from surveyadj.cli.options.table import add_table_options
from surveyadj.cli.options.workbench import add_common_options, add_field, run_item, table_item, typed_fields
from surveyadj.common.errors import InputError


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a table (.csv, .txt, .xlsx), such as x and y in two columns")
    add_field(parser, "fits", "degree", "3")
    parser.add_argument("--no-constant", dest="constant", action="store_const", const="no", help="Leave c0 out.")
    parser.add_argument("--model", metavar='"y = a + b*sin(x)"', help="A linear model in the names of the columns.")
    for key in ("x", "y", "sigma", "weight"):
        add_field(parser, "fits", key, "COLUMN")
    parser.add_argument("--scaled", action="store_const", const="yes", help="With stated σ, multiply D(ΔY) by s².")
    parser.add_argument("--predict", action="append", metavar="25", help='An x, or "T=25 p=990"; may be repeated.')
    add_common_options(parser, "fits")
    add_table_options(parser)


def run(arguments: argparse.Namespace) -> None:
    fields = typed_fields(arguments, "fits") | {"predict": "; ".join(arguments.predict or ())}
    if arguments.model and fields.keys() & {"degree", "constant", "x", "y"}:
        raise InputError("--model states the whole model. Leave out --degree, --no-constant, --x and --y.")
    item, notes = table_item(arguments, "fits", arguments.file, fields)
    run_item(arguments, item, [arguments.file], notes)
