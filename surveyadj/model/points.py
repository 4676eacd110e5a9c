"""Points, with what is known of their coordinates and their part in the datum."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from surveyadj.common.arrays import Bools, Floats, Texts, factorise
from surveyadj.model.record_table import Table

AXES = "xyz"


@dataclass(frozen=True, slots=True)
class Point:
    """A mark. On a line, x is its chainage.

    Coordinates named in `fixed` (such as "xy") are held; the others are start values and may be left out.
    Those named in `datum` are the ones that a free network changes least. On a map grid, `geoid` is the
    height of the geoid above the ellipsoid here, if it differs from the project's.
    """

    name: str
    x: float | None = None
    y: float | None = None
    z: float | None = None
    _: KW_ONLY
    fixed: str = ""
    datum: str = ""
    geoid: float | None = None
    note: str = ""


class Points(Table[Point]):
    record = Point
    title = "points"
    numbers = ("x", "y", "z", "geoid")
    name: Texts
    x: Floats
    y: Floats
    z: Floats
    fixed: Texts
    datum: Texts
    geoid: Floats
    note: Texts

    @property
    def xyz(self) -> Floats:
        return np.column_stack([self.x, self.y, self.z])


def axis_mask(column: Texts) -> Bools:
    """Texts such as "xy" as one row of three flags each."""
    codes, texts = factorise(column)
    return np.array([[axis in text for axis in AXES] for text in texts], bool).reshape(-1, 3)[codes]


def axis_texts(mask: Bools) -> Texts:
    """The reverse of `axis_mask`."""
    return np.array(["", "x", "y", "xy", "z", "xz", "yz", "xyz"], object)[mask @ [1, 2, 4]]
