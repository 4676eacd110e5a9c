"""Saving a calibration into a project file."""

from surveyadj.calibration.distance_meter.job.importing import with_job
from surveyadj.calibration.distance_meter.job.job import Job
from surveyadj.formats.files.access import PathLike
from surveyadj.formats.project.parts import replaced
from surveyadj.formats.project.saving import Change, update


def save_job(job: Job, path: PathLike) -> None:
    """Write a project file. If it exists, only its calibration is replaced, and the previous version is kept."""
    update(path, lambda stored: Change(merged := with_job(stored, job), replaced(stored, merged)))
