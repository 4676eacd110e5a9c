"""Survey adjustment with correlated instrument errors. The names in `__all__` are the public API."""

from typing import TYPE_CHECKING

from surveyadj.lazy import lazy_names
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
    from surveyadj.formats.converting import convert_axes
    from surveyadj.formats.gama_writer import write_gama
    from surveyadj.formats.loading import load
    from surveyadj.model.instruments import ErrorSource, Instrument
    from surveyadj.model.observations import Observation, correlated
    from surveyadj.model.points import Point
    from surveyadj.model.project import Project
    from surveyadj.model.settings import Settings
    from surveyadj.report.export import export
    from surveyadj.saving import save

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
    "convert_axes",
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

_HOMES = {
    "ErrorSource": "model.instruments",
    "InputError": "errors",
    "Instrument": "model.instruments",
    "Observation": "model.observations",
    "Point": "model.points",
    "Project": "model.project",
    "Result": "adjustment.result",
    "Settings": "model.settings",
    "SurveyAdjError": "errors",
    "UnsolvableError": "errors",
    "adjust": "adjustment.result",
    "blunder_effects": "adjustment.analysis.reliability",
    "calibration": "calibration",
    "chain": "adjustment.analysis.chaining",
    "convert_axes": "formats.converting",
    "correlated": "model.observations",
    "export": "report.export",
    "find_blunders": "adjustment.analysis.blunders",
    "load": "formats.loading",
    "misclosures": "adjustment.analysis.misclosures",
    "save": "saving",
    "simulate": "adjustment.analysis.simulation",
    "uncertainty": "uncertainty",
    "variance_components": "adjustment.analysis.variance_components",
    "write_gama": "formats.gama_writer",
}
__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
