"""Compare a measured result with an accepted one, by their difference in units of its σ.

surveyadj compare 9.79+-0.02 9.81+-0.005
"""

import argparse

from surveyadj.cli.options.workbench import (
    INPUT_FORMS,
    add_common_options,
    add_field,
    input_cells,
    run_item,
    typed_fields,
)
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.uncertainty.workbench.items.store import Item
from surveyadj.uncertainty.workbench.runs.formula import ROLES


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = INPUT_FORMS
    parser.add_argument("measured", metavar="MEASURED", help="a result")
    parser.add_argument("accepted", metavar="ACCEPTED", help="the result or the exact value to compare it with")
    add_field(parser, "comparisons", "correlation", "0.5")
    add_common_options(parser, "comparisons")


def run(arguments: argparse.Namespace) -> None:
    rows = list(map(input_cells, ROLES, (arguments.measured, arguments.accepted)))
    fields = typed_fields(arguments, "comparisons")
    run_item(arguments, Item("comparisons", "Comparison", fields, {"results": Sheet.of_rows(rows)}))
