"""An array's field as a plain sum over dense grids, with none of the engine's code.

It starts from what a builder would take: the printed amplitudes and phases, as a transmitter.
"""

import csv
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

import sssta

UNIT = dict(zip("xyz", np.eye(3), strict=True))


def direction(theta, phi):
    theta, phi = np.broadcast_arrays(np.radians(theta), np.radians(phi))
    return np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)


def db(power):
    return 10 * np.log10(power)


class Built:
    def __init__(self, spec, array):
        with tempfile.TemporaryDirectory() as folder:
            sssta.save_array(array, path := Path(folder) / "array.csv")
            rows = list(csv.DictReader(path.read_text().splitlines()))
        x, y, level, phase = (
            np.array([float(row[key]) for row in rows])
            for key in ("position_x", "position", "amplitude_db", "phase_deg")
        )
        self.spec, self.places = spec, np.c_[x, y, 0 * x]
        self.drive = 10 ** (level / 20) * np.exp(1j * np.radians(phase))
        self.axes = np.array([UNIT[row["orientation"]] for row in rows])
        self.beam = direction(spec.theta_ml, spec.phi_ml)

    def field(self, toward, aim=None, ratio=1):
        """(K, 3) for dipoles, else (K, 1). Phase shifters, set at the centre frequency, steer."""
        spec, aim = self.spec, self.beam if aim is None else aim
        drive = self.drive * np.exp(-2j * np.pi * self.places @ (aim - self.beam))
        delays = np.exp(2j * np.pi * ratio * toward @ self.places.T)
        if spec.element != "dipole":
            front = np.maximum(toward[:, 2], 0) ** spec.element_exponent * (toward[:, 2] >= 0)
            return (delays @ drive * (front if spec.element == "cosine" else 1))[:, None]
        current = delays @ (drive[:, None] * self.axes)
        if spec.ground:
            up = np.exp(2j * np.pi * ratio * spec.ground * toward[:, 2:])
            current = (current * up + current * [-1, -1, 1] / up) * (toward[:, 2:] >= 0)
        return current - toward * np.sum(toward * current, axis=1, keepdims=True)

    def power(self, toward, copolar, **state):
        field = self.field(toward, **state)
        if not copolar or field.shape[1] == 1:
            return np.sum(abs(field) ** 2, axis=1)
        theta = np.degrees(np.arccos(np.clip(toward[:, 2], -1, 1)))
        phi = np.degrees(np.arctan2(toward[:, 1], toward[:, 0]))
        turn = np.radians(phi - self.spec.phi_ml)[:, None]  # Ludwig's third definition
        along, across = direction(theta + 90, phi), direction(90, phi + 90)
        first = np.cos(turn) * along - np.sin(turn) * across
        second = np.sin(turn) * along + np.cos(turn) * across
        gamma, eta = np.radians([self.spec.gamma, self.spec.eta])
        wave = np.sin(gamma) * np.exp(1j * eta) * first + np.cos(gamma) * second
        return abs(np.sum(wave.conj() * field, axis=1)) ** 2

    def on_beam(self, copolar=True):
        return self.power(self.beam[None], copolar)[0]

    def directivity_dbi(self, count=120):
        nodes, shares = np.polynomial.legendre.leggauss(count)
        theta = np.degrees(np.arccos(np.r_[nodes + 1, nodes - 1] / 2))  # a rule for each half
        toward = direction(theta[:, None], np.arange(2 * count) * 180 / count).reshape(-1, 3)
        power = self.power(toward, False).reshape(len(theta), -1).mean(axis=1)
        return db(self.on_beam() / (power @ np.r_[shares, shares] / 4))

    def peak_3d_db(self):
        toward = direction(*np.mgrid[0:180.1:0.4, 0:360:0.4]).reshape(-1, 3)
        return db(self.power(toward, False).max() / self.on_beam())

    def states(self, aims=13, ratios=5):
        spec = self.spec
        if not spec.scan:
            toward = [self.beam]
        elif not spec.max_width:
            toward = direction(spec.theta_ml + np.linspace(-spec.scan, spec.scan, aims), 90)
        else:
            along = direction(spec.theta_ml + 90, spec.phi_ml)
            frame = np.array([along, np.cross(self.beam, along), self.beam])
            rings = [direction(spec.scan * r, np.arange(0, 360, 180 / aims / r)) for r in (0.5, 1)]
            toward = [self.beam, *np.concatenate(rings) @ frame]
        half = spec.bandwidth / 200
        for aim, ratio in product(toward, np.unique(np.linspace(1 - half, 1 + half, ratios))):
            yield {"aim": aim, "ratio": ratio}

    def masked(self, aim, step):
        spec = self.spec
        if not spec.max_width:
            edges = np.sin(np.radians(spec.theta_ml + spec.guard * np.array([-1, 1])))
            low, high = edges + aim[1] - self.beam[1]
            v = np.r_[np.sin(np.radians(np.arange(-90, 90.001, 20 * step))), low, high]
            v = v[((v <= low) | (v >= high)) & (abs(v) <= 1), None]
            turns = np.radians(np.arange(0, 360, 2 if spec.sidelobes == "sphere" else 360))
            side = np.sqrt(1 - v**2)
            parts = np.broadcast_arrays(side * np.sin(turns), v, side * np.cos(turns))
            return np.stack(parts, -1).reshape(-1, 3)
        half = np.sin(np.radians([spec.guard_x or spec.guard, spec.guard]))
        circle = direction(90, np.arange(0, 360, 30 * step))[:, :2]
        grid = np.mgrid[-1:1:step, -1:1:step].reshape(2, -1).T
        uv = np.r_[grid, circle, aim[:2] + circle * half]
        uv = uv[np.linalg.norm((uv - aim[:2]) / half, axis=1) >= 1 - 1e-9]
        uv = uv[np.linalg.norm(uv, axis=1) <= 1 + 1e-9]
        front = np.c_[uv, np.sqrt(np.maximum(1 - np.sum(uv**2, axis=1), 0))]
        return np.r_[front, front * [1, 1, -1]] if spec.sidelobes == "sphere" else front

    def mask_level_db(self, copolar=None, step=0.005, **counts):
        copolar = self.spec.sidelobes != "sphere" if copolar is None else copolar
        return max(
            db(
                self.power(self.masked(state["aim"], step), copolar, **state).max()
                / self.power(state["aim"][None], True, **state)[0]
            )
            for state in self.states(**counts)
        )


def assert_fits(spec, array):
    """The spacing and the outline, to rounding."""
    x, y = array.positions_x, array.positions
    gaps = np.hypot(x - x[:, None], y - y[:, None]) + np.diag(np.full(len(x), np.inf))
    assert gaps.min() >= spec.min_spacing - 1e-9
    assert 0 <= y.min() <= y.max() <= spec.max_aperture + 1e-9
    assert 0 <= x.min() <= x.max() <= spec.max_width + 1e-9
    if spec.max_width and spec.outline == "ellipse":
        assert np.hypot(2 * x / spec.max_width - 1, 2 * y / spec.max_aperture - 1).max() <= 1 + 1e-9
