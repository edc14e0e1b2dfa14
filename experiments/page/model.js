// An array's levels, from its dipoles and its element's table. A browser test holds them to the
// engine's own: see sssta/plot/levels.py, which this follows.
"use strict";

const TURN = 2 * Math.PI;
const sind = (degrees) => Math.sin((degrees * Math.PI) / 180);
const cosd = (degrees) => sind(90 - Math.abs(degrees));
const inCut = (angle, phi) => [sind(angle) * cosd(phi), sind(angle) * sind(phi), cosd(angle)];
const onCone = (angle, turn) => [cosd(angle) * sind(turn), sind(angle), cosd(angle) * cosd(turn)];
const evenly = (low, high, count) => Array.from({ length: count }, (_, i) => low + ((high - low) * i) / (count - 1));

/** For each orientation and component, the real and the imaginary part. */
function elementField(table, [u, v, n]) {
  table.numbers ??= new Float32Array(Uint8Array.from(atob(table.values), (c) => c.charCodeAt(0)).buffer);
  const [thetas, phis, orientations, components] = table.shape;
  if (thetas === 1) return table.numbers;
  const down = (Math.atan2(Math.hypot(u, v), n) / Math.PI) * (thetas - 1);
  const round = ((Math.atan2(v, u) / TURN + 1) % 1) * (phis - 1);
  const field = new Float64Array(2 * orientations * components);
  if (table.frontOnly && n < 0) return field; // it may end in a step at the horizon
  for (const i of [Math.floor(down), Math.floor(down) + 1]) {
    for (const j of [Math.floor(round), Math.floor(round) + 1]) {
      const share = (1 - Math.abs(down - i)) * (1 - Math.abs(round - j));
      if (share > 0) field.forEach((_, k) => (field[k] += share * table.numbers[(i * phis + j) * field.length + k]));
    }
  }
  return field;
}

/** Two unit vectors across a direction, by Ludwig's third definition about the azimuth `phi`. */
function basis([u, v, n], phi) {
  const [c, s] = [cosd(phi), sind(phi)];
  const [along, across] = [u * c + v * s, v * c - u * s];
  const lift = Math.max(n < 0 ? (u * u + v * v) / (1 - n) : 1 + n, 1e-300);
  const [shear, bend] = [(along * across) / lift, (across * across) / lift];
  const turned = (a, b, up) => [a * c - b * s, a * s + b * c, up];
  return [turned(n + bend, -shear, -along), turned(-shear, 1 - bend, -across)];
}

class Antenna {
  constructor(row) {
    const [axes, y, real, imaginary, x = y.map(() => 0)] = data.dipoles[row.index];
    Object.assign(this, { row, x, y, real, imaginary, scenario: data.scenarios[row.scenario] });
    this.slots = [...axes].map((axis) => 2 * "xyz".indexOf(axis));
    this.gain = Math.hypot(...real, ...imaginary) * 10 ** (row.white_noise_gain_db / 20);
    this.beam = inCut(...this.scenario.beam);
  }

  /** What each orientation receives from `toward`: in the wanted polarisation, then the other. */
  look(toward) {
    const table = data.elements[this.scenario.element];
    const [field, taken] = [elementField(table, toward), new Float64Array(12)];
    if (table.shape[3] === 1) {
      taken.set(field);
      return { n: toward[2], taken };
    }
    const [, phi, gamma, eta] = this.scenario.beam;
    const [first, second] = basis(toward, phi);
    [[sind(gamma), cosd(gamma)], [-cosd(gamma), sind(gamma)]].forEach(([a, b], side) => {
      for (let c = 0; c < 3; c++) {
        const [re, im] = [a * cosd(eta) * first[c] + b * second[c], a * sind(eta) * first[c]];
        for (let axis = 0; axis < table.shape[2]; axis++) {
          const [from, to] = [6 * axis + 2 * c, 6 * side + 2 * axis];
          taken[to] += field[from] * re - field[from + 1] * im;
          taken[to + 1] += field[from] * im + field[from + 1] * re;
        }
      }
    });
    return { n: toward[2], taken };
  }

  /** Each weight times exp(-j 2 pi (u x + v y)). */
  drives(u, v, real = this.real, imaginary = this.imaginary) {
    const [re, im] = [new Float64Array(real.length), new Float64Array(real.length)];
    for (let k = 0; k < re.length; k++) {
      const phase = TURN * (u * this.x[k] + v * this.y[k]);
      const [c, s] = [Math.cos(phase), Math.sin(phase)];
      re[k] = real[k] * c + imaginary[k] * s;
      im[k] = imaginary[k] * c - real[k] * s;
    }
    return [re, im];
  }

  /** The array factor of each orientation, for `drives` times any further `delays`. */
  factors([re, im], delays) {
    const sums = new Float64Array(6);
    for (let k = 0; k < re.length; k++) {
      const c = delays ? delays[0][k] : 1;
      const s = delays ? delays[1][k] : 0;
      sums[this.slots[k]] += re[k] * c - im[k] * s;
      sums[this.slots[k] + 1] += re[k] * s + im[k] * c;
    }
    return sums;
  }

  amplitude({ n, taken }, sums, copolar, ratio = 1) {
    const { ground } = this.scenario;
    if (ground && n < 0) return 0;
    // With its image, a lying dipole gains -2j sin, and an upright one 2 cos.
    const lying = ground ? 2 * Math.sin(TURN * ratio * ground * n) : 1;
    const upright = ground ? 2 * Math.cos(TURN * ratio * ground * n) : 1;
    let power = 0;
    for (let side = 0; side < (copolar ? 6 : 12); side += 6) {
      let re = 0, im = 0;
      for (let k = 0; k < 6; k += 2) {
        const [size, turned] = [k < 4 ? lying : upright, ground && k < 4];
        const a = size * (turned ? sums[k + 1] : sums[k]);
        const b = size * (turned ? -sums[k] : sums[k + 1]);
        re += taken[side + k] * a - taken[side + k + 1] * b;
        im += taken[side + k] * b + taken[side + k + 1] * a;
      }
      power += re * re + im * im;
    }
    return Math.sqrt(power);
  }

  masked([u, v], aim = this.beam) {
    const { panel, spans } = this.scenario;
    if (panel) return Math.hypot((u - aim[0]) / panel.guards[0], (v - aim[1]) / panel.guards[1]) >= 1 - 1e-7;
    const still = v - aim[1] + this.beam[1];
    return spans.some(([low, high]) => still >= low - 1e-7 && still <= high + 1e-7);
  }

  /** The beam's cut, or a panel's great circle `across` it, in dB. */
  cut(across = false) {
    const { beam: [, phi], held, limits, panel, states } = this.scenario;
    const even = evenly(-90, 90, 180 * Math.ceil(Math.min(Math.max(this.row.aperture / 3, 5), 100)) + 1);
    const corners = (limits?.flat() ?? []).flatMap(([start, , end]) => [start, end]);
    const angles = [...new Set([...even, ...corners])].sort((a, b) => a - b);
    const side = basis(this.beam, phi)[1];
    const toward = angles.map((a) => (across ? this.beam.map((c, i) => c * cosd(a) + side[i] * sind(a)) : inCut(a, phi)));
    const [looks, sums] = [toward.map((each) => this.look(each)), toward.map(([u, v]) => this.factors(this.drives(u, v)))];
    const [own, envelope] = [true, false].map((copolar) =>
      looks.map((look, i) => decibels(this.amplitude(look, sums[i], copolar) / this.gain)));
    let worst = null;
    if (held.sphere || states.length) {
      const around = ([u, v, n], i) => (panel ? [[u, v, n], [u, v, -n]] : evenly(-180, 170, 36).map((t) => onCone(angles[i], t)));
      worst = this.worst(toward, toward.map((each, i) => (held.sphere ? around(each, i).map((d) => this.look(d)) : [looks[i]])));
    }
    const offset = limits ? fittingGain(angles, own, limits) : 0;
    const [shifted, masked] = [(levels) => levels.map((level) => level + offset), toward.map((each) => this.masked(each))];
    return { angles, own: shifted(own), envelope: shifted(envelope), worst, masked };
  }

  /** The highest level that the mask covers at each of `toward`, over every state and its `looks`. */
  worst(toward, looks) {
    const { held, states } = this.scenario;
    const highest = toward.map(() => null);
    for (const [au, av, an, ratio] of states.length ? states : [[...this.beam, 1]]) {
      const sums = (u, v) => this.factors(this.drives(ratio * u - au + this.beam[0], ratio * v - av + this.beam[1]));
      const gain = this.amplitude(this.look([au, av, an]), sums(au, av), true, ratio);
      toward.forEach(([u, v], i) => {
        if (!this.masked([u, v], [au, av])) return;
        const there = sums(u, v);
        for (const look of looks[i]) highest[i] = Math.max(highest[i], this.amplitude(look, there, held.copolar, ratio) / gain);
      });
    }
    return highest.map((level) => (level === null ? null : decibels(level)));
  }

  /** Round a line, or over a panel's u and v, in dB. */
  map(copolar) {
    const pixels = Math.ceil(Math.min(Math.max(5 * this.row.aperture, 90), 200)) * 2 + 1;
    const level = (sums, ...sides) =>
      decibels(Math.max(...sides.map((each) => this.amplitude(this.look(each), sums, copolar))) / this.gain);
    if (!this.scenario.panel) {
      const [x, y] = [evenly(-90, 90, 2 * pixels - 1), evenly(-180, 180, 73)];
      const sums = x.map((angle) => this.factors(this.drives(0, sind(angle))));
      return { x, y, z: y.map((turn) => x.map((angle, i) => level(sums[i], onCone(angle, turn)))) };
    }
    const axis = evenly(-1, 1, pixels);
    const delays = axis.map((u) => this.drives(u, 0, this.x.map(() => 1), this.x.map(() => 0)));
    const z = axis.map((v) => {
      const drives = this.drives(0, v);
      return axis.map((u, i) => {
        const n = Math.sqrt(1 - u * u - v * v);
        return n >= 0 ? level(this.factors(drives, delays[i]), [u, v, n], ...(copolar ? [] : [[u, v, -n]])) : null;
      });
    });
    return { x: axis, y: axis, z };
  }
}

/** In dB: what leaves as much room to a mask file's upper limit as to its lower. */
function fittingGain(angles, levels, limits) {
  const [under, over] = limits.map((segments, upper) => {
    let most = -Infinity;
    for (const [start, a, end, b] of segments) {
      for (let i = angles.indexOf(start); angles[i] <= end; i++) {
        const limit = start < end ? a + ((b - a) * (angles[i] - start)) / (end - start) : a;
        most = Math.max(most, (levels[i] - limit) * (upper ? 1 : -1));
      }
    }
    return most;
  });
  return Number.isFinite(under + over) ? (under - over) / 2 : 0;
}
