"""Notes on values that a gama-local file gives, and that are not used or not used as Gama would."""

from surveyadj.common.phrases import counted

ANTENNAS = (
    "from_dh and to_dh of a <vec> are not applied, as in Gama. If the vector runs between the antennas, add "
    "from_dh − to_dh to its dz."
)
OVERRULED_STDEV = "stdev is not used, because the group's <cov-mat> gives another. Remove the one that is wrong."
FIXED_AND_ADJUSTED = (
    "the point is both fixed and adjusted. As in Gama, the later <point> holds, and fix within one. Remove the other."
)
REPLACED_CONTROL = (
    "a fixed point gets other coordinates than before. As in Gama, the later hold. Remove the wrong ones."
)
TANGENT_SIGN = (
    "latitude or ellipsoid makes the plumb lines converge. Gama 2.33 corrects zenith angles for that with the wrong "
    "sign, so its heights will differ from these."
)


class Remarks:
    """Each message is given once, at its first line."""

    def __init__(self, file: str) -> None:
        self.file, self.lines = file, dict[str, list[int]]()

    def add(self, line: int, message: str) -> None:
        self.lines.setdefault(message, []).append(line)

    def notes(self) -> list[str]:
        notes = []
        for message, lines in self.lines.items():
            others = f" and {counted(len(lines) - 1, 'more place')}" if len(lines) > 1 else ""
            notes.append(f"{self.file}, line {min(lines)}{others}: {message}")
        return notes
