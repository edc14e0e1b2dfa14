"""The scoreboard, one array's figures and its dipoles, as the commands print them."""

import math
from collections.abc import Sequence
from typing import Any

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
    print()
    for title, winners, reason in board.verdicts():
        say(f"{title:<14} {', '.join(winners)}: {reason}", 15)


def figures_line(row: Row, more: Sequence[str] = ()) -> str:
    shown = dict.fromkeys([*_FIGURES, *more])
    return " ".join(f"{key}={number(row.get(key), '.4g')}" for key in shown)


def print_dipoles(dipoles: Sequence[Sequence[Any]], frequency: float | None) -> None:
    """The table to build from, for rows of dipoles.csv. `sssta.load_array` reads it back.

    With a frequency in hertz, positions are in millimetres too, or in those alone where the
    terminal is too narrow for both.
    """
    along, axes, _, _, levels, phases, across, names = zip(*dipoles, strict=True)
    places = {"position": along} | ({"position_x": across} if any(across) else {})
    wavelength = 1000 * LIGHT_SPEED / frequency if frequency else 0
    decimals = max(2, 4 - math.floor(math.log10(wavelength or 1)))
    columns = {"dipole": [str(n + 1) for n in range(len(dipoles))]}
    for name, values in places.items():
        columns[name] = [number(at, ".4f") for at in values]
        if frequency:
            columns[f"{name}_mm"] = [number(at * wavelength, f".{decimals}f") for at in values]
    columns["orientation"] = list(axes)
    columns["amplitude_db"] = [number(level - max(levels), ".2f") for level in levels]
    columns["phase_deg"] = [number(phase, ".2f") for phase in phases]
    if any(names):
        columns["site"] = [f'"{name}"' if " " in name else name for name in names]
    if frequency:
        print(f"At {frequency / 1e6:.9g} MHz a wavelength is {wavelength:.{decimals}f} mm.")
    lines = table_lines(list(columns), zip(*columns.values(), strict=True))
    if frequency and not fits(lines):
        columns = {name: cells for name, cells in columns.items() if name not in places}
        lines = table_lines(list(columns), zip(*columns.values(), strict=True))
    print("\n".join(lines))
