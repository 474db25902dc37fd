"""The charts that an experiment declares, each with the table of its numbers."""

import math
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.colors import LogNorm

from sccbench.bench.store.description import Chart, PartRun
from sccbench.bench.store.rows import Point
from sccbench.report.figures import axes, palette
from sccbench.report.figures.bar_charts import name_rows, scale_for_bars
from sccbench.report.figures.figure_layout import CaptionedFigure, PanelGrid, fitted, text_width
from sccbench.report.figures.sizes_figure import scc_sizes
from sccbench.report.figures.speedup_figure import by_threads
from sccbench.report.numbers.formatting import (
    Number,
    estimated,
    milliseconds,
    number,
    percent,
    significant,
    whole,
    with_best,
)
from sccbench.report.numbers.summary import Summary, threads_in_words
from sccbench.report.tables.table import Table
from sccbench.support.estimates import FEWEST_SAMPLES, UNKNOWN, Estimate, Verdict, leader

_DEEPEST = 30  # the speed-up, or its inverse, from which the colour is no stronger
_DARK = 8  # and from which it needs white text


class _Cell(NamedTuple):
    time: Estimate
    speedup: Estimate
    failure: str


def _cell(summary: Summary, graph: str, algorithm: str) -> _Cell:
    point = Point(graph, algorithm, summary.most_threads(algorithm))
    return _Cell(
        summary.time(point), summary.speedup(point), summary.faults.get(point, "").replace("timeout", "time-out")
    )


def _kind(summary: Summary, part: PartRun, graph: str) -> tuple[str, str]:
    """The graph's kind, and which graph stands for it."""
    is_generated = summary.graphs.kind[graph] == "generated" and summary.graph_label(graph) == graph
    return (part.kinds or {}).get(graph, graph), "generated" if is_generated else summary.graph_label(graph)


def _in_a_line(summary: Summary, part: PartRun, graph: str) -> str:
    return "{} ({})".format(*_kind(summary, part, graph)) if part.kinds else summary.graph_label(graph)


def _conditions(summary: Summary, part: PartRun, algorithms: list[str]) -> str:
    threads = max(summary.most_threads(algorithm) for algorithm in algorithms)
    words = f"at {threads_in_words(threads)}" + (", more than the cores" if threads > summary.cores else "")
    plans = [plan for plan in summary.description.plans or [] if plan.graphs.keys() & part.graphs.keys()]
    limits = " or ".join(f"{limit:g} s" for limit in sorted({plan.timeout for plan in plans}))
    return f"{words}, with a time limit of {limits}" if limits else words


def _two_digits(value: float) -> str:
    if math.isnan(value):
        return ""
    return "<0.01" if value < 0.01 else f"{value:.{0 if value >= 9.95 else 1 if value >= 0.995 else 2}f}"


def heat_table(summary: Summary, chart: Chart, part: PartRun) -> Table | None:
    if not part.algorithms:
        return None
    rows = []
    for algorithm in part.algorithms:
        cells = [_cell(summary, graph, algorithm) for graph in part.graphs]
        shown = [Number(cell.failure, math.nan) if cell.failure else estimated(cell.speedup) for cell in cells]
        rows.append([summary.label(algorithm), *shown])
    for column in list(zip(*compress(rows, map(summary.competes, part.algorithms)), strict=True))[1:]:
        with_best(list(column), Verdict.GREATER)
    title = f"Speed-up over {summary.baseline_label} {_conditions(summary, part, part.algorithms)}"
    return Table(
        chart.name, title, ["Algorithm", *(_in_a_line(summary, part, graph) for graph in part.graphs)], rows, unit="×"
    )


def heat_map(summary: Summary, chart: Chart, part: PartRun) -> CaptionedFigure | None:
    if not part.algorithms:
        return None
    cells = [[_cell(summary, graph, algorithm) for graph in part.graphs] for algorithm in part.algorithms]
    speedups = np.array([[cell.speedup.value for cell in row] for row in cells])
    grid = PanelGrid(summary, 1, width=6.8)
    (axis,) = grid.axes
    name_rows(grid, axis, [summary.label(algorithm) for algorithm in part.algorithms])
    colours = colormaps["RdBu"].with_extremes(bad=palette.LIGHT_GREY)
    edges = [np.arange(count + 1) - 0.5 for count in speedups.shape[::-1]]
    norm = LogNorm(1 / _DEEPEST, _DEEPEST)
    axis.pcolormesh(*edges, np.ma.masked_invalid(speedups), cmap=colours, norm=norm, edgecolors="white", linewidth=1)
    room, size = grid.axis_points / len(part.graphs) - 2, grid.font.small
    is_narrow = text_width("generated", size) > room or not part.kinds
    columns = zip(*compress(cells, map(summary.competes, part.algorithms)), strict=True)
    best = [leader([cell.speedup for cell in column], Verdict.GREATER) for column in columns]
    for (row, column), speedup in np.ndenumerate(speedups):
        failure = cells[row][column].failure.partition(" ")[0]
        axis.text(
            column,
            row,
            (failure[0].upper() if failure and is_narrow else failure) or _two_digits(speedup),
            color="white" if max(speedup, 1 / speedup) > _DARK else "black",
            fontsize=size,
            fontweight="bold" if cells[row][column].speedup in best else "normal",
            ha="center",
            va="center",
        )
    if is_narrow:
        axis.set_xticks(range(len(part.graphs)), [_in_a_line(summary, part, g) for g in part.graphs], rotation=90)
    else:
        names = ["\n".join(fitted(text, room, size) for text in _kind(summary, part, g)) for g in part.graphs]
        axis.set_xticks(range(len(part.graphs)), names)
    axis.tick_params(length=0, labeltop=True, labelbottom=False)
    axis.spines[:].set_visible(False)
    key = " T is a time-out, W wrong, C crashed and S skipped." if is_narrow else ""
    return grid.finish(
        f"Speed-up over {summary.baseline_label} {_conditions(summary, part, part.algorithms)}. "
        f"Blue is faster and red slower; the best of a column is bold if its lead is beyond the noise.{key}"
    )


def _pairs(summary: Summary, chart: Chart, part: PartRun) -> dict[str, list[_Cell]]:
    """For each graph, the algorithm with the step and without it. Empty unless the sweep has both."""
    if not chart.pair or not set(chart.pair) <= set(part.algorithms):
        return {}
    return {graph: [_cell(summary, graph, algorithm) for algorithm in chart.pair] for graph in part.graphs}


def _gain(with_step: _Cell, without: _Cell) -> Number:
    if with_step.failure or without.failure:
        where = "either way" if with_step.failure == without.failure else "with it" if with_step.failure else "without"
        return Number(f"{with_step.failure or without.failure} {where}", math.nan)
    return significant((without.time / with_step.time).value, "×")


def _share_resolved(summary: Summary, chart: Chart, graph: str) -> float:
    """By the phases whose names start with the step's."""
    phases = summary.phases[(summary.phases.graph == graph) & (summary.phases.algorithm == (chart.pair or [""])[0])]
    own = phases[phases.phase.str.startswith(chart.x_label.lower())]
    return float(own.groupby(["threads", "repeat"]).resolved.sum().median() / summary.graphs.vertices[graph])


def gain_table(summary: Summary, chart: Chart, part: PartRun) -> Table | None:
    rows = []
    for graph, cells in _pairs(summary, chart, part).items():
        times = [Number(cell.failure, math.nan) if cell.failure else milliseconds(cell.time) for cell in cells]
        share = percent(_share_resolved(summary, chart, graph))
        rows.append([_in_a_line(summary, part, graph), share, *times, _gain(*cells)])
    if not rows or not chart.pair:
        return None
    title = f"What {chart.x_label} gains in {summary.label(chart.pair[0])} {_conditions(summary, part, chart.pair)}"
    return Table(chart.name, title, ["Graph", "Vertices that it resolves", "With, ms", "Without, ms", "Gain"], rows)


def gain_bars(summary: Summary, chart: Chart, part: PartRun) -> CaptionedFigure | None:
    gains = {graph: _gain(*cells) for graph, cells in _pairs(summary, chart, part).items()}
    if not gains or not chart.pair:
        return None
    grid, name = PanelGrid(summary, 1, width=6.8), chart.pair[0]
    (axis,), values = grid.axes, [gain.values[0] for gain in gains.values()]
    name_rows(grid, axis, [_in_a_line(summary, part, graph) for graph in gains])
    axis.barh(range(len(values)), values, 0.7, color=palette.of_algorithms([name], summary.colours)[name].colour)
    axis.axvline(1, color=palette.GREY, linestyle="--", linewidth=1)
    label = f"Time without {chart.x_label} over the time with it"
    scale_for_bars(grid, axis, [1, *(value for value in values if not math.isnan(value))], label)
    for row, (text, value) in enumerate(zip(gains.values(), values, strict=True)):
        end = axis.get_xlim()[0] if math.isnan(value) else value
        style = {"color": "white", "pad": 0.3}
        axis.annotate(
            text, (end, row), (3, 0), textcoords="offset points", va="center", fontsize=grid.font.small, bbox=style
        )
    return grid.finish(
        f"What {chart.x_label} gains in {summary.label(name)} {_conditions(summary, part, chart.pair)}. "
        "Left of the dashed line it costs more than it saves."
    )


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
        return heat_map(summary, chart, part)
    if chart.kind == "gain":
        return gain_bars(summary, chart, part)
    if chart.kind == "threads":
        titles = {graph: _in_a_line(summary, part, graph) for graph in part.graphs if graph in (part.kinds or {})}
        return by_threads(summary, list(part.graphs), part.algorithms, chart.y == "speedup", titles)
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
        return heat_table(summary, chart, part)
    if chart.kind == "gain":
        return gain_table(summary, chart, part)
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
