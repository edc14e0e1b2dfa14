"""What a builder loads into the attenuators, the phase shifters and the delay lines.

Phases are in the hardware's convention, e^{+jwt}: a delay lowers the phase.
"""

import csv
from collections.abc import Iterable, Sequence
from typing import IO, Any

import numpy as np

from .._types import Complexes, Indices, Reals
from ..array import Array
from ..files.text import inert
from ..measures.pattern import Pattern
from ..physics.model import LIGHT_SPEED, decibels
from ..physics.sums import phasors
from ..problem.coverage import NOMINAL, State
from ..problem.sites import Listed
from .steering import aim_of

Columns = dict[str, list[Any]]
NOISE = 9  # decimals of a degree or a dB, beyond which there is only rounding error
AS_STRONG = 1 - 1e-6  # of the strongest drive: the first such element is the phase reference
IN_PHASE = 30.0  # degrees


def load_table(pattern: Pattern, state: State = NOMINAL, frequency: float | None = None) -> Columns:
    """For the aim of `state`, in the order of the `Array`. `frequency` is the centre's, in hertz.

    `phase_deg` is the total at the centre frequency. Under true time delay one loads `delay_ps`,
    or `delay_periods` without a frequency, and `residual_phase_deg`. `phase_code` counts steps of
    360 / 2^bits degrees up from zero, and `gain_code` steps of attenuation.
    """
    feed, ports = pattern.problem.feed, pattern.antenna.ports
    state = state._replace(ratio=np.ones(()))
    # Delays do all the steering, so the phase shifters keep one setting for every aim.
    shifted = NOMINAL if feed.coverage.delay else state
    drives = feed.drives(pattern.weights, ports, shifted) * phasors(feed.delays(ports, shifted))
    table, codes = plain_table(drives), {}
    if feed.phase_bits:
        count = 2**feed.phase_bits
        steps = np.rint(-np.angle(drives) * count / (2 * np.pi)).astype(int) % count
        table["phase_deg"], codes["phase_code"] = (steps * 360 / count).tolist(), steps.tolist()
    if feed.gain_step_db:
        codes["gain_code"] = [round(-level / feed.gain_step_db) for level in table["amplitude_db"]]
    if feed.coverage.delay:
        delays, residual = feed.delays(ports, state), table["phase_deg"]
        table["phase_deg"] = _wrapped(residual - 360 * delays)
        name, scale = ("delay_ps", 1e12 / frequency) if frequency else ("delay_periods", 1.0)
        table |= {name: (scale * delays).tolist(), "residual_phase_deg": residual}
    return table | codes


def plain_table(weights: Complexes) -> Columns:
    """Amplitudes below the strongest, and phases.

    Elements that are about in phase, or opposite, are given relative to the strongest. Any others
    keep the phases that the array's files have.
    """
    sizes, phases = abs(weights), -np.angle(weights, deg=True)
    relative = phases - phases[np.argmax(sizes >= AS_STRONG * sizes.max())]
    if abs((relative + 90) % 180 - 90)[sizes > 0].max(initial=0) < IN_PHASE:
        phases = relative
    levels = decibels(sizes / (sizes.max() or 1)).round(NOISE) + 0.0
    return {"amplitude_db": levels.tolist(), "phase_deg": _wrapped(phases)}


def _wrapped(degrees: Reals) -> list[float]:
    """Above -179.99, so that no rounding prints both 180 and -180."""
    return (((degrees + 179.99) % 360 - 179.99).round(NOISE) + 0.0).tolist()


def users_order(pattern: Pattern) -> Indices:
    """The elements in the order of the user's table of sites; without one, as they are."""
    geometry, places = pattern.problem.geometry, pattern.antenna.ports.T
    if isinstance(geometry, Listed) and geometry.names:
        return np.argsort(geometry.index(places), kind="stable")
    return np.arange(len(places))


def table_states(pattern: Pattern) -> list[State]:
    """The aims of the scan's table, which are those of the codes if it has any."""
    problem = pattern.problem
    aims = problem.coverage.listed or problem.coverage.table(
        problem.feed.scan_step, problem.geometry.planar
    )
    return [State(*map(np.array, (*aim, 1.0))) for aim in aims]


def _millimetres(array: Array, frequency: float) -> Columns:
    wavelength = 1000 * LIGHT_SPEED / frequency
    return {
        "position_mm": (wavelength * array.positions).round(NOISE).tolist(),
        "position_x_mm": (wavelength * array.positions_x).round(NOISE).tolist(),
        "frequency_mhz": [frequency / 1e6] * len(array),
    }


def write_aims(
    file: IO[str],
    pattern: Pattern,
    array: Array,
    frequency: float | None = None,
    states: Iterable[State] | None = None,
    order: Sequence[int] | Indices | None = None,
) -> int:
    """As CSV, with a row for each aim and element. Returns the number of aims.

    `id` picks an aim when the file is read again. The aims are `table_states`, and the elements
    are in the `users_order`, unless others are given.
    """
    coverage, writer = pattern.problem.coverage, csv.writer(file, lineterminator="\n")
    rows = list(users_order(pattern) if order is None else order)
    places: Columns = {
        "position": array.positions.tolist(),
        "position_x": array.positions_x.tolist(),
        "orientation": array.orientations.tolist(),
    }
    names = {"site": [inert(name) for name in array.names]} if array.names else {}
    drawn = _millimetres(array, frequency) if frequency else {}
    aims: dict[tuple[float, float], State] = {}
    for state in table_states(pattern) if states is None else states:
        aims.setdefault(aim_of(coverage, state), state)  # several may stop at the horizon
    for count, (theta, phi) in enumerate(sorted(aims)):
        columns = places | load_table(pattern, aims[theta, phi], frequency) | names | drawn
        if not count:
            writer.writerow(["id", "theta_ml", "phi_ml", "dipole", *columns])
        for number, row in enumerate(rows, 1):
            cells = (column[row] for column in columns.values())
            writer.writerow([f"theta{theta:g}_phi{phi:g}", theta, phi, number, *cells])
    return len(aims)
