"""STAR*NET's names for map grids."""

import re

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


def system_code(name: str) -> str:
    """Empty if the name is not one whose meaning is certain."""
    name = name.strip().casefold()
    code = NAMED.get(name)
    if parts := re.fullmatch(r"epsg:(\d{4,5})", name):
        code = int(parts[1])
    for pattern, zones in ZONED.items():
        if parts := re.fullmatch(pattern, name):
            code = zones.get(int(parts[1]))
    return f"EPSG:{code}" if code else ""
