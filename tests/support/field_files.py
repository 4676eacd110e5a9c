"""One small survey, worked out from known coordinates and written as each make of instrument would."""

import math

PLACES = {"A": (100.0, 200.0, 10.0), "B": (180.0, 230.0, 12.5), "C": (120.0, 290.0, 8.0), "D": (60.0, 250.0, 11.0)}
ABOVE, TARGET = 1.55, 1.3
COLLIMATION, INDEX = 0.004, 0.003  # degrees, which the two faces cancel


def sight(station, target):
    """Azimuth and zenith angle in degrees, and slope distance, on a flat earth."""
    north, east, up = (b - a for a, b in zip(PLACES[station], PLACES[target], strict=True))
    up += TARGET - ABOVE
    level = math.hypot(north, east)
    return math.degrees(math.atan2(east, north)) % 360, math.degrees(math.atan2(level, up)), math.hypot(level, up)


def readings(station):
    """Target, face, horizontal and vertical circle, and distance; the circle's zero is north."""
    targets = [name for name in PLACES if name != station]
    for face, names in ((1, targets), (2, targets[::-1])):
        for target in names:
            azimuth, zenith, slope = sight(station, target)
            if face == 1:
                yield target, 1, (azimuth + COLLIMATION) % 360, zenith + INDEX, slope
            else:
                yield target, 2, (azimuth + 180 - COLLIMATION) % 360, 360 - zenith + INDEX, slope


def packed(degrees):
    minutes, tenths = divmod(round(degrees * 36000), 600)
    return f"{minutes // 60}.{minutes % 60:02d}{tenths:03d}"


def gsi_block(*words, width=8):
    """Each word is its six leading characters and its data."""
    texts = (f"{head}{'-' if str(data)[0] == '-' else '+'}{str(data).lstrip('-'):0>{width}}" for head, data in words)
    return "*" * (width == 16) + " ".join(texts) + " \n"


def gsi_sight(target, gon, zenith=100.0, metres=50.0):
    words = ("21.322", round(gon * 1e5)), ("22.322", round(zenith * 1e5)), ("31..06", round(metres * 1e4))
    return gsi_block(("110001", target), *words, ("87..10", 1300))


def gsi_station(name):
    return gsi_block(("410001", 2), ("42....", name), ("43....", 1550))


def gsi():
    return "".join(
        gsi_station(station) + "".join(gsi_sight(t, hz / 0.9, v / 0.9, sd) for t, _, hz, v, sd in readings(station))
        for station in "ABC"
    )


def gsi16():
    text = ""
    for station in "ABC":
        north, east, height = (round(value * 1000) for value in PLACES[station])
        place = ("84..10", east), ("85..10", north), ("86..10", height), ("88..10", 1550)
        text += gsi_block(("110001", station), *place, width=16)
        for target, _, hz, v, sd in readings(station):
            angles = ("21.324", packed(hz).replace(".", "")), ("22.323", round(v * 1e5))
            text += gsi_block(("110001", target), *angles, ("31..08", round(sd * 1e5)), ("87..16", 13000), width=16)
    return text


def sdr_record(head, *fields):
    return head + "".join(f"{field:>16}" if isinstance(field, str) else f"{field:<16.6f}" for field in fields) + "\n"


def sdr(flags="111111"):
    text = f"00NMSDR33 V04-04.02 000001-Jan-26 10:00 {flags}\n"
    for station in "ABC":
        text += sdr_record("02TP", station, *PLACES[station], ABOVE) + sdr_record("03NM", TARGET)
        text += "".join(sdr_record(f"09F{f}", station, t, sd, v, hz) for t, f, hz, v, sd in readings(station))
    return text


def m5_line(text, *values):
    blocks = [f"{key:<2} {value:>14} {unit:<4}" for key, value, unit in values] + [" " * 22] * 3
    return f"For M5|Adr 00001|{text:<31}|{'|'.join(blocks[:3])}| \n"


def m5():
    text = ""
    for station in "ABC":
        text += m5_line("TI  KN STAT")
        text += m5_line(
            f"PI1 {'S':>11}{station:>16}", *((k, v, "m") for k, v in zip("XYZ", PLACES[station], strict=True))
        )
        text += m5_line("TI  INPUT", ("th", TARGET, "m"), ("ih", ABOVE, "m"))
        for target, _, hz, v, sd in readings(station):
            values = ("SD", f"{sd:.4f}", "m"), ("Hz", packed(hz), "DMS"), ("V1", f"{v / 0.9:.5f}", "gon")
            text += m5_line(f"PI1 {target:>27}", *values)
    return text


def rw5():
    feet = 3937 / 1200
    text = "JB,NMtest,DT01-01-2026,TM10:00:00\nMO,AD0,UN2,SF1.00000000,EC0,EO0.0,AU0\n"
    for station in "ABC":
        north, east, height = (value * feet for value in PLACES[station])
        text += f"OC,OP{station},N {north:.5f},E {east:.5f},EL{height:.5f},--nail, bent\n"
        text += f"LS,HI{ABOVE * feet:.6f},HR{TARGET * feet:.6f}\n"
        for target, face, hz, v, sd in readings(station):
            text += f"F{'DR'[face - 1]},OP{station},FP{target},AR{packed(hz)},ZE{packed(v)},SD{sd * feet:.5f},--\n"
    return text


def gsi_level(*setups):
    """A levelling line. Each set-up is a list of word, point and reading; every sight is 20 m long."""
    text = "410001+?......1 \n"
    for setup in setups:
        for word, point, value in setup:
            text += gsi_block(("110001", point), ("32...8", 2_000_000), (f"{word}.08", round(value * 1e5)))
    return text


FILES = {"a.gsi": gsi(), "b.gsi": gsi16(), "a.sdr": sdr(), "a.m5": m5(), "a.rw5": rw5()}
