"""Which nodes of the cluster can take designs."""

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
        self.proven: set[str] = set()  # have loaded the engine
        self.suspects: set[str] = set()  # get nothing until they have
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

    def unproven(self) -> set[str]:
        return self.alive.keys() - self.proven - self.unfit.keys()

    def resources(self) -> list[dict[str, float]]:
        return [node["Resources"] for id, node in self.alive.items() if id not in self.unfit]

    def selector(self) -> str:
        """It names the last nodes to die, so that new tasks do not queue behind calls to them."""
        barred = self.lost | self.suspects | self.unfit.keys()
        return f"!in({','.join(sorted(barred))})" if barred else ""


def _name(node: dict[str, Any]) -> str:
    return f"{node['NodeManagerHostname']} ({node['NodeManagerAddress']})"
