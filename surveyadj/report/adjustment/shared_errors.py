"""What the shared errors change, as blocks and as JSON data."""

from typing import Any

import numpy as np

from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.shared_errors import SharingEffect
from surveyadj.document.blocks import Block, Column, Facts, Paragraph, Table
from surveyadj.model.points import AXES
from surveyadj.model.units import Measure
from surveyadj.report.notation import Notation

TITLE = "What the shared errors change"
NOTHING_SHARED = (
    "No shared error is specified, so there is nothing to change. Give the instruments their centring errors, "
    "or σK and σR."
)


def sharing_blocks(effect: SharingEffect, result: Result, notation: Notation) -> list[Block]:
    if not result._model.specified or not len(effect.rows):
        return [Paragraph(NOTHING_SHARED, "note")]
    names, notation = result.project.points.name[effect.rows], notation.fitted(Measure.LENGTH, effect.sigma_shared)
    moved, shared, independent = (
        np.sqrt(np.nansum(values**2, axis=1))
        for values in (effect.shift, effect.sigma_shared, effect.sigma_independent)
    )
    growth, most = shared / independent, int(np.argmax(moved))
    facts = [
        ("Largest shift", f"{notation.quantity(moved[most], Measure.SMALL_LENGTH)}, at {names[most]}"),
        ("σ of the points", f"{growth.min():.2f} to {growth.max():.2f} times the independent ones"),
    ]
    if effect.ratio_shared is not None:
        facts.append(("σ₀ ratio", f"{effect.ratio_shared:.3f} shared, {effect.ratio_independent:.3f} independent"))
    present = np.flatnonzero(np.isfinite(effect.shift).any(axis=0))
    sigmas = (
        ("σ(Δ{}) indep.", effect.sigma_independent, "With every observation independent, as in STAR*NET."),
        ("σ(Δ{}) shared", effect.sigma_shared, "With each set-up's and instrument's errors common to its readings."),
    )
    shift = ("Shift {}", effect.shift, "The coordinate with shared errors, less that with independent ones.")
    # The two σ of an axis stand side by side and first, so that a narrow window shows what is to be compared.
    shown = [(axis, sigma) for axis in present for sigma in sigmas] + [(axis, shift) for axis in present]
    columns = [Column("Point", names)] + [
        notation.column(title.format(AXES[axis]), values[:, axis], Measure.SMALL_LENGTH, meaning)
        for axis, (title, values, meaning) in shown
    ]
    return [Facts(facts), Table(columns, table="points", rows=effect.rows)]


def sharing_data(effect: SharingEffect, result: Result) -> dict[str, Any]:
    keys = ("shift", "sigma_independent", "sigma_shared")
    rows = zip(*(getattr(effect, key).tolist() for key in keys), strict=True)
    return {
        "sigma0_ratio_independent": effect.ratio_independent,
        "sigma0_ratio_shared": effect.ratio_shared,
        "points": {
            name: dict(zip(keys, row, strict=True))
            for name, row in zip(result.project.points.name[effect.rows], rows, strict=True)
        },
    }
