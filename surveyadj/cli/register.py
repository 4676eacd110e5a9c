"""The register of instruments with their calibrations, and of certified baselines. Alone, it lists them."""

import argparse
import datetime
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from surveyadj.calibration.distance_meter.job.baseline import baseline_data
from surveyadj.calibration.register.records import TEXTS, RegisteredInstrument, instrument_data, stated_record
from surveyadj.calibration.register.register import Conflict, Register
from surveyadj.cli.options.register import date_argument
from surveyadj.cli.options.types import allow_negative_values, flag_of, quantity
from surveyadj.cli.output import add_output_options, emit, warn
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import counted
from surveyadj.document.blocks import Document
from surveyadj.document.printable import printable
from surveyadj.model.units import Measure
from surveyadj.report.calibration.register import baseline_blocks, history_blocks, register_document

DATE = {"type": date_argument, "metavar": "YYYY-MM-DD"}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(act=_list)
    add_output_options(parser)
    commands = parser.add_subparsers(metavar="WHAT")

    def add(name: str, act: Any, purpose: str, subject: str = "NAME") -> Any:
        # --json may stand before list and show as well, so these must not put their own default in its place.
        unset = argparse.SUPPRESS if act in (_list, _show) else None
        command = commands.add_parser(
            name, help=purpose, description=purpose, allow_abbrev=False, argument_default=unset
        )
        allow_negative_values(command)
        command.set_defaults(act=act)
        if subject:
            command.add_argument("subject", metavar=subject)
        return command

    add_output_options(add("list", _list, "instruments with their due dates, and baselines", ""))
    show = add("show", _show, "an instrument's calibrations; --report adds the drift plot")
    add_output_options(show)
    _add_stated(entering := add("add", _add, "enter a calibration from someone else's certificate"))
    add("interval", _interval, "set how long an instrument's calibrations hold").add_argument("months", type=int)
    remove = add("remove", _remove, "remove an instrument, one of its calibrations, or a baseline")
    remove.add_argument("--date", **DATE, help="only the calibration of this day")
    add("export", _export, "write the whole register to one file", "OUT.toml")
    for command in (show, remove):
        command.add_argument("--baseline", action="store_true", default=False, help="NAME is a baseline")
    for command in (
        entering,
        add("import", _import, "take in an exported register, or a kept version of an entry", "FILE.toml"),
    ):
        command.add_argument("--replace", action="store_true", help="what the register holds under that name and date")


def _add_stated(parser: Any) -> None:
    length, ratio = Measure.SMALL_LENGTH, Measure.RATIO
    parser.add_argument("--date", required=True, **DATE, help="of the measurement")
    parser.add_argument(
        "--zero-point", required=True, type=quantity(length, negative=True), metavar="1.2mm",
        help="the correction, which is added to a reading",
    )  # fmt: skip
    parser.add_argument("--zero-point-u95", required=True, type=quantity(length), metavar="0.5mm", help="with k = 2")
    parser.add_argument("--scale", type=quantity(ratio, negative=True), metavar="2ppm", help="the correction")
    parser.add_argument("--scale-u95", type=quantity(ratio), metavar="1ppm", help="with k = 2")
    parser.add_argument(
        "--correlation", type=quantity(Measure.NUMBER, negative=True), default=0.0, metavar="-0.8",
        help="of the zero point and the scale; 0 if the certificate does not say",
    )  # fmt: skip
    parser.add_argument("--number", default="", metavar="TEXT", help="of the certificate")
    parser.add_argument("--due", **DATE, help="if the certificate names a date")
    for name in TEXTS:
        parser.add_argument(flag_of(name), default="", metavar="TEXT")


def run(arguments: argparse.Namespace) -> None:
    with replacing():
        arguments.act(Register(), arguments)


def note(text: str) -> None:
    print(printable(text), file=sys.stderr)


@contextmanager
def replacing() -> Iterator[None]:
    try:
        yield
    except Conflict as conflict:
        raise InputError(f"{conflict} Add --replace to put this one in its place.") from None


def _data(entry: RegisteredInstrument) -> dict[str, Any]:
    return instrument_data(entry) | {"due": entry.due, "status": entry.status(datetime.date.today())}


def _list(register: Register, arguments: argparse.Namespace) -> None:
    entries, baselines, warnings = register.instruments(), register.baselines(), register.warnings()
    warn(warnings)
    data = {"instruments": [*map(_data, entries)], "baselines": [*map(baseline_data, baselines)], "warnings": warnings}
    document = register_document(entries, baselines, datetime.date.today(), str(register.folder))
    emit(arguments, lambda: document, lambda: data)


def _show(register: Register, arguments: argparse.Namespace) -> None:
    if arguments.baseline:
        baseline = register.baseline(arguments.subject)
        emit(arguments, lambda: Document(baseline.name, baseline_blocks(baseline)), lambda: baseline_data(baseline))
        return
    entry = register.instrument(arguments.subject)
    emit(arguments, lambda: Document(entry.name, history_blocks(entry, datetime.date.today())), lambda: _data(entry))


def _add(register: Register, arguments: argparse.Namespace) -> None:
    stated = ("date", "zero_point", "zero_point_u95", "scale", "scale_u95", "correlation", "number", "due")
    record = stated_record(**{name: getattr(arguments, name) for name in stated})
    particulars = {name: getattr(arguments, name) for name in TEXTS}
    entry = register.add_record(arguments.subject, record, replace=arguments.replace, **particulars)
    note(f"Filed under '{entry.name}'; due for calibration on {entry.due}.")


def _interval(register: Register, arguments: argparse.Namespace) -> None:
    register.set_interval(arguments.subject, arguments.months)
    note(f"The interval is now {counted(arguments.months, 'month')}.")


def _remove(register: Register, arguments: argparse.Namespace) -> None:
    if arguments.baseline:
        register.remove_baseline(arguments.subject)
    else:
        register.remove(arguments.subject, arguments.date)
    note("Projects that used it keep their own copy.")


def _export(register: Register, arguments: argparse.Namespace) -> None:
    warn(register.warnings())
    register.export(arguments.subject)
    note(f"Exported {_counts(len(register.instruments()), len(register.baselines()))}.")


def _import(register: Register, arguments: argparse.Namespace) -> None:
    note(f"Took in {_counts(*register.merge(arguments.subject, replace=arguments.replace))}.")


def _counts(instruments: int, baselines: int) -> str:
    return f"{counted(instruments, 'instrument')} and {counted(baselines, 'baseline')}"
