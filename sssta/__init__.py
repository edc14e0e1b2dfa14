"""Design sparse spatially stretched tripole arrays.

Public are the names below. The other modules may change between releases.
"""

from . import plot
from .array import Array
from .errors import InputError, NoSolution
from .files.arrays import load_array
from .files.dipoles import save_array
from .frames import load_results, sweep
from .measures.catalogue import Measures
from .methods import METHODS, design
from .methods.gridless import refine
from .scoring import evaluate, response
from .solvers.l1 import L1Solution, solve_l1
from .spec import Spec

__version__ = "0.3.0"
__all__ = [
    "METHODS",
    "Array",
    "InputError",
    "L1Solution",
    "Measures",
    "NoSolution",
    "Spec",
    "design",
    "evaluate",
    "load_array",
    "load_results",
    "plot",
    "refine",
    "response",
    "save_array",
    "solve_l1",
    "sweep",
]
