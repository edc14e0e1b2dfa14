"""Where a `Measures` that version 0.1 pickled looks for its class."""

from .measures.catalogue import Measures

__all__ = ["Measures"]
