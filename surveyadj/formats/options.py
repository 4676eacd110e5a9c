"""What settles a file that could be read in more than one way."""

import dataclasses
from dataclasses import dataclass, field
from typing import Any

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.formats.file_formats import FORMATS
from surveyadj.formats.file_formats import TABLE_OPTIONS as TABLE_OPTIONS
from surveyadj.model.settings import CHOICES

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|", "blank": " "}


class Ambiguous(InputError):
    """The file can be read once `option`, a field of ReadOptions, is given."""

    def __init__(self, problem: Problem, option: str = "") -> None:
        super().__init__(problem)
        self.option = option


def _option(help: str, example: str = "", allowed: tuple[str, ...] = ()) -> Any:
    return field(default=None, metadata={"help": help, **({"choices": allowed} if allowed else {"metavar": example})})


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """Each field is a keyword of `load`, and its metadata makes the flag and the row in the Import dialog."""

    format: str | None = _option(
        "where the file's name and content do not tell",
        allowed=tuple(known.key for known in FORMATS),
    )
    encoding: str | None = _option("of a file that is not UTF-8", "cp1252")
    separator: str | None = _option("between the cells of a table", allowed=tuple(SEPARATORS))
    decimal: str | None = _option("the decimal mark, where 1,234 could be either", allowed=("point", "comma"))
    sheet: str | None = _option("the one sheet of a workbook to read", "NAME")
    columns: str | None = _option(
        "what each column of a table holds, in place of its headings; - skips one", "from,to,-,distance[mm]"
    )
    length_unit: str | None = _option("of lengths whose unit the file does not state", allowed=CHOICES["length_unit"])
    angle_unit: str | None = _option(
        "of angles whose unit the file does not state; packed is D.MMSS", allowed=(*CHOICES["angle_unit"], "packed")
    )
    coordinate_order: str | None = _option(
        "north or east first, in a point list without headings or a STAR*NET job",
        allowed=("ne", "en", "PNEZD", "PENZD"),
    )
    coordinates: str | None = _option(
        "whether those of a point list without a column 'fixed' are start values or held", allowed=("start", "fixed")
    )
    station: str | None = _option("where the instrument stood for sights before a field file's first station", "NAME")
    sets: str | None = _option(
        "mean reduces the faces and rounds of a set-up to one set; rounds keeps a set for each round",
        allowed=("mean", "rounds"),
    )
    angle_order: str | None = _option("of an angle's points in a STAR*NET job", allowed=("at-from-to", "from-at-to"))
    dimensions: str | None = _option("of a STAR*NET job", allowed=("2d", "3d"))
    crs: str | None = _option("the projected coordinate system of the coordinates", "EPSG:25832")
    geoid_height: str | None = _option("above the ellipsoid, with its unit; negative below it", "47.5m")
    project_file: str | None = _option("the settings of a STAR*NET job", "JOB.snproj")

    def __post_init__(self) -> None:
        for option in dataclasses.fields(self):
            value, allowed = getattr(self, option.name), option.metadata.get("choices")
            if value is not None and allowed and value not in allowed:
                raise InputError(f"{option.name} cannot be {value!r}. Use {choices(allowed)}.")
        if self.coordinate_order in ("PNEZD", "PENZD"):
            object.__setattr__(self, "coordinate_order", self.coordinate_order[1:3].lower())
