from pathlib import Path

import pytest

from sccbench.bench.store.description import Chart, PartRun
from sccbench.bench.store.results import existing
from sccbench.report.figures import experiment_charts
from sccbench.report.numbers.selection import Selection
from sccbench.report.numbers.summary import Summary
from tests.report.sweeps import invent

PART = PartRun(graphs={"a": None, "b": None}, algorithms=["with", "without"], kinds={"a": "road", "b": "chain"})
CHART = Chart(name="chart", part="", kind="", pair=["with", "without"], x_label="Trim")


def summary(width=None):
    timings = {("a", "tarjan", 1): [8], ("a", "with", 2): [2], ("a", "with", 4): [1], ("a", "without", 2): [16]}
    timings |= {("b", "tarjan", 1): [1], ("b", "with", 2): [500], ("b", "without", 2): ["timeout"]}
    timings = {point: 3 * seconds for point, seconds in timings.items()}
    return Summary(existing(Path(invent("sweep", timings))), Selection(width=width))


@pytest.mark.parametrize(("width", "mark"), [(None, "time-out"), (1.6, "T")])
def test_the_heat_map_marks_time_outs_and_keeps_within_the_cores(width, mark):
    (axis,) = experiment_charts.heat_map(summary(width), CHART, PART).figure.axes
    assert [text.get_text() for text in axis.texts] == ["4.0", "<0.01", "0.50", mark]
    assert [text.get_fontweight() for text in axis.texts] == ["bold", "normal", "normal", "normal"]


def test_a_gain_is_the_time_without_over_the_time_with():
    swept = summary()
    assert experiment_charts.gain_table(swept, CHART, PART).rows == [
        ["road (a)", "100%", "2,000", "16,000", "8.00×"],
        ["chain (b)", "100%", "500,000", "time-out", "time-out without"],
    ]
    assert experiment_charts.gain_bars(swept, CHART, PartRun(graphs=PART.graphs, algorithms=["with"])) is None
