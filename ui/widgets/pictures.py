"""Saving what a widget paints as PNG or SVG."""

from collections.abc import Callable
from pathlib import Path

from PyQt6.QtCore import QBuffer, QRect, QSize
from PyQt6.QtGui import QImage, QPainter
from PyQt6.QtWidgets import QWidget

from surveyadj.formats.files.access import atomic_write
from surveyadj.ui import theme
from surveyadj.ui.widgets.basics import errors_shown
from surveyadj.ui.widgets.file_dialogs import ask_save_path
from surveyadj.ui.widgets.stale_overlay import refuse_if_stale

PICTURES = {"PNG picture": ".png", "SVG drawing": ".svg"}
PNG_SCALE = 3


def write_picture(path: Path, size: QSize, dots_per_inch: int, paint: Callable[[QPainter], None]) -> None:
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    if path.suffix.lower() == ".svg":
        from PyQt6.QtSvg import QSvgGenerator

        drawing = QSvgGenerator()
        drawing.setOutputDevice(buffer)
        drawing.setResolution(dots_per_inch)
        drawing.setSize(size)
        drawing.setViewBox(QRect(0, 0, size.width(), size.height()))
        with QPainter(drawing) as painter:
            paint(painter)
    else:
        image = QImage(size * PNG_SCALE, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(PNG_SCALE)
        image.fill(theme.background())
        with QPainter(image) as painter:
            paint(painter)
        image.save(buffer, "PNG")
    with atomic_write(path) as stream:
        stream.write(buffer.data().data())


def save_picture(widget: QWidget, paint: Callable[[QPainter], None]) -> None:
    if not refuse_if_stale(widget) and (path := ask_save_path(widget, "Save picture", "plot", PICTURES)):
        with errors_shown(widget):
            write_picture(path, widget.size(), widget.logicalDpiX(), paint)
