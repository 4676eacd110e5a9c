"""Garbage collection on the window's thread.

Python collects on whichever thread happens to allocate, and Qt objects that are destroyed on a worker's crash it.
"""

import gc
from itertools import count

from PyQt6.QtCore import QObject, QTimer

INTERVAL_MS = 1000
TURNS_TO_A_FULL_COLLECTION = 60


def collect_on_this_thread(owner: QObject) -> None:
    """For as long as the owner lives."""
    turns, timer = count(1), QTimer(owner)

    def collect() -> None:
        gc.collect(1 if next(turns) % TURNS_TO_A_FULL_COLLECTION else 2)

    gc.disable()
    timer.timeout.connect(collect)
    timer.destroyed.connect(lambda: gc.enable())
    timer.start(INTERVAL_MS)
