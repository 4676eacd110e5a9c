"""What the engine makes of the rows as they stand: faces, heights given once, and placeholder coordinates."""

from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.preparing.faces import face_remarks, find_faces, with_faces_read
from surveyadj.adjustment.preparing.placeholders import without_placeholders
from surveyadj.adjustment.preparing.shared_heights import with_shared_heights
from surveyadj.common.errors import Problem
from surveyadj.model.instruments import EFFECTS, HORIZONTAL_AXIS_EFFECTS
from surveyadj.model.project import Project


@dataclass(frozen=True, slots=True)
class Prepared:
    """A project with the same rows as the user's, to be taken literally. `remarks` tell every difference."""

    project: Project
    remarks: tuple[Problem, ...]


def prepare(project: Project) -> Prepared:
    """For a project that has passed its checks."""
    project, of_heights = with_shared_heights(project)
    project, of_points = without_placeholders(project)
    faces = find_faces(project)
    if any(_has_error(project, effect) for effect in HORIZONTAL_AXIS_EFFECTS):
        project = with_faces_read(project, faces)
    if faces.turned.any():
        value = project.observations.value
        turned = np.where(faces.turned, (value + np.pi) % (2 * np.pi), value)
        project = project.replace(observations=project.observations.replace(value=turned))
    return Prepared(project, (*of_heights, *of_points, *face_remarks(project, faces)))


def _has_error(project: Project, effect: str) -> bool:
    stated = (getattr(own, EFFECTS[effect].field) or effect in own.estimate for own in project.instruments)
    return any(stated) or any(source.effect == effect for source in project.sources)
