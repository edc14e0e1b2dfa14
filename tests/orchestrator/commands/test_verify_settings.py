"""`verify` with the settings of a design: what it prints and writes, by plain sums and NEC-2."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from skrf.io.touchstone import Touchstone

import sssta
from experiments.commands import design, verify
from sssta.files.touchstone import touchstone_text
from tests import nec, oracle
from tests.brute_force import Built
from tests.far_fields import ffd
from tests.ports import HERTZ, WAVELENGTH, Board

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MASK = oracle.ROOT / "tests/data/cases/flat_top_mask.csv"
AT = np.array([0, 0.55, 1.2, 1.75, 2.3, 2.9])
TAPER = np.array([0.45, 0.8, 1, 0.95, 0.7, 0.4])
NAMES = "E", "=A 1", "é" * 90, "D", "C", "B"
BEAM = "theta_ml=15 gamma=0 guard=25"
LINE = sssta.Array(
    positions=AT,
    orientations="x" * 6,
    weights=TAPER * np.exp(2j * np.pi * AT * np.sin(np.radians(15))),
    names=NAMES,
)


@pytest.fixture
def check(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "400")

    def run(words, array=LINE):
        if array:
            sssta.save_array(array, tmp_path / "mine.csv")
        capsys.readouterr()
        assert verify.main([*words.split(), "save=out", *["array=mine.csv"] * bool(array)]) == 0
        return SimpleNamespace(**capsys.readouterr()._asdict(), folder=tmp_path / "out")

    return run


def line_of(text, start):
    return next(line for line in text.splitlines() if line.startswith(start))


def table_after(text, heading):
    """Its cells, by the row's name and the column's."""
    lines = text.split(heading)[1].splitlines()
    rule = next(n for n, line in enumerate(lines) if line.startswith("─"))
    header, *rows = (re.split(" {2,}", line.strip()) for line in lines[rule - 1 :])
    rows = rows[1 : next((n for n, row in enumerate(rows) if n and len(row) != len(header)), None)]
    return {row[0]: dict(zip(header, row, strict=True)) for row in rows}


def drives_of(rows):
    level, phase = (
        np.array([float(r[key]) for r in rows]) for key in ("amplitude_db", "phase_deg")
    )
    return 10 ** (level / 20) * np.exp(1j * np.radians(phase))


def test_each_limit_stands_beside_what_is_reached_and_the_yield_is_for_all(check):
    spec = sssta.Spec(theta_ml=15, gamma=0, guard=25)
    built, sector = Built(spec, LINE), np.radians(np.linspace(60, 70, 201))
    toward = np.c_[0 * sector, np.sin(sector), np.cos(sector)]
    null = 10 * np.log10(built.power(toward, True).max() / built.on_beam())
    asked = (
        f"max_mask_level_db=-5 nulls=60..70@{null - 8:.0f} min_directivity_dbi=3 min_spacing=0.6"
    )
    out = check(f"{BEAM} {asked} checks=tolerances trials=5").out
    limits = table_after(out, "level before that.")
    reached = {name: float(row["reached"].split()[0]) for name, row in limits.items()}
    assert reached == pytest.approx(
        {
            "Mask level": built.mask_level_db(),
            "Null from 60° to 70°": null,
            "Directivity": built.directivity_dbi(),
            "Spacing": 0.55,
        },
        abs=0.02,
    )
    assert [row["met"] for row in limits.values()] == ["yes", "NO", "yes", "NO"]
    assert line_of(out, "Yield for").endswith(
        "max.mask_level_db=-5 and min.null_margin_db=0 and min_directivity_dbi=3: "
        "0.0% with all working, 0.0% with one failed."
    )


def test_a_stored_design_keeps_its_codes_and_its_errors_unless_others_are_given(check, tmp_path):
    (tmp_path / "sites.csv").write_text("y\n" + "".join(f"{y}\n" for y in AT))
    use = "element=isotropic guard=25 scan=20 scan_step=10 phase_bits=3 gain_error=0.7"
    design.main([*f"method=given sites=sites.csv effort=1 {use}".split()])
    (row,) = oracle.read_csv(tmp_path / "runs/design/results.csv")
    own = check("name=design checks=scan,tolerances trials=2", None)
    assert "gain 0.7 dB" in own.out and "at the 5 aims that have codes" in own.out
    rows, v, levels = oracle.read_csv(own.folder / "scan_phases.csv"), np.linspace(-1, 1, 4001), {}
    for aim in -20, -10, 0, 10, 20:
        some = [it for it in rows if float(it["theta_ml"]) == aim]
        assert [float(it["phase_deg"]) for it in some] == [
            45 * int(it["phase_code"]) for it in some
        ]
        beam, guard = np.sin(np.radians([aim, 25]))
        at = np.r_[beam, beam - guard, beam + guard, v[abs(v - beam) > guard]]
        level = abs(np.exp(2j * np.pi * np.outer(at, AT)) @ drives_of(some))
        levels[f"{aim:.1f}"] = 20 * np.log10(level[1:].max() / level[0])
    printed = {
        aim: float(it["mask_level_db"]) for aim, it in table_after(own.out, "== Scan").items()
    }
    assert printed == pytest.approx(levels, abs=0.02)
    assert max(levels.values()) == pytest.approx(float(row["mask_level_db"]), abs=0.02)
    other = check("name=design checks=tolerances trials=2 phase_bits=3 gain_error=0.1", None).out
    rounded = float(line_of(other, "With phases of 3 bits").split()[-2])
    assert "gain 0.1 dB" in other and rounded > max(levels.values()) + 0.1
    with pytest.raises(sssta.InputError, match="coupling goes with array="):
        check("name=design coupling=scored", None)


def test_true_time_delay_does_not_squint_and_its_table_steers_at_any_frequency(check):
    at = np.arange(12) / 2
    weights = np.exp(2j * np.pi * at * np.sin(np.radians(40)))
    array = sssta.Array(positions=at, orientations="x" * 12, weights=weights)
    use = "element=isotropic theta_ml=40 frequency=10GHz band=20"
    fixed = table_after(check(f"{use} checks=band", array).out, "== Band")
    squinted = np.degrees(np.arcsin(np.sin(np.radians(40)) / 0.9))
    assert float(fixed["-10%"]["mainlobe"]) == pytest.approx(squinted, abs=0.1)
    delayed = check(f"{use} steering=delay scan=10 checks=band,scan", array)
    assert {it["mainlobe"] for it in table_after(delayed.out, "== Band").values()} == {"40.0"}
    rows = [it for it in oracle.read_csv(delayed.folder / "scan_phases.csv") if "50" in it["id"]]
    delay, rest = (
        np.array([float(r[k]) for r in rows]) for k in ("delay_ps", "residual_phase_deg")
    )
    cycles = 1.1 * at * np.sin(np.radians(50)) - 11e9 * delay * 1e-12 + rest / 360
    assert abs(np.exp(2j * np.pi * cycles).sum()) == pytest.approx(12)


def test_a_panel_that_scans_along_x_alone(check):
    x, y = np.mgrid[:4, :3].reshape(2, -1) * 0.5
    array = sssta.Array(positions=y, positions_x=x, orientations="x" * 12, weights=np.ones(12))
    done = check("element=isotropic guard=40 scan_x=20 scan_step=10 checks=scan", array)
    rows = oracle.read_csv(done.folder / "scan_phases.csv")
    aims = {(float(row["theta_ml"]), float(row["phi_ml"]) % 360) for row in rows}
    assert aims == {(0, 90), (10, 0), (20, 0), (10, 180), (20, 180)}
    some = [row for row in rows if row["id"] == "theta20_phi0"]
    phases = np.exp(2j * np.pi * array.positions_x * np.sin(np.radians(20)))
    assert abs(phases @ drives_of(some)) == pytest.approx(12)


def test_a_mask_file_moves_with_the_beam_and_is_checked_over_the_band(check):
    at = (np.arange(24) - 11.5) / 2
    weights = np.sinc(2 * at * np.sin(np.radians(20))) * np.kaiser(24, 2)
    array = sssta.Array(positions=at - at[0], orientations="x" * 24, weights=weights)
    out = check(
        f"reference={MASK} element=isotropic scan=9 bandwidth=4 checks=scan,band", array
    ).out
    v, worst = np.linspace(-1, 1, 20_001), np.inf
    edges = np.sin(np.radians([15, 25]))
    for ratio in np.linspace(0.98, 1.02, 5):
        off = abs(v - (aim := np.sin(np.radians(9))))
        level = 20 * np.log10(abs(np.exp(2j * np.pi * np.outer(ratio * v - aim, at)) @ weights))
        over = np.max(level - np.where(off >= edges[1], -25, 0))
        worst = min(worst, -(over + np.max(-1 - level[off <= edges[0]])) / 2)
    assert float(table_after(out, "== Scan")["9.0"]["mask_margin_db"]) == pytest.approx(
        worst, abs=0.02
    )
    assert min(float(it["mask_margin_db"]) for it in table_after(out, "== Band").values()) == (
        pytest.approx(worst, abs=0.02)
    )


def test_the_touchstone_file_gives_the_impedances_that_nec_finds(check, tmp_path):
    """Steered, and with no symmetry, so that a conjugate or a wrong order would show."""
    order = [3, 0, 5, 1, 4, 2]
    (tmp_path / "sites.csv").write_text("name,y\n" + "".join(f"s{n},{AT[n]}\n" for n in order))
    array = sssta.Array(positions=AT, orientations="xxzxxx", weights=LINE.weights)
    use = "sites=sites.csv frequency=1GHz ground=0.3 checks=coupling,export trials=2"
    done = check(f"{BEAM} {use}", array)
    read = Touchstone(done.folder / "array.s6p")
    assert (read.port_names, read.f[[0, 5]].tolist()) == ([f"s{n}" for n in order], [0.95e9, 1e9])
    cards, drives = (done.folder / "array.nec").read_text(), array.weights.conj()[order]
    assert "CM Wire 1 is site s3\n" in cards
    table = oracle.read_csv(done.folder / "vswr.csv")
    for index, megahertz in (0, "950"), (5, "1000"):
        short = re.sub("RP .*\nRP .*", "XQ", cards).replace("0 0 1000 0\n", f"0 0 {megahertz} 0\n")
        lines = nec.output(short, tmp_path).split("ANTENNA INPUT PARAMETERS")[1].splitlines()
        ohms = np.array([complex(*map(float, line.split()[6:8])) for line in lines[3:9]]) - 50
        theirs = (ohms - 50) / (ohms + 50)
        assert read.s[index] @ drives / drives == pytest.approx(theirs, abs=0.01)
        vswr = np.array([float(table[index][f"s{n}"]) for n in order])
        assert (vswr - 1) / (vswr + 1) == pytest.approx(abs(theirs), abs=0.01)
    assert (done.folder / "vswr.png").read_bytes()[1:4] == b"PNG"
    sources = oracle.read_csv(done.folder / "hfss_sources.csv")
    assert [row["Source"] for row in sources] == [f"s{n}:1" for n in order]


def test_coupling_tolerances_and_bits_are_checked_together(check):
    """The quick model against the full one; and with no errors, both give the coupled level."""
    use = f"{BEAM} checks=coupling phase_bits=4 band=1"
    exact = "gain_error=0 phase_error=0 position_error=0 tilt_error=0"
    out = check(f"{use} {exact} trials=2 max.active_vswr=1.01").out
    level = table_after(out, "== Coupling, by")["coupled"]["mask_level_db"]
    assert level != table_after(out, "== Coupling, by")["ideal"]["mask_level_db"]
    assert line_of(out.split("4 bits together")[1], "coupled  ").split()[-3:] == [level] * 3
    assert "max.active_vswr=1.01: 0.0% coupled" in out
    medians = [
        float(table_after(check(f"{use} {how}").out, "bits together")["coupled"]["50%"])
        for how in ("max_mask_level_db=-12", "max.mask_level_db=-12 trials=100")
    ]
    assert medians[0] == pytest.approx(medians[1], abs=0.3)


def test_names_reach_every_table_and_no_card_is_too_long(check, tmp_path):
    done = check(f"{BEAM} scan=5 frequency=1GHz redesign=minimax trials=2")
    assert "redesign=minimax only says how the coupling check refits" in done.err
    assert re.search(r"worst dipole to lose is (3 \(site é+\)|4 \(site D\))", done.out)
    for name, id in ("refitted.csv", None), ("scan_phases.csv", "theta15"), ("array_mm.csv", None):
        assert sssta.load_array(done.folder / name, id=id).names == NAMES
    for name in "array.nec", "refitted.nec":
        cards = (done.folder / name).read_text()
        assert max(len(card.encode()) for card in cards.splitlines()) == pytest.approx(80, abs=1)
        assert max(len(card.encode()) for card in cards.splitlines()) <= 80
        assert all(f"is site {it}\n" in cards.replace("\nCM   ", "") for it in NAMES)
    assert "RADIATION PATTERNS" in nec.output(re.sub("RP 0 181.*\n", "", cards), tmp_path)


def test_ports_are_checked_only_where_their_files_reach(check, tmp_path):
    board, hertz = Board(np.outer(AT[:3], [0, WAVELENGTH, 0])), np.array([0.98, 1, 1.03]) * HERTZ
    board.hfss(tmp_path / "ports", frequencies=hertz.tolist())
    (tmp_path / "board.s3p").write_text(touchstone_text(hertz, np.array([*map(board.s, hertz)])))
    array = sssta.Array(positions=AT[:3], orientations="xxx", weights=[1, 1j**0.3, 0.8])
    use = "element=ports/index.txt frequency=3GHz guard=40"
    done = check(f"{use} touchstone=board.s3p gamma=0 trials=2", array)
    band = table_after(done.out, "== Band")
    assert list(band) == ["-2%", "-1%", "+0%", "+1%", "+2%"] and "cover no more" in done.out
    drives = array.weights.conj()
    fields = [board.columns(it, np.zeros(1), np.zeros(1))[0, 0] @ drives for it in hertz[:2]]
    gain = 20 * np.log10(abs(fields[0] / fields[1]))
    assert float(band["-2%"]["gain_db"]) == pytest.approx(gain, abs=0.02)
    assert Touchstone(done.folder / "array.s3p").s[0] == pytest.approx(board.s(hertz[0]), abs=1e-6)
    assert "the element matches gamma=0" in check(f"{use} gamma=60 checks=export", array).err
    board.hfss(tmp_path / "ports")
    assert "no band check" in check(f"{use} gamma=0 trials=2", array).err
    with pytest.raises(sssta.InputError, match="no band check: the files of the ports"):
        check(f"{use} gamma=0 checks=band", array)


def test_the_band_check_reads_an_elements_other_frequencies(check, tmp_path):
    def cosine(power):
        def field(theta, phi):
            size = np.maximum(np.cos(np.radians(theta)), 0) ** power
            return size * np.cos(np.radians(phi)), -size * np.sin(np.radians(phi))

        return field

    (tmp_path / "patch.ffd").write_text(ffd({0.9e9: cosine(1), 1e9: cosine(2), 1.1e9: cosine(3)}))
    one = sssta.Array(positions=[0], orientations="x", weights=[1])
    out = check("element=patch.ffd frequency=1GHz gamma=0 band=20 checks=band", one).out
    gains = [float(row["directivity_dbi"]) for row in table_after(out, "== Band").values()]
    assert gains[::2] == pytest.approx(10 * np.log10([6, 10, 14]), abs=0.1)  # 2 (2 n + 1)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("max.built_level_db=-9", "of many built arrays"),
        ("max.active_vswr=2 checks=tolerances", "takes the coupling check"),
        ("min.null_margin_db=0", "has no nulls"),
        ("sites=far.csv", "no site at x=0, y=2.9"),
        ("coupling=scored length=1.4 radius=0.02 ground=0.01", "touch"),
    ],
)
def test_what_cannot_be_checked_is_refused_by_its_cause(check, tmp_path, words, cause):
    (tmp_path / "far.csv").write_text("y\n" + "".join(f"{y}\n" for y in AT[:-1]))
    with pytest.raises(sssta.InputError, match=cause):
        check(f"{BEAM} {words}")


@pytest.mark.parametrize(
    "scan, name", [("scan=25 scan_x=8", "deg"), ("scan_x=25", "deg along x, across the beam")]
)
def test_a_panels_steered_curves_peak_to_either_side(check, scan, name):
    x, y = np.mgrid[:6, :6].reshape(2, -1) / 2
    panel = sssta.Array(positions=y, positions_x=x, orientations="x" * 36, weights=np.ones(36))
    done = check(f"element=isotropic guard=25 checks=scan {scan}", panel)
    rows = oracle.read_csv(done.folder / "patterns.csv")
    for aim in -25, 25:
        top = max(rows, key=lambda row: float(row[f"steered {aim:+} {name} (dB)"]))
        assert float(top["theta"]) == pytest.approx(aim, abs=0.5)


def test_the_squint_is_given_to_its_last_printed_digit(check):
    table = table_after(check(f"element=isotropic {BEAM} checks=band band=14").out, "== Band")
    for offset, cells in table.items():
        peak = np.degrees(np.arcsin(np.sin(np.radians(15)) / (1 + float(offset[:-1]) / 100)))
        assert float(cells["mainlobe"]) == pytest.approx(peak, abs=0.06)
