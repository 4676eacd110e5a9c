"""Standard deviations on the command line that no observation takes."""

import argparse
from collections.abc import Iterator

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.result.warnings.unused_values import unused_fields
from surveyadj.cli.options.types import flag_of
from surveyadj.model.kinds import KINDS
from surveyadj.model.precision import instrument_column
from surveyadj.model.project import Project

UNTAKEN = "no observation in use takes it"
IN_TRIBRACHS = "with forced centring, every target shares the tribrach of an instrument, and so its --sigma-centring"


def unused_flags(project: Project, arguments: argparse.Namespace) -> Iterator[str]:
    """A reading's own σ only fills gaps. One for a kind that the job lacks is harmless, and left to the summary."""
    observations = project.observations
    own = dict.fromkeys(field for kind in KINDS.values() for field in kind.precisions)
    for field in own:
        if (given := getattr(arguments, field, None)) is None:
            continue
        rows = observations.of_kind(*(kind.name for kind in KINDS.values() if field in kind.precisions))
        if (
            rows.any()
            and not (rows & np.isnan(observations.sigma) & (instrument_column(project, field) == given)).any()
        ):
            flag = flag_of(field)
            yield f"{flag} changes nothing: it applies only where the file gives no σ. Change the file instead."
    network = Network(project, observations.active)
    unused = [unused_fields(network, number) for number in range(len(project.instruments))]
    for field in unused[0] if unused else ():
        if field not in own and getattr(arguments, field, None) and all(field in fields for fields in unused):
            is_spared = field == "sigma_target_centring" and network.tribrachs.holds_instrument.any()
            reason = IN_TRIBRACHS if is_spared else UNTAKEN
            yield f"{flag_of(field)} changes nothing: {reason}."
