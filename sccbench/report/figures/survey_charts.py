"""Charts across kinds of graph: a heat map of speed-ups, and what one step of an algorithm gains."""

import math
from itertools import compress
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LogNorm

from sccbench.bench.store.description import Chart, PartRun
from sccbench.bench.store.rows import Point
from sccbench.report.figures import palette
from sccbench.report.figures.bar_charts import name_rows, scale_for_bars
from sccbench.report.figures.figure_layout import CaptionedFigure, PanelGrid, fitted, text_width
from sccbench.report.numbers.formatting import Number, estimated, milliseconds, percent, significant, with_best
from sccbench.report.numbers.summary import Summary, threads_in_words
from sccbench.report.tables.table import Table
from sccbench.support.estimates import Estimate, Verdict, leader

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
    return "{} ({})".format(*_kind(summary, part, graph))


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
    is_narrow = text_width("generated", size) > room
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
