"""Any kind of one part goes with any kind of another, or is refused for a physical reason."""

from itertools import combinations, product

import numpy as np
import pytest

import sssta
from sssta.files.touchstone import touchstone_text
from sssta.measures.scorer import Score
from sssta.scoring import pattern_of
from tests.plain_sums import Sums
from tests.ports import HERTZ, WAVELENGTH, Board

PARTS = (
    ("line", "panel", "sites", "lattice", "zones"),
    ("dipoles", "patches", "ground", "wires", "ports"),
    ("free", "equal", "scan", "oval", "band", "delay", "bits", "yield"),
    ("mask", "file", "null", "pointing", "crossed", "directivity", "vswr", "gain"),
)
REFUSED = {
    **dict.fromkeys(product(("dipoles", "patches", "ground"), ["vswr"]), "needs ports"),
    **dict.fromkeys(product(("dipoles", "patches", "ground"), ["gain"]), "the ports take in"),
    ("patches", "crossed"): "matches any polarisation",
    ("line", "oval"): "cannot steer in the x-z plane",
}
# A solver's ports stand where they were solved, so their geometry is always listed sites.
OWN_SITES = set(product(("line", "panel", "lattice"), ["ports"]))
FILE = (
    (-90, -38, None, -10),
    (-38, -6, None, 0),
    (-6, 6, -3, 0),
    (6, 38, None, 0),
    (38, 90, None, -10),
)
RATIOS = 0.97, 1, 1.03
SOLVED = {}


def covering():
    """Seeded draws, of which each is kept that holds the most pairs not yet met."""
    rng, barred = np.random.default_rng(0), REFUSED.keys() | OWN_SITES
    allowed = [kinds for kinds in product(*PARTS) if not barred & {*combinations(kinds, 2)}]
    left = {pair for a, b in combinations(PARTS, 2) for pair in product(a, b)} - barred
    while left:
        drawn = [allowed[n] for n in rng.permutation(len(allowed))]
        yield (best := max(drawn, key=lambda kinds: len(left & {*combinations(kinds, 2)})))
        assert left & {*combinations(best, 2)}
        left -= {*combinations(best, 2)}


class Solved:
    def __init__(self, board):
        self.board, self.s = board, [board.s(ratio * HERTZ) for ratio in RATIOS]

    def __call__(self, spec, places, axes):
        apart = np.linalg.norm(places[:, None] - self.board.places / WAVELENGTH, axis=2)
        chosen = apart.argmin(axis=1)

        def ports(toward, ratio):
            theta = np.degrees(np.arccos(toward[:, 2].clip(-1, 1)))
            phi = np.degrees(np.arctan2(toward[:, 1], toward[:, 0]))
            return np.moveaxis(self.board.columns(ratio * HERTZ, theta, phi), 0, 2)[:, chosen]

        known = {ratio: s[np.ix_(chosen, chosen)] for ratio, s in zip(RATIOS, self.s, strict=True)}
        ports.scattering = lambda ratio: known[round(ratio, 2)]
        return ports


def solved(places, folder):
    board, hertz = (
        Board(np.c_[places, 0 * places[:, 0]] * WAVELENGTH, size=0.45),
        np.array(RATIOS) * HERTZ,
    )
    ports, names = Solved(board), [f"P{n + 1}:1" for n in range(len(places))]
    (path := folder / f"ports.s{len(places)}p").write_text(
        touchstone_text(hertz, np.array(ports.s), names)
    )
    spec = sssta.Spec(
        element=board.hfss(folder, frequencies=hertz.tolist()), touchstone=path, frequency=HERTZ
    )
    return {key: getattr(spec, key) for key in ("element", "touchstone", "frequency")}, ports


def request(kinds, folder):
    """The settings, and what makes the plain sums' ports."""
    geometry, radiator, feed, limit = kinds
    planar, ports = (
        geometry in ("panel", "lattice") or (feed == "oval" and geometry != "line"),
        None,
    )
    settings = {
        "gamma": 0,
        "orientations": "x",
        "min_spacing": 0.5,
        "effort": 1,
        "redesign": "minimax",
    }
    settings |= {
        "sidelobes": "sphere",
        "max_aperture": 4,
        "guard": 22,
        "min_dipoles": 6,
        "max_dipoles": 6,
    }
    places = np.c_[np.zeros(8), [0, 0.6, 1.1, 1.7, 2.3, 2.8, 3.4, 4]]
    if planar:
        settings |= {
            "max_width": 1.5,
            "max_aperture": 1.5,
            "guard": 38,
            "min_dipoles": 7,
            "max_dipoles": 7,
        }
        places = np.mgrid[:3, :3].reshape(2, -1).T * [0.6, 0.55]

    def table(name, text):
        (folder / name).write_text(text)
        return folder / name

    if radiator == "ports":
        if planar not in SOLVED:  # they take seconds to write and to read
            SOLVED[planar] = solved(places, folder)
        own, ports = SOLVED[planar]
        settings |= own
    elif geometry == "sites":
        settings["sites"] = table("sites.csv", "x,y\n" + "".join(f"{x},{y}\n" for x, y in places))
    settings |= {
        "lattice": {"pitch": 0.5},
        "zones": {"keep_out": table("zones.csv", "x,y,radius\n0,1.1,0.2\n")},
    }.get(geometry, {})
    settings |= {
        "patches": {"element": "cosine"},
        "ground": {"ground": 0.25},
        "wires": {"coupling": "designed"},
    }.get(radiator, {})
    settings |= {
        "free": {},
        "equal": {"redesign": "uniform"},
        "scan": {"scan": 10},
        "oval": {"scan": 4, "scan_x": 12},
        "band": {"bandwidth": 6},
        "delay": {"bandwidth": 6, "steering": "delay", "scan": 0 if planar else 10},
        "bits": {"phase_bits": 5, "gain_step_db": 0.5},
        "yield": {"min_yield": 80},
    }[feed]
    mask = "".join(
        f"{theta},{'' if low is None else low},{high}\n"
        for *ends, low, high in FILE
        for theta in ends
    )
    null = "theta_min,theta_max,max_db" + (
        ",phi_min,phi_max\n55,62,-24,10,30\n" if planar else "\n50,55,-28\n"
    )
    settings |= {
        "mask": {"max_mask_level_db": -8},
        "file": {"reference": table("mask.csv", "theta,min_db,max_db\n" + mask)},
        "null": {"nulls": table("nulls.csv", null)},
        "pointing": {"max_pointing_error": 0.2}
        | ({} if settings.get("scan") and planar else {"theta_ml": 15}),
        "crossed": {"max_cross_polar_db": -12, "gamma": 8},
        "directivity": {"min_directivity_dbi": 8},
        "vswr": {"max_vswr": 6},
        "gain": {"min_realised_gain_dbi": 4},
    }[limit]
    return settings, ports


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kinds", list(covering()), ids="-".join)
def test_each_pair_is_designed_and_its_margins_are_those_of_plain_sums(kinds, tmp_path):
    settings, ports = request(kinds, tmp_path)
    array = sssta.design(spec := sssta.Spec(**settings), "gridless")
    score, sums = Score(pattern_of(spec, array)), Sums(spec, array, ports)
    assert score.meets_spacing and not (
        spec.keep_out and spec.keep_out.holds(sums.places[:, :2]).any()
    )
    limit = score.problem.limits[0]
    ours = score.worst_reflection if kinds[3] == "vswr" else score.reached(limit)
    theirs, within = {
        "mask": (sums.mask_level_db, 0.1),
        "file": (lambda: sums.file_margin_db(FILE), 0.1),
        "null": (lambda: limit.value - sums.null_margin_db(), 0.1),
        "pointing": (sums.pointing_error, 0.02),
        "crossed": (sums.cross_polar_db, 0.1),
        "directivity": (sums.directivity_dbi, 0.1),
        "vswr": (sums.reflection, 0.01),
        "gain": (sums.realised_gain_dbi, 0.1),
    }[kinds[3]]
    assert ours == pytest.approx(theirs(), abs=within)
    if kinds[3] not in ("mask", "file"):
        assert score.mask_level_db == pytest.approx(
            sums.mask_level_db(sums.states(3 if spec.planar else 9)), abs=0.1
        )


@pytest.mark.parametrize(("pair", "reason"), REFUSED.items(), ids=str)
def test_the_pairs_that_are_refused(pair, reason, tmp_path):
    kinds = [next((kind for kind in pair if kind in part), part[0]) for part in PARTS]
    with pytest.raises(sssta.InputError, match=reason):
        sssta.Spec(**request(kinds, tmp_path)[0])
