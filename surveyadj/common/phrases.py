"""Small pieces of English for messages."""

from collections.abc import Iterable


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def more_rows(count: int) -> str:
    """What follows a message about the first of `count` rows."""
    return f" So for {counted(count - 1, 'more row')}." if count > 1 else ""


def listed(items: Iterable[str], most: int = 8, last: str = "and") -> str:
    """'A, B and C', cut short after `most` items."""
    words = list(items)
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return f"{', '.join(words[:-1])} {last} {words[-1]}" if len(words) > 1 else "".join(words)


def choices(items: Iterable[str]) -> str:
    return listed(items, most=20, last="or")
