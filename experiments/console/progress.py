"""A bar with the time left on a terminal, and a line now and then in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from rich.progress import BarColumn, Progress, TextColumn

from .terminal import console, note

FIRST_LINE, LONGEST_GAP = 5.0, 300.0  # seconds between the lines of a log, which grow with the run


class Meter:
    """Counts items, and reckons the time left by their weight."""

    def __init__(self, bar: Progress, title: str, count: int, weight: float) -> None:
        self.bar, self.title, self.count, self.weight = bar, title, count, weight
        self.task = bar.add_task(f"{title} 0/{count:,}", total=weight, left="starting")
        self.began = self.printed = time.monotonic()
        self.first: tuple[float, float] | None = None  # start-up says nothing of the pace

    def show(self, count: int, weight: float) -> None:
        now, left = time.monotonic(), "starting"
        if count and not self.first:
            self.first = now, weight
        if self.first and weight > self.first[1]:
            pace = (now - self.first[0]) / (weight - self.first[1])
            left = f"{timedelta(seconds=round(max(self.weight - weight, 0) * pace))} left"
        text = f"{self.title} {count:,}/{self.count:,}"
        self.bar.update(self.task, description=text, completed=weight, left=left)
        gap = min(max(FIRST_LINE, (now - self.began) / 10), LONGEST_GAP)
        if self.bar.disable and now - self.printed > gap:
            note(f"{text}, {left}")
            self.printed = now


@contextmanager
def meter(title: str, count: int, weight: float) -> Iterator[Meter]:
    columns = TextColumn("{task.description}"), BarColumn(), TextColumn("{task.fields[left]}")
    with Progress(
        *columns,
        console=console(stderr=True),
        transient=True,
        refresh_per_second=4,
        disable=not sys.stderr.isatty(),
    ) as bar:
        yield Meter(bar, title, count, weight)
