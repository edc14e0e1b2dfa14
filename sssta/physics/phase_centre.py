"""The point about which a sampled pattern's phase is flattest.

A source at d gives g(r_hat) exp(-j 2 pi r_hat.d). That phase may turn by more than half a turn
between two samples, so it is taken out before g is interpolated, and put back afterwards.
"""

import numpy as np

from .._types import Complexes, Reals
from .directions import cosd, sind
from .sums import phasors

MOST_PAIRS = 3000  # of neighbouring samples that are fitted
WIDEST_PAIR = 45.0  # degrees; the phase between samples farther apart tells nothing
REACH = 3.0  # turns of phase between neighbours, up to which a centre is sought
TRIALS = 25  # along each axis: a quarter of a turn apart
SMOOTH = 0.05  # a roughness under which no other centre could do much better
WORTHWHILE = 0.8  # of the roughness: what a centre must bring it under, to be taken
_STEPS = 4  # of Gauss-Newton
_UNSEEN = 1e-3  # singular values under this are directions that the samples do not span


def grid_directions(thetas: Reals, phis: Reals) -> Reals:
    """Unit vectors, shape (3, T, P)."""
    sine, around = sind(thetas)[:, None], np.radians(phis)
    parts = sine * np.cos(around), sine * np.sin(around), cosd(thetas)[:, None]
    return np.array(np.broadcast_arrays(*parts))


def about(centre: Reals, thetas: Reals, phis: Reals, values: Complexes) -> Complexes:
    """g, from `values` (C, T, P)."""
    cycles = np.tensordot(centre, grid_directions(thetas, phis), 1)
    return values * phasors(-cycles, rough=True)


def phase_centre(thetas: Reals, phis: Reals, values: Complexes, guess: Reals) -> Reals:
    """In wavelengths, for `values` (C, T, P). It is `guess`, unless another is clearly better."""
    steps, products = _pairs(thetas, phis, values)
    if not products.any():
        return guess

    def roughness(centre: Reals) -> float:
        return 1 - (products * phasors(-steps @ centre)).real.sum() / abs(products).sum()

    best = guess
    for search in False, True:
        if search and roughness(best) < SMOOTH:
            break
        found = _refined(steps, products, _sought(steps, products, guess) if search else guess)
        if roughness(found) < WORTHWHILE * roughness(best) - 1e-9:
            best = found
    return best


def _pairs(thetas: Reals, phis: Reals, values: Complexes) -> tuple[Reals, Complexes]:
    """The step from a sample to its neighbour (E, 3), and conj(first).second (E,)."""
    toward, steps, products = grid_directions(thetas, phis), [], []
    for down, across in (1, 0), (0, 1):
        rows, columns = len(thetas) - down, len(phis) - across
        count = rows * columns
        # By the golden ratio, so that no row or column is favoured.
        spread = (np.arange(MOST_PAIRS // 2) * 0.6180339887498949 % 1 * count).astype(int)
        i, j = np.divmod(spread if count > len(spread) else np.arange(count), max(columns, 1))
        near = thetas[i + down] - thetas[i] + phis[j + across] - phis[j] <= WIDEST_PAIR
        i, j = i[near], j[near]
        steps.append((toward[:, i + down, j + across] - toward[:, i, j]).T)
        products.append((values[:, i, j].conj() * values[:, i + down, j + across]).sum(axis=0))
    return np.concatenate(steps), np.concatenate(products).astype(complex)


def _refined(steps: Reals, products: Complexes, centre: Reals) -> Reals:
    weights = np.sqrt(abs(products))
    for _ in range(_STEPS):
        left = np.angle(products * phasors(-steps @ centre)) / (2 * np.pi)
        centre = centre - np.linalg.lstsq(steps * weights[:, None], left * weights, _UNSEEN)[0]
    return centre


def _sought(steps: Reals, products: Complexes, guess: Reals) -> Reals:
    """The best of a cube of centres. The steps differ over the sphere, so aliases fit badly."""
    shifts = np.linspace(-REACH, REACH, TRIALS) / np.linalg.norm(steps, axis=1).max()
    x, y, z = (phasors(-np.outer(shifts, step), rough=True) for step in steps.T)
    left = products * phasors(-steps @ guess)
    fits = np.array([((y * (row * left)) @ z.T).real for row in x]) / abs(products).sum()
    cube = np.array(np.meshgrid(shifts, shifts, shifts, indexing="ij"))
    fits -= 0.02 * np.linalg.norm(cube, axis=0) / shifts[-1]  # of equals, the nearest
    return guess + cube.reshape(3, -1)[:, fits.argmax()]
