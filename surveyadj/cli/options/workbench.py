"""What the commands of the workbench share: flags become an item, as if typed in the window, and that is run."""

import argparse
import dataclasses
from collections.abc import Mapping, Sequence
from pathlib import Path

from surveyadj.cli.options.table import table_options
from surveyadj.cli.options.types import allow_negative_values, flag_of, probability
from surveyadj.cli.output import add_output_options, check_outputs, emit, refuse_overwriting, terminal_progress, warn
from surveyadj.formats.draft.draft import Draft, to_project
from surveyadj.formats.project.sadj import read_draft
from surveyadj.formats.project.saving import check_target
from surveyadj.formats.text.reading import read_table
from surveyadj.report.workbench.items import document, item_title, run_blocks
from surveyadj.report.workbench.json_data import run_data
from surveyadj.uncertainty.distributions import DISTRIBUTIONS
from surveyadj.uncertainty.workbench.bench import Bench, adjuster, no_adjustment
from surveyadj.uncertainty.workbench.items.schema import TOOLS
from surveyadj.uncertainty.workbench.items.store import Item, read_items, unused_name
from surveyadj.uncertainty.workbench.saving import save_items
from surveyadj.uncertainty.workbench.tables.importing import with_table

INPUT_FORMS = f"""\
A result is written as
  10+-0.1                  a value with its σ; ± will do too, and 10+-1% is relative
  0.024m/s+-0.002m/s       with units, which are checked and converted for you; "v [km/h] = d/t" asks for one
  "(3.01+-0.03)e10 cm/s"   with one power of ten and one unit for both; 3.01(3) gives σ in the last digits
  "5 ft 6 in"              in mixed units; also 2min30s, 1:23.4 and 12-34-56.7
  850m+-2mm+-2ppm          two parts of σ, added in quadrature; those of 2mm+2ppm are added as they stand
  0+-0.5:rectangular       a distribution: {", ".join(DISTRIBUTIONS)}
  "14.9;14.6;14.8"         readings, whose mean is taken
  "distance(A,B)"          with --project: also azimuth, slope_distance, height_difference, x(P), y(P), z(P),
                           parameter(additive), mean(ITEM), coefficient(ITEM,c1), fitted(ITEM,25), output(ITEM,NAME)
"""


def add_field(parser: argparse.ArgumentParser, tool: str, key: str, metavar: str) -> None:
    field = TOOLS[tool].field(key)
    purpose = (field.help + (f" Default: {field.default}" if field.default else "")).replace("%", "%%")
    parser.add_argument(flag_of(key), metavar=metavar, help=purpose)


def add_common_options(parser: argparse.ArgumentParser, tool: str) -> None:
    allow_negative_values(parser)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    usual = TOOLS[tool].field("coverage").default.replace("%", "%%")
    coverage = parser.add_mutually_exclusive_group()
    coverage.add_argument("--k", metavar="2", help=f"The coverage factor. Without it or --probability: {usual}")
    coverage.add_argument(
        "--probability", type=probability, metavar="0.95", help="The coverage probability; 95%% will do too."
    )
    parser.add_argument("--digits", choices=("1", "2"), help="Significant digits of a quoted uncertainty. Default: 2")
    output = add_output_options(parser)
    output.add_argument("--save", metavar="OUT.sadj", help="add the input to a project, which is made if need be")
    if tool in ("formulas", "comparisons"):
        parser.add_argument("--project", metavar="FILE.sadj", help="A project whose results the inputs may name.")


def typed_fields(arguments: argparse.Namespace, tool: str) -> dict[str, str]:
    given = {field.key: getattr(arguments, field.key, None) for field in TOOLS[tool].fields}
    if arguments.k:
        given["coverage"] = f"k = {arguments.k}"
    elif arguments.probability:
        given["coverage"] = f"{100 * arguments.probability:.12g} %"
    return {key: text for key, text in given.items() if isinstance(text, str)}


def table_item(
    arguments: argparse.Namespace, tool: str, path: str, fields: Mapping[str, str]
) -> tuple[Item, list[str]]:
    return with_table(Item(tool, Path(path).stem, fields), read_table(path, **table_options(arguments)))


def input_cells(name: str, text: str) -> dict[str, str]:
    """The row for `10+-0.1:rectangular`."""
    value, colon, word = text.strip().rpartition(":")
    if colon and word.isalpha():
        return {"name": name, "value": value, "distribution": word}
    return {"name": name, "value": text.strip()}


def run_item(
    arguments: argparse.Namespace, item: Item, files: Sequence[str] = (), notes: Sequence[str] = (),
    helpers: Sequence[Item] = (),
) -> None:  # fmt: skip
    """`helpers` are items that this one refers to."""
    project = getattr(arguments, "project", None)
    refuse_overwriting([*files, project], [arguments.json, arguments.report])
    refuse_overwriting(files, [arguments.json, arguments.report, arguments.save])
    check_outputs([arguments.json, arguments.report])
    if arguments.save:
        check_target(arguments.save)
    draft = read_draft(project) if project else Draft()
    others = [*read_items(draft.sections), *helpers]
    item = dataclasses.replace(item, name=unused_name(item.name, others))
    with terminal_progress() as progress:
        adjustment = adjuster(lambda: to_project(draft), progress) if project else no_adjustment
        run = Bench([*others, item], adjustment, progress).run(item)
    run = dataclasses.replace(run, warnings=(*notes, *run.warnings))
    if arguments.save and project and Path(project).resolve() == Path(arguments.save).resolve():
        save_items([*helpers, item], project, Draft())  # the rest is there, and may have been changed meanwhile
    elif arguments.save:
        save_items([*others, item], arguments.save, draft)
    warn(run.warnings)
    title = item_title(item)
    emit(
        arguments,
        lambda: document(title, run_blocks(run, full=False)),
        lambda: run_data(run),
        lambda: document(title, run_blocks(run)),
    )
