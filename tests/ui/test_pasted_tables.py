from driving import click_cell, paste

from surveyadj.formats.draft.draft import Draft
from surveyadj.ui.adjustment.inputs.table import InputTable


def test_a_pasted_field_book_with_split_angles_and_faces(window):
    window.opened.open(Draft())
    table = next(table for table in window.findChildren(InputTable) if table.table == "observations")
    click_cell(table.view, 0, "From")
    paste(window, "From\tTo\tHz\tmin\tsec\tFace\nA\tB\t10\t20\t30\t1\nA\tC\t250\t0\t1.5\t2\n")
    assert window.opened.draft.observations.column("value") == ["10-20-30", "70-00-01.5"]
