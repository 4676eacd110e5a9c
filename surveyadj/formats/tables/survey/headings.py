"""What the headings of a table of points, observations or instruments mean."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from surveyadj.formats.draft.schema import TABLES
from surveyadj.formats.tables.columns import vocabulary
from surveyadj.formats.text.headings import match_heading, split_heading
from surveyadj.model.kinds import BEARINGS, KINDS, VERTICAL_ANGLES, WITH_BACKSIGHT
from surveyadj.model.units import ANGLES

KIND_WORDS = {name: kind.headings for name, kind in KINDS.items()}
SIGMA_WORDS = ("sigma", "sd", "s", "std", "stdev", "std_dev", "st_dev", "standard_deviation", "std_error")
NOTE_WORDS = "notes remark remarks comment comments description desc code bemerkung"
# A name that ends in ? is a meaning that the other headings settle.
WORDS = {
    "observations": KIND_WORDS | {
        "station": "at stn station_name station_id occupied occupied_point standpunkt",
        "from?": "from from_point from_station start von",
        "target": "to_point to_station target_name target_id foresight fs end nach ziel zielpunkt",
        "backsight": "bs back_sight",
        "kind": "type observation_type",
        "value": "observed observation measured measurement reading",
        "sigma": " ".join(SIGMA_WORDS[3:]),
        "station_height": "hi ih instr_ht inst_ht instrument_height height_of_instrument inst_height "
                          "instr_height instrument_ht instrumentenhöhe",
        "target_height": "ht th hr tgt_ht target_ht reflector_height prism_height rod_height height_of_target "
                         "rod rod_ht pole_ht pole_height prism_ht refl_ht reflector_ht tgt_height zielhöhe",
        "length": "run section_length line_length",
        "direction_set": "round", "active": "used enabled", "unit": "units", "note": NOTE_WORDS,
        "error_unit": "sigma_unit", "face": "faces telescope_face face_no lage fernrohrlage fl_fr f1_f2",
        "minutes": "min", "seconds": "sec", "dms?": "d-m-s",
        "distance?": "distance dist measured_distance observed_distance strecke distanz",
        "sd?": "sd", "vertical?": "v va vz vertical vertical_angle v_angle",
    },
    "points": {
        "name": "point point_name point_id point_no point_number pt pt_id pt_no pn p station stn mark pillar "
                "benchmark punkt punktnummer",
        "number?": "id no nr number #",
        "x": "chainage x_coordinate x_coord", "y": "y_coordinate y_coord",
        "z": "height h elevation elev el level rl reduced_level z_coordinate orthometric_height höhe",
        "north": "n northing northings hochwert", "south": "southing southings",
        "east": "e easting eastings rechtswert", "west": "westing westings",
        "fixed": "fix held", "note": f"{NOTE_WORDS} d",
    },
    "instruments": {"name": "instrument"},
    "sources": {"name": "source"},
}  # fmt: skip
COMPASS_WORDS = {"n": "north", "e": "east", "s": "south", "w": "west"}
RESULT_WORDS = (
    "row", "adjusted", "residual", "detectable", "redundancy", "w", "tau", "suspect",
    "standard_major", "standard_minor", "major_azimuth",
)  # fmt: skip
"""The columns of our own exports that an adjustment gives, and so cannot take."""
_WAY = r"(?P<way>(?:north|east|south|west)(?:ings?|wards?)?|[nesw])"
_AXIS_AND_WAY = (re.compile(rf"(?P<axis>[xy])[\W_]+{_WAY}\W*"), re.compile(rf"{_WAY}[\W_]+(?P<axis>[xy])\W*"))
VECTORS_AND_SIGHTS = tuple(name for name, kind in KINDS.items() if kind.points > 1)


@dataclass(frozen=True, slots=True)
class Meaning:
    """`fields` are those of `table`, kinds of observation, sigma_KIND, or others of WORDS; None if not known."""

    table: str
    fields: list[str | None]
    units: list[str | None]
    notes: tuple[str, ...] = ()

    @property
    def is_complete(self) -> bool:
        found = set(self.fields)
        if self.table == "observations":
            measured = found & {"value", "distance?", "sd?", "vertical?", "dms?", *KINDS}
            return "station" in found and bool(measured) and bool(found & {"target", "kind", "sigma"})
        if self.table == "points":
            return "name" in found and bool(found & {"x", "y", "z", *COMPASS_WORDS.values()})
        return "name" in found and any(str(field).startswith("sigma_") for field in found)


@cache
def known_words(table: str) -> dict[str, str]:
    words = {column.field: [column.heading, split_heading(column.title)[0]] for column in TABLES[table]}
    if table == "observations":
        words |= {name: [kind.title] for name, kind in KINDS.items()}
        for kind in VECTORS_AND_SIGHTS:
            names = [kind, *KIND_WORDS[kind].split(), *["dist"] * (kind == "distance")]
            words[f"sigma_{kind}"] = [w for s in SIGMA_WORDS if s != "s" for n in names for w in (s + n, n + s)]
        for axis in "xyz":
            words[f"sigma_d{axis}"] += [s + axis for s in SIGMA_WORDS] + [f"sd{axis}"]
    for field, others in WORDS[table].items():
        words[field] = [*words.get(field, ()), *others.split()]
    return vocabulary(words)


def kind_of(word: str) -> str:
    """The kind that a cell names, however it is spelt; otherwise the cell."""
    found = (match_heading(word, known_words("observations"))[0] or "").removesuffix("?")
    return found if found in KINDS else word


def _axis_and_way(heading: str) -> tuple[str, str, str | None] | None:
    """'x (west) [m]' as ('x', 'west', 'm'), and 'Easting (X)' as ('x', 'east', None)."""
    words, unit = split_heading(heading)
    for text, own in ((heading.lower().strip(), None), (words, unit)):
        for pattern in _AXIS_AND_WAY:
            # S_x and s(y) are standard deviations.
            if (match := pattern.fullmatch(text)) and (match["way"], match.start("way")) != ("s", 0):
                return match["axis"], COMPASS_WORDS[match["way"][0]], own
    return None


def meaning_of(table: str, headings: Sequence[str], literal: bool = False) -> Meaning:
    """`literal` headings are our own words, in which distance is always the horizontal one."""
    matches = [match_heading(heading, known_words(table)) for heading in headings]
    fields, units = [field for field, _ in matches], [unit for _, unit in matches]
    notes = []

    def settle(unsure: str, field: str | None) -> None:
        fields[:] = [field if found == unsure else found for found in fields]

    def has(*wanted: str) -> bool:
        return any(field in fields for field in wanted)

    if fields.count("number?") > 1 or has("name"):
        settle("number?", None)
    settle("number?", "name")
    words = [split_heading(heading)[0] for heading in headings]
    if {"redundancy", "tau"} <= set(words) or "standard_major" in words:
        fields[:] = ["" if word in RESULT_WORDS else field for word, field in zip(words, fields, strict=True)]
    ways = {n: found for n, heading in enumerate(headings) if table == "points" and (found := _axis_and_way(heading))}
    for column, (_, way, unit) in ways.items():
        fields[column], units[column] = way, unit
    for column, (axis, way, _) in ways.items() if has("x", "y") else ():  # as in x (north), y
        fields[column] = axis if (axis, way) in (("x", "north"), ("y", "east")) else way
    if table != "observations":
        return Meaning(table, fields, units)
    settle("from?", "backsight" if has("station") and has(*WITH_BACKSIGHT, "kind") else "station")
    for part in () if literal else ("minutes", "seconds"):
        settle(part, None)
    if has("kind", "backsight") and not has("value", "angle"):
        settle("dms?", "value" if has("kind") else "angle")
    if has("kind") and not has("value", "sd?", "vertical?", *KINDS):
        settle("distance?", "value")
    upright = has(*VERTICAL_ANGLES, "vertical?")
    if has("sd?"):
        unit = units[fields.index("sd?")]
        if has("value", "slope_distance", "distance?") or unit == "mm" or unit in ANGLES:
            settle("sd?", "sigma")
        elif upright or not has(*KINDS):
            settle("sd?", "slope_distance")
        elif unit and not has(*BEARINGS):
            settle("sd?", "sigma")
    if has("distance?") and has("height_difference") and not (literal or upright or has("length", *BEARINGS)):
        notes.append(f"'{headings[fields.index('distance?')]}' is taken as the length that was levelled.")
        settle("distance?", "length")
    if literal or not upright or has("slope_distance"):
        settle("distance?", "distance")
    if has("length") and not has("value", "sd?", "vertical?", "distance?", *KINDS):
        settle("length", "distance")
    if has("slope_distance") and not has("distance"):
        settle("sigma_distance", "sigma_slope_distance")
    for axis in "xyz" if has("target") else ():
        settle(axis, None)
    for derived in ("distance", "height_difference") if upright and has("slope_distance") and not literal else ():
        if has(derived):
            heading = headings[fields.index(derived)]
            notes.append(f"'{heading}' follows from the slope distance and the zenith angle, so it is not used too.")
            settle(derived, "")
    return Meaning(table, fields, units, tuple(notes))


def recognise(headings: Sequence[str], literal: bool = False) -> Meaning | None:
    meanings = (meaning_of(table, headings, literal) for table in ("observations", "instruments", "points"))
    return next((meaning for meaning in meanings if meaning.is_complete), None)
