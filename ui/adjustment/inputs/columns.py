"""Which columns of the input tables are shown, under what headings, and the ticks that stand for other cells."""

from collections.abc import Collection
from dataclasses import replace

from surveyadj.formats.draft.cells import YES
from surveyadj.formats.draft.draft import Draft
from surveyadj.formats.draft.editing import Cells
from surveyadj.formats.draft.schema import TABLES, Column
from surveyadj.formats.draft.sheet import Sheet
from surveyadj.model.instruments import EFFECTS, INSTRUMENT_EFFECTS, SETUP_ERRORS
from surveyadj.model.kinds import DISTANCE, GNSS, KINDS, LEVELLED, LIFTED, ON_A_LINE, WITH_BACKSIGHT
from surveyadj.model.observations import NO_INSTRUMENT
from surveyadj.model.units import Measure
from surveyadj.report.adjustment.tables import axis_title

ESTIMATE, KNOWN = "estimate:", "known"
HEIGHTS = ("station_height", "target_height")
USUAL_ON_LINE = {
    "points": "name x known",
    "observations": "active station target value sigma instrument",
    "instruments": "name sigma_k sigma_r sigma_c estimate:additive estimate:scale",
}
USUAL_IN_NETWORK = {
    "points": "name x y z fixed",
    "observations": "active kind station target value sigma",
    "instruments": "name sigma_k sigma_r sigma_c sigma_angle sigma_centring estimate:additive",
}
_OFF_THE_LINE = [effect for effect in EFFECTS.values() if DISTANCE not in effect.kinds]
ONLY_IN_NETWORK = {
    *("y", "z", "fixed", "datum", "geoid", "backsight", "station_height", "target_height", "length", "direction_set"),
    *("faces", "sigma_pointing"),
    *(field for kind in KINDS.values() for field in kind.precisions if field not in KINDS[DISTANCE].precisions),
    *(error.field for error in SETUP_ERRORS if 0 not in error.axes),
    *(effect.field for effect in _OFF_THE_LINE),
    *(ESTIMATE + effect.name for effect in _OFF_THE_LINE),
}
NEEDED_BY_KIND = {
    **dict.fromkeys(WITH_BACKSIGHT, ("backsight",)),
    **{name: ("length", *KINDS[name].precisions) for name in LEVELLED},
    **dict.fromkeys(LIFTED, HEIGHTS),
    GNSS[0]: (*HEIGHTS, "block", "correlations"),
}


def offered_columns(table: str, draft: Draft) -> list[Column]:
    columns = [_headed(table, column, draft) for column in TABLES[table]]
    if table == "instruments":
        ticks = [
            Column(
                ESTIMATE + name,
                f"Estimate {EFFECTS[name].symbol}",
                "flag",
                f"Make the {EFFECTS[name].title} an unknown.",
            )
            for name in INSTRUMENT_EFFECTS
        ]
        place = [column.field for column in columns].index("estimate")
        columns[place : place + 1] = ticks
    if not draft.settings.is_line:
        return columns
    if table == "points":
        columns.insert(2, Column(KNOWN, "Known", "flag", "Hold this chainage. Two known ones make a known length."))
    return [column for column in columns if column.field not in ONLY_IN_NETWORK]


def _headed(table: str, column: Column, draft: Draft) -> Column:
    settings, title = draft.settings, column.title
    if table == "points" and column.field in ("x", "y"):
        title = "Chainage" if settings.is_line else axis_title(column.field, settings.axes)
    if column.field == "instrument":
        return replace(column, choices=(*filter(None, draft.instruments.column("name")), NO_INSTRUMENT))
    measures = [column.holds] if isinstance(column.holds, Measure) else []
    if table == "observations" and column.holds in ("value", "sigma"):
        measures = [Measure.LENGTH] if settings.is_line else [Measure.LENGTH, Measure.ANGLE]
        measures = [measure.small for measure in measures] if column.holds == "sigma" else measures
        title = "Distance" if settings.is_line and column.holds == "value" else title
    elif column.holds == "sigma":
        measures = [Measure.SMALL_LENGTH, Measure.RATIO, Measure.SMALL_ANGLE]
    unit = ", ".join(filter(None, map(settings.units.symbol, measures)))
    return replace(column, title=f"{title} [{unit}]" if unit else title)


def needed_fields(table: str, draft: Draft, sheet: Sheet, faulty: Collection[str]) -> set[str]:
    """Nothing that holds data or a problem is ever hidden."""
    usual = (USUAL_ON_LINE if draft.settings.is_line else USUAL_IN_NETWORK).get(table)
    if usual is None:
        return {column.field for column in TABLES[table]}
    fields = {*usual.split(), *faulty, *(field for field, cells in sheet.columns.items() if any(cells))}
    kinds = set(draft.observations.column("kind"))
    fields.update(field for kind in kinds & KINDS.keys() for field in NEEDED_BY_KIND.get(kind, ()))
    if any(draft.instruments.column("linear_sum")):
        fields.add("sigma_c_ratio")
    if draft.settings.crs:
        fields.add("geoid")
    if draft.instruments.length > 1:
        fields.add("instrument")
    return fields - {"kind"} if draft.settings.is_line and kinds <= set(ON_A_LINE) else fields


def shown_field(table: str, field: str) -> str:
    return ESTIMATE + "additive" if (table, field) == ("instruments", "estimate") else field


def _estimated(cell: str) -> list[str]:
    return [name.strip() for name in cell.split(",") if name.strip()]


def shown_sheet(table: str, draft: Draft) -> Sheet:
    sheet = draft.sheet(table)
    if table == "instruments":
        lists = [_estimated(cell) for cell in sheet.column("estimate")]
        for name in INSTRUMENT_EFFECTS:
            sheet = sheet.with_column(ESTIMATE + name, ["yes" if name in names else "" for names in lists])
    if table == "points" and draft.settings.is_line:
        sheet = sheet.with_column(KNOWN, ["yes" if "x" in cell else "" for cell in sheet.column("fixed")])
    return sheet


def stored_cells(sheet: Sheet, cells: Cells) -> Cells:
    stored = {}
    for (row, field), text in cells.items():
        if field == KNOWN:
            stored[row, "fixed"] = "x" if text.lower() in YES else ""
        elif field.startswith(ESTIMATE):
            names = set(_estimated(stored.get((row, "estimate"), sheet.cell(row, "estimate"))))
            names = names - {field.removeprefix(ESTIMATE)} | {field.removeprefix(ESTIMATE) * (text.lower() in YES)}
            stored[row, "estimate"] = ", ".join(name for name in INSTRUMENT_EFFECTS if name in names)
        else:
            stored[row, field] = text
    return stored
