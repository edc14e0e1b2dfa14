"""One search on one core and on two, and how many it could use."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

import sssta
from sssta.methods import PREPARE
from sssta.runtime.crew import Crew, working_with

from .discs import disc
from .editions import editions
from .masks import EXAMPLE, spec_of
from .timing import Figures, Run, command, spread, timed

T = TypeVar("T")
LINE = "element=isotropic min_spacing=0.5 redesign=uniform max_aperture=150 guard=0.6 "


def two_cores(run: Run) -> Figures:
    PREPARE()
    line = spec_of(LINE + "min_dipoles=251 max_dipoles=251")
    for name, spec in ("a disc of 300", sssta.Spec(**disc(300))), ("a line of 251", line):
        ratios, times = [], []
        for _ in range(run.repeats):
            (one, alone), (two, shared) = (
                timed(partial(sssta.design, spec, "gridless", workers=workers))
                for workers in (1, 2)
            )
            for part in "positions", "positions_x", "weights":
                assert getattr(alone, part).tobytes() == getattr(shared, part).tobytes()
            ratios.append(one / two)
            times.append(one)
        yield name, f"{spread(times, ' s')} on one core; {spread(ratios)} times as fast on two"


def small_line(run: Run) -> Figures:
    for name, code in editions(run).items():
        words = *EXAMPLE.split(), f"name=of_{name}"  # an earlier commit may not open today's study
        design = partial(command, "experiments.design", *words, cwd=run.scratch)
        seconds = [design(PYTHONPATH=str(code)).seconds for _ in range(run.repeats + 1)]
        yield f"the tutorial's first `sssta design`: {name}", spread(seconds[1:], " s")


@dataclass
class _Schedule:
    """When a search would end on so many cores, if handing out its tasks took no time."""

    cores: int
    now: float = 0.0
    free: list[float] = field(default_factory=list)

    def begin(self, seconds: float) -> float:
        """Returns when it ends."""
        self.free.sort()
        start = max(self.now, self.free.pop(0)) if len(self.free) == self.cores else self.now
        self.free.append(start + seconds)
        return start + seconds


class _Stopwatch(Crew):
    """It times each task on this core, and plays it on each schedule."""

    def __init__(self, cores: tuple[int, ...]) -> None:
        super().__init__()
        self.schedules, self.serial = [_Schedule(each) for each in cores], 0.0
        self._since = time.process_time()

    def catch_up(self) -> None:
        spent = time.process_time() - self._since
        self.serial, self._since = self.serial + spent, self._since + spent
        for schedule in self.schedules:
            schedule.now += spent

    def submit(self, seconds: float, task: Callable[..., T], *arguments: Any) -> Callable[[], T]:
        self.catch_up()
        result = task(*arguments)
        spent, self._since = time.process_time() - self._since, time.process_time()
        ends = [schedule.begin(spent) for schedule in self.schedules]

        def wait() -> T:
            self.catch_up()
            for schedule, end in zip(self.schedules, ends, strict=True):
                schedule.now = max(schedule.now, end)
            return result

        return wait


def speed_ups(spec: sssta.Spec) -> str:
    PREPARE()
    with working_with(crew := _Stopwatch((1, 2, 4, 16, 64))):
        sssta.design(spec, "gridless")
    crew.catch_up()
    one, *more = crew.schedules
    gains = ", ".join(f"{one.now / each.now:.1f} on {each.cores}" for each in more)
    return f"{one.now:.0f} s, of which {crew.serial / one.now:.1%} is serial; at best {gains}"


def useful_cores(run: Run) -> Figures:
    for effort in 10, 100:
        spec = sssta.Spec(**disc(100), effort=effort)
        yield f"a disc of 100, at `effort={effort}`", speed_ups(spec)
