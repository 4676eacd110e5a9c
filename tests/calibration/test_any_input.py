"""Whatever is typed, the outcome is a result that can be shown, or a message of ours."""

import io
import json
import re
from contextlib import suppress

from calibration_runs import AIR, raw_readings
from hypothesis import given, settings
from hypothesis import strategies as st

from surveyadj import SurveyAdjError
from surveyadj.calibration import Job, calibrate, read_job
from surveyadj.calibration.distance_meter.job.job import job_data, job_of
from surveyadj.calibration.distance_meter.job.options import OPTIONS, PROCEDURES
from surveyadj.calibration.distance_meter.job.tables import FIELDS
from surveyadj.document.text import render_text
from surveyadj.formats.writing.json_stream import write_json
from surveyadj.report.calibration.certificate import certificate
from surveyadj.report.calibration.results import calibration_data, calibration_report

SOUND = read_job("iso", *raw_readings([1e-3, 2e-6, 1e-3, 0], 3e-4, repeats=1), **AIR, unit_length=10, permitted="3mm")
TEXTS = st.sampled_from(
    ["", "0", "1", "2", "-1", "0.3", "1e-9", "1e-300", "500", "1e6", "1e300", "nan", "x", "no", "5mm", '"']
)


def cells(table, rows):
    places = st.tuples(st.integers(0, rows), st.sampled_from([field.name for field in FIELDS[table]]))
    return st.dictionaries(places, TEXTS, max_size=1)


@settings(max_examples=80)
@given(
    st.sampled_from(list(PROCEDURES)),
    st.sampled_from([range(21), range(21), (0, 1, 6), (0, 1), range(7), (0,)]),
    cells("readings", 2),
    cells("pillars", 2),
    st.dictionaries(st.sampled_from(list(OPTIONS)), TEXTS, max_size=2),
)
def test_no_input_breaks_a_calibration(procedure, rows, readings, pillars, options):
    job = Job(
        procedure, SOUND.readings.take(rows).with_cells(readings), SOUND.pillars.with_cells(pillars), SOUND.options
    )
    job = job.with_options(**options)
    assert job_of({"calibration": job_data(job)}).checksum == job.checksum
    with suppress(SurveyAdjError):
        result, stream = calibrate(job), io.BytesIO()
        write_json(calibration_data(result), stream)
        assert json.loads(stream.getvalue())["dof"] == result.dof
        for document in (certificate(result), calibration_report(result)):
            assert not re.search(r"\b(nan|inf)\b", render_text(document)) or "nan" in str(job_data(job))
