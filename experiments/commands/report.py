"""Write <out>/<name>/report.html, and the CSV files, again from the study's store.

  sssta report name=scan
  sssta report name=scan id=a3f2,b71c

The report of a large study draws only its best arrays. Those that id names are added, and stay.
"""

from sssta import InputError
from sssta.errors import shown

from ..analysis.beam_table import write_beam_table
from ..page.build import write_report
from ..settings.arguments import defaults, print_help, read_arguments, wants_help
from ..settings.options import PLACE
from ..settings.values import Option, Text
from ..study.csv_views import write_tables
from ..study.folder import open_study
from ..study.store import Row

_IDS = Text("designs' ids, or their first characters, with commas between", r"\w+(,\w+)*")
OPTIONS = PLACE | {"id": Option(_IDS, "designs to draw in full")}


def main(arguments: list[str]) -> int:
    if wants_help(arguments):
        return print_help(__doc__, {"Settings:": OPTIONS})
    store = open_study(settings := defaults(OPTIONS) | read_arguments(arguments, OPTIONS))
    rows = list(store.rows())
    named = [_whole_id(start, rows) for start in (settings["id"] or "").lower().split(",") if start]
    write_tables(store)
    write_beam_table(store, rows)
    print(write_report(store, rows, named=named))
    return 0


def _whole_id(start: str, rows: list[Row]) -> str:
    found = [row["id"] for row in rows if row["id"].startswith(start)]
    if not found:
        raise InputError(f"id={shown(start)} is not in this study. See its results.csv.")
    if len(found) > 1:
        raise InputError(f"{len(found):,} ids begin with {shown(start)}. Give more of it.")
    return found[0]
