"""The sums of `kernel`, and their gradient, by one non-uniform FFT each way.

The waves must lie on a grid of at least five steps to a lobe, but for a few, whose sums are
interpolated from it. They are good to about 100 dB under the beam. With one thread, and a plan that
is estimated and not timed, they repeat exactly.
"""

import numpy as np

from ..._types import Complexes, Reals
from . import IMAGINARY, REAL, Sampling, X, Y

TOLERANCE = 3e-5  # FINUFFT's
TAPS = 8  # along each axis, of the interpolation
NUDGE = 0.12  # radians of the outermost wave, each way, over which a slope by position is taken
_AROUND = np.array([[1, -1, 0, 0], [0, 0, 1, -1]])


def microseconds(sampling: Sampling, groups: int, nodes: int) -> float:
    """Roughly, for the sums and their gradient."""
    grid = (sampling.down.shape[1] + TAPS) * (2 * sampling.across.shape[1] + TAPS)
    return groups * (300 + 0.05 * grid + 0.3 * sampling.others.shape[1]) + 0.8 * nodes


def _lagrange(at: Reals) -> Reals:
    """The shares of the nodes 0 to TAPS - 1 in the value at each of those: shape (K, TAPS)."""
    nodes = np.arange(TAPS)
    others = np.array([np.delete(nodes, node) for node in nodes])
    return ((at[:, None, None] - others) / (nodes[:, None] - others)).prod(axis=2)


class Transform:
    """Its `sampling` has the same rows, among `size` waves: a whole grid, and then the others."""

    def __init__(self, sampling: Sampling, steps: Reals) -> None:
        import finufft
        from scipy.sparse import csr_array

        down, across, others = sampling[:3]
        on_grid = down[:, :, None] + np.c_[across, -across][:, None]
        waves = np.c_[on_grid.reshape(2, -1), others, -others][:, sampling.wave] / steps[:, None]
        off = sampling.wave >= on_grid[0].size
        _, first, which = np.unique(sampling.wave[off], return_index=True, return_inverse=True)
        low = np.floor(waves.min(axis=1, initial=0)).astype(int) - TAPS // 2
        shape = np.ceil(waves.max(axis=1, initial=0)).astype(int) + TAPS // 2 + 1 - low
        self.shape, self.cells = tuple(shape.tolist()), int(shape.prod())
        # The beam's own sum is taken exactly: its pull is so large that its error would show.
        self._beam = int(np.ravel_multi_index(tuple(-low), self.shape))
        at = waves - low[:, None]
        wave = np.ravel_multi_index(tuple(np.rint(at).astype(int)), self.shape)
        wave[off] = self.cells + which
        self.sampling = sampling._replace(wave=wave.astype(np.uint32))
        self.size = self.cells + len(first)

        at = at[:, off][:, first]
        corner = np.floor(at).astype(int) - (TAPS // 2 - 1)
        (i, j), (by_i, by_j) = corner[:, :, None] + np.arange(TAPS), map(_lagrange, at - corner)
        shares = (by_i[:, :, None] * by_j[:, None]).astype(np.complex64).ravel()
        cells = (i[:, :, None] * shape[1] + j[:, None]).ravel()
        starts = np.arange(len(first) + 1) * TAPS**2
        self._between = csr_array((shares, cells, starts), shape=(len(first), self.cells))
        self._back = self._between.T

        self._radians = 2 * np.pi * steps  # of one step, for each unit of position
        self._middle = self._radians * (low + shape // 2)  # the transform's waves are about it
        self._nudges = NUDGE / (self._radians * np.maximum(-low, low + shape))
        self._plan = finufft.Plan(
            1,
            self.shape,
            eps=TOLERANCE,
            allow_tol_too_small=1,  # it cannot promise that on a long axis, and would refuse
            isign=-1,
            dtype="complex64",
            nthreads=1,
            upsampfac=1.25,
            showwarn=0,
        )

    def _place(self, places: Reals) -> None:
        self._plan.setpts(*np.ascontiguousarray(places * self._radians[:, None], np.float32))

    def _carrier(self, point: Reals) -> Complexes:
        return np.exp(1j * (self._middle[X] * point[X] + self._middle[Y] * point[Y]))

    def forward(self, point: Reals, sums: Reals) -> None:
        """Write J into `sums`, shape (2, size): its real and imaginary parts."""
        weights = point[REAL] + 1j * point[IMAGINARY]
        self._place(point[:REAL])
        carried = (weights * self._carrier(point).conj()).astype(np.complex64)
        grid = self._plan.execute(carried).ravel()
        grid[self._beam] = weights.sum()
        between = self._between @ grid
        sums[0, : self.cells], sums[1, : self.cells] = grid.real, grid.imag
        sums[0, self.cells :], sums[1, self.cells :] = between.real, between.imag

    def backward(self, point: Reals, slopes: Reals, moving: bool) -> Reals:
        """From the slopes by `sums` to those by the point; by its positions only if `moving`.

        Those are differences of one transform, which costs a third of three exact ones.
        """
        pulls = np.empty(self.size, np.complex64)
        pulls.real, pulls.imag = slopes
        grid = self._back @ pulls[self.cells :]
        grid += pulls[: self.cells]
        on_beam, grid[self._beam] = grid[self._beam], 0
        nudges = _AROUND * self._nudges[:, None] if moving else np.zeros((2, 1))
        self._place((point[:REAL, None] + nudges[:, :, None]).reshape(2, -1))
        around = self._plan.execute_adjoint(grid.reshape(self.shape)).reshape(-1, point.shape[1])
        around = around * np.outer(self._carrier(nudges), self._carrier(point))
        gradient, pull = np.zeros_like(point), around.mean(axis=0) + on_beam
        gradient[REAL], gradient[IMAGINARY] = pull.real, pull.imag
        if moving:
            change = (around[::2] - around[1::2]) / (2 * self._nudges[:, None])
            gradient[:REAL] = point[REAL] * change.real + point[IMAGINARY] * change.imag
        return gradient
