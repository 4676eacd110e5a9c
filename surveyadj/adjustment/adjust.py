"""The door of the engine: a project goes in, and an immutable result comes out."""

from surveyadj.adjustment.result.result import Result
from surveyadj.adjustment.solving.solve import solve
from surveyadj.common.progress import Progress, silent
from surveyadj.model.project import Project


def adjust(project: Project, *, progress: Progress = silent) -> Result:
    """Adjust by least squares. Raises InputError for bad input, and UnsolvableError if nothing is determined."""
    return Result(solve(project, progress), progress)
