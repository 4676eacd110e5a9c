"""What was done to the readings, in words and line by line."""

import numpy as np

from surveyadj.calibration.distance_meter.reduction.lines import Reduction
from surveyadj.calibration.distance_meter.reduction.weather import reference_ppm
from surveyadj.common.phrases import counted
from surveyadj.document.blocks import Block, Column, Facts, Heading, Table
from surveyadj.report.calibration.wording import column, mm, signed

FORMULAS = {"iag": "IAG 1999", "ciddor": "Ciddor"}
WEATHER_UNITS = {"temperature": ("°C", 1), "pressure": ("hPa", 1), "humidity": ("%", 0)}
SENSORS = {"thermometer": "°C", "barometer": "hPa", "hygrometer": "%"}


def _atmosphere(reduction: Reduction) -> str:
    options = reduction.options
    if options["atmosphere"] != "apply":
        return "Already applied; not applied again" if options["atmosphere"] else "No weather given; taken as applied"
    return (
        f"Applied here by {FORMULAS[options['formula']]}, for {1e9 * options['wavelength']:.6g} nm and a reference "
        f"refractivity of {reference_ppm(options):.3f} ppm"
    )


def _prism(reduction: Reduction) -> str:
    constant, state = reduction.options["prism_constant"], reduction.options["prism_correction"]
    if constant is None:
        return "As set in the instrument; not stated"
    return f"{signed(1e3 * constant, 1)} mm, {'applied here' if state == 'apply' else 'already applied'}"


def reduction_facts(reduction: Reduction) -> list[tuple[str, str]]:
    options, lines, height = reduction.options, reduction.lines, reduction.reference_height
    slope = "Reduced here" if reduction.rise.any() else "No height differences; taken as horizontal"
    facts = [
        ("Readings", f"{counted(int(lines.count.sum()), 'reading')} of {counted(len(lines), 'line')}"),
        ("Atmosphere", _atmosphere(reduction)),
        ("Prism constant", _prism(reduction)),
        ("Slope", "Already horizontal; not reduced again" if options["slope_reduction"] == "applied" else slope),
    ]
    if unused := sum(bool(reduction.job.readings.row(row).keys() - {"active", "note"}) for row in
                     set(range(reduction.job.readings.length)) - set(reduction.readings.source)):  # fmt: skip
        facts.insert(1, ("Switched off", counted(unused, "reading")))
    sensors = [
        f"{name} {options[key]:+.6g} {unit}" for name, unit in SENSORS.items() if options[key := f"{name}_correction"]
    ]
    facts += [("Sensor corrections", ", ".join(sensors))] if sensors else []
    if options["scale_correction"]:
        facts.append(("Known scale correction", f"{1e6 * options['scale_correction']:+.6g} ppm, applied here"))
    if height is not None:
        facts.append(
            ("Reference height", f"{height:.3f} m" + " (the pillars' mean)" * (options["reference_height"] is None))
        )
    return facts


def ambient_conditions(reduction: Reduction) -> str:
    parts = []
    for name, (unit, decimals) in WEATHER_UNITS.items():
        values = getattr(reduction.weather, name)
        if len(values := values[~np.isnan(values)]):
            ends = dict.fromkeys(f"{value:.{decimals}f}" for value in (values.min(), values.max()))
            parts.append(f"{' to '.join(ends)} {unit}" + " relative humidity" * (name == "humidity"))
    return "; ".join(parts)


def line_table(reduction: Reduction, columns: list[Column], caption: str = "", flagged: object = None) -> Table:
    rows = np.array(reduction.readings.source)[reduction.first]
    labels = Column("Line", reduction.lines.labels)
    return Table([labels, *columns], caption, table="readings", rows=rows, flagged=flagged)


def reduction_blocks(reduction: Reduction) -> list[Block]:
    lines = reduction.lines
    steps = {
        "Prism": lines.prism, "Atmosphere": lines.atmosphere, "Scale": lines.scale, "Slope": lines.for_slope,
        "Offset": lines.for_offset, "Height": lines.for_height,
    }  # fmt: skip
    columns = [
        Column("n", lines.count, decimals=0, help="The number of readings."),
        column("Mean reading", lines.reading, "m", 5),
    ]
    if (lines.count > 1).any():
        columns.append(column("s of repeats", lines.spread))
    columns += [column(title, values, help="Added to the reading.") for title, values in steps.items() if values.any()]
    columns.append(column("Reduced", lines.reduced, "m", 5))
    caption = "Each reduction is added to the mean reading. Those that are zero on every line are not shown."
    if (repeated := lines.count > 1).any():
        pooled = np.sqrt(np.average(lines.spread[repeated] ** 2, weights=lines.count[repeated] - 1))
        caption += f" Repeats scatter by {mm(pooled)}."
    blocks: list[Block] = [Facts(reduction_facts(reduction)), line_table(reduction, columns, caption)]
    weather = [
        Column(name.capitalize(), values, unit=unit, decimals=1)
        for name, (unit, _) in WEATHER_UNITS.items()
        if not np.isnan(values := getattr(reduction.weather, name)).all()
    ]
    if lines.atmosphere.any():
        weather.append(column("Correction", lines.atmosphere / lines.reading, "ppm"))
    if weather:
        blocks += [
            Heading("Weather", 2),
            line_table(reduction, weather, "Means of each line, with the sensors' corrections."),
        ]
    return blocks
