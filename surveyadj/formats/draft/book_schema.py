"""The columns of the field book's tables."""

from surveyadj.formats.draft.column import Column
from surveyadj.model.kinds import DIRECTION, DISTANCE, HEIGHT_DIFFERENCE, SLOPE_DISTANCE, ZENITH
from surveyadj.model.units import Measure

LENGTH, ANGLE, NUMBER = Measure.LENGTH, Measure.ANGLE, Measure.NUMBER

_USE = Column("active", "Use", "switch", "Untick to keep it but leave it out.", "use")
_ID = Column("id", "Id", "text", "By which its readings refer to it.")
_OF_THE_OWNER = (
    Column("instrument", "Instrument", "text", "Which instrument measured it."),
    Column("group", "Group", "text", "Your own grouping, for budgets, variance components and error sources."),
    Column("label", "Set-up", "text", "Tells apart occupations of one station, each centred and measured anew."),
)
_UNITS = Column("units", "Units", "text", "Those of the field file, in which spreads are told.")
_FILE = Column("file", "File", "text", "The field file.")
_TRAIL = (
    Column("line", "Line", "count", "The line of the field file."),
    Column("recorded", "Recorded", "text", "What the field file gave for the values that were mended."),
    Column("note", "Note", "text", "Free text."),
)
_SWITCHES = (
    Column("off", "Off", "text", "Single readings of the row that are switched off."),
    Column("left_out", "Left out", "text", "Readings that the project has in another form, and that count there."),
)
SETUPS = (
    _USE,
    _ID,
    Column("station", "Station", "text", "Where the instrument stood."),
    Column("height", "Instr. height", LENGTH, "Above the mark."),
    *_OF_THE_OWNER,
    Column("rounds_apart", "Rounds apart", "flag", "Give a set of observations for each round, not one mean."),
    Column("keeps_faces", "Keeps faces", "flag", "Readings in face two are not reduced to face one."),
    Column("wavelength", "Wavelength", LENGTH, "Of the distance meter's light, for the weather.", unit="nm"),
    Column("reference_ppm", "Reference", Measure.RATIO, "(n − 1)·10⁶ of the air that needs no correction."),
    _UNITS,
    _FILE,
    *_TRAIL,
)
POINTINGS = (
    _USE,
    Column("setup", "Set-up", "text", "The id of its set-up."),
    Column("target", "Target", "text", "The point that was sighted.", "to"),
    Column(DIRECTION, "Hz", ANGLE, "The horizontal circle, clockwise, as read in either face."),
    Column(ZENITH, "V", ANGLE, "The zenith angle as read. Above a half circle it is in face two."),
    Column(SLOPE_DISTANCE, "Slope dist.", LENGTH, "As the instrument showed it."),
    Column(DISTANCE, "Horiz. dist.", LENGTH, "Used where there is no slope distance with its zenith angle."),
    Column(HEIGHT_DIFFERENCE, "Height diff.", LENGTH, "From mark to mark. Used where there is no zenith angle."),
    Column("target_height", "Target height", LENGTH, "Above the mark. Typing it once mends the whole sight."),
    Column("station_height", "Instr. height", LENGTH, "Only where it differs from the set-up's."),
    Column("face", "Face", "count", "2 for face two. Needed only where there is no zenith angle.", choices=("1", "2")),
    Column("circle", "Circle", "count", "Another number means that the circle was set anew."),
    Column(
        "is_setting", "Set on", "flag", "The circle was set to this value. It counts only if none was read.", "set_on"
    ),
    Column("mark", "Mark", "text", "A reference mark that this direction serves too."),
    Column("prism", "Prism", "text", "Each instrument and prism pair has its own additive constant."),
    Column("prism_constant", "Prism constant", LENGTH, "The prism's true constant, to be added.", unit="mm"),
    Column("prism_applied", "Constant applied", LENGTH, "The constant that the instrument has added.", unit="mm"),
    Column("temperature", "Temp. [°C]", NUMBER, "Of the air along the sight."),
    Column("pressure", "Pressure [hPa]", NUMBER, "As read at the station, not reduced to sea level."),
    Column("humidity", "Humidity [%]", NUMBER, "Relative humidity. Empty is taken as 60 %."),
    Column("ppm", "Air", Measure.RATIO, "The true atmospheric correction, in place of the weather."),
    Column("ppm_applied", "Air applied", Measure.RATIO, "The atmospheric correction that the instrument has made."),
    Column("time", "Time", "text", "When it was read."),
    *_SWITCHES,
    *_TRAIL,
)
LEVEL_LINES = (
    _USE,
    _ID,
    *_OF_THE_OWNER,
    Column("sight_length", "Sight length", LENGTH, "Taken for each sight whose length is not given."),
    _UNITS,
    _FILE,
    *_TRAIL,
)
STAFF_READINGS = (
    _USE,
    Column("level_line", "Level line", "text", "The id of its level line."),
    Column("point", "Point", "text", "Where the staff stood."),
    Column("back", "BS", LENGTH, "Backsight. It begins a set-up."),
    Column("intermediate", "IS", LENGTH, "Intermediate sight."),
    Column("fore", "FS", LENGTH, "Foresight. It ends a set-up."),
    Column("back_distance", "BS length", LENGTH, "From the level to the backsight."),
    Column("distance", "FS length", LENGTH, "From the level to the foresight or the intermediate sight."),
    Column("setup", "Set-up", "count", "Readings with one number are of one set-up, whatever their order."),
    *_SWITCHES,
    *_TRAIL,
)
BOOK_COLUMNS = {"setups": SETUPS, "pointings": POINTINGS, "level_lines": LEVEL_LINES, "staff_readings": STAFF_READINGS}
