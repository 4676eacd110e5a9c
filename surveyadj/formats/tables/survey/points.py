"""A table's coordinates on a project's own axes, and which of them are held."""

import re
from collections.abc import Sequence

from surveyadj.common.errors import Problem
from surveyadj.common.phrases import listed
from surveyadj.formats.draft.cells import NO, YES
from surveyadj.formats.options import Ambiguous
from surveyadj.formats.tables.columns import Columns
from surveyadj.formats.tables.survey.numbers import SurveyNumbers
from surveyadj.geodesy.compass import compass_axes
from surveyadj.model.settings import CHOICES
from surveyadj.model.units import Measure

COMPASS_FIELDS = {"north": ("north", 1), "south": ("north", -1), "east": ("east", 1), "west": ("east", -1)}
HELD = YES | {"fixed", "fix", "held", "hold", "known", "control", "ja", "✓", "✔"}
FREE = NO | {"free", "-", "new", "unknown", "nein"}


def place_points(cells: dict[str, Sequence[str]], numbers: SurveyNumbers, axes: str) -> None:
    """Adds the columns that are headed by the compass to `cells`, and puts `fixed` and `datum` in our words."""
    columns, by_compass = numbers.columns, compass_axes(axes)
    letters = {"h": "z", "x": "x", "y": "y", "z": "z"}
    letters |= {field[0]: by_compass[line][0] for field, (line, _) in COMPASS_FIELDS.items()}
    given = [field for field in columns.fields if field in COMPASS_FIELDS and field]
    if given and ("x" in columns or "y" in columns or len({COMPASS_FIELDS[f][0] for f in given}) < len(given)):
        headings = listed(f"'{columns.heading(f)}'" for f in ("x", "y", *given) if f in columns)
        message = f"the columns {headings} are not one pair of coordinates. Keep x, y or north, east, or use --columns."
        raise Ambiguous(Problem(message, columns.table.place(columns.top or 0)), "columns")
    own_axes, moved = {}, False
    for field in given:
        line, own_sign = COMPASS_FIELDS[field]
        axis, sign = by_compass[line]
        values = numbers.cells(field, Measure.LENGTH)
        cells[axis] = values if sign == own_sign else list(map(_negated, values))
        if letter := _axis_letter(columns, field):
            letters[letter], own_axes[letter] = axis, field[0]
            moved |= letter != axis
        moved |= sign != own_sign and own_sign < 0
    if moved and len(given) == 2:
        own = own_axes["x"] + own_axes["y"] if len(own_axes) == 2 else "".join(field[0] for field in given)
        x, y = (next(field for field in COMPASS_FIELDS if field[0] == letter) for letter in axes)
        columns.notes.append(
            f"{columns.name}: {listed(repr(columns.heading(field)) for field in given)} are converted to the project's "
            f"axes, with x to the {x} and y to the {y}. To keep the table's own, as any dx or dy in them would need, "
            f"name them (--axes {own})."
        )
    if axes == "ne" and not (given or numbers.as_project or numbers.options.crs) and _x_is_easting(cells):
        columns.notes.append(
            f"{columns.name}: x is taken as north, but its six digits beside the seven of y look like an easting. "
            "If it is one, the job comes out mirrored: say so (--axes en), or head the columns easting and northing."
        )
    if "fixed" not in cells and numbers.options.coordinates == "fixed":
        cells["fixed"] = ["yes"] * len(columns)
    filled = [(axis, cells[axis]) for axis in "xyz" if axis in cells]
    for field in cells.keys() & {"fixed", "datum"}:
        # An x is a tick where no column is called x.
        held = HELD - {"x"} if "x" in columns or "x" in own_axes else HELD
        words = {word.lower() for word in cells[field]} - FREE - {""}
        if words == {"x"} and "x" not in held and "y" in cells and not numbers.as_project:
            cure = "If it is a tick, write yes."
            columns.notes.append(
                f"{columns.name}: an x under '{columns.heading(field)}' means the x axis alone. {cure}"
            )
        cells[field] = [
            "".join(axis for axis, values in filled if values[row])
            if word.lower() in held
            else _named_axes(word, letters)
            for row, word in enumerate(cells[field])
        ]


def headed_axes(columns: Columns) -> str | None:
    """'ws' for the headings x (west) and y (south). Northings and eastings go on the usual axes, however headed."""
    own = {_axis_letter(columns, field): field[0] for field in columns.fields if field in COMPASS_FIELDS and field}
    axes = own.get("x", "") + own.get("y", "")
    return axes if axes in CHOICES["axes"] and set(axes) & set("sw") else None


def _x_is_easting(cells: dict[str, Sequence[str]]) -> bool:
    """As on UTM and most national grids."""
    pairs = [(x, y) for x, y in zip(cells.get("x", ()), cells.get("y", ()), strict=False) if x]
    return bool(pairs) and all(re.match(r"\d{6}\b", x) and re.match(r"[3-9]\d{6}\b", y) for x, y in pairs)


def _axis_letter(columns: Columns, field: str) -> str:
    found = re.search(r"(?<![a-z])[xy](?![a-z])", columns.heading(field).lower())
    return found[0] if found else ""


def _negated(cell: str) -> str:
    return cell[1:] if cell.startswith(("-", "−")) else cell and f"-{cell.removeprefix('+')}"


def _named_axes(word: str, letters: dict[str, str]) -> str:
    """'NE', 'x, y' or 'no' as our axes. Any other word stays, for the check to name."""
    if word.lower() in FREE:
        return ""
    spelt = re.sub(r"[ ,+/]", "", word.lower())
    named = {letters.get(letter) for letter in spelt}
    return word if None in named or len(named) < len(spelt) else "".join(axis for axis in "xyz" if axis in named)
