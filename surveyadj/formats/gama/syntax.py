"""The elements of a gama-local file, checked against its grammar. No entity is expanded, and nothing fetched."""

import re
from collections.abc import Callable
from pathlib import Path
from xml.parsers import expat

from surveyadj.common.errors import InputError, Problem
from surveyadj.common.phrases import choices
from surveyadj.formats.files.access import decode, read_bytes
from surveyadj.formats.files.encodings import marked_encoding
from surveyadj.formats.options import Ambiguous

Attributes = dict[str, str]
_SIGHT = "val stdev from_dh extern"
# For each element: where it may stand, and its attributes.
_GRAMMAR = {
    "gama-local": ("", "version"),
    "gama-xml": ("", "version"),
    "network": ("gama-local gama-xml", "axes-xy angles epoch"),
    "description": ("network", ""),
    "parameters": (
        "network",
        "sigma-apr sigma-act conf-pr tol-abs algorithm cov-band angular angles latitude ellipsoid language "
        "encoding update-constrained-coordinates",
    ),
    "points-observations": ("network", "direction-stdev angle-stdev zenith-angle-stdev azimuth-stdev distance-stdev"),
    "point": ("points-observations coordinates", "id x y z fix adj"),
    "obs": ("points-observations", "from orientation from_dh"),
    "direction": ("obs", f"to to_dh {_SIGHT}"),
    **dict.fromkeys(("distance", "s-distance", "z-angle", "azimuth"), ("obs", f"from to to_dh {_SIGHT}")),
    "angle": ("obs", f"from bs fs bs_dh fs_dh to rs {_SIGHT}"),
    "height-differences": ("points-observations", ""),
    "dh": ("height-differences obs", "from to val stdev dist extern"),
    "vectors": ("points-observations", ""),
    "vec": ("vectors", "from to dx dy dz from_dh to_dh extern"),
    "coordinates": ("points-observations", "extern"),
    "cov-mat": ("obs height-differences vectors coordinates", "dim band"),
}
GRAMMAR = {tag: (set(parents.split() or [""]), set(names.split())) for tag, (parents, names) in _GRAMMAR.items()}
WITH_TEXT = ("description", "cov-mat")
_DECLARED = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([-\w.]+)["']""")
_REFERENCE = re.compile(r"<!--.*?-->|<!\[CDATA\[.*?\]\]>|&(?!amp;|lt;|gt;|quot;|apos;|#)([^;\s]{1,40});", re.DOTALL)


def _text(path: Path) -> str:
    data = read_bytes(path)
    declared = None if marked_encoding(data) else _DECLARED.match(data)
    encoding = declared[1].decode().lower().replace("cp-", "cp") if declared else "utf-8"
    # Text that was converted to UTF-8 often keeps its old declaration of UTF-16.
    encoding = "utf-8" if encoding.startswith("utf-16") else encoding
    try:
        return decode(data, path.name, encoding)
    except Ambiguous as error:
        message = f'the file cannot be read as {encoding}. Name its encoding in line 1, as in encoding="cp1250".'
        raise InputError(Problem(message, error.problems[0].place)) from None


def walk(path: Path, opened: Callable[[str, Attributes, int], None], closed: Callable[[str, str], None]) -> None:
    """Calls `opened` with each element's name, attributes and line; and `closed`, with its text, for containers."""
    parser, stack, pieces = expat.ParserCreate(), [""], list[str]()
    containers = {parent for parents, _ in GRAMMAR.values() for parent in parents} | set(WITH_TEXT)

    def refuse(message: str, line: int = 0) -> InputError:
        return InputError(Problem(message, f"{path.name}, line {line or parser.CurrentLineNumber}"))

    def take_text(tag: str) -> str:
        text = "".join(pieces)
        pieces.clear()
        if tag not in WITH_TEXT and (stray := text.strip()):
            raise refuse(f"the text '{stray[:40]}' before this line belongs to no element. Mend or remove it.")
        return text

    def start(tag: str, attributes: Attributes) -> None:
        rule = GRAMMAR.get(tag) or GRAMMAR.get(tag := tag.rpartition(":")[2])
        if rule is None or stack[-1] not in rule[0]:
            if len(stack) == 1:
                raise refuse(f"this is not a gama-local input: it starts with <{tag}>, not <gama-local>.")
            allowed = [f"<{name}>" for name, (parents, _) in GRAMMAR.items() if stack[-1] in parents]
            raise refuse(
                f"<{tag}> cannot stand in <{stack[-1]}>. " + (f"Use {choices(allowed)}." if allowed else "Remove it.")
            )
        if not rule[1].issuperset(attributes):
            for name in attributes.keys() - rule[1]:
                if not name.startswith(("xmlns", "xsi:")):
                    cure = f"Use {choices(sorted(rule[1]))}." if rule[1] else "Remove it."
                    raise refuse(f"<{tag}> has no attribute '{name}'. {cure}")
        if tag in WITH_TEXT:
            take_text("")
        stack.append(tag)
        opened(tag, attributes, parser.CurrentLineNumber)

    def end(_: str) -> None:
        if (tag := stack.pop()) in containers:
            closed(tag, take_text(tag))

    def declaration(*_: object) -> None:
        raise refuse("the file declares entities or defaults of its own, which are not read. Write them out in full.")

    parser.StartElementHandler, parser.EndElementHandler, parser.CharacterDataHandler = start, end, pieces.append
    parser.EntityDeclHandler = parser.AttlistDeclHandler = declaration
    text = _text(path)
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        raise refuse(f"the XML is malformed ({expat.ErrorString(error.code)}). Mend that line.", error.lineno) from None
    # Where a file names an external DTD, expat would pass over an unknown entity in silence.
    for found in _REFERENCE.finditer(text) if "&" in text else ():
        if found[1]:
            raise refuse(
                f"the entity &{found[1]}; is not read. Write it out in full.", text.count("\n", 0, found.start()) + 1
            )
