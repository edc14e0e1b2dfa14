"""Elements in closed form, and writers of other programs' files. Nothing here uses the engine."""

import subprocess

import numpy as np

from tests import oracle

THETAS, PHIS = np.arange(0, 181, 5.0), np.arange(0, 361, 5.0)


def squinted(theta, phi):
    """E_theta and E_phi, with e^{+jwt}: right-handed, and strongest toward +y and a little +x."""
    t, p = np.radians(theta), np.radians(phi)
    u, v = np.sin(t) * np.cos(p), np.sin(t) * np.sin(p)
    size = (1 + np.cos(t)) * (1 + 0.5 * v + 0.2 * u) * np.exp(0.8j * v)
    return size * np.exp(-1j * p), -1j * size * np.exp(-1j * p)


def _samples(element, thetas, phis, theta_fastest):
    theta, phi = (
        a.ravel() for a in np.meshgrid(thetas, phis, indexing="xy" if theta_fastest else "ij")
    )
    return theta, phi, *element(theta, phi)


def _rows(*columns, apart=" "):
    return "".join(apart.join(f"{x:.8e}" for x in row) + "\n" for row in zip(*columns, strict=True))


def ffd(blocks, thetas=THETAS, phis=PHIS):
    """`blocks` maps hertz to elements."""
    text = "".join(f"{a[0]:g} {a[-1]:g} {len(a)}\n" for a in (thetas, phis))
    text += f"Frequencies {len(blocks)}\n"
    for hertz, element in blocks.items():
        _, _, a, b = _samples(element, thetas, phis, False)
        text += f"Frequency {hertz:e}\n" + _rows(a.real, a.imag, b.real, b.imag)
    return text


def ffs(blocks, thetas=THETAS, phis=PHIS):
    text = (
        "// CST Farfield Source File\n \n// Version:\n3.0 \n\n// Data Type\nFarfield \n\n"
        f"// #Frequencies\n{len(blocks)} \n\n// Position\n0 0 0\n\n// zAxis\n0 0 1\n\n"
        "// xAxis\n1 0 0\n\n// Radiated/Accepted/Stimulated Power , Frequency \n"
    )
    text += "".join(f"0.49\n0.49\n0.5\n{hertz:e}\n\n" for hertz in blocks)
    for element in blocks.values():
        theta, phi, a, b = _samples(element, thetas, phis, True)
        text += f"\n// >> Total #phi samples, total #theta samples\n{len(phis)} {len(thetas)}\n\n"
        text += "// >> Phi, Theta, Re(E_Theta), Im(E_Theta), Re(E_Phi), Im(E_Phi): \n"
        text += _rows(phi, theta, a.real, a.imag, b.real, b.imag)
    return text


def ffe(blocks, thetas=THETAS, phis=PHIS):
    text = "##File Type: Far field\n##File Format: 8\n** Written by a test\n"
    for hertz, element in blocks.items():
        theta, phi, a, b = _samples(element, thetas, phis, True)
        text += (
            f"\n#Request Name: FarField1\n#Frequency:   {hertz:.8E}\n"
            "#Coordinate System: Spherical\n"
            f"#No. of Theta Samples: {len(thetas)}\n#No. of Phi Samples: {len(phis)}\n"
            '#Result Type: Gain\n#No. of Header Lines: 1\n#  "Theta" "Phi" "Re(Etheta)" '
            '"Im(Etheta)" "Re(Ephi)" "Im(Ephi)" "Gain(Theta)" "Gain(Phi)" "Gain(Total)"\n'
        )
        text += _rows(theta, phi, a.real, a.imag, b.real, b.imag, *map(_db, (a, b, _total(a, b))))
    return text


def nec(blocks, thetas=THETAS, phis=PHIS):
    text = "  NUMERICAL ELECTROMAGNETICS CODE\n  DATA CARD No:   1 FR   0\n"
    for hertz, element in blocks.items():
        text += (
            f"  FREQUENCY : {hertz / 1e6:.4E} MHz\n  FREE SPACE\n\n"
            "  ---------- RADIATION PATTERNS -----------\n\n ---- ANGLES -----\n  THETA  PHI\n"
        )
        for theta, phi, a, b in zip(*_samples(element, thetas, phis, True), strict=True):
            fields = " ".join(f"{abs(e):.8E} {np.angle(e, deg=True):.6f}" for e in (a, b))
            text += f"{theta:8.2f} {phi:8.2f} 0 0 0 1 0 {'RIGHT' * bool(a)} {fields}\n"
        text += "\n\n"
    return text + "  DATA CARD No:   2 EN   0\n\n  TOTAL RUN TIME: 0 msec"


def table(blocks, thetas=THETAS, phis=PHIS):
    """As an HFSS report, with levels and phases."""
    text = "Freq [GHz],Phi [deg],Theta [deg],dB(GainTheta) [],ang_deg(rETheta) [deg],"
    text += "dB(GainPhi) [],ang_deg(rEPhi) [deg]\n"
    for hertz, element in blocks.items():
        theta, phi, a, b = _samples(element, thetas, phis, True)
        parts = (part for e in (a, b) for part in (_db(e), np.angle(e, deg=True)))
        text += _rows(0 * phi + hertz / 1e9, phi, theta, *parts, apart=",")
    return text


def grasp(blocks, thetas=THETAS, phis=PHIS, parts=1, conical=False):
    text, (varied, fixed) = "", (phis, thetas) if conical else (thetas, phis)
    for hertz, element in blocks.items():
        for at in fixed:
            theta, phi = (at + 0 * varied, varied) if conical else (varied, at + 0 * varied)
            (a, b), cos, sin = element(theta, phi), np.cos(np.radians(phi)), np.sin(np.radians(phi))
            co, cross = a * cos - b * sin, a * sin + b * cos
            hands = (co + 1j * cross) / 2**0.5, (co - 1j * cross) / 2**0.5
            a, b = [(a, b), hands, (co, cross)][parts - 1]
            text += f"Field data in cuts, at {hertz / 1e9:g} GHz\n"
            text += f" {varied[0]:.6E} {varied[1] - varied[0]:.6E} {len(varied)} {at:.6E} "
            text += f"{parts} {1 + conical} 2\n" + _rows(a.real, a.imag, b.real, b.imag)
    return text


def msi(horizontal, vertical, step=1):
    """From the attenuations in dB against the angle."""
    text, angles = "NAME A test\nFREQUENCY 1800\nGAIN 15.5 dBd\n", np.arange(0, 360, step)
    for name, loss in ("HORIZONTAL", horizontal), ("VERTICAL", vertical):
        text += f"{name} {len(angles)}\n" + "".join(f"{at} {loss(at):.3f}\n" for at in angles)
    return text


WRITERS = {"ffd": ffd, "ffs": ffs, "ffe": ffe, "out": nec, "csv": table}


def _total(a, b):
    return np.hypot(abs(a), abs(b))


def _db(field):
    return 20 * np.log10(np.maximum(abs(field), 1e-15))


def nec2c(folder, cards, pattern="RP 0 37 73 1000 0 0 5 5", name="element"):
    """NEC's output for these cards, at a wavelength of 1 m."""
    deck = f"CM A test\nCE\n{cards}\nFR 0 1 0 0 299.792458 0\n{pattern}\nEN\n"
    (folder / f"{name}.nec").write_text(deck)
    command = [oracle.program("nec2c"), "-i", f"{name}.nec", "-o", f"{name}.out"]
    subprocess.run(command, cwd=folder, check=True)
    return folder / f"{name}.out"
