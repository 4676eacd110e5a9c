"""Notes from the reading of a field file that a later choice makes untrue."""

import re

from surveyadj.common.phrases import listed
from surveyadj.model.merging.recorded_azimuths import WARNINGS, is_recorded, superseded_azimuths
from surveyadj.model.project import Project

SCALE_NOT_APPLIED = (
    "the job's scale factor {0} is not applied: distances are as measured. If the coordinates are on a "
    "grid, name it (--crs) or give the factor (--scale-factor {0})."
)


def _pattern(template: str) -> re.Pattern[str]:
    return re.compile("(.*?: )" + "(.*)".join(map(re.escape, re.split(r"\{0?\}", template))))


def without_stale_notes(project: Project) -> Project:
    """The advice to name a grid goes once there is one, and the word on a held azimuth once control takes over."""
    notes = list(project.notes)
    if project.settings.crs or project.settings.scale_factor:
        notes = [note for note in notes if not _pattern(SCALE_NOT_APPLIED).fullmatch(note)]
    table = project.observations
    for template in WARNINGS.values():
        if matches := [match for match in map(_pattern(template).fullmatch, notes) if match]:
            held = is_recorded(table) & table.active & ~superseded_azimuths(project)
            released = set(table.station[is_recorded(table)]) - set(table.station[held])
        for match in matches:
            stations = [name for name in re.split(", | and ", match[2]) if name not in released] if held.any() else []
            index = notes.index(match[0])
            notes[index : index + 1] = [match[1] + template.format(listed(stations, 99))] if stations else []
    return project if notes == list(project.notes) else project.replace(notes=notes)
