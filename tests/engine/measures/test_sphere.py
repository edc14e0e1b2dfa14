"""The scorer in three dimensions, against closed forms and a plain sum."""

import numpy as np
import pytest
from scipy.signal.windows import chebwin

import sssta
from tests.brute_force import Built, db


def line(count, spacing=0.5):
    return sssta.Array(
        positions=spacing * np.arange(count), orientations="x" * count, weights=np.ones(count)
    )


@pytest.mark.parametrize(
    ("settings", "count", "directivity"),
    [
        ({"gamma": 0}, 1, 1.5),
        ({"gamma": 60}, 1, 1.5 / 4),
        ({"element": "isotropic"}, 1, 1),
        ({"element": "isotropic"}, 17, 17),
        *(({"element": "cosine", "element_exponent": q}, 1, 4 * q + 2) for q in (0, 0.5, 1, 7)),
        # Balanis, Antenna Theory: a level dipole at the height h, with x = 4 pi h.
        ({"gamma": 0, "ground": 0.25}, 1, 4 / (2 / 3 + 1 / np.pi**2)),
    ],
)
def test_directivity_has_its_closed_form(settings, count, directivity):
    measures = sssta.evaluate(sssta.Spec(**settings), line(count))
    assert measures.directivity_dbi == pytest.approx(db(directivity), abs=2e-3)


def test_a_linear_dipole_loses_half_of_a_circular_wave():
    measures = sssta.evaluate(sssta.Spec(gamma=45, eta=90), line(4))
    assert measures.polarisation_loss_db == pytest.approx(db(2))
    assert measures.peak_3d_db == pytest.approx(db(2), abs=1e-6)


def scattered(spec, seed):
    """Any elements, with a rough beam where `spec` wants one."""
    rng, count = np.random.default_rng(seed), 9
    x, y = rng.uniform(0, spec.max_width, count), np.sort(rng.uniform(0, spec.max_aperture, count))
    theta, phi = np.radians([spec.theta_ml, spec.phi_ml])
    steer = np.exp(2j * np.pi * np.sin(theta) * (x * np.cos(phi) + y * np.sin(phi)))
    return sssta.Array(
        positions=y,
        positions_x=x,
        orientations=rng.choice(list("xxyz" if spec.element == "dipole" else "x"), count),
        weights=steer * (1 + rng.normal(0, 0.2, (count, 2)) @ [1, 1j]),
    )


PANEL = {"max_width": 2.5, "max_aperture": 3, "guard": 22}
SCENARIOS = [
    {"theta_ml": 25},
    {"theta_ml": -40, "sidelobes": "sphere", "gamma": 20, "eta": -60},
    {"theta_ml": 10, "sidelobes": "sphere", "ground": 0.7},
    {"theta_ml": 15, "scan": 35, "element": "cosine", "element_exponent": 1.5},
    {"theta_ml": -30, "bandwidth": 25, "ground": 0.25},
    {"scan": 25, "bandwidth": 12, "gamma": 30},
    PANEL | {"theta_ml": 30, "phi_ml": 40},
    PANEL | {"theta_ml": -20, "phi_ml": 200, "guard_x": 30, "sidelobes": "sphere", "gamma": 70},
    PANEL | {"theta_ml": 35, "phi_ml": 0, "ground": 0.3, "bandwidth": 20},
    PANEL | {"theta_ml": 10, "phi_ml": -60, "element": "cosine", "scan": 25},
]


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize("settings", SCENARIOS, ids=str)
def test_the_measures_against_a_plain_sum(settings):
    spec = sssta.Spec(**{"max_aperture": 6} | settings)
    array = scattered(spec, len(str(settings)))
    measures, built = sssta.evaluate(spec, array), Built(spec, array)
    step = 0.01 if spec.planar else 0.005
    assert measures.mask_level_db == pytest.approx(built.mask_level_db(step=step), abs=0.03)
    worst = built.mask_level_db(copolar=False, step=step)
    assert measures.worst_polarisation_db == pytest.approx(worst, abs=0.03)
    assert measures.directivity_dbi == pytest.approx(built.directivity_dbi(), abs=0.005)
    assert measures.peak_3d_db == pytest.approx(built.peak_3d_db(), abs=0.02)
    loss = db(built.on_beam(copolar=False) / built.on_beam())
    assert measures.polarisation_loss_db == pytest.approx(loss, abs=1e-6)


def test_a_lattice_with_separable_chebyshev_weights():
    x, y = np.mgrid[:8, :12].reshape(2, -1) / 2
    with pytest.warns(UserWarning, match="spectral analysis"):
        weights = np.outer(chebwin(8, 24), chebwin(12, 31)).ravel()
    array = sssta.Array(positions=y, positions_x=x, orientations="x" * 96, weights=weights)
    spec = sssta.Spec(element="isotropic", max_width=3.5, max_aperture=5.5, guard=16, guard_x=21)
    measures = sssta.evaluate(spec, array)
    assert (measures.mask_level_db, measures.peak_sidelobe_db) == pytest.approx([-24] * 2, abs=0.01)

    def width(count, level_db):
        top = np.arccosh(10 ** (level_db / 20) / np.sqrt([2, 1])) / (count - 1)
        return 2 * np.degrees(np.arcsin(2 / np.pi * np.arccos(np.divide(*np.cosh(top)))))

    assert measures.beamwidth == pytest.approx(width(12, 31), abs=0.01)
    assert measures.cross_beamwidth == pytest.approx(width(8, 24), abs=0.01)
    assert (measures.smallest_spacing, measures.decrease_pct) == (0.5, 0)


@pytest.mark.parametrize(
    ("method", "settings", "words"),
    [
        ("gridless", {"theta_ml": 90, "gamma": 0, "max_dipoles": 8}, "mispointed"),
        ("ula", {"max_aperture": 40, "min_spacing": 0.5}, "mispointed"),
        ("gridless", {"theta_ml": 60, "gamma": 55, "max_dipoles": 11}, "grating_lobe"),
        ("gridless", {"theta_ml": 90, "gamma": 55, "max_dipoles": 11}, "grating_lobe;low_gain"),
    ],
)
def test_poor_antennas_are_cautioned(method, settings, words):
    spec = sssta.Spec(**settings)
    assert words in sssta.evaluate(spec, sssta.design(spec, method)).cautions


def test_a_grating_lobe_that_only_a_scan_brings_is_cautioned():
    cautions = [
        sssta.evaluate(sssta.Spec(element="isotropic", scan=scan), line(12, 0.7)).cautions
        for scan in (0, 15, 30)
    ]
    assert cautions == ["", "", "grating_lobe;high_sidelobes"]
