"""A study file as checked settings and cases. What could be misread is refused, with its line."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

from yaml import MappingNode, Node, ScalarNode, SequenceNode

from sssta import InputError
from sssta.errors import shown
from sssta.files.text import keyword, plain
from sssta.kinds import Number

from .grammar import MAX_DESIGNS, MAX_NESTING
from .links import parse_linked
from .options import DESIGN, SWEEP
from .values import Option, Text, known_key, one_axis
from .yaml_nodes import COMMA, read_nodes

MAX_VALUES = 3 * MAX_DESIGNS
KEYS = SWEEP | {"cases": Option(Text("a list"), "settings that belong together")}
_DECIMAL_COMMA = re.compile(r"\d,\d")
_GROUPS = ("ray", "tracking", "max", "min")


@dataclass(frozen=True)
class Layer:
    """Settings from one source. A design setting is a list of values."""

    settings: dict[str, Any]
    cases: list[dict[str, Any]] = field(default_factory=list)
    bases: list[str] = field(default_factory=list)  # the names in its `defaults` list


def read_study(path: Path, *, experiment: bool = False) -> Layer:
    """Only an `experiment` may have Hydra's `defaults` list."""
    reader, root, settings, cases = _Reader(path), read_nodes(path), {}, []
    for key, node in reader.entries(root, skip="defaults" if experiment else ""):
        if key == "file":
            raise reader.error(node, "a study file cannot name another file.")
        if key == "experiment" and experiment:
            raise reader.error(node, "an experiment builds on another by `defaults: [NAME]`.")
        if key != "cases":
            settings[key] = reader.value(key, node)
        elif isinstance(node, SequenceNode) and node.value:
            cases = [reader.case(case) for case in node.value]
        else:
            raise reader.error(node, "cases must list at least one case, each after a dash.")
    lists = [node for name, node in root.value if name.value == "defaults"]
    return Layer(settings, cases, [name for node in lists for name in reader.bases(node)])


class _Reader:
    def __init__(self, path: Path) -> None:
        self.path, self.count = path, 0
        self.cases: dict[Node, dict[str, Any]] = {}  # so that an alias is read once

    def error(self, node: Node, text: str) -> InputError:
        return InputError(f"{self.path}, line {node.start_mark.line + 1}: {text}")

    @contextmanager
    def at(self, node: Node) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            raise self.error(node, str(error)) from None

    def entries(self, node: Node, skip: str = "") -> Iterator[tuple[str, Node]]:
        """The keys as `SWEEP` spells them, with groups such as `ray:` opened, and their nodes."""
        seen: dict[str, Node] = {}
        for written, name, value in self._pairs(node):
            if skip and written == skip:
                continue
            if re.match(r"\d", written):
                raise self.error(
                    name,
                    f"{shown(written)} is not a setting. Write a decimal with a point, "
                    "and a list in brackets.",
                )
            with self.at(name):
                key = known_key(written, KEYS)
            if seen.setdefault(key, name) is not name:
                raise self.error(
                    name,
                    f"{key} is given twice, first in line {seen[key].start_mark.line + 1}. "
                    "Keep one, or put its values in one list.",
                )
            yield key, value

    def _pairs(self, node: Node, prefix: str = "") -> Iterator[tuple[str, Node, Node]]:
        if not isinstance(node, MappingNode):
            raise self.error(node, "expected `key: value`, with a space after the colon.")
        for name, value in node.value:
            if not isinstance(name, ScalarNode):
                raise self.error(name, "a key must be a word.")
            if not prefix and keyword(name.value) in _GROUPS:
                yield from self._pairs(value, f"{name.value}.")
            else:
                yield prefix + name.value, name, value

    def bases(self, node: Node) -> list[str]:
        if not isinstance(node, SequenceNode):
            raise self.error(node, "defaults must be a list, such as [paper, _self_].")
        for item in node.value:
            if not isinstance(item, ScalarNode):
                raise self.error(
                    item,
                    "Hydra's config groups, launchers and sweepers are not offered: "
                    "defaults may list other experiments by name, and _self_.",
                )
        return [item.value.removeprefix("/experiment/") for item in node.value]

    def case(self, node: Node, depth: int = 0) -> dict[str, Any]:
        if depth > MAX_NESTING:
            raise self.error(node, f"<< is nested over the limit of {MAX_NESTING} levels.")
        if node not in self.cases:
            case = {}
            for key, value in self.entries(node, skip="<<"):
                if key not in DESIGN:
                    raise self.error(value, f"{key} belongs at the top of the file, not in a case.")
                case[key] = self.value(key, value)
            for merged in (value for name, value in node.value if name.value == "<<"):
                for base in merged.value if isinstance(merged, SequenceNode) else [merged]:
                    case = self.case(base, depth + 1) | case
            self.cases[node] = case
        return self.cases[node]

    def value(self, key: str, node: Node) -> Any:
        option = SWEEP[key]
        if not (option.many and isinstance(node, SequenceNode)):
            return self._parsed(key, node, self._text(key, node))
        if not node.value:
            raise self.error(node, f"{key} is an empty list. Give it a value, or remove the line.")
        texts = [self._text(key, item) for item in node.value]
        if any("${" in text for text in texts):
            return self._parsed(key, node, ", ".join(texts))
        values = []
        try:
            for item, text in zip(node.value, texts, strict=True):
                values += self._parsed(key, item, text)
        except InputError as error:
            hint = " If you meant a decimal, write it with a point." if _tight(node) else ""
            raise InputError(f"{error}{hint}") from None
        if 0 < len(tight := _tight(node)) < len(node.value) - 1 and _paired(node, tight):
            raise self.error(
                node,
                f"{key} looks like a list with decimal commas. Write decimals with a point, "
                "or space all the commas alike.",
            )
        with self.at(node):
            return one_axis(key, values)

    def _text(self, key: str, node: Node) -> str:
        option = SWEEP[key]
        if not isinstance(node, ScalarNode):
            many = ", or a plain list of such" if option.many else ""
            raise self.error(node, f"{key} must be {option.kind.allowed}{many}.")
        text = node.value
        if option.many and isinstance(option.kind, Number) and _DECIMAL_COMMA.search(text):
            decimal = f"{shown(text.replace(',', '.'))} for one number, or " * (
                text.count(",") == 1
            )
            raise self.error(
                node,
                f"{key}: {shown(text)} is ambiguous. "
                f"Write {decimal}[{shown(text.replace(',', ', '))}] for a list.",
            )
        return text

    def _parsed(self, key: str, node: Node, text: str) -> Any:
        with self.at(node):
            value = parse_linked(key, text.replace(COMMA, ","), SWEEP[key], str(self.path.parent))
        self.count += len(value) if isinstance(value, list) else 1
        if self.count > MAX_VALUES:
            raise self.error(node, f"the file lists more values than the limit of {MAX_VALUES:,}.")
        return value


def _tight(node: Node) -> list[int]:
    """The places in a list at which a bare comma joins a whole number to digits, as in 12,5."""
    return [
        index
        for index, (left, right) in enumerate(pairwise(node.value))
        if isinstance(left, ScalarNode)
        and isinstance(right, ScalarNode)
        and right.start_mark.index == left.end_mark.index + 1
        and plain(left.value).lstrip("+-").isdigit()
        and right.value[:1].isdigit()
    ]


def _paired(node: Node, tight: list[int]) -> bool:
    """Whether those commas join twos only, and some other comma has a space after it."""
    spaced = any(b.start_mark.index > a.end_mark.index + 1 for a, b in pairwise(node.value))
    return spaced and all(b - a > 1 for a, b in pairwise(tight))
