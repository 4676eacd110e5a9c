"""Names all that a gama-local file holds differently from the project, or not at all."""

import dataclasses
from collections.abc import Iterable, Iterator

import numpy as np

from surveyadj.adjustment.errors.pointing import pointing_sigmas
from surveyadj.adjustment.errors.sources import find_sources
from surveyadj.adjustment.solving.solve import Solved, solve
from surveyadj.common.arrays import Floats
from surveyadj.common.errors import UnsolvableError
from surveyadj.common.phrases import counted, listed
from surveyadj.formats.gama.flattening import MARK_DISTANCE, FlatJob
from surveyadj.model.kinds import DX, GNSS, HEIGHT_DIFFERENCES
from surveyadj.model.project import Project
from surveyadj.model.settings import Settings

HELD_SETTINGS = "axes angle_sense sigma_used confidence misclosure_limit datum angle_unit length_unit variance_factors"
FRAME_SETTINGS = "earth refraction earth_radius crs scale_factor geoid_height project_height north"
NOTICEABLE_M = 5e-5
ROUNDING = 1e-10


def losses(project: Project, job: FlatJob, is_solved: bool) -> Iterator[str]:
    network, observations = job.network, project.observations
    if count := int((~observations.active).sum()):
        yield f"Not written, because switched off: {counted(count, 'observation')}."
    for rows, reason in (
        (np.flatnonzero(observations.active & ~network.used), "the adjustment leaves them out"),
        (np.unique(network.rows[job.kind == ""]), "Gama has no form for them"),
    ):
        if len(rows):
            yield f"Not written, because {reason}: {listed(map(observations.describe, rows.tolist()))}."
    # Where correlations are dropped, the shared errors are part of each stdev already.
    in_stdev = is_solved and project.settings.correlations != "all"
    lost = (source for source in find_sources(network) if len(source.rows) and not (in_stdev and source.sigma))
    if sources := dict.fromkeys(source.name for source in lost):
        own = "" if in_stdev else "; each stdev is the reading's own alone"
        yield f"Gama has no shared errors, so the file lacks {listed(sources)}{own}."
    if not is_solved and pointing_sigmas(network).any():
        yield "Without a solution the sights have no lengths, so the stdev lack the pointing error."
    if any(instrument.calibration for instrument in project.instruments):
        yield f"The calibration's corrections are {'' if is_solved else 'not '}applied to the distances in the file."
    if network.is_mark.any():
        yield (
            f"Gama has no reference marks, so a made-up distance of {MARK_DISTANCE:g} m places "
            f"{listed(network.names[network.is_mark])}. It changes no other point."
        )
    if partly := network.names[network.fixed[:, 0] != network.fixed[:, 1]].tolist():
        yield f"Gama fixes x and y only together, so it will adjust both for {listed(partly)}."
    yield from _reductions(job)
    held = (
        HELD_SETTINGS.split() + [*FRAME_SETTINGS.split(), "correlations"] * is_solved + ["forced_centring"] * in_stdev
    )
    if changed := _changed(project.settings, (f.name for f in dataclasses.fields(Settings) if f.name not in held)):
        yield f"Gama has no place for these settings: {listed(changed)}."


def _changed(settings: Settings, names: Iterable[str]) -> list[str]:
    usual = Settings()
    return [f"{name} = {getattr(settings, name)}" for name in names if getattr(settings, name) != getattr(usual, name)]


def _reductions(job: FlatJob) -> Iterator[str]:
    network, written = job.network, job.kind != ""
    shifted, differences = written & (np.abs(job.shift) > ROUNDING), network.of_kind(*HEIGHT_DIFFERENCES)
    frame = _changed(network.settings, FRAME_SETTINGS.split())
    if frame and (count := int((shifted & ~differences).sum())):
        yield (
            f"Gama's earth is flat, so the file holds {counted(count, 'observation')} reduced to the plane of the "
            f"coordinates, and not as read. The reduction stands for {listed(frame)}."
        )
    if count := int((written & network.of_kind(GNSS[0])).sum()):
        yield f"Gama has no geocentric axes, so the file holds {counted(count, 'GNSS vector')} in the grid's x, y, z."
    if count := int((network.of_kind(DX) & job.angular).sum()):
        yield f"Gama's vectors need a dz, so the file holds {counted(count, 'vector')} as azimuth and distance."
    if count := int((written & (network.lean_axis == 0)).sum()):
        yield f"Gama cannot use a vertical zenith angle, so the file holds {counted(count, 'plumb sight')} as <vec>."
    if count := int((shifted & differences).sum()):
        yield f"Gama ignores the heights of antennas, so the file holds {counted(count, 'vector')} from mark to mark."


def _coordinates(solved: Solved) -> Floats:
    model = solved.solution.system.model
    return np.where(model.network.placed, model.positions(solved.solution.values), np.nan)


def effect_of_losses(solved: Solved, written: Project) -> Iterator[str]:
    """Adjusts what was written, which has the same points, and compares."""
    names, ours = solved.solution.system.model.network.names, _coordinates(solved)
    try:
        theirs = _coordinates(solve(written))[[written.point_index[name] for name in names]]
    except UnsolvableError:
        yield "What was written is too little to be adjusted."
        return
    if (lost := (np.isnan(theirs) & solved.solution.system.model.network.unknown & ~np.isnan(ours)).any(axis=1)).any():
        yield f"What was written does not determine {listed(names[lost])}."
    apart = np.linalg.norm(np.nan_to_num(theirs - ours), axis=1)
    if apart.max() > NOTICEABLE_M:
        yield (
            f"Adjusted as written, the coordinates differ from this project's by up to {1000 * apart.max():,.1f} mm, "
            f"at {names[apart.argmax()]}."
        )
