"""Whether patterns and S-parameters can be those of one passive array.

For incident waves a, the power a^H a is reflected, radiated or lost. So with M the patterns'
overlap, 1 - S^H S - M has no negative eigenvalue.
"""

from collections.abc import Iterator

import numpy as np

from ..._types import Complexes
from ...errors import InputError, shown
from ...physics.ports import PortPatterns

DOUBTFUL = -0.02  # an eigenvalue that a solver's mesh and a coarse grid can still explain
IMPOSSIBLE = -0.05


def least_eigenvalue(s: Complexes, overlap: Complexes, used: list[int]) -> float:
    """`s` has all the ports, and `overlap` those `used`, both in the hardware's convention."""
    left = np.eye(len(used)) - s[:, used].conj().T @ s[:, used] - overlap
    return float(np.linalg.eigvalsh(left)[0])


def check_agreement(patterns: PortPatterns, s: Complexes, ratio: float, name: str) -> list[str]:
    """Notes, or an error that names the likely cause."""
    if (gain := np.linalg.norm(s, 2)) ** 2 > 1 - IMPOSSIBLE:
        raise InputError(
            f"{name}: it can reflect {gain**2:.3g} times the power that goes in, which no antenna "
            "does. Check the format in its # line: MA, DB or RI."
        )
    if not (patterns.absolute and patterns.whole):
        return ["it is not checked against the patterns, since their power is not known."]
    used, overlap = list(patterns.numbers), patterns.overlap(ratio).conj()
    least = least_eigenvalue(s, overlap, used)
    excess = f"some drives would give out {-100 * least:.0f}% more power than goes in"
    if least >= IMPOSSIBLE:
        return [f"with these patterns, {excess}. Gains may be that far off."] * (least < DOUBTFUL)
    mended = _mistakes(s, overlap)
    fits = (why for why, s, m in mended if least_eigenvalue(s, m, used) >= DOUBTFUL)
    cause = next(fits, "they are from different models, or their ports are in different orders")
    raise InputError(
        f"{name} and {shown(patterns.name)} disagree: {excess}. The likely cause is that {cause}."
    )


def _mistakes(s: Complexes, overlap: Complexes) -> Iterator[tuple[str, Complexes, Complexes]]:
    """Each with the matrices as they would be without it."""
    yield "one has the convention e^(-j omega t), and the other e^(+j omega t)", s.conj(), overlap
    as_text = np.array(sorted(range(len(s)), key=lambda port: str(port + 1)))
    for why, order in (
        ("one has its ports in the reverse order", np.arange(len(s))[::-1]),
        ("one has its ports in the order 1, 10, 11, 2", as_text),
        ("one has its ports in the order 1, 10, 11, 2", np.argsort(as_text)),
    ):
        yield why, s[np.ix_(order, order)], overlap
    # Less power hides any fault, so it counts only if each port alone gives out too much.
    if (overlap.diagonal().real.min() + (abs(s) ** 2).sum(axis=0).min()) > 1 - DOUBTFUL:
        yield "the patterns are for more incident power than is stated or assumed", s, overlap / 2
