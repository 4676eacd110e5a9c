"""Writing JSON a piece at a time, so that a million rows never stand in memory together. NaN becomes null."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, BinaryIO

import orjson


@dataclass(frozen=True, slots=True)
class Streamed:
    """A top-level value, given as consecutive pieces of one list or dict."""

    pieces: Iterable[Any]
    sort: type


def _dumps(value: Any) -> bytes:
    return orjson.dumps(value, option=orjson.OPT_SERIALIZE_NUMPY, default=_plain)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return dict(value)
    if hasattr(value, "tolist"):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} has no JSON form")


def write_json(data: Mapping[str, Any], stream: BinaryIO) -> None:
    stream.write(b"{")
    for number, (key, value) in enumerate(data.items()):
        stream.write((b",\n" if number else b"\n") + _dumps(key) + b": ")
        if not isinstance(value, Streamed):
            stream.write(_dumps(value))
            continue
        opening, closing = (b"{", b"}") if value.sort is dict else (b"[", b"]")
        stream.write(opening)
        for count, piece in enumerate(filter(None, value.pieces)):
            stream.write(b",\n" if count else b"")
            stream.write(memoryview(_dumps(piece))[1:-1])
        stream.write(closing)
    stream.write(b"\n}\n")
