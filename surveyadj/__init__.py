"""Survey adjustment with correlated instrument errors. The names in `__all__` are the public API."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from surveyadj.version import VERSION

__version__ = VERSION

if TYPE_CHECKING:
    from surveyadj import calibration, uncertainty
    from surveyadj.adjustment.analysis.blunders import find_blunders
    from surveyadj.adjustment.analysis.chaining import chain
    from surveyadj.adjustment.analysis.misclosures import misclosures
    from surveyadj.adjustment.analysis.reliability import blunder_effects
    from surveyadj.adjustment.analysis.simulation import simulate
    from surveyadj.adjustment.analysis.variance_components import variance_components
    from surveyadj.adjustment.result import Result, adjust
    from surveyadj.errors import InputError, SurveyAdjError, UnsolvableError
    from surveyadj.formats.gama_writer import write_gama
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
    "blunder_effects",
    "calibration",
    "chain",
    "correlated",
    "export",
    "find_blunders",
    "load",
    "misclosures",
    "save",
    "simulate",
    "uncertainty",
    "variance_components",
    "write_gama",
]

# Imported on first use, so that each command starts with only what it needs.
_HOMES = {
    "adjustment.analysis.blunders": ("find_blunders",),
    "adjustment.analysis.chaining": ("chain",),
    "adjustment.analysis.misclosures": ("misclosures",),
    "adjustment.analysis.reliability": ("blunder_effects",),
    "adjustment.analysis.simulation": ("simulate",),
    "adjustment.analysis.variance_components": ("variance_components",),
    "adjustment.result": ("Result", "adjust"),
    "errors": ("InputError", "SurveyAdjError", "UnsolvableError"),
    "formats.gama_writer": ("write_gama",),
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
