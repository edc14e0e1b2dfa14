"""One element as each program's other settings, and people's scripts, would write it."""

import numpy as np
import pytest

import sssta
from sssta.files.far_field import parse_far_fields
from tests.engine.files.test_far_fields import anywhere, misfit, toward
from tests.far_fields import PHIS, THETAS, ffd, ffe, ffs, nec2c, squinted

THETA, PHI = (grid.ravel() for grid in np.meshgrid(THETAS, PHIS))
A, B = squinted(THETA, PHI)
TOTAL = np.hypot(abs(A), abs(B))
COS, SIN = np.cos(np.radians(PHI)), np.sin(np.radians(PHI))
X, Y = A * COS - B * SIN, A * SIN + B * COS
TWO = {1e9: squinted, 2.4e9: squinted}


def db(field):
    return 20 * np.log10(np.maximum(abs(field), 1e-15))


def power(field):
    return abs(field) ** 2


def circular(a, b):
    return (a - 1j * b) / 2**0.5, (a + 1j * b) / 2**0.5


def table(header, *columns, apart=","):
    return "\n".join(
        [header, *(apart.join(f"{x:.8e}" for x in r) for r in np.array(columns).T), ""]
    )


def cst(total, unit, names, parts, level=db, between="  "):
    headings = [f"Abs({total:4})[{unit:6}]"]
    columns = [level(TOTAL)]
    for name, part in zip(names.split(), parts, strict=True):
        headings += [f"Abs({name:5})[{unit:6}]", f"Phase({name:5})[deg.]"]
        columns += [level(part), np.angle(part, deg=True)]
    header = between.join(["Theta [deg.]", "Phi   [deg.]", *headings, "Ax.Ratio[dB    ]"])
    return table(f"{header}\n{'-' * 99}", THETA, PHI, *columns, 0 * THETA, apart="   ")


def wide(corner, heading):
    names = (heading.format(at=phi, n=f"_{n}" * bool(n)) for n, phi in enumerate(PHIS))
    return table(",".join([corner, *names]), THETAS, *db(TOTAL).reshape(len(PHIS), -1))


def old_ffs():
    rows = ffs({2.4e9: squinted}).split("// >> Total")[1]
    powers = "".join(f"// {kind} Power\n0.5\n" for kind in ("Radiated", "Accepted", "Stimulated"))
    return f"// Version:\n1.1\n{powers}// Frequency\n2.4e9\n// >> Total{rows}"


FIELDS = {
    "cst in dB": lambda: cst("Dir.", "dBi", "Theta Phi", (A, B)),
    "cst linear gain": lambda: cst("Grlz", "", "Theta Phi", (A, B), power),
    "cst linear field": lambda: cst("E", "V/m", "Theta Phi", (A, B), abs),
    "cst volts in dB": lambda: cst("V", "dB(V)", "Theta Phi", (A, B)),
    "cst power": lambda: cst("P", "W/m2", "Theta Phi", (A, B), power),
    "cst glued": lambda: cst("Gain", "dBi", "Theta Phi", (A, B), between=""),
    "cst Ludwig 3": lambda: cst("Dir.", "dBi", "Horiz Verti", (X, Y)),
    "cst circular": lambda: cst("Dir.", "dBi", "Left Right", circular(A, B)),
    "cst circular Ludwig 3": lambda: cst("Dir.", "dBi", "Left Right", circular(X, Y)),
    "hfss two units": lambda: table(
        "Phi[rad],Theta[rad],re(rETheta)[mV],im(rETheta)[mV],re(rEPhi)[V],im(rEPhi)[V]",
        *(*np.radians([PHI, THETA]), 1e3 * A.real, 1e3 * A.imag, B.real, B.imag),
    ),
    "hfss field beside gain": lambda: table(
        "Phi,Theta,GainTotal [],mag(rEL3X) [],ang_deg(rEL3X),mag(rEL3Y) [],ang_deg(rEL3Y)",
        *(PHI, THETA, TOTAL**2, abs(X), np.angle(X, deg=True), abs(Y), np.angle(Y, deg=True)),
    ),
    "short names": lambda: table(
        "theta,phi,Eth_re,Eth_im,Eph_re,Eph_im", THETA, PHI, A.real, A.imag, B.real, B.imag
    ),
    "ffd with units": lambda: ffd(TWO).replace("2.400000e+09", "2.4 GHz"),
    "ffd with decimal commas": lambda: ffd(TWO).replace(".", ","),
    "ffd at no frequency": lambda: ffd({0: squinted}),
    "ffs of an older version": old_ffs,
    "ffs with decimal commas": lambda: ffs(TWO).replace(".", ","),
    "ffe in its own axes": lambda: ffe(TWO).replace('"Theta" "Phi"', '"Theta\'" "Phi\'"'),
    "ffe without quotes": lambda: ffe(TWO).replace('"', ""),
}
GAINS = {
    "hfss with variables": lambda: table(
        "feed_offset [mm],Phi [deg],Theta [deg],dB(GainTotal) []", 0 * PHI, PHI, THETA, db(TOTAL)
    ),
    "hfss numbered traces": lambda: wide("Theta [deg]", "dB(GainTotal){n} [] - Phi='{at}deg'"),
    "matrix": lambda: wide("Theta\\Phi", "{at}"),
    "both senses": lambda: table(
        "Theta,Phi,dB(GainLHCP),dB(GainRHCP)", THETA, PHI, *map(db, circular(A, B))
    ),
    "from the horizon": lambda: table("Azimuth,Elevation,Gain (dBi)", PHI, 90 - THETA, db(TOTAL)),
    "from the zenith": lambda: table("Azimuth,Elevation,Gain (dBi)", PHI, THETA, db(TOTAL)),
    # Nothing tells which way a chamber's horizontal points, and so nothing tells the sense.
    "a chamber's parts": lambda: cst("Gain", "dBi", "Horiz Verti", (B, A)),
}


def read(text):
    return parse_far_fields(text.encode(), "element").at(2.4e9)


@pytest.mark.parametrize("form", FIELDS)
def test_a_field(form):
    found = read(FIELDS[form]())
    assert found.whole
    assert misfit(found, squinted, *anywhere()) < 0.003


@pytest.mark.parametrize("form", GAINS)
def test_a_gain(form):
    found, wanted = read(GAINS[form]()), np.linalg.norm(squinted(*anywhere()), axis=0)
    assert (found.whole, found.polarised) == (True, False)
    assert abs(found.at(*toward(*anywhere()))[0]) == pytest.approx(wanted / TOTAL.max(), abs=0.003)


def test_azimuth_and_elevation_about_a_boresight_are_not_taken_for_theta_and_phi():
    rows = "".join(f"{az},{el},-1\n" for az in (-60, 0, 60) for el in (-60, 0, 60))
    with pytest.raises(sssta.InputError, match="do not tell where broadside is"):
        read("az,el,gain_db\n" + rows)


def test_a_table_that_is_cut_short_is_refused_with_its_row():
    lines = GAINS["from the zenith"]().splitlines()[:500]
    with pytest.raises(sssta.InputError, match="row 500: the file is cut short"):
        read("\n".join(lines))


def test_necs_rows_under_the_ground_are_left_out(tmp_path):
    run = "GW 1 9 -.2 0 .3 .2 0 .3 .0001\nGE 1\nGN 1\nEX 0 1 5 0 1 0"
    signed = read(nec2c(tmp_path, run, "RP 0 73 37 1000 -180 0 5 5").read_text())
    assert signed.whole
    assert signed.values == pytest.approx(read(nec2c(tmp_path, run).read_text()).values, abs=1e-3)


def test_a_scattered_field_is_no_element(tmp_path):
    path = nec2c(tmp_path, "GW 1 9 -.2 0 0 .2 0 0 .0001\nGE 0\nEX 1 1 1 0 0 0 0")
    with pytest.raises(sssta.InputError, match="scatters a plane wave"):
        read(path.read_text())
