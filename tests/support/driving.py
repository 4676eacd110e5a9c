"""Working the window as a user does: by keys and clicks, and by reading what it shows."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QGuiApplication
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QStyle, QStyleOptionViewItem

from surveyadj.ui.worker import Worker

LEFT, CTRL = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.ControlModifier
KEYS = {"\t": Qt.Key.Key_Tab, "\n": Qt.Key.Key_Return}


def settle(qtbot, window):
    """Wait until no worker is busy, and none starts on the heels of another."""
    for _ in range(2):
        qtbot.waitUntil(lambda: not any(worker.busy for worker in window.findChildren(Worker)), timeout=60_000)
        QApplication.processEvents()


def click_tab(tabs, title):
    bar = getattr(tabs, "tabBar", lambda: tabs)()
    number = [bar.tabText(n) for n in range(bar.count())].index(title)
    QTest.mouseClick(bar, LEFT, pos=bar.tabRect(number).center())
    assert bar.currentIndex() == number


def cell(view, row, heading):
    model = view.model()
    headings = [model.headerData(n, Qt.Orientation.Horizontal).replace("\n", " ") for n in range(model.columnCount())]
    column = next(n for n, text in enumerate(headings) if text == heading or text.startswith(f"{heading} ["))
    return model.index(row, column)


def click_cell(view, row, heading, modifier=Qt.KeyboardModifier.NoModifier):
    index = cell(view, row, heading)
    view.scrollTo(index)
    QTest.mouseClick(view.viewport(), LEFT, modifier, view.visualRect(index).center())
    view.setFocus()


def click_tick(view, row, heading):
    index, option = cell(view, row, heading), QStyleOptionViewItem()
    view.scrollTo(index)
    option.rect, option.features = view.visualRect(index), QStyleOptionViewItem.ViewItemFeature.HasCheckIndicator
    box = view.style().subElementRect(QStyle.SubElement.SE_ItemViewItemCheckIndicator, option, view)
    QTest.mouseClick(view.viewport(), LEFT, pos=box.center())


def press(window, key, modifier=Qt.KeyboardModifier.NoModifier):
    QTest.keyClick(window.window().focusWidget(), key, modifier)
    QApplication.processEvents()


def type_keys(window, text):
    for character in text:
        press(window, KEYS.get(character, character))


def paste(window, text):
    QGuiApplication.clipboard().setText(text)
    press(window, Qt.Key.Key_V, CTRL)


def shown_column(view, heading):
    return [(cell(view, row, heading).data() or "").strip() for row in range(view.model().rowCount())]
