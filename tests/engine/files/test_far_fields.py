"""Far-field files, held to the closed forms that they were written from."""

import pickle
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

import sssta
from sssta.files import far_field
from sssta.files.far_field import parse_far_fields, read_far_fields
from sssta.physics.directions import Directions
from tests.far_fields import PHIS, THETAS, WRITERS, ffd, ffe, nec2c, squinted

COARSE = np.arange(0, 181, 45.0), np.arange(0, 361, 90.0)


def read(text, frequency=None):
    return parse_far_fields(text.encode(), "element").at(frequency)


def toward(theta, phi):
    t, p = np.radians(theta), np.radians(phi)
    return np.sin(t) * np.cos(p), np.sin(t) * np.sin(p), np.cos(t)


def misfit(found, element, theta, phi):
    """The largest error beside the closed form's conjugate, after the best common factor."""
    a, b = element(theta, phi)
    exact = (
        a * np.array(toward(theta + 90, phi)) + b * np.array(toward(90 + 0 * phi, phi + 90))
    ).conj()
    ours = found.at(*toward(theta, phi))
    return abs(ours * np.vdot(ours, exact) / np.vdot(ours, ours) - exact).max() / abs(exact).max()


def anywhere(count=2000):
    """With the poles, and both sides of the seam."""
    theta, phi = np.random.default_rng(0).uniform(0, [[180], [360]], (2, count))
    return np.r_[theta, 0, 180, 0.01, 40, 40], np.r_[phi, 0, 0, 200, 359.99, 0.01]


def upside_down(theta, phi):
    return squinted(180 - theta, phi)


@pytest.mark.parametrize("writer", WRITERS.values())
def test_every_format_gives_the_field_at_the_chosen_frequency(writer):
    file = parse_far_fields(writer({1e9: upside_down, 2.4e9: squinted}).encode(), "no suffix")
    found = pickle.loads(pickle.dumps(file.at(2.4e9)))
    assert misfit(found, squinted, *anywhere()) < 0.003
    assert (found.whole, found.polarised, found.notes) == (True, True, ())
    assert found == file.at(2.4e9) != file.at(1e9)
    assert "2.4GHz stands for that at 2.45GHz" in file.at(2.45e9).notes[0]
    for frequency in None, 2e9:
        with pytest.raises(sssta.InputError, match=r"1GHz, 2\.4GHz.*frequency="):
            file.at(frequency)


@pytest.mark.parametrize(
    ("thetas", "phis"),
    [
        (np.arange(-180, 181, 5.0), np.arange(0, 180, 5.0)),
        (THETAS[::-1], np.arange(-180, 180, 5.0)),
        (THETAS[:-1] + 2.5, PHIS[:-1] + 2.5),
    ],
)
def test_any_cover_of_the_sphere_will_do(thetas, phis):
    found = read(ffd({1e9: squinted}, thetas, phis))
    assert found.whole
    assert misfit(found, squinted, *anywhere()) < (0.05 if thetas[0] == 2.5 else 0.003)


def test_the_digest_follows_the_pattern_alone():
    text = ffd({1e9: squinted}, *COARSE)
    digest = read(text).digest
    header, rows = text.split("Frequencies 1\nFrequency 1.000000e+09\n")
    for same in (
        text.replace("\n", "\r\n").upper(),
        (header + rows).replace(" ", ","),
        text.replace("\n", "\n\n"),
        ffe({3e9: squinted}, *COARSE),
    ):
        assert read(same).digest == digest
    assert read(ffd({1e9: upside_down}, *COARSE)).digest != digest


def test_a_phase_centre_off_the_origin_does_not_sag_between_samples():
    def moved(theta, phi):
        return np.exp(2j * np.pi * 1.5 * np.cos(np.radians(theta))) * np.array(squinted(theta, phi))

    sizes = [
        np.linalg.norm(read(ffd({1e9: element})).at(*toward(*anywhere())), axis=0)
        for element in (squinted, moved)
    ]
    assert sizes[1] == pytest.approx(sizes[0], abs=1e-3)


@pytest.mark.parametrize(
    ("thetas", "phis", "note"),
    [
        (THETAS[:19], PHIS, "nothing is taken to come from behind"),
        (np.arange(-90, 91, 5.0), [90], "one cut"),
        (np.arange(-180, 181, 5.0), [0, 90], "phi is interpolated over up to 90°"),
        (THETAS, PHIS[:37], "repeat after half a turn"),
        (THETAS[:13], PHIS, "outside theta = 0° to 60°"),
        (THETAS, [90], "half a cut"),
    ],
)
def test_part_of_the_sphere_has_no_directivity_and_says_what_is_assumed(thetas, phis, note):
    found = read(ffd({1e9: squinted}, thetas, phis))
    assert not found.whole
    assert note in found.notes[0]
    assert "no directivity" in found.notes[0]
    assert misfit(found, squinted, np.arange(61.0), np.full(61, 90)) < 0.003
    left, right = found.at(*toward(np.array([-1e-3, 1e-3]), 90)).T
    assert left == pytest.approx(right, abs=1e-3)


def test_a_lone_cut_is_laid_along_the_line():
    found = read("phi,theta,gain_dbi\n0,-40,-20\n0,0,0\n0,40,-6.0206\n")
    assert abs(found.at(*toward(np.array([-40, 0, 40]), 90))[0]) == pytest.approx([0.1, 1, 0.5])
    assert not found.polarised
    for note in "turned about z", "match any wave, with one phase", "no directivity":
        assert note in "".join(found.notes)


def test_only_a_total_gain_supports_a_directivity():
    rows = "".join(f"{t},{p},{-t / 10}\n" for t in THETAS for p in PHIS)
    assert read("theta,phi,dB(GainTotal)\n" + rows).whole
    assert not read("theta,phi,dB(GainRHCP)\n" + rows).whole


def test_two_cuts_of_one_nec_run_are_one_pattern(tmp_path):
    cuts = "RP 0 73 1 1000 -180 0 5 0\nRP 0 73 1 1000 -180 90 5 0"
    path = nec2c(tmp_path, "GW 1 9 -.02 0 0 .02 0 0 .0001\nGE 0\nEX 0 1 5 0 1 0", cuts)
    found = read_far_fields(path).at(None)
    sizes = np.linalg.norm(found.at(*toward(np.array([60, 60]), np.array([0, 90]))), axis=0)
    assert sizes == pytest.approx([0.5, 1], abs=0.005)
    with pytest.raises(sssta.InputError, match="not its deck"):
        read_far_fields(path.with_suffix(".nec"))


def test_two_ports_in_one_file_are_refused():
    with pytest.raises(sssta.InputError, match="two fields for theta"):
        read(ffe({1e9: squinted}, *COARSE) + ffe({1e9: upside_down}, *COARSE))


@pytest.mark.parametrize("suffix", ["ffd", "ffs", "ffe", "out"])
def test_a_truncated_file_is_refused_with_its_line(suffix):
    text = WRITERS[suffix]({1e9: squinted, 2e9: squinted}, *COARSE)
    # FEKO counts no blocks, so a file that ends with one is whole; and NEC's ends with its EN card.
    whole = {"ffe": text.find("\n\n#Request", 99), "out": text.find(" EN ") + 4}.get(suffix, -9)
    for end in range(100, len(text) - 2 if suffix != "out" else whole, 7):
        if not whole <= end <= whole + 2:
            last = text[:end].removesuffix("\n").count("\n") + 1
            with pytest.raises(sssta.InputError, match=f"line {last}: the file is cut short"):
                parse_far_fields(text[:end].encode(), f"a.{suffix}")


def test_a_bad_row_is_named():
    lines = ffd({1e9: squinted}, *COARSE).splitlines()
    lines[9] = "1 2 NaN 4"
    with pytest.raises(sssta.InputError, match="line 10: expected row 6 of 25, with 4 numbers"):
        read("\n".join(lines))


def test_what_is_too_large_is_refused_unread(tmp_path):
    with (tmp_path / "huge.ffd").open("wb") as file:
        file.truncate(far_field.MAX_BYTES + 1)
    with pytest.raises(sssta.InputError, match="over the limit of 320 MiB"):
        read_far_fields(tmp_path / "huge.ffd")
    with pytest.raises(sssta.InputError, match=r"line 2: .* limit of 1,100,000"):
        read("0 180 1000000\n0 360 1000000\n")


@pytest.mark.parametrize("offset", [(0, 3, 0), (-6, 2, 4), (0, 0, -9)])
def test_a_far_phase_reference_makes_no_false_nulls(offset):
    def moved(theta, phi):
        return np.exp(2j * np.pi * np.dot(offset, toward(theta, phi))) * squinted(theta, phi)

    assert misfit(read(ffd({1e9: moved}, THETAS[::2], PHIS[::2])), moved, *anywhere()) < 0.01


def test_a_band_takes_each_direction_at_its_own_frequency():
    def at(ratio):
        def element(theta, phi):
            _, v, n = toward(theta, phi)
            delay = np.exp(2j * np.pi * ratio * (2 * n - 7))
            return (1 + 2 * (ratio - 1) * v * n) * delay * squinted(theta, phi)

        return element

    file = parse_far_fields(
        ffd({r * 1e9: at(r) for r in (0.7, 0.9, 0.97, 1.04, 1.1)}).encode(), "a"
    )
    found = pickle.loads(pickle.dumps(file.at(1e9, bandwidth=20)))
    assert found.notes == () and found != file.at(1e9)
    assert "outside 700MHz to 1.1GHz" in file.at(1e9, bandwidth=30).notes[0]
    theta, phi = anywhere()
    ratios = np.resize([0.9, 0.93, 1, 1.1], len(theta))
    together = found.field(Directions(*toward(theta, phi)), np.ones((3, 1)), ratios)
    for ratio in set(ratios):
        alone = SimpleNamespace(at=partial(found.at, ratio=ratio))
        assert misfit(alone, at(ratio), theta, phi) < 0.005
        assert alone.at(*toward(theta, phi))[:, ratios == ratio] == pytest.approx(
            together[:, ratios == ratio]
        )
    assert misfit(file.at(1e9), at(1.1), theta, phi) > 0.05


@pytest.mark.parametrize(
    ("axes", "ours"),
    [("xy", lambda x, y, z: (-z, y, x)), ("xz", lambda x, y, z: (y, z, x))],
)
def test_an_element_that_faces_x_is_turned(axes, ours, write):
    path = write(ffd({1e9: squinted}), "a.ffd")
    plain, turned = (sssta.Spec(element=path, element_axes=it).element for it in (None, axes))
    own = toward(*anywhere())
    assert turned.at(*ours(*own)) == pytest.approx(np.array(ours(*plain.at(*own))))
    assert turned != plain == sssta.Spec(element=path, element_axes="+z").element
