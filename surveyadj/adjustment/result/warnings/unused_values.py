"""Values that the user gave, and that have no part in the result."""

from collections.abc import Iterator

import numpy as np

from surveyadj.adjustment.errors.pointing import pointing_sigmas
from surveyadj.adjustment.errors.setups import setup_families, tribrach_ends
from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.network.sight_rows import count_in, sight_numbers
from surveyadj.adjustment.solving.datum import Datum
from surveyadj.common.errors import Gravity, Problem
from surveyadj.common.phrases import counted, listed, more_rows
from surveyadj.model.instruments import CYCLIC_ORDERS, EFFECTS, INSTRUMENT_TITLES, SETUP_ERRORS, Instrument
from surveyadj.model.kinds import AZIMUTH, DISTANCES, KINDS, LEVELLED, LIFTED, VECTORS, VERTICAL_ANGLES
from surveyadj.model.precision import instrument_column
from surveyadj.model.settings import Settings

DEFAULTS = Settings()
SETTING_TITLES = {
    "refraction": "the refraction coefficient",
    "earth_radius": "the earth radius",
    "geoid_height": "the geoid height",
    "project_height": "the project height",
    "north": "azimuths from true north",
    "scale_factor": "the combined scale factor",
    "crs": "the coordinate system",
    "forced_centring": "forced centring",
}


def misplaced_values(network: Network) -> Iterator[Problem]:
    """Those that their giver must have expected to change the numbers."""
    project, settings, observations = network.project, network.settings, network.project.observations
    known = ["", "none", *(instrument.name for instrument in project.instruments)]
    for marked, column, text, cure in (
        (
            ~observations.among("correlations", "") & observations.among("block", ""), "correlations",
            "has correlations but no block, so they are not used.", "Give the correlated rows one name under Block.",
        ),
        (
            observations.of_kind(*VECTORS) & ~observations.among("instrument", *known), "instrument",
            "names an instrument that is not defined, so it has no errors of centring or height.", "Correct the name.",
        ),
    ):  # fmt: skip
        if len(rows := np.flatnonzero(marked & network.used)):
            message = f"{observations.describe(rows[0])} {text}{more_rows(len(rows))} {cure}"
            yield observations.problem(rows[0], column, message).ranked(Gravity.GRAVE)
    if network.by_kind.keys() & VERTICAL_ANGLES and "refraction" in _unused_settings(network):
        message = (
            f"The refraction coefficient {settings.refraction:g} is not used on a {settings.earth} earth. "
            "Set Earth to curved (--earth curved)."
        )
        yield Problem(message, "", "settings", column="refraction")


def unused_values(network: Network, datum: Datum) -> list[str]:
    """All of them, in few words. Most are harmless, as is an angular σ in a job without angles."""
    project, points = network.project, network.project.points
    found = [SETTING_TITLES[name] for name in _unused_settings(network)]
    for number, instrument in enumerate(project.instruments):
        if titles := [INSTRUMENT_TITLES[field] for field in unused_fields(network, number)]:
            found.append(f"{listed(titles, 20)} of {instrument.name}")
    if network.grid is None and (own := np.isfinite(points.geoid)).any():
        found.append(f"the geoid height of {listed(points.name[own], 3)}")
    if not datum.defect and (marked := points.datum != "").any():
        found.append(f"the datum flag of {listed(points.name[marked], 3)}")
    observations = project.observations
    lengths = network.used & np.isfinite(observations.length) & ~observations.of_kind(*LEVELLED)
    if lengths.any():
        found.append(f"the levelled length of {counted(int(lengths.sum()), 'row')} of other kinds")
    lifted = observations.of_kind(*LIFTED)
    heights = np.nan_to_num([observations.station_height, observations.target_height]).any(axis=0)
    if (heights := network.used & heights & ~lifted).any():
        heights &= count_in(sight_numbers(project), lifted) == 0
    if heights.any():
        found.append(f"the instrument and target heights of {counted(int(heights.sum()), 'row')}")
    return found


def unused_fields(network: Network, number: int) -> list[str]:
    """The fields of one instrument that are set, and that no observation in use takes."""
    project, observations = network.project, network.project.observations
    instrument, own = project.instruments[number], network.used & (project.instrument_of == number)
    lacking, unused = own & np.isnan(observations.sigma), dict[str, bool]()
    for kind in KINDS.values():
        rows = lacking & observations.of_kind(kind.name)
        for field in kind.precisions:
            unused[field] = unused.get(field, True) and not rows.any()
            rows &= instrument_column(project, field) == 0
    unused["sigma_c_ratio"] = not (lacking & observations.of_kind(*DISTANCES)).any()
    for effect in EFFECTS.values():
        if effect.field:
            unused[effect.field] = not (own & observations.of_kind(*effect.kinds)).any()
    for name in network.calibrated_effects(instrument):
        unused[EFFECTS[name].field] = True
    unused["unit_length"] = not _has_cyclic_error(instrument) or unused["cyclic_amplitude"]
    for error in SETUP_ERRORS:
        unused[error.field] = not network.set_up_with(number, error.axes[0]).any()
    if network.settings.forced_centring:
        taken = [own.error for own in setup_families(network) if own.instrument == number and len(own.rows)]
        unused |= {error.field: error not in taken for error in SETUP_ERRORS}
    unused["sigma_pointing"] = not pointing_sigmas(network)[network.instrument == number].any()
    return [field for field, is_unused in unused.items() if is_unused and getattr(instrument, field)]


def _has_cyclic_error(instrument: Instrument) -> bool:
    return bool(instrument.cyclic_amplitude or CYCLIC_ORDERS.keys() & instrument.estimate)


def _unused_settings(network: Network) -> list[str]:
    settings, kinds = network.settings, network.by_kind.keys()
    on_grid = network.grid is not None
    curved = settings.earth == "curved" and bool(network.placed[:, 2].any() and kinds & {*VERTICAL_ANGLES, *DISTANCES})
    refracted = bool(kinds & VERTICAL_ANGLES) and (curved or on_grid)
    heightless = ~network.placed[:, 2] & np.isnan(network.project.points.z)
    used = {
        "refraction": refracted,
        "earth_radius": refracted or (not on_grid and (curved or settings.earth == "tangent")),
        "geoid_height": on_grid,
        "project_height": bool((network.placed[:, 0] & heightless).any()) if on_grid else curved,
        "north": on_grid and AZIMUTH in kinds,
        "scale_factor": not settings.is_line and bool(kinds & {*VERTICAL_ANGLES, *DISTANCES}),
        "crs": on_grid,
        "forced_centring": settings.forced_centring and len(tribrach_ends(network, 0)[0]) > 0,
    }
    return [
        name for name, is_used in used.items() if not is_used and getattr(settings, name) != getattr(DEFAULTS, name)
    ]
