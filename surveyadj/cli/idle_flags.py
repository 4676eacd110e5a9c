"""A reading's own σ from the command line only fills gaps, so say when there was none to fill."""

import argparse
from collections.abc import Iterator

import numpy as np

from surveyadj.cli.options import flag_of
from surveyadj.model.kinds import KINDS
from surveyadj.model.precision import instrument_column
from surveyadj.model.project import Project


def idle_flags(project: Project, arguments: argparse.Namespace) -> Iterator[str]:
    observations = project.observations
    for field in dict.fromkeys(field for kind in KINDS.values() for field in kind.precisions):
        if (given := getattr(arguments, field, None)) is None:
            continue
        rows = observations.of_kind(*(kind.name for kind in KINDS.values() if field in kind.precisions))
        if (
            rows.any()
            and not (rows & np.isnan(observations.sigma) & (instrument_column(project, field) == given)).any()
        ):
            flag = flag_of(field)
            yield f"{flag} changes nothing: it applies only where the file gives no σ. Change the file instead."
