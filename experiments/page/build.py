"""Write a study's report: one file, with its data, its scripts and Plotly inside."""

from collections.abc import Collection, Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from jinja2.utils import htmlsafe_json_dumps

from ..analysis.labels import counted, stale_note, tally, varying
from ..analysis.scoreboard import Scoreboard, scoreboard
from ..analysis.sensitivity import sensitivity, write_sensitivity
from ..study.store import Row, Store
from ..system.atomic import replacing
from .data import page_data
from .gallery import Gallery
from .listing import listing

SCRIPTS = (
    "core",
    "curves",
    "scenario",
    "matters",
    "trends",
    "table",
    "patterns",
    "design",
    "start",
)


def write_report(
    store: Store,
    rows: Sequence[Row] = (),
    board: Scoreboard | None = None,
    named: Collection[str] = (),
) -> Path:
    """And sensitivity.csv, from the same figures.

    A caller that has all the study's `rows`, or their `board`, saves time by giving them. The
    designs whose ids are `named` are drawn in full, from now on.
    """
    rows = rows or list(store.rows())
    write_sensitivity(store.folder, shares := sensitivity(rows))
    gallery, swept = Gallery(store), varying(rows)
    asked = list(dict.fromkeys([*gallery.asked, *named]))
    listed = listing(rows, swept, set(asked))
    gallery.fill(listed.ranked, asked)
    here = Path(__file__).parent
    pages = Environment(loader=FileSystemLoader(here), autoescape=True, undefined=StrictUndefined)
    pages.filters |= {"counted": counted, "json": _json}
    page = pages.get_template("report.html").stream(
        name=store.folder.name,
        tally=tally(rows),
        stale=stale_note([row["engine"] for row in rows]),
        board=board or scoreboard(rows),
        listed=listed,
        designs=len(rows),
        gallery=gallery,
        data=page_data(store, listed, swept, gallery) | {"shares": [s._asdict() for s in shares]},
        style=(here / "report.css").read_text(encoding="utf-8"),
        scripts=[_plotly(), *((here / f"{n}.js").read_text(encoding="utf-8") for n in SCRIPTS)],
    )
    with replacing(path := store.folder / "report.html") as file:
        file.writelines(page)
    return path


def _json(value: Any) -> str:
    return htmlsafe_json_dumps(value, separators=(",", ":"), allow_nan=False)


def _plotly() -> str:
    """Plotly's browser library, without the cost of importing its Python one."""
    spec = find_spec("plotly")
    assert spec and spec.origin
    return (Path(spec.origin).parent / "package_data/plotly.min.js").read_text(encoding="utf-8")
