"""The flags that apply a registered calibration to a survey."""

import argparse
import datetime

from surveyadj.common.errors import InputError
from surveyadj.model.project import Project


def date_argument(text: str) -> datetime.date:
    from surveyadj.calibration.quantities import read_date

    try:
        return read_date(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_register_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("register", "A calibration's covariance takes the place of σK and σR.")
    group.add_argument(
        "--registered", action="append", default=[], metavar="[INSTRUMENT=]NAME",
        help="apply the calibration of this entry of the register; name the instrument if the project has several",
    )  # fmt: skip
    group.add_argument("--survey-date", type=date_argument, metavar="YYYY-MM-DD", help="chooses the calibration")


def with_registered(project: Project, arguments: argparse.Namespace) -> Project:
    if bool(arguments.registered) != bool(arguments.survey_date):
        raise InputError("--registered and --survey-date go together: the date chooses the calibration. Give both.")
    if not arguments.registered:
        return project
    from surveyadj.calibration.register.applying import use_registered
    from surveyadj.calibration.register.register import Register

    register = Register()
    names = {entry.name.casefold() for entry in register.instruments()}
    for text in arguments.registered:
        instrument, _, name = ("", "", text) if text.casefold() in names or "=" not in text else text.partition("=")
        project = use_registered(project, register.instrument(name), arguments.survey_date, instrument or None)
    return project
