"""Short names for the array types."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.floating[Any]]
Complexes = NDArray[Any]  # NumPy's own types take a real times a complex for a real
Indices = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
