"""What may be asked of an export."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from surveyadj.adjustment.result.estimates import Estimate
from surveyadj.adjustment.result.records import Covariance
from surveyadj.common.progress import Progress, silent
from surveyadj.document.blocks import Block
from surveyadj.model.project import Project


@dataclass(frozen=True, slots=True)
class ExportOptions:
    """`matrices` holds blocks to write in place of the whole "results" and "observations" matrices.

    `derived`, `extra` and `project` are as in `adjustment_report`.
    """

    table: str | None = None
    derived: Sequence[Estimate] = ()
    extra: Sequence[Block] = ()
    matrices: Mapping[str, Covariance] = field(default_factory=dict)
    project: Project | None = None
    progress: Progress = silent


TABLES = {
    "points": "Points",
    "grid": "Latitude, longitude and grid factors",
    "observations": "Observations and residuals",
    "results": "Segments and estimated errors",
    "budgets": "Budgets",
    "covariance": "D(ΔY), the covariance of the results",
    "observation-covariance": "D(ΔX), the covariance of the observations",
    "summary": "Summary and warnings",
}
