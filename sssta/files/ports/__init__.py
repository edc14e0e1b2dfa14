"""Read a pattern for each port: from a folder, from HFSS's index, or from a study's own copy."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from ...physics.ports import PortPatterns
from ..far_field import MAX_BYTES as MAX_FILE_BYTES
from ..far_field import parse_far_fields
from ..given import GivenFile
from ..text import read_bytes
from . import bundle, index
from .folder import folder_listing
from .gather import gathered
from .matching import matched
from .patterns import centre_frequency, port_patterns


@dataclass(frozen=True, eq=False)
class PortsFile(GivenFile):
    samples: bundle.Samples = field(repr=False)

    @property
    def suffix(self) -> str:
        return bundle.SUFFIX

    def settled(self, settings: Mapping[str, Any]) -> PortPatterns:
        """For the ports that `sites` names, over the band."""
        hertz = centre_frequency(self.samples, settings.get("frequency"), self.source)
        sites, axes = settings.get("sites"), settings.get("element_axes")
        if isinstance(sites, GivenFile):
            sites = sites.settled({"frequency": hertz})
        key = hertz, settings.get("bandwidth", 0), axes
        if (*key, sites) not in self._made:
            match = matched(self.samples, sites, hertz, axes, self.name)
            made = port_patterns(self.samples, match, hertz, key[1], self.name)
            made = replace(made, file=self)
            self._made[*key, sites] = self._made[*key, made.sites] = made
        return self._made[*key, sites]


def read_element(path: str | os.PathLike[str]) -> GivenFile:
    """One element's far field, or a pattern for each port."""
    if Path(path).is_dir():
        content = gathered(folder_listing(Path(path)), str(path))
        return parse_element(content, str(Path(path).absolute()))
    ours = Path(path).suffix == bundle.SUFFIX
    content = read_bytes(path, bundle.MAX_BYTES if ours else MAX_FILE_BYTES)
    if index.is_index(content):
        content = gathered(index.index_listing(content, Path(path)), str(path))
    return parse_element(content, str(path))


def parse_element(content: bytes, source: str) -> GivenFile:
    if content.startswith(bundle.MARK):
        return PortsFile(source, content, bundle.unpacked(content, source))
    return parse_far_fields(content, source)
