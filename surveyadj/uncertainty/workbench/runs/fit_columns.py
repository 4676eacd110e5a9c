"""Which columns a fit takes as x, as y and as weights, where the user has not said."""

import re

from surveyadj.common.errors import InputError
from surveyadj.common.phrases import listed
from surveyadj.uncertainty.units.compound import convertible, parse_unit
from surveyadj.uncertainty.workbench.items.fields import Fields
from surveyadj.uncertainty.workbench.tables.column_kinds import names_rows
from surveyadj.uncertainty.workbench.tables.variables import Data

WEIGHTING = {
    "sigma": re.compile(r"(?:sigma|σ|stdev|std|uncertainty)(?:[ _]?y)?|[su][ _]?y", re.IGNORECASE),
    "weight": re.compile(r"weights?", re.IGNORECASE),
}


def _chosen(fields: Fields, data: Data, key: str) -> str:
    with fields.reading(key) as text:
        return data.find(text) if text and not (key in WEIGHTING and text.lower() == "none") else ""


def _stated(fields: Fields, data: Data) -> list[tuple[str, str]]:
    return [(key, name) for key in WEIGHTING if (name := _chosen(fields, data, key))]


def _by_heading(fields: Fields, data: Data, taken: list[str]) -> list[tuple[str, str]]:
    """A weight in kg or N is a load."""
    keys = [
        key for key in WEIGHTING if "none" not in (fields.item.text("sigma").lower(), fields.item.text(key).lower())
    ]
    found = [
        (key, name) for key in keys for name in data.filled if name not in taken and WEIGHTING[key].fullmatch(name)
    ]
    return [(key, name) for key, name in found if key == "sigma" or not _is_load(data.unit(name))]


def _is_load(unit: str) -> bool:
    parsed = parse_unit(unit)
    return bool(parsed.dimension) and all(power > 0 for _, power in parsed.powers)


def weighting_column(fields: Fields, data: Data, taken: list[str], notes: list[str]) -> tuple[str, str]:
    """Which of sigma and weight is in use, and its column. `taken` are the model's columns."""
    stated = _stated(fields, data)
    found = stated or _by_heading(fields, data, taken)
    with fields.reading("sigma"):
        if len(found) > 1:
            raise InputError(f"{listed(name for _, name in found)} would each weight the rows. Choose one.")
    for key, name in () if stated else found:
        unit = data.unit(name)
        units = [data.unit(other) for other in taken]
        fits = any(convertible(unit, one) for one in units) if unit else any(units) or "y" in map(str.lower, taken)
        if key == "weight" or not fits:
            notes.append(f"The column '{name}' is taken to weight the rows. If it is a quantity, set {key} to none.")
    return found[0] if found else ("", "")


def polynomial_columns(fields: Fields, data: Data, notes: list[str]) -> tuple[list[str], str, str]:
    """The columns x and y: as chosen, else as headed, else the two that there are. Then as `weighting_column`."""
    chosen = [_chosen(fields, data, key) for key in "xy"]
    stated = [name for _, name in _stated(fields, data)]
    dates = [name for name in data.dates if not _counts_days(data, name)]
    free = [name for name in data.filled if name not in (*chosen, *stated, *dates)]
    axes = [name or next((n for n in free if n.lower() == key), "") for name, key in zip(chosen, "xy", strict=True)]
    free, wanted = [name for name in free if name not in axes], axes.count("")
    counters = [name for name in free if data.counts_rows(name) or name in data.dates] if wanted else []
    doubtful = [] if stated else [name for _, name in _by_heading(fields, data, axes)]
    if data.sheet.file and wanted and any(WEIGHTING["weight"].fullmatch(name) for name in doubtful):
        counters = [name for name in free if name in counters or data.counts_rows(name, any_heading=True)]
    sure = [name for name in free if name not in (*counters, *doubtful)]
    with fields.reading("y" if axes[0] else "x"):
        if len(sure) < wanted:
            sure = _with_doubtful(data, [name for name in free if name not in sure], sure, wanted, counters, notes)
        if wanted and len(sure) > wanted:
            raise InputError(f"it is not clear which of {listed(sure)} to fit. Name the x and y columns (--x, --y).")
        if axes[0] and axes[0] == axes[1]:
            raise InputError(f"'{axes[0]}' is both x and y. Choose two columns.")
    names = [name or sure.pop(0) for name in axes]
    notes += [data.why_unused(name) for name in (*counters, *dates) if name not in names]
    return names, *weighting_column(fields, data, names, notes)


def _counts_days(data: Data, name: str) -> bool:
    """A spreadsheet's number for a date, such as 45353, can be fitted as it is."""
    return all(re.fullmatch(r"\d{5}(?:\.\d*)?", cell) for cell in data.cells(name) if cell)


def _with_doubtful(
    data: Data, doubtful: list[str], sure: list[str], wanted: int, counters: list[str], notes: list[str]
) -> list[str]:
    """There are too few columns, unless one that seems to count or weight the rows is a quantity."""
    names = [name for name in data.filled if name in (*sure, *doubtful)]
    if len(names) < wanted:
        cure = f" To fit against time, name {data.dates[0]} as x (--x)." if data.dates else ""
        found = listed(name for name in data.filled if name not in data.dates) or "none"
        raise InputError(f"a polynomial needs two columns of numbers, and the table has {found}.{cure}")
    # An item that was saved with a counter for its x goes on working.
    if len(names) > wanted or (data.sheet.file and any(map(names_rows, counters))) or (data.dates and not counters):
        roles = (f"'{name}' may only {'count' if name in counters else 'weight'} the rows" for name in doubtful)
        raise InputError(f"it is not clear which columns to fit: {listed(roles)}. Name x and y (--x, --y).")
    for name in (name for name in doubtful if not name.startswith("column ")):
        role = "only counts the rows" if name in counters else "is not taken to weight the rows"
        notes.append(f"The column '{name}' {role}. For want of another, it is fitted as a quantity.")
    return names
