"""Starting the window. Qt aborts the process when it lacks a display or a library, so both are checked first."""

import os
import socket
import sys
from pathlib import Path

from surveyadj.common.errors import InputError
from surveyadj.qt_libraries import install_command, missing_libraries

WITHOUT_WINDOW = "The command line needs no window: see surveyadj adjust --help."


def _display_answers(display: str) -> bool:
    """Only a local X display can be tried; any other is left to Qt."""
    host, _, number = display.partition(":")
    if host or not sys.platform.startswith("linux"):
        return True
    path = Path("/tmp/.X11-unix") / f"X{number.partition('.')[0]}"
    for address in (f"\0{path}", str(path)):
        with socket.socket(socket.AF_UNIX) as probe:
            if probe.connect_ex(address) == 0:
                return True
    return False


def open_window(file: str | None) -> int:
    if sys.platform.startswith("linux") and os.environ.get("QT_QPA_PLATFORM", "xcb") == "xcb":
        display, wayland = os.environ.get("DISPLAY"), os.environ.get("WAYLAND_DISPLAY")
        if not wayland and not (display and _display_answers(display)):
            which = f"The display {display} does not answer" if display else "There is no display"
            raise InputError(f"{which}, so the window cannot open. {WITHOUT_WINDOW}")
        if not wayland and (missing := missing_libraries()):
            raise InputError(f"The window needs system libraries. Install them with:\n  {install_command(missing)}")
    try:
        from surveyadj.ui.application import run
    except ImportError as error:
        missing = missing_libraries()
        cure = f"Install its libraries with:\n  {install_command(missing)}\n" if missing else "Reinstall surveyadj. "
        raise InputError(f"Qt cannot be loaded ({error}). {cure}{WITHOUT_WINDOW}") from None
    return run(file)
