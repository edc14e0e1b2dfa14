"""How one search is going: a bar on a terminal, and a line now and then in a log."""

import math
import sys
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from rich.progress import BarColumn, TextColumn
from rich.progress import Progress as Bar

from sssta.runtime.crew import Progress, Watcher

from .terminal import console, note

FIRST_BAR, FIRST_LINE = 2.0, 15.0  # seconds of silence
LONGEST_GAP = 300.0  # seconds between the lines of a log, which grow with the run


class Display(Watcher):
    """It also keeps what `sssta.methods.unfinished` needs. End it before printing."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self.followed: list[tuple[Any, int]] = []
        self.clock, self.compiled, self.ended = clock, False, False
        self.bar: Bar | None = None
        self.began = self.printed = self.count_began = clock()
        self.best: dict[int, float] = {}

    def follow(self, search: Any, count: int) -> None:
        if self.followed and self.followed[-1][0] is not search:
            self.best = {}
        self.followed = [*(it for it in self.followed[-2:] if it[0] is not search), (search, count)]

    def compiling(self) -> None:
        if not self.compiled:
            note("Compiling the kernels, for about a minute. Later runs load them from the cache.")
        self.compiled = True

    def tell(self, progress: Progress) -> None:
        if self.ended:
            return
        now = self.clock()
        if not progress.done:
            self.count_began = now
        if math.isfinite(progress.figure):
            self.best[progress.elements] = progress.figure
        tried = f"Trying {progress.elements:,} elements"
        if progress.elements in self.best:
            tried += f", best so far about {self.best[progress.elements]:.1f} dB"
        left = _left(now - self.count_began, progress.done)
        if not sys.stderr.isatty():
            if now - self.printed > min(max(FIRST_LINE, (now - self.began) / 4), LONGEST_GAP):
                note(f"{tried}; {left}")
                self.printed = now
        elif now - self.began > FIRST_BAR:
            bar = self.bar or self._started()
            bar.update(bar.task_ids[0], description=tried, completed=progress.done, left=left)
            bar.refresh()  # its own thread cannot, while a kernel runs

    def _started(self) -> Bar:
        columns = TextColumn("{task.description}"), BarColumn(20), TextColumn("{task.fields[left]}")
        self.bar = Bar(
            *columns,
            console=console(stderr=True),
            transient=True,
            auto_refresh=False,
            redirect_stdout=False,
        )
        self.bar.add_task("", total=1, left="")
        self.bar.start()
        return self.bar

    def end(self) -> None:
        if self.bar:
            self.bar.stop()
        self.bar, self.ended = None, True


def _left(spent: float, done: float) -> str:
    if not 0 < done < 1:
        return "finishing" if done else "starting"
    return f"{timedelta(seconds=math.ceil(spent * (1 - done) / done))} left at this count"
