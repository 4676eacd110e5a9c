"""A calibration's result as blocks, as a whole report, and as JSON."""

import dataclasses
import math
from typing import Any

import numpy as np

from surveyadj.calibration.distance_meter.solution.result import CalibrationResult, Uncertainty
from surveyadj.calibration.register.filing import usual_name
from surveyadj.document.blocks import Block, Document, Facts, Heading, Paragraph
from surveyadj.report.calibration import tables
from surveyadj.report.calibration.charts import correction_figures, residual_figures
from surveyadj.report.calibration.reductions import reduction_blocks
from surveyadj.report.calibration.wording import METHODS, formula, headline, mm, places, verdict_paragraphs


def fit_facts(result: CalibrationResult) -> list[tuple[str, str]]:
    facts = [("s of one line", mm(result.s, places(1e3 * result.s)))] if result.s is not None else []
    facts.append(("Degrees of freedom", str(result.dof)))
    weights = "Equal" if result._fit is None or result._fit.weights is None else "By each line's σ"
    return [*facts, ("Weights", weights + "; the fit's σ are scaled by the residuals" * bool(result.dof))]


def result_blocks(result: CalibrationResult) -> list[Block]:
    if not result.terms:
        return [headline(result), tables.residual_table(result), *residual_figures(result)]
    blocks: list[Block] = [
        *verdict_paragraphs(result),
        Heading("Corrections"),
        headline(result),
        tables.terms_table(result),
    ]
    blocks += [Paragraph(" ".join([formula(result), *result._remarks]), "note"), Facts(fit_facts(result))]
    blocks += correction_figures(result) if result.scale else []
    if result.tests:
        blocks += [Heading("Tests"), tables.tests_table(result)]
    if not result.scale:
        blocks += [Heading("Distances"), tables.pillar_table(result)]
    if result._budget:
        blocks.append(Heading("Uncertainty"))
        blocks += [tables.corrections_table(result)] if result.scale else []
        blocks.append(tables.budget_table(result))
        blocks += [tables.correlation_table(result)] if result.scale else []
    return [*blocks, Heading("Residuals"), tables.residual_table(result), *residual_figures(result)]


def calibration_report(result: CalibrationResult, with_warnings: bool = True) -> Document:
    """The terminal leaves the warnings out, having printed them already."""
    warnings = [Paragraph(text, "warning") for text in result.warnings if with_warnings]
    blocks = [*warnings, *result_blocks(result), Heading("Reductions"), *reduction_blocks(result._reduction)]
    title = f"Calibration of {usual_name(result) or 'a distance meter'}"
    return Document(title, blocks, METHODS[result.job.procedure], f"Inputs: SHA-256 {result.job.checksum[:16]}…")


def _uncertainty_data(found: Uncertainty) -> dict[str, Any]:
    return dataclasses.asdict(found) | {"dof": found.dof if math.isfinite(found.dof) else None}


def _line_data(result: CalibrationResult) -> list[dict[str, Any]]:
    lines, fit = result.lines, result._fit
    names = {"start": "from", "end": "to", "for_slope": "slope", "for_offset": "offset", "for_height": "height"}
    names["slope"] = "slope_distance"
    columns = {
        names.get(f.name, f.name): getattr(lines, f.name) for f in dataclasses.fields(lines) if f.name != "labels"
    }
    columns["residual"] = result.residuals
    columns["standardised_residual"] = fit.standardised if fit else np.full(len(lines), np.nan)
    columns["suspect"] = fit.suspect if fit else np.zeros(len(lines), bool)
    if fit and fit.weights is not None:
        columns["sigma"] = fit.weights
    return [{key: values[line] for key, values in columns.items()} for line in range(len(lines))]


def calibration_data(result: CalibrationResult) -> dict[str, Any]:
    terms = {
        term.name: dataclasses.asdict(term) | {"u95": result._term_uncertainty(n).u95 if result._budget else None}
        for n, term in enumerate(result.terms)
    }
    stated = [] if not result._budget else tables.stated_distances(result) if result.scale else [0.0]
    return {
        "procedure": result.job.procedure,
        "zero_point": terms.get("z"),
        "scale": terms.get("k"),
        "cyclic": [terms[term.name] for term in result.cyclic],
        "dropped": [dataclasses.asdict(term) for term in result._dropped],
        "s": result.s,
        "dof": result.dof,
        "variance_factor": result.variance_factor,
        "distances": dict(result.distances),
        "covariance": None
        if result.covariance is None
        else {"labels": list(terms), "matrix": result.covariance.tolist()},
        "corrections": [
            {"distance": at, "value": result.correction(at)} | _uncertainty_data(result.uncertainty(at))
            for at in stated
        ],
        "tests": [dataclasses.asdict(check) | {"accepted": check.accepted} for check in result.tests],
        "verdict": result.verdict and dataclasses.asdict(result.verdict),
        "lines": _line_data(result),
        "checksum": result.job.checksum,
        "warnings": list(result.warnings),
    }
