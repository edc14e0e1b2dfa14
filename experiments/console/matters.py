"""Which settings matter, as tables."""

from collections.abc import Sequence

from ..analysis.labels import MISSING
from ..analysis.sensitivity import Share
from .terminal import print_table, say


def print_shares(shares: Sequence[Share]) -> None:
    """One table for each measure, with a row for each method. What says nothing is left out."""
    told = [share for share in shares if share.share]
    methods = dict.fromkeys(share.method for share in shares)
    settings = dict.fromkeys(share.setting for share in shares)
    doubted = {share.setting for share in shares if share.doubt}
    untold = [key for key in settings if key in doubted - {share.setting for share in told}]
    settings = dict.fromkeys(key for key in settings if key not in untold)
    cells = {share[:3]: "?" if share.doubt else f"{share.share:.0%}" for share in shares}
    for measure in dict.fromkeys(share.measure for share in shares) if settings else ():
        lines = [
            [method, *(cells.get((method, measure, setting), MISSING) for setting in settings)]
            for method in methods
        ]
        print_table([measure, *settings], lines, [measure])
        print()
    if settings:
        say(
            "Each is the share of the measure's variance, over the method's arrays, that goes with "
            "that setting. What is left comes from settings together, or from jumps between "
            "drawn points."
        )
    if doubts := dict.fromkeys(share.doubt for share in shares if share.doubt):
        marked = ["those marked ?"] * any(key in doubted for key in settings)
        say(f"No share can be given for {', '.join(marked + untold)}: {', or '.join(doubts)}.")
