"""Saving a calibration into a project file."""

from pathlib import Path

from surveyadj.calibration.importing import with_job
from surveyadj.calibration.job import Job
from surveyadj.formats.draft import Draft
from surveyadj.formats.files import PathLike
from surveyadj.formats.sadj import check_project_path, read_draft, write_draft


def save_job(job: Job, path: PathLike) -> None:
    """Write a project file. If it exists, only its calibration is replaced."""
    check_project_path(path)
    write_draft(with_job(read_draft(path) if Path(path).is_file() else Draft(), job), path)
