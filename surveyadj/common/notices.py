"""Telling the user what a writer did to their files, however deep in the program it happened."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

_listeners: list[Callable[[str], object]] = []


def notify(text: str) -> None:
    """A script hears of it through the logger "surveyadj", which prints to standard error unless it is set up."""
    if _listeners:
        _listeners[-1](text)
    else:
        import logging

        logging.getLogger("surveyadj").warning(text)


@contextmanager
def notices_to(listener: Callable[[str], object]) -> Iterator[None]:
    """For the whole process, since the window writes on other threads."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)
