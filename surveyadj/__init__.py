"""Survey adjustment with correlated instrument errors. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from surveyadj.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from surveyadj import calibration, uncertainty
    from surveyadj.adjustment.result import Result, adjust
    from surveyadj.errors import InputError, SurveyAdjError, UnsolvableError
    from surveyadj.formats.loading import load, save
    from surveyadj.model.instruments import ErrorSource, Instrument
    from surveyadj.model.observations import Observation, correlated
    from surveyadj.model.points import Point
    from surveyadj.model.project import Project
    from surveyadj.model.settings import Settings
    from surveyadj.report.export import export

__all__ = [
    "ErrorSource",
    "InputError",
    "Instrument",
    "Observation",
    "Point",
    "Project",
    "Result",
    "Settings",
    "SurveyAdjError",
    "UnsolvableError",
    "adjust",
    "calibration",
    "correlated",
    "export",
    "load",
    "save",
    "uncertainty",
]

# Imported on first use, so that each command starts with only what it needs.
_HOMES = {
    "adjustment.result": ("Result", "adjust"),
    "errors": ("InputError", "SurveyAdjError", "UnsolvableError"),
    "formats.loading": ("load", "save"),
    "model.instruments": ("ErrorSource", "Instrument"),
    "model.observations": ("Observation", "correlated"),
    "model.points": ("Point",),
    "model.project": ("Project",),
    "model.settings": ("Settings",),
    "report.export": ("export",),
}
_PACKAGES = ("calibration", "uncertainty")


def __getattr__(name: str) -> Any:
    if name in _PACKAGES:
        return import_module(f"{__name__}.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
