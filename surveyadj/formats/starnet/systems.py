"""STAR*NET's names for map grids."""

import re

from surveyadj.geodesy.projection import known_systems

NAMED = {"newbrunswick83": 2953, "britishnatgrid": 27700}
CSRS_UTM = {7: 3154, 8: 3155, 9: 3156, 10: 3157, 11: 2955, 12: 2956, 13: 2957, 14: 3158, 15: 3159, 16: 3160}
CSRS_UTM |= {17: 2958, 18: 2959, 19: 2960, 20: 2961, 21: 2962, 22: 3761}
ZONED = {
    r"utm83-(\d\d?)n?": {zone: 26900 + zone for zone in range(1, 24)},
    r"utm27-(\d\d?)n?": {zone: 26700 + zone for zone in range(1, 23)},
    r"utm84-(\d\d?)n": {zone: 32600 + zone for zone in range(1, 61)},
    r"utm84-(\d\d?)s": {zone: 32700 + zone for zone in range(1, 61)},
    r"utm83/csrs-(\d\d?)n?": CSRS_UTM,
    r"etrs89\.utm-(\d\d)n": {zone: 25800 + zone for zone in range(28, 38)},
    r"mga-(\d\d)": {zone: 28300 + zone for zone in range(48, 59)},
}
STATES = {
    "Alabama": "al", "Alaska": "ak", "Arizona": "az", "Arkansas": "ar", "California": "ca", "Colorado": "co",
    "Connecticut": "ct", "Delaware": "de", "Florida": "fl", "Georgia": "ga", "Hawaii": "hi", "Idaho": "id",
    "Illinois": "il", "Indiana": "in", "Iowa": "ia", "Kansas": "ks", "Kentucky": "ky", "Louisiana": "la",
    "Maine": "me", "Maryland": "md", "Massachusetts": "ma", "Michigan": "mi", "Minnesota": "mn", "Mississippi": "ms",
    "Missouri": "mo", "Montana": "mt", "Nebraska": "ne", "Nevada": "nv", "New Hampshire": "nh", "New Jersey": "nj",
    "New Mexico": "nm", "New York": "ny", "North Carolina": "nc", "North Dakota": "nd", "Ohio": "oh", "Oklahoma": "ok",
    "Oregon": "or", "Pennsylvania": "pa", "Rhode Island": "ri", "South Carolina": "sc", "South Dakota": "sd",
    "Tennessee": "tn", "Texas": "tx", "Utah": "ut", "Vermont": "vt", "Virginia": "va", "Washington": "wa",
    "West Virginia": "wv", "Wisconsin": "wi", "Wyoming": "wy",
}  # fmt: skip
ZONES = {
    "": "", "Mainland": "", "North": "n", "South": "s", "East": "e", "West": "w", "Central": "c",
    "North Central": "nc", "South Central": "sc", "East Central": "ec", "West Central": "wc", "Long Island": "li",
}  # fmt: skip
CALIFORNIA_ZONES = {f"zone {number}": roman for number, roman in enumerate(("i", "ii", "iii", "iv", "v", "vi"), 1)}
FEET = {"": "", " (ftUS)": "f", " (ft)": "if"}


def _state_plane(name: str) -> str:
    """A name such as pa83-sf is made of the state, the datum, the zone and the unit. Its hyphen comes and goes."""
    titles = [
        f"NAD83 / {state} {zone}".strip() + unit
        for state, postal in STATES.items()
        if name.startswith(f"{postal}83")
        for zone, letters in (CALIFORNIA_ZONES if postal == "ca" else ZONES).items()
        for unit, ending in FEET.items()
        if name[4:].removeprefix("-") == letters + ending
    ]
    found = [system.code for system in known_systems() if system.name in titles] if titles else []
    return found[0] if len(found) == 1 else ""


def system_code(name: str) -> str:
    """Empty if the name is not one whose meaning is certain."""
    name = name.strip().casefold()
    code = NAMED.get(name)
    if parts := re.fullmatch(r"epsg:(\d{4,5})", name):
        code = int(parts[1])
    for pattern, zones in ZONED.items():
        if parts := re.fullmatch(pattern, name):
            code = zones.get(int(parts[1]))
    return f"EPSG:{code}" if code else _state_plane(name)
