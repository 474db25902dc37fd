"""Figures 6 to 9 of Hong, Rodia and Olukotun."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sccbench.bench.entries import REFERENCE
from sccbench.bench.rows import Point
from sccbench.report import style
from sccbench.report.summary import POINT, UPPER_BOUND, Summary
from sccbench.report.table import significant

_CUT = 3  # an algorithm this many times slower than the rest has its bars cut, so that theirs can be read
_SMALLEST_LABELLED = 0.05  # a thinner part of a bar has no room for its share


def by_threads(summary: Summary, graphs: list[str], algorithms: list[str], speedup: bool) -> Figure:
    """Figure 6: a panel for each graph, a line for each algorithm. Without `speedup` it shows seconds."""
    figure, axes = style.panels(len(graphs))
    projections = summary.projected[summary.projected.graph.isin(graphs) & summary.projected.algorithm.isin(algorithms)]
    projections = projections.dropna(subset="speedup" if speedup else "seconds")
    counts = sorted({*summary.runs.threads, *projections.threads})
    for axis, graph in zip(axes, graphs, strict=True):
        points = summary.points[summary.points.graph == graph]
        for algorithm in dict.fromkeys([REFERENCE, *algorithms]):
            own = points[points.algorithm == algorithm].dropna(subset="speedup" if speedup else "median")
            if len(own):
                _draw_line(axis, summary, algorithm, own, speedup)
        projected = projections[projections.graph == graph]
        _draw_projections(axis, summary, projected, speedup)
        style.thread_axis(axis, summary, counts)
        if speedup and projected.empty:
            axis.set_ylim(0, max(axis.get_ylim()[1], 1.15))
        elif len(points):  # a projection would flatten all that was measured
            style.log_scale(axis, "y")
        axis.set_title(style.wrapped(summary.graph_label(graph)))
        axis.set_ylabel("Speed-up over Tarjan" if speedup else "Seconds")
        style.note_failures(axis, summary, graph)
    caption = "Medians; bars span the fastest and the slowest repeat."
    return style.finish(figure, summary, f"{caption} {UPPER_BOUND}" if len(projections) else caption)


def _draw_projections(axis: Axes, summary: Summary, projected: pd.DataFrame, speedup: bool) -> None:
    looks = style.algorithm_looks(summary)
    dashed: dict[str, Any] = {"linestyle": (0, (4, 2)), "linewidth": 1.2, "markersize": 4, "markerfacecolor": "white"}
    for algorithm, own in projected.groupby("algorithm", sort=False):
        look = looks[algorithm]
        axis.errorbar(
            own.threads, own.speedup if speedup else own.seconds, color=look.colour, marker=look.marker, **dashed
        )
    if len(projected):
        axis.errorbar([], [], color="black", marker="o", label=style.PROJECTED, **dashed)


def _draw_line(axis: Axes, summary: Summary, algorithm: str, points: pd.DataFrame, speedup: bool) -> None:
    """A serial algorithm gets a level line, with its one error bar at the left."""
    low, middle, high = points.fastest, points["median"], points.slowest
    if speedup:
        low, middle, high = points.reference / high, points.reference / middle, points.reference / low
    errors = [middle - low, high - middle]
    look, label = style.algorithm_looks(summary)[algorithm], summary.label(algorithm)
    if summary.threaded(algorithm):
        axis.errorbar(
            points.threads,
            middle,
            errors,
            color=look.colour,
            marker=look.marker,
            label=label,
            capsize=2,
            markersize=4.5,
            elinewidth=0.8,
        )
    else:
        dashes = "--" if algorithm == REFERENCE else ":"
        axis.axhline(middle.iloc[0], color=look.colour, label=label, linestyle=dashes, linewidth=1.2)
        axis.errorbar([summary.runs.threads.min()], middle, errors, color=look.colour, capsize=2, elinewidth=0.8)


def phase_times(summary: Summary, graphs: list[str]) -> Figure:
    """Figure 7: stacked milliseconds for each phase, grouped by algorithm and thread count."""
    shown = [name for name in summary.algorithms if name != REFERENCE] or [REFERENCE]
    points = summary.points[summary.points.algorithm.isin(shown)]
    bars = len(points.drop_duplicates(["algorithm", "threads"]))
    width = max(3.4, 0.9 + 0.2 * (bars + len(shown)), 0.9 + 0.6 * len(shown))
    columns = max(int(15.5 / width), 1) if width > 3.4 else 3
    figure, axes = style.panels(len(graphs), width=width, height=2.9, most_columns=columns)
    for axis, graph in zip(axes, graphs, strict=True):
        own = points[points.graph == graph]
        if len(own):
            _draw_phases(axis, summary, own)
        axis.set(title=style.wrapped(summary.graph_label(graph)), ylabel="Milliseconds")
        style.note_failures(axis, summary, graph)
    caption = "The phases of the median run, by thread count, under its total. A bar with a caret runs off the scale."
    return style.finish(figure, summary, caption)


def _draw_phases(axis: Axes, summary: Summary, points: pd.DataFrame) -> None:
    tallest = sorted(1000 * points.groupby("algorithm")["median"].max())
    stands_out = len(tallest) > 1 and tallest[-1] > _CUT * tallest[-2]
    top = 1.3 * (tallest[-2] if stands_out else tallest[-1])
    x, ticks, centres = 0, {}, {}
    for algorithm, own in points.groupby("algorithm", sort=False):
        centres[x + (len(own) - 1) / 2] = summary.label(algorithm)
        for row in own.itertuples():
            _draw_bar(axis, summary, Point(row.graph, algorithm, row.threads), x, 1000 * row.median, top)
            ticks[x] = summary.threads_label(algorithm, row.threads).rstrip("†")
            x += 1
        x += 1
    axis.set(ylim=(0, top), xlim=(-0.8, x - 1.2))
    axis.set_xticks(list(ticks), list(ticks.values()), fontsize=7)
    names = axis.secondary_xaxis(0)
    if max(map(len, centres.values())) > 9 and len(centres) > 2:
        names.set_xticks(list(centres), list(centres.values()), fontsize=8, rotation=30, ha="right")
    else:
        names.set_xticks(list(centres), list(centres.values()), fontsize=8)
    names.tick_params(length=0, pad=16)


def _draw_bar(axis: Axes, summary: Summary, point: Point, x: int, total: float, top: float) -> None:
    if point.threads > summary.cores:
        axis.axvspan(x - 0.5, x + 0.5, color=style.SHADE, linewidth=0, zorder=0, label="oversubscribed")
    phases, looks, stacked = _median_phases(summary, point), style.phase_looks(summary), 0.0
    for phase, seconds in phases.items():
        axis.bar(x, 1000 * seconds, 0.8, stacked, label=phase, color=looks[phase].colour, hatch=looks[phase].hatch)
        stacked += 1000 * seconds
    if phases.empty:
        axis.bar(x, total, 0.8, color="#bbbbbb", label="whole run")
    if total > top:
        axis.plot(x, top, "^", color="black", markersize=4, clip_on=False)
    height = max(total, stacked)
    y, align = (0.95 * top, "top") if height > 0.8 * top else (height + 0.02 * top, "baseline")
    axis.text(x, y, significant(total), rotation=90, ha="center", va=align, fontsize=6.5)


def _median_phases(summary: Summary, point: Point) -> pd.Series:
    """The seconds of each phase in the median run, or their means in the two middle ones."""
    runs = summary.good.groupby(POINT).get_group(point).sort_values("seconds")
    middle = runs.iloc[(len(runs) - 1) // 2 : len(runs) // 2 + 1]
    return summary.phases.merge(middle[[*POINT, "repeat"]]).groupby("phase", sort=False).seconds.mean()


def resolved_shares(summary: Summary, graphs: list[str]) -> Figure:
    """Figure 8: the share of vertices that each phase of Method 2 resolves, or of the nearest thing to it."""
    variety = summary.phases[summary.phases.resolved > 0].groupby("algorithm", sort=False).phase.nunique()
    algorithm = "method2" if "method2" in variety or variety.empty else variety.idxmax()
    own = summary.phases[summary.phases.algorithm == algorithm]
    runs = own.drop_duplicates(["graph", "threads", "repeat"]).groupby("graph").size()
    figure, (axis,) = style.panels(1, width=6.8, height=0.7 + 0.36 * len(graphs))
    looks, left = style.phase_looks(summary), np.zeros(len(graphs))
    for phase, rows in own.groupby("phase", sort=False):
        resolved = rows.groupby("graph").resolved.sum() / runs
        shares = (resolved / summary.graphs.vertices).reindex(graphs).fillna(0).to_numpy()
        if shares.any():
            look = looks[phase]
            drawn = axis.barh(range(len(graphs)), shares, 0.7, left, label=phase, color=look.colour, hatch=look.hatch)
            labels = [f"{share:.0%}" if share >= _SMALLEST_LABELLED else "" for share in shares]
            ink = "white" if phase in ("parallel-fwbw", "tarjan") else "black"
            axis.bar_label(drawn, labels, label_type="center", fontsize=7.5, color=ink)
            left += shares
    axis.set_yticks(range(len(graphs)), [style.wrapped(summary.graph_label(graph), 32) for graph in graphs])
    axis.set(xlim=(0, 1), ylim=(len(graphs) - 0.5, -0.5))
    axis.set_xlabel(f"Share of vertices resolved by each phase of {summary.label(algorithm)}")
    axis.grid(False)
    return style.finish(figure, summary, "Means over all repeats and thread counts.")


def scc_sizes(summary: Summary, graphs: list[str]) -> Figure:
    """Figure 9: the number of SCCs of each size."""
    figure, axes = style.panels(len(graphs), height=2.4)
    sizes = summary.sizes[summary.sizes.graph.isin(graphs)]
    largest, most = max([10, *sizes["size"]]), max([10, *sizes["count"]])
    for axis, graph in zip(axes, graphs, strict=True):
        own = sizes[sizes.graph == graph]
        axis.scatter(own["size"], own["count"], s=13, color="#0072B2", linewidths=0)
        axis.set(xlim=(0.5, 3 * largest), ylim=(0.5, 3 * most), xlabel="SCC size", ylabel="Number of SCCs")
        axis.set_title(style.wrapped(summary.graph_label(graph)))
        style.log_scale(axis, "x")
        style.log_scale(axis, "y")
    return style.finish(figure, summary, "SCC sizes in vertices.")
