"""The face of a direction that was read without a zenith angle, in a record that does not name the face."""

import math

from surveyadj.common.phrases import listed
from surveyadj.model.faces import SAME_READING, is_face_one_by_custom
from surveyadj.model.field_book import FieldBook, Pointing
from surveyadj.reduction.rounds import grouped


def settle_faces(book: FieldBook) -> None:
    """By another reading of the target or the circle's setting on it; else by the custom of the field."""
    doubtful = []
    for setup in book.setups:
        read = [pointing for pointing in setup.pointings if pointing.direction is not None]
        guessed = [own for some in grouped(read, lambda pointing: pointing.circle).values() for own in _settle(some)]
        targets = {pointing.target for pointing in guessed}
        if guessed and all(not p.is_setting and (p.face == 2 or p.target in targets) for p in read):
            setup.keeps_faces = True
        else:
            doubtful += [f"{setup.station}–{own.target} (line {own.line}) as face {own.face}" for own in guessed]
    if doubtful:
        book.remark(
            f"nothing shows the face of a direction without a zenith angle, in a set that begins in face two. Taken: "
            f"{listed(doubtful, 4)}. If that is wrong, the set is 180° off: add 180° to that direction."
        )


def _half_turns(first: float, second: float) -> int | None:
    """0 or 1, or None if they are not readings of one line."""
    gap = abs(math.remainder(first - second, math.tau))
    return 0 if gap < SAME_READING else 1 if gap > math.pi - SAME_READING else None


def _settle(pointings: list[Pointing]) -> list[Pointing]:
    """Those whose face is guessed, with nothing to check it."""
    if all(pointing.is_face_known for pointing in pointings):
        return []
    faced = [pointing for pointing in pointings if pointing.is_face_known and not pointing.is_setting]
    first = {pointing.target: pointing.bearing for pointing in reversed(faced)}
    # A circle that was turned by 180° between rounds looks like the other face.
    if any(_half_turns(pointing.bearing, first[pointing.target]) for pointing in faced):
        return []
    guessed = []
    for target, same in grouped(pointings, lambda pointing: pointing.target).items():
        models = [pointing.bearing for pointing in same if pointing.is_face_known]
        for pointing in (pointing for pointing in same if not pointing.is_face_known):
            others = [other for other in same if _half_turns(other.direction or 0.0, pointing.direction or 0.0)]
            found = (_half_turns(pointing.bearing, model) for model in models)
            if (turns := next((turns for turns in found if turns is not None), None)) is not None:
                pointing.face += turns
                # It agrees with a setting, which may have been made in face two as well.
                if faced and not (others or target in first) and all(other.face == 2 for other in faced):
                    guessed += [pointing] * (pointing.line < faced[0].line)
                continue
            if faced and faced[0].face == 2 and not others:
                pointing.face = _customary_face(pointing, len(first))
                guessed.append(pointing)
            elif faced and faced[0].face == 2:
                # Both faces of the backsight may come first, and the foresight then starts in face two.
                pointing.face = 1 if others[0].line < faced[0].line else 2
            models.append(pointing.bearing)
    return guessed


def _customary_face(pointing: Pointing, other_targets: int) -> int:
    from_zero = abs(math.remainder(pointing.direction or 0.0, math.tau))
    return 1 if is_face_one_by_custom(from_zero, other_targets == 1) else 2
