"""The scoreboard, one array's figures and its dipoles, as the commands print them."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from sssta.checks.digits import decimals_of
from sssta.checks.loading import load_table, plain_table, users_order
from sssta.measures.pattern import Pattern
from sssta.physics.model import LIGHT_SPEED

from ..analysis.labels import number
from ..analysis.scoreboard import Scoreboard
from ..study.store import Row
from .terminal import fits, print_table, say, table_lines

_FIGURES = (
    *("dipoles", "error", "peak_sidelobe_db", "worst_polarisation_db", "beamwidth", "aperture"),
    *("white_noise_gain_db", "directivity_dbi"),
)


def print_scoreboard(board: Scoreboard) -> None:
    if not board.scores:
        return
    lines = [[score.entrant + "*" * (not score.ranked), *score.cells()] for score in board.scores]
    print_table(["method", *map(str.lower, board.headings())], lines, ["method"])
    for line in board.legend():
        say(line, 2)
    if not all(score.ranked for score in board.scores):
        say("*: not ranked, since its arrays break min_spacing.")
    if board.unmet:
        say(board.warning())
    print()
    for title, winners, reason in board.verdicts():
        say(f"{title:<15} {', '.join(winners)}: {reason}", 16)


def figures_line(row: Row, more: Sequence[str] = ()) -> str:
    shown = dict.fromkeys([*_FIGURES, *more])
    return " ".join(f"{key}={number(row.get(key), '.4g')}" for key in shown)


def print_dipoles(
    dipoles: Sequence[Sequence[Any]], frequency: float | None, pattern: Pattern | None = None
) -> None:
    """The table to build from, for rows of dipoles.csv. `sssta.load_array` reads it back.

    With their `pattern`, it has the delays and the codes, follows the order of the user's sites,
    and takes as many digits as its levels need. With a frequency in hertz, positions are in
    millimetres too, or in those alone where the terminal is too narrow for both.
    """
    along, axes, real, imaginary, _, _, across, names = zip(*dipoles, strict=True)
    order: Sequence[int]
    if pattern:
        loads, order = load_table(pattern, frequency=frequency), users_order(pattern).tolist()
    else:
        loads, order = plain_table(np.array(real) + 1j * np.array(imaginary)), range(len(dipoles))
    decimals = decimals_of(pattern, frequency)
    places = {"position": along} | ({"position_x": across} if any(across) else {})
    wavelength = 1000 * LIGHT_SPEED / frequency if frequency else 0
    columns = {}
    for name, values in places.items():
        columns[name] = _cells(values, decimals["position"])
        if frequency:
            columns[f"{name}_mm"] = _cells(np.multiply(values, wavelength), decimals["position_mm"])
    columns["orientation"] = list(axes)
    columns |= {name: _cells(values, decimals.get(name, 0)) for name, values in loads.items()}
    if any(names):
        columns["site"] = list(map(_quoted, names))
    if frequency:
        digits = max(2, 4 - math.floor(math.log10(wavelength)))
        print(f"At {frequency / 1e6:.9g} MHz a wavelength is {wavelength:.{digits}f} mm.")

    def lines(shown: list[str]) -> list[str]:
        rows = ([str(n), *(columns[key][row] for key in shown)] for n, row in enumerate(order, 1))
        return table_lines(["dipole", *shown], rows)

    table = lines(list(columns))
    if frequency and not fits(table):
        table = lines([name for name in columns if name not in places])
    print("\n".join(table))


def _cells(values: Iterable[float], decimals: int) -> list[str]:
    return [number(value, f".{decimals}f") for value in values]


def _quoted(name: str) -> str:
    """So that a reader takes it for one cell."""
    if not any(mark in name for mark in ' ",;|#'):
        return name
    return '"' + name.replace('"', '""') + '"'
