"""Tables as other programs and people write them."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest

import sssta
from sssta.files.arrays import read_array
from sssta.files.patterns import read_reference, reference_notes

CASES = Path(__file__).parents[2] / "data" / "cases"
CUT = {-30: -20, 0: 0, 30: -10}


def levels(reference):
    return {row.theta: round(20 * np.log10(row.value), 3) for row in reference.rows}


@pytest.mark.parametrize(
    ("name", "wanted", "note"),
    [
        ("hfss_cut.csv", {-30: -29, 0: 0, 30: -29}, "1 row is behind the array"),
        ("units_in_header.csv", {-30: -29, 0: 0, 30: -29}, "reference_phase=free"),
        ("cst_cut.txt", {0: 0, 30: -29}, "the same in every row: Phi"),
        ("chamber.csv", {-30: -22, 0: 0, 30: -22}, "the same in every row: Frequency"),
    ],
)
def test_an_exported_cut_is_read(name, wanted, note):
    reference = read_reference(CASES / name)
    assert levels(reference) == wanted
    assert note in "".join(reference_notes(reference, free_phase=False))
    assert "reference_phase" not in "".join(reference_notes(reference, free_phase=True))


@pytest.mark.parametrize(
    ("name", "heading", "beam"), [("radians.csv", "theta (rad)", 0), ("sines.csv", "sin_theta", 30)]
)
def test_small_angles_get_a_note_whose_advice_works(write, name, heading, beam):
    (note,) = read_reference(CASES / name).notes
    assert "under 2°" in note
    assert heading in note
    marked = read_reference(write((CASES / name).read_text().replace("theta", heading)))
    assert not marked.notes
    assert (marked.rows[0].theta, marked.rows[-1].theta) == (-90, 90)
    assert np.median([row.theta for row in marked.rows if row.value]) == pytest.approx(beam)


@pytest.mark.parametrize(
    "content",
    [
        "```csv\ntheta,value_db\n-30,-20\n0,0\n30,-10\n```\nThis is the pattern, as you asked.\n",
        "| **θ (°)** | Gain (dBi) |\n|---:|:--|\n| -30 | -20 |\n| 0 | 0 |\n| 30 | -10 |\n",
        "# theta value_db\n-3.0e+01 -2.0e+01\n0.0e+00 0.0e+00\n3.0e+01 -1.0e+01\n",
        "Theta cut, run 4\nAngle deg    Realized Gain dBi\n-30  -15\n0  5\n30  -5\n",
        "Theta / deg\tS21 / dB\n-30\t-60\n0\t-40\n30\t-50\n",
        "angle;level\n[deg];[dB]\n-30;-20,0\n0;0\n30;-10,0\n",
        "angle level\ndeg dB\n-30 -20\n0 0\n30 -10\n",
        "theta,gain\n-30,-20\n0,0\n30,-10\n",
        "theta,value\n-30°,-20 dB\n0°,0 dB\n30°,-10 dB\n",
        '"Theta [deg]","GainTotal []"\n-30,0.04\n0,4\n30,0.4\n',
        "theta,power (mW)\n-30,0.01\n0,1\n30,0.1\n",
        '"Theta [deg]","mag(rETotal) [mV]"\n-30,100\n0,1000\n30,316.228\n',
        ",theta,value_db\n0,-30,-20\n1,0,0\n2,30,-10\n",
        "No.,Port,Azimuth,Elevation,dB\n7,A,0,0,0\n8,A,30,0,-10\n9,A,180,0,-9\n10,A,330,0,-20\n",
        "deg,dB\n0,0\n30,-10\n330,-20\n360,-0.1\n",
        "Theta,Phi,Gain (dB)\n90,-30,-20\n90,0,0\n90,30,-10\n",
        "Theta,Phi,Gain (dB)\n0,90,0\n30,90,-10\n0,270,0\n30,270,-20\n0,0,0\n30,0,-1\n",
        "Theta,Phi,Gain (dB)\n30,-90,-20\n0,-90,0\n-30,-90,-10\n",
        "Theta [deg],dB(GainTotal) [] - Freq='2.4GHz' Phi='0deg',"
        "dB(GainTotal) [] - Freq='2.4GHz' Phi='90deg'\n-30,-1,-20\n0,0,0\n30,-1,-10\n",
        "Theta [deg.]  Phi   [deg.]  Abs(Dir.)[dBi   ]   Abs(Theta)[dBi   ]  Phase(Theta)[deg.]  "
        "Abs(Phi  )[dBi   ]  Phase(Phi  )[deg.]  Ax.Ratio[dB    ]\n" + "-" * 99 + "\n"
        "-30 90 -20 -23 1 -23 5 40\n0 90 0 -3 2 -3 6 30\n30 90 -10 -13 3 -13 7 20\n",
        "\x1b[1mtheta  value_db\x1b[0m\n-30  -20\n0  0\n30  -10\n",
        "theta,dB(GainRHCP)\n-30,-20\n0,0\n30,-10\n",
    ],
)
def test_one_cut_in_many_forms(write, content):
    assert levels(read_reference(write(content))) == CUT


@pytest.mark.parametrize(
    ("content", "note"),
    [
        ("theta,value_db\n0,1\n20,0.1\n", "as linear values would"),
        ("theta,value,phase\n0,1,0\n20,1,3.14\n", "every phase is within 2π"),
        ("theta,value\n0,0\n90,1\n180,0\n", "subtract 90"),
        ("theta,gain\n0,4\n20,1\n", "ratio of powers"),
        ("idx,theta,value\n1,0,1\n2,20,0\n", "an index: idx"),
    ],
)
def test_what_is_assumed_is_said(write, content, note):
    assert note in "".join(read_reference(write(content)).notes)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("theta,value,wieght\n0,1,2\n20,0,2\n", "Did you mean weight"),
        ("theta,value,unit\n0,1,dB\n20,0,dB\n", "unknown column unit"),
        ("theta,value,offset\n0,1,10\n20,0,10\n", "unknown column offset"),
        ("theta,value,priority\n0,1,5\n20,0,1\n", "unknown column priority"),
        ("theta,value,freq\n0,1,1e9\n0,1,2e9\n", "one frequency"),
        ("theta,phi,value\n0,0,1\n0,45,1\n9,45,1\n", "none is at 90°"),
        ("theta,value\n0,1\nA second cut\ntheta,value\n10,1\n", "row 3.*row 4 begins another"),
        ("theta value weight\n0 1 1\n20 0\n", "row 3: there are 2 cells under 3"),
        ("theta,min_db,max_db\n0,0,-1\n", "row 2.*min_db=0 is above max_db=-1"),
        ("theta,min_db,max_db\n0,-1,0\n0,,-3\n", "row 3.*min_db=-1 is above max_db=-3"),
        ("theta,max_db\n0,0\n", "no beam"),
        ("theta,min_db\n0,0\n", "any pattern fits"),
        ("theta,min_db,value\n0,0,1\n", "Remove value"),
    ],
)
def test_what_could_change_a_pattern_is_refused(write, content, cause):
    with pytest.raises(sssta.InputError, match=cause):
        read_reference(write(content))


def test_every_fault_is_named_at_once(write):
    content = "position_mm,orientation,amplitde,phase (m),tilt\n0,q,1,0,1\nabc,x,2,0,2\n"
    with pytest.raises(sssta.InputError) as caught:
        sssta.load_array(write(content))
    for cause in "amplitude?", "phase (m)", "tilt", "frequency=", "row 2: orientation=q", "3: pos":
        assert cause in str(caught.value)


def test_a_mask_may_run_backwards_or_behind_the_array(write):
    header, *rows = (CASES / "flat_top_mask.csv").read_text().splitlines()
    wanted = read_reference(CASES / "flat_top_mask.csv")
    assert read_reference(write("\n".join([header, *rows[::-1]]))) == wanted
    wide = "\n".join(["Angle (deg),Lower limit (dB),Upper limit (dB)", *rows]).replace("90", "180")
    assert read_reference(write(wide)) == wanted


def test_our_printed_table_is_two_y_dipoles():
    array, _, notes = read_array(CASES / "printed_table.txt")
    assert (list(array.positions), list(array.orientations), notes) == ([0, 0.672], ["y", "y"], [])
    assert array.weights[0] == pytest.approx(10 ** (-24.16 / 20) * np.exp(-1j * np.radians(99.57)))


@pytest.mark.parametrize("name", ["linear_amplitude.csv", "real_weights.csv"])
def test_plain_weights(name):
    assert sssta.load_array(CASES / name).weights == pytest.approx([1, 0.5])


@pytest.mark.parametrize("name", ["metres.csv", "millimetres.csv", "units_row.csv"])
def test_lengths_need_a_frequency(name):
    for frequency in "2.4GHz", 2.4e9:
        array = sssta.load_array(CASES / name, frequency=frequency)
        assert array.positions == pytest.approx([0, 0.5], abs=1e-3)
    with pytest.raises(sssta.InputError, match="frequency="):
        sssta.load_array(CASES / name)


def test_unmarked_metres_get_a_warning_whose_advice_works(write):
    path = CASES / "unmarked_metres.csv"
    with pytest.warns(
        UserWarning, match=r"look like metres.*position_m:.* 3.5 wavelengths"
    ) as seen:
        sssta.load_array(path, frequency="2.4GHz")
    assert seen[0].filename == __file__
    marked = write(path.read_text().replace("position", "position_m"))
    measures = sssta.evaluate(sssta.Spec(gamma=0), sssta.load_array(marked, frequency="2.4GHz"))
    assert (measures.aperture, measures.peak_sidelobe_db) == pytest.approx((3.5, -12.8), abs=0.01)


@pytest.mark.parametrize(
    "content",
    [
        "Element,Y (cm),Axis,Magnitude,Phase (rad)\nA,0,X,1,0\nB,5,X,0.5,1.570796\n",
        "id,x_mm,pol,power (W),phase\n1,0,x,4,0\n2,50,x,1,90\n",
        "# unit: mm\nx,y,z,orientation,weight,phase\n0,0,5,x,1,0\n0,50,5,x,-0.5,-90\n",
        "pos,orientation,re,im\n0mm,x,1,0\n0.05m,x,0,-0.5\n",
        "position orientation amplitude phase\nmm dB deg\n0 x 0 0\n50 x -6.0206 90\n",
    ],
)
def test_one_array_in_many_forms(write, content):
    array = read_array(write(content), frequency=299_792_458 * 10).array
    assert array.positions == pytest.approx([0, 0.5])
    assert not array.positions_x.any()
    assert array.weights / array.weights[0] == pytest.approx([1, -0.5j], abs=1e-5)


def test_a_table_may_state_its_frequency(write):
    table = "position_mm orientation amplitude_db phase_deg\n0 x 0 0\n124.91 x 0 0\n\nSee above.\n"
    found = read_array(write("At 2400 MHz a wavelength is 124.91 mm.\n" + table))
    assert (found.frequency, found.array.positions[1]) == pytest.approx((2.4e9, 1), rel=1e-4)


def test_wavelengths_and_millimetres_must_agree():
    with pytest.raises(sssta.InputError, match=r"row 3.*disagree at 3000 MHz"):
        sssta.load_array(CASES / "printed_table.txt", frequency="3GHz")


def test_a_spec_warns_once_of_how_its_file_was_read(recwarn):
    spec = sssta.Spec(reference=CASES / "units_in_header.csv")
    sssta.design(dataclasses.replace(spec, M=21), "ula")
    (warning,) = recwarn
    assert "reference_phase=free" in str(warning.message)
    assert warning.filename == __file__
