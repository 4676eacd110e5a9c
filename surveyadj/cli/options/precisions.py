"""The flags that take precisions from a maker's line or a class, or estimate them from the survey."""

import argparse
import dataclasses
from collections.abc import Iterator

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import choices
from surveyadj.common.progress import Progress
from surveyadj.model.instruments import INSTRUMENT_MEASURES
from surveyadj.model.project import Project
from surveyadj.model.specification.classes import CENTRING_CLASSES, INSTRUMENT_CLASSES
from surveyadj.model.specification.origins import GIVEN, Precision, Precisions, precisions_of
from surveyadj.model.specification.stating import state_precisions, with_precisions


def add_precision_options(group: argparse._ArgumentGroup) -> None:
    group.add_argument(
        "--instrument", action="append", default=[], metavar="[NAME=]LINE",
        help="the maker's line, such as 2mm+2ppm,3arcsec or 0.3mm/km, or a class: " + choices(INSTRUMENT_CLASSES),
    )  # fmt: skip
    group.add_argument(
        "--centring", action="append", default=[], metavar="[NAME=]CLASS",
        help=f"the errors of centring and heights: {choices(CENTRING_CLASSES)}",
    )  # fmt: skip
    group.add_argument(
        "--estimate-precisions", action="store_true",
        help="estimate the σ of readings, centring and heights from the survey itself, and use them",
    )  # fmt: skip


def stated_precisions(project: Project, arguments: argparse.Namespace) -> Precisions:
    """For a project that has taken the flags for single σ already. Those win."""
    values, notes, flagged = dict[tuple[str, str], Precision](), list[str](), list(_flagged(project, arguments))
    for flag, keyword in (("instrument", "line"), ("centring", "centring")):
        for text in getattr(arguments, flag):
            name, _, typed = text.partition("=")
            # σc=1mm is a part of a line, and no instrument's name.
            if not typed or (
                name.strip().lower().endswith(("σc", "sigma_c", "repeatability")) and flag == "instrument"
            ):
                name, typed = "", text
            try:
                found = state_precisions(project, **{keyword: typed}, instrument=name.strip() or None)
            except InputError as error:
                raise InputError(f"--{flag}: {error}") from None
            project, notes = found.project, [*notes, *found.notes]
            values |= {(one.owner, one.field): one for one in found.values}
    if not values:
        return Precisions(project, (), tuple(notes))
    values |= {(one.owner, one.field): one for one in flagged}
    project = with_precisions(project, flagged, replacing=False)
    return Precisions(project, tuple(values.values()), tuple(dict.fromkeys(notes)))


def _flagged(project: Project, arguments: argparse.Namespace) -> Iterator[Precision]:
    for instrument in project.instruments:
        for field in INSTRUMENT_MEASURES:
            if (value := getattr(arguments, field)) is not None and field in precisions_of(instrument):
                yield Precision(instrument.name, field, value, GIVEN, remark="by its own flag")


def estimated_precisions(
    project: Project, stated: Precisions, arguments: argparse.Namespace, progress: Progress
) -> Precisions:
    if not arguments.estimate_precisions:
        return dataclasses.replace(stated, project=project)
    if arguments.variance_components == "apply":
        raise InputError("--estimate-precisions and --variance-components apply do the same job. Leave one out.")
    from surveyadj.analysis.precisions.estimate import estimate_precisions

    found = estimate_precisions(project, progress=progress)
    return dataclasses.replace(found, notes=(*stated.notes, *found.notes))
