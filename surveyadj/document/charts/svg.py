"""A drawing as SVG, for use inside HTML."""

from collections.abc import Iterator
from html import escape

from surveyadj.document.charts.layout import Drawing
from surveyadj.document.charts.shapes import DASHES, Fill, Group, Shape, Stroke, path_text

ANCHORS = {0.0: "start", 0.5: "middle", 1.0: "end"}


def render_svg(drawing: Drawing, description: str) -> str:
    body = "".join(part for shape in drawing.shapes for part in _parts(shape))
    return (
        f'<svg viewBox="0 0 {drawing.width:.0f} {drawing.height:.0f}" role="img" aria-label="{escape(description)}" '
        f'stroke-linecap="round" stroke-linejoin="round">{body}</svg>'
    )


def _parts(shape: Shape) -> Iterator[str]:
    if isinstance(shape, Group):
        yield '<g transform="translate({:.2f} {:.2f})">'.format(*shape.offset)
        if box := shape.clip:
            # A nested viewport clips without needing an id, which would have to be unique in the page.
            x, y, width, height = (f"{value:.2f}" for value in (box.left, box.top, box.width, box.height))
            yield f'<svg x="{x}" y="{y}" width="{width}" height="{height}" viewBox="{x} {y} {width} {height}">'
        for member in shape.shapes:
            yield from _parts(member)
        yield "</svg></g>" if box else "</g>"
    elif isinstance(shape, Stroke | Fill):
        if not (path := path_text(shape.points, "M%.2f %.2f", " %.2f %.2f")):
            return
        if isinstance(shape, Fill):
            yield f'<path d="{path}" fill="{shape.colour}" fill-opacity="{shape.opacity:g}"/>'
        else:
            dashes = ' stroke-dasharray="{:g} {:g}"'.format(*DASHES) if shape.dashed else ""
            yield f'<path d="{path}" fill="none" stroke="{shape.colour}" stroke-width="{shape.width:.2f}"{dashes}/>'
    else:
        turn = f' transform="rotate({-shape.angle:g} {shape.x:.2f} {shape.y:.2f})"' if shape.angle else ""
        yield (
            f'<text x="{shape.x:.2f}" y="{shape.y:.2f}" font-size="{shape.size:g}" fill="{shape.colour}" '
            f'text-anchor="{ANCHORS[shape.align]}"{turn}>{escape(shape.text)}</text>'
        )
