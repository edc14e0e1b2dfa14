"""Score the methods against one another, always within a scenario.

Each verdict goes to the best figure in one column, so the two cannot disagree. An array that misses
the requirement is not sparse, and errors meet only at an equal count: giving up early wins nothing.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import permutations
from math import isclose
from statistics import median
from typing import NamedTuple

from ..settings.limits import ABOUT, Limit, loss
from ..study.store import Row
from .asked import asked, keeps, limited
from .goals import BEST, SAME_DB, aim, by_scenario, requirements, stated, usable
from .labels import MISSING, counted, entrant

DRAW = 1e-3  # of an error: searches that end on the same array differ by less


class Record(NamedTuple):
    won: float
    of: int

    def __str__(self) -> str:
        return f"{self.won / self.of:.0%} of {self.of:,}" if self.of else MISSING


@dataclass(frozen=True)
class Score:
    entrant: str
    ranked: bool  # False if all its arrays break the spacing
    solves: Record  # its designs that gave an array, with the spacing and any other limit kept
    meets: Record  # the requirements of its scenarios that one of its arrays meets
    sparsest: Record  # of those that any method meets beside a rival: it needs no more dipoles
    fits: Record  # duels at an equal count, with a draw as half
    seconds: float | None  # the median, over the scenarios that every ranked method solved

    def cells(self) -> list[str]:
        time = MISSING if self.seconds is None else f"{self.seconds:.3f}"
        return [*map(str, (self.solves, self.meets, self.sparsest, self.fits)), time]


class Verdict(NamedTuple):
    title: str
    winners: list[str]
    reason: str


@dataclass(frozen=True)
class Scoreboard:
    scores: list[Score]  # none, for one method
    fit: str  # the title of the duels at an equal count
    scenarios: int
    common: int  # scenarios that every ranked method solved
    limited: bool = False  # some scenario has a limit besides its mask
    unmet: int = 0  # scenarios that ask for limits, of which no array keeps all

    def headings(self) -> list[str]:
        return ["Solves", "Meets", "Sparsest", self.fit, "Seconds"]

    def legend(self) -> list[str]:
        others = ", and every limit besides the mask" if self.limited else ""
        return [
            f"Solves: its designs that gave an array and kept min_spacing{others}.",
            "Meets: the requirements (a mask, or else alpha) that one of those arrays meets.",
            "Sparsest: of the requirements that any method meets, those for which none needs "
            "fewer dipoles.",
            f"{self.fit}: duels won between two methods' best arrays of an equal count.",
            f"Seconds: the median, over the {self.common:,} of "
            f"{counted(self.scenarios, 'scenario')} that the ranked methods all solved.",
        ]

    def warning(self) -> str:
        if not self.unmet:
            return ""
        where = f"{self.unmet:,} of {counted(self.scenarios, 'scenario')}"
        return f"In {where}, no array of any method keeps every limit that was asked."

    def verdicts(self) -> list[Verdict]:
        """On each count on which two methods or more can be compared."""
        ranked, found = [score for score in self.scores if score.ranked], []
        for title, key, reason in (
            ("Sparsest", "sparsest", "the fewest dipoles for {:.0%} of the requirements met"),
            (self.fit, "fits", "wins {:.0%} of its duels at an equal count"),
            ("Surest", "solves", "an array from {:.0%} of its designs"),
        ):
            shares = {s.entrant: r.won / r.of for s in ranked if (r := getattr(s, key)).of}
            if len(shares) > 1 and (best := max(shares.values())):
                found.append(Verdict(title, _those(shares, best), reason.format(best)))
        times = {s.entrant: round(s.seconds, 3) for s in ranked if s.seconds is not None}
        if len(times) > 1:
            best = min(times.values())
            found.append(Verdict("Fastest", _those(times, best), f"a median of {best:.3f} s"))
        return found


def _those(figures: dict[str, float], best: float) -> list[str]:
    return [name for name, figure in figures.items() if figure == best]


def scoreboard(rows: Sequence[Row], ignore_spacing: bool = False) -> Scoreboard:
    own = _by_entrant(rows)
    spaced = {name: any(usable(r, ignore_spacing) for r in its) for name, its in own.items()}
    ranked = [n for n, its in own.items() if spaced[n] or not any(usable(r, True) for r in its)]
    scenarios = by_scenario(rows)
    fit = [_fit(group, ignore_spacing) for group in scenarios] if len(own) > 1 else []
    solved = Counter[str]()
    for arrays in fit:
        solved.update({name: len(its) for name, its in arrays.items()})
    rivals, unmet = {name for name in ranked if solved[name]}, 0
    won, played = Counter[tuple[str, str]](), Counter[tuple[str, str]]()
    times: dict[str, list[float]] = defaultdict(list)
    for group, every in zip(scenarios, fit, strict=False):
        arrays = {name: its for name, its in every.items() if name in ranked}
        required, loosest = requirements(group), stated(group)[:1]
        outcomes = [*_sparsest(arrays, required), *_duels(arrays, aim(group))]
        if limited(group[0]) and not required:
            outcomes += [(name, "meets", 2 * bool(its)) for name, its in arrays.items()]
        if limited(group[0]) or loosest:
            unmet += not any(keeps(row, loosest) for its in arrays.values() for row in its)
        for name, key, halves in outcomes:
            won[name, key] += halves
            played[name, key] += 1
        for name in rivals if all(arrays.get(name) for name in rivals) else ():
            times[name].append(median(row["seconds"] for row in arrays[name]))
    scores = [
        Score(
            name,
            name in ranked,
            Record(solved[name], len(its)),
            seconds=median(times[name]) if times.get(name) else None,
            **{key: Record(won[name, key] / 2, played[name, key]) for key in _CONTESTS},
        )
        for name, its in own.items()
        if len(own) > 1
    ]
    fits = {BEST[aim(group)] for group in scenarios}
    return Scoreboard(
        sorted(scores, key=lambda score: not score.ranked),
        fit=fits.pop() if len(fits) == 1 else "Best fit",
        scenarios=len(scenarios),
        common=max(map(len, times.values()), default=0),
        limited=any(limited(group[0]) for group in scenarios),
        unmet=unmet,
    )


_CONTESTS = "meets", "sparsest", "fits"
Outcome = tuple[str, str, int]  # the method, the contest, and its points: 2 for a win, 1 for a draw


def _by_entrant(rows: Iterable[Row]) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        groups[entrant(row)].append(row)
    return groups


def _fit(group: Sequence[Row], ignore_spacing: bool) -> dict[str, list[Row]]:
    """Each method's arrays that may compete. One that broke a limit would win by doing so."""
    limits = asked(group)
    return {
        name: [row for row in its if usable(row, ignore_spacing) and keeps(row, limits)]
        for name, its in _by_entrant(group).items()
    }


def _best_by_count(rows: Sequence[Row], measure: str) -> dict[int, Row]:
    worst_first = sorted(rows, key=lambda row: -loss(row, measure))
    return {row["dipoles"]: row for row in worst_first}


def _sparsest(arrays: dict[str, list[Row]], limits: Sequence[Limit]) -> Iterable[Outcome]:
    """All of a scenario's requirements are on one measure."""
    if not limits:
        return
    best = {name: _best_by_count(its, limits[0].measure) for name, its in arrays.items()}
    for limit in limits:
        fewest = {
            name: min((count for count, row in its.items() if not limit.excess(row)), default=0)
            for name, its in best.items()
        }
        least = min(filter(None, fewest.values()), default=0)
        for name, count in fewest.items():
            yield name, "meets", 2 * bool(count)
            if least and len(fewest) > 1:
                yield name, "sparsest", 2 * (count == least)


def _duels(arrays: dict[str, list[Row]], measure: str) -> Iterable[Outcome]:
    best = {name: _best_by_count(its, measure) for name, its in arrays.items()}
    for name, rival in permutations(best, 2):
        for count in best[name].keys() & best[rival].keys():
            a, b = (loss(best[side][count], measure) for side in (name, rival))
            close = {"abs_tol": SAME_DB} if ABOUT[measure].unit == "dB" else {"rel_tol": DRAW}
            yield name, "fits", 1 if isclose(a, b, **close) else 2 * (a < b)
