"""Settle the files that a request names, where one's meaning follows from another's."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import InputError, shown
from ..physics.far_field import FarField
from ..physics.ports import Network, PortPatterns
from ..tables import Sites
from .given import GivenFile


def settled_files(settings: Mapping[str, Any], keys: Iterable[str]) -> dict[str, Any]:
    """The meaning of each file among `keys`. Ports come first, and sites before zones."""
    known = dict(settings)
    element = known.get("element")
    if isinstance(element, PortPatterns) and element.file:
        retuned = known.get("frequency") not in (None, element.hertz)
        if retuned and known.get("sites") == element.sites:  # the board keeps its size
            known["sites"] = element.sites.file
    for key in keys:
        if file := _file_to_settle(known.get(key)):
            known[key] = file.settled(known)
        if isinstance(ports := known.get(key), PortPatterns):
            _check_sites(ports, known.get("sites"), settled=bool(file))
            known |= {"sites": ports.sites, "frequency": ports.hertz}
    return {key: known[key] for key in keys if key in known}


def _file_to_settle(value: object) -> GivenFile | None:
    """What was sampled at several frequencies is picked again, for another frequency or band."""
    if isinstance(value, FarField | PortPatterns | Network):
        return getattr(value, "file", None)
    return value if isinstance(value, GivenFile) else None


def _check_sites(ports: PortPatterns, sites: Sites | None, *, settled: bool) -> None:
    if not settled and sites not in (None, ports.sites):
        raise InputError(
            f"{shown(ports.name)} was read for other sites. Give element= its path again."
        )
