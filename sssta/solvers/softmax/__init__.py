"""Descent on the highest of many powers of sums of exponentials, over their nodes and weights.

N nodes at r_n, with weights w_n, fall into A groups. At a wave k, group a sums to

    J_a(k) = sum over its nodes of w_n exp(-j 2 pi k.r_n),

and a row's power P is a Hermitian form in J at one wave. Each of S states has upper and lower rows.
With the sharpness p, the objective is

    (1 / p) log sum over states of (sum of P^p over its upper rows)(sum of P^-p over its lower),

which tends to the log of the worst ratio. With p = 0 it is log(sum of upper P / gain^2 - 1): a
squared error. The gain is the sum of sqrt(P) over the last rows. Penalties that stiffen with p keep
the nodes apart and within an outline, |w| / gain within a bound, and further rows under
their ceilings.

`kernel` gives the powers, `merit` the objective, and `descent` lowers it. They load Numba, so
they are imported on first use.
"""

from typing import NamedTuple

from ..._types import Indices, Reals

X, Y, REAL, IMAGINARY = range(4)  # the rows of a point, which has a column for each node
STEEPNESS, SHIFT, WEIGHT, OVER = range(4)  # the columns of `Terms.ceilings`
SQUARES = 0  # the sharpness that stands for the squared error
TINY = 1e-30  # keeps an exact null finite


class Sampling(NamedTuple):
    """The waves are each of `down` plus all of `across`, and minus them; and then `others`."""

    down: Reals  # (2, I)
    across: Reals  # (2, J)
    others: Reals  # (2, at least 1)
    wave: Indices  # (R,): of each row
    form: Reals  # (R, A * A): Re Q - Im Q, for P = J^H Q J


class Terms(NamedTuple):
    """What the rows' powers mean to the objective, however they were found."""

    edges: Indices  # (2 S + 2,): bounds of the upper and lower rows by turns, then the gain's
    bound: float  # on |w|^2 / gain^2
    # Each of C ceilings keeps steepness * log(sum of some rows / another row) + shift under 0.
    spans: Indices  # (C, 3): the first of those rows, the one past their last, and the other
    ceilings: Reals  # (C, 4): its steepness, shift and weight; and how far over it last was
    # Errors lift a row's size by its floor times |w|, or lower it if that is negative.
    floors: Reals  # (R,), or empty


class Enclosure(NamedTuple):
    """Centred on zero. With no width, the nodes lie along y, and keep their order."""

    spacing: float
    half_width: float
    half_length: float
    ellipse: bool
    holes: Reals  # (H, 5): least and most x, least and most y, and a radius about that rectangle
    firmness: float = 1.0  # scales the penalty


class Course(NamedTuple):
    """It ends early once ten iterations gain less than `tolerance`."""

    free: Indices  # the rows of the point that may change
    iterations: int
    tolerance: float
    inverse: Reals  # of the curvature: empty for pairs of steps, and zero if not yet known
    unit: bool  # the weights keep a size of 1
