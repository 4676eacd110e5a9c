from . import calibration as calibration
from . import uncertainty as uncertainty
from .adjustment.adjust import adjust as adjust
from .adjustment.result.result import Result as Result
from .analysis.blunders import find_blunders as find_blunders
from .analysis.chaining import chain as chain
from .analysis.misclosures import misclosures as misclosures
from .analysis.reliability import blunder_effects as blunder_effects
from .analysis.simulation import simulate as simulate
from .analysis.variance_components import variance_components as variance_components
from .common.errors import InputError as InputError
from .common.errors import SurveyAdjError as SurveyAdjError
from .common.errors import UnsolvableError as UnsolvableError
from .formats.draft.converting import convert_axes as convert_axes
from .formats.gama.writer import write_gama as write_gama
from .formats.loading import load as load
from .formats.project.saving import save as save
from .model.instruments import ErrorSource as ErrorSource
from .model.instruments import Instrument as Instrument
from .model.observations import Observation as Observation
from .model.observations import correlated as correlated
from .model.points import Point as Point
from .model.project import Project as Project
from .model.settings import Settings as Settings
from .report.exports.export import export as export

__version__: str
