"""Calibration of distance meters, and the register that carries it into later jobs. `__all__` is the public API."""

from typing import TYPE_CHECKING, Any

from surveyadj.lazy import lazy_names

if TYPE_CHECKING:
    from collections.abc import Callable

    from surveyadj.calibration.applying import use_registered
    from surveyadj.calibration.design import design_line
    from surveyadj.calibration.importing import load_job, read_job
    from surveyadj.calibration.job import Job
    from surveyadj.calibration.procedures import calibrate
    from surveyadj.calibration.records import Record
    from surveyadj.calibration.register import Register
    from surveyadj.calibration.result import CalibrationResult

    save_job: Callable[[Job, Any], None]
    write_certificate: Callable[..., None]
    write_field_sheet: Callable[[Any, Any], None]

__all__ = [
    "CalibrationResult",
    "Job",
    "Record",
    "Register",
    "calibrate",
    "design_line",
    "load_job",
    "read_job",
    "save_job",
    "use_registered",
    "write_certificate",
    "write_field_sheet",
]

# Imported on first use, so that listing the register does not load the engine.
_HOMES = {
    "CalibrationResult": "calibration.result",
    "Job": "calibration.job",
    "Record": "calibration.records",
    "Register": "calibration.register",
    "calibrate": "calibration.procedures",
    "design_line": "calibration.design",
    "load_job": "calibration.importing",
    "read_job": "calibration.importing",
    "save_job": "saving",
    "use_registered": "calibration.applying",
    "write_certificate": "report.calibration.certificate",
    "write_field_sheet": "report.calibration.field_sheet",
}
__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
