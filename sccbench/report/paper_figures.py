"""Figures 6 to 9 of Hong, Rodia and Olukotun."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from sccbench.bench.entries import REFERENCE
from sccbench.report import style
from sccbench.report.summary import POINT, Summary
from sccbench.report.table import significant

_CUT = 3  # an algorithm this many times slower than the rest has its bars cut, so that theirs can be read


def by_threads(summary: Summary, graphs: list[str], algorithms: list[str], speedup: bool) -> Figure:
    """Figure 6: a panel for each graph, a line for each algorithm. Without `speedup` it shows seconds."""
    figure, axes = style.panels(len(graphs))
    styles, counts = style.algorithm_styles(summary), sorted(summary.runs.threads.unique())
    for axis, graph in zip(axes, graphs, strict=True):
        points = summary.points[summary.points.graph == graph]
        for algorithm in dict.fromkeys([REFERENCE, *algorithms]):
            own = points[points.algorithm == algorithm].dropna(subset="speedup" if speedup else "median")
            low, middle, high = (
                own.reference / own[c] if speedup else own[c]
                for c in (("slowest", "median", "fastest") if speedup else ("fastest", "median", "slowest"))
            )
            look = styles[algorithm] | {"label": summary.label(algorithm)}
            if len(own) and summary.threaded(algorithm):
                axis.errorbar(
                    own.threads,
                    middle,
                    [middle - low, high - middle],
                    capsize=2,
                    markersize=4.5,
                    elinewidth=0.8,
                    **look,
                )
            elif len(own):
                axis.axhline(
                    middle.iloc[0],
                    linestyle="--" if algorithm == REFERENCE else ":",
                    linewidth=1.2,
                    **look | {"marker": ""},
                )
                axis.errorbar(
                    counts[:1], middle, [middle - low, high - middle], color=look["color"], capsize=2, elinewidth=0.8
                )
        style.thread_axis(axis, summary, counts)
        if speedup:
            axis.set_ylim(0, max(axis.get_ylim()[1], 1.15))
        elif len(points):
            style.log_scale(axis, "y")
        axis.set(
            title=style.wrapped(summary.graph_label(graph)), ylabel="Speed-up over Tarjan" if speedup else "Seconds"
        )
        style.note_failures(axis, summary, graph)
    return style.finish(figure, summary, "Medians; bars span the fastest and the slowest repeat.")


def phase_times(summary: Summary, graphs: list[str]) -> Figure:
    """Figure 7: stacked milliseconds for each phase, grouped by algorithm and thread count."""
    shown = [name for name in summary.algorithms if name != REFERENCE] or [REFERENCE]
    bars = len(summary.points[summary.points.algorithm.isin(shown)].drop_duplicates(["algorithm", "threads"]))
    width = max(3.4, 0.9 + 0.2 * (bars + len(shown)), 0.9 + 0.6 * len(shown))
    figure, axes = style.panels(len(graphs), width, 2.9, max(int(15.5 / width), 1) if width > 3.4 else 3)
    for axis, graph in zip(axes, graphs, strict=True):
        _draw_phases(axis, summary, graph, shown)
        axis.set(title=style.wrapped(summary.graph_label(graph)), ylabel="Milliseconds")
        style.note_failures(axis, summary, graph)
    caption = "The phases of the median run, by thread count, under its total. A bar with a caret runs off the scale."
    return style.finish(figure, summary, caption)


def _draw_phases(axis: Any, summary: Summary, graph: str, algorithms: list[str]) -> None:
    points = summary.points[(summary.points.graph == graph) & summary.points.algorithm.isin(algorithms)]
    if points.empty:
        return
    phases, styles = summary.phases[summary.phases.graph == graph], style.phase_styles(summary)
    tallest = sorted(1000 * points.groupby("algorithm")["median"].max())
    top = 1.3 * (tallest[-2] if len(tallest) > 1 and tallest[-1] > _CUT * tallest[-2] else tallest[-1])
    x, ticks, centres = 0, {}, {}
    for algorithm, own in points.groupby("algorithm", sort=False):
        centres[x + (len(own) - 1) / 2] = summary.label(algorithm)
        for point in own.itertuples():
            if point.threads > summary.cores:
                axis.axvspan(x - 0.5, x + 0.5, color=style.SHADE, linewidth=0, zorder=0, label="oversubscribed")
            parts = phases[(phases.algorithm == algorithm) & (phases.threads == point.threads)]
            runs = summary.good.groupby(POINT).get_group((graph, algorithm, point.threads)).sort_values("seconds")
            parts = parts[parts.repeat.isin(runs.repeat.iloc[(len(runs) - 1) // 2 : len(runs) // 2 + 1])]
            bottom, total = 0.0, 1000 * point.median
            for phase, seconds in parts.groupby("phase", sort=False).seconds.mean().items():
                axis.bar(x, 1000 * seconds, 0.8, bottom, label=phase, **styles[phase])
                bottom += 1000 * seconds
            if parts.empty:
                axis.bar(x, total, 0.8, color="#bbbbbb", label="whole run")
            if total > top:
                axis.plot(x, top, "^", color="black", markersize=4, clip_on=False)
            place = (
                {"y": 0.95 * top, "va": "top"}
                if max(total, bottom) > 0.8 * top
                else {"y": max(total, bottom) + 0.02 * top}
            )
            axis.text(x, s=significant(total), rotation=90, ha="center", fontsize=6.5, **place)
            ticks[x] = summary.threads_label(algorithm, point.threads).rstrip("†")
            x += 1
        x += 1
    axis.set(ylim=(0, top), xlim=(-0.8, x - 1.2))
    axis.set_xticks(list(ticks), list(ticks.values()), fontsize=7)
    names = axis.secondary_xaxis(0)
    crowded = max(map(len, centres.values())) > 9 and len(centres) > 2
    names.set_xticks(
        list(centres), list(centres.values()), fontsize=8, **({"rotation": 30, "ha": "right"} if crowded else {})
    )
    names.tick_params(length=0, pad=16)


def resolved_shares(summary: Summary, graphs: list[str]) -> Figure:
    """Figure 8: the share of vertices that each phase of Method 2 resolves, or of the nearest thing to it."""
    phases = summary.phases[summary.phases.resolved > 0]
    variety = phases.groupby("algorithm", sort=False).phase.nunique()
    algorithm = "method2" if "method2" in variety or variety.empty else variety.idxmax()
    figure, (axis,) = style.panels(1, 6.8, 0.7 + 0.36 * len(graphs))
    own, styles, left = (
        summary.phases[summary.phases.algorithm == algorithm],
        style.phase_styles(summary),
        np.zeros(len(graphs)),
    )
    runs = own.drop_duplicates(["graph", "threads", "repeat"]).groupby("graph").size()
    for phase, rows in own.groupby("phase", sort=False):
        shares = (
            (rows.groupby("graph").resolved.sum() / runs / summary.graphs.vertices).reindex(graphs).fillna(0).to_numpy()
        )
        if shares.any():
            drawn = axis.barh(range(len(graphs)), shares, 0.7, left, label=phase, **styles[phase])
            ink = "white" if phase in ("parallel-fwbw", "tarjan") else "black"
            axis.bar_label(
                drawn,
                [f"{share:.0%}" * int(share >= 0.05) for share in shares],
                label_type="center",
                fontsize=7.5,
                color=ink,
            )
            left += shares
    axis.set_yticks(range(len(graphs)), [style.wrapped(summary.graph_label(graph), 32) for graph in graphs])
    axis.set(
        xlim=(0, 1),
        ylim=(len(graphs) - 0.5, -0.5),
        xlabel=f"Share of vertices resolved by each phase of {summary.label(algorithm)}",
    )
    axis.grid(False)
    return style.finish(figure, summary, "Means over all repeats and thread counts.")


def scc_sizes(summary: Summary, graphs: list[str]) -> Figure:
    """Figure 9: the number of SCCs of each size."""
    figure, axes = style.panels(len(graphs), height=2.4)
    sizes = summary.sizes[summary.sizes.graph.isin(graphs)]
    limits = [(0.5, 3 * max([10, *sizes[column]])) for column in ("size", "count")]
    for axis, graph in zip(axes, graphs, strict=True):
        own = sizes[sizes.graph == graph]
        axis.scatter(own["size"], own["count"], s=13, color="#0072B2", linewidths=0)
        axis.set(
            xlim=limits[0],
            ylim=limits[1],
            title=style.wrapped(summary.graph_label(graph)),
            xlabel="SCC size",
            ylabel="Number of SCCs",
        )
        style.log_scale(axis, "x")
        style.log_scale(axis, "y")
    return style.finish(figure, summary, "SCC sizes in vertices.")
