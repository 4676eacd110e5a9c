"""Jobs as a data collector records them, simulated from known places."""

import cmath
import math
import random

from field_files import gsi_block, packed, sdr_record
from pytest import approx

from surveyadj import Instrument, adjust

# north + i·east
TRUE = {
    "1": 1000 + 2000j, "2": 1090 + 2040j, "3": 1130 + 2150j, "4": 1040 + 2210j, "RO": 400 + 1500j,
    "a": 980 + 2030j, "b": 1100 + 2010j, "c": 1150 + 2170j, "d": 1010 + 2190j,
}  # fmt: skip
SDR_HEAD = "00NMSDR33 V04-04.02 000001-Jan-26 10:00 111111\n"


def azimuth(start, end, places=TRUE):
    return math.degrees(cmath.phase(places[end] - places[start])) % 360


class Job:
    """Writes RW5 and SDR at once. With `noise`, later stations get the coordinates that their shots give."""

    def __init__(self, noise=0.0, south=False, gon=False):
        self.noise, self.south, self.gon, self.random = noise, south, gon, random.Random(1)
        self.files = {"rw5": f"MO,AD{south:d},UN1,SF1.0,EC0,EO0.0,AU{gon:d}\n", "sdr": SDR_HEAD}
        self.known = dict(TRUE)

    def angle(self, degrees):
        return f"{degrees % 360 / 0.9:.5f}" if self.gon else packed(degrees % 360)

    def add(self, rw5, sdr):
        self.files["rw5"] += rw5 + "\n"
        self.files["sdr"] += sdr
        return self

    def store(self, name):
        at = TRUE[name]
        return self.add(f"SP,PN{name},N {at.real},E {at.imag},EL10", sdr_record("08KI", name, at.real, at.imag, 10))

    def stand(self, name, label=None):
        self.at, self.label, at = name, label or name, self.known[name]
        rw5 = f"OC,OP{self.label},N {at.real:.5f},E {at.imag:.5f},EL10\nLS,HI1.5,HR1.5"
        return self.add(rw5, sdr_record("02TP", self.label, at.real, at.imag, 10, 1.5) + sdr_record("03NM", 1.5))

    def back(self, name, circle=0.0, label=None):
        label, value = name if label is None else label, azimuth(self.at, name, self.known)
        self.zero, self.taken = azimuth(self.at, name) - circle, value - circle
        rw5 = f"BK,OP{self.label},BP{label},BS{self.angle(value + 180 * self.south)},BC{self.angle(circle)}"
        return self.add(rw5, sdr_record("07TP", self.label, label, value, circle))

    def shoot(self, *names, face=1, distance=True, label=None):
        for name in names:
            reading = (
                round((azimuth(self.at, name) - self.zero) * 3600 + self.random.gauss(0, 2 * self.noise), 1) / 3600
            )
            length = round(abs(TRUE[name] - TRUE[self.at]) + self.random.gauss(0, 0.002 * self.noise), 4)
            if self.noise and name > self.at:
                self.known[name] = self.known[self.at] + cmath.rect(length, math.radians(reading + self.taken))
            hz, v, to = (reading + 180 * (face - 1)) % 360, 180 * face - 90, label or name
            self.add(
                f"SS,OP{self.label},FP{to},AR{self.angle(hz)},ZE{self.angle(v)}" + f",SD{length}" * distance,
                sdr_record(f"09F{face}", self.label, to, length if distance else "", v, hz),
            )
        return self


def traverse(**how):
    job = Job(**how).stand("1").back("RO", 12.5).shoot("a", "2")
    job.stand("2").back("1").shoot("1", "b", "3")
    return job.stand("3").back("2").shoot("2", "c", "4").stand("4").back("3").shoot("3", "d")


def solved(project):
    name = project.instruments[0].name if project.instruments else "i"
    return adjust(project.replace(instruments=[Instrument(name, sigma_c=2e-3, sigma_angle=1e-5)], earth="flat"))


def assert_at(result, names, move=lambda place: place, within=3e-4):
    found = [complex(result.points[name].x, result.points[name].y) for name in names]
    assert found == approx([move(TRUE[name]) for name in names], abs=within)


def azimuths(project):
    return [(o.station, o.target) for o in project.observations if o.kind == "azimuth" and o.active]


def control(*names, move=lambda place: place):
    rows = "".join(f"{name},{move(TRUE[name]).real},{move(TRUE[name]).imag},10\n" for name in names)
    return f"name,north,east,height\n{rows}"


def turned(place):
    return place * cmath.rect(1, 0.7) + 50000


def gsi_setup(station, targets, zero=0.0):
    at = TRUE[station] * 1000
    text = gsi_block(("110001", station), ("84..10", round(at.imag)), ("85..10", round(at.real)), ("86..10", 0))
    for name in targets:
        angles = ("21.323", round((azimuth(station, name) - zero) % 360 * 1e5)), ("22.323", 9000000)
        text += gsi_block(("110001", name), *angles, ("31..06", round(abs(TRUE[name] - TRUE[station]) * 1e4)))
    return text
