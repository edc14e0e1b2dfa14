"""Whatever a file holds, a reader gives a sound result or an InputError."""

import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sssta
from sssta.files.arrays import read_array
from sssta.files.exports import cst_array, millimetre_table
from sssta.files.far_field import parse_far_fields
from sssta.files.nulls import typed_nulls
from sssta.files.patterns import parse_reference
from sssta.files.ports import read_element
from sssta.files.touchstone import parse_touchstone, touchstone_text
from sssta.kinds import NULLS, SITES, ZONES
from sssta.physics.directions import Directions
from sssta.physics.ports import PortPatterns
from tests.far_fields import WRITERS, grasp, msi, squinted
from tests.ports import HERTZ, INDICES, Board

CASES = Path(__file__).parents[2] / "data" / "cases"
WORDS = [
    *b"0 -1 1e308 -1e308 1e-320 nan inf -inf 90 180 360 99999999 1,5 1.000 # // ** \" ' | ; , ``` "
    b"--- ( ) [ ] [] = theta phi Phi=0 dB mm (rad) GHz frequency phase min_db x id \xff \xc2\xb0 "
    b"\xd9\xa3 \xc2\xb2 _".split(),
    *(b"", b"\n", b"\n\n", b"\t", b" ", b"\r", b"\x0c"),
]
SEEDED = settings(derandomize=True, deadline=None, max_examples=40, database=None)


def seeds():
    small = np.array([0.0, 60, 120, 180]), np.array([0.0, 120, 240])
    array = sssta.Array(positions=[0, 1], positions_x=[1, 0], orientations="xz", weights=[1, 1j])
    texts = [writer({1e9: squinted, 2e9: squinted}, *small) for writer in WRITERS.values()]
    texts += [grasp({1e9: squinted}, *small, parts=parts) for parts in (1, 2)]
    texts += [msi(lambda at: at / 20, lambda at: at / 30, step=45)]
    texts += [cst_array(array, 1e9), millimetre_table(array, 1e9)]
    texts += ["theta,gain - Phi='0deg',gain - Phi='90deg'\n-9,1,2\n0,3,4\n9,1,1\n"]
    return [t.encode() for t in texts] + [p.read_bytes()[:300] for p in sorted(CASES.iterdir())]


def mutated(data, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(min(len(data), rng.choice([60, 400, 10**6])) + 1)
        lines = data.split(b"\n")
        words = data.replace(b",", b" ").split() or [b"0"]
        data = rng.choice(
            [
                data[:at] + rng.choice(WORDS) + data[at + rng.choice([0, 1, 5]) :],
                data.replace(rng.choice(words), rng.choice(WORDS), rng.choice([1, -1])),
                data.replace(rng.choice(words), rng.choice(WORDS), 1),
                data[:at],
                b"\n".join(line for line in lines if rng.random() < 0.9),
                b"\n".join([*lines, rng.choice(lines)]),
            ]
        )
    return data


def try_all(data, path):
    """How many of the three readers took it."""
    taken = 0
    path.write_bytes(data)
    with suppress(sssta.InputError):
        rows = np.array([row[:4] for row in parse_reference(data, "a").rows])
        assert np.isfinite(rows).all()
        assert rows[:, 1].max() == 1
        assert abs(rows[:, 0]).max() <= 90
        taken += 1
    with suppress(sssta.InputError):
        taken += bool(read_array(path, frequency=1e9))
    with suppress(sssta.InputError):
        found = parse_far_fields(data, "a").at(1e9)
        assert np.linalg.norm(found.values, axis=0).max() == pytest.approx(1, abs=1e-4)
        assert np.isfinite(found.at(*np.eye(3))).all()
        assert np.isfinite(found.detail)
        taken += 1
    return taken


@pytest.mark.parametrize("rounds", [600, pytest.param(8000, marks=pytest.mark.slow)])
def test_mutated_files(tmp_path, rounds):
    rng, files = random.Random(rounds), seeds()
    taken = sum(try_all(mutated(rng.choice(files), rng), tmp_path / "a") for _ in range(rounds))
    assert taken > rounds / 10  # or the mutations would reach only the first checks


def fuzzed(files, attempt, rounds=400):
    rng, taken = random.Random(rounds), 0
    for _ in range(rounds):
        with suppress(sssta.InputError):
            attempt(mutated(rng.choice(files), rng))
            taken += 1
    assert taken > rounds / 100  # or the mutations would reach only the first checks


def test_mutated_sites():
    def attempt(data):
        sites = SITES.parse(data, "a").settled({"frequency": 1e9})
        assert np.isfinite(sites.places).all()
        assert len(set(sites.names)) == len(np.unique(sites.places, axis=0)) == len(sites)

    fuzzed(
        [b"# unit: mm\nname,x,y,z,axis\nA,0,0,0,x\nB,1.5,90,0,\nC,7,9,0,z\n", b"y\n0\n1\n"], attempt
    )


def test_mutated_zones():
    def attempt(data):
        zones = ZONES.parse(data, "a").settled({"frequency": 1e9})
        assert (zones.rectangles[:, ::2] < zones.rectangles[:, 1::2]).all()
        assert np.isfinite(zones.discs).all() and zones.holds([[0, 0]]).shape == (1,)

    fuzzed([b"x_min,x_max,y_min,y_max,x,y,r\n1,2,3,4,,,\n,,,,5,6,7\n,,8,9,,,\n"], attempt)


def test_mutated_nulls():
    def attempt(data):
        text = data.decode(errors="replace")
        found = NULLS.parse(data, "a").settled({}) if "@" not in text else typed_nulls(text)
        assert all(-90 <= s.theta_min <= s.theta_max <= 90 and s.max_db <= 0 for s in found.sectors)

    table = b"theta_min,theta_max,max_db,phi_min,phi_max\n10,20,-50,,\n30,40,-45,5,15\n"
    fuzzed([table, b"-30..40.5@-50"], attempt)


def test_mutated_touchstone():
    def attempt(data):
        found = parse_touchstone(data, "a")
        assert np.isfinite(found.matrices).all() and (np.diff(found.hertz) > 0).all()

    files = [touchstone_text([1e9, 2e9], np.full((2, n, n), 0.1), "ABC"[:n]) for n in (1, 2, 3)]
    newer = "[Version] 2.0\n# GHz Z MA R 50\n[Number of Ports] 1\n[Reference] 75\n[Network Data]\n"
    fuzzed([text.encode() for text in (*files, newer + "1 50 10\n2 60 20\n[End]\n")], attempt, 1500)


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("kind", ["txt", "xml", "json", "a port's file", "a study's copy"])
def test_mutated_ports(kind, tmp_path):
    grid = np.arange(0, 181, 30.0), np.arange(0, 360, 60.0)
    board = Board([[0, 0, 0], [0, 0.05, 0]])
    index = board.hfss(tmp_path, kind if kind in INDICES else "txt", grid=grid)
    path = tmp_path / "el_2.ffd" if kind == "a port's file" else index
    content, samples = path.read_bytes(), b""
    if kind == "a study's copy":
        mark, header, samples = read_element(index).content.split(b"\n", 2)
        content, samples = mark + b"\n" + header, b"\n" + samples

    def attempt(data):
        path.write_bytes(data + samples)
        if isinstance(found := read_element(index).settled({"frequency": HERTZ}), PortPatterns):
            assert np.isfinite(found.columns(Directions(*np.eye(3)))).all()

    fuzzed([content], attempt, 600)


@SEEDED
@given(
    levels=st.dictionaries(st.integers(-90, 90), st.integers(-600, 200), min_size=2, max_size=9),
    apart=st.sampled_from([",", ";", "\t", " | ", "   "]),
    angle=st.sampled_from(["theta", "Angle (deg)", "Theta [deg.]", "θ"]),
    level=st.sampled_from(["value_db", "Gain (dBi)", "dB(DirTotal) []", "Amplitude(dB)"]),
    whole_turn=st.booleans(),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_a_pattern_is_the_same_however_it_is_saved(
    levels, apart, angle, level, whole_turn, encoding
):
    plain = "theta,value_db\n" + "".join(f"{t},{db / 10}\n" for t, db in levels.items())
    rows = [(db / 10, t % 360 if whole_turn else t) for t, db in levels.items()]
    other = "\r\n".join(f"{a}{apart}{b}" for a, b in [(level, angle), *rows])
    assert parse_reference(other.encode(encoding), "a") == parse_reference(plain.encode(), "a")


@SEEDED
@given(seed=st.integers(0, 2**32), writer=st.sampled_from(list(WRITERS.values())))
def test_a_far_field_passes_through_its_samples(seed, writer):
    rng = np.random.default_rng(seed)
    thetas = np.linspace(0, 180, rng.integers(3, 7))
    phis = np.arange(0, 360, rng.choice([60, 90, 120])) + rng.choice([0, -180, 15])
    fields = rng.normal(size=(2, 181, 360)) + 1j * rng.normal(size=(2, 181, 360))

    def element(theta, phi):
        return fields[:, theta.astype(int), phi.astype(int) % 360]

    found = parse_far_fields(writer({1e9: element}, thetas, phis).encode(), "a").at(None)
    theta, phi = (grid.ravel() for grid in np.meshgrid(thetas[1:-1], phis))
    t, p = np.radians(theta), np.radians(phi)
    ours = found.at(np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t))
    ratios = (ours[1] * np.cos(p) - ours[0] * np.sin(p)) / element(theta, phi)[1].conj()
    assert ratios == pytest.approx(ratios[0], rel=1e-3)
