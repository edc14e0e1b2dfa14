"""Which of the swept settings each method's measures follow."""

import csv
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from sssta.methods import TABLE, settings_of

from ..settings.limits import TUNABLE
from ..study.store import Row
from ..system.atomic import replacing
from .labels import unlike

FILE = "sensitivity.csv"


class Share(NamedTuple):
    method: str
    measure: str
    setting: str
    share: float | None
    doubt: str  # why there is no share


def sensitivity(rows: Sequence[Row], measures: Sequence[str] = TUNABLE) -> list[Share]:
    """For each method, measure and setting that was swept for that method."""
    swept = unlike(rows)
    return list(_shares(rows, swept, measures)) if swept else []


def _shares(rows: Sequence[Row], swept: list[str], measures: Sequence[str]) -> Iterator[Share]:
    import pandas as pd

    from .shares import Settings

    frame = pd.DataFrame(rows, columns=["method", *swept, *measures])
    present = [measure for measure in measures if frame[measure].notna().any()]
    for method, own in frame.groupby("method", sort=False):
        varied = [key for key in swept if own[key].nunique(dropna=False) > 1]
        read = [key for key in varied if key not in _ignored(method)]
        # Designs that share one result would pass for more evidence than they are.
        distinct = own.drop_duplicates(read) if read else own[:1]
        settings = Settings(distinct[read])
        for measure in present:
            found = settings.shares(distinct[measure].to_numpy(float))
            for key in varied:
                share = found.get(key, 0.0)
                told = (None, share) if isinstance(share, str) else (share, "")
                yield Share(method, measure, key, *told)


def _ignored(method: str) -> set[str]:
    of_some = {key for other in TABLE.values() for key in other.settings}
    return of_some - set(settings_of(method))


def write_sensitivity(folder: Path, shares: Sequence[Share]) -> None:
    if shares:
        with replacing(folder / FILE) as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(Share._fields[:4])
            writer.writerows((*s[:3], "" if s.doubt else f"{s.share:.4f}") for s in shares)
