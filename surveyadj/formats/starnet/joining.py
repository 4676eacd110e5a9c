"""A job that is added to a project: a second day's data, which take the project's instruments and axes."""

import dataclasses

import numpy as np

from surveyadj.formats.starnet.lines import DEFAULT_INSTRUMENT
from surveyadj.model.instruments import Instrument
from surveyadj.model.points import axis_mask, axis_texts
from surveyadj.model.project import Project


def doubtful_settings(host: Project) -> tuple[str, ...]:
    """Those that a data file leaves unsaid, and in which the project differs from what would be assumed."""
    unusual = {"length_unit": host.settings.length_unit != "m", "coordinate_order": host.settings.axes == "en"}
    return tuple(name for name, differs in unusual.items() if differs)


def fitted_to(host: Project, job: Project) -> Project:
    if job.settings.axes == host.settings.axes[::-1]:
        job = _with_axes_exchanged(job)
    instruments, names = {}, job.observations.instrument.copy()
    for own in job.instruments:
        same = _same_instrument(own, host)
        names[job.observations.among("instrument", own.name)] = same.name
        instruments[same.name] = same
    return job.replace(instruments=instruments.values(), observations=job.observations.replace(instrument=names))


def _same_instrument(own: Instrument, host: Project) -> Instrument:
    """The project's, if the job says nothing else of it."""
    bare = Instrument(own.name, linear_sum=own.linear_sum)
    named = [known for known in host.instruments if known.name.casefold() == own.name.casefold()]
    if not named and own == bare and own.name == DEFAULT_INSTRUMENT and len(host.instruments) == 1:
        return host.instruments[0]
    fields = [field.name for field in dataclasses.fields(own) if getattr(own, field.name) != getattr(bare, field.name)]
    fields += ["linear_sum"] * bool(own.sigma_c_ratio)
    agreeing = (k for k in named if all(np.isclose(getattr(k, f) or 0, getattr(own, f), 1e-6, 0) for f in fields))
    return next(agreeing, own)


def _with_axes_exchanged(job: Project) -> Project:
    points, kinds = job.points, job.observations.kind
    points = points.replace(x=points.y, y=points.x, fixed=axis_texts(axis_mask(points.fixed)[:, [1, 0, 2]]))
    observations = job.observations.replace(kind=np.where(kinds == "x", "y", np.where(kinds == "y", "x", kinds)))
    return job.replace(points=points, observations=observations, axes=job.settings.axes[::-1])
