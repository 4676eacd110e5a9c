"""A direction without a zenith angle does not tell its face. Every reader must come to the same places."""

import pytest
from collector_jobs import TRUE, assert_at, azimuth, control, solved
from field_files import gsi_block, packed

from surveyadj import load


def length(target):
    return abs(TRUE[target] - TRUE["1"])


def dashed(degrees):
    whole, rest = packed(degrees).split(".")
    return f"{whole}-{rest[:2]}-{rest[2:4]}.{rest[4]}"


def starnet(sights):
    lines = [
        f"DM {to} {dashed(hz)} {length(to):.4f} {dashed(v)}" if v else f"DN {to} {dashed(hz)}" for to, hz, v in sights
    ]
    return "\n".join([".3D", "DB 1", *lines, "DE", ""])


def rw5(sights):
    lines = [
        f"SS,OP1,FP{to},AR{packed(hz)}" + (f",ZE{packed(v)},SD{length(to):.4f}" if v else "") for to, hz, v in sights
    ]
    return "\n".join(["MO,AD0,UN1,SF1.0,EC0,EO0.0,AU0", "OC,OP1", "LS,HI0,HR0", *lines, ""])


def gsi(sights):
    text = gsi_block(("410001", 2), ("42....", "1"), ("43....", 0))
    for to, hz, v in sights:
        rest = [("22.323", round(v * 1e5)), ("31..06", round(length(to) * 1e4)), ("87..10", 0)] if v else []
        text += gsi_block(("110001", to), ("21.323", round(hz * 1e5)), *rest)
    return text


WRITERS = {"a.dat": starnet, "a.rw5": rw5, "a.gsi": gsi}


def read_set(written, name, plan, zero, known=("1", "RO")):
    """`plan` lists target and face; the control is sighted without a zenith angle."""
    sights = []
    for target, face in (word.split(":") for word in plan.split()):
        hz = (azimuth("1", target) - azimuth("1", "RO") + zero + 180 * (face == "2")) % 360
        sights.append((target, hz, None if target in known else 180 * int(face) - 90))
    return solved(load(written(WRITERS[name](sights), name), written(control(*known)), coordinates="fixed"))


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("zero", [0.0, 37.5, 251.0])
@pytest.mark.parametrize("plan", ["RO:1 a:1 b:2", "RO:1 a:1 b:1 b:2 a:2 RO:2", "RO:2 a:2 b:2 b:1 a:1 RO:1"])
def test_faces_that_the_set_itself_shows(written, name, zero, plan):
    result = read_set(written, name, plan, zero)
    assert_at(result, "ab")
    assert not [warning for warning in result.warnings if "nothing shows" in warning.lower()]


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("zero", [0.0, 37.5, 251.0])
def test_a_set_wholly_in_face_two_is_right_and_says_what_it_assumed(written, name, zero):
    result = read_set(written, name, "RO:2 a:2 b:2", zero)
    assert_at(result, "ab")
    assert any("180°" in warning for warning in result.warnings)


@pytest.mark.parametrize("name", WRITERS)
def test_a_circle_is_zeroed_in_face_one(written, name):
    assert_at(read_set(written, name, "RO:1 a:2 b:2", 0.0), "ab")


def test_starnet_directions_that_are_reduced_already_stay(written):
    """The second known point shows that the direction beside a face-two zenith angle is a face-one value."""
    lines = [
        f"DM {to} {dashed(azimuth('1', to))} {length(to):.4f} {dashed(v)}"
        for to, v in [("2", 90), ("3", 270), ("a", 270)]
    ]
    job = written("\n".join([".3D", "DB 1", *lines, "DE", ""]), "a.dat")
    assert_at(solved(load(job, written(control("1", "2", "3")), coordinates="fixed")), "a")


def test_starnet_with_a_set_for_each_face(written):
    def one(face):
        rows = [("RO", None), ("a", 180 * face - 90), ("b", 180 * face - 90)]
        return starnet([(to, (azimuth("1", to) + 20 + 180 * (face - 1)) % 360, v) for to, v in rows])

    result = solved(load(written(one(1) + one(2), "a.dat"), written(control("1", "RO")), coordinates="fixed"))
    assert_at(result, "ab")
