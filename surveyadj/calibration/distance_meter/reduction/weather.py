"""The weather of each reading: checked, corrected for the sensors, and turned into a correction."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from surveyadj.calibration.distance_meter.job.job import named, option_problem
from surveyadj.calibration.distance_meter.job.tables import Rows
from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, Problem
from surveyadj.geodesy import air as atmosphere

WEATHER = ("temperature", "pressure", "humidity", "wet_bulb")
POSSIBLE = {
    "temperature": (-60, 60, "°C", "If it is in °F or kelvin, say so in the heading, as in 'temperature [F]'."),
    "wet_bulb": (-60, 45, "°C", "If it is in °F or kelvin, say so in the heading, as in 'wet_bulb [F]'."),
    "pressure": (450, 1100, "hPa", "If it is in kPa, Pa or inHg, say so in the heading, as in 'pressure [kPa]'."),
    "humidity": (0, 100, "%", "Correct it."),
}
HIGHEST_MMHG, PPM_PER_MMHG_MISTAKEN = 810.0, 0.093
HOTTEST_USUAL = 45.0
ASSUMED_HUMIDITY = 50.0
USUAL_AIR, USUAL_WAVELENGTH = (15.0, 1013.25, ASSUMED_HUMIDITY), 658e-9


@dataclass(frozen=True, slots=True)
class Weather:
    """In °C, hPa and %, for each reading or line. NaN where it was not recorded."""

    temperature: Floats
    pressure: Floats
    humidity: Floats


def impossible_weather(rows: Rows) -> Iterator[Problem]:
    for name, (low, high, unit, cure) in POSSIBLE.items():
        for index in np.flatnonzero((rows[name] < low) | (rows[name] > high)).tolist():
            message = f"a {name.replace('_', ' ')} of {rows[name][index]:.6g} {unit} is impossible"
            yield rows.problem(index, name, f"{message}: it lies between {low} and {high} {unit}. {cure}")
    for index in np.flatnonzero(rows["wet_bulb"] > rows["temperature"] + 1e-9).tolist():
        wet, dry = rows["wet_bulb"][index], rows["temperature"][index]
        message = (
            f"the wet bulb, {wet:.6g} °C, is warmer than the dry bulb, {dry:.6g} °C. Check that they are not swapped."
        )
        yield rows.problem(index, "wet_bulb", message)


def doubtful_weather(rows: Rows, height: float) -> Iterator[Problem]:
    """`height` is that of the site, or 0 if it is not known."""
    standard = 1013.25 * (1 - 2.25577e-5 * min(height, 9000.0)) ** 5.25588
    if (low := np.flatnonzero((rows["pressure"] < HIGHEST_MMHG) & (rows["pressure"] < 0.9 * standard))).size:
        pressure = rows["pressure"][low[0]]
        altitude = round((1 - (pressure / 1013.25) ** (1 / 5.25588)) / 2.25577e-5, -2)
        message = (
            f"a pressure of {pressure:.6g} hPa belongs to a height of about {altitude:.0f} m. If it is in mmHg, head "
            f"the column 'pressure [mmHg]' or type {pressure:.6g} mmHg: the mistake is worth about "
            f"{PPM_PER_MMHG_MISTAKEN * pressure:.0f} ppm."
        )
        yield rows.problem(low[0], "pressure", message)
    if height > 500 and (high := np.flatnonzero(rows["pressure"] > standard + 55)).size:
        message = (
            f"a pressure of {rows['pressure'][high[0]]:.6g} hPa is too high for a site at {height:.0f} m. "
            "Give the pressure at the site, not the one reduced to sea level."
        )
        yield rows.problem(high[0], "pressure", message)
    if (hot := np.flatnonzero(rows["temperature"] > HOTTEST_USUAL)).size:
        temperature = rows["temperature"][hot[0]]
        message = (
            f"a temperature of {temperature:.6g} °C is rare. If it is in °F, head the column 'temperature [F]' or type "
            f"{temperature:.6g} F: the mistake is worth about {temperature - (temperature - 32) / 1.8:.0f} ppm."
        )
        yield rows.problem(hot[0], "temperature", message)
    if rows.has("humidity") and 0 < np.nanmax(rows["humidity"]) <= 1:
        message = "every humidity is 1 % or less. If they are fractions, multiply them by 100."
        yield rows.problem(int(np.nanargmax(rows["humidity"])), "humidity", message)


def corrected_weather(rows: Rows, given: Mapping[str, Floats], options: Mapping[str, Any]) -> Weather:
    """With the sensors' corrections, and the humidity from the wet bulb where none is given."""
    warming = options["thermometer_correction"] or 0.0
    temperature, pressure = given["temperature"] + warming, given["pressure"] + (options["barometer_correction"] or 0.0)
    humidity = (given["humidity"] + (options["hygrometer_correction"] or 0.0)).clip(0, 100)
    from_bulb = atmosphere.humidity_from_wet_bulb(temperature, pressure, given["wet_bulb"] + warming)
    if (dry := np.flatnonzero(from_bulb < -1)).size:
        message = "a wet bulb of {:.6g} °C is colder than even dry air at {:.6g} °C could make it. Correct one of them."
        raise InputError(
            rows.problem(i, "wet_bulb", message.format(given["wet_bulb"][i], given["temperature"][i])) for i in dry
        )
    return Weather(temperature, pressure, np.where(np.isnan(humidity), from_bulb.clip(0, 100), humidity))


def unsettled_atmosphere(rows: Rows, options: Mapping[str, Any]) -> Iterator[Problem]:
    if options["atmosphere"] is None and any(map(rows.has, WEATHER)):
        yield option_problem(
            "atmosphere",
            "the readings come with weather. Did the instrument already correct for it? Say so (--atmosphere "
            "applied), or have it applied here (--atmosphere apply). Applying it twice would falsify the scale.",
        )
    if options["atmosphere"] == "apply":
        if not options["wavelength"]:
            message = (
                "the atmospheric correction needs the instrument's wavelength, such as 658nm. Give it (--wavelength)."
            )
            yield option_problem("wavelength", message)
        if not options["reference_ppm"] and not (options["frequency"] and options["unit_length"]):
            message = (
                "the atmospheric correction needs the maker's value, such as 286.338. Give it (--reference-ppm), or"
            )
            yield option_problem("reference_ppm", f"{message} {named('frequency')} and {named('unit_length')}.")
        elif not 200 <= (ppm := reference_ppm(options)) <= 350:
            message = f"with the unit length it gives a refractivity of {ppm:.6g} ppm, which no air has."
            yield option_problem(
                "frequency", f"{message} Give both with all their digits, or {named('reference_ppm')}."
            )


def reference_ppm(options: Mapping[str, Any]) -> float:
    given: float | None = options["reference_ppm"]
    return given or atmosphere.reference_refractivity(options["unit_length"], options["frequency"])


def velocity_ratios(rows: Rows, weather: Weather, options: Mapping[str, Any], warnings: list[Problem]) -> Floats:
    """The first velocity correction of each reading as a ratio; zero unless it is to be applied here."""
    if options["atmosphere"] != "apply":
        sensors = [f"{name}_correction" for name in ("thermometer", "barometer", "hygrometer")]
        message = "the {} does not reach the distances, since the atmospheric correction is not applied here."
        warnings += [option_problem(name, message.format(name.replace("_", " "))) for name in sensors if options[name]]
        return np.zeros(len(rows))
    problems = [
        rows.problem(index, name, f"the atmospheric correction needs the {name}. Give it once for each line.")
        for name in ("temperature", "pressure")
        for index in np.flatnonzero(np.isnan(getattr(weather, name)))[: None if rows.has(name) else 1]
    ]
    if problems:
        raise InputError(problems)
    if (blank := np.isnan(weather.humidity)).any():
        message = f"no humidity is given, so {ASSUMED_HUMIDITY:g} % is assumed. In warm air that can be 1 ppm off."
        warnings.append(rows.problem(int(blank.argmax()), "humidity", message))
    air = weather.temperature, weather.pressure, np.where(blank, ASSUMED_HUMIDITY, weather.humidity)
    return atmosphere.first_velocity(
        options["formula"], options["wavelength"], reference_ppm(options), *air, options["co2"]
    )


def sensitivities(weather: Weather, wavelength: float | None) -> dict[str, Floats]:
    """The change of a corrected distance, as a ratio, for each °C, hPa and % that a sensor reads too high."""
    recorded = (weather.temperature, weather.pressure, weather.humidity)
    air = np.array([np.where(np.isnan(v), usual, v) for v, usual in zip(recorded, USUAL_AIR, strict=True)])

    def refractivity(shift: Floats) -> Floats:
        return atmosphere.iag_refractivity(wavelength or USUAL_WAVELENGTH, *(air + shift[:, None]))

    steps = zip(WEATHER, 0.5 * np.eye(3), strict=False)
    return {name: 1e-6 * (refractivity(-step) - refractivity(step)) for name, step in steps}
