"""exp(-j phase) for the kernels, which would spend most of their time in the library's sine."""

import math

import numpy as np

from ...runtime.compiled import compiled, fused

# Taylor's series of cos x and of sin x / x in x^2, from the top. Within pi/4 they hold to 1e-15.
COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(7, -1, -1))
SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(7, -1, -1))


@compiled
def wave_at(phase: float) -> complex:
    """A quarter of the phase, less its whole turns, is summed as a series and doubled twice."""
    turns = phase * (0.5 / np.pi)
    x = (turns - np.rint(turns)) * (np.pi / 2)
    square, cosine, sine = x * x, COSINE[0], SINE[0]
    for n in range(1, len(COSINE)):
        cosine, sine = fused(cosine, square, COSINE[n]), fused(sine, square, SINE[n])
    sine *= -x
    for _ in range(2):
        cosine, sine = (cosine - sine) * (cosine + sine), 2 * cosine * sine
    return complex(cosine, sine)
