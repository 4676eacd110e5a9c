"""What the headings of a table of points, observations or instruments mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from surveyadj.formats.columns import vocabulary
from surveyadj.formats.headings import match_heading, split_heading
from surveyadj.formats.schema import TABLES
from surveyadj.model.kinds import BEARINGS, DISTANCES, KINDS
from surveyadj.model.units import ANGLES

KIND_WORDS = {
    "distance": "horizontal_distance horiz_dist hor_dist hz_dist h_dist hd horizontalstrecke",
    "slope_distance": "slope slope_dist s_dist sloped_distance schrägstrecke schrägdistanz",
    "direction": "dir hz ha horizontal_direction horizontal_reading hz_angle circle_reading richtung",
    "angle": "horizontal_angle angle_right winkel",
    "azimuth": "az bearing azimut",
    "zenith": "zenith_angle zenith_distance za ze zen zenitwinkel",
    "height_difference": "dh delta_h height_diff elevation_difference elev_diff level_difference höhenunterschied",
    "dx": "delta_x", "dy": "delta_y", "dz": "delta_z",
}  # fmt: skip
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
        "station_height": "hi ih instrument_height height_of_instrument inst_height",
        "target_height": "ht th hr reflector_height prism_height rod_height height_of_target",
        "length": "run section_length line_length",
        "direction_set": "round", "active": "used enabled", "unit": "units", "note": NOTE_WORDS,
        "distance?": "distance dist measured_distance observed_distance strecke distanz",
        "sd?": "sd", "vertical?": "v va vz vertical vertical_angle v_angle",
    },
    "points": {
        "name": "point point_name point_id point_no point_number pt pt_id pt_no pn p station stn mark pillar "
                "benchmark punkt punktnummer",
        "number?": "id no nr number #",
        "x": "chainage x_coordinate x_(south) x_(west)", "y": "y_coordinate y_(south) y_(west)",
        "z": "height h elevation elev el level rl reduced_level z_coordinate orthometric_height höhe",
        "north": "n northing northings x_(north) y_(north) hochwert",
        "east": "e easting eastings x_(east) y_(east) rechtswert",
        "fixed": "fix held", "note": f"{NOTE_WORDS} d",
    },
    "instruments": {"name": "instrument"},
    "sources": {"name": "source"},
}  # fmt: skip
VECTORS_AND_SIGHTS = tuple(name for name, kind in KINDS.items() if kind.points > 1)


@dataclass(frozen=True, slots=True)
class Meaning:
    """`fields` are those of `table`, kinds of observation, sigma_KIND, unit, north or east; None if not known."""

    table: str
    fields: list[str | None]
    units: list[str | None]
    notes: tuple[str, ...] = ()

    @property
    def is_complete(self) -> bool:
        found = set(self.fields)
        if self.table == "observations":
            measured = found & {"value", "distance?", "sd?", "vertical?", *KINDS}
            return "station" in found and bool(measured) and bool(found & {"target", "kind", "sigma"})
        if self.table == "points":
            return "name" in found and bool(found & {"x", "y", "z", "north", "east"})
        return "name" in found and any(str(field).startswith("sigma_") for field in found)


@cache
def known_words(table: str) -> dict[str, str]:
    words = {column.field: [column.heading, split_heading(column.title)[0]] for column in TABLES[table]}
    if table == "observations":
        words |= {name: [kind.title] for name, kind in KINDS.items()}
        for kind in VECTORS_AND_SIGHTS:
            names = [kind, *KIND_WORDS.get(kind, "").split(), *["dist"] * (kind == "distance")]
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
    if has("north") != has("east") and has("x", "y"):  # as in x (south), y (east)
        for column, heading in enumerate(headings):
            fields[column] = heading[0] if heading.startswith(("x (", "y (")) else fields[column]
    if table != "observations":
        return Meaning(table, fields, units)
    settle("from?", "backsight" if has("station") and has("angle", "kind") else "station")
    upright = has("zenith", "vertical?")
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
    for derived in ("distance", "height_difference") if upright and has(DISTANCES[1]) and not literal else ():
        if has(derived):
            heading = headings[fields.index(derived)]
            notes.append(f"'{heading}' follows from the slope distance and the zenith angle, so it is not used too.")
            settle(derived, "")
    return Meaning(table, fields, units, tuple(notes))


def recognise(headings: Sequence[str], literal: bool = False) -> Meaning | None:
    meanings = (meaning_of(table, headings, literal) for table in ("observations", "instruments", "points"))
    return next((meaning for meaning in meanings if meaning.is_complete), None)
