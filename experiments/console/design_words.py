"""Lengths, angles and limits, as the screen of `design` words them."""

import math

import numpy as np

from sssta.checks.steering import aim_of
from sssta.physics.model import LIGHT_SPEED
from sssta.problem import Problem
from sssta.problem.coverage import State

from ..analysis.labels import counted
from ..analysis.reached import Reached
from ..study.store import Row

Line = tuple[str, str]  # a label, and its text
MOST_DECIMALS = 6


def plain(value: float, digits: int = 4) -> str:
    """To that many significant digits, or as a whole number, and never with an exponent."""
    if abs(value) >= 10**digits:
        return f"{value:.0f}"
    return np.format_float_positional(value, digits, fractional=False, trim="-")


def length(wavelengths: float, frequency: float | None, digits: int = 4) -> str:
    if frequency:
        return f"{plain(1000 * wavelengths * LIGHT_SPEED / frequency, digits)} mm"
    return f"{plain(wavelengths, digits)} wavelengths"


def elements(row: Row) -> str:
    return counted(row["dipoles"], "dipole" if row["element"] == "dipole" else "element")


def listed(parts: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def over_coverage(problem: Problem) -> str:
    """Such as "the scan and the band"; empty for one aim and one frequency."""
    parts = {"the scan": problem.coverage.reach, "the band": problem.coverage.band}
    return listed([words for words, present in parts.items() if present])


def state_words(problem: Problem, state: State, frequency: float | None) -> str:
    """Such as "aimed at 40°, at 2.3 GHz"."""
    coverage, parts = problem.coverage, []
    if coverage.reach:
        theta, phi = aim_of(coverage, state)
        parts.append(f"aimed at {direction(problem, theta, phi)}")
    if coverage.band:
        ratio = float(state.ratio)
        if frequency:
            parts.append(f"at {plain(ratio * frequency / 1e6, 5)} MHz")
        else:
            share = f"{plain(ratio)} times " if ratio != 1 else ""
            parts.append(f"at {share}the centre frequency")
    return " ".join(parts)


def direction(problem: Problem, theta: float, phi: float) -> str:
    angle = f"{theta:z.1f}".removesuffix(".0")
    return (
        f"{angle}° (azimuth {phi:z.0f}°)"
        if problem.geometry.planar and angle != "0"
        else f"{angle}°"
    )


def figure(limit: Reached, frequency: float | None) -> str:
    """With decimals enough to show on which side of the limit it lies."""
    if math.isnan(limit.figure):
        return "not defined"
    if math.isinf(limit.figure):
        return "infinite"
    if limit.unit == " wavelengths":
        return length(limit.figure, frequency, 4 if limit.holds else 7)
    decimals = 0 if isinstance(limit.figure, int) else 1 if limit.unit == "%" else 2
    sign = 1 if limit.at_most else -1
    while decimals < MOST_DECIMALS:
        if (sign * (round(limit.figure, decimals) - limit.asked) <= 0) == limit.holds:
            break
        decimals += 1
    return f"{limit.figure:z.{decimals}f}{limit.unit}"


def asked(limit: Reached, frequency: float | None) -> str:
    side = "at most" if limit.at_most else "at least"
    if limit.unit == " wavelengths":
        return f"{side} {length(limit.asked, frequency)}"
    return f"{side} {limit.asked:g}{limit.unit}"


def beside(limit: Reached, frequency: float | None, where: str = "") -> str:
    """Such as "-25.31 dB; asked at most -25 dB: met"."""
    reached = " ".join(filter(None, [figure(limit, frequency), limit.where, where]))
    return f"{reached}; asked {asked(limit, frequency)}: {'met' if limit.holds else 'NOT MET'}"
