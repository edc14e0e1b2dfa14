"""Lists and sweeps, read by Hydra's override parser.

Its lexer knows only ASCII and Python's numbers. So each word is first spelled as Hydra would have
it: `60°` and `010` as plain numbers, and any other text in quotes, to come back as it was typed.
"""

import math
import re
from collections.abc import Iterator
from decimal import Decimal
from functools import cache
from itertools import accumulate
from typing import Any

from sssta import InputError
from sssta.errors import shown
from sssta.files.text import number_text, plain
from sssta.kinds import Choice, Kind, Number

from .intervals import Interval

MAX_DESIGNS = 100_000
MAX_NESTING = 10
CALL = r"\b(?i:range|choice|interval|tag|sort|shuffle|glob|int|float|str|bool)\s*\("
_QUOTES = ("''", '""', "\u2018\u2019", "\u201c\u201d", "\u201e\u201c")
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<syntax>{CALL} | [][,)]
            | (?:start|stop|step|end|reverse|sweep|list|value|include|exclude)\s*=)
        | (?P<word>(?:'[^']*'|"[^"]*")(?=\s*(?:[],)]|$))
            | (?:\([^(),]*\) | \[[^][,]*] | [^],)])+)  # as in `pattern (1).csv`
    )""",
    re.VERBOSE,
)


def unquoted(text: str) -> str:
    text = text.strip()
    quoted = len(text) > 1 and text[0] + text[-1] in _QUOTES and text[-1] not in text[1:-1]
    return text[1:-1] if quoted else text


def number_in(text: str, kind: Kind) -> float | None:
    """The number that `text` spells in the kind's own unit, if the kind takes numbers."""
    if not isinstance(kind, Number):
        return None
    try:
        return float(number_text(re.sub(r"(?<=\d)_(?=\d)", "", text), kind.unit))
    except ValueError:
        return None


def check_count(count: int, what: str = "") -> None:
    if count > MAX_DESIGNS:
        size = f"{count:,}" if count < 10**15 else "too many"
        raise InputError(
            f"{what} asks for {size} designs, over the limit of {MAX_DESIGNS:,} in one sweep. "
            "Split it: sweeps under one name add up.".lstrip()
        )


def items(key: str, text: str, kind: Kind) -> list[float | str | Interval]:
    """What `text` lists, still unchecked."""
    tokens = list(_TOKEN.finditer(plain(text) if isinstance(kind, Number) else text))
    if len(tokens) == 1 and tokens[0]["word"]:
        return [unquoted(text)]  # without waiting for Hydra to load
    from hydra.errors import HydraException

    words = [_for_hydra(token, kind) for token in tokens]
    depths = accumulate(w.endswith(("(", "[")) - (w in (")", "]")) for w in words)
    try:
        if max(depths, default=0) > MAX_NESTING:
            raise InputError(f"is nested over the limit of {MAX_NESTING} levels.")
        return list(_flat(key, _parser().parse_override("_=" + "".join(words)).value(), kind))
    except HydraException as error:
        reason = _reason(error)
    except InputError as error:
        reason = str(error)
    raise InputError(f"{key}={shown(text)} {reason}")


def _for_hydra(token: re.Match[str], kind: Kind) -> str:
    from hydra.core.override_parser.types import Quote, QuotedString

    if token["syntax"]:
        return "".join(token["syntax"].lower().split())
    word = unquoted(token["word"])
    if (number := number_in(word, kind)) is not None:
        return repr(number)
    if re.fullmatch(r"[a-z_]\w*", word, re.ASCII | re.IGNORECASE):
        return word
    return QuotedString(word, Quote.single).with_quotes()


def _reason(error: BaseException) -> str:
    cause = error.__cause__
    if isinstance(cause, InputError):
        return str(cause)
    if "while evaluating" in str(error):
        return (
            f"is not understood: {shown(cause)}. The forms are range(start,stop,step) and "
            "interval(start,end), with bare numbers."
        )
    return "is not understood. Close each bracket, and put one value between two commas."


@cache
def _parser() -> Any:
    from hydra.core.override_parser.overrides_parser import OverridesParser

    parser = OverridesParser.create()
    parser.functions.functions |= {"range": _range, "shuffle": _shuffle}
    return parser


def _range(start: float, stop: float | None = None, step: float = 1) -> Any:
    """In decimal, so that range(0.1,0.4,0.1) holds 0.3. Hydra's own holds 0.30000000000000004."""
    from hydra.core.override_parser.types import ChoiceSweep

    ends = (0, start, step) if stop is None else (start, stop, step)
    try:
        first, last, stride = (Decimal(repr(end)) for end in ends)
        count = math.ceil((last - first) / stride)
    except (ValueError, ArithmeticError):
        count = 0
    if count <= 0:
        raise InputError(
            "holds no values. Write range(start,stop,step), "
            "with a step that leads from start to stop; stop is left out."
        )
    check_count(count)
    return ChoiceSweep(list=[float(first + i * stride) for i in range(count)], simple_form=True)


def _shuffle(*_: Any, **__: Any) -> None:
    raise InputError("uses Hydra's shuffle(), which is not offered: a sweep picks its own order.")


def _flat(key: str, value: Any, kind: Kind) -> Iterator[float | str | Interval]:
    from hydra.core.override_parser.types import ChoiceSweep, Glob, IntervalSweep, QuotedString

    tags: set[str] = getattr(value, "tags", set())
    if tags - ({"log"} if isinstance(value, IntervalSweep) else set()):
        raise InputError("has a tag that is not offered. The only one is tag(log,interval(a,b)).")
    if isinstance(value, IntervalSweep):
        assert value.start is not None and value.end is not None
        yield Interval(key, value.start, value.end, isinstance(value.start, int), bool(tags))
    elif isinstance(value, Glob):
        options = kind.options if isinstance(kind, Choice) else ()
        if not (names := value.filter([it for it in options if it != "given"])):  # it needs sites
            raise InputError(f"matches nothing: {key} must be {kind.allowed}.")
        yield from names
    elif isinstance(value, ChoiceSweep | list):
        parts = value if isinstance(value, list) else value.list
        for count, item in enumerate((i for part in parts for i in _flat(key, part, kind)), 1):
            check_count(count)
            yield item
    elif isinstance(value, int | float) and not isinstance(value, bool):
        yield value
    else:
        yield value.text if isinstance(value, QuotedString) else str(value)
