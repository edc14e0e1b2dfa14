"""The native l1 solver beside CVXPY and the other solvers, at the same accuracy."""

import logging
import warnings
from collections.abc import Callable
from dataclasses import replace
from statistics import median

import numpy as np

import sssta
from sssta._types import Complexes

from .rivals import RIVALS
from .timing import Figures, Run, spread, timed
from .unit import SPECS, Problem, by_cvxpy, plain_problem

ACCURACY = 1e-5  # of the objective, and of alpha
TOLERANCES = 10.0 ** -np.arange(3, 14)
HOPELESS = 2.0  # seconds: a rival that is this slow and still inexact gets no tighter tolerance
CALLS = 5  # of a solver that takes milliseconds, for one timing
Rival = Callable[[Problem, float], Complexes]


def native(problem: Problem) -> Complexes:
    return sssta.solve_l1(problem.S, problem.p, problem.alpha, penalties=problem.penalties).weights


def _problems() -> dict[str, list[Problem]]:
    plain = [plain_problem(spec) for spec in SPECS]
    reweighted = [replace(each, penalties=1 / (abs(native(each)) + 1e-3)) for each in plain]

    def with_level(each: Problem) -> Problem:
        pull = abs((each.p - each.S @ native(each)).conj() @ each.S)
        return replace(each, level=float(max(pull / each.penalties)))

    return {"plain": [*map(with_level, plain)], "reweighted": [*map(with_level, reweighted)]}


def _miss(problem: Problem, weights: Complexes) -> float:
    cost = problem.penalties @ abs(weights) / (problem.penalties @ abs(native(problem)))
    residual = np.linalg.norm(problem.p - problem.S @ weights) / problem.alpha
    return float(max(abs(cost - 1), residual - 1))


def _loosest(rival: Rival, problem: Problem) -> float | None:
    for tolerance in TOLERANCES:
        seconds, weights = timed(rival, problem, tolerance)
        if _miss(problem, weights) <= ACCURACY:
            return float(tolerance)
        if seconds > HOPELESS:
            break
    return None


def _seconds(call: Callable[..., Complexes], *arguments: object) -> float:
    first = timed(call, *arguments)[0]
    return first if first > 0.1 else median(timed(call, *arguments)[0] for _ in range(CALLS))


def beside_rivals(run: Run) -> Figures:
    warnings.simplefilter("ignore")  # the rivals say so when they do not converge
    logging.getLogger("spgl1").setLevel(logging.CRITICAL)
    kinds, misses, ratios = _problems(), [], []
    for rival in RIVALS.values():
        rival(kinds["reweighted"][0], 1e-7)  # skglm compiles on first use
    for kind, problems in kinds.items():
        times = np.full((run.repeats, len(problems), 2 + len(RIVALS)), np.inf)
        for k, problem in enumerate(problems):
            loosest = [_loosest(rival, problem) for rival in RIVALS.values()]
            for row in times[:, k]:
                row[1], weights = timed(by_cvxpy, problem)
                row[0] = _seconds(native, problem)
                misses.append(_miss(problem, weights))
                for n, (rival, tolerance) in enumerate(zip(RIVALS.values(), loosest, strict=True)):
                    row[2 + n] = _seconds(rival, problem, tolerance) if tolerance else np.inf
        others = times[..., 2:]
        ratios.append(np.dstack([times[..., 1], others.min(axis=2)]) / times[..., :1])
        yield f"{kind}: native", spread(1000 * np.median(times[..., 0], axis=1), " ms")
        yield f"{kind}: CVXPY", spread(np.median(times[..., 1], axis=1), " s")
        for n, name in enumerate(RIVALS):
            exact = np.isfinite(others[0, :, n])
            took = (
                spread(1000 * np.median(others[:, exact, n], axis=1), " ms") if any(exact) else ""
            )
            yield f"{kind}: {name}, exact on {exact.sum()} of {len(exact)}", took or "-"
    for kind, ratio in zip([*kinds, "all"], [*ratios, np.hstack(ratios)], strict=True):
        for n, name in enumerate(["CVXPY", "the fastest other"]):
            least = np.median(ratio[..., n], axis=0).min()
            figure = spread(np.median(ratio[..., n], axis=1), " times")
            yield f"{kind}: faster than {name}", f"{figure}; at worst {least:.3g}"
    yield "largest difference from CVXPY's objective", f"{max(misses):.1e}"
