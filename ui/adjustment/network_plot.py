"""The plan with its tools, tied to the open project."""

from itertools import count

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QButtonGroup, QMenu, QPushButton, QToolButton, QWidget

from surveyadj.common.arrays import Floats
from surveyadj.formats.draft.editing import switched, with_cells
from surveyadj.model.kinds import DIRECTION, DISTANCE, HEIGHT_DIFFERENCE, LEVELLED, SLOPE_DISTANCE, ZENITH
from surveyadj.model.units import Measure
from surveyadj.report.adjustment.figures.plan import draw_network, from_east_north
from surveyadj.report.notation import percent
from surveyadj.ui.open_project import OpenProject
from surveyadj.ui.widgets.basics import chooser, column, present, row, set_options, tell, tooltip
from surveyadj.ui.widgets.pictures import save_picture
from surveyadj.ui.widgets.plan_painter import Scene
from surveyadj.ui.widgets.plan_view import PlanView

MODES = {
    "select": ("Select", "Click a point or a line; Ctrl adds, and Shift-drag takes a box. Space switches lines off."),
    "points": ("Place points", "Click to add a point, and drag one to move it."),
    "sights": ("Plan sights", "Drag from a station to a target to plan the chosen observations."),
}
COLOURINGS = {"w": "Colour by w", "redundancy": "Colour by redundancy", "nothing": "One colour"}
SIGHTS = {
    f"{DIRECTION} {DISTANCE}": "Direction and distance",
    DIRECTION: "Direction",
    DISTANCE: "Distance",
    f"{DIRECTION} {SLOPE_DISTANCE} {ZENITH}": "Direction, slope, zenith",
    HEIGHT_DIFFERENCE: "Levelling",
}


class NetworkPlot(QWidget):
    def __init__(self, opened: OpenProject) -> None:
        super().__init__()
        self.opened, self._enlargement = opened, 1.0
        empty = draw_network(opened.project, None)
        self.view = PlanView(Scene(empty, opened.project.settings.units, "", [], 1.0, np.zeros(2), 1.0, (200, 120)))
        self.colouring, self.sights = chooser(COLOURINGS, self._restyle), chooser(SIGHTS)
        self.colouring.setSizeAdjustPolicy(self.colouring.SizeAdjustPolicy.AdjustToContents)  # it is emptied at times
        self.modes = {mode: self._mode_button(mode) for mode in MODES}
        group = QButtonGroup(self)
        for mode_button in self.modes.values():
            group.addButton(mode_button)
        self.options = QMenu(self)
        self.options.addAction("Show everything\tDouble-click", self.view.fit)
        self.options.addSeparator()
        self.names, self.ellipses = (
            present(self.options.addAction(title, self._restyle)) for title in ("Names", "Ellipses")
        )
        for action in (self.names, self.ellipses):
            action.setCheckable(True)
            action.setChecked(True)
        self.options.addAction("Larger ellipses\t+", lambda: self._enlarge(2))
        self.options.addAction("Smaller ellipses\t-", lambda: self._enlarge(0.5))
        self.options.addSeparator()
        self.options.addAction("Save picture…", lambda: save_picture(self.view, self.view.paint))
        menu_button = QPushButton("Plot")
        menu_button.setFlat(True)
        menu_button.setMenu(self.options)
        tools = row(*self.modes.values(), self.sights, None, self.colouring, menu_button, margin=2, spacing=3)
        self.setLayout(column(tools, self.view, spacing=0))
        self.modes["select"].click()

        self.view.picked.connect(self._pick)
        self.view.point_placed.connect(self._place_point)
        self.view.sight_drawn.connect(self._plan_sight)
        opened.selection_changed.connect(self._show_selection)
        opened.replaced.connect(self._start_afresh)

    def _mode_button(self, mode: str) -> QToolButton:
        tool = QToolButton()
        tool.setText(MODES[mode][0])
        tool.setToolTip(tooltip(MODES[mode][1]))
        tool.setCheckable(True)
        tool.setAutoRaise(True)
        tool.clicked.connect(lambda: self._set_mode(mode))
        return tool

    def _set_mode(self, mode: str) -> None:
        self.view.mode = mode
        self.view.setCursor(Qt.CursorShape.ArrowCursor if mode == "select" else Qt.CursorShape.CrossCursor)
        self.sights.setVisible(mode == "sights")

    def _start_afresh(self) -> None:
        self.view.follows, self._enlargement = True, 1.0
        self.colouring.clear()
        self.modes["select"].click()

    def show_outcome(self) -> None:
        opened, settings = self.opened, self.opened.project.settings
        drawing = opened.drawing or draw_network(opened.project, None)
        none = np.zeros(0, np.intp)
        self.view.change(
            drawing=drawing, units=settings.units, confidence=percent(settings.confidence), stale=opened.result is None,
            chosen_points=none, chosen_edges=none,
        )  # fmt: skip
        set_options(
            self.colouring, {key: text for key, text in COLOURINGS.items() if key != "w" or not settings.planning}
        )
        self._restyle()
        self._show_selection(self)
        if self.view.follows:
            self.view.fit()

    def _restyle(self) -> None:
        drawing = self.view.scene.drawing
        magnification = drawing.ellipse_magnification() * self._enlargement * self.ellipses.isChecked()
        styles = drawing.styled_edges(self.colouring.currentData())
        self.view.change(styles=styles, magnification=magnification, labels=self.names.isChecked())

    def _enlarge(self, factor: float) -> None:
        self._enlargement = float(np.clip(self._enlargement * factor, 1e-4, 1e4))
        self._restyle()

    def _show_selection(self, origin: object) -> None:
        drawing, selection = self.view.scene.drawing, self.opened.selection
        points = np.array([point for point in selection.points if point < len(drawing.names)], np.intp)
        edges = np.unique(drawing.sight_edges[np.isin(drawing.sight_rows, list(selection.observations))])
        self.view.change(chosen_points=points, chosen_edges=edges)
        if origin is not self:
            self.view.bring_into_view(np.concatenate([points, drawing.edges[edges].ravel()]))

    def _pick(self, points: list[int], edges: list[int], adding: bool) -> None:
        drawing, before = self.view.scene.drawing, self.opened.selection
        rows = drawing.sight_rows[np.isin(drawing.sight_edges, edges)].tolist()
        if adding:
            points, rows = list(before.points ^ set(points)), list(before.observations ^ set(rows))
        self.opened.select(self, points, rows)

    def _place_point(self, point: int, position: Floats) -> None:
        """To about a pixel, since a click is no more exact than that."""
        draft, settings = self.opened.draft, self.opened.draft.settings
        if point >= 0 and draft.points.cell(point, "fixed") and draft.observations.length and not settings.planning:
            self.show_outcome()
            tell(
                self,
                f"{draft.points.cell(point, 'name')} is fixed control, so it was not moved. Change it in the table.",
            )
            return
        unit = settings.units.factor(Measure.LENGTH)
        decimals = max(0, int(np.ceil(np.log10(self.view.scene.zoom * unit))))
        x, y = (f"{value:.{decimals}f}" for value in from_east_north(position, settings.axes) / unit)
        cells = {"x": x, "y": y}
        if adding := point < 0:
            taken, point = set(draft.points.column("name")), draft.points.length
            cells["name"] = next(name for number in count(point + 1) if (name := f"P{number}") not in taken)
        edited = with_cells(draft, "points", {(point, field): text for field, text in cells.items()})
        self.opened.edit("adding of a point" if adding else "move of a point", edited)
        self.opened.select(self, [point])

    def _plan_sight(self, station: int, target: int) -> None:
        """In a project with no observations yet, the first planned sight switches planning on."""
        draft, scene = self.opened.draft, self.view.scene
        ends = {"station": scene.drawing.names[station], "target": scene.drawing.names[target]}
        if draft.instruments.length > 1:
            ends["instrument"] = draft.instruments.cell(0, "name")
        rows = [{"kind": kind, **ends} for kind in self.sights.currentData().split()]
        if rows[0]["kind"] in LEVELLED:
            length = np.hypot(*(scene.drawing.position[target] - scene.drawing.position[station]))
            rows[0]["length"] = f"{length / scene.units.factor(Measure.LENGTH):.0f}"
        if not draft.observations.length:
            draft = draft.with_settings(planning=True)
        self.opened.edit("planned sight", draft.replace(observations=draft.observations.with_rows(rows)))

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        key, opened = present(event).key(), self.opened
        known = min(len(opened.project.observations), opened.draft.observations.length)
        if key == Qt.Key.Key_Space and (rows := [row for row in opened.selection.observations if row < known]):
            on = not all(opened.project.observations.active[rows])
            opened.edit("switching of observations", switched(opened.draft, rows, on))
        elif key in (Qt.Key.Key_Plus, Qt.Key.Key_Minus):
            self._enlarge(2 if key == Qt.Key.Key_Plus else 0.5)
        elif key == Qt.Key.Key_Escape:
            self.modes["select"].click()
        else:
            super().keyPressEvent(event)
