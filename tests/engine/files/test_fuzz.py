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
from sssta.files.patterns import parse_reference
from tests.far_fields import WRITERS, squinted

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
