"""The columns of the project's tables, as files and the window show them."""

from dataclasses import dataclass, fields

from surveyadj.model.instruments import SOURCE_EFFECTS, Instrument
from surveyadj.model.kinds import KINDS
from surveyadj.model.observations import FACES
from surveyadj.model.units import Measure


@dataclass(frozen=True, slots=True)
class Column:
    """`field` is the model's name and `key` the heading in files. `holds` is a Measure or one of:

    "text"; "names" (separated by commas); "flag" (blank means no) or "switch" (blank means yes);
    "value" or "sigma", whose measure follows from the row's kind or effect.
    """

    field: str
    title: str
    holds: Measure | str
    help: str
    key: str = ""
    choices: tuple[str, ...] = ()

    @property
    def heading(self) -> str:
        return self.key or self.field

    @property
    def is_number(self) -> bool:
        return isinstance(self.holds, Measure) or self.holds in ("value", "sigma")


_HEIGHT_HELP = "Above the mark. Acts on slope distances, zenith angles, dz and GNSS vectors."
_FACES_HELP = "Face 1, face 2, or both for a mean, in which the axis errors cancel. Empty follows the zenith angle."
AXIS_CHOICES = ("", "xy", "z", "xyz", "x", "y")
POINTS = (
    Column("name", "Name", "text", "The point's name. Renaming it here renames it in every observation."),
    Column("x", "x", Measure.LENGTH, "Held if fixed; otherwise a start value, which may be left empty."),
    Column("y", "y", Measure.LENGTH, "Held if fixed; otherwise a start value, which may be left empty."),
    Column("z", "z", Measure.LENGTH, "Height. Held if fixed; otherwise a start value, which may be left empty."),
    Column("fixed", "Fixed", "text", "The coordinates that are held without error.", choices=AXIS_CHOICES),
    Column("datum", "Datum", "text", "The coordinates that a free network changes least.", choices=AXIS_CHOICES),
    Column("geoid", "Geoid height", Measure.LENGTH, "Above the ellipsoid, on a map grid. Empty takes the project's."),
    Column("note", "Note", "text", "Free text."),
)
OBSERVATIONS = (
    Column("active", "Use", "switch", "Untick to keep the observation but leave it out.", "use"),
    Column("kind", "Kind", "text", "What was measured.", choices=tuple(KINDS)),
    Column("station", "From", "text", "Where the instrument stood, or the point whose coordinate is observed.", "from"),
    Column("backsight", "Backsight", "text", "For an angle: the point that it is turned from."),
    Column("target", "To", "text", "The point that was sighted.", "to"),
    Column("value", "Value", "value", "The measured number. A unit after it, as in 12.5ft, overrides the heading's."),
    Column("sigma", "σ", "sigma", "This reading's own standard deviation. Leave it empty to take the instrument's."),
    Column("final", "σ final", "flag", "The σ holds the errors of centring, pointing and heights; they are not added."),
    Column("instrument", "Instrument", "text", "Which instrument measured it; 'none' if it shares no errors."),
    Column("station_height", "Instr. height", Measure.LENGTH, _HEIGHT_HELP),
    Column("target_height", "Target height", Measure.LENGTH, _HEIGHT_HELP),
    Column("length", "Run length", Measure.LENGTH, "For a height difference: the length levelled, which sets its σ."),
    Column("direction_set", "Set", "text", "Directions of one set-up and set share an orientation.", "set"),
    Column("faces", "Faces read", "text", _FACES_HELP, "faces_read", ("", *FACES)),
    Column("setup", "Set-up", "text", "Tells apart occupations of one station, each centred and measured anew."),
    Column("target_setup", "Target set-up", "text", "Name a target that stayed on its mark for several stations."),
    Column("prism", "Prism", "text", "Each instrument and prism pair has its own additive constant."),
    Column("group", "Group", "text", "Your own grouping, for budgets, variance components and error sources."),
    Column("block", "Block", "text", "Rows of one block have stated correlations, as a GNSS vector's have."),
    Column("correlations", "Correlations", "text", "With each earlier row of the block, separated by blanks."),
    Column("note", "Note", "text", "Free text."),
)
INSTRUMENTS = (
    Column("name", "Name", "text", "The instrument's name. Renaming it here renames it in every observation."),
    *(Column(own.name, **own.metadata) for own in fields(Instrument) if own.metadata),
)
SOURCES = (
    Column("name", "Name", "text", "Your name for the error, such as 'Monday temperature'."),
    Column("effect", "Effect", "text", "How the error enters the observations.", choices=SOURCE_EFFECTS),
    Column("sigma", "σ", "sigma", "Its standard deviation, in the unit of its effect."),
    Column("groups", "Groups", "names", "The groups that share it, separated by commas. Empty means all."),
    Column("instruments", "Instruments", "names", "The instruments that share it. Empty means all."),
    Column("estimate", "Estimate", "flag", "Make the error an unknown of the adjustment."),
)
TABLES = {"points": POINTS, "observations": OBSERVATIONS, "instruments": INSTRUMENTS, "sources": SOURCES}
