"""From `design` through `verify`: what they print and write, by NEC-2 and by plain sums."""

import numpy as np
import pytest

import sssta
from sssta.measures.catalogue import NUMERIC
from tests import nec, oracle
from tests.commands import run
from tests.far_fields import ffd, ffe, squinted

CASES = oracle.ROOT / "tests" / "data" / "cases"
EXAMPLE = "frequency=2.4GHz theta_ml=20 max_mask_level_db=-25 max_aperture=1.2m min_spacing=70mm"
WAVELENGTH = 299.792458 / 2.4  # mm


def printed(screen):
    """The table of dipoles, by its columns."""
    lines = [line.split() for line in screen.splitlines()]
    header = next(cells for cells in lines if cells[:1] == ["dipole"])
    rows = [cells for cells in lines if len(cells) == len(header) and cells[0].isdigit()]
    rows = [cells for cells in rows if cells[1] != "dipoles"]  # a sentence of as many words
    columns = dict(zip(header, np.array(rows).T, strict=True))
    return {key: it if key == "orientation" else it.astype(float) for key, it in columns.items()}


def drives(table):
    return 10 ** (table["amplitude_db"] / 20) * np.exp(1j * np.radians(table["phase_deg"]))


def line_of(text, start):
    return next(line for line in text.splitlines() if line.startswith(start))


def number_after(text, label):
    return float(line_of(text, label).removeprefix(label).split()[0])


def assert_is(table, text, folder):
    (folder / "copied.txt").write_text(text)
    array = sssta.load_array(folder / "copied.txt")
    assert array.positions * WAVELENGTH == pytest.approx(table["position_mm"], abs=0.02)
    assert array.weights.conj() / abs(array.weights).max() == pytest.approx(drives(table), abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("height", [0, 31], ids=["free", "ground"])
def test_nec_confirms_the_screen_of_the_example(height, tmp_path):
    screen = run("design", *EXAMPLE.split(), *["ground=31mm"] * bool(height), cwd=tmp_path).out
    table, cards = printed(screen), ["CM Short wires, in metres", "CE"]
    for tag, (y, axis) in enumerate(
        zip(table["position_mm"], table["orientation"], strict=True), 1
    ):
        centre, half = np.array([0, y, height]) / 1000, 0.00125 * np.eye(3)["xyz".index(axis)]
        cards += [f"GW {tag} 11 {' '.join(f'{at:.6f}' for at in [*centre - half, *centre + half])}"]
        cards[-1] += " 0.00001"
    cards += ["GE 1\nGN 1" if height else "GE 0", "FR 0 1 0 0 2400 0"]
    cards += [f"EX 0 {n} 6 0 {v.real:.6f} {v.imag:.6f}" for n, v in enumerate(drives(table), 1)]
    theirs = nec.Sphere("\n".join([*cards, "RP 0 181 180 1000 0 0 1 2", "EN", ""]), tmp_path)
    cones, beam = np.degrees(np.arcsin(theirs.v)), theirs.copolar_dbi(20, gamma=0)
    level = theirs.dbi[abs(cones - 20) >= 10 - 1e-6].max() - beam
    assert cones[theirs.dbi.argmax()] == pytest.approx(20, abs=1)
    assert beam == pytest.approx(number_after(screen, "Directivity"), abs=0.1)
    assert level == pytest.approx(number_after(screen, "Mask level"), abs=0.1)
    assert (level <= -25, beam >= 10, len(table["dipole"]) <= 12) == (True, True, True)


@pytest.fixture(scope="module")
def scanned(tmp_path_factory):
    """A design for a scan and a band, checked with phase shifters of five bits."""
    cwd = tmp_path_factory.mktemp("scanned")
    use = "theta_ml=10 scan=20 bandwidth=6 guard=20 max_mask_level_db=-18 frequency=2.4GHz effort=1"
    designed = run("design", *use.split(), "orientations=x", cwd=cwd)
    checks = "phase_bits=5", "trials=40", "scan_step=10", "save=out"
    command = run("verify", "name=design", *checks, cwd=cwd)
    command.cwd, command.screen = cwd, designed.out
    return command


@pytest.mark.slow
def test_the_yield_is_for_the_designs_own_requirement(scanned):
    assert line_of(scanned.out, "Yield").startswith("Yield for max.mask_level_db=-18:")


@pytest.mark.slow
def test_the_saved_phases_give_the_printed_levels_over_scan_and_band(scanned):
    rows = oracle.read_csv(scanned.cwd / "out" / "scan_phases.csv")
    aims, v = sorted({float(row["theta_ml"]) for row in rows}), np.linspace(-1, 1, 20_001)
    assert aims == [-10, 0, 10, 20, 30]
    section = scanned.out.split("== Scan")[1]
    for aim in aims[::2]:
        own = [row for row in rows if float(row["theta_ml"]) == aim]
        keys = "position", "amplitude_db", "phase_deg"
        table = {key: np.array([float(row[key]) for row in own]) for key in keys}
        steps = table["phase_deg"] / (360 / 32)
        assert steps == pytest.approx(steps.round(), abs=1e-4)
        centre = np.sin(np.radians(aim))
        low, high = np.sin(np.radians([-10, 30])) + centre - np.sin(np.radians(10))
        at, worst = np.r_[centre, low, high, v[(v <= low) | (v >= high)]], 0
        for ratio in np.linspace(0.97, 1.03, 13):
            level = abs(
                np.exp(2j * np.pi * ratio * np.outer(at, table["position"])) @ drives(table)
            )
            worst = max(worst, level[1:].max() / level[0])
        cells = line_of(section, f"{aim:.1f}").split()
        assert float(cells[-2]) == pytest.approx(20 * np.log10(worst), abs=0.03)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*left out")
def test_whatever_is_printed_or_written_is_read_back(scanned, tmp_path):
    designed, rounded, out = printed(scanned.screen), printed(scanned.out), scanned.cwd / "out"
    assert_is(designed, scanned.screen, tmp_path)
    assert_is(designed, run("choose", "name=design", cwd=scanned.cwd).out, tmp_path)
    assert_is(designed, (scanned.cwd / "runs/design/dipoles.csv").read_text(), tmp_path)
    assert_is(rounded, scanned.out, tmp_path)
    for name in "array_mm.csv", "cst_array.tsv":
        assert_is(rounded, (out / name).read_text(), tmp_path)
    for name, id in ("scan_phases.csv", "theta30_phi90"), ("refitted.csv", None):
        assert len(sssta.load_array(out / name, id=id)) == len(rounded["dipole"])
    steered = "array=out/scan_phases.csv", "id=theta30_phi90", "theta_ml=30", "gamma=0", "guard=20"
    assert "has no caution" in run("verify", *steered, "checks=export", cwd=scanned.cwd).out


@pytest.mark.slow
def test_an_endfire_array_keeps_its_sidelobes(tmp_path):
    beam = "gamma=0", "theta_ml=90", "checks=tolerances"
    out = run("verify", f"array={CASES / 'endfire.csv'}", *beam, cwd=tmp_path).out
    level = float(line_of(out, "all working  peak_sidelobe_db").split()[-1])
    assert level == pytest.approx(-12.35, abs=0.15)
    assert "100.0% with all working" in out


@pytest.mark.slow
def test_any_measure_is_a_limit(tmp_path):
    x, y = np.mgrid[:3, :3].reshape(2, -1) * 0.6
    array = sssta.Array(positions=y, positions_x=x, orientations="x" * 9, weights=np.ones(9))
    sssta.save_array(array, tmp_path / "panel.csv")
    start = "verify", "array=panel.csv", "gamma=0", "guard=35", "checks=tolerances", "trials=12"
    # These need a mask file, nulls, many trials or wires.
    absent = "mask_margin_db null_margin_db built_level_db active_vswr realised_gain_dbi"
    loose = [f"max.{key}=500" for key in NUMERIC if key not in absent.split()]
    assert "100.0% with all working" in run(*start, *loose, cwd=tmp_path).out
    ideal = sssta.evaluate(sssta.Spec(gamma=0, max_width=2), array).directivity_dbi
    for above, share in (-0.3, "100.0%"), (0.3, "0.0%"):
        out = run(*start, f"min.directivity_dbi={ideal + above:.2f}", cwd=tmp_path).out
        assert f": {share} with all working" in out
    assert (
        "has no mask_margin_db" in run(*start, "min.mask_margin_db=0", cwd=tmp_path, status=2).err
    )


def test_a_panel_whose_beam_is_elsewhere_stops_the_checks(tmp_path):
    x, y = np.mgrid[:4, :4].reshape(2, -1) * 0.5
    weights = np.exp(2j * np.pi * 0.5 * (x * np.cos(np.radians(40)) + y * np.sin(np.radians(40))))
    array = sssta.Array(positions=y, positions_x=x, orientations="x" * 16, weights=weights)
    sssta.save_array(array, tmp_path / "panel.csv")
    beam = "element=isotropic", "theta_ml=30", "phi_ml=-40"
    refused = run("verify", "array=panel.csv", *beam, cwd=tmp_path, status=2)
    assert ("theta=30 phi=40, not at 30 and -40" in refused.err, refused.out) == (True, "")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*left out")
def test_a_study_keeps_its_element_and_knows_it_by_its_content(tmp_path):
    def mirrored(theta, phi):
        return squinted(theta, phi + 180)

    def sweep(name, text):
        (tmp_path / name).write_text(text)
        beam = "theta_ml=20 gamma=45 eta=90 guard=20 max_aperture=3 min_spacing=0.5"
        run(
            "sweep",
            f"element={name}",
            "frequency=2.4GHz",
            "method=ula",
            *beam.split(),
            cwd=tmp_path,
        )
        (tmp_path / name).unlink()
        return oracle.read_csv(tmp_path / "runs/default/results.csv")

    (first,) = sweep("a.ffd", ffd({2.4e9: squinted}))
    assert len(sweep("b.ffe", ffe({1e9: mirrored, 2.4e9: squinted}))) == 1
    assert len(rows := sweep("a.ffd", ffd({2.4e9: mirrored}))) == 2
    assert (tmp_path / "runs/default" / first["element"]).read_text() == ffd({2.4e9: squinted})
    assert len({row["directivity_dbi"] for row in rows}) == 2
    chosen = run("choose", "by=directivity_dbi", cwd=tmp_path).out
    assert all(row["id"] in chosen for row in rows)  # each element is a scenario of its own
    checked = run("verify", f"id={first['id']}", "trials=10", cwd=tmp_path)
    assert f"directivity is {float(first['directivity_dbi']):.1f} dBi" in checked.out
    assert "no coupling check or NEC deck" in checked.err
