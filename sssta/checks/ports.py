"""What the ports see as the beam moves and the frequency changes, and their S-parameters."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._types import Complexes, Reals
from ..measures.pattern import Pattern
from ..measures.ports import across_coverage, reflections, vswr_of
from ..physics.wires.antenna import Wired
from ..problem.coverage import stacked
from .steering import scan_ends

RATIOS = 11, 3  # across the band: as a rule, and where each solution of the wires takes seconds
MANY_SEGMENTS = 1200
AIMS = 181  # along a scan
UNSCANNED = 30.0  # degrees to either side, that are shown of a design with no scan


@dataclass(frozen=True)
class PortSweep:
    """Of a pattern whose antenna has S-parameters, over a band that is `percent` wide."""

    pattern: Pattern
    percent: float

    @cached_property
    def ratios(self) -> Reals:
        radiator, count = self.pattern.antenna.radiator, len(self.pattern.weights)
        dear = isinstance(radiator, Wired) and count * radiator.wire.segments > MANY_SEGMENTS
        half = self.percent / 200
        return np.unique(1 + np.linspace(-half, half, RATIOS[dear]).round(12))

    def s(self) -> Complexes:
        """Shape (F, N, N), in the hardware's convention."""
        antenna = self.pattern.antenna
        return np.array([antenna.scattering(np.array(it)) for it in self.ratios]).conj()

    def vswr(self, aims: Reals, ratio: float) -> Reals:
        """Each port's active VSWR at `aims` (A, 2), shape (A, N)."""
        return vswr_of(reflections(self.pattern, stacked(aims, [ratio])))

    def by_frequency(self) -> tuple[Reals, Reals]:
        """Each port's at the design's own aim, shape (F, N); and the worst over the scan, (F,)."""
        aims = np.column_stack(across_coverage(self.pattern)[0][:2])  # the nominal one first
        each = [self.vswr(aims, ratio) for ratio in self.ratios]
        return np.array([it[0] for it in each]), np.array([it.max() for it in each])

    def paths(self) -> dict[str, tuple[Reals, Reals]]:
        """Through the scan, in each plane that it has: degrees from the beam, and their aims."""
        coverage, found = self.pattern.problem.coverage, dict[str, tuple[Reals, Reals]]()
        planes = {"y-z": coverage.scan, "x-z": coverage.scan_x}
        if not coverage.reach:
            planes["y-z"] = UNSCANNED
        for plane, reach in ((name, it) for name, it in planes.items() if it):
            only = {"scan": 0.0, "scan_x": reach} if plane == "x-z" else {"scan": reach}
            alone = self.pattern.problem.covering(**only).coverage
            along = np.array(scan_ends(alone)[1][:2]) / reach
            offsets = np.linspace(-reach, reach, AIMS)
            aims = np.outer(offsets, along)
            if coverage.listed:  # there are codes for no others
                aims = np.array(coverage.listed)[np.unique(coverage.nearest(stacked(aims, [1])))]
                aims = aims[np.argsort(aims @ along)]
                offsets = aims @ along
            seen = coverage.turned(*aims.T).n >= -1e-9
            found[plane] = offsets[seen], aims[seen]
        return found
