"""Point names that differ only by leading zeros, which GSI cannot tell from its padding."""

from collections.abc import Iterable, Sequence

from surveyadj.common.phrases import listed
from surveyadj.model.project import Project


def _bare(name: str) -> str:
    return name.lstrip("0") or "0"


def spellings(names: Iterable[str]) -> dict[str, str]:
    """For a name without its zeros, the one among `names` that it can only mean."""
    found: dict[str, set[str]] = {}
    for name in names:
        found.setdefault(_bare(name), set()).add(name)
    return {bare: min(same) for bare, same in found.items() if len(same) == 1 and bare not in same}


def padding_notes(parts: Sequence[Project]) -> list[str]:
    pairs = dict.fromkeys(
        f"{_bare(name)} and {name}"
        for part in parts
        for name in part.point_index
        if name.startswith("0")
        and any(_bare(name) in other.point_index and name not in other.point_index for other in parts)
    )
    note = f"Names that differ only by leading zeros are taken as different points: {listed(pairs, 4)}."
    return [f"{note} If they are one, give it one name in all files."] if pairs else []
