"""Walking a data file: comments, inline options and included files."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from surveyadj.common.phrases import choices
from surveyadj.formats.files.access import read_leniently
from surveyadj.formats.starnet.job import Job, within_folder
from surveyadj.formats.starnet.lines import LINEAR_UNITS, Line, Mode

MOST_INCLUDED = 500
DEEPEST = 20
OUTPUT_ONLY = ("COPYINPUT", "ELLIPSE", "LOSTSTATIONS", "PTOLERANCE", "RELATIVE")
UNSUPPORTED = (
    "3REDUCE", "ALIAS", "CURVE", "GHT", "GRID", "LWEIGHT", "MEASURED", "NORMALIZE", "PELEVATION", "PRISM", "VLEVEL",
)  # fmt: skip
_REMARK = re.compile(r"""[#'‘’]|(?<!\S)["“]""")
_OPTION_REMARK = re.compile("[#'‘’]")
"""A file's name may stand in double quotes."""
Changes = dict[str, Any]


def data_lines(path: Path, job: Job) -> Iterator[Line]:
    """Options hold to the end of their file, and within the files that it includes."""
    return _walk([path], job, job.mode, count(1))


def _split(path: Path, encoding: str | None) -> Iterator[tuple[int, list[str], str]]:
    """The number, the words and the description of each line that has any. A backslash continues a line."""
    decoded, carried = read_leniently(path, encoding), list[str]()
    for number, text in enumerate([*decoded.text.replace("\x1a", "").split("\n"), ""], 1):
        remark = (_OPTION_REMARK if text.lstrip().startswith(".") else _REMARK).search(text)
        data = text[: remark.start()] if remark else text
        if decoded.doubt and not data.isascii():
            raise decoded.doubt
        carried += data.split()
        if carried[-1:] == ["\\"]:
            carried.pop()
        elif carried:
            yield number, carried, text[remark.end() :].strip() if remark and remark[0] != "#" else ""
            carried = []


def _walk(chain: list[Path], job: Job, mode: Mode, included: Iterator[int]) -> Iterator[Line]:
    reading = True
    for number, words, description in _split(chain[-1], job.encoding):
        line = Line(chain[-1].name, number, words, description, mode)
        if not reading:
            reading = line.code in (".DA", ".DAT", ".DATA") and _is_on(line)
        elif not line.code.startswith("."):
            if any("," in word for word in words[: 1 if line.code == "G0" else None]):
                raise line.error(
                    "a comma cannot be read here. Put blanks between the values, a point before decimals and ' before "
                    "a description. If the file is a table, say so (--format table)."
                )
            yield line
        elif (name := _keyword(line, line.code[1:], NAMES, "an inline option")) == "END":
            return
        elif name == "DATA":
            reading = _is_on(line)
        elif name == "INCLUDE":
            yield from _walk([*chain, _included(line, chain, next(included))], job, mode, included)
        elif name in UNSUPPORTED:
            raise _unsupported(line)
        elif name not in OUTPUT_ONLY:
            mode = replace(mode, **OPTIONS[name](line, job))


def _unsupported(line: Line) -> Exception:
    return line.error(
        f"'{' '.join(line.words)[:60]}' would change the result, and is not supported. Apply it to the data "
        "yourself, and put # before the line."
    )


def _included(line: Line, chain: list[Path], number: int) -> Path:
    path = within_folder(" ".join(line.words[1:]).strip('"'), chain[-1].parent, chain[0].parent, line.place)
    if path in [own.resolve() for own in chain]:
        raise line.error(f"{path.name} is being read already, so including it would never end. Remove the line.")
    if len(chain) > DEEPEST or number > MOST_INCLUDED:
        raise line.error(f"at most {MOST_INCLUDED} files can be included, {DEEPEST} deep. Join some of them.")
    return path


def _keyword(line: Line, word: str, known: Iterable[str], what: str = "a setting of this option") -> str:
    """Any start of a keyword will do, if only one has it."""
    known = list(known)
    found = [name for name in known if name == word.upper()] or [n for n in known if n.startswith(word.upper())]
    if len(found) > 1:
        raise line.error(f"'{word}' could be {choices(found)}. Write more of it.")
    if not found:
        cure = f"Use {choices(known)}." if len(known) < 12 else "Correct it, or put # before it if it does not matter."
        raise line.error(f"'{word[:40]}' is not {what} that is known here. {cure}")
    return found[0]


def _argument(line: Line) -> str | None:
    if len(line.words) > 2:
        raise _unsupported(line)
    return line.words[1] if len(line.words) > 1 else None


def _is_on(line: Line) -> bool:
    if (word := _argument(line)) is None:
        raise line.error(f"'{line.words[0]}' must be followed by ON or OFF. Add one.")
    return _keyword(line, word, ("ON", "OFF")) == "ON"


def _choice(**fields: dict[str, Any]) -> Callable[[Line, Job], Changes]:
    """Keywords that each set one of the fields. With none, all go back to the job's own."""
    meaning = {word: (field, value) for field, values in fields.items() for word, value in values.items()}

    def read(line: Line, job: Job) -> Changes:
        chosen = dict(meaning[_keyword(line, word, meaning)] for word in line.words[1:])
        return chosen or {field: getattr(job.mode, field) for field in fields}

    return read


def _number(field: str, positive: bool = True) -> Callable[[Line, Job], Changes]:
    def read(line: Line, job: Job) -> Changes:
        if (word := _argument(line)) is None:
            return {field: getattr(job.mode, field)}
        return {field: line.positive(word, f"the {field}") if positive else line.value(word)}

    return read


def _instrument(line: Line, job: Job) -> Changes:
    name = " ".join(line.words[1:]) or job.mode.instrument
    known = next((own for own in job.instruments if own.casefold() == name.casefold()), None)
    if known is None and job.project_file:
        raise line.error(f"{job.project_file} has no instrument '{name}'. Use {choices(job.instruments)}, or add it.")
    return {"instrument": known or name}


def _gps(line: Line, job: Job) -> Changes:
    words = [word.upper() for word in line.words[1:]] or ["?"]
    if "WEIGHT".startswith(words[0]) and len(words) == 2:
        return {"vector_weights": _keyword(line, words[1], ("COVARIANCE", "STDERRCORR"))}
    if "FACTOR".startswith(words[0]) and len(words) == 1:
        return {"vector_factors": job.mode.vector_factors}
    if "FACTOR".startswith(words[0]) and words[1:] == ["OFF"]:
        return {"vector_factors": (1.0, 1.0)}
    if "FACTOR".startswith(words[0]) and (len(words) == 2 or (len(words) == 4 and "VERTICAL".startswith(words[2]))):
        return {"vector_factors": (line.positive(words[1], "a factor"), line.positive(words[-1], "a factor"))}
    raise _unsupported(line)


def _layout(line: Line, job: Job) -> Changes:
    if len(line.words) > 1:
        raise _unsupported(line)
    return {"spatial": line.code.startswith(".3")}


OPTIONS: dict[str, Callable[[Line, Job], Changes]] = {
    "2D": _layout,
    "3D": _layout,
    "ADDCENTERING": lambda line, job: {"add_centring": _is_on(line)},
    "DELTA": lambda line, job: {"delta": _is_on(line)},
    "EDM": _choice(linear_sum={"ADDITIVE": True, "PROPAGATED": False}),
    "ELEVATION": _choice(ellipsoidal={"ORTHOMETRIC": False, "ELLIPSOIDAL": True}),
    "GPS": _gps,
    "INSTRUMENT": _instrument,
    "LONGITUDE": _choice(west_positive={"POSITIVEWEST": True, "NEGATIVEWEST": False}),
    "MAPMODE": lambda line, job: {"map_mode": _is_on(line)},
    "MULTIPLIER": _number("multiplier"),
    "ORDER": _choice(
        coordinate_order={"NE": "ne", "EN": "en"}, angle_order={"ATFROMTO": "at-from-to", "FROMATTO": "from-at-to"}
    ),
    "REFRACTION": _number("refraction", positive=False),
    "SCALE": _number("scale"),
    "SEPARATOR": lambda line, job: {"separator": _argument(line) or "-"},
    "UNITS": _choice(
        length_unit=LINEAR_UNITS,
        angle_unit={"DMS": "dms", "GONS": "gon"},
    ),
}
NAMES = (*OPTIONS, *OUTPUT_ONLY, *UNSUPPORTED, "DATA", "END", "INCLUDE")
