"""STAR*NET project files for tests."""

ADJUSTMENT = {
    "adjustment_type": "3D", "linear_units": "Meters", "angle_output_units": "DMS", "local_or_grid_adjustment": 0,
    "coordinate_order": "NE", "angle_station_order": "At-From-To", "3D_input_mode": "Slope/Zenith",
    "index_of_refraction": 0.07, "earth_radius_meters": 6372000,
}  # fmt: skip
INSTRUMENT = {
    "distance_std_err": 0.002, "edm_ppm": 2, "angle_std_err": 3, "direction_std_err": 2, "azimuth_std_err": 4,
    "zenith_std_err": 5, "delta_elev_std_err": 0.01, "delta_elev_ppm": 0, "instrument_centering_error": 0,
    "target_centering_error": 0, "vertical_centering_error": 0, "level_std_err": 0.00005,
}  # fmt: skip


def project_file(files, instrument=None, library=None, **adjustment):
    def lines(values):
        return [f"{key:30} {value}" for key, value in values.items()]

    text = ["*STAR*NET 3", "#", "[Adjustment]", *lines(ADJUSTMENT | adjustment)]
    text += ["[Instrument]", *lines(INSTRUMENT | (instrument or {})), "[InstrumentLibrary]"]
    for name, values in (library or {}).items():
        text += lines({"instrument_name": name} | INSTRUMENT | values)
    return "\n".join([*text, "[DataFileList]", '2 "unticked.dat"', *(f'3 "{name}"' for name in files), ""])
