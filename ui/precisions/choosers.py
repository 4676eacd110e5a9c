"""The two inputs from which precisions follow, as the Import dialog and the State precisions dialog share them."""

from collections.abc import Callable

from PyQt6.QtWidgets import QComboBox

from surveyadj.model.specification.classes import CENTRING_CLASSES, INSTRUMENT_CLASSES, LEVELS
from surveyadj.ui.widgets.basics import chooser, present, tooltip

LINE_HELP = "Type what the data sheet says, or pick a class of instrument from the list."
CENTRING_HELP = "What stood on the marks. It gives the σ of centring and of the instrument and target heights."


def line_chooser(changed: Callable[[], object]) -> QComboBox:
    titles = {
        key: f"{known.title}{' level' * (key in LEVELS)}: {known.line}" for key, known in INSTRUMENT_CLASSES.items()
    }
    box = chooser(titles)
    box.setEditable(True)
    box.setCompleter(None)
    box.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setCurrentIndex(-1)
    box.setToolTip(tooltip(LINE_HELP))
    view = present(box.view())
    view.setMinimumWidth(view.sizeHintForColumn(0) + 8)
    present(box.lineEdit()).setPlaceholderText('2 mm + 2 ppm, 3"')
    box.editTextChanged.connect(lambda: changed())
    return box


def chosen_line(box: QComboBox) -> str:
    """The name of the class that was picked, or else what was typed."""
    text = box.currentText().strip()
    return str(box.itemData(box.findText(text)) or text)


def centring_chooser(changed: Callable[[], object], unchosen: str) -> QComboBox:
    box = chooser({"": unchosen} | {key: known.title for key, known in CENTRING_CLASSES.items()}, changed)
    box.setToolTip(tooltip(CENTRING_HELP))
    return box
