"""Saving into a project file."""

from surveyadj.formats.draft import to_draft
from surveyadj.formats.files import PathLike
from surveyadj.formats.sadj import check_project_path, write_draft
from surveyadj.model.project import Project


def save(project: Project, path: PathLike) -> None:
    """Write a project file. An existing file is replaced only once the new one is complete."""
    check_project_path(path)
    write_draft(to_draft(project), path)
