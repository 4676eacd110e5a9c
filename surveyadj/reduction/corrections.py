"""Prism constants and the atmospheric correction, less what the instrument has applied already."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surveyadj.common.arrays import Bools, Floats
from surveyadj.common.errors import Problem
from surveyadj.common.phrases import more_rows
from surveyadj.geodesy.air import first_velocity
from surveyadj.model.field_book import FieldBook

USUAL_HUMIDITY = 60.0
LIMITS = {
    "temperature": (-60.0, 70.0, "Give it in °C."),
    "pressure": (400.0, 1100.0, "Give it in hPa, as read at the station."),
    "humidity": (0.0, 100.0, "Give it in per cent."),
    "ppm": (-1e-3, 1e-3, "Give it in ppm."),
    "ppm_applied": (-1e-3, 1e-3, "Give it in ppm."),
    "prism_constant": (-1.0, 1.0, "Check its unit."),
    "prism_applied": (-1.0, 1.0, "Check its unit."),
}
WAVELENGTHS, REFERENCES = (300e-9, 1700e-9), (200e-6, 350e-6)


@dataclass(frozen=True, slots=True)
class Corrections:
    """For each pointing: the ratio that the air asks for, NaN if nothing says, and what is left to apply."""

    air: Floats
    ratio: Floats
    constant: Floats

    def applied_to(self, distances: Floats) -> Floats:
        return distances * (1 + self.ratio) + self.constant


def find_corrections(book: FieldBook) -> Corrections:
    pointings, air = book.pointings, book.pointings.ppm.copy()
    wavelength, reference = _of_setups(book)
    if (rows := _from_weather(book) & np.isfinite(wavelength + reference) & (wavelength > 0)).any():
        humidity = np.nan_to_num(pointings.humidity[rows], nan=USUAL_HUMIDITY)
        weather = pointings.temperature[rows], pointings.pressure[rows], humidity
        with np.errstate(all="ignore"):  # impossible weather is refused by correction_problems
            air[rows] = first_velocity("iag", wavelength[rows], 1e6 * reference[rows], *weather)
    ratio, constant = air - pointings.ppm_applied, pointings.prism_constant - pointings.prism_applied
    return Corrections(air, *(np.where(np.isfinite(own), own, 0.0) for own in (ratio, constant)))


def _of_setups(book: FieldBook) -> tuple[Floats, Floats]:
    setup = book.owners("pointings")
    return np.append(book.setups.wavelength, np.nan)[setup], np.append(book.setups.reference_ppm, np.nan)[setup]


def _from_weather(book: FieldBook) -> Bools:
    return np.asarray(np.isnan(book.pointings.ppm) & np.isfinite(book.pointings.temperature + book.pointings.pressure))


def correction_problems(book: FieldBook, measured: Bools) -> Iterator[Problem]:
    """`measured` marks the pointings whose distance is in use. A correction is never applied on a guess."""
    pointings = book.pointings

    def about(marked: Bools, column: str, message: str) -> Iterator[Problem]:
        if len(rows := np.flatnonzero(marked & measured)):
            row = int(rows[0])
            yield Problem(message + more_rows(len(rows)), book.place("pointings", row), "pointings", row, column)

    for column, (low, high, cure) in LIMITS.items():
        values = getattr(pointings, column)
        if (wrong := ((values < low) | (values > high)) & measured).any():
            shown = values[wrong][0] * (1e6 if column.startswith("ppm") else 1)
            yield from about(wrong, column, f"{column.replace('_', ' ')} cannot be {shown:g}. {cure}")
    yield from about(
        np.isfinite(pointings.prism_constant) & np.isnan(pointings.prism_applied), "prism_applied",
        "a prism constant is given, but not the one that the instrument applied. Give that too (prism_applied), "
        "0 if it applied none, so that nothing is applied twice.",
    )  # fmt: skip
    wavelength, reference = _of_setups(book)
    is_wanted = _from_weather(book) & np.isfinite(wavelength + reference)
    yield from about(
        (is_wanted | np.isfinite(pointings.ppm)) & np.isnan(pointings.ppm_applied), "ppm_applied",
        "an atmospheric correction is asked for, but not the one that the instrument applied. Give that too "
        "(ppm_applied), 0 if it applied none, so that nothing is applied twice.",
    )  # fmt: skip
    setups = book.setups
    for column, (low, high), cure in (
        ("wavelength", WAVELENGTHS, "Give that of the distance meter's light, such as 658 nm."),
        ("reference_ppm", REFERENCES, "Give (n − 1)·10⁶ of the air that needs no correction, such as 286.3."),
    ):
        values = getattr(setups, column)
        for row in np.flatnonzero((values < low) | (values > high))[:1].tolist():
            yield setups.problem(row, column, f"the {column.replace('_', ' ')} is impossible. {cure}")


def unused_weather(book: FieldBook, measured: Bools) -> Iterator[Problem]:
    """What a file recorded beside the correction that the instrument made of it needs no word."""
    pointings = book.pointings
    given = np.isfinite(pointings.temperature) | np.isfinite(pointings.pressure) | np.isfinite(pointings.humidity)
    is_users = pointings.line == 0
    for word in ("temperature=", "pressure=", "humidity="):
        is_users[given] |= np.array([word in text for text in pointings.recorded[given].tolist()], bool)
    wavelength, reference = _of_setups(book)
    unused = measured & given & (is_users | (pointings.ppm_applied == 0) & np.isnan(pointings.ppm))
    for marked, column, cure in (
        (np.isfinite(pointings.ppm), "ppm", "the ppm that is given goes first. Clear that to use the weather."),
        (np.isnan(pointings.temperature + pointings.pressure), "pressure", "it needs both temperature and pressure."),
        (np.isnan(wavelength + reference), "temperature", "the set-up lacks the distance meter's wavelength and "
         "reference ppm. Give both, from the instrument's manual."),
    ):  # fmt: skip
        if len(rows := np.flatnonzero(unused & marked)):
            row, message = int(rows[0]), f"the weather is not used: {cure}{more_rows(len(rows))}"
            yield Problem(message, book.place("pointings", row), "pointings", row, column)
        unused &= ~marked
