"""Write <out>/<name>/report.html, and the CSV files, again from the study's store.

sssta report name=scan
"""

from ..page.build import write_report
from ..settings.arguments import defaults, print_help, read_arguments, wants_help
from ..settings.options import PLACE
from ..study.csv_views import write_tables
from ..study.folder import open_study


def main(arguments: list[str]) -> int:
    if wants_help(arguments):
        return print_help(__doc__, {"Settings:": PLACE})
    store = open_study(defaults(PLACE) | read_arguments(arguments, PLACE))
    write_tables(store)
    print(write_report(store))
    return 0
