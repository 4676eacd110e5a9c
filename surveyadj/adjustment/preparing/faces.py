"""Directions that were read in face two, and so lie half a circle from the rest of their set.

A zenith angle above a half circle shows the face, but not whether someone has already turned the direction. The
other face of the same sight tells that, or the rest of the network, or the habit of the other rows.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from surveyadj.adjustment.network.network import Network
from surveyadj.adjustment.network.sight_rows import agreed, count_in, partners, sight_numbers
from surveyadj.adjustment.start.start_values import find_start_values
from surveyadj.common.arrays import Bools, Floats, Ints, group_rows, wrap
from surveyadj.common.errors import Gravity, Problem
from surveyadj.common.phrases import listed, more_rows
from surveyadj.geodesy.frames.flat import FlatFrame
from surveyadj.model.faces import SAME_READING, is_face_one_by_custom
from surveyadj.model.kinds import ANGLE, AZIMUTH, BEARINGS, DIRECTION, ZENITH
from surveyadj.model.observations import BOTH_FACES, FACE_ONE, FACE_TWO, TURNED_TO_FACE_ONE
from surveyadj.model.project import Project

SAME_SIDE = np.radians(10.0)
TURN, KEEP = 1.0, 0.0


@dataclass(frozen=True, slots=True)
class Faces:
    """For each row of the project: whether it is `turned` by half a circle, and whether that choice is `assumed`.

    A `paired` row is plainly the second half of a sight in both faces, and needs no word. `second` marks the bearings
    that were read in face two, turned or not.
    """

    turned: Bools
    assumed: Bools
    paired: Bools
    second: Bools


def find_faces(project: Project) -> Faces:
    observations, nothing = project.observations, np.zeros(len(project.observations), bool)
    bearings = observations.active & observations.of_kind(*BEARINGS)
    if project.settings.planning or not bearings.any():
        return Faces(nothing, nothing, nothing, nothing)
    sight, directions = sight_numbers(project), bearings & observations.of_kind(DIRECTION)
    circle = group_rows(sight, observations.coded("direction_set")[0])[0]
    face = _faces_by_zenith(project, sight, bearings)
    second = face == 2
    sets = _set_numbers(project)
    verdict = np.where(directions, _against_same_sight(observations.value, circle, directions, face), np.nan)
    paired = directions & ~np.isnan(verdict) & (second | _all_in_both_faces(sets, circle, directions, verdict == TURN))
    if not second.any():
        return Faces(verdict == TURN, nothing, paired, verdict == TURN)
    reduced = observations.noting(TURNED_TO_FACE_ONE)
    verdict[reduced] = KEEP
    if not reduced.any():
        verdict = np.where(_began_in_face_two(sets, circle, directions, face, verdict == TURN), 1 - verdict, verdict)

    first = (face == 1) | _first_by_custom(observations.value, sets, circle, directions, face)
    usual = np.where(directions, count_in(sets, directions & first) > 0, observations.of_kind(AZIMUTH))
    # A set read wholly in face two has an orientation of its own, which takes up the half circle.
    alike = directions & (count_in(sets, directions & ~second) == 0)
    open_ = second & ~alike & np.isnan(verdict)
    if open_.any():
        verdict[open_] = _against_network(project, open_, verdict == TURN)[open_]
    shown = second & directions & ~alike & ~reduced & ~np.isnan(verdict)
    # The rows of one set, or else of one project, were written down in one way.
    for group in (sets, np.zeros(len(sets), np.intp)):
        verdict = np.where(open_ & directions & usual & np.isnan(verdict), agreed(group, verdict, shown), verdict)
    assumed = open_ & np.isnan(verdict)
    turned = ((verdict == TURN) & ~alike) | (assumed & usual)
    follows_set = directions & ~usual & (count_in(sets, directions & second) > 0) & (count_in(circle, turned) == 0)
    return Faces(turned, assumed, paired, second | turned | follows_set)


def with_faces_read(project: Project, faces: Faces) -> Project:
    """Each bearing that does not say in which faces it was read takes those of its zenith angle, or else `faces`."""
    observations = project.observations
    stated, zeniths, sight = observations.faces, observations.of_kind(ZENITH), sight_numbers(project)
    found = np.where(faces.second, FACE_TWO, FACE_ONE).astype(object)
    for kind in BEARINGS:
        rows = observations.of_kind(kind)
        partner = partners(sight, rows, zeniths)
        paired = rows & (count_in(sight, rows) == count_in(sight, zeniths)) & (stated[partner] != "")
        paired &= ~faces.second | (stated[partner] == BOTH_FACES)
        found[paired] = stated[partner[paired]]
    found[observations.noted_as_means] = BOTH_FACES
    blank = observations.of_kind(*BEARINGS) & observations.among("faces", "")
    return project.replace(observations=observations.replace(faces=np.where(blank, found, stated)))


def _set_numbers(project: Project) -> Ints:
    codes = (project.observations.coded(column)[0] for column in ("setup", "direction_set"))
    return group_rows(project.ends[0], project.instrument_of, *codes)[0]


def _faces_by_zenith(project: Project, sight: Ints, bearings: Bools) -> Ints:
    """1, 2, or 0 for unknown. A zenith angle that is switched off still shows the face."""
    observations = project.observations
    zeniths, face = observations.of_kind(ZENITH) & ~np.isnan(observations.value), np.zeros(len(sight), np.intp)
    own = np.where(observations.value > np.pi, 2.0, 1.0)
    if not (zeniths & (own == 2)).any():
        return (bearings & (count_in(sight, zeniths) == count_in(sight, bearings))).astype(np.intp)
    taken = np.zeros(len(sight), bool)
    for kind in BEARINGS:
        rows = observations.of_kind(kind) & ~taken
        paired = count_in(sight, rows) == count_in(sight, zeniths)
        found = np.where(paired, own[partners(sight, rows, zeniths)], agreed(sight, own, zeniths))
        # With fewer zenith angles than directions, which direction one belongs to is not known.
        known = rows & bearings & (count_in(sight, zeniths) >= count_in(sight, rows))
        face[known] = np.nan_to_num(found[known])
        taken |= count_in(sight, rows) > 0
    return face


def _verdict(gap: Floats, tolerance: float) -> Floats:
    """From the angle by which a row misses what face one would read; NaN if that is neither 0 nor a half circle."""
    size = np.abs(wrap(gap))
    return np.where(size < tolerance, KEEP, np.where(size > np.pi - tolerance, TURN, np.nan))


def _against_same_sight(value: Floats, circle: Ints, directions: Bools, face: Ints) -> Floats:
    """Compares each direction with a face-one reading of the same target in its set: else with the first one."""
    rows = np.flatnonzero(directions & (face != 2))
    rows = rows[np.argsort(face[rows] != 1, kind="stable")][::-1]
    leader = np.full(circle.max() + 1, -1)
    leader[circle[rows]] = rows
    compared = (leader[circle] >= 0) & (face != 1)
    return np.where(compared, _verdict(value - value[leader[circle]], SAME_READING), np.nan)


def _all_in_both_faces(sets: Ints, circle: Ints, directions: Bools, turned: Bools) -> Bools:
    return count_in(sets, directions & (count_in(circle, turned) == 0)) == 0


def _began_in_face_two(sets: Ints, circle: Ints, directions: Bools, face: Ints, turned: Bools) -> Bools:
    """The rows of a sight in both faces without a zenith angle, whose first reading is the one in face two.

    That is so if its set began in face two, unless both readings came before that beginning.
    """

    def first_row(group: Ints, among: Bools) -> Ints:
        found = np.full(group.max() + 1, len(group))
        np.minimum.at(found, group[among], np.flatnonzero(among))
        return found[group]

    beginning, other_face = first_row(sets, directions & (face > 0)), first_row(circle, turned)
    unfaced = directions & (count_in(circle, directions & (face > 0)) == 0) & (other_face < len(face))
    return np.asarray(unfaced & (np.append(face, 0)[beginning] == 2) & (other_face > beginning))


def _first_by_custom(value: Floats, sets: Ints, circle: Ints, directions: Bools, face: Ints) -> Bools:
    """The directions without a zenith angle that are likelier face one than part of a set in face two."""
    second = np.flatnonzero(directions & (face == 2))
    targets = np.zeros(len(face), bool)
    targets[second[np.unique(circle[second], return_index=True)[1]]] = True
    return np.asarray((face == 0) & is_face_one_by_custom(np.abs(wrap(value)), count_in(sets, targets) == 1))


def _against_network(project: Project, open_: Bools, turned: Bools) -> Floats:
    """Compares the `open_` rows with the positions that the others give."""
    observations = project.observations
    value = observations.value + np.pi * turned
    sure = project.replace(observations=observations.replace(value=value))
    network = Network(sure, observations.active & ~open_)
    xyz = find_start_values(network).xyz if network.size else project.points.xyz
    xyz[network.is_mark] = np.nan
    frame, (station, target, backsight) = FlatFrame(project.settings), project.ends
    with np.errstate(divide="ignore", invalid="ignore"):
        miss = frame.bearing(xyz, station, target).value - value
        back = frame.bearing(xyz, station, backsight).value
    sets, zero = _set_numbers(project), np.full(len(value), np.nan)
    orienting = network.used & observations.of_kind(DIRECTION) & ~np.isnan(miss)
    zero[sets[orienting]] = miss[orienting]
    kinds = [observations.of_kind(DIRECTION), observations.of_kind(ANGLE)]
    return _verdict(miss - np.select(kinds, [zero[sets], back], 0.0), SAME_SIDE)


def face_remarks(project: Project, faces: Faces) -> Iterator[Problem]:
    observations = project.observations
    if len(rows := np.flatnonzero(faces.turned & ~faces.assumed & ~faces.paired)):
        message = (
            f"{observations.describe(rows[0])} differs by 180° from face one, so it was read in face two, and is "
            "turned by half a circle."
        )
        yield observations.problem(rows[0], "value", message + more_rows(len(rows))).ranked(Gravity.NOTE)
    for chosen, taken, cure in (
        (faces.turned, "is turned by half a circle", "If it was turned already,"),
        (~faces.turned, "is used as it stands", "If its backsight was read in face one, add 180° to it. Then"),
    ):
        if len(rows := np.flatnonzero(faces.assumed & chosen)):
            others = f" So for {listed(map(observations.label, rows[1:]))}." if len(rows) > 1 else ""
            message = (
                f"{observations.describe(rows[0])} has a zenith angle in face two, and {taken}; nothing checks that."
                f"{others} {cure} give the zenith angle in face one."
            )
            yield observations.problem(rows[0], "value", message).ranked(Gravity.GRAVE)
