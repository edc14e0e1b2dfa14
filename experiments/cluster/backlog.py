"""The designs that wait for a worker: their order, their batches and the memory that they get."""

import time
from collections import defaultdict, deque
from dataclasses import dataclass

from .worker import Packed

BATCH_SECONDS = 0.25  # of work; no more than about this is lost with a worker
TASK_RATE = 40  # a second; a large cluster gets longer batches, since each task costs the driver
LONGEST_BATCH = 4.0  # seconds
LARGEST_BATCH = 32  # designs; their results then still travel inline


def batch_seconds(cpus: int) -> float:
    return min(max(BATCH_SECONDS, cpus / TASK_RATE), LONGEST_BATCH)


@dataclass(slots=True)
class Job:
    work: str
    method: str
    cost: float
    settings: Packed
    alone: bool = False  # it was in a batch that crashed
    mishaps: int = 0


class Backlog:
    def __init__(self) -> None:
        self.jobs: deque[Job] = deque()  # the longest first
        self.again: deque[Job] = deque()
        self.resting: list[tuple[float, Job]] = []  # until when
        self.turn = 0
        self.seconds: dict[str, float] = defaultdict(float)  # measured, by method
        self.costs: dict[str, float] = defaultdict(float)  # and as was estimated
        self.needs: dict[str, tuple[str, float, int]] = {}  # by work: method, cost and bytes

    def __len__(self) -> int:
        return len(self.jobs) + len(self.again)

    def add(self, jobs: list[Job]) -> None:
        self.jobs = deque(sorted([*self.jobs, *jobs], key=lambda job: job.cost, reverse=True))

    def rest(self, job: Job, seconds: float) -> None:
        self.resting.append((time.monotonic() + seconds, job))

    def wake(self) -> None:
        now = time.monotonic()
        self.again += [job for until, job in self.resting if until <= now]
        self.resting = [(until, job) for until, job in self.resting if until > now]

    def take(self, most: int, longest: float) -> list[Job]:
        """At most so many designs and seconds: of the longest designs and the shortest, by turns.

        The longest start first, so none is left to run alone at the end. The shortest keep MLflow's
        one writer busy from the start, where a last burst of them would leave it far behind.
        """
        self.turn += 1
        source, end = (self.again, 0) if self.again else (self.jobs, self.turn % 2 - 1)
        pop = source.pop if end else source.popleft
        batch = [pop()]
        seconds = self.expected(batch[0])
        while source and len(batch) < min(most, LARGEST_BATCH):
            seconds += self.expected(source[end])
            if seconds > longest or batch[0].alone or source[end].alone:
                break
            batch.append(pop())
        return batch

    def timed(self, job: Job, seconds: float) -> None:
        self.seconds[job.method] += seconds
        self.costs[job.method] += job.cost

    def expected(self, job: Job) -> float:
        """Seconds, at the pace that its method has shown. Infinite until it has shown one."""
        cost = self.costs[job.method]
        return job.cost * self.seconds[job.method] / cost if cost else float("inf")

    def memory(self, job: Job) -> int:
        """Bytes to reserve: the most that a design of its method, and no larger, has needed."""
        needs = self.needs.values()
        return max((n for m, cost, n in needs if m == job.method and cost <= job.cost), default=0)
