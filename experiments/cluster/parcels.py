"""Large settings, such as a pattern for each port, go into Ray's store once.

A task then carries only a reference, and Ray copies the value to each node that first needs it.
"""

import hashlib
from typing import Any

import numpy as np
import ray

from .worker import Packed

LARGE = 2**15  # bytes; a batch of smaller ones holds each once, and still travels inline


class Parcels:
    def __init__(self) -> None:
        self.stored: dict[bytes, tuple[str, Any]] = {}  # a reference keeps its value alive

    def light(self, settings: Packed) -> Packed:
        large = {k: v for k, v in settings.items() if type(v) is bytes and len(v) > LARGE}
        return settings | {k: self._parcel(v) for k, v in large.items()} if large else settings

    def _parcel(self, content: bytes) -> tuple[str, Any]:
        if content not in self.stored:
            # As an array, which a worker reads in place.
            reference = ray.put(np.frombuffer(content, np.uint8))
            self.stored[content] = hashlib.sha256(content).hexdigest(), reference
        return self.stored[content]
