"""A pattern for each port, and Touchstone, against a closed form and against NEC-2."""

import pickle
import re
from dataclasses import replace

import numpy as np
import pytest
from skrf.io.touchstone import Touchstone

import sssta
from sssta.files.ports import gather
from sssta.files.touchstone import parse_touchstone, touchstone_text
from sssta.physics.directions import Directions
from tests.far_fields import PHIS, THETAS, ffd, ffs, nec2c
from tests.ports import HERTZ, LIGHT, LINE, WAVELENGTH, Board, unit

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

BOARD = Board()
BAND = (2.8e9, 2.95e9, 3.1e9, 3.25e9)
THETA, PHI = np.random.default_rng(0).uniform(0, [[180], [360]], (2, 400))
TOWARD = Directions(*unit(THETA, PHI))


def misfit(patterns, ratio=1.0, ports=slice(None), board=BOARD):
    """Beside a field of 1, with no common factor allowed for."""
    exact = board.columns(ratio * HERTZ, THETA, PHI).conj()[..., ports]
    return abs(patterns.columns(TOWARD, ratio) - exact).max()


def touchstone(folder, matrices, hertz=(HERTZ,), names=()):
    path = folder / f"array.s{len(matrices[0])}p"
    path.write_text(touchstone_text(np.array(hertz), np.array(matrices), names))
    return path


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return BOARD.hfss(tmp_path_factory.mktemp("hfss"))


@pytest.mark.parametrize(
    "files",
    [
        lambda folder: BOARD.hfss(folder),
        lambda folder: BOARD.hfss(folder).parent,
        lambda folder: BOARD.hfss(folder, "xml", watts=0.01),
        lambda folder: BOARD.hfss(folder, "json", watts=0.01),
    ],
    ids=["txt", "folder", "xml", "json"],
)
def test_an_index_gives_the_sites_the_phases_and_the_gains(files, tmp_path):
    spec = pickle.loads(pickle.dumps(sssta.Spec(element=files(tmp_path))))
    assert spec.sites.names == ("P1:1", "P2:1", "P3:1", "P4:1")
    assert spec.sites.places == pytest.approx(LINE[:, :2] / WAVELENGTH)
    assert spec.element.absolute and spec.element.whole and spec.element.polarised
    assert misfit(spec.element) < 1e-3
    assert replace(spec, theta_ml=10).element is spec.element


@pytest.mark.parametrize(
    "files",
    [
        BOARD.cst,  # its last port's phase turns by 188 degrees from one sample to the next
        lambda folder: BOARD.hfss(folder, None),
        lambda folder: BOARD.hfss(folder, None, own=False),
    ],
    ids=["cst", "about each site", "about one origin"],
)
def test_a_folder_needs_sites(files, tmp_path):
    folder = files(tmp_path / "ports")
    with pytest.raises(sssta.InputError, match="does not say where they stand"):
        sssta.Spec(element=folder)
    patterns = sssta.Spec(element=folder, sites=BOARD.sites(tmp_path / "sites.csv")).element
    assert patterns.absolute and misfit(patterns) < 1e-3


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace(" ", "\N{NO-BREAK SPACE}").encode(),
        lambda text: f"```\n{text}```\n".replace(".", ",").encode("utf-16"),
        lambda text: re.sub(r"(?<!e) +(?=\S)", ",", text).encode(),
    ],
    ids=["from a web page", "with decimal commas", "as CSV"],
)
def test_an_index_that_was_saved_again(index, saved):
    (path := index.with_name("again.dat")).write_bytes(saved(index.read_text()))
    assert sssta.Spec(element=path).element == sssta.Spec(element=index).element


def test_ports_go_by_their_numbers_and_a_few_come_as_all_do(tmp_path):
    board = Board([[0.5 * WAVELENGTH * (n % 3), 0.5 * WAVELENGTH * (n // 3), 0] for n in range(12)])
    spec = sssta.Spec(element=board.cst(tmp_path), sites=board.sites(tmp_path / "sites.csv"))
    assert spec.sites.planar and misfit(spec.element, board=board) < 1e-3
    for some in [9], [11, 0, 4]:
        found = spec.element.columns(TOWARD, 1.0, np.array(some))
        assert found == pytest.approx(spec.element.columns(TOWARD)[..., some], abs=1e-6)


def test_a_row_along_x_is_turned_with_its_patterns(tmp_path):
    board = Board(LINE[:, [1, 0, 2]])
    spec = sssta.Spec(element=board.hfss(tmp_path))
    assert spec.sites.places == pytest.approx(LINE[:, :2] / WAVELENGTH)
    x, y, z = board.columns(HERTZ, THETA, PHI - 90).conj()
    assert spec.element.columns(TOWARD) == pytest.approx(np.array([-y, x, z]), abs=1e-3)


def test_sites_pick_ports_by_name(index, write, tmp_path):
    rows = f"site,y_mm\nP4,{LINE[3, 1] * 1e3}\nP2,{LINE[1, 1] * 1e3}\n"
    s = BOARD.s(HERTZ)
    order = [2, 0, 3, 1]
    network = touchstone(tmp_path, [s[order][:, order]], names=[f"P{n + 1}" for n in order])
    spec = sssta.Spec(element=index, sites=write(rows), touchstone=network)
    assert spec.sites.names == ("P2", "P4")
    assert misfit(spec.element, ports=[1, 3]) < 1e-3
    assert spec.touchstone.s(1.0) == pytest.approx(s[1::2, 1::2], abs=1e-8)


@pytest.mark.slow(but_every=2)
@pytest.mark.parametrize(
    "files", [BOARD.cst, lambda folder, band: BOARD.hfss(folder, "txt", band)], ids=["cst", "hfss"]
)
def test_a_band_is_interpolated(files, tmp_path):
    hertz = np.linspace(2.8e9, 3.2e9, 21)
    network = touchstone(tmp_path, [BOARD.s(at) for at in hertz], hertz)
    given = {"element": files(tmp_path / "ports", BAND), "sites": BOARD.sites(tmp_path / "s.csv")}
    spec = sssta.Spec(**given, touchstone=network, frequency=HERTZ, bandwidth=10)
    for ratio in 0.95, 0.983, 1, 1.05:
        assert misfit(spec.element, ratio) < 0.015
        assert spec.touchstone.s(ratio) == pytest.approx(BOARD.s(ratio * HERTZ), abs=1e-4)
    retuned = replace(spec, frequency=3.1e9, bandwidth=0)
    assert retuned.sites.places[3, 1] == pytest.approx(6.2)
    assert retuned.touchstone.s(1.0) == pytest.approx(BOARD.s(3.1e9), abs=1e-8)
    for more, cause in (
        ({}, "has patterns from 2.8GHz to 3.25GHz. Give one"),
        ({"frequency": 2.7e9}, "frequency=2.7GHz lies outside"),
        ({"frequency": HERTZ, "bandwidth": 15}, "the band from 2.775GHz to 3.225GHz lies outside"),
        ({"frequency": 3.25e9, "touchstone": network}, "s4p has data from 2.8GHz to 3.2GHz"),
    ):
        with pytest.raises(sssta.InputError, match=cause):
            sssta.Spec(**given, **more)


def test_a_grid_too_coarse_for_the_array_gets_a_note(index, tmp_path):
    coarse = BOARD.hfss(tmp_path, grid=(THETAS[::2], PHIS[::2]))
    fine, rough = ("".join(sssta.Spec(element=it).element.notes) for it in (index, coarse))
    assert "Export every 5.7° or finer" in rough and "Export every" not in fine


def test_a_power_that_cannot_be_one_watt_gives_no_gain(tmp_path):
    patterns = sssta.Spec(element=BOARD.hfss(tmp_path, watts=0.01)).element
    assert not patterns.absolute and "no realised gain" in patterns.notes[-1]


def test_an_infinite_ground_does_not_ring_at_the_horizon(tmp_path, write):
    def monopole(theta, phi):
        return np.sqrt(1.5 * 376.73 / (2 * np.pi)) * np.sin(np.radians(theta)) * (
            theta <= 90
        ), 0 * phi

    for port in 1, 2:
        (tmp_path / f"{port}.ffs").write_text(ffs({HERTZ: monopole}))
    patterns = sssta.Spec(element=tmp_path, sites=write("y\n0\n0.5\n")).element
    theta = np.array([60, 87.5, 90, 91])
    gains = (abs(patterns.columns(Directions(*unit(theta, 20)))[..., 0]) ** 2).sum(axis=0)
    assert gains == pytest.approx(3 * np.sin(np.radians(theta)) ** 2 * (theta <= 90), abs=1e-3)
    assert patterns.whole and patterns.overlap()[0, 0] == pytest.approx(1, abs=1e-3)


def test_lossless_wires_by_nec_give_out_what_goes_in(tmp_path, write):
    """Only with the right level, phase and convention of both files is 1 - S^H S - M zero."""
    places, s = [0, 0.3, 0.75], []
    wires = [f"GW {n} 21 -.23 {y} 0 .23 {y} 0 .001" for n, y in enumerate(places, 1)]
    loads = [f"LD 4 {n} 11 11 50 0" for n in (1, 2, 3)]
    for port in range(3):  # 20 V behind 50 ohms has 1 W available
        cards = "\n".join([*wires, "GE 0", *loads, f"EX 0 {port + 1} 11 0 20 0"])
        text = nec2c(tmp_path, cards).read_text().partition("CURRENTS AND LOCATION")[2]
        rows = [re.findall(r"-?[\d.]+(?:E[+-]\d+)?", line) for line in text.splitlines()]
        amps = [complex(*map(float, row[6:8])) for row in rows if len(row) == 10][10:63:21]
        s.append(np.eye(3)[port] - 5 * np.array(amps))
        table = np.array(
            [row for row in rows if len(row) == 11][: len(THETAS) * len(PHIS)], float
        ).T
        fields = table[[7, 9]] * np.exp(1j * np.radians(table[[8, 10]]))
        fields = fields.reshape(2, len(PHIS), len(THETAS)).swapaxes(1, 2).reshape(2, -1)
        (tmp_path / "ports").mkdir(exist_ok=True)
        (tmp_path / f"ports/{port + 1}.ffd").write_text(ffd({LIGHT: lambda *_, e=fields: e}))
    network = touchstone(tmp_path, [np.array(s).T], [LIGHT])
    spec = sssta.Spec(element=tmp_path / "ports", sites=write("y\n0\n.3\n.75"), touchstone=network)
    s, overlap = spec.touchstone.s(1.0), spec.element.overlap().conj()
    assert abs(s[0, 1]) > 0.2
    assert s.conj().T @ s + overlap == pytest.approx(np.eye(3), abs=0.01)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (np.conj, "likely cause is that one has the convention"),
        (lambda s: s[::-1, ::-1], "reverse order"),
        (lambda s: 0.95 * np.eye(4), "more incident power|different models"),
        (lambda s: 3 * s, "no antenna does"),
        (lambda s: s[:3, :3], "has 3 ports, and index.txt has 4"),
    ],
)
def test_files_that_disagree(spoil, cause, tmp_path):
    class Lopsided(Board):
        def field(self, port, *rest):
            return np.array(super().field(port, *rest)) * np.exp(0.8j * port**2)

    board = Lopsided(np.array([[0, y, 0] for y in (0, 0.45, 1.3, 6.0)]) * WAVELENGTH)
    given = {"element": board.hfss(tmp_path)}
    assert not sssta.Spec(
        **given, touchstone=touchstone(tmp_path, [board.s(HERTZ)])
    ).touchstone.notes
    with pytest.raises(sssta.InputError, match=cause):
        sssta.Spec(**given, touchstone=touchstone(tmp_path, [spoil(board.s(HERTZ))]))


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("y\n0\n0.6\n1.3\n", "has 4 ports, and table.csv has 3 sites"),
        ("site,y\nP1,0\nP7,1\n", "P7 is no port's name"),
        ("y\n0\n1.3\n0.6\n6\n", "lies 0.7 wavelengths from where index.txt has its port"),
    ],
)
def test_sites_that_do_not_fit(index, write, rows, cause):
    with pytest.raises(sssta.InputError, match=cause):
        sssta.Spec(element=index, sites=write(rows))


def test_faults_of_a_folder(tmp_path, write, monkeypatch):
    def refused(cause, element, **more):
        with pytest.raises(sssta.InputError, match=cause):
            sssta.Spec(element=element, **more)

    index, folder = BOARD.hfss(tmp_path / "a", own=False), BOARD.cst(tmp_path / "b")
    refused("about one origin already", index)
    refused("opposite order", folder, sites=write("y\n6\n5.4\n4.7\n0\n"))
    refused("needs a pattern for each", "cosine", touchstone=touchstone(tmp_path, [np.eye(2)]))
    with monkeypatch.context() as patch:
        patch.setattr(gather, "MAX_VALUES", 10_000)
        refused("over the limit of 10,000", index)
    (tmp_path / "a/el_2.ffd").write_text(ffd(BOARD.blocks(1, [2e9], 1, True)))
    refused("differ in their frequencies: 2GHz against 3GHz", index)
    (tmp_path / "a/el_2.ffd").write_text(ffd(BOARD.blocks(1, [3e9], 1, True), THETAS[::2]))
    refused("differ in their directions", index)
    (tmp_path / "a/el_2.ffd").unlink()
    refused("the pattern of the port P2:1 is missing: el_2.ffd", index)
    index.write_text(index.read_text().replace("el_1", str(next(folder.iterdir())).split()[0]))
    refused("P1:1 is missing", index)
    next(folder.glob("*2?.ffs")).unlink()
    refused("the file of port 2 is missing", folder)
    refused("document type", write('<!DOCTYPE a [<!ENTITY b "c">]><ElementPatterns/>'))
    refused("lack half of phi", BOARD.hfss(tmp_path / "c", grid=(THETAS, PHIS[:37])))


@pytest.mark.parametrize("count", [1, 2, 3, 9])
def test_scikit_rf_reads_what_we_write(count, tmp_path):
    s = np.random.default_rng(count).normal(size=(2, count, count, 2)) @ [1, 1j]
    names = [f"A {n}" for n in range(count)]
    theirs = Touchstone(path := touchstone(tmp_path, s, [1e9, 2e9], names))
    assert theirs.s == pytest.approx(s) and theirs.port_names == names
    assert list(theirs.f) == [1e9, 2e9] and (theirs.z0 == 50).all()
    assert parse_touchstone(path.read_bytes(), "renamed.txt").matrices == pytest.approx(s)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (pickle.dumps(print, 0), "not a Touchstone file"),
        (b"# GHz S RI R 50\n1 0 0 0 0 0 0 0 0\n2 0 0 0 0\n", "lacks some of its numbers"),
        (b"# GHz S RI R 50\n1 0 0\n2 0 0\n3 0 0\n", "says 2 ports, but its rows have 1"),
        (b"# GHz Y RI R 50\n1 1 0 0 0 0 0 1 0\n", "holds Y parameters"),
        (b"[Version] 2.0\n[Number of Ports] 99999\n1 0 0\n", "over the limit of 1024"),
    ],
)
def test_a_bad_touchstone_file(content, cause):
    with pytest.raises(sssta.InputError, match=cause):
        parse_touchstone(content, "a.s2p")
