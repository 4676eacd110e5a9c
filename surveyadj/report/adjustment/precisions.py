"""Where the precisions came from: a maker's line, an assumption or an estimate."""

from collections.abc import Sequence
from typing import Any

from surveyadj.common.phrases import listed
from surveyadj.document.blocks import Block, Column, Heading, Paragraph, Table
from surveyadj.model.project import Project
from surveyadj.model.specification.origins import (
    ASSUMED,
    ESTIMATED,
    GIVEN,
    MAKER,
    VARIANCE_FACTOR,
    Precision,
    Precisions,
    project_precisions,
)

ORIGIN_TITLES = {ESTIMATED: "estimated", ASSUMED: "assumed", MAKER: "from the maker's line", GIVEN: "given"}
FACT_TITLES = {ESTIMATED: "Estimated precisions", ASSUMED: "Assumed precisions", MAKER: "From the maker's line"}


def has_estimates(project: Project) -> bool:
    return any(one.origin == ESTIMATED for one in project_precisions(project))


def origin_facts(project: Project, tabled: Sequence[Precision] = ()) -> list[tuple[str, str]]:
    known, units = {(one.owner, one.field, one.value) for one in tabled}, project.settings.units
    values = [one for one in project_precisions(project) if (one.owner, one.field, one.value) not in known]

    def named(one: Precision) -> str:
        if one.field == VARIANCE_FACTOR:
            return f"{one.owner} {one.shown(units)}{' (estimated)' * (one.origin == ESTIMATED)}"
        return f"{one.title}{f' of {one.owner}' * (len(project.instruments) > 1)} {one.shown(units)}"

    own = [one for one in values if one.field != VARIANCE_FACTOR]
    rows = {title: [one for one in own if one.origin == origin] for origin, title in FACT_TITLES.items()}
    rows["Variance factors"] = [one for one in values if one.field == VARIANCE_FACTOR]
    return [(title, ", ".join(map(named, some))) for title, some in rows.items() if some]


def precision_table(precisions: Precisions) -> Table:
    values, units = precisions.values, precisions.project.settings.units
    owners = [one.owner for one in values]
    is_plain = len(set(owners)) == 1 and values[0].field != VARIANCE_FACTOR
    columns = [
        *([] if is_plain else [Column("Of", owners)]),
        Column("Precision", [one.title for one in values]),
        Column("Value", [one.shown(units) for one in values]),
        Column("Origin", [ORIGIN_TITLES[one.origin] for one in values]),
        Column("Remark", [one.remark for one in values]),
    ]
    return Table(columns, "After ± stands the estimate's own standard deviation." * any(one.sigma for one in values))


def precision_blocks(precisions: Precisions) -> list[Block]:
    blocks: list[Block] = [precision_table(precisions)] if precisions.values else []
    blocks += (Paragraph(note, "warning" if note in precisions.alarms else "plain") for note in precisions.notes)
    return [Heading("Precisions"), *blocks] if blocks else []


def precision_sentences(precisions: Precisions) -> list[str]:
    """For a place too narrow for the table."""
    units = precisions.project.settings.units
    values = dict.fromkeys(f"{one.title} {one.shown(units)}" for one in precisions.values)
    return [*[f"That gives {listed(values, len(values))}."] * bool(values), *precisions.notes]


def precision_data(project: Project) -> list[dict[str, Any]]:
    keys = ("owner", "field", "value", "origin", "sigma")
    return [{key: getattr(one, key) for key in keys} for one in project_precisions(project)]
