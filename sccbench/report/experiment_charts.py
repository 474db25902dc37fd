"""The charts that an experiment declares, each with the table of its numbers."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from sccbench.bench.description import Chart, PartRun
from sccbench.report import intervals, paper_figures, style
from sccbench.report.summary import Summary
from sccbench.report.table import Table, number, significant, whole


@dataclass
class _Samples:
    """Each run's `value`, at its algorithm's highest thread count, and its graph's place `x` on the axis."""

    runs: pd.DataFrame
    title: str  # what the value is

    @property
    def algorithms(self) -> list[str]:
        return list(self.runs.algorithm.unique())


class _Estimate(NamedTuple):
    mean: float
    below: float
    above: float


def of_sweep(summary: Summary) -> list[Chart]:
    experiment = summary.description.experiment
    return experiment.charts if experiment else []


def draw(summary: Summary, chart: Chart) -> Figure | None:
    part = _measured(summary, chart)
    if not part.graphs:
        return None
    if chart.kind == "threads":
        return paper_figures.by_threads(summary, list(part.graphs), part.algorithms, speedup=chart.y == "speedup")
    if chart.kind == "sizes":
        return paper_figures.scc_sizes(summary, list(part.graphs))
    samples = _samples(summary, chart)
    if samples.runs.empty:
        return None
    if chart.kind == "axis":
        return _lines(summary, chart, samples)
    return _bars(summary, list(part.graphs), samples)


def table(summary: Summary, chart: Chart) -> Table | None:
    if chart.kind not in ("axis", "bars"):
        return None
    samples = _samples(summary, chart)
    if samples.runs.empty:
        return None
    if chart.kind == "axis":
        first_columns, rows = [chart.x_label], _rows_along_axis(samples)
    else:
        first_columns, rows = ["Graph", "Non-trivial SCCs"], _rows_by_graph(summary, chart, samples)
    return Table(chart.name, samples.title, [*first_columns, *map(summary.label, samples.algorithms)], rows)


def _measured(summary: Summary, chart: Chart) -> PartRun:
    """What the sweep has of the chart's part."""
    assert summary.description.experiment is not None
    part = summary.description.experiment.parts[chart.part]
    return PartRun(
        graphs={graph: x for graph, x in part.graphs.items() if graph in summary.graphs.index},
        algorithms=[name for name in part.algorithms if name in summary.algorithms],
    )


def _samples(summary: Summary, chart: Chart) -> _Samples:
    if chart.y in ("seconds", "speedup"):
        runs = summary.good.assign(value=summary.good[chart.y])
        title = "Seconds" if chart.y == "seconds" else "Speed-up over Tarjan"
    elif (summary.phases.phase == chart.y).any():
        runs = summary.phases[summary.phases.phase == chart.y]
        runs = runs.assign(value=1000 * runs.seconds)
        title = f"Milliseconds in {chart.y}"
    else:
        runs = summary.counters[summary.counters.counter == chart.y]
        title = chart.y.replace("_", " ").capitalize()
    part = _measured(summary, chart)
    runs = runs[runs.graph.isin(list(part.graphs)) & runs.algorithm.isin(part.algorithms)].dropna(subset="value")
    runs = runs[runs.threads == runs.groupby("algorithm").threads.transform("max")]
    return _Samples(runs.assign(x=runs.graph.map(part.graphs)), title)


def _along_axis(samples: _Samples, algorithm: str) -> dict[float, _Estimate]:
    """Means and intervals over seeds, each seed's graph counting once; the range of repeats if there is one graph."""
    estimates = {}
    for x, runs in samples.runs[samples.runs.algorithm == algorithm].groupby("x"):
        seeds = runs.groupby("graph").value.median()
        mean = seeds.mean()
        if len(seeds) > 1:
            width = intervals.half_width(seeds)
            estimates[x] = _Estimate(mean, below=width, above=width)
        else:
            estimates[x] = _Estimate(mean, below=mean - runs.value.min(), above=runs.value.max() - mean)
    return estimates


def _lines(summary: Summary, chart: Chart, samples: _Samples) -> Figure:
    figure, (axis,) = style.panels(1, height=3)
    looks = style.algorithm_looks(summary)
    for algorithm in samples.algorithms:
        estimates = _along_axis(samples, algorithm)
        means, below, above = zip(*estimates.values(), strict=True)
        axis.errorbar(
            list(estimates),
            means,
            [below, above],
            color=looks[algorithm].colour,
            marker=looks[algorithm].marker,
            label=summary.label(algorithm),
            capsize=3,
            markersize=5,
            elinewidth=0.8,
        )
    xs = sorted(samples.runs.x.unique())
    axis.set_xscale("log" if xs[-1] >= 8 * xs[0] > 0 else "linear")
    axis.set_xticks(xs, [style.plain_number(x) for x in xs])
    axis.minorticks_off()
    axis.set(xlabel=chart.x_label, ylabel=samples.title)
    if chart.y == "seconds":
        style.log_scale(axis, "y")
    if chart.y == "speedup":
        axis.axhline(1, color=style.GREY, linestyle="--", linewidth=1.2, label="tarjan")
        axis.set_ylim(bottom=0)
    seeded = samples.runs.graph.nunique() > len(xs)
    spread = "Means over seeds, with 95% intervals" if seeded else "Medians; bars span the repeats"
    return style.finish(figure, summary, f"{spread}. Up to {samples.runs.threads.max()} threads.")


def _bars(summary: Summary, graphs: list[str], samples: _Samples) -> Figure:
    figure, (axis,) = style.panels(1, width=max(6.8, 1.3 * len(graphs)), height=3.2)
    runs, looks, width = samples.runs, style.algorithm_looks(summary), 0.8 / len(samples.algorithms)
    for i, algorithm in enumerate(samples.algorithms):
        values = runs[runs.algorithm == algorithm].groupby("graph").value.median().reindex(graphs)
        places = np.arange(len(graphs)) + (i + 0.5) * width - 0.4
        drawn = axis.bar(places, values, width, color=looks[algorithm].colour, label=summary.label(algorithm))
        axis.bar_label(drawn, [number(value) for value in values], fontsize=6.5, rotation=90, padding=2)
    axis.set_xticks(range(len(graphs)), [style.wrapped(summary.graph_label(graph), 18) for graph in graphs], fontsize=8)
    axis.set(ylabel=samples.title, ylim=(0, 1.2 * runs.value.max() or 1))
    positive = runs.value[runs.value > 0]
    if "counter" in runs and positive.max() > 100 * positive.min():
        axis.set_ylim(positive.min() / 2, positive.max() * 8)
        style.log_scale(axis, "y")
    caption = "Medians. A missing bar is a failed point, or an algorithm that had none of these."
    return style.finish(figure, summary, caption)


def _rows_along_axis(samples: _Samples) -> list[list[str]]:
    columns = [_along_axis(samples, algorithm) for algorithm in samples.algorithms]
    xs = sorted(samples.runs.x.unique())
    return [[whole(x), *(_with_margin(column[x]) if x in column else "" for column in columns)] for x in xs]


def _with_margin(estimate: _Estimate) -> str:
    return f"{significant(estimate.mean)} ± {significant(max(estimate.below, estimate.above))}"


def _rows_by_graph(summary: Summary, chart: Chart, samples: _Samples) -> list[list[str]]:
    medians = samples.runs.groupby(["algorithm", "graph"]).value.median()
    nontrivial = summary.sizes[summary.sizes["size"] > 1].groupby("graph")["count"].sum()
    rows = []
    for graph in _measured(summary, chart).graphs:
        cells = [number(medians.get((algorithm, graph), np.nan)) for algorithm in samples.algorithms]
        rows.append([summary.graph_label(graph), whole(nontrivial.get(graph, 0)), *cells])
    return rows
