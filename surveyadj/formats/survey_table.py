"""Points, observations or instruments from a table with headings."""

from surveyadj.errors import InputError, Problem
from surveyadj.formats.draft import Draft, cell_measure
from surveyadj.formats.schema import TABLES, Column
from surveyadj.formats.sheet import Sheet
from surveyadj.formats.table import TextTable, split_heading
from surveyadj.model.kinds import KINDS
from surveyadj.model.settings import Settings
from surveyadj.model.units import Measure
from surveyadj.phrases import listed

SYNONYMS = {
    "observations": {
        "station": "station", "at": "station", "target": "target", "type": "kind", "stdev": "sigma", "sd": "sigma",
        "dist": "distance", "horizontal_distance": "distance", "zenith_angle": "zenith", "dh": "height_difference",
    },
    "points": {"point": "name", "id": "name", "chainage": "x", "height": "z"},
    "instruments": {"instrument": "name"},
}  # fmt: skip
MOST_TITLE_ROWS = 20


def find_fields(table: str, headings: list[str]) -> list[str | None]:
    """The field, or for observations also the kind, that each heading names."""
    known = {column.heading: column.field for column in TABLES[table]} | SYNONYMS.get(table, {})
    known |= {split_heading(column.title)[0]: column.field for column in TABLES[table]}
    known |= {kind: kind for kind in KINDS} if table == "observations" else {}
    return [known.get(split_heading(heading)[0]) for heading in headings]


def _recognise(headings: list[str]) -> str | None:
    observed, points, instruments = (set(find_fields(table, headings)) for table in SYNONYMS)
    if "station" in observed and observed & {"value", *KINDS}:
        return "observations"
    if "name" in instruments and any(str(field).startswith("sigma") for field in instruments):
        return "instruments"
    return "points" if "name" in points and points & {"x", "z"} else None


def read_survey_table(text: TextTable, settings: Settings) -> Draft:
    """A draft that holds the one sheet which the headings describe."""
    found = ((n, table) for n, row in enumerate(text.rows[:MOST_TITLE_ROWS]) if (table := _recognise(row)))
    top, table = next(found, (0, None))
    if table is None:
        message = "no row of headings was found. Start the table with one, such as from,to,distance or name,x,y."
        raise InputError(Problem(message, text.name))
    headings, fields = text.rows[top], find_fields(table, text.rows[top])
    if repeated := [h for h, field in zip(headings, fields, strict=True) if field and fields.count(field) > 1]:
        raise InputError(Problem(f"the columns {listed(repeated)} mean the same. Keep one.", text.place(top)))
    units = {field: split_heading(heading)[1] for heading, field in zip(headings, fields, strict=True) if field}
    kinds = [field for field in fields if field in KINDS] if table == "observations" else []
    rows, lines = [], []
    for number in range(top + 1, len(text.rows)):
        if any(text.rows[number][len(headings) :]):
            message = "the row has more cells than there are headings. Quote a number with a decimal comma."
            raise InputError(Problem(message, text.place(number)))
        cells = {field: cell for field, cell in zip(fields, text.rows[number], strict=False) if field}
        shared = {field: cell for field, cell in cells.items() if field not in kinds}
        measured = [kind for kind in kinds if cells.get(kind)] or kinds[:1]
        for row in [shared | {"kind": kind, "value": cells.get(kind, "")} for kind in measured] or [shared]:
            own_units = units | ({"value": units[row["kind"]]} if kinds else {})
            rows.append(_with_units(table, row, own_units, text.place(number)))
            lines.append(text.lines[number])
    if not rows:
        raise InputError(Problem("there are no rows under the headings. Add some.", text.name))
    ignored = [f"'{heading}'" for heading, field in zip(headings, fields, strict=True) if heading and not field]
    notes = (f"{text.name}: the column {listed(ignored)} was not understood and is not used.",) if ignored else ()
    sheet = Sheet(len(rows), Sheet.of_rows(rows).columns, text.name, lines)
    return Draft(settings=settings, notes=notes).replace(**{table: sheet})


def _with_units(table: str, row: dict[str, str], units: dict[str, str | None], place: str) -> dict[str, str]:
    """Each heading's unit is written after its bare numbers."""
    columns: dict[str, Column] = {column.field: column for column in TABLES[table]}
    for field, cell in row.items():
        measure = cell_measure(table, columns[field], row.get("kind", ""))
        if measure is None or not cell or not (cell[-1].isdigit() or cell[-1] == "."):
            continue
        unit = units.get(field)
        if unit and unit != "dms":
            row[field] = cell + unit
        elif measure in (Measure.SMALL_LENGTH, Measure.SMALL_ANGLE, Measure.RATIO):
            example = {Measure.SMALL_LENGTH: "mm", Measure.SMALL_ANGLE: "arcsec", Measure.RATIO: "ppm"}[measure]
            message = f"{field} '{cell}' has no unit. Head the column '{field} [{example}]', or write {cell}{example}."
            raise InputError(Problem(message, place))
    return row
