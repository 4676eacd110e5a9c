"""The standard deviation of each reading's own error, and the groups that observations fall into."""

import numpy as np

from surveyadj.common.arrays import Floats, Ints, group_rows
from surveyadj.model.kinds import DISTANCES, KINDS, LEVELLED
from surveyadj.model.project import Project


def instrument_column(project: Project, field: str) -> Floats:
    """That field of each observation's instrument; 0 where it is not set."""
    values = [getattr(instrument, field) or 0.0 for instrument in project.instruments]
    return np.array([*values, 0.0], float)[project.instrument_of]


def own_sigmas(project: Project, values: Floats) -> Floats:
    """The row's σ if it has one, otherwise its instrument's; 0 or NaN where neither gives any."""
    observations = project.observations
    if not np.isnan(observations.sigma).any():
        return observations.sigma.copy()
    supplied = np.zeros(len(observations))
    for name in observations.coded("kind")[1]:
        rows = observations.of_kind(name)
        for field in KINDS[name].precisions if name in KINDS else ():
            supplied = np.where(rows & (supplied == 0), instrument_column(project, field), supplied)
    distances, levels = observations.of_kind(*DISTANCES), observations.of_kind(*LEVELLED)
    proportional = instrument_column(project, "sigma_c_ratio") * np.nan_to_num(values, posinf=0, neginf=0)
    linear = instrument_column(project, "linear_sum") > 0
    supplied[distances] = np.where(linear, supplied + proportional, np.hypot(supplied, proportional))[distances]
    supplied[levels] *= np.sqrt(np.abs(observations.length[levels]) / 1000)
    return np.where(np.isnan(observations.sigma), supplied, observations.sigma)


def observation_groups(project: Project) -> tuple[Ints, list[str]]:
    """Each observation's group: the one it names, otherwise its kind, with its instrument if there are several."""
    observations = project.observations
    number, first = group_rows(observations.coded("group")[0], observations.coded("kind")[0], project.instrument_of)
    index: dict[str, int] = {}
    codes = [index.setdefault(_group_name(project, row), len(index)) for row in first]
    return np.array(codes, np.intp)[number], list(index)


def _group_name(project: Project, row: int) -> str:
    observations = project.observations
    if observations.group[row]:
        return str(observations.group[row])
    kind = KINDS.get(observations.kind[row])
    title = "other" if kind is None else kind.title if kind.precisions else kind.family.value
    instrument = project.instrument_of[row]
    if instrument >= 0 and len(project.instruments) > 1:
        return f"{title}s of {project.instruments[instrument].name}"
    return f"{title}s"
