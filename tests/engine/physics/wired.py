"""Seeded arrays of wires, their far fields as plain sums, and what nec2c makes of them."""

from dataclasses import dataclass, field

import numpy as np

from sssta.physics.wires import Wire
from tests import nec

NEC_MHZ = 299.8  # at which nec2c's wavelength is 1 m
ETA = 376.73
X, Y, Z = np.eye(3)


@dataclass
class Case:
    centres: np.ndarray
    directions: np.ndarray
    ground: bool = False
    ratio: float = 1.0
    wire: Wire = field(default_factory=Wire)

    @property
    def volts(self):
        """Tapered, and steered off every plane of symmetry."""
        count = len(self.centres)
        taper = np.hanning(count + 4)[2:-2] * np.linspace(0.8, 1, count)
        return taper * np.exp(-2j * np.pi * self.ratio * self.centres @ [0.2, 0.35, 0])

    @property
    def arguments(self):
        return self.wire, self.centres, self.directions, self.ground, self.ratio


def pair(offset, first, second, height=0.0, **more):
    centres = np.array([[0, 0, 0], offset]) + height * Z
    return Case(centres, np.array([first, second]), height > 0, **more)


def scattered(seed, wire=None, count=12):
    """In turn a line or a panel; free or over ground; parallel, along the axes or any way."""
    rng, wire = np.random.default_rng(seed), wire or Wire()
    columns, ground, mixing = (1, 3)[seed % 2], seed // 2 % 2 == 1, seed % 3
    y = (wire.length + rng.uniform(0.03, 0.35, (count // columns, columns))).cumsum(axis=0).ravel()
    x = np.resize(np.arange(columns) * (wire.length + 0.13), count)
    x += rng.uniform(0, 0.1 if columns > 1 else 0, count)
    height = ground * (wire.length / 2 + rng.uniform(0.015, 0.2))
    directions = [
        np.tile(np.eye(3)[rng.integers(3)], (count, 1)),
        np.eye(3)[rng.integers(3, size=count)],
        rng.normal(size=(count, 3)),
    ][mixing]
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    ratio = float(rng.choice([0.8, 0.9, 1.0, 1.1, 1.25]))
    return Case(np.c_[x, y, np.full(count, height)], directions, ground, ratio, wire)


def far_field(case, sources, moments, theta, phi, factor=None):
    """r E_theta and r E_phi of point elements, listed wire by wire, with angles in degrees."""
    theta, phi = np.radians(theta), np.radians(phi)
    level = np.c_[np.cos(phi), np.sin(phi), 0 * phi]
    out = np.sin(theta)[:, None] * level + np.cos(theta)[:, None] * Z
    down = np.cos(theta)[:, None] * level - np.sin(theta)[:, None] * Z
    along = np.repeat(case.directions, len(sources) // len(case.centres), axis=0)
    if case.ground:
        sources, along = np.r_[sources, sources * [1, 1, -1]], np.r_[along, along * [-1, -1, 1]]
        moments = np.r_[moments, moments]
    terms = moments * np.exp(2j * np.pi * case.ratio * out @ sources.T)
    if factor:
        terms *= factor(out @ along.T)
    parts = np.array([down, np.cross(Z, level)])
    return -0.5j * ETA * case.ratio * (parts * (terms @ along)).sum(axis=-1)


class Nec(nec.Sphere):
    """With the ports' `currents`. Unless `exact`, NEC lumps segments over a wavelength apart."""

    def __init__(self, case, folder, exact=False):
        wire, half = case.wire, case.directions * case.wire.length / 2
        ends = np.c_[case.centres - half, case.centres + half]
        tags = range(1, len(ends) + 1)
        cards = [
            ["CE"],
            *(["GW", tag, wire.segments, *ends[tag - 1], wire.radius] for tag in tags),
            *([["GE", 1], ["GN", 1]] if case.ground else [["GE", 0]]),
            *(["LD", 4, tag, wire.port, wire.port, 50, 0] for tag in tags),
            ["FR", 0, 1, 0, 0, NEC_MHZ * case.ratio, 0],
            *([["KH", 0, 0, 0, 0, 1000]] if exact else []),
            *(["EX", 0, n + 1, wire.port, 0, v.real, v.imag] for n, v in enumerate(case.volts)),
            ["RP", 0, 22 if case.ground else 45, 24, 1000, 2, 0, 4, 15],
            ["EN"],
        ]
        deck = "".join(
            " ".join([name, *(f"{f:.8g}" for f in rest)]) + "\n" for name, *rest in cards
        )
        super().__init__(deck, folder)
        table = (folder / "out.txt").read_text().split("ANTENNA INPUT PARAMETERS")[1]
        rows = np.array([line.split() for line in table.splitlines()[3 : 3 + len(ends)]], float)
        self.currents = rows[:, 4] + 1j * rows[:, 5]


def reflection_error(found, wanted, volts):
    """From port currents: an active reflection is 1 - 100 I / V."""
    return abs(100 * (found - wanted) / volts).max()


def level_error_db(found, wanted, floor_db=-35):
    """The worst of either polarisation, wherever it is within `floor_db` of the peak."""
    seen = abs(wanted) > np.linalg.norm(wanted, axis=0).max() * 10 ** (floor_db / 20)
    return abs(20 * np.log10(abs(found[seen] / wanted[seen]))).max()


CLOSE = {
    "side by side": pair([0, 0.05, 0], X, X),
    "collinear": pair([0, 0.48, 0], Y, Y),
    "opposed": pair([0, 0.5, 0], Y, -Y, height=0.25, ratio=1.1),
    "staggered": pair([0.3, 0.06, 0], X, X, ratio=0.9),
    "tee": pair([0.1, 0.26, 0], X, Y),
    "crossed": pair([0.1, 0.03, 0.08], X, Z, height=0.3, ratio=1.25),
    "low": pair([0.2, 0.4, 0], X, Y, height=0.05),
    "upright": pair([0, 0.3, 0], Z, Z, height=0.245, ratio=0.8),
}
OTHER_WIRES = [
    Wire(0.1, 0.0005),
    Wire(0.3, 1e-5),
    Wire(0.45, 0.006),
    Wire(0.47, 0.019),
    Wire(0.7, 0.002),
    Wire(1.25, 0.001),
]
