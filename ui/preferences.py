"""What the window remembers between runs."""

from PyQt6.QtCore import QSettings

from surveyadj.common.user_folder import user_folder


def preferences() -> QSettings:
    return QSettings(str(user_folder() / "window.ini"), QSettings.Format.IniFormat)
