"""Which nodes of the cluster can take designs."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import ray

from ..system.faults import Fault

LABEL = "ray.io/node-id"


class Nodes:
    def __init__(self, notify: Callable[[str], None]) -> None:
        self.notify = notify
        self.alive: dict[str, dict[str, Any]] = {}  # those that have CPUs, as Ray describes them
        self.lost: set[str] = set()  # the last to die
        self.heard: set[str] = set()  # have started a worker
        self.silent: Counter[str] = Counter()  # the others, and for how many counts
        self.proven: set[tuple[str, str]] = set()  # a node, and a method that it has loaded
        self.suspects: set[str] = set()  # get nothing until they answer a probe
        self.unfit: dict[str, str] = {}  # and why
        self.waiting = False

    def census(self) -> set[str]:
        """Count the nodes again. Returns those that have died."""
        before = self.alive
        self.alive = {n["NodeID"]: n for n in ray.nodes() if n["Alive"] and "CPU" in n["Resources"]}
        if died := before.keys() - self.alive.keys():
            self.lost = died
            self.suspects -= died
            names = ", ".join(sorted(_name(before[node]) for node in died))
            self.notify(f"The cluster has lost {names}. Any designs there are sent elsewhere.")
        if not self.alive and not self.waiting:
            self.notify("The cluster has no CPUs. Waiting for a node to join; Ctrl-C stops.")
        self.waiting = not self.alive
        self._check()
        return died

    def shun(self, node: str, why: str) -> None:
        if node in self.alive and node not in self.unfit:
            if why not in self.unfit.values():
                name = _name(self.alive[node])
                self.notify(f"The node {name} {why}. Nodes with this fault get no more designs.")
            self.unfit[node] = why
        self.suspects.discard(node)
        self._check()

    def _check(self) -> None:
        if self.alive and self.alive.keys() <= self.unfit.keys():
            raise Fault("no node of the cluster can run the engine.")

    def unproven(self, methods: set[str]) -> set[str]:
        fit = self.alive.keys() - self.unfit.keys()
        return {node for node in fit if any((node, m) not in self.proven for m in methods)}

    def silences(self) -> dict[str, int]:
        """Count once more the nodes from which no worker has ever answered."""
        self.silent.update(nodes := self.alive.keys() - self.heard - self.unfit.keys())
        return {node: self.silent[node] for node in nodes}

    def suspect(self, node: str) -> None:
        self.suspects.add(node)
        self.notify(
            f"No worker has started on {_name(self.alive[node])}. It is left out till then."
        )

    def all_barred(self) -> bool:
        """A task that is sent now would fit nowhere, even once the probes are answered."""
        return bool(self.alive) and self.alive.keys() <= self.suspects | self.unfit.keys()

    def working(self) -> int:
        return len(self.alive.keys() - self.suspects - self.unfit.keys())

    def resources(self) -> list[dict[str, float]]:
        return [node["Resources"] for id, node in self.alive.items() if id not in self.unfit]

    def selector(self) -> str:
        """It names the last nodes to die, so that new tasks do not queue behind calls to them."""
        barred = self.lost | self.suspects | self.unfit.keys()
        return f"!in({','.join(sorted(barred))})" if barred else ""


def _name(node: dict[str, Any]) -> str:
    return f"{node['NodeManagerHostname']} ({node['NodeManagerAddress']})"
