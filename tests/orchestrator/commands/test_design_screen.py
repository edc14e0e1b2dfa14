"""What the screen of `design` says, against plain sums. Most arrays are given, which is quick."""

import csv
import pickle
import re
from pathlib import Path

import numpy as np
import pytest

import sssta
from experiments.analysis.conflicts import conflicts
from experiments.analysis.reached import Reached, Review
from experiments.analysis.remedies import levers, pull
from experiments.analysis.requirement import attempt
from experiments.commands import design
from experiments.console.design_figures import figure_lines
from experiments.console.design_request import requirement_lines
from experiments.console.design_screen import verdict
from experiments.console.design_words import figure, length
from experiments.settings.arguments import spelled
from experiments.settings.request import read_request
from tests.brute_force import Built, db, direction

GIVEN = "method=given pitch=0.5 max_aperture=3.5 effort=1"
ANGLES = np.arange(-90, 90, 0.01)


class Screen:
    def __init__(self, asked):
        self.found = found = attempt(read_request(asked.split()))
        self.review = review = Review(found)
        self.verdict, self.built = (
            " ".join(verdict(found, review)),
            Built(review.spec, review.array),
        )
        self.lines, last = {}, ""
        for label, text in [*requirement_lines(found.request, found.row), *figure_lines(review)]:
            last = label or last
            self.lines[last] = f"{self.lines.get(last, '')} {text}".strip()

    def number(self, label, before=""):
        return float(re.search(rf"{before}([-+]?\d[\d.]*)", self.lines[label])[1])

    def cut(self, **state):
        return self.built.power(direction(ANGLES, 90), True, **state)

    def remedy(self, key):
        (lever,) = (each for each in levers(self.found, self.review) if each.key == key)
        return pull(pickle.loads(pickle.dumps(lever)))


def test_only_a_limit_that_was_asked_for_is_met():
    free = Screen(f"{GIVEN} element=isotropic guard=20")
    assert free.verdict.startswith("Designed with 8 elements. No limit")
    assert "met" not in " ".join(free.lines.values())
    assert free.lines["How many"] == "one on every site"
    assert "8 sites at a pitch of 0.5" in free.lines["Layout"]


def test_the_verdict_tells_the_ideal_array_from_a_built_one():
    tight = Screen(f"{GIVEN} element=isotropic guard=24 max_mask_level_db=-28")
    assert "by the ideal array" in tight.verdict and "min_yield=95 designs" in tight.verdict
    built, rng, levels = tight.built, np.random.default_rng(3), []
    toward = direction(np.r_[0, 24:90:0.5, -90:-23.9:0.5], 90)
    for errors in rng.normal(size=(1500, 5, 8)):
        drive = built.drive * 10 ** (0.25 * errors[0] / 20) * np.exp(2j * np.radians(errors[1]))
        field = abs(np.exp(2j * np.pi * toward @ (built.places.T + 0.005 * errors[2:])) @ drive)
        levels.append(2 * db(field[1:].max() / field[0]))
    # The screen's figure is over the whole sphere, and so a little above that of one cut.
    assert 0 <= tight.number("As built", "keep ") - np.percentile(levels, 95) < 1.2
    easy = Screen(f"{GIVEN} element=isotropic guard=24 max_mask_level_db=-15")
    assert "Of built arrays too" in easy.verdict and "min_yield" not in easy.verdict


def test_the_worst_case_is_that_of_the_scan_and_the_band():
    screen = Screen(f"{GIVEN} element=cosine guard=25 scan=30 bandwidth=8 max_pointing_error=1")
    off, widths = [], []
    for state in screen.built.states(3, 3):
        level = screen.cut(**state)
        off.append(abs(ANGLES[level.argmax()] - np.degrees(np.arcsin(state["aim"][1]))))
        widths.append(np.ptp(ANGLES[level >= level.max() / 2]))
    assert screen.number("Worst case", "peaks ") == pytest.approx(max(off), abs=0.07)
    assert screen.number("Worst case", "beam is ") == pytest.approx(max(widths), abs=0.07)
    assert max(widths) > screen.number("Beamwidth") + 2


def test_a_mispointed_beam_is_designed_again_or_else_pointed_out():
    asked = f"{GIVEN} element=cosine element_exponent=2 theta_ml=45 guard=28"
    again = Screen(asked)
    assert "made again with max_pointing_error" in again.verdict
    assert abs(ANGLES[again.cut().argmax()] - 45) <= again.review.spec.max_pointing_error + 0.01
    first = again.found.passed_over.row
    kept = Screen(f"{asked} max_mask_level_db={first['mask_level_db'] + 0.3:.1f}")
    assert kept.found.met and kept.review.spec.max_pointing_error is None
    said = re.search(r"NOT where it was asked for: it peaks at ([\d.]+)°", kept.verdict)
    assert float(said[1]) == pytest.approx(ANGLES[kept.cut().argmax()], abs=0.06)


def test_a_circular_beam_that_comes_out_linear_says_so():
    screen = Screen(f"{GIVEN} gamma=45 eta=90 orientations=x guard=25")
    assert "NOT the one that was asked for: the beam is linearly" in screen.verdict
    assert screen.lines["Axial ratio"].startswith("that of a linear wave")


def test_the_axial_ratio_is_that_of_the_field():
    screen = Screen(f"{GIVEN} gamma=45 eta=90 orientations=xy guard=30 max_cross_polar_db=-8")
    turns = np.exp(1j * np.linspace(0, np.pi, 2000))
    traced = np.linalg.norm((screen.built.field(direction([0], 90)) * turns[:, None]).real, axis=1)
    assert screen.number("Axial ratio") == pytest.approx(
        2 * db(traced.max() / traced.min()), abs=0.06
    )
    assert "asked at most -8 dB" in screen.lines["Cross-polar"]


def test_the_mismatch_loss_parts_the_directivity_from_the_realised_gain():
    screen = Screen(f"{GIVEN} orientations=x theta_ml=25 guard=25 coupling=scored")
    lost = screen.review.row["directivity_dbi"] - screen.number("Realised gain")
    assert screen.number("Mismatch loss") == pytest.approx(lost, abs=0.04) and lost > 0.2
    assert "Coupling is left out" not in screen.lines["As built"]


def test_a_masks_levels_are_said_to_be_under_a_fitted_gain(tmp_path):
    rows = "-90,,-8", "-25,,-8", "-25,,10", "-3,7,10", "3,7,10", "25,,10", "25,,-8", "90,,-8"
    (mask := tmp_path / "mask.csv").write_text("\n".join(["theta,min_db,max_db", *rows]))
    screen = Screen(f"{GIVEN} element=isotropic reference={mask}")
    level = db(screen.cut())
    level += screen.number("Mask margin", "stands at ") - level.max()
    room = min(
        level[abs(ANGLES) <= 3].min() - 7, 10 - level.max(), -8 - level[abs(ANGLES) >= 25].max()
    )
    assert room == pytest.approx(screen.number("Mask margin"), abs=0.03)


def said(asked):
    request = read_request(asked.split())
    return dict(requirement_lines(request, vars(request.spec) | request.design.settings))


def test_the_requirement_is_that_of_the_file_and_of_the_method(tmp_path):
    (pattern := tmp_path / "p.csv").write_text("theta,value,gamma\n-40,0,90\n0,1,90\n40,0,90\n")
    assert said(f"reference={pattern}")["Polarisation"].endswith("in the beam's plane")
    assert "alpha" not in said("method=ula")["How many"]
    assert "alpha=0.5" in said("method=airms")["How many"]
    assert "at most 8° wide at that aim" in said("beamwidth=8 scan=45")["Beam"]
    assert "a line of 10000 mm" in said("frequency=145MHz max_aperture=10m")["Layout"]
    assert length(0.004, 299_792_458e3) == "0.004 mm"


@pytest.mark.parametrize(
    ("asked", "words", "cure"),
    [
        ("bandwidth=50 scan=30", "squints to 41.8°. That squint uses up", "steering=delay"),
        ("pitch=0.7 scan=30", "ends under 0.667 wavelengths", "pitch=0.66"),
        ("max_mask_level_db=-30 max_aperture=3", "about 7.6 wavelengths", "max_aperture=7.6"),
        (
            "max_mask_level_db=-20 max_aperture=4 max_width=2",
            "about 14° along y and 28° along x",
            "guard=29",
        ),
    ],
)
def test_a_requirement_that_defeats_itself_is_explained(asked, words, cure):
    assert words in " ".join(conflicts(read_request(asked.split()).spec, poor=True))
    assert not list(conflicts(read_request([*asked.split(), cure]).spec, poor=True))


@pytest.mark.parametrize(("level", "shown"), [(-24.9991, "-24.999 dB"), (-25.3, "-25.30 dB")])
def test_a_figure_never_rounds_onto_the_wrong_side_of_its_limit(level, shown):
    assert figure(Reached("", "", " dB", -25, True, level, level <= -25), None) == shown


@pytest.mark.slow(but_every=3)
@pytest.mark.parametrize(
    ("asked", "key"),
    [
        ("min_directivity_dbi=10", "min_directivity_dbi"),
        ("nulls=14..40@-60", "nulls"),
        ("max_mask_level_db=-24 theta_ml=20 phase_bits=2", "phase_bits"),
        (
            "max_mask_level_db=-20 theta_ml=20 bandwidth=30 guard=24 max_pointing_error=0.2",
            "steering",
        ),
        ("max_mask_level_db=-27 min_yield=90 phase_error=8", "phase_error"),
    ],
)
def test_each_new_limit_has_a_remedy_that_works_as_it_is_printed(asked, key):
    asked = f"{GIVEN} element=isotropic guard=32 {asked}"
    miss = Screen(asked)
    assert miss.verdict.startswith("NOT MET") and "NOT MET" in " ".join(miss.lines.values())
    changes, count = miss.remedy(key)
    again = attempt(read_request([*asked.split(), f"{key}={spelled(changes[key])}"]))
    assert (count, again.met) == (8, True)


def test_with_bits_and_a_scan_the_saved_codes_give_the_printed_level(tmp_path, capsys):
    asked = f"{GIVEN} element=isotropic guard=25 scan=10 phase_bits=4 gain_step_db=1 out={tmp_path}"
    assert design.main(asked.split()) == 0
    out = capsys.readouterr().out
    assert "hold at the 5 aims" in " ".join(out.split())
    with Path(re.search(r"Beam table +(.*)", out)[1]).open(newline="") as file:
        rows = list(csv.DictReader(file))
    sines, levels = np.linspace(-1, 1, 20_001), []
    for aim in -10, -5, 0, 5, 10:
        y, steps, codes = np.transpose(
            [
                [float(row[key]) for key in ("position", "gain_code", "phase_code")]
                for row in rows
                if float(row["theta_ml"]) == aim
            ]
        )
        drive, sine = 10 ** (-steps / 20) * np.exp(2j * np.pi * codes / 16), np.sin(np.radians(aim))
        beyond = sines[abs(sines - sine) >= np.sin(np.radians(25))]
        field = abs(np.exp(2j * np.pi * np.outer(np.r_[sine, beyond], y)) @ drive)
        levels.append(2 * db(field[1:].max() / field[0]))
    assert max(levels) == pytest.approx(float(re.search(r"Mask level +(\S+)", out)[1]), abs=0.03)


def test_delays_are_saved_without_a_scan_too(tmp_path, capsys):
    asked = f"{GIVEN} element=isotropic guard=25 theta_ml=30 bandwidth=20 steering=delay"
    assert design.main([*asked.split(), "frequency=10GHz", f"out={tmp_path}"]) == 0
    path = re.search(r"Beam table +(.*)", capsys.readouterr().out)[1]
    table = np.genfromtxt(path, delimiter=",", names=True)
    assert table["position_mm"] == pytest.approx(14.9896 * np.arange(8), abs=1e-3)
    assert table["delay_ps"] == pytest.approx(25 * np.arange(8))  # a quarter of a period each
    assert sssta.load_array(path).positions == pytest.approx(0.5 * np.arange(8))


def test_a_pointing_limit_says_where_it_holds_and_that_the_band_goes_beyond_it():
    asked = f"{GIVEN} element=isotropic guard=25 theta_ml=20 max_pointing_error=0.2 bandwidth=6"
    phased, delayed = Screen(asked), Screen(f"{asked} steering=delay")
    assert "at the centre frequency; asked at most 0.2°: met" in phased.lines["Beam's peak"]
    assert "MORE than max_pointing_error" in phased.lines["Worst case"]
    assert "steering=delay" in phased.lines["Worst case"]
    assert "MORE" not in delayed.lines["Worst case"]


def test_a_missed_yield_names_the_limit_that_built_arrays_break():
    asked = f"{GIVEN} element=isotropic guard=32 max_mask_level_db=-15 nulls=50@-50 min_yield=90"
    assert "most often is that on the null at 50°" in Screen(asked).lines["Yield"]


def test_a_panels_scan_is_said_to_leave_out_the_corners():
    asked = "method=given pitch=0.5 max_aperture=1 max_width=1 element=cosine guard=50 effort=1"
    assert "as an ellipse" in Screen(f"{asked} scan=20 scan_x=5").lines["Scan and band"]


def test_a_guard_that_is_far_narrower_than_the_beam_is_named_though_no_level_was_asked():
    asked = "method=given pitch=0.5 max_aperture=1.5 max_width=1.5 element=cosine effort=1"
    assert "the beam needs about 28° along y" in Screen(asked).verdict
    assert "the beam needs" not in Screen(f"{asked} guard=30").verdict


def test_the_figures_as_built_name_the_limits_that_they_are_about():
    asked = f"{GIVEN} element=isotropic guard=25"
    assert "% keep min_directivity_dbi;" in Screen(f"{asked} min_directivity_dbi=5").verdict
    assert "is that on the null at 50°" in Screen(f"{asked} nulls=50@-50").lines["As built"]
