"""Each cell, heading, unit and title of a table is changed in turn. The result must change, or a message must."""

import re

import pytest

from surveyadj import InputError, UnsolvableError, adjust, calibration, load

POINTS = """\
Coordinates in metres
name,northing,easting,height [m],fixed
A,1000.000,1000.000,50.000,yes
B,1020.000,1090.000,52.000,yes
"""
FIELD_BOOK = """\
Distances in metres
Station,Target,Face,Hz,min,sec,Zenith [gon],Slope distance,HI [m],HT [m],sd Hz [arcsec],sd zenith [mgon],sd slope [mm]
A,B,1,147,49,02.2,98.6772,92.2165,1.642,1.558,2.0,0.6,1.5
A,C,1,90,54,05.3,96.3822,85.5790,1.642,1.504,2.0,0.6,1.5
B,A,1,13,59,12.6,101.2700,92.2137,1.418,1.578,2.0,0.6,1.5
B,C,2,251,30,56.9,97.5836,84.9123,1.418,1.640,2.0,0.6,1.5
"""
BY_KIND = """\
kind,from,backsight,to,value,unit,sigma,error_unit,use
angle,A,B,C,303.0842,deg,3.0,arcsec,yes
distance,A,,C,85.441,m,2.0,mm,yes
azimuth,B,,C,350.0010,gon,1.0,mgon,yes
height_difference,A,,C,5.001,m,1.0,mm,yes
height_difference,B,,C,2.998,m,1.5,mm,yes
"""
READINGS = """\
Temperatures in °F; distances in metres
from,to,SD,HI,HT,temperature,pressure,humidity,sigma
,,,m,m,,mmHg,%,mm
P0,P1,32.8951,0.240,0.235,50.0,754.0,55.0,0.5
P0,P2,151.9608,0.240,0.236,51.0,754.5,56.0,0.6
P0,P3,430.4324,0.240,0.237,52.0,755.0,57.0,0.7
P1,P2,119.0702,0.238,0.236,53.0,755.5,58.0,0.6
P1,P3,397.5423,0.238,0.237,54.0,756.0,59.0,0.7
"""
PILLARS = """\
pillar,height [m],offset [m],certified [m]
P0,50.000,0.010,0.0001
P1,50.500,0.050,32.8916
P2,51.000,0.080,151.9593
P3,50.200,0.020,430.4336
"""
OTHER_WORDS = {
    "m": "ft", "metres": "feet", "mm": "cm", "gon": "deg", "deg": "gon", "mgon": "cc", "arcsec": "cc", "°F": "°C",
    "mmHg": "hPa", "%": "ppm", "yes": "no", "1": "2", "2": "1", "angle": "azimuth", "distance": "slope_distance",
    "azimuth": "direction",
}  # fmt: skip


def changes(text):
    """The text with one field changed, and what was changed."""
    lines = text.splitlines()
    top = next(number for number, line in enumerate(lines) if "," in line)
    for number, line in enumerate(lines):
        if number < top:
            fields = [m for m in re.finditer(r"\S+(?<!;)", line) if m[0] in OTHER_WORDS]
        else:
            fields = [*re.finditer(r"[^,]+", line), *re.finditer(r"(?<=\[)\w+", line)]
        for field in fields:
            old = field[0]
            if old in OTHER_WORDS and (number != top or line[field.start() - 1] == "["):
                new = OTHER_WORDS[old]
            elif re.fullmatch(r"[\d.]+", old):
                new = f"{float(old) + 0.1:.4f}" if "." in old else str(int(old) + 1)
            else:
                new = "other"
            changed = line[: field.start()] + new + line[field.end() :]
            yield "\n".join([*lines[:number], changed, *lines[number + 1 :]]), f"line {number + 1}: {old} to {new}"


def adjusted(*paths):
    result = adjust(load(*paths))
    points = [(p.x, p.y, p.z, p.sx, p.sy, p.sz) for p in map(result.points.__getitem__, result.points)]
    return [*(number or 0.0 for point in points for number in point), result.summary.sum_of_squares], result.warnings


def calibrated(*paths):
    air = {"atmosphere": "apply", "wavelength": "658nm", "reference_ppm": 286.338, "reference_height": "50m"}
    result = calibration.calibrate(calibration.read_job("baseline", *paths, **air))
    return [result.zero_point.value, 1e3 * result.scale.value, result.variance_factor or 0.0], result.warnings


@pytest.mark.parametrize(
    ("solve", "tables", "varied"),
    [
        (adjusted, (POINTS, FIELD_BOOK), 0),
        (adjusted, (POINTS, FIELD_BOOK), 1),
        (adjusted, (POINTS, BY_KIND), 1),
        (calibrated, (READINGS, PILLARS), 0),
        (calibrated, (READINGS, PILLARS), 1),
    ],
    ids=["points", "field book", "by kind", "readings", "pillars"],
)
def test_no_field_is_ignored(written, solve, tables, varied):
    paths = [written(text, f"{number}.csv") for number, text in enumerate(tables)]
    numbers, warnings = solve(*paths)
    tried, ignored = list(changes(tables[varied])), []
    for text, change in tried:
        written(text, f"{varied}.csv")
        try:
            other_numbers, other_warnings = solve(*paths)
        except (InputError, UnsolvableError):
            continue
        if other_numbers == pytest.approx(numbers, rel=0, abs=1e-10) and set(other_warnings) <= set(warnings):
            ignored.append(change)
    assert len(tried) > 15 and not ignored
