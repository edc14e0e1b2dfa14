"""The elements over a band other than the design's own, as far as their files reach."""

from dataclasses import replace

from ..measures.pattern import Pattern
from ..physics.far_field import FarField
from ..physics.ports import Network, PortPatterns
from ..posing import problem_of
from ..spec import Spec
from .outcome import scaled, with_radiator


def covered(spec: Spec, percent: float) -> float:
    """So much of a band about the centre frequency as the files of the ports hold."""
    if not isinstance(patterns := spec.element, PortPatterns):
        return percent
    stated = [patterns.file.samples.header.hertz]
    if isinstance(spec.touchstone, Network):
        stated.append(spec.touchstone.file.hertz)
    half = min(min(patterns.hertz - each[0], each[-1] - patterns.hertz) for each in stated)
    return min(percent, max(round(200 * half / patterns.hertz, 6), spec.bandwidth))


def over_band(spec: Spec, pattern: Pattern, percent: float) -> tuple[Pattern, Spec]:
    """With the files read for a band that they cover. A spec holds only what its own band needs."""
    if percent <= spec.bandwidth or not isinstance(spec.element, FarField | PortPatterns):
        return pattern, spec
    wide = replace(spec, bandwidth=percent, reference=None, nulls=None)
    read = with_radiator(pattern, problem_of(wide).radiator)
    # Patterns with no absolute level are scaled by the strongest of those that are read.
    return scaled(read, abs(pattern.gain / read.gain)), wide
