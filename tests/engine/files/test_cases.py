"""Engineers' files that were once misread or refused, and others of each kind."""

from pathlib import Path

import numpy as np
import pytest

import sssta
from sssta.files.arrays import read_array
from sssta.files.far_field import parse_far_fields
from sssta.files.patterns import parse_reference
from tests.engine.files.test_far_fields import anywhere, misfit, read, toward
from tests.far_fields import PHIS, THETAS, ffd, ffs, grasp, msi, squinted

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

CASES = Path(__file__).parents[2] / "data" / "cases"
ONE = sssta.Array(positions=[0], orientations="x", weights=[1])


def measured(table, element, **settings):
    array = read_array(CASES / table, oriented=False).array if table else ONE
    element = CASES / element if "." in element else element
    return sssta.evaluate(sssta.Spec(element=element, **settings), array)


@pytest.mark.parametrize(
    ("table", "element", "settings", "dbi", "level"),
    [
        ("line8_at_15.csv", "offset_y.ffd", {"theta_ml": 15, "guard": 18}, 14.49, -19.76),
        ("cst_array_saved_as.csv", "isotropic", {"guard": 15}, 9.02, -12.80),
        ("unit_half_wavelengths.csv", "isotropic", {"guard": 15}, 9.03, -12.80),
        ("pair.csv", "db20_gain.csv", {"guard": 60}, 9.14, -18.60),
        ("line_along_x.tsv", "isotropic", {"theta_ml": 30, "guard": 19}, 9.03, -12.80),
        ("pair.csv", "h_field.txt", {"guard": 60}, 9.14, -18.60),
    ],
)
def test_an_array(table, element, settings, dbi, level):
    found = measured(table, element, gamma=0, **settings)
    assert (found.directivity_dbi, found.mask_level_db) == pytest.approx((dbi, level), abs=0.03)
    assert "mispointed" not in found.cautions


@pytest.mark.parametrize("element", ["grasp.cut", "mmana.csv"])
def test_an_element_alone(element):
    assert measured(None, element, gamma=0).directivity_dbi == pytest.approx(6.99, abs=0.03)


def test_e_theta_lies_across_an_azimuth_cut():
    field = sssta.Spec(element=CASES / "azimuth_cut.csv").element.at(*toward(0.0, 90.0))
    assert abs(field) == pytest.approx([1, 0.01, 0], abs=1e-3)


def test_an_azimuth_cut_is_that_of_the_whole_pattern_facing_x():
    cut = read(ffd({1e9: squinted}, [90], PHIS))
    whole = parse_far_fields(ffd({1e9: squinted}).encode(), "a").at(None, axes="xy")
    ours, theirs = (it.at(*toward(np.arange(-175.0, 180, 5), 90)) for it in (cut, whole))
    assert ours * np.vdot(ours, theirs) / np.vdot(ours, ours) == pytest.approx(theirs, abs=1e-4)


@pytest.mark.parametrize(("axes", "width"), [(None, 65), ("xz", 30)])
def test_a_sector_antenna_keeps_its_beamwidths(axes, width):
    found = measured(None, "sector.msi", element_axes=axes)
    assert found.beamwidth == pytest.approx(width, abs=0.3)
    assert np.isnan(found.directivity_dbi)


@pytest.mark.parametrize("saved", [str, lambda text: text.replace(".", ",").replace(" ", "\t")])
def test_msi_angles_run_clockwise_and_down(saved):
    def loss(peak, width):
        return lambda at: np.minimum(12 * (((at - peak + 180) % 360 - 180) / width) ** 2, 25)

    file = parse_far_fields(saved(msi(loss(10, 65), loss(6, 30))).encode(), "a")
    angles = np.arange(-40.0, 41)
    column = file.at(None, axes="xz").at(*toward(angles, 90))
    around = file.at(None, axes="zy").at(*toward(np.full(81, 96), angles))  # as the file has it
    for field, peak, width in (column, -6, 30), (around, -10, 65):
        levels = 20 * np.log10(abs(field[0]))
        assert levels.max() - levels == pytest.approx(loss(peak, width)(angles), abs=0.01)
    assert "at 1.8GHz stands for that at 2GHz" in file.at(2e9).notes[-1]


@pytest.mark.parametrize("parts", [1, 2, 3])
@pytest.mark.parametrize("conical", [False, True])
def test_every_kind_of_grasp_cut(parts, conical):
    grid = (THETAS, PHIS) if conical else (np.arange(-180, 181, 5.0), PHIS[:36])
    mirrored = {2e9: lambda theta, phi: squinted(180 - theta, phi), 1e9: squinted}
    found = read(grasp(mirrored, *grid, parts=parts, conical=conical), 1e9)
    assert found.whole and misfit(found, squinted, *anywhere()) < 0.003


@pytest.mark.parametrize(
    ("heading", "half"),
    [
        ("dB20(GainTotal) []", -12.0412),
        ("dB10(GainTotal) []", -6.0206),
        ("dB10normalize(rETotal) []", -3.0103),
        ("dB20(rETotal) []", -6.0206),
        ("directivity_db20", -12.0412),
        ("Attenuation (dB)", 6.0206),
    ],
)
def test_each_kind_of_decibel(heading, half):
    rows = parse_reference(f"theta,{heading}\n0,0\n20,{half}\n".encode(), "a").rows
    assert rows[1].value == pytest.approx(0.5, abs=1e-5)


@pytest.mark.parametrize(
    "text",
    [
        'y_mm,amplitude\n0.5,1\n"1,302.75",0.4\n"2,000",1\n',
        "y_mm;amplitude\n0,5;1\n1.302,75;0,4\n2.000;1\n",
        "y_mm;amplitude\n0,5;1\n1 302,75;0,4\n2\N{NARROW NO-BREAK SPACE}000;1\n",
        "y_mm;amplitude\n0.5;1\n1'302.75;0.4\n2'000;1\n",
        "y_mm,amplitude\n0.5,100%\n1302.75,40%\n2000,100 %\n",
        "y_mm,Power (%)\n0.5,100\n1302.75,16\n2000,100\n",
        "y_mm,Attenuation (dB)\n0.5,0\n1302.75,7.9588\n2000,0\n",
        "y_mm,amplitude\n-,-\n0.5,1\n1302.75,0.4\n2000,1\n",
        '"# Units: mm, dB",\ny,amplitude\n0.5,0\n1302.75,-7.9588\n2000,0\n',
        "Unit;mm\ny;amplitude\n0,5;1\n1302,75;0,4\n2000;1\n",
        "y,amplitude\n0.5,1\n1302.75,0.4\n2000,1\n\nAll positions are in millimetres.\n",
    ],
)
def test_numbers_and_units_as_people_write_them(text, write):
    array = read_array(write(text), frequency=299_792_458, oriented=False).array
    assert array.positions == pytest.approx([0.0005, 1.30275, 2])
    assert array.weights == pytest.approx([1, 0.4, 1], abs=1e-5)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("# unit: lambda/4\ny,amplitude\n0,1\n2,1\n", "the unit 'lambda/4'"),
        ("# unit: mm\n# unit: m\ny,amplitude\n0,1\n2,1\n", "states mm and"),
        ("y,amplitude\n0,100%\n1,0.5\n", "% in some cells only"),
        ("y,attenuation\n0,0\n1,3\n", "must be in dB"),
    ],
)
def test_a_doubtful_unit_is_refused(text, cause, write):
    with pytest.raises(sssta.InputError, match=cause):
        read_array(write(text), frequency=1e9, oriented=False)


def test_what_a_remark_states_counts_in_every_table(write):
    text = "Measured at 2,4 GHz\nAngles in radians\n\ntheta;gain_db\n-0,5;-3\n0;0\n0,5;-3\n"
    assert parse_reference(text.encode(), "a").rows[-1].theta == pytest.approx(28.648, abs=1e-3)
    assert "at 2.4GHz stands for that at 5GHz" in read(text, 5e9).notes[-1]
    assert "is not in hertz" in read(ffd({2.4: squinted})).notes[0]
    table = write("Frequency (MHz): 900\ny_mm,amplitude\n0,1\n150,1\n")
    assert read_array(table, oriented=False).frequency == 9e8
    assert "states 900MHz" in read_array(table, frequency=1e9, oriented=False).notes[0]
    with pytest.raises(sssta.InputError, match="begin with phi and then theta"):
        read(ffs({1e9: squinted}).replace("Phi, Theta", "Theta, Phi"))


def test_a_turned_line_of_dipoles_radiates_as_it_did(write):
    rows = "x,y,axis,amplitude,phase\n0,2,x,1,0\n0.6,2,y,0.8,40\n1.4,2,z,0.5,-70\n"
    line, panel = (read_array(write(rows), panel=panel).array for panel in (False, True))
    wave = {"theta_ml": 25, "gamma": 30, "eta": 50}
    as_line = sssta.evaluate(sssta.Spec(**wave), line)
    as_panel = sssta.evaluate(sssta.Spec(**wave, max_width=2, max_aperture=2, phi_ml=0), panel)
    assert as_line.directivity_dbi == pytest.approx(as_panel.directivity_dbi, abs=1e-3)


def test_half_a_mask_gets_a_note():
    (note,) = (
        n for n in sssta.Spec(reference=CASES / "one_sided_mask.csv").reference.notes if "free" in n
    )
    assert "negative angles" in note and "mirror" in note
    assert not sssta.Spec(reference=CASES / "flat_top_mask.csv").reference.notes


@pytest.mark.parametrize(
    ("content", "name", "what"),
    [
        (b"Field data in grid\n++++\n1\n1 3 2 1\n", "a.txt", "a GRASP grid"),
        (b"REVNUM:,TIA/EIA-804-B\nANTMAN:,Maker\n", "a.txt", "TIA/EIA-804"),
        (b"begin_<parameters>\nformat free\n", "a", "UAN"),
        (b"MATLAB 5.0 MAT-file\0\0\0\1", "a.mat", "a MATLAB file"),
        (b"0\n-0.1\n-0.2\n", "a.ant", "Radio Mobile"),
        (b"# GHz S MA R 50\n1 0 0\n", "a.s1p", "Give it as touchstone="),
    ],
)
def test_a_format_that_is_not_read_is_named(content, name, what):
    with pytest.raises(sssta.InputError, match=what):
        parse_far_fields(content, name)


def test_the_wrong_hand_is_told_of_eta(write):
    spec = sssta.Spec(element=write(ffd({1e9: squinted}), "a.ffd"), gamma=45, eta=-90)
    with pytest.raises(sssta.NoSolution, match=r"\beta\b"):
        sssta.design(spec, "ula")


@pytest.mark.parametrize(
    "remark",
    [
        "# weights w for the array",
        "# weights (w) by least squares",
        "# amplitudes are per unit, phases are zero",
        "# Units: normalised to the strongest",
        "# Transmit power (W): 5",
        "# one unit cell of the lattice",
    ],
)
def test_a_remark_that_states_no_unit_changes_nothing(remark, write):
    found = read_array(write(f"{remark}\ny,amplitude\n0,1\n0.5,0.25\n"), oriented=False)
    assert list(found.array.positions) == [0, 0.5] and list(found.array.weights) == [1, 0.25]


def test_two_named_arrays_in_one_table_are_not_one_array(write):
    with pytest.raises(sssta.InputError, match="the name left is also in row 2"):
        read_array(write("name,y,weight\nleft,0,1\nleft,1,1\nright,2,1\n"), oriented=False)
