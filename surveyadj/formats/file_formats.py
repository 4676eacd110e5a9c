"""The formats that can be read. Each is declared here once, and all other code asks the declaration.

A new format takes an entry in FORMATS, and its reader. Those that results are written in are in report/exports/.
"""

from dataclasses import KW_ONLY, dataclass
from pathlib import PurePath

TABLE_OPTIONS = ("encoding", "separator", "decimal", "sheet")
FIELD_OPTIONS = ("encoding", "sets", "length_unit", "coordinates")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm")
VAGUE_SUFFIXES = (".txt", ".dat", ".asc", ".xml")
"""Endings that many formats use, so that the content decides."""


@dataclass(frozen=True, slots=True)
class Format:
    """`key` is its word after --format, and the first of `suffixes` its usual ending."""

    key: str
    title: str
    suffixes: tuple[str, ...]
    reader: str
    """A function in formats/, as "module:function", imported when it is needed. It is called in one of three ways:

    reader(recorder) for a field file, to fill the field book;
    reader(path, options) -> Project for one that states its settings;
    reader(path, options, settings, own_axes) -> Project for any other, with the settings of the project that it joins.
    """
    _: KW_ONLY
    options: tuple[str, ...] = ()
    """The fields of ReadOptions that it heeds."""
    signature: str = ""
    """A pattern that only its first lines match."""
    states_settings: bool = False
    """It has axes and other settings of its own, and declares all its points."""
    is_field: bool = False
    """It holds an instrument's raw readings, which are reduced as they are read."""

    @property
    def suffix(self) -> str:
        return self.suffixes[0]

    @property
    def has_own_units(self) -> bool:
        return self.states_settings and "length_unit" not in self.options

    def is_ending_of(self, path: str | PurePath) -> bool:
        return str(path).lower().endswith(self.suffix)


def _field(key: str, title: str, suffixes: tuple[str, ...], signature: str, *options: str) -> Format:
    reader = f"field.{key}:read_{key}"
    return Format(key, title, suffixes, reader, options=(*options, *FIELD_OPTIONS), signature=signature, is_field=True)


PROJECT = Format(
    "sadj", "surveyadj project", (".sadj",), "project.sadj:read_project", options=("encoding",),
    signature=r"^format_version *=", states_settings=True,
)  # fmt: skip
TABLE = Format(
    "table", "Table", (".csv", ".tsv", ".txt", *WORKBOOK_SUFFIXES, ".asc", ".prn", ".pnezd", ".penzd"),
    "tables.survey.reader:read_survey_file",
    options=(*TABLE_OPTIONS, "columns", "length_unit", "angle_unit", "coordinate_order", "coordinates"),
)  # fmt: skip
GAMA = Format(
    "gama", "GNU Gama", (".gkf", ".xml"), "gama.reader:read_gama_file", signature=r"<gama-(local|xml)\b",
    states_settings=True,
)  # fmt: skip
STARNET = Format(
    "starnet", "STAR*NET", (".dat", ".snproj", ".prj", ".gps"), "starnet.reader:read_starnet",
    options=(
        "project_file", "length_unit", "angle_unit", "coordinate_order", "angle_order", "dimensions", "crs",
        "geoid_height", "encoding",
    ),
    signature=r"^\*STAR\*NET", states_settings=True,
)  # fmt: skip
FORMATS = (
    PROJECT,
    TABLE,
    GAMA,
    _field("gsi", "Leica GSI", (".gsi",), r"\A\s*\*?[14]1[\d.]{4}[-+]\S{8}", "station"),
    _field("sdr", "Sokkia SDR33", (".sdr",), r"^\x02?00..SDR", "coordinate_order"),
    _field("m5", "Trimble M5", (".m5",), r"^For[ _]M5\|", "station"),
    _field("rw5", "Carlson RW5", (".rw5",), r"^(--)?(JB,NM|MO,AD\d)", "angle_unit"),
    STARNET,
)
