"""The refractivity of air, against other formulas and the definitions."""

import numpy as np
import pytest
from numpy.polynomial.polynomial import polyval
from pytest import approx

from surveyadj.geodesy import air

WEATHER = [(-20.0, 720.0, 40.0), (3.0, 1040.0, 95.0), (21.0, 990.0, 55.0), (42.0, 1002.0, 85.0)]


@pytest.mark.parametrize(("celsius", "hectopascals"), [(0.01, 6.1166), (10, 12.282), (20, 23.393), (40, 73.849)])
def test_saturation_follows_the_steam_tables(celsius, hectopascals):
    """In air at 1000 hPa it is 0.42 % more than over pure water."""
    assert air.saturation_pressure(celsius, 1000.0) == approx(1.0042 * hectopascals, rel=2e-3)


@pytest.mark.parametrize("microns", [0.532, 0.905])
@pytest.mark.parametrize(("t", "p", "h"), WEATHER[1:3])
def test_ciddors_phase_index_agrees_with_edlens(microns, t, p, h):
    """Edlén's formula as revised by Birch and Downs rests on other measurements, and is good to 0.03 ppm."""
    s, vapour = microns**-2, h * 6.112 * np.exp(17.62 * t / (243.12 + t))
    standard = 8342.54 + 2406147 / (130 - s) + 15998 / (38.9 - s)
    dry = p * standard / 96095.43 * (1 + 1e-6 * (0.601 - 0.00972 * t) * p) / (1 + 0.003661 * t)
    expected = dry - 1e-4 * 292.75 / (t + 273.15) * (3.7345 - 0.0401 * s) * vapour
    assert air.ciddor_refractivity(microns * 1e-6, t, p, h, 450, "phase") == approx(expected, abs=0.03)


def phase_ppm(microns, t, p, h, co2):
    """Ciddor's recipe step by step, with densities in mol/m³."""

    def moles(pascals, t, x):
        per_kelvin = pascals / (t + 273.15)
        virial = [[1.58123e-6, -2.9331e-8, 1.1043e-10], [5.707e-6, -2.051e-8], [1.9898e-4, -2.376e-6]]
        second = polyval(x, [polyval(t, row) for row in virial])
        return per_kelvin / 8.314510 / polyval(per_kelvin, [1, -second, 1.83e-11 - 0.765e-8 * x * x])

    s, kelvin, pascals = microns**-2, t + 273.15, 100 * p
    saturation = np.exp(polyval(kelvin, [-6343.1645, 33.93711047, -1.9121316e-2, 1.2378847e-5]) / kelvin)
    x = (1.00062 + 3.14e-8 * pascals + 5.6e-7 * t * t) * (h / 100) * saturation / pascals
    dry = (5792105 / (238.0185 - s) + 167917 / (57.362 - s)) * (1 + 0.534e-6 * (co2 - 450))
    wet = 1.022 * polyval(s, [295.235, 2.6422, -0.032380, 0.004028])
    return moles(pascals, t, x) * ((1 - x) * dry / moles(101325, 15, 0) + x * wet / moles(1333, 20, 1)) / 100


@pytest.mark.parametrize("microns", [0.532, 0.905])
@pytest.mark.parametrize("weather", WEATHER)
def test_the_group_index_is_the_phase_index_less_its_dispersion(microns, weather):
    phase = phase_ppm(microns + 1e-20j, *weather, 700)
    group = phase.real - microns * phase.imag / 1e-20
    assert air.ciddor_refractivity(microns * 1e-6, *weather, 700, "phase") == approx(phase.real, rel=1e-12)
    assert air.ciddor_refractivity(microns * 1e-6, *weather, 700) == approx(group, rel=1e-12)
    correction = air.first_velocity("ciddor", microns * 1e-6, 281.0, *weather, 700)
    assert 1 + correction == approx(1.000281 / (1 + group / 1e6), rel=1e-13)
    assert air.iag_refractivity(microns * 1e-6, *weather) == approx(group, abs=0.35)
