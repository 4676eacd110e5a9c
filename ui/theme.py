"""The light and the dark look."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QGuiApplication, QPalette
from PyQt6.QtWidgets import QApplication

from surveyadj.document.charts.chart import COLOURS

THEMES = ("system", "light", "dark")
Role = QPalette.ColorRole
# Light, then dark.
ROLES = {
    (Role.Window, Role.Button): ("#F3F4F6", "#26292E"),
    (Role.Base, Role.ToolTipBase): ("#FFFFFF", "#1B1D21"),
    (Role.AlternateBase,): ("#F7F8FA", "#202328"),
    (Role.WindowText, Role.Text, Role.ButtonText, Role.ToolTipText, Role.HighlightedText): ("#1F2328", "#E4E6EA"),
    (Role.Highlight,): ("#BBDBF2", "#27547A"),
    (Role.Link, Role.Accent): ("#0072B2", "#62B5EA"),
    (Role.PlaceholderText,): ("#6B717B", "#969CA6"),
    (Role.Mid, Role.Dark): ("#D3D7DD", "#41464E"),
    (Role.Light, Role.Midlight): ("#FFFFFF", "#33373D"),
}
ON_DARK = {"main": "#56A8DD", "fifth": "#A5D8F5", "third": "#2FBF93", "alarm": "#F57C2E", "ink": "#E4E6EA"}
TONES = {"good": "third", "warning": "second", "bad": "alarm", "note": "main", "plain": "muted"}
STYLE = """
QToolBar {{ border: 0; spacing: 4px; padding: 2px 4px; }}
QToolButton {{ padding: 3px 6px; }}
QMainWindow::separator {{ width: 5px; height: 5px; }}
QDockWidget::title {{ padding: 3px 4px; }}
QTableView {{ gridline-color: {grid}; border: 0; }}
QCheckBox::indicator:unchecked, QAbstractItemView::indicator:unchecked {{ border: 1px solid #8A8F98; width: 12px;
    height: 12px; background: palette(base); }}
QTabBar#pages::tab {{ padding: 5px 12px; border: 0; border-bottom: 3px solid transparent; }}
QTabBar#pages::tab:selected {{ border-bottom-color: {accent}; }}
QToolButton:checked {{ background: palette(highlight); border: 0; border-radius: 3px; }}
QListWidget {{ border: 1px solid {line}; }}
QHeaderView::section {{ background: {head}; border: 0; border-right: 1px solid {grid};
    border-bottom: 1px solid {line}; padding: 3px 6px; }}
QTableCornerButton::section {{ background: {head}; border: 0; border-bottom: 1px solid {line}; }}
"""


def is_dark() -> bool:
    return QGuiApplication.palette().color(Role.Base).lightness() < 128


def colour(name: str) -> QColor:
    """One of the charts' colours, fit for the present theme."""
    return QColor(ON_DARK.get(name, COLOURS[name]) if is_dark() else COLOURS[name])


def background() -> QColor:
    return QGuiApplication.palette().color(Role.Base)


def faint_text() -> QColor:
    return QGuiApplication.palette().color(Role.PlaceholderText)


def tint(name: str, strength: float = 0.16) -> QColor:
    """The background with some of a colour mixed in, so that text stays readable on it."""
    base, added = background(), colour(name)
    channels = ((base.red(), added.red()), (base.green(), added.green()), (base.blue(), added.blue()))
    red, green, blue = (round(old + strength * (new - old)) for old, new in channels)
    return QColor(red, green, blue)


def apply_theme(application: QApplication, theme: str) -> None:
    hints = application.styleHints()
    system_is_dark = hints is not None and hints.colorScheme() == Qt.ColorScheme.Dark
    dark = theme == "dark" or (theme == "system" and system_is_dark)
    palette = QPalette(QColor(ROLES[Role.Window, Role.Button][dark]))
    for roles, shades in ROLES.items():
        for role in roles:
            palette.setColor(role, QColor(shades[dark]))
    for role in (Role.WindowText, Role.Text, Role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#7A808A" if dark else "#989EA8"))
    shades_used = {"head": palette.color(Role.Window).name(), "line": palette.color(Role.Mid).name()}
    style = STYLE.format(accent=palette.color(Role.Link).name(), grid="#2F333A" if dark else "#E6E8EC", **shades_used)
    if application.styleSheet() != style:
        application.setStyleSheet("")
        application.setStyle("Fusion")
        application.setPalette(palette)
        application.setStyleSheet(style)
