"""The .snproj file: `key value` lines under headings in brackets."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.formats.files.access import read_leniently
from surveyadj.formats.starnet.lines import NUMBER

Meaning = TypeVar("Meaning")


@dataclass
class Section:
    """The values under one heading, or of one instrument, each with its line number."""

    file: str
    title: str
    values: dict[str, tuple[str, int]] = field(default_factory=dict)

    def text(self, key: str) -> str:
        return self.values.get(key, ("", 0))[0]

    def problem(self, key: str, message: str) -> Problem:
        return Problem(message, f"{self.file}, line {self.values[key][1]}" if key in self.values else self.file)

    def _require(self, key: str) -> None:
        if key not in self.values:
            message = f"{self.title} has no line '{key}'. Save the project in STAR*NET again."
            raise InputError(self.problem(key, message))

    def number(self, key: str, default: float | None = None, low: float = -1e9, high: float = 1e9) -> float:
        if key not in self.values and default is not None:
            return default
        self._require(key)
        if not NUMBER.fullmatch(text := self.text(key)) or not low <= float(text) <= high:
            raise InputError(
                self.problem(key, f"{key} cannot be '{text[:40]}'. Give a number from {low:g} to {high:g}.")
            )
        return float(text)

    def choice(self, key: str, meanings: dict[str, Meaning]) -> Meaning:
        self._require(key)
        for word, meaning in meanings.items():
            if word.casefold() == self.text(key).casefold():
                return meaning
        raise InputError(self.problem(key, f"{key} '{self.text(key)[:40]}' is not supported. Use {choices(meanings)}."))

    def refuse(self, key: str, what: str, cure: str) -> InputError:
        return InputError(self.problem(key, f"{what} would change the result, and is not supported. {cure}"))


class ProjectFile:
    """`files` lists each data file's name, whether it is ticked, and its place in the project file."""

    def __init__(self, path: Path, encoding: str | None) -> None:
        self.path, self.files = path, list[tuple[str, bool, str]]()
        self.adjustment, self.instrument = Section(path.name, "[Adjustment]"), Section(path.name, "[Instrument]")
        self.library: dict[str, Section] = {}
        heading, section = "", None
        for number, text in enumerate(map(str.strip, read_leniently(path, encoding).text.split("\n")), 1):
            if not text or text[0] in "#*":
                continue
            key, value = [*text.split(None, 1), ""][:2]
            if text[0] == "[":
                heading = text.casefold()
                section = {"[adjustment]": self.adjustment, "[instrument]": self.instrument}.get(heading)
            elif heading == "[datafilelist]":
                place = f"{path.name}, line {number}"
                if not re.fullmatch("[0-9]{1,4}", key) or not value:
                    raise InputError(Problem(f"'{text[:60]}' names no data file. Write it as 3 \"JOB.dat\".", place))
                self.files.append((value.strip('"'), int(key) % 2 == 1, place))
            elif heading == "[instrumentlibrary]" and key.casefold() == "instrument_name":
                section = self.library[value] = Section(path.name, f"the instrument {value}")
            elif section is not None:
                section.values[key.casefold()] = (value, number)
        if not self.adjustment.values:
            raise InputError(Problem("this is not a STAR*NET project file: it has no [Adjustment].", path.name))
