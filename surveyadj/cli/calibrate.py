"""Calibrate a distance meter, issue its certificate, or design a test line."""

import argparse
import re
from collections.abc import Callable, Iterable
from typing import Any

from surveyadj.calibration.distance_meter.job.importing import load_job, read_job
from surveyadj.calibration.distance_meter.job.job import Job, read_option
from surveyadj.calibration.distance_meter.job.options import GROUPS, KNOWN, OPTIONS, PROCEDURES, Option
from surveyadj.calibration.distance_meter.job.saving import save_job
from surveyadj.calibration.distance_meter.line_design import design_line
from surveyadj.calibration.distance_meter.solution.procedures import calibrate
from surveyadj.calibration.distance_meter.solution.result import CalibrationResult
from surveyadj.calibration.quantities import measure_of
from surveyadj.calibration.register.register import Register
from surveyadj.cli.options.table import add_table_options, table_options
from surveyadj.cli.options.types import allow_negative_values, flag_of, quantity
from surveyadj.cli.output import add_output_options, check_outputs, emit, refuse_overwriting, warn
from surveyadj.cli.register import note, replacing
from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.document.blocks import Document
from surveyadj.document.files import check_report_path
from surveyadj.formats.file_formats import PROJECT
from surveyadj.model.units import Measure
from surveyadj.report.calibration.certificate import (
    check_certificate_path,
    impossible_dates,
    missing_particulars,
    write_certificate,
)
from surveyadj.report.calibration.field_sheet import design_blocks, design_data, field_sheet
from surveyadj.report.calibration.results import calibration_data, calibration_report

PURPOSES = {
    "iso": "the full test after ISO 17123-4, with unknown distances: zero point, s, and tests a, b and c",
    "baseline": "known distances: zero point, scale and cyclic terms",
    "simplified": "the simplified test after ISO 17123-4: known distances against a limit",
    "tripods": "the zero point from three tripods in a line",
}
EXAMPLES = {"nm": "658nm", "mm": "1mm", "m": "10m", "ppm": "1ppm", "°C": "0.5C", "hPa": "0.5hPa", "Hz": "100MHz"}
METAVARS = {"text": "TEXT", "date": "YYYY-MM-DD", "numbers": "100m,500m"}


def configure(parser: argparse.ArgumentParser) -> None:
    commands = parser.add_subparsers(dest="action", required=True, metavar="WHAT")

    def add(name: str, purpose: str) -> argparse.ArgumentParser:
        command = commands.add_parser(
            name, help=purpose, description=purpose[0].upper() + purpose[1:], allow_abbrev=False
        )
        allow_negative_values(command)
        return command

    for procedure, purpose in PURPOSES.items():
        command = add(procedure, purpose)
        command.usage = "%(prog)s OBS.csv [--pillars P.csv] [--help] ..."
        command.add_argument(
            "file", metavar="OBS.csv", help="the readings; docs/reference/calibration.md names the columns"
        )
        command.add_argument("--pillars", metavar="P.csv", help="heights, offsets and certified distances")
        _add_job_options(command, [procedure])
        add_table_options(command)
    command = add("run", "the calibration saved in a project, which gives the same certificate again")
    command.usage = "%(prog)s JOB.sadj [--help] ..."
    command.add_argument("file", metavar="JOB.sadj")
    _add_job_options(command, PROCEDURES)
    command = add("design", "a test line of seven pillars; --report writes its field sheet")
    command.add_argument("--length", type=quantity(Measure.LENGTH), required=True, metavar="600m", help="as planned")
    command.add_argument(
        "--unit-length", type=quantity(Measure.LENGTH), metavar="10m", help="to average out cyclic error"
    )
    add_output_options(command)


def _checked(option: Option) -> Callable[[str], str]:
    """The text is kept as typed. As in every command, a length or a ratio must carry its unit."""

    def check(text: str) -> str:
        needs_unit = option.holds == "number" and measure_of(option.unit) is not Measure.NUMBER
        if needs_unit and re.fullmatch(r"[-+]?[\d.,]*[1-9][\d.,]*", text):
            raise argparse.ArgumentTypeError(f"'{text}' has no unit. Add one, as in {text}{option.unit}.")
        try:
            read_option(option, text)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None
        return text

    return check


def _add_job_options(parser: argparse.ArgumentParser, procedures: Iterable[str]) -> None:
    procedures = set(procedures)
    if procedures & set(KNOWN):
        parser.add_argument("--baseline", metavar="NAME", help="take the pillars from a baseline in the register")
    output = add_output_options(parser)
    output.add_argument("--certificate", metavar="OUT.pdf|html", help="write the certificate")
    output.add_argument("--save", metavar="OUT.sadj", help="save the job as the calibration of a project")
    if procedures != {"simplified"}:
        output.add_argument("--register", metavar="NAME", help="file the result under this instrument and prism")
    output.add_argument(
        "--replace", action="store_true",
        help="another certificate in that file, or what the register holds under that name and date; a copy is kept",
    )  # fmt: skip
    if "iso" in procedures:
        output.add_argument("--store-baseline", metavar="NAME", help="file the distances as a certified baseline")
    for title, options in GROUPS.items():
        group = parser.add_argument_group(title.lower())
        for option in options:
            if procedures & set(option.procedures):
                usual = f" Default: {option.default}." if option.default else ""
                shape = "|".join(option.choices) or METAVARS.get(option.holds) or EXAMPLES.get(option.unit, "NUMBER")
                purpose = f"{option.title}. {option.help}{usual}".replace("%", "%%")
                group.add_argument(flag_of(option.name), type=_checked(option), metavar=shape, help=purpose)


def _read(arguments: argparse.Namespace) -> Job:
    if arguments.action == "run":
        job = load_job(arguments.file)
    elif PROJECT.is_ending_of(arguments.file):
        raise InputError(f"{arguments.file} is a project. Use: surveyadj calibrate run {arguments.file}")
    else:
        job = read_job(arguments.action, arguments.file, arguments.pillars, **table_options(arguments))
    if name := getattr(arguments, "baseline", None):
        if getattr(arguments, "pillars", None):
            raise InputError("--baseline and --pillars both give the pillars. Keep one.")
        job = job.with_baseline(Register().baseline(name))
    given: dict[str, Any] = {name: text for name in OPTIONS if (text := getattr(arguments, name, None)) is not None}
    return job.with_options(**given)


def _file(result: CalibrationResult, arguments: argparse.Namespace) -> None:
    with replacing():
        if name := getattr(arguments, "store_baseline", None):
            baseline = Register().add_baseline(result, name, replace=arguments.replace)
            note(f"Stored the baseline '{baseline.name}' in the register.")
        if name := getattr(arguments, "register", None):
            entry = Register().add(result, name, replace=arguments.replace)
            note(f"Filed under '{entry.name}' in the register; due for calibration on {entry.due}.")


def run(arguments: argparse.Namespace) -> None:
    if arguments.action == "design":
        design = design_line(arguments.length, arguments.unit_length)
        summary = Document("Design of a test line", design_blocks(design))
        emit(arguments, lambda: summary, lambda: design_data(design), lambda: field_sheet(design))
        return
    inputs = [arguments.file, getattr(arguments, "pillars", None)]
    refuse_overwriting(inputs, [arguments.json, arguments.report, arguments.certificate])
    refuse_overwriting([], [arguments.json, arguments.report, arguments.certificate, arguments.save])
    check_outputs([arguments.json, arguments.report])
    if arguments.certificate:
        check_report_path(arguments.certificate)
    job = _read(arguments)
    if arguments.save:
        save_job(job, arguments.save)
    result = calibrate(job)
    warn(result.warnings)
    if arguments.certificate and not arguments.replace:
        with replacing():
            check_certificate_path(result, arguments.certificate)
    _file(result, arguments)
    if arguments.certificate:
        with replacing():
            write_certificate(result, arguments.certificate, replace=arguments.replace)
        if missing := missing_particulars(result):
            warn([f"the certificate is marked as a draft, for want of {listed(map(flag_of, missing))}."])
        warn([f"the certificate is marked as a draft: {text}." for text in impossible_dates(result)])
    emit(
        arguments,
        lambda: calibration_report(result, with_warnings=False),
        lambda: calibration_data(result),
        lambda: calibration_report(result),
    )
