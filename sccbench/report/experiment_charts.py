"""The charts that an experiment declares, each with the table of its numbers."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sccbench.report import intervals, paper_figures, style
from sccbench.report.summary import Summary
from sccbench.report.table import Table, significant, whole


@dataclass
class Chart:
    name: str
    part: str
    kind: str  # "axis", "threads", "bars" or "sizes"
    y: str = "seconds"  # "seconds", "speedup", a counter or a phase
    x_label: str = ""


def of_sweep(summary: Summary) -> list[Chart]:
    return [Chart(**fields) for fields in summary.meta.get("experiment", {}).get("charts", [])]


def _part(summary: Summary, chart: Chart) -> tuple[dict[str, Any], list[str]]:
    part = summary.meta["experiment"]["parts"][chart.part]
    graphs = {graph: x for graph, x in part["graphs"].items() if graph in summary.graphs.index}
    return graphs, [name for name in part["algorithms"] if name in summary.algorithms]


def _samples(summary: Summary, chart: Chart) -> tuple[Any, str]:
    """Each run's value at its algorithm's highest thread count, and what the value is."""
    title = chart.y.replace("_", " ").capitalize()
    if chart.y in ("seconds", "speedup"):
        frame, title = (
            summary.good.assign(value=summary.good[chart.y]),
            title.replace("Speedup", "Speed-up over Tarjan"),
        )
    elif (summary.phases.phase == chart.y).any():
        frame, title = summary.phases[summary.phases.phase == chart.y], f"Milliseconds in {chart.y}"
        frame = frame.assign(value=1000 * frame.seconds)
    else:
        frame = summary.counters[summary.counters.counter == chart.y]
    graphs, algorithms = _part(summary, chart)
    frame = frame[frame.graph.isin(list(graphs)) & frame.algorithm.isin(algorithms)].dropna(subset="value")
    return frame[frame.threads == frame.groupby("algorithm").threads.transform("max")].assign(
        x=frame.graph.map(graphs)
    ).dropna(subset="value"), title


def _along_axis(frame: Any) -> Any:
    """Means and intervals over seeds, each seed's graph counting once; the range of repeats if there is one graph."""
    rows = {}
    for key, group in frame.groupby(["algorithm", "x"]):
        seeds = group.groupby("graph").value.median()
        mean, width = seeds.mean(), intervals.half_width(seeds)
        rows[key] = (
            (mean, width, width) if len(seeds) > 1 else (mean, mean - group.value.min(), group.value.max() - mean)
        )
    return rows


def draw(summary: Summary, chart: Chart) -> Figure | None:
    graphs, algorithms = _part(summary, chart)
    if not graphs:
        return None
    if chart.kind == "threads":
        return paper_figures.by_threads(summary, list(graphs), algorithms, chart.y == "speedup")
    if chart.kind == "sizes":
        return paper_figures.scc_sizes(summary, list(graphs))
    frame, title = _samples(summary, chart)
    if frame.empty:
        return None
    return (_lines if chart.kind == "axis" else _bars)(summary, chart, frame, title)


def _lines(summary: Summary, chart: Chart, frame: Any, title: str) -> Figure:
    figure, (axis,) = style.panels(1, height=3)
    rows, styles = _along_axis(frame), style.algorithm_styles(summary)
    for algorithm in frame.algorithm.unique():
        xs, means, below, above = zip(
            *((x, *values) for (name, x), values in rows.items() if name == algorithm), strict=True
        )
        axis.errorbar(
            xs,
            means,
            [below, above],
            capsize=3,
            markersize=5,
            elinewidth=0.8,
            label=summary.label(algorithm),
            **styles[algorithm],
        )
    xs = tuple(sorted(frame.x.unique()))
    axis.set_xscale("log" if xs[-1] >= 8 * xs[0] > 0 else "linear")
    axis.set_xticks(xs, [style.plain_number(x) for x in xs])
    axis.minorticks_off()
    axis.set(xlabel=chart.x_label, ylabel=title)
    if chart.y == "seconds":
        style.log_scale(axis, "y")
    if chart.y == "speedup":
        axis.axhline(1, color=style.GREY, linestyle="--", linewidth=1.2, label="tarjan")
        axis.set_ylim(bottom=0)
    seeded = frame.graph.nunique() > len(xs)
    spread = "Means over seeds, with 95% intervals" if seeded else "Medians; bars span the repeats"
    return style.finish(figure, summary, f"{spread}. Up to {frame.threads.max()} threads.")


def _bars(summary: Summary, chart: Chart, frame: Any, title: str) -> Figure:
    graphs, algorithms, styles = (
        list(_part(summary, chart)[0]),
        list(frame.algorithm.unique()),
        style.algorithm_styles(summary),
    )
    figure, (axis,) = style.panels(1, max(6.8, 1.3 * len(graphs)), 3.2)
    width = 0.8 / len(algorithms)
    for i, algorithm in enumerate(algorithms):
        values = frame[frame.algorithm == algorithm].groupby("graph").value.median().reindex(graphs)
        places = np.arange(len(graphs)) + (i + 0.5) * width - 0.4
        drawn = axis.bar(places, values, width, color=styles[algorithm]["color"], label=summary.label(algorithm))
        axis.bar_label(drawn, [_number(value) for value in values], fontsize=6.5, rotation=90, padding=2)
    axis.set_xticks(range(len(graphs)), [style.wrapped(summary.graph_label(graph), 18) for graph in graphs], fontsize=8)
    axis.set(ylabel=title, ylim=(0, 1.2 * frame.value.max() or 1))
    if "counter" in frame and len(positive := frame.value[frame.value > 0]) and positive.max() > 100 * positive.min():
        axis.set_ylim(positive.min() / 2, positive.max() * 8)
        style.log_scale(axis, "y")
    return style.finish(
        figure, summary, "Medians. A missing bar is a failed point, or an algorithm that had none of these."
    )


def _number(value: float) -> str:
    return whole(value) if value != value or value == int(value) else significant(value)


def table(summary: Summary, chart: Chart) -> Table | None:
    if chart.kind not in ("axis", "bars"):
        return None
    frame, title = _samples(summary, chart)
    algorithms = list(frame.algorithm.unique())
    if chart.kind == "axis":
        cells = {
            key: f"{significant(mean)} ± {significant(max(widths))}"
            for key, (mean, *widths) in _along_axis(frame).items()
        }
        first, keys = [chart.x_label], {x: [whole(x)] for x in sorted(frame.x.unique())}
    else:
        cells = {key: _number(value) for key, value in frame.groupby(["algorithm", "graph"]).value.median().items()}
        nontrivial = summary.sizes[summary.sizes["size"] > 1].groupby("graph")["count"].sum()
        first, keys = (
            ["Graph", "Non-trivial SCCs"],
            {
                graph: [summary.graph_label(graph), whole(nontrivial.get(graph, 0))]
                for graph in _part(summary, chart)[0]
            },
        )
    rows = [[*names, *(cells.get((algorithm, key), "") for algorithm in algorithms)] for key, names in keys.items()]
    return Table(chart.name, title, [*first, *map(summary.label, algorithms)], rows) if cells else None
