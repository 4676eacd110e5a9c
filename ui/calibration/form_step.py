"""The layout that the steps share: a form on the left, and what comes of it on the right."""

from PyQt6.QtWidgets import QLayout, QSplitter, QWidget

from surveyadj.ui.calibration.options_form import OptionsForm


class FormStep(QSplitter):
    form: OptionsForm

    def arrange(self, left: QWidget | QLayout, right: QWidget | QLayout, width: int = 380) -> None:
        for part in (left, right):
            holder = part if isinstance(part, QWidget) else QWidget()
            if isinstance(part, QLayout):
                holder.setLayout(part)
            self.addWidget(holder)
        self.setStretchFactor(1, 1)
        self.setChildrenCollapsible(False)
        self.setSizes([width, 1366 - width])
