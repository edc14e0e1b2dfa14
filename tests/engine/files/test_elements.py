"""Arrays of an element from a file, against NEC-2's run of the whole array, and closed forms."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import sssta
from sssta.checks.element import element_notes
from tests import nec
from tests.far_fields import PHIS, THETAS, WRITERS, ffd, nec2c, squinted

RIGHT_HAND = {"gamma": 45, "eta": 90}
ONE = sssta.Array(positions=[0], orientations="x", weights=[1])
# Short wires, which hardly couple: place, axis and volts. It leans to +y, and is right-handed.
WIRES = (
    ((0, 0, 0), 0, 1),
    ((0, 0, 0.03), 1, -1j),
    ((0.05, 0.15, -0.2), 0, 0.7 * np.exp(0.9j)),
)


def cards(array):
    """That element at each place of the array, driven with the phases for hardware."""
    wires, sources = [], []
    for x, y, weight in zip(array.positions_x, array.positions, array.weights, strict=True):
        for place, axis, volts in WIRES:
            centre, half = np.add(place, [x, y, 0]), 0.01 * np.eye(3)[axis]
            ends = " ".join(f"{at:.6f}" for at in [*centre - half, *centre + half])
            wires.append(f"GW {len(wires) + 1} 11 {ends} 0.0001")
            drive = volts * weight.conjugate()
            sources.append(f"EX 0 {len(wires)} 6 0 {drive.real:.8f} {drive.imag:.8f}")
    return "\n".join([*wires, "GE 0", *sources])


def by_nec(array, folder):
    pattern = "FR 0 1 0 0 299.792458 0\nRP 0 181 180 1000 0 0 1 2\nEN\n"
    return nec.Sphere(f"CM\nCE\n{cards(array)}\n{pattern}", folder)


@pytest.fixture(scope="module")
def wires(tmp_path_factory):
    return nec2c(tmp_path_factory.mktemp("element"), cards(ONE))


@pytest.fixture(scope="module")
def patch(tmp_path_factory):
    path = tmp_path_factory.mktemp("element") / "patch.ffd"
    path.write_text(ffd({2.4e9: squinted}))
    return path


def directivity(element, **beam):
    return sssta.evaluate(sssta.Spec(element=element, **beam), ONE).directivity_dbi


def test_an_element_is_the_right_way_round_in_angle_and_in_sense(wires, tmp_path):
    rows = [line.split() for line in wires.read_text().splitlines()]
    assert next(row for row in rows if row[:2] == ["0.00", "90.00"])[7] == "RIGHT"
    assert directivity(wires, **RIGHT_HAND) > directivity(wires, gamma=45, eta=-90) + 8
    theirs = by_nec(ONE, tmp_path)
    plus, minus = (theirs.copolar_dbi(70, phi, **RIGHT_HAND) for phi in (90, 270))
    assert abs(plus - minus) > 1
    ours = [directivity(wires, theta_ml=theta, **RIGHT_HAND) for theta in (70, -70)]
    assert ours == pytest.approx([plus, minus], abs=0.1)


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize(
    "more",
    [
        {"max_aperture": 5, "guard": 15},
        {"max_aperture": 1.6, "max_width": 1.6, "guard": 30, "phi_ml": 40},
    ],
    ids=["line", "panel"],
)
def test_nec_confirms_an_array_of_its_own_element(wires, more, tmp_path):
    beam = {"theta_ml": 20, **RIGHT_HAND} | more
    search = {"max_dipoles": 8, "min_spacing": 0.5, "redesign": "minimax", "effort": 1}
    spec = sssta.Spec(element=wires, sidelobes="sphere", **beam, **search)
    ours = sssta.evaluate(spec, array := sssta.design(spec, "gridless"))
    theirs = by_nec(array, tmp_path)
    masked = abs(np.degrees(np.arcsin(theirs.v)) - 20) >= spec.guard - 1e-6
    if spec.planar:
        aim = np.sin(np.radians(20)) * np.exp(1j * np.radians(40))
        masked = abs(theirs.u + 1j * theirs.v - aim) >= 0.5
    gain = theirs.copolar_dbi(**beam)
    assert [gain, theirs.dbi.max() - gain, theirs.dbi[masked].max() - gain] == pytest.approx(
        [ours.directivity_dbi, ours.peak_3d_db, ours.mask_level_db], abs=0.1
    )
    assert ours.mask_level_db < -10


def test_a_monopole_over_ground_has_necs_gain_at_the_horizon(tmp_path):
    run = "GW 1 21 0 0 0 0 0 .25 .0001\nGE 1\nGN 1\nEX 0 1 1 0 1 0"
    with pytest.warns(UserWarning, match="over ground"):
        found = directivity(nec2c(tmp_path, run), theta_ml=90, gamma=90)
    assert found == pytest.approx(2.15 + 3.01, abs=0.05)


@pytest.mark.parametrize("method", ["cs_imdsm", "gridless"])
def test_one_element_in_every_format_gives_one_design(write, method):
    paths = [write(writer({2.4e9: squinted}), f"a.{end}") for end, writer in WRITERS.items()]
    specs = [sssta.Spec(element=path, theta_ml=15, effort=2, **RIGHT_HAND) for path in paths]
    first, *others = (sssta.design(spec, method) for spec in specs)
    for other in others:
        assert other.positions == pytest.approx(first.positions, abs=1e-3)
        assert other.weights == pytest.approx(first.weights, abs=1e-3)


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("width", [0, 2], ids=["line", "panel"])
@pytest.mark.parametrize("method", sssta.METHODS)
def test_every_method_serves_it(patch, method, width):
    size = {"max_aperture": 2, "max_width": 2, "guard": 35, "M": 81} if width else {"guard": 15}
    settings = {"theta_ml": 10, "min_spacing": 0.5, "effort": 1, "alpha": 0.6} | size
    array = sssta.design(spec := sssta.Spec(element=patch, **RIGHT_HAND, **settings), method)
    theta = np.arange(-90.0, 91)
    along, across = squinted(theta, np.full(181, 90))
    factor = np.exp(2j * np.pi * np.outer(np.sin(np.radians(theta)), array.positions))
    level = abs((along + 1j * across) * (factor @ array.weights.conj()))
    assert abs(sssta.response(spec, array, theta)) == pytest.approx(level / level[100], abs=2e-3)
    assert level[abs(theta - 10) >= spec.guard].max() < level[100] / 3


def test_frequency_picks_the_block_and_a_pickle_leaves_the_file_behind(write):
    def mirrored(theta, phi):
        return squinted(theta, phi + 180)

    path = write(ffd({1e9: squinted, 2e9: mirrored, 3e9: squinted, 4e9: squinted}), "a.ffd")
    low = sssta.Spec(element=path, frequency="1GHz", theta_ml=30, **RIGHT_HAND)
    high = replace(low, frequency="2GHz")
    gains = [sssta.evaluate(spec, ONE).directivity_dbi for spec in (low, high)]
    assert gains[0] - gains[1] == pytest.approx(20 * np.log10(1.25 / 0.75), abs=0.01)
    assert pickle.loads(sent := pickle.dumps(high)) == high != low
    assert len(sent) < path.stat().st_size / 8
    with pytest.raises(sssta.InputError, match="Pick one, as in frequency=1GHz"):
        sssta.Spec(element=path)


def test_part_of_the_sphere_gives_levels_and_no_directivity(write):
    path = write(ffd({1e9: squinted}, THETAS[:19], PHIS), "front.ffd")
    with pytest.warns(UserWarning, match="front.ffd: .*no directivity"):
        spec = sssta.Spec(element=path, **RIGHT_HAND)
    measures = sssta.evaluate(spec, sssta.design(spec, "ula"))
    assert np.isnan(measures.directivity_dbi)
    assert (measures.cautions, measures.peak_sidelobe_db < -20) == ("", True)


@pytest.mark.parametrize(
    ("settings", "note"),
    [
        (RIGHT_HAND, ""),
        ({"gamma": 0}, "matches gamma=45 eta=90. The polarisation that is set loses 3.0 dB"),
        ({"theta_ml": -90, **RIGHT_HAND}, "is 14 dB under its peak"),
        ({"bandwidth": 5, **RIGHT_HAND}, "keeps the pattern of the centre"),
    ],
)
def test_a_beam_that_does_not_suit_the_element_gets_a_note(patch, settings, note):
    notes = list(element_notes(sssta.Spec(element=patch, **settings)))
    assert [note in each for each in notes] == [True] * bool(note)


@pytest.mark.parametrize(
    ("element", "more", "cause"),
    [
        ("cosin", {}, "or the path of a far-field file. Did you mean cosine"),
        ("lost.ffd", {}, "lost.ffd: cannot read the file"),
        (3, {}, "element=3 is not allowed"),
        (None, {"ground": 0.25}, "must hold its own ground plane"),
    ],
)
def test_bad_input(patch, element, more, cause):
    with pytest.raises(sssta.InputError, match=cause):
        sssta.Spec(element=element or patch, **more)
