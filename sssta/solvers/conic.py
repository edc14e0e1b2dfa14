"""Run a CVXPY problem through Clarabel."""

import warnings
from contextlib import suppress
from typing import Any


def run(program: Any, tolerance: float) -> None:
    """Solve on one thread. The caller checks the variables, which stay None after a failure."""
    from cvxpy.error import SolverError

    with warnings.catch_warnings(), suppress(SolverError):
        warnings.filterwarnings("ignore", message="Solution may be inaccurate")
        program.solve(
            solver="CLARABEL",
            max_threads=1,
            tol_gap_abs=tolerance,
            tol_gap_rel=tolerance,
            tol_feas=tolerance,
        )
