"""An adjustment as JSON data, in metres and radians. docs/reference/json.md lists the keys."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from surveyadj.adjustment.result.estimates import Estimate, Parameter
from surveyadj.adjustment.result.records import Covariance
from surveyadj.adjustment.result.result import Result
from surveyadj.analysis.reliability import beyond_tolerance
from surveyadj.formats.writing.json_stream import Streamed
from surveyadj.model.kinds import WITH_BACKSIGHT
from surveyadj.report.adjustment.grid import grid_data
from surveyadj.report.adjustment.summary import MOST_COMPARED

CHUNK = 20_000


def result_data(result: Result, derived: Sequence[Estimate] = ()) -> dict[str, Any]:
    settings = result.project.settings
    summary = dataclasses.asdict(result.summary)
    summary |= {"confidence": settings.confidence, "ellipse_factor": result._coverage(2)}
    if settings.tolerance is not None:
        summary["beyond_tolerance"] = result.project.points.name[beyond_tolerance(result)].tolist()
    return {
        "summary": summary,
        "warnings": result.warnings,
        "left_out": [{"reason": str(one.problem), "rows": one.rows} for one in result._solved.omissions],
        "unused": result._unused,
        "points": Streamed(_points(result), dict),
        "segments": _estimates(result, result.segments),
        "parameters": _estimates(result, result.parameters),
        "derived": _estimates(result, derived),
        "observations": Streamed(_observations(result), list),
        **grid_data(result),
    }


def matrix_data(covariance: Covariance) -> dict[str, Any]:
    return {"labels": covariance.labels, "matrix": np.ascontiguousarray(covariance.matrix)}


def _estimates(result: Result, estimates: Sequence[Estimate]) -> list[dict[str, Any]]:
    compared = estimates and result.summary.observations <= MOST_COMPARED
    entries = []
    for found, claims in zip(estimates, result.claims(estimates) if compared else [None] * len(estimates), strict=True):
        entry: dict[str, Any] = {"label": found.label}
        if isinstance(found, Parameter):
            keys = ("name", "instrument", "term", "determination_sigma", "significant")
            entry |= {key: getattr(found, key) for key in keys}
        else:
            entry |= dict(zip(("from", "to"), found.points, strict=False))
        entry |= {"value": found.value, "sigma": found.sigma}
        entry |= {"budget": dict(found.budget), "budget_by_group": dict(found.budget_by_group)}
        entry |= {"sigma_bessel": claims and claims.bessel, "sigma_uncorrelated": claims and claims.uncorrelated}
        entries.append(entry)
    return entries


def _points(result: Result) -> Iterator[dict[str, Any]]:
    shown = np.flatnonzero(np.isfinite(result._xyz).any(axis=1))
    for start in range(0, len(shown), CHUNK):
        rows = shown[start : start + CHUNK]
        numbers = np.hstack([result._xyz[rows], result._sigmas[rows], result._ellipses[rows]]).tolist()
        points = {}
        for name, (x, y, z, sx, sy, sz, major, minor, azimuth) in zip(
            result._network.names[rows], numbers, strict=True
        ):
            point: dict[str, Any] = {} if x != x else {"x": x, "sx": sx}
            if y == y:
                point.update(y=y, sy=sy, ellipse={"major": major, "minor": minor, "azimuth": azimuth})
            if z == z:
                point.update(z=z, sz=sz)
            points[name] = point
        yield points


def _observations(result: Result) -> Iterator[list[dict[str, Any]]]:
    table, found = result.project.observations, result.observations
    columns = (
        table.kind, table.station, table.target, found.used, found.observed, found.adjusted, found.residual,
        found.sigma, found.redundancy, found.w, found.tau, found.detectable, found.suspect,
    )  # fmt: skip
    for start in range(0, len(table), CHUNK):
        part = slice(start, start + CHUNK)
        entries = [
            {
                "kind": kind, "from": station, "to": target or None, "used": used, "observed": observed,
                "adjusted": adjusted, "residual": residual, "sigma": sigma, "redundancy": redundancy, "w": w,
                "tau": tau, "detectable": detectable, "suspect": suspect,
            }
            for kind, station, target, used, observed, adjusted, residual, sigma, redundancy, w, tau, detectable,
            suspect in zip(*(column[part].tolist() for column in columns), strict=True)
        ]  # fmt: skip
        for row in np.flatnonzero(table.of_kind(*WITH_BACKSIGHT)[part]).tolist():
            entries[row]["backsight"] = table.backsight[start + row]
        yield entries
