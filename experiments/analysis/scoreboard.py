"""Score the methods on the paper's four criteria, like with like.

A problem is a scenario at one alpha, M and kind of weights. On each problem, every two methods
that ran it meet in a duel, which a method with no array loses. So failing on the hard problems
costs a method, where in a mean over its own successes it would pay.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import permutations
from math import inf
from statistics import median

from sssta.spec import SCENARIO

from ..study.store import Row
from .labels import entrant

CRITERIA = {"dipoles": "Sparsest", "error": "Least error", "seconds": "Fastest"}
PROBLEM = (*SCENARIO, "alpha", "M", "redesign", "min_white_noise_gain_db")


@dataclass(frozen=True)
class Score:
    entrant: str
    designs: int
    solved: int
    ranked: bool  # False if all its arrays break the spacing
    wins: dict[str, float | None]  # by criterion: the share of its duels, with a draw as half
    medians: dict[str, float | None]  # over the problems that every ranked method solved

    def record(self, key: str) -> str:
        """With its error beside it: a method can be sparse or quick by giving up early."""
        text = f"wins {self.wins[key]:.0%} of its duels on {'time' if key == 'seconds' else key}"
        return text if key == "error" else f"{text}, and {self.wins['error']:.0%} on error"


@dataclass(frozen=True)
class Scoreboard:
    scores: list[Score]
    problems: int
    common: int  # problems that every ranked method solved

    def winners(self) -> dict[str, list[str]]:
        """By the title of each criterion on which two methods or more can be compared."""
        ranked = [score for score in self.scores if score.ranked]
        shares: dict[str, dict[str, float]] = {
            "Surest": {score.entrant: score.solved / score.designs for score in ranked}
        }
        for key, title in CRITERIA.items():
            shares[title] = {s.entrant: won for s in ranked if (won := s.wins[key]) is not None}
        return {
            title: [name for name, share in by.items() if share == max(by.values())]
            for title, by in shares.items()
            if len(by) > 1 and any(by.values())
        }


def usable(row: Row, ignore_spacing: bool = False) -> bool:
    return row["status"] == "ok" and (ignore_spacing or row["meets_spacing"])


def scoreboard(rows: Iterable[Row], ignore_spacing: bool = False) -> Scoreboard:
    own: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        own[entrant(row)].append(row)
    solved = {name: sum(usable(r, ignore_spacing) for r in its) for name, its in own.items()}
    ranked = {
        name for name, its in own.items() if solved[name] or not any(usable(r, True) for r in its)
    }
    figures = {
        name: _by_problem(its, ignore_spacing or name not in ranked) for name, its in own.items()
    }
    problems = set[object]().union(*figures.values())
    rivals = [name for name in ranked if solved[name]]
    common = [p for p in problems if all(figures[name].get(p) for name in rivals)]
    duels: dict[tuple[str, str], list[float]] = defaultdict(list)
    for name, rival in permutations(ranked, 2):
        for problem in figures[name].keys() & figures[rival].keys():
            ours, theirs = figures[name][problem], figures[rival][problem]
            for key in CRITERIA if ours or theirs else ():
                a, b = (float(f"{side.get(key, inf):.6g}") for side in (ours, theirs))
                duels[name, key].append(0.5 if a == b else float(a < b))
    scores = []
    for name, its in own.items():
        shared = [figures[name].get(problem) for problem in common]
        wins = {key: sum(d) / len(d) if (d := duels[name, key]) else None for key in CRITERIA}
        medians = {
            key: median(side[key] for side in shared if side) if shared and all(shared) else None
            for key in CRITERIA
        }
        scores.append(Score(name, len(its), solved[name], name in ranked, wins, medians))
    return Scoreboard(sorted(scores, key=lambda s: not s.ranked), len(problems), len(common))


def _by_problem(rows: list[Row], ignore_spacing: bool) -> dict[object, dict[str, float]]:
    """The medians over a method's arrays for each problem; empty where it has none."""
    arrays: dict[object, list[Row]] = {}
    for row in rows:
        found = arrays.setdefault(tuple(row[key] for key in PROBLEM), [])
        if usable(row, ignore_spacing):
            found.append(row)
    return {
        problem: {key: median(row[key] for row in found) for key in CRITERIA if found}
        for problem, found in arrays.items()
    }
