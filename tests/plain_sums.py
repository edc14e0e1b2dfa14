"""Every limit's figure by plain sums over dense grids, with none of the engine's code.

An array is its `ports(toward, ratio)`: each one's field as a transmitter, with e^{+jwt}.
"""

from itertools import product

import numpy as np

from tests.brute_force import UNIT, db, direction

LIGHT = 299_792_458.0


def point_sources(spec, places, axes):
    def ports(toward, ratio):
        delays = np.exp(2j * np.pi * ratio * toward @ places.T)[:, :, None]
        if spec.element != "dipole":
            front = np.maximum(toward[:, 2], 0) ** spec.element_exponent
            return delays * (front[:, None, None] if spec.element == "cosine" else 1)
        return across(toward, delays * axes, ratio, spec.ground)

    return ports


def across(toward, currents, ratio, ground):
    """Of sources (K, N, 3) that lie in one plane, `ground` above their images."""
    if ground:
        up = np.exp(2j * np.pi * ratio * ground * toward[:, 2, None, None])
        currents = (currents * up + currents * [-1, -1, 1] / up) * (toward[:, 2, None, None] >= 0)
    return currents - toward[:, None] * np.sum(toward[:, None] * currents, axis=2, keepdims=True)


class Nec:
    """Wires of 11 segments behind 50 ohms, solved by NEC-2. A field's power is a realised gain."""

    def __init__(self, spec, places, axes):
        self.spec, self.axes, self.solved = spec, axes, {}
        self.centres = places + np.array([0, 0, spec.ground or 0])

    def currents(self, ratio):
        from PyNEC import nec_context

        if ratio not in self.solved:
            nec, tags, spec = nec_context(), range(1, len(self.axes) + 1), self.spec
            for tag, centre, half in zip(
                tags, self.centres, self.axes * spec.length / 2, strict=True
            ):
                nec.get_geometry().wire(tag, 11, *centre - half, *centre + half, spec.radius, 1, 1)
            nec.geometry_complete(int(bool(spec.ground)))
            if spec.ground:
                nec.gn_card(1, 0, 0, 0, 0, 0, 0, 0)
            for tag in tags:
                nec.ld_card(4, tag, 6, 6, 50.0, 0.0, 0.0)
            nec.fr_card(0, 1, ratio * 299.8, 0.0)
            found = []
            for tag in tags:
                nec.ex_card(0, tag, 6, 0, 1.0, 0, 0, 0, 0, 0)
                nec.xq_card(0)
                found.append(np.array(nec.get_structure_currents(tag - 1).get_current()))
            self.solved[ratio] = np.array(found)
        return self.solved[ratio]

    def scattering(self, ratio):
        return np.eye(len(self.axes)) - 100 * self.currents(ratio)[:, 5::11].T

    def __call__(self, toward, ratio):
        step, along = self.spec.length / 11, np.repeat(self.axes, 11, axis=0)
        at = (
            np.repeat(self.centres, 11, axis=0)
            + along * np.tile(np.arange(-5, 6), len(self.axes))[:, None] * step
        )
        total = 0
        for mirror, sign in [([1, 1, 1], 1), ([1, 1, -1], -1)][: 1 + bool(self.spec.ground)]:
            delays = np.exp(2j * np.pi * ratio * toward @ (at * mirror).T)
            total += np.stack(
                [delays * a @ self.currents(ratio).T for a in (sign * along * mirror).T], -1
            )
        total *= (toward[:, 2, None, None] >= 0) | (not self.spec.ground)
        return across(toward, total, ratio, None) * step * ratio * np.sqrt(376.73 * 200 * np.pi)


class Sums:
    def __init__(self, spec, array, ports=None, step=0.004):
        """`ports` makes them from the spec, the places and the axes."""
        self.spec, self.step = spec, step
        self.places = np.c_[array.positions_x, array.positions, 0 * array.positions]
        self.axes = np.array([UNIT[axis] for axis in array.orientations])
        ports = ports or (point_sources if spec.coupling == "none" else Nec)
        self.ports, self.drive = ports(spec, self.places, self.axes), array.weights.conj()
        self.beam, self.known = direction(spec.theta_ml, spec.phi_ml), {}

    def ramp(self, aim, ratio):
        grown = ratio if self.spec.steering == "delay" else 1
        return np.exp(-2j * np.pi * self.places @ (grown * aim - self.beam))

    def states(self, count=9):
        """Aims and frequencies. A panel's beam is at broadside."""
        spec, aims = self.spec, [self.beam]
        if spec.max_width and (spec.scan or spec.scan_x):
            assert spec.theta_ml == 0
            turns = np.linspace(0, 2 * np.pi, 4 * (count - 1), endpoint=False)
            x, y = (
                (spec.scan if spec.scan_x is None else spec.scan_x) * np.cos(turns),
                spec.scan * np.sin(turns),
            )
            rim = np.hypot(x, y), np.degrees(np.arctan2(y, x))
            aims += [*direction(*rim), *direction(rim[0] / 2, rim[1])[::2]]
        elif spec.scan:
            aims = direction(spec.theta_ml + np.linspace(-spec.scan, spec.scan, count), 90)
        half = spec.bandwidth / 200
        return list(product(aims, np.unique(np.linspace(1 - half, 1 + half, 3))))

    def rows(self, toward, aim, ratio, wave):
        """The responses to each drive, (P, K, N). `wave` is wanted, crossed or any."""
        fields = self.ports(toward, ratio) * self.ramp(aim, ratio)[:, None]
        if wave == "any" or fields.shape[2] == 1:
            return np.moveaxis(fields, 2, 0)
        theta = np.degrees(np.arccos(np.clip(toward[:, 2], -1, 1)))
        phi = np.degrees(np.arctan2(toward[:, 1], toward[:, 0]))
        turn = np.radians(phi - self.spec.phi_ml)[:, None]  # Ludwig's third definition
        along, side = direction(theta + 90, phi), direction(90, phi + 90)
        first, second = (
            np.cos(turn) * along - np.sin(turn) * side,
            np.sin(turn) * along + np.cos(turn) * side,
        )
        gamma, eta = np.radians([self.spec.gamma, self.spec.eta])
        gamma -= np.pi / 2 * (wave == "crossed")
        unit = np.sin(gamma) * np.exp(-1j * eta) * first + np.cos(gamma) * second
        return np.einsum("knc,kc->kn", fields, unit)[None]

    def power(self, toward, state, wave):
        return np.sum(abs(self.rows(toward, *state, wave) @ self.drive) ** 2, axis=0)

    def level(self, toward, state, wave):
        return self.power(toward, state, wave) / self.power(state[0][None], state, "wanted")

    @property
    def held(self):
        return "wanted" if self.spec.sidelobes == "copolar" else "any"

    def sky(self, u, v, whole=True):
        """Round a line's cones, or behind a panel too, where the spec says so."""
        sphere, side = (
            whole and self.spec.sidelobes == "sphere",
            np.sqrt(np.maximum(1 - v**2 - u**2, 0)),
        )
        if self.spec.max_width:
            return np.concatenate([np.c_[u, v, sign * side] for sign in [1, -1][: 1 + sphere]])
        turns = np.radians(np.arange(0, 360, 10 if sphere else 360))
        return np.concatenate([np.c_[side * np.sin(t), v, side * np.cos(t)] for t in turns])

    def visible(self, centre, radii):
        """u and v on a grid, on the horizon, and at `radii` from the centre."""
        if not self.spec.max_width:
            v = np.r_[np.linspace(-1, 1, round(2 / self.step)), centre[1] + np.array(radii)]
            return 0 * v[abs(v) <= 1], v[abs(v) <= 1]
        circle = direction(90, np.arange(0, 360, 1.5))[:, :2]
        grid = np.mgrid[-1 : 1 : 4 * self.step, -1 : 1 : 4 * self.step].reshape(2, -1).T
        uv = np.concatenate([grid, circle, *(centre[:2] + circle * radius for radius in radii)])
        return uv[np.hypot(*uv.T) <= 1 + 1e-12].T

    def masked(self, aim):
        spec = self.spec
        if spec.max_width:
            u, v = self.visible(aim, [edge := np.sin(np.radians(spec.guard))])
            held = np.hypot(u - aim[0], v - aim[1]) >= edge - 1e-9
        else:
            edges = (
                np.sin(np.radians(spec.theta_ml + spec.guard * np.array([-1, 1]))) - self.beam[1]
            )
            u, v = self.visible(aim, edges)
            held = (v - aim[1] <= edges[0] + 1e-9) | (v - aim[1] >= edges[1] - 1e-9)
        return self.sky(u[held], v[held])

    def mask_level_db(self, states=None):
        return max(
            db(self.level(self.masked(s[0]), s, self.held).max()) for s in states or self.states()
        )

    def in_null(self, sector):
        thetas = np.linspace(sector.theta_min, sector.theta_max, 41)
        if not self.spec.max_width:
            return self.sky(0 * thetas, np.sin(np.radians(thetas)))
        u, v, _ = (
            direction(thetas[::2, None], np.linspace(sector.phi_min, sector.phi_max, 21))
            .reshape(-1, 3)
            .T
        )
        return self.sky(u, v)

    def null_margin_db(self, states=None):
        pairs = product(self.spec.nulls.sectors, states or self.states(17))
        return min(
            it.max_db - db(self.level(self.in_null(it), s, self.held).max()) for it, s in pairs
        )

    def file_margin_db(self, rows, states=None):
        """For `rows` of theta_min, theta_max, min_db and max_db, the same on both sides on a
        panel.
        """
        margins = []
        for aim, ratio in states or self.states():
            over, under, sines = [], [], np.sin(np.radians([row[:2] for row in rows]))
            u, v = self.visible(aim, np.unique(sines))
            away = np.hypot(u - aim[0], v - aim[1]) if self.spec.max_width else v - aim[1]
            for (start, end), (*_, low, high) in zip(sines, rows, strict=True):
                some = (away.clip(-1, 1) >= start - 1e-9) & (away.clip(-1, 1) <= end + 1e-9)
                if some.any():
                    over.append(
                        db(self.power(self.sky(u[some], v[some]), (aim, ratio), self.held).max())
                        - high
                    )
                if low is not None:
                    under.append(
                        low
                        - db(
                            self.power(
                                self.sky(u[some], v[some], False), (aim, ratio), "wanted"
                            ).min()
                        )
                    )
            margins.append(-(max(over) + max(under)) / 2)
        return min(margins)

    def near(self, aim, reach):
        """A line's cut, or a panel's front, about the aim."""
        offsets = np.linspace(-reach, reach, 81 if self.spec.max_width else 2001)
        u, v = np.meshgrid(aim[0] + offsets if self.spec.max_width else 0, aim[1] + offsets)
        seen = np.hypot(u, v) <= 1
        return self.sky(u[seen], v[seen], False)

    def pointing_error(self):
        peak = self.beam
        for reach in np.sin(np.radians(self.spec.guard)) / 2 * np.array([1, 0.05]):
            toward = self.near(peak, reach)
            peak = toward[self.power(toward, (self.beam, 1), "wanted").argmax()]
        return np.degrees(2 * np.arcsin(np.linalg.norm(peak - self.beam) / 2))

    def half_power(self, state):
        toward = self.near(state[0], 0.7 * np.sin(np.radians(self.spec.guard)))
        power = self.power(toward, state, "wanted")
        return toward[power >= power.max() / 2]

    def cross_polar_db(self, states=None):
        return max(
            db(self.level(self.half_power(s), s, "crossed").max()) for s in states or self.states()
        )

    def sphere(self, count=24):
        nodes, shares = np.polynomial.legendre.leggauss(count)
        theta = np.degrees(np.arccos(np.r_[nodes + 1, nodes - 1] / 2))  # a rule for each half
        toward = direction(theta[:, None], np.arange(3 * count) * 120 / count).reshape(-1, 3)
        return toward, np.repeat(np.r_[shares, shares], 3 * count) / (12 * count)

    def directivity_dbi(self, states=None):
        toward, shares = self.sphere()
        return min(-db(self.level(toward, s, "any") @ shares) for s in states or self.states())

    def reflection(self, states=None):
        drives = [(self.drive * self.ramp(*s), s[1]) for s in states or self.states(17)]
        return max(abs(self.ports.scattering(ratio) @ a / a).max() for a, ratio in drives)

    def realised_gain_dbi(self, states=None):
        powers = (self.power(s[0][None], s, "wanted")[0] for s in states or self.states())
        return db(min(powers) / np.sum(abs(self.drive) ** 2))
