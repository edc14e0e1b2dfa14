"""NEC-2's own radiation pattern, from nec2c. It shares no code with the engine."""

import subprocess

import numpy as np

from tests import oracle


def output(deck, folder):
    (folder / "in.nec").write_text(deck)
    command = [oracle.program("nec2c"), "-i", "in.nec", "-o", "out.txt"]
    subprocess.run(command, cwd=folder, check=True)
    return (folder / "out.txt").read_text()


class Sphere:
    """The last pattern of a deck."""

    def __init__(self, deck, folder):
        text = output(deck, folder).split("RADIATION PATTERNS")[-1]
        cells = (line.split() for line in text.splitlines())
        rows = [[*c[:2], c[4], *c[-4:]] for c in cells if len(c) > 10 and c[0][-1].isdigit()]
        table = np.array(rows, dtype=float).T
        self.theta, self.phi, self.dbi = table[:3]
        self.fields = table[3::2] * np.exp(1j * np.radians(table[4::2]))  # E_theta and E_phi
        across = np.sin(np.radians(self.theta))
        self.u, self.v = (across * f(np.radians(self.phi)) for f in (np.cos, np.sin))

    def copolar_dbi(self, theta_ml=0, phi_ml=90, gamma=45, eta=100, **_):
        """In NEC's convention, eta changes sign."""
        at = np.flatnonzero((self.theta == theta_ml) & (self.phi == phi_ml))[0]
        gamma, field = np.radians(gamma), self.fields[:, at]
        wave = np.array([np.sin(gamma) * np.exp(-1j * np.radians(eta)), np.cos(gamma)])
        return self.dbi[at] + 20 * np.log10(abs(wave @ field) / np.linalg.norm(field))
