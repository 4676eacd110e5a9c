"""The design of a test line, and the sheet to fill in beside it."""

from typing import Any

import numpy as np

from surveyadj.calibration.distance_meter.line_design import LineDesign
from surveyadj.document.blocks import Block, Column, Document, Facts, Figure, Paragraph, Table
from surveyadj.document.charts.chart import Chart, Labels, Line, Markers
from surveyadj.formats.files.access import PathLike
from surveyadj.report.calibration.wording import column

HEAD = ("Instrument and serial number", "Prism and serial number", "Prism constant set", "Date and observer")
TO_FILL = (
    ("Instr. height", "m", 7), ("Target height", "m", 7), ("Reading 1", "m", 14), ("Reading 2", "m", 14),
    ("Reading 3", "m", 14), ("Temp.", "°C", 6), ("Pressure", "hPa", 7), ("RH", "%", 5),
)  # fmt: skip


def design_blocks(design: LineDesign) -> list[Block]:
    distances = np.array(list(design.distances.values()))
    how = "Each section is twice the one before, so that all 21 lines differ in length."
    if design.unit_length:
        how = (
            f"The 21 lines are spread over the unit length of {design.unit_length:g} m, so that a cyclic error "
            f"averages out of the zero point. Set the pillars out to {1e3 * design.unit_length / 200:.2g} mm or better."
        )
    level = np.zeros(len(distances))
    marks = [Line(distances, level, colour="muted"), Markers(distances, level, symbol="triangle")]
    chart = Chart([*marks, Labels(distances, level, list(design.distances), colour="ink")], "Distance [m]", y_ticks=())
    columns = [
        Column("Pillar", list(design.distances)),
        column("From the first", distances, "m", 3),
        column("Section", [np.nan, *design.sections], "m", 3),
    ]
    opening = f"Seven pillars over {distances[-1]:.2f} m, for a planned {design.planned_length:g} m. {how}"
    return [Paragraph(opening), Table(columns), Figure(chart)]


def field_sheet(design: LineDesign) -> Document:
    starts, ends, lengths = zip(*design.lines, strict=True)
    # Rows of two lines leave room for handwriting.
    blanks = [Column(title, ["\u00a0\n" + "_" * width] * len(starts), unit=unit) for title, unit, width in TO_FILL]
    table = Table([Column("From", starts), Column("To", ends), column("Planned", lengths, "m", 2), *blanks])
    head = [*((title, "_" * 50) for title in HEAD), ("Atmosphere applied in the instrument", "yes  /  no")]
    advice = (
        "Use forced centring and one prism throughout. Let the instrument take on the air's temperature, point "
        "afresh for each reading, and read the weather in the shade."
    )
    pillars = [Column("Pillar", ["From the first [m]"])]
    pillars += [Column(name, [distance], decimals=3) for name, distance in design.distances.items()]
    blocks: list[Block] = [Table(pillars), Facts(head), Paragraph(advice, "note"), table]
    return Document("Field sheet for a test line", blocks, "Full test procedure after ISO 17123-4", "Field sheet")


def design_data(design: LineDesign) -> dict[str, Any]:
    return {
        "planned_length": design.planned_length,
        "unit_length": design.unit_length,
        "sections": list(design.sections),
        "distances": design.distances,
        "lines": [{"from": start, "to": end, "length": length} for start, end, length in design.lines],
    }


def write_field_sheet(design: LineDesign, path: PathLike) -> None:
    """As PDF or HTML, by the ending of `path`."""
    from surveyadj.document.files import write_report

    write_report(field_sheet(design), path)
