"""The shared errors: the columns of B in Δx = B·e + c, and the unknowns that estimate them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from pkgutil import resolve_name

import numpy as np

from surveyadj.adjustment.errors.coefficients import (
    Coefficients,
    Geometry,
    Terms,
    computed_values,
    observed_values,
    zeros,
)
from surveyadj.adjustment.errors.setups import Family, setup_families
from surveyadj.adjustment.errors.vector_errors import is_determinable
from surveyadj.adjustment.network.network import Network
from surveyadj.common.arrays import Bools, Floats, Ints
from surveyadj.model.instruments import (
    CYCLIC_ORDERS,
    EFFECTS,
    INSTRUMENT_EFFECTS,
    Calibration,
    Effect,
    Instrument,
)
from surveyadj.model.kinds import DISTANCES, GNSS


@dataclass(frozen=True, slots=True)
class Source:
    """One named error, or a family of like ones such as the centring in x of every set-up.

    Entry i says that observation `rows[i]` shares the family's error number `member[i]`. A `sigma` of None
    makes the error a free unknown. `points` gives the point that each member of a family belongs to.
    """

    name: str
    effect: str
    owner: str
    rows: Ints
    member: Ints
    coefficients: Coefficients
    sigma: float | None
    term: str = ""
    points: Ints | None = None

    @property
    def size(self) -> int:
        return 1 if self.points is None else len(self.points)

    @property
    def key(self) -> str:
        """Names an estimated error; the two terms of a cyclic error are kept or left out together."""
        effect = EFFECTS[self.effect]
        if effect.kinds == GNSS and self.owner == f"GNSS {effect.symbol}":
            return f"{effect.title} of the GNSS vectors"
        return f"{effect.title} of {self.owner}"

    @property
    def label(self) -> str:
        return f"{self.key} ({self.term})" if self.term else self.key


def find_sources(network: Network) -> list[Source]:
    """Every error that is specified or estimated, even if no observation in use has it."""
    project, families = network.project, setup_families(network)
    found: list[Source] = []
    for number, instrument in enumerate(project.instruments):
        measured = network.instrument == number
        found += _instrument_sources(network, instrument, measured)
        for family in (family for family in families if family.instrument == number):
            found += _setup_sources(network, family)
    for calibration in project.calibrations:
        found += _calibration_sources(network, calibration)
    for source in project.sources:
        chosen = np.ones(network.size, bool)
        if source.groups:
            chosen &= project.observations.among("group", *source.groups)[network.rows]
        if source.instruments:
            numbers = [n for n, instrument in enumerate(project.instruments) if instrument.name in source.instruments]
            chosen &= np.isin(network.instrument, numbers)
        shared = _shared(network, source.effect, source.name, chosen, source.sigma, source.estimate)
        found += [replace(one, name=source.name) for one in shared]
    return found


def _shared(
    network: Network,
    effect: str,
    owner: str,
    chosen: Bools,
    sigma: float | None,
    estimated: bool,
    unit_length: float | None = None,
) -> Iterator[Source]:
    """An estimated error that also has a σ gets both columns, so that D(ΔY) holds the specification too."""
    if not (sigma or estimated):
        return
    rows = np.flatnonzero(chosen & network.of_kind(*EFFECTS[effect].kinds))
    name, member = f"{EFFECTS[effect].symbol} ({owner})", np.zeros(len(rows), np.intp)
    for term, coefficients in _terms(network, EFFECTS[effect], unit_length or 0.0).items():
        if sigma:
            yield Source(name, effect, owner, rows, member, coefficients, sigma, term)
        if estimated:
            # On the computed length, a scale that nothing determines is exactly dependent and can be named.
            exact = computed_values if coefficients is observed_values else coefficients
            if EFFECTS[effect].kinds == GNSS and not is_determinable(network, EFFECTS[effect]):
                exact = zeros
            yield Source(name, effect, owner, rows, member, exact, None, term)


def _terms(network: Network, effect: Effect, unit_length: float) -> Terms:
    terms: Terms = resolve_name(f"{__package__}.coefficients:{effect.coefficients}")(network, effect, unit_length)
    return terms


def is_proportional(source: Source) -> bool:
    """Whether the source multiplies the computed value, and so its derivatives too."""
    return source.coefficients is computed_values


def _instrument_sources(network: Network, instrument: Instrument, measured: Bools) -> Iterator[Source]:
    for effect in INSTRUMENT_EFFECTS:
        sigma = getattr(instrument, EFFECTS[effect].field, None)
        if effect in CYCLIC_ORDERS and sigma:
            sigma /= np.sqrt(2)  # a sine of amplitude A and unknown phase has the variance A²/2
        if effect in network.calibrated_effects(instrument):
            sigma = None
        owners = _prism_pairs(network, instrument, measured) if effect == "additive" else {instrument.name: measured}
        for owner, chosen in owners.items():
            yield from _shared(
                network, effect, owner, chosen, sigma, effect in instrument.estimate, instrument.unit_length
            )


def _prism_pairs(network: Network, instrument: Instrument, measured: Bools) -> dict[str, Bools]:
    """An additive constant belongs to an instrument together with its prism."""
    codes, prisms = network.codes("prism"), network.project.observations.coded("prism")[1]
    present = np.flatnonzero(np.bincount(codes[measured & network.of_kind(*DISTANCES)]))
    pairs = {" with ".join(filter(None, (instrument.name, prisms[c]))): measured & (codes == c) for c in present}
    return pairs or {instrument.name: measured}


def _setup_sources(network: Network, family: Family) -> Iterator[Source]:
    """A set-up that is off its mark changes each observation as a shift of that point would.

    So its coefficient is the observation's derivative by that coordinate, and each set-up is one member of the family.
    """
    error, instrument = family.error, network.project.instruments[family.instrument]
    name, sigma = f"{error.name} ({instrument.name})", getattr(instrument, error.field)
    for axis in (axis for axis in error.axes if axis != 1 or not network.settings.is_line):
        shift = partial(_shift, role=family.role, axis=axis)
        yield Source(name, error.name, instrument.name, family.rows, family.member, shift, sigma, points=family.points)


def _shift(at: Geometry, rows: Ints, role: Ints, axis: int) -> Floats:
    return at.by_point[role, rows, axis]


def calibration_terms(calibration: Calibration, distances: Floats) -> Floats:
    """1, D, sin(2πD/U), cos(2πD/U), sin(4πD/U), cos(4πD/U), as far as the calibration goes: distances × terms."""
    terms = [np.ones(len(distances)), distances]
    for order in range(1, len(calibration.corrections) // 2):
        phase = 2 * np.pi * order * distances / (calibration.unit_length or np.inf)
        terms += [np.sin(phase), np.cos(phase)]
    return np.column_stack(terms)


def _calibrated_rows(network: Network, calibration: Calibration) -> Ints:
    users = [n for n, user in enumerate(network.project.instruments) if user.calibration == calibration.name]
    return np.flatnonzero(np.isin(network.instrument, users) & network.of_kind(*DISTANCES))


def _calibration_sources(network: Network, calibration: Calibration) -> Iterator[Source]:
    """The correlated terms as independent errors of unit variance, all under the calibration's name.

    With T the terms and L·Lᵀ their covariance, the columns of B are those of T·L. L comes from eigenvectors, since
    the covariance may be singular.
    """
    rows = _calibrated_rows(network, calibration)
    if not len(rows):
        return
    covariance = np.array(calibration.covariance)
    scale = np.sqrt(np.diag(covariance)) + np.finfo(float).tiny ** 0.25
    variances, vectors = np.linalg.eigh(covariance / np.outer(scale, scale))
    for number, root in enumerate((scale[:, None] * vectors * np.sqrt(variances.clip(0))).T):
        yield Source(
            f"calibration ({calibration.name})", "calibration", calibration.name, rows,
            np.zeros(len(rows), np.intp), partial(_calibrated, calibration, root), 1.0, str(number),
        )  # fmt: skip


def _calibrated(calibration: Calibration, root: Floats, at: Geometry, rows: Ints) -> Floats:
    return calibration_terms(calibration, at.observed[rows]) @ root


def known_errors(network: Network, observed: Floats) -> Floats:
    """The error of each reading that its instrument's calibration has found: its correction, negated."""
    errors = np.zeros(network.size)
    for calibration in network.project.calibrations:
        if len(rows := _calibrated_rows(network, calibration)):
            errors[rows] = -calibration_terms(calibration, observed[rows]) @ calibration.corrections
    return errors
