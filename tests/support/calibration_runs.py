"""Readings simulated from a known truth, with none of the product's formulas."""

import itertools
import math

import numpy as np

RADIUS = 6_371_000.0
CHAINAGES = {"1": 0.0, "2": 50.8333, "3": 162.7778, "4": 335.8333, "5": 478.3333, "6": 559.7222, "7": 580.0}
AIR = {"atmosphere": "apply", "wavelength": "658nm", "reference_ppm": 286.338}


def columns(distances, unit_length=10.0, slopes=None):
    distances = np.asarray(distances, float)
    phase = 2 * np.pi * (distances if slopes is None else slopes) / unit_length
    return np.column_stack(
        [distances**0, distances, np.sin(phase), np.cos(phase), np.sin(2 * phase), np.cos(2 * phase)]
    )


def read(true, terms, unit_length=10.0):
    """What an instrument that needs these corrections shows for a true distance."""
    shown = true
    for _ in range(5):
        shown = true - float(columns([shown], unit_length)[0, : len(terms)] @ terms)
    return shown


def velocity_ppm(t, p, h):
    """The closed formula for 658 nm with its constants multiplied out, as makers print it."""
    vapour = h / 100 * (1.0007 + 3.46e-6 * p) * 6.1121 * math.exp(17.502 * t / (240.94 + t))
    return 286.338 - (80.67522 * p - 11.27 * vapour) / (273.15 + t)


def position(chainage, height, offset, reference):
    """In space, over a sphere on which the chainage is an arc at the reference height."""
    angle = chainage / (RADIUS + reference)
    return np.array([(RADIUS + height) * math.sin(angle), offset, (RADIUS + height) * math.cos(angle)])


def level_readings(terms, noise=0.0, seed=1, chainages=CHAINAGES, known=False, unit_length=10.0):
    rng, rows = np.random.default_rng(seed), []
    for (a, near), (b, far) in itertools.combinations(chainages.items(), 2):
        row = {"from": a, "to": b, "distance": read(far - near, terms, unit_length) + rng.normal(0, noise)}
        rows.append(row | ({"certified": far - near} if known else {}))
    return rows


def raw_readings(terms, noise=0.0, seed=1, reference=50.0, repeats=3, step=None, prism=0.0):
    """Slope distances in real air between pillars off the line and off the level; and those pillars."""
    rng, rows = np.random.default_rng(seed), []
    heights = dict(zip(CHAINAGES, (52.412, 51.870, 50.655, 48.930, 48.215, 48.704, 49.118), strict=True))
    offsets = dict(zip(CHAINAGES, (0.0, 0.042, -0.065, 0.110, 0.083, -0.021, 0.0), strict=True))
    for number, (a, b) in enumerate(itertools.combinations(CHAINAGES, 2)):
        ends = [position(CHAINAGES[n], heights[n] + up, offsets[n], reference) for n, up in ((a, 0.240), (b, 0.235))]
        t, p, h = round(17 + 0.3 * number, 1), round(1008.4 - 0.05 * number, 1), 64 - number
        shown = read(float(np.linalg.norm(ends[1] - ends[0])), terms) + rng.normal(0, noise)
        for _ in range(repeats):
            value = (shown - prism) / (1 + 1e-6 * velocity_ppm(t, p, h)) + rng.normal(0, noise / 3)
            rows.append({
                "from": a, "to": b, "distance": f"{value:.{step}f}" if step else value, "instrument_height": "0.240",
                "target_height": "0.235", "temperature": f"{t:.1f}", "pressure": f"{p:.1f}", "humidity": h,
            })  # fmt: skip
    pillars = [
        {"name": n, "height": f"{heights[n]:.3f}", "offset": f"{offsets[n]:.3f}", "certified": f"{x:.4f}"}
        for n, x in CHAINAGES.items()
    ]
    return rows, pillars


def as_csv(rows, separator=","):
    return "\n".join(separator.join(map(str, line)) for line in [rows[0], *(row.values() for row in rows)]) + "\n"
