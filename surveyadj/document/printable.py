"""Text without the control characters that a terminal, a page or a file would act on."""

import re

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """A name from a file must not be able to steer the terminal."""
    return _CONTROL.sub(" ", text)
