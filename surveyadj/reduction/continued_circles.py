"""A station that is recorded again, as for a new instrument height, with no new backsight."""

from itertools import pairwise

from surveyadj.model.field_book import FieldBook, Pointing
from surveyadj.reduction.rounds import grouped


def carry_orientations(book: FieldBook) -> None:
    """Its circle is taken to be as it was: an earlier direction becomes the setting of the new set."""
    circles = [
        (setup, circle, read)
        for setup in book.setups
        for circle, read in grouped((p for p in setup.pointings if p.direction is not None), lambda p: p.circle).items()
    ]
    for (old, old_circle, before), (new, circle, read) in pairwise(circles):
        if circle not in new.restated_circles or circle in new.orientations or old.station != new.station:
            continue
        if {pointing.target for pointing in before} & {pointing.target for pointing in read}:
            continue
        if orientation := old.orientations.get(old_circle):
            new.orientations[circle] = orientation
        back = next((p for p in before if orientation and p.target == orientation.backsight), before[0])
        setting = Pointing(read[0].line, back.target, back.bearing, circle=circle, is_setting=True)
        setting.is_carried = not all(pointing.is_setting for pointing in before)
        new.pointings.insert(new.pointings.index(read[0]), setting)
        read.insert(0, setting)
