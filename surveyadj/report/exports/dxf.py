"""A result as a DXF drawing: east is X and north is Y, in the project's unit of length."""

import io
import re
from dataclasses import replace
from typing import Any

import numpy as np
from ezdxf import zoom
from ezdxf.filemanagement import new

from surveyadj.adjustment.result.result import Result
from surveyadj.common.arrays import Floats
from surveyadj.common.errors import InputError, Problem
from surveyadj.common.progress import Progress
from surveyadj.document.printable import printable
from surveyadj.formats.files.access import PathLike, atomic_write
from surveyadj.model.units import Measure
from surveyadj.report.adjustment.figures.plan import NetworkDrawing, draw_network, round_down
from surveyadj.report.exports.options import ExportOptions
from surveyadj.report.notation import Notation, percent

# With their AutoCAD colour numbers.
LAYERS = {
    "POINTS": 7, "POINTS_FIXED": 6, "POINTS_APPROXIMATE": 8, "NAMES": 7, "HEIGHTS": 8,
    "LINES": 4, "LINES_SUSPECT": 1, "LINES_UNUSED": 8, "ELLIPSES": 3, "NOTES": 7,
}  # fmt: skip
NO_HEIGHT = "_NO_HEIGHT"
INSERTION_UNITS = {"m": 6, "ft": 2, "usft": 21}
STYLE = "SURVEYADJ"
CIRCLED_CROSS = 34
LEAST_RATIO = 1e-6
LONGEST_TEXT = 250
REPORT_EVERY = 2000


def dxf_text(text: str) -> str:
    r"""CAD programs read %%d, ^J and \U+00B0 as codes. In a name they must stay what they are."""
    text = printable(text).replace("\n", " ")
    text = text if len(text) <= LONGEST_TEXT else text[: LONGEST_TEXT - 1] + "…"
    text = re.sub(r"\\(?=[UuMm]\+)", lambda _: r"\U+005C", text).replace("^", "^ ")
    return re.sub("%%+", lambda run: "%%%" * len(run[0]), text)


class _Sheet:
    def __init__(self, length_unit: str, text_height: float) -> None:
        self.document = new("R2010", units=INSERTION_UNITS[length_unit])
        self.document.styles.add(STYLE, font="arial.ttf")
        self.document.header["$PDMODE"], self.document.header["$PDSIZE"] = CIRCLED_CROSS, 0.6 * text_height
        self.space, self.text_height = self.document.modelspace(), text_height

    def on(self, layer: str) -> dict[str, Any]:
        if layer not in self.document.layers:
            self.document.layers.add(layer, color=LAYERS[layer.removesuffix(NO_HEIGHT)])
        return {"layer": layer}

    def write(self, layer: str, text: str, x: float, y: float, size: float = 1.0) -> None:
        attributes = self.on(layer) | {"style": STYLE, "insert": (x, y)}
        self.space.add_text(dxf_text(text), height=size * self.text_height, dxfattribs=attributes)


def export_dxf(result: Result, path: PathLike, options: ExportOptions) -> None:
    settings, drawing = result.project.settings, _drawing(result)
    unit = settings.units.factor(Measure.LENGTH)
    position = drawing.position / unit
    known = np.isfinite(position).all(axis=1)
    if drawing.schematic or not known.any():
        message = "no point has plan coordinates, so there is nothing to draw. Give x and y, or export a table."
        raise InputError(Problem(message, str(path)))
    low, high = position[known].min(axis=0), position[known].max(axis=0)
    size = float((high - low).max()) or 1.0
    lengths = np.hypot(*(position[drawing.edges[:, 0]] - position[drawing.edges[:, 1]]).T)
    usual = float(np.median(lengths[lengths > 0])) if (lengths > 0).any() else size
    sheet = _Sheet(settings.length_unit, round_down(min(size / 50, usual / 10)))

    _lines(sheet, drawing, position, options.progress)
    _points(sheet, result, drawing, position, options.progress)
    axes = "X is the chainage" if settings.is_line else "X is east and Y is north"
    notes = [(options.project or result.project).title, f"{axes}, in {settings.units.symbol(Measure.LENGTH)}"]
    if (drawing.ellipses[known, 0] > 0).any():
        magnification = drawing.ellipse_magnification()
        _ellipses(sheet, position, drawing.ellipses * [magnification / unit, magnification / unit, 1], options.progress)
        notes.append(f"Ellipses: {percent(settings.confidence)} confidence, magnified {magnification:.10g} times")
    if missing := int((~known).sum()):
        notes.append(f"Points not drawn, having no position: {missing}")
    for line, note in enumerate(filter(None, notes)):
        sheet.write("NOTES", note, float(low[0]), float(low[1]) - (5 + 1.8 * line) * sheet.text_height)
    margin = 0.1 * size + 12 * sheet.text_height
    sheet.space.reset_extents((*(low - margin), 0), (*(high + margin), 0))
    zoom.window(sheet.space, tuple(low - margin), tuple(high + margin))

    text = io.StringIO()
    sheet.document.write(text)
    options.progress("Writing the drawing", 1.0)
    with atomic_write(path) as stream:
        stream.write(text.getvalue().encode("utf-8", "backslashreplace"))


def _drawing(result: Result) -> NetworkDrawing:
    drawing = draw_network(result.project, result)
    if not result.project.settings.is_line:
        return drawing
    chainage = result._xyz[:, 0]
    return replace(drawing, position=np.column_stack([chainage, np.zeros(len(chainage))]), schematic=False)


def _lines(sheet: _Sheet, drawing: NetworkDrawing, position: Floats, progress: Progress) -> None:
    layers = np.select(
        [~drawing.in_use, drawing.largest_w > drawing.w_limit], ["LINES_UNUSED", "LINES_SUSPECT"], "LINES"
    )
    ends = position[drawing.edges]
    known = np.isfinite(ends).all(axis=(1, 2))
    for number, ((start, end), layer) in enumerate(zip(ends[known].tolist(), layers[known].tolist(), strict=True)):
        if not number % REPORT_EVERY:
            progress("Drawing lines", number / len(ends))
        sheet.space.add_line(start, end, dxfattribs=sheet.on(layer))


def _points(sheet: _Sheet, result: Result, drawing: NetworkDrawing, position: Floats, progress: Progress) -> None:
    """Where only some points have a height, the others get layers of their own: at Z = 0 they would spoil a surface."""
    units, step = result.project.settings.units, sheet.text_height
    heights, notation = result._xyz[:, 2], Notation(units)
    has_height = np.isfinite(heights)
    approximate = np.isnan(result._xyz[:, 0])
    held = result._network.fixed[:, 0]
    layers = np.select([held, approximate], ["POINTS_FIXED", "POINTS_APPROXIMATE"], "POINTS").tolist()
    suffix = NO_HEIGHT if has_height.any() else ""
    for number, row in enumerate(np.flatnonzero(np.isfinite(position).all(axis=1)).tolist()):
        if not number % REPORT_EVERY:
            progress("Drawing points", row / len(position))
        x, y = position[row].tolist()
        z = float(heights[row]) / units.factor(Measure.LENGTH) if has_height[row] else 0.0
        sheet.space.add_point((x, y, z), dxfattribs=sheet.on(layers[row] + ("" if has_height[row] else suffix)))
        sheet.write("NAMES", drawing.names[row], x + 0.7 * step, y + 0.3 * step)
        if has_height[row]:
            sheet.write("HEIGHTS", notation.number(heights[row], Measure.LENGTH), x + 0.7 * step, y - step, 0.7)


def _ellipses(sheet: _Sheet, position: Floats, ellipses: Floats, progress: Progress) -> None:
    for number, row in enumerate(np.flatnonzero((ellipses[:, 0] > 0) & np.isfinite(position).all(axis=1)).tolist()):
        if not number % REPORT_EVERY:
            progress("Drawing ellipses", row / len(position))
        major, minor, angle = ellipses[row].tolist()
        # The datum of a free network leaves some points an ellipse of rounding noise, which CAD programs refuse.
        if major > LEAST_RATIO * sheet.text_height:
            axis, ratio = (major * np.cos(angle), major * np.sin(angle)), min(max(minor / major, LEAST_RATIO), 1.0)
            sheet.space.add_ellipse(position[row].tolist(), axis, ratio, dxfattribs=sheet.on("ELLIPSES"))
