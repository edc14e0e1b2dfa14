"""The state of MLflow's UI that our link opens.

Left alone, its runs table shows no measure, and its charts are one bar chart for each metric. This
is the form in which the UI saves a shared view. It is no public interface: a browser test holds it.
"""

import json
from collections.abc import Sequence
from typing import Any

from sssta.kinds import Number
from sssta.spec import KINDS

PATTERN = "beam_pattern_db"
ALL_SHOWN = 20  # runs; the patterns of more cannot be told apart, so ten are shown at first
LOADED = 100  # runs that the UI loads at a time
MOST_SETTINGS = 8
_TAGS = "cautions", "status", "design_id"
_REST = "Model metrics", "System metrics"  # where the UI puts the charts that it makes itself

Chart = dict[str, Any]


def view(swept: Sequence[str], designs: int, aim: str, limited: Sequence[str] = ()) -> str:
    """For a study of that many designs, among which the `swept` settings vary.

    `aim` is the measure of how well an array serves them. The `limited` ones are shown too.
    """
    other = "peak_sidelobe_db" if aim == "error" else "error"
    measures = aim, other, "directivity_dbi"
    columns = dict.fromkeys(["dipoles", *measures, *limited, "theta_ml", "seconds"])
    sections = [
        ("Patterns: dB against degrees", 1, [_patterns()]),
        ("Measures against count", 3, list(map(_scatter, measures))),
        ("Settings against measures", 1, [_parallel(swept, measures)] if swept else []),
    ]
    state = {
        "selectedColumns": [f"metrics.`{k}`" for k in columns] + [f"tags.`{k}`" for k in _TAGS],
        # The first runs then share a beam. Of many, ids are hashes, so the first are a fair sample.
        "orderByKey": "metrics.`theta_ml`" if designs <= LOADED else "tags.`design_id`",
        "orderByAsc": True,
        "runsHiddenMode": "SHOW_ALL" if designs <= ALL_SHOWN else "FIRST_10_RUNS",
        "isAccordionReordered": True,
        "compareRunSections": [
            *(_section(name, columns=abreast) for name, abreast, charts in sections if charts),
            *(_section(name, display=False) for name in _REST),
        ],
        "compareRunCharts": [
            chart | {"uuid": f"{name} {i}", "metricSectionId": name, "isGenerated": False}
            for name, _, charts in sections
            for i, chart in enumerate(charts)
        ],
    }
    return json.dumps(state, separators=(",", ":"))


def _section(name: str, **more: Any) -> dict[str, Any]:
    return {"uuid": name, "name": name, "display": True, "isReordered": True, **more}


def _patterns() -> Chart:
    return {
        "type": "LINE",
        "metricKey": PATTERN,
        "selectedMetricKeys": [PATTERN],
        "xAxisKey": "step",
        "scaleType": "linear",
        "lineSmoothness": 0,
        "displayPoints": False,
    }


def _scatter(measure: str) -> Chart:
    across, up = ({"key": key, "type": "METRIC"} for key in ("dipoles", measure))
    return {"type": "SCATTER", "xaxis": across, "yaxis": up}


def _parallel(swept: Sequence[str], measures: Sequence[str]) -> Chart:
    """A setting that may be none is no metric of every run, and the chart would drop those runs."""
    swept = swept[:MOST_SETTINGS]
    numeric = [k for k in swept if isinstance(kind := KINDS.get(k), Number) and not kind.optional]
    return {
        "type": "PARALLEL",
        "selectedParams": [key for key in swept if key not in numeric],
        "selectedMetrics": [*numeric, "dipoles", *measures[::-1]],  # the last colours the lines
        "showAllRuns": True,
    }
