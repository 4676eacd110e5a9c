"""The refractivity of air, and the first velocity correction. Temperatures are in °C, pressures in hPa."""

import numpy as np

from surveyadj.common.arrays import Floats

SPEED_OF_LIGHT = 299_792_458.0
ZERO_CELSIUS = 273.15
PSYCHROMETER_CONSTANT = 0.000662
USUAL_CO2_PPM = 420.0


def saturation_pressure(temperature: Floats, pressure: Floats) -> Floats:
    return (1.0007 + 3.46e-6 * pressure) * 6.1121 * np.exp(17.502 * temperature / (240.94 + temperature))


def humidity_from_wet_bulb(temperature: Floats, pressure: Floats, wet_bulb: Floats) -> Floats:
    """Relative humidity in %. It is negative if the two thermometers lie further apart than dry air allows."""
    vapour = saturation_pressure(wet_bulb, pressure) - PSYCHROMETER_CONSTANT * pressure * (temperature - wet_bulb)
    return 100 * vapour / saturation_pressure(temperature, pressure)


def reference_refractivity(unit_length: float, frequency: float) -> float:
    """(n − 1)·10⁶ of the air in which a modulation of this frequency, in Hz, has this unit length."""
    return (SPEED_OF_LIGHT / (2 * unit_length * frequency) - 1) * 1e6


def pressure_term(wavelength: float) -> float:
    """The factor of p/T in the IAG formula, in ppm·K/hPa. The wavelength is in metres."""
    q = (wavelength * 1e6) ** -2
    return (287.6155 + 4.88660 * q + 0.06800 * q * q) * ZERO_CELSIUS / 1013.25


def iag_refractivity(wavelength: float, temperature: Floats, pressure: Floats, humidity: Floats) -> Floats:
    """Group refractivity in ppm by the closed formula of IAG 1999."""
    vapour = humidity / 100 * saturation_pressure(temperature, pressure)
    return (pressure_term(wavelength) * pressure - 11.27 * vapour) / (ZERO_CELSIUS + temperature)


def _molar_density(pascals: Floats | float, t: Floats | float, water: Floats | float) -> Floats:
    """p/(Z·T), with the compressibility Z of moist air. `water` is the mole fraction of vapour."""
    ratio = pascals / (t + ZERO_CELSIUS)
    first = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t**2
    first = first + (5.707e-6 - 2.051e-8 * t) * water + (1.9898e-4 - 2.376e-6 * t) * water**2
    return np.asarray(ratio / (1 - ratio * first + ratio**2 * (1.83e-11 - 0.765e-8 * water**2)))


def _standard_refractivities(wavelength: float, index: str) -> tuple[float, float]:
    """Of standard dry air and of standard water vapour, in units of 10⁻⁸."""
    q = (wavelength * 1e6) ** -2
    poles, powers = ((5792105.0, 238.0185), (167917.0, 57.362)), (295.235, 2.6422, -0.032380, 0.004028)
    if index == "phase":
        return sum(a / (b - q) for a, b in poles), sum(w * q**n for n, w in enumerate(powers))
    return (
        sum(a * (b + q) / (b - q) ** 2 for a, b in poles),
        sum((2 * n + 1) * w * q**n for n, w in enumerate(powers)),
    )


def ciddor_refractivity(
    wavelength: float,
    temperature: Floats,
    pressure: Floats,
    humidity: Floats,
    co2_ppm: float = USUAL_CO2_PPM,
    index: str = "group",
) -> Floats:
    """Refractivity in ppm after Ciddor. A distance meter sees the "group" index, an interferometer the "phase"."""
    kelvin, pascals = temperature + ZERO_CELSIUS, 100 * pressure
    saturation = np.exp(1.2378847e-5 * kelvin**2 - 1.9121316e-2 * kelvin + 33.93711047 - 6343.1645 / kelvin)
    water = (1.00062 + 3.14e-8 * pascals + 5.6e-7 * temperature**2) * humidity / 100 * saturation / pascals
    of_air, of_vapour = _standard_refractivities(wavelength, index)
    dry = (1 - water) * of_air * (1 + 0.534e-6 * (co2_ppm - 450)) / _molar_density(101325.0, 15.0, 0.0)
    wet = 1.022 * water * of_vapour / _molar_density(1333.0, 20.0, 1.0)
    return _molar_density(pascals, temperature, water) / 100 * (dry + wet)


def first_velocity(
    formula: str,
    wavelength: float,
    reference_ppm: float,
    temperature: Floats,
    pressure: Floats,
    humidity: Floats,
    co2_ppm: float = USUAL_CO2_PPM,
) -> Floats:
    """The correction as a ratio: corrected = reading·(1 + it). `formula` is "iag" or "ciddor"."""
    if formula == "iag":
        return 1e-6 * (reference_ppm - iag_refractivity(wavelength, temperature, pressure, humidity))
    actual = ciddor_refractivity(wavelength, temperature, pressure, humidity, co2_ppm)
    return 1e-6 * (reference_ppm - actual) / (1 + 1e-6 * actual)
