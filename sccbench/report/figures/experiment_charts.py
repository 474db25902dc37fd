"""The charts that an experiment declares, each with the table of its numbers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from sccbench.bench.store.description import Chart, PartRun
from sccbench.report.figures import axes, palette, survey_charts
from sccbench.report.figures.bar_charts import name_rows, scale_for_bars
from sccbench.report.figures.figure_layout import CaptionedFigure, PanelGrid
from sccbench.report.figures.sizes_figure import scc_sizes
from sccbench.report.figures.speedup_figure import by_threads
from sccbench.report.numbers.formatting import Number, number, significant, whole, with_best
from sccbench.report.numbers.summary import Summary, threads_in_words
from sccbench.report.tables.table import Table
from sccbench.support.estimates import FEWEST_SAMPLES, UNKNOWN, Estimate, Verdict


@dataclass
class _Samples:
    """Each run's `value`, at its algorithm's highest thread count, and its graph's place `x` on the axis."""

    runs: pd.DataFrame
    title: str  # what the value is
    unit: str = ""

    @property
    def algorithms(self) -> list[str]:
        return list(self.runs.algorithm.unique())


class _Bar(NamedTuple):
    estimate: Estimate
    below: float
    above: float


def of_sweep(summary: Summary) -> list[Chart]:
    experiment = summary.description.experiment
    return experiment.charts if experiment else []


def draw(summary: Summary, chart: Chart) -> CaptionedFigure | None:
    part = _measured(summary, chart)
    if not part.graphs:
        return None
    if chart.kind == "heat":
        return survey_charts.heat_map(summary, chart, part)
    if chart.kind == "gain":
        return survey_charts.gain_bars(summary, chart, part)
    if chart.kind == "threads":
        return by_threads(summary, list(part.graphs), part.algorithms, speedup=chart.y == "speedup")
    if chart.kind == "sizes":
        return scc_sizes(summary, list(part.graphs))
    samples = _samples(summary, chart)
    if samples.runs.empty:
        return None
    if chart.kind == "axis":
        return _lines(summary, chart, samples)
    return _bars(summary, list(part.graphs), samples)


def table(summary: Summary, chart: Chart) -> Table | None:
    part = _measured(summary, chart)
    if not part.graphs:
        return None
    if chart.kind == "heat":
        return survey_charts.heat_table(summary, chart, part)
    if chart.kind == "gain":
        return survey_charts.gain_table(summary, chart, part)
    if chart.kind not in ("axis", "bars"):
        return None
    samples = _samples(summary, chart)
    if samples.runs.empty:
        return None
    if chart.kind == "axis":
        first_columns, rows = [chart.x_label], _rows_along_axis(samples)
    else:
        first_columns, rows = ["Graph", "Non-trivial SCCs"], _rows_by_graph(summary, chart, samples)
    names = [summary.label(algorithm) for algorithm in samples.algorithms]
    parts = {1 + i: [name, f"{name} margin"] for i, name in enumerate(names)} if chart.kind == "axis" else {}
    for row in rows if samples.unit else []:
        with_best(row[len(first_columns) :], Verdict.GREATER if samples.unit == "×" else Verdict.LESS)
    heads = [f"{name} ({samples.unit})" if samples.unit else name for name in names]
    in_csv = Table(chart.name, "", [*first_columns, *names], rows, parts=parts)
    return Table(chart.name, samples.title, [*first_columns, *heads], rows, in_csv=in_csv)


def _measured(summary: Summary, chart: Chart) -> PartRun:
    """What the sweep has of the chart's part."""
    assert summary.description.experiment is not None
    part = summary.description.experiment.parts[chart.part]
    return PartRun(
        graphs={graph: x for graph, x in part.graphs.items() if graph in summary.graphs.index},
        algorithms=[name for name in part.algorithms if name in summary.algorithms],
        kinds=part.kinds,
    )


def _samples(summary: Summary, chart: Chart) -> _Samples:
    if chart.y in ("seconds", "speedup"):
        runs = summary.good[summary.good.seconds > 0]
        if chart.y == "seconds":
            runs, title, unit = runs.assign(value=runs.seconds), "Seconds", "s"
        else:
            runs = runs.assign(value=summary.baseline_seconds(runs) / runs.seconds)
            title, unit = f"Speed-up over {summary.baseline_label}", "×"
    elif (summary.phases.phase == chart.y).any():
        runs = summary.phases[summary.phases.phase == chart.y]
        runs = runs.assign(value=1000 * runs.seconds)
        title, unit = f"Milliseconds in {chart.y}", "ms"
    else:
        runs = summary.counters[summary.counters.counter == chart.y]
        title, unit = chart.y.replace("_", " ").capitalize(), ""
    part = _measured(summary, chart)
    runs = runs[runs.graph.isin(list(part.graphs)) & runs.algorithm.isin(part.algorithms)].dropna(subset="value")
    runs = runs[runs.threads == runs.groupby("algorithm").threads.transform("max")]
    return _Samples(runs.assign(x=runs.graph.map(part.graphs)), title, unit)


def _along_axis(samples: _Samples, algorithm: str) -> dict[float, _Bar]:
    """Intervals over seeds, each seed's graph counting once; with few graphs, the range of repeats."""
    bars = {}
    for x, runs in samples.runs[samples.runs.algorithm == algorithm].groupby("x"):
        over_seeds = Estimate.of(runs.groupby("graph").value.median())
        if np.isnan(over_seeds.low):
            own, low, high = Estimate.of(runs.value), runs.value.min(), runs.value.max()
        else:
            own, low, high = over_seeds, over_seeds.low, over_seeds.high
        bars[x] = _Bar(own, below=own.value - low, above=high - own.value)
    return bars


def _lines(summary: Summary, chart: Chart, samples: _Samples) -> CaptionedFigure:
    grid, lines = PanelGrid(summary, 1), palette.of_algorithms(summary.algorithms, summary.colours)
    (axis,) = grid.axes
    for algorithm in samples.algorithms:
        estimates = _along_axis(samples, algorithm)
        middles, below, above = zip(*estimates.values(), strict=True)
        axis.errorbar(
            list(estimates),
            [middle.value for middle in middles],
            [below, above],
            color=lines[algorithm].colour,
            marker=lines[algorithm].marker,
            label=summary.label(algorithm),
            capsize=3,
            markersize=5,
            elinewidth=0.8,
        )
    xs = sorted(samples.runs.x.unique())
    axis.set_xscale("log" if xs[-1] >= 8 * xs[0] > 0 else "linear")
    axis.set_xticks(xs, [axes.plain_number(x) for x in xs])
    axis.minorticks_off()
    grid.label(axis, x=chart.x_label, y=samples.title)
    if chart.y == "seconds":
        axes.log_scale(axis, "y")
    if chart.y == "speedup":
        axis.axhline(
            1, color=palette.GREY, linestyle="--", linewidth=1.2, label=summary.label(summary.baseline.algorithm)
        )
        if axes.spans_decades([1, *samples.runs.value]):
            axes.log_scale(axis, "y")
        else:
            axis.set_ylim(bottom=0)
    seeded = samples.runs.graph.nunique() >= FEWEST_SAMPLES * len(xs)
    spread = "Medians over seeds, with 95% intervals" if seeded else "Medians; bars span the repeats"
    return grid.finish(
        f"{samples.title} by {chart.x_label}. {spread}. Up to {threads_in_words(samples.runs.threads.max())}."
    )


def _bars(summary: Summary, graphs: list[str], samples: _Samples) -> CaptionedFigure:
    grid, colours = PanelGrid(summary, 1, width=6.8), palette.of_algorithms(summary.algorithms, summary.colours)
    (axis,), height = grid.axes, 0.8 / len(samples.algorithms)
    name_rows(grid, axis, [summary.graph_label(graph) for graph in graphs], bars_each=len(samples.algorithms))
    medians = samples.runs.groupby(["algorithm", "graph"]).value.median()
    for i, algorithm in enumerate(samples.algorithms):
        values, places = medians[algorithm].reindex(graphs), np.arange(len(graphs)) + (i + 0.5) * height - 0.4
        drawn = axis.barh(places, values, height, color=colours[algorithm].colour, label=summary.label(algorithm))
        axis.bar_label(drawn, [number(value) for value in values], fontsize=grid.font.small, padding=2)
    scale_for_bars(grid, axis, medians.tolist(), samples.title)
    return grid.finish(f"{samples.title}, as medians. A missing bar is a failed point, or an algorithm that had none.")


def _rows_along_axis(samples: _Samples) -> list[list[str]]:
    columns = [_along_axis(samples, algorithm) for algorithm in samples.algorithms]
    xs = sorted(samples.runs.x.unique())
    return [[whole(x), *(_with_margin(column[x]) if x in column else "" for column in columns)] for x in xs]


def _with_margin(bar: _Bar) -> str:
    middle, margin = bar.estimate.value, max(bar.below, bar.above)
    return Number(f"{significant(middle)} ± {significant(margin)}", middle, margin).read_from(bar.estimate)


def _rows_by_graph(summary: Summary, chart: Chart, samples: _Samples) -> list[list[str]]:
    medians = {key: Estimate.of(own) for key, own in samples.runs.groupby(["algorithm", "graph"]).value}
    nontrivial = summary.sizes[summary.sizes["size"] > 1].groupby("graph")["count"].sum()
    rows = []
    for graph in _measured(summary, chart).graphs:
        own = [medians.get((algorithm, graph), UNKNOWN) for algorithm in samples.algorithms]
        cells = [number(median.value).read_from(median) for median in own]
        rows.append([summary.graph_label(graph), whole(nontrivial.get(graph, 0)), *cells])
    return rows
