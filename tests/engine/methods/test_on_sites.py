"""Elements where the hardware allows: listed sites, lattices, drawing grids and zones."""

from itertools import combinations

import cvxpy as cp
import numpy as np
import pytest

import sssta
from tests.plain_sums import Sums

USUAL = {"element": "isotropic", "min_spacing": 0.5, "redesign": "minimax", "effort": 1}


def designed(method="gridless", **settings):
    array = sssta.design(spec := sssta.Spec(**USUAL | settings), method)
    return spec, array, sssta.evaluate(spec, array)


def table(path, text):
    path.write_text(text)
    return path


def masks_of(spec, places):
    every = sssta.Array(
        positions=places[:, 1],
        positions_x=places[:, 0],
        orientations="x" * len(places),
        weights=np.ones(len(places)),
    )
    sums = Sums(spec, every, step=0.005 if spec.planar else 0.002)
    return sums.rows(sums.masked(sums.beam), sums.beam, 1, "any")[0]


@pytest.mark.parametrize(
    ("sides", "count", "guard"), [((0, 7), 9, 9), ((0, 8.5), 7, 8), ((1.5, 1.5), 9, 30)]
)
def test_equal_elements_take_the_best_of_all_choices(sides, count, guard):
    spec, _, measures = designed(
        pitch=0.5,
        max_width=sides[0],
        max_aperture=sides[1],
        guard=guard,
        redesign="uniform",
        min_dipoles=count,
        max_dipoles=count,
        effort=10,
    )
    rows = masks_of(spec, np.mgrid[: 2 * sides[0] + 1, : 2 * sides[1] + 1].reshape(2, -1).T / 2)
    rows = rows[:: 3 if spec.planar else 1].astype(np.complex64)
    best = min(
        abs(rows[:, chosen].sum(axis=1)).max()
        for chosen in combinations(range(rows.shape[1]), count)
    )
    assert measures.mask_level_db == pytest.approx(20 * np.log10(best / count), abs=0.05)


@pytest.mark.slow
def test_free_amplitudes_take_the_best_of_all_choices(tmp_path):
    at = np.array([0, 0.55, 1.2, 1.7, 2.45, 3.0, 3.7, 4.2, 4.9])
    sites = table(tmp_path / "sites.csv", "y\n" + "".join(f"{y}\n" for y in at))
    spec, _, measures = designed(sites=sites, guard=14, min_dipoles=6, max_dipoles=6, effort=10)
    rows, levels, drive = masks_of(spec, np.c_[0 * at, at]), [], cp.Variable(6, complex=True)
    for chosen in combinations(range(9), 6):
        levels.append(
            cp.Problem(
                cp.Minimize(cp.max(cp.abs(rows[:, chosen] @ drive))), [cp.sum(drive) == 1]
            ).solve("CLARABEL")
        )
    assert measures.mask_level_db == pytest.approx(20 * np.log10(min(levels)), abs=0.05)


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize("method", [*sssta.METHODS, "given"])
@pytest.mark.parametrize("planar", [False, True])
def test_every_method_stands_on_the_sites_and_keeps_their_names(method, planar, tmp_path):
    places = np.c_[np.zeros(12), 0.55 * np.arange(12) - 3.01][::-1]
    places = np.mgrid[:4, :4].reshape(2, -1).T * [0.55, 0.6] - [0.83, 7] if planar else places
    rows = "".join(f"J{n},{x!r},{y!r}\n" for n, (x, y) in enumerate(places.tolist()))
    zones = table(tmp_path / "zones.csv", f"x,y,radius\n{places[5, 0]},{places[5, 1]},0.1\n")
    sites = table(tmp_path / "sites.csv", "name,x,y\n" + rows)
    spec, array, measures = designed(
        method, sites=sites, keep_out=zones, guard=35 if planar else 16, alpha=0.7
    )
    rows = [int(name[1:]) for name in array.names]
    assert np.array_equal(np.c_[array.positions_x, array.positions], places[rows]) and 5 not in rows
    assert len(array) == len(places) - 1 or method not in ("given", "ula")
    assert measures.mask_level_db == pytest.approx(Sums(spec, array).mask_level_db(), abs=0.05)


@pytest.mark.parametrize("method", ["gridless", "lattice", "cs_imdsm", "ula"])
@pytest.mark.parametrize("planar", [False, True])
def test_no_element_stands_in_a_zone(method, planar, tmp_path):
    zones = table(
        tmp_path / "zones.csv",
        "x_min,x_max,y_min,y_max\n0.7,1.6,1,1.9\n" if planar else "y_min,y_max\n2.6,3.7\n",
    )
    shape = (
        {"max_width": 2.5, "max_aperture": 2.5, "guard": 28}
        if planar
        else {"max_aperture": 6, "guard": 14}
    )
    _, array, measures = designed(method, **shape, keep_out=zones, max_dipoles=12, alpha=0.7)
    x, y = array.positions_x, array.positions
    inside = (
        (abs(x - 1.15) < 0.4499) & (abs(y - 1.45) < 0.4499) if planar else abs(y - 3.15) < 0.5499
    )
    assert (
        not inside.any()
        and measures.meets_spacing
        and 0 <= y.min() <= y.max() <= shape["max_aperture"]
    )
    assert measures.mask_level_db < -6


def test_a_staggered_lattice_is_as_stated():
    _, array, _ = designed(
        "given", pitch=0.5, pitch_x=0.6, stagger=0.5, max_width=1.2, max_aperture=1, guard=40
    )
    assert sorted(zip(array.positions, array.positions_x, strict=True)) == [
        *((0, x) for x in (0, 0.6, 1.2)),
        *((0.5, x) for x in (0.3, 0.9)),
        *((1, x) for x in (0, 0.6, 1.2)),
    ]


@pytest.mark.parametrize("planar", [False, True])
def test_a_drawing_grid_costs_little(planar):
    shape = (
        {"max_width": 2, "max_aperture": 2, "guard": 35} if planar else {"scan": 30, "guard": 14}
    )
    free, (spec, array, measures) = (
        designed(**shape, max_dipoles=10, pitch=it) for it in (None, 0.004)
    )
    at = np.r_[array.positions, array.positions_x] / 0.004
    assert at == pytest.approx(np.rint(at), abs=1e-8) and measures.meets_spacing
    assert Sums(spec, array).mask_level_db() <= free[2].mask_level_db + 0.5


@pytest.mark.parametrize(
    ("method", "settings", "words"),
    [
        ("given", {}, "give sites, or pitch"),
        (
            "gridless",
            {"pitch": 0.5, "max_aperture": 2, "min_dipoles": 6},
            "more than there are sites: 5",
        ),
        ("gridless", {"keep_out": "y_min,y_max\n-1,11\n"}, "leaves no room"),
        ("gridless", {"sites": "y\n0\n1\n", "pitch": 0.5}, "Keep one"),
        ("given", {"sites": "y,orientation\n0,x\n1,z\n"}, "orientation z"),
        ("gridless", {"nulls": "-5..5@-30"}, "holds the beam itself"),
        ("gridless", {"coupling": "designed"}, "element=isotropic has none"),
    ],
)
def test_what_cannot_be_is_refused_at_once(method, settings, words, tmp_path):
    files = {
        key: table(tmp_path / f"{key}.csv", settings[key])
        for key in {"sites", "keep_out"} & settings.keys()
    }
    with pytest.raises(sssta.InputError, match=words):
        designed(method, **settings | files)
