"""Arrays as they are built: on lattices, as wires, with tolerances and with bits."""

import csv
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from statistics import median
from time import process_time
from typing import Any

import numpy as np

import sssta
from sssta.limits.built import Trials
from sssta.measures.scorer import Score
from sssta.scoring import pattern_of

from .growth import peak_mib
from .masks import KNOWN, spec_of
from .timing import Figures, Run
from .unit import unit_seconds

WIRES = "coupling=designed gamma=0 orientations=x sidelobes=sphere min_spacing=0.5"
PANEL = (
    f"{WIRES} redesign=uniform max_width=5 max_aperture=5 guard=15 min_dipoles=64 max_dipoles=64"
)
REQUIREMENTS, FRESH_TRIALS = 20, 20_000
# Elements, phase bits and gain step; and the Chebyshev level whose guard each takes.
BITS = (16, 6, 0.5, 32), (16, 4, 0.5, 32), (32, 5, 1, 40), (64, 3, 0.5, 35)
AIMS = 7, 16, 23, 34, 41


def _designed(spec: sssta.Spec, method: str = "gridless") -> tuple[float, sssta.Array, float]:
    """Processor seconds, the array, and its mask level."""
    start = process_time()
    array = sssta.design(spec, method)
    return process_time() - start, array, sssta.evaluate(spec, array).mask_level_db


def _unit() -> float:
    """In processor seconds, as the designs are."""
    start = process_time()
    unit_seconds()
    return process_time() - start


def _warm() -> None:
    for settings in (
        f"{WIRES} max_dipoles=3",
        "pitch=0.5 min_spacing=0.5 min_dipoles=12 max_dipoles=12",
    ):
        _designed(spec_of(f"{settings} redesign=uniform effort=1"))


def known_levels(run: Run) -> Figures:
    _warm()
    unit = _unit()
    yield "one CVXPY solve", f"{unit:.1f} s"
    for row in csv.DictReader(KNOWN.with_name("built_levels.csv").read_text().splitlines()):
        seconds, _, level = _designed(spec := spec_of(row["settings"]))
        found = f"{level:.2f} dB, in {seconds / unit:.1f} solves"
        if spec.coupling == "designed":
            found += f"; scored {_designed(replace(spec, coupling='scored'))[2]:.2f}"
        yield f"`{row['settings']}`", found + f"; published {row['published_db'] or 'none'}"


def _square(side: int) -> tuple[float, float]:
    """For a new process: seconds, and its peak MiB."""
    _designed(spec_of(f"{WIRES} max_dipoles=3 redesign=minimax effort=1"))
    size = 0.6 * (side - 1)
    shape = f"pitch=0.6 max_width={size} max_aperture={size} guard={140 / side} redesign=minimax"
    return _designed(spec_of(f"{WIRES} {shape}"), "given")[0], peak_mib()


def many_wires(run: Run) -> Figures:
    for side in 4, 8, 16:
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            seconds, memory = pool.submit(_square, side).result()
        yield f"the weights of {side**2} wires", f"{seconds:.1f} s, {memory:.0f} MiB"
    _warm()
    seconds, _, level = _designed(spec_of(PANEL))
    yield (
        "the positions of 64 equal wires",
        f"{level:.2f} dB, in {seconds / _unit():.0f} solves",
    )


def _requirement(seed: int) -> sssta.Spec:
    rng = np.random.default_rng(seed)
    use: dict[str, Any] = [{}, {"scan": 15}, {"bandwidth": 4}, {}][seed % 4]
    return sssta.Spec(
        element=str(rng.choice(["isotropic", "cosine"])),
        theta_ml=round(rng.uniform(-20, 20)),
        guard=round(rng.uniform(11, 17)),
        max_mask_level_db=round(rng.uniform(-24, -15), 1),
        min_yield=int(rng.choice([50, 80, 90, 95, 99])),
        phase_error=round(rng.uniform(1, 4), 1),
        gain_error=round(rng.uniform(0.1, 0.4), 2),
        min_spacing=0.5,
        min_white_noise_gain_db=0,
        redesign="minimax",
        effort=2,
        **use,
    )


def _fresh_yield(spec: sssta.Spec, array: sssta.Array) -> float:
    return 100 * Trials(Score(pattern_of(spec, array)), FRESH_TRIALS, seed=99).share_kept


def yields(run: Run) -> Figures:
    """Beside the best ideal design of one element fewer, which a margin would give."""
    short, wasted, unmet = [], 0, 0
    for spec in map(_requirement, range(REQUIREMENTS)):
        assert spec.min_yield
        array = sssta.design(spec, "gridless")
        if not sssta.evaluate(spec, array).meets:
            unmet += 1
            continue
        short.append(spec.min_yield - _fresh_yield(spec, array))
        fewer = replace(spec, min_yield=None, max_mask_level_db=None, max_dipoles=len(array) - 1)
        wasted += _fresh_yield(spec, sssta.design(fewer, "gridless")) >= spec.min_yield
    yield "requirements that were met", f"{REQUIREMENTS - unmet} of {REQUIREMENTS}"
    yield "fresh trials fall under the yield that was asked by", f"at most {max(short):.2f} points"
    yield "an ideal design of fewer elements gives that yield", f"{wasted} times"


def bits(run: Run) -> Figures:
    for count, phase_bits, step, level in BITS:
        ripple = np.cosh(np.arccosh(10 ** (level / 20)) / (count - 1))
        edge, rounded, searched = 2 / np.pi * np.arccos(1 / ripple), [], []
        for aim in AIMS:
            guard = aim - np.degrees(np.arcsin(np.sin(np.radians(aim)) - edge))
            line = f"element=isotropic pitch=0.5 min_spacing=0.5 max_aperture={(count - 1) / 2}"
            smooth = spec_of(f"{line} redesign=minimax theta_ml={aim} guard={guard}")
            spec = replace(smooth, phase_bits=phase_bits, gain_step_db=step)
            rounded.append(sssta.evaluate(spec, sssta.design(smooth, "given")).mask_level_db)
            searched.append(_designed(spec, "given")[2])
        found = f"rounded {median(rounded):.1f} dB, searched {median(searched):.1f}"
        yield f"{count} elements, {phase_bits} bits, {step} dB", found
