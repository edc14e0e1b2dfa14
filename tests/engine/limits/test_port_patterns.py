"""Designs on a solver's pattern for each port, beside those on the wires that it solved."""

import numpy as np
import pytest

import sssta
from sssta.files.touchstone import touchstone_text
from tests.plain_sums import Nec
from tests.ports import HERTZ, WAVELENGTH, Board, unit

PLACES = np.c_[np.zeros(7), [0, 0.45, 1.0, 1.6, 2.1, 2.75, 3.2], np.zeros(7)]
ASKED = {"theta_ml": 15, "gamma": 0, "guard": 22, "redesign": "minimax", "min_spacing": 0.4}
ASKED |= {"frequency": HERTZ, "effort": 1, "max_vswr": 2.2}


class Wires(Board):
    def __init__(self):
        super().__init__(PLACES * WAVELENGTH)
        self.nec = Nec(sssta.Spec(), PLACES, np.tile([1.0, 0, 0], (7, 1)))

    def field(self, port, hertz, theta, phi):
        theta, phi = np.broadcast_arrays(theta, phi)
        fields = self.nec(unit(theta, phi).reshape(3, -1).T, 1)[:, port].T.reshape(3, *theta.shape)
        return tuple(
            (fields * hat).sum(axis=0)
            for hat in (unit(theta + 90, phi), unit(90 + 0 * phi, phi + 90))
        )


def files_of(kind, folder):
    board = Wires()
    text = touchstone_text(
        np.array([HERTZ]), board.nec.scattering(1)[None], [f"P{n}:1" for n in range(1, 8)]
    )
    (folder / "wires.s7p").write_text(text)
    element = board.hfss(folder / "ports") if kind == "hfss" else board.cst(folder / "ports")
    own = {"element": element, "touchstone": folder / "wires.s7p"}
    return own | ({} if kind == "hfss" else {"sites": board.sites(folder / "sites.csv")})


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", ["hfss", "cst"])
def test_necs_patterns_give_the_design_that_the_wires_give(kind, tmp_path):
    solved = sssta.Spec(**ASKED, **files_of(kind, tmp_path))
    sites = Wires().sites(tmp_path / "own.csv")
    wires = sssta.Spec(**ASKED, sites=sites, coupling="designed", orientations="x")
    arrays = [sssta.design(spec, "given") for spec in (solved, wires)]
    first, second = map(sssta.evaluate, (solved, wires), arrays)
    for key in "mask_level_db", "realised_gain_dbi", "directivity_dbi", "active_vswr":
        assert getattr(first, key) == pytest.approx(getattr(second, key), abs=0.1)
    ours, theirs = (array.weights / array.weights[3] for array in arrays)
    assert first.meets and ours == pytest.approx(theirs, abs=0.02)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_thinning_chooses_among_the_ports_and_leaves_the_rest_terminated(tmp_path):
    spec = sssta.Spec(**ASKED | {"max_vswr": None}, **files_of("hfss", tmp_path), max_dipoles=5)
    array, drive = sssta.design(spec, "gridless"), np.zeros(7, complex)
    drive[[int(name[1]) - 1 for name in array.names]] = array.weights.conj()
    angles = np.r_[15, -90:-6.99:0.1, 37:90.01:0.1]
    level = abs(Wires().nec(unit(angles, 90).T, 1)[:, :, 0] @ drive)
    assert len(array) == 5
    assert sssta.evaluate(spec, array).mask_level_db == pytest.approx(
        20 * np.log10(level[1:].max() / level[0]), abs=0.1
    )
