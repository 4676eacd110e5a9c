import numpy as np
import pytest
from calibration_runs import AIR, CHAINAGES, as_csv, level_readings, raw_readings, velocity_ppm

from surveyadj import InputError
from surveyadj.calibration import calibrate, read_job
from surveyadj.calibration.distance_meter.reduction.lines import reduce

WEATHER = {"temperature": 20, "pressure": 1000, "humidity": 50}


def one_line(options=AIR, **cells):
    row = {"from": "1", "to": "2", "distance": 1000.0} | WEATHER | cells
    return reduce(read_job("iso", [row], **options))


def from_text(tmp_path, text, procedure="iso", **options):
    (tmp_path / "readings.csv").write_text(text, encoding="utf-8")
    return read_job(procedure, tmp_path / "readings.csv", **options)


@pytest.mark.parametrize(("formula", "tolerance"), [("iag", 2e-6), ("ciddor", 1e-4)])
def test_raw_readings_reduce_to_the_true_distances(formula, tolerance):
    rows, pillars = raw_readings([0.0], prism=-0.0344)
    prism = {"prism_constant": "-34.4mm", "prism_correction": "apply"}
    lines = reduce(read_job("baseline", rows, pillars, **AIR, **prism, formula=formula, reference_height=50)).lines
    assert lines.reduced == pytest.approx(lines.known, abs=tolerance, rel=0)
    steps = lines.prism + lines.atmosphere + lines.for_slope + lines.for_offset + lines.for_height
    assert lines.reading + steps == pytest.approx(lines.reduced, abs=1e-10, rel=0)
    assert set(lines.count) == {3}


def test_the_reference_height_scales_the_line():
    rows, pillars = raw_readings([0.0])
    high, low = (reduce(read_job("iso", rows, pillars, **AIR, reference_height=h)).lines.reduced for h in (50, 0))
    assert low / high == pytest.approx(6_371_000 / 6_371_050, abs=1e-11, rel=0)


def test_nothing_is_applied_twice_and_the_user_is_asked():
    with pytest.raises(InputError, match="Did the instrument already correct"):
        one_line({})
    with pytest.raises(InputError, match="already hold the prism constant"):
        one_line({"atmosphere": "applied", "prism_constant": "-30mm"})
    said = AIR | {"atmosphere": "applied", "prism_constant": "-30mm", "prism_correction": "applied"}
    assert one_line(said).lines.reduced == [1000.0]


def test_horizontal_readings_are_not_reduced_for_slope_again(tmp_path):
    pillars = [{"name": "1", "height": 0}, {"name": "2", "height": 3}]
    for heading, reduced in (("horizontal_distance_m", 5), ("slope_distance_m", 4)):
        job = from_text(tmp_path, f"from,to,{heading}\n1,2,5.0\n", pillars=pillars)
        assert reduce(job).lines.reduced == pytest.approx([reduced], abs=1e-6)


@pytest.mark.parametrize(
    ("cells", "air"),
    [
        ({"temperature": 0, "humidity": 0}, (0, 1000, 0)),
        ({"temperature": "68 °F", "pressure": "750 mmHg"}, (20, 999.918, 50)),
        ({"temperature": "293,15 K", "pressure": "100kPa", "humidity": "50 %"}, (20, 1000, 50)),
        ({"humidity": None, "wet_bulb": 20}, (20, 1000, 100)),
        # Psychrometric tables give 59 % for 20 °C dry and 15 °C wet.
        ({"humidity": None, "wet_bulb": 15}, (20, 1000, 59)),
    ],
)
def test_weather_in_its_units(cells, air):
    reduction = one_line(**cells)
    assert 1e3 * reduction.lines.atmosphere[0] == pytest.approx(velocity_ppm(*air), abs=0.005)
    assert not reduction.warnings


def test_sensor_corrections_and_the_modulation_frequency():
    frequency = 299_792_458 / (2 * 1.5 * 1.000286338)
    options = {"thermometer_correction": "1.8F", "barometer_correction": -2, "hygrometer_correction": 5}
    options |= AIR | {"reference_ppm": None, "frequency": frequency, "unit_length": 1.5}
    assert 1e3 * one_line(options).lines.atmosphere[0] == pytest.approx(velocity_ppm(21, 998, 55), abs=0.001)


@pytest.mark.parametrize(
    ("cells", "column", "words"),
    [
        ({"temperature": 68}, "temperature", "temperature of 68 °C is impossible"),
        ({"pressure": 29.92}, "pressure", "pressure of 29.92 hPa is impossible"),
        ({"humidity": 104}, "humidity", "humidity of 104 % is impossible"),
        ({"wet_bulb": 22}, "wet_bulb", "warmer than the dry bulb"),
        ({"wet_bulb": 2, "humidity": None}, "wet_bulb", "colder than even dry air"),
        ({"pressure": None}, "pressure", "needs the pressure"),
        ({"pressure": "1000 psi"}, "pressure", "unit that does not fit"),
        ({"distance": "12.3.4"}, "distance", "not a number"),
        ({"distance": -5}, "distance", "above zero"),
        ({"distance": None}, "distance", "no reading"),
        ({"to": "1"}, "to", "to itself"),
        ({"instrument_height": 1.5}, "target_height", "missing"),
        ({"instrument_height": 1500, "target_height": 0}, "distance", "cannot span"),
    ],
)
def test_bad_cells_are_refused_by_name(cells, column, words):
    with pytest.raises(InputError, match=words) as caught:
        one_line(**cells)
    assert [(p.table, p.row, p.column) for p in caught.value.problems] == [("readings", 0, column)]


def test_doubtful_weather_is_warned_of():
    assert "mmHg" in str(one_line(pressure=755).warnings[0])
    assert "fractions" in str(one_line(humidity=0.6).warnings[0])
    assert "50 % is assumed" in str(one_line(humidity=None).warnings[0])
    mountain = [{"name": name, "height": 2400} for name in "12"]
    row = {"from": "1", "to": "2", "distance": 100} | WEATHER
    assert not reduce(read_job("iso", [row | {"pressure": 755}], mountain, **AIR)).warnings
    assert "sea level" in str(reduce(read_job("iso", [row], mountain, **AIR)).warnings[0])


def test_a_straying_repeat_is_kept_and_named_and_may_be_switched_off():
    rows = [{"from": "1", "to": "2", "distance": d} for d in (50.0, 50.0002, 50.0301)]
    reduction = reduce(read_job("iso", rows))
    assert reduction.lines.reduced == pytest.approx([50.0101])
    assert [(p.row, "+29.9 mm" in p.message) for p in reduction.warnings] == [(2, True)]
    rows[2] |= {"active": "no", "temperature": "unreadable"}
    assert reduce(read_job("iso", rows)).lines.reduced == pytest.approx([50.0001])


def test_a_field_sheet_with_readings_side_by_side(tmp_path):
    text = (
        "Test line\nFrom;To;Reading 1 [ft];Reading 2 [ft];Temp. [°F];Pressure [mmHg];RH [%];Wind\n"
        "1;2;1000,0;1000,2;68,0;750,0;50;calm\n2;1;1000,1;;68,0;750,0;50;\n"
    )
    reduction = reduce(from_text(tmp_path, text, **AIR))
    assert reduction.lines.count.tolist() == [2, 1]
    assert reduction.lines.reduced == pytest.approx(304.83048 * (1 + 1e-6 * velocity_ppm(20, 999.918, 50)), abs=1e-6)
    assert "'Wind'" in str(reduction.warnings[0])


def test_weather_written_once_serves_the_whole_line():
    rows = [{"from": "1", "to": "2", "distance": 1000.0} | cells for cells in ({}, WEATHER, {})]
    assert reduce(read_job("iso", rows, **AIR)).lines.atmosphere == pytest.approx(one_line().lines.atmosphere)


def test_errors_in_files_name_the_line(tmp_path):
    rows = level_readings([0.0])
    rows[3]["distance"] = "47x.3"
    with pytest.raises(InputError, match=r"readings\.csv, line 5: distance '47x\.3'"):
        calibrate(from_text(tmp_path, as_csv(rows)))
    with pytest.raises(InputError, match="speak of 'mm'"):
        from_text(tmp_path, "Heights in mm\nfrom,to,distance\n1,2,5000.1\n")
    with pytest.raises(InputError, match="'sigma' has no unit"):
        from_text(tmp_path, "from,to,distance,sigma\n1,2,5.0,0.001\n")
    with pytest.raises(InputError, match="'7' is not among the pillars"):
        calibrate(read_job("iso", level_readings([0.0]), [{"name": name} for name in list(CHAINAGES)[:-1]]))


def test_a_known_scale_correction_reaches_the_distances():
    result = calibrate(read_job("iso", level_readings([1e-3, 8e-6]), scale_correction="8ppm"))
    assert np.array(list(result.distances.values())) == pytest.approx(list(CHAINAGES.values()), abs=1e-7, rel=0)
