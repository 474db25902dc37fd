"""Figure 6 of Hong, Rodia and Olukotun: a panel for each graph, and a line for each algorithm against threads."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes

from sccbench.report.figures import axes, palette
from sccbench.report.figures.figure_layout import POINTS, CaptionedFigure, PanelGrid
from sccbench.report.numbers.published import MEASURED_BY_BLOEMEN, by_bloemen
from sccbench.report.numbers.summary import ESTIMATE, Summary
from sccbench.support import topology
from sccbench.support.progress import log

_TICK_POINTS = 13  # from one tick of the vertical axis to the next, at the least


def by_threads(
    summary: Summary, graphs: list[str], algorithms: list[str], speedup: bool, titles: dict[str, str] | None = None
) -> CaptionedFigure:
    """Without `speedup` it shows seconds. With it, all of a sweep's graphs get a panel of their geometric means."""
    algorithms = list(dict.fromkeys([summary.baseline.algorithm, *algorithms]))
    measured = _measured(summary, speedup)
    measured = measured[measured.graph.isin(graphs) & measured.algorithm.isin(algorithms)]
    projected = _projected(summary, speedup)
    projected = projected[projected.graph.isin(graphs) & projected.algorithm.isin(algorithms)]
    counts = sorted({*summary.runs.threads, *projected.threads})
    published = _published(summary, graphs, max(counts)) if speedup and summary.selection.published else {}
    with_means = speedup and len(graphs) == len(summary.graphs) > 1 and len(summary.shared_graphs) > 1
    grid = PanelGrid(summary, len(graphs) + with_means, most_columns=4 if len(graphs) + with_means > 9 else 3)
    y_label = f"Speed-up over {summary.baseline_label}" if speedup else "Seconds"
    shown = {
        graph: [
            *measured.y[measured.graph == graph],
            *projected[projected.graph == graph][["low", "high"]].to_numpy().ravel(),
            *published.get(graph, {}).values(),
        ]
        for graph in graphs
    }
    is_logarithmic = not speedup or len(projected) > 0 or any(map(axes.spans_decades, shown.values()))
    for axis, graph in zip(grid.axes, graphs, strict=False):
        _draw_projections(axis, summary, projected[projected.graph == graph])
        _draw_published(axis, summary, published.get(graph, {}))
        _draw_panel(grid, axis, summary, measured[measured.graph == graph], counts, shown[graph], is_logarithmic)
        grid.label(axis, (titles or {}).get(graph, summary.graph_label(graph)), x="Threads", y=y_label)
        grid.note_failures(axis, graph, algorithms)
    if with_means:
        _draw_means(grid, summary, counts, y_label, is_logarithmic)
    credit = f" The faint line is the code of Hong et al. over another Tarjan, as {MEASURED_BY_BLOEMEN}."
    caption = _caption(summary, speedup, with_means, projected) + " The axes are logarithmic." * is_logarithmic
    return grid.finish(caption + credit * bool(published))


def _published(summary: Summary, graphs: list[str], most_threads: int) -> dict[str, dict[int, float]]:
    datasets = [graph for graph in graphs if summary.graphs.kind[graph] == "dataset" and by_bloemen("method2", graph)]
    if not datasets or summary.selection.over:
        log.warning("--published draws nothing: it needs livej, patents or pokec, and speed-ups over Tarjan.")
        return {}
    return {graph: {n: y for n, y in by_bloemen("method2", graph).items() if n <= most_threads} for graph in datasets}


def _draw_published(axis: Axes, summary: Summary, speedups: dict[int, float]) -> None:
    if speedups:
        colour, _ = palette.of_algorithms(["method2"], summary.colours)["method2"]
        label = "method2, by Bloemen et al."
        axis.errorbar(list(speedups), list(speedups.values()), color=colour, marker=".", alpha=0.35, label=label)


def _caption(summary: Summary, speedup: bool, with_means: bool, projected: pd.DataFrame) -> str:
    what = f"Speed-up over {summary.baseline_label}" if speedup else "Time"
    bars = "are 95% intervals" if speedup and summary.selection.over else "span the fastest and the slowest repeat"
    sentences = [f"{what} against threads. Medians; bars {bars}."]
    if summary.description.placed != topology.NONE:
        sentences.append(f"Threads are pinned ({summary.description.placed}).")
    if with_means:
        sentences.append("The means are over the graphs on which every algorithm has all its times.")
    if len(projected):
        sentences.append(ESTIMATE)
    return " ".join(sentences)


def _measured(summary: Summary, speedup: bool) -> pd.DataFrame:
    """The points that can be drawn, each with its `y`, and its bar's ends `low` and `high`."""
    points = summary.points[summary.points["median"] > 0]
    if not speedup:
        return points.assign(y=points["median"], low=points.fastest, high=points.slowest)
    points = points.assign(y=points.speedup).dropna(subset="y")
    if summary.selection.over:
        return points
    fastest = points.fastest.where(points.fastest > 0)
    return points.assign(low=points.reference / points.slowest, high=points.reference / fastest)


def _projected(summary: Summary, speedup: bool) -> pd.DataFrame:
    """The ends of each range, as `low` and `high`."""
    points = summary.projected
    return points.dropna(subset="low") if speedup else points.assign(low=points.hopeful, high=points.cautious)


def _draw_means(grid: PanelGrid, summary: Summary, counts: list[int], y_label: str, logarithmic: bool) -> None:
    axis, means = grid.axes[-1], summary.means.assign(y=summary.means.speedup)
    if not summary.selection.over:
        means = means.assign(low=means.y, high=means.y)
    axis.axhline(1, color=palette.GREY, linestyle="--", linewidth=1.2)
    _draw_panel(grid, axis, summary, means, counts, [1, *means.y], logarithmic)
    shared = len(summary.shared_graphs)
    of_all = "" if shared == len(summary.graphs) else f" of {len(summary.graphs)}"
    grid.label(axis, f"Geometric mean, {shared}{of_all} graphs", x="Threads", y=y_label)
    axis.title.set_fontstyle("italic")


def _draw_panel(
    grid: PanelGrid,
    axis: Axes,
    summary: Summary,
    points: pd.DataFrame,
    counts: list[int],
    values: list[float],
    logarithmic: bool,
) -> None:
    """The scale follows `values`, so a wide interval is cut short and does not flatten the lines."""
    for algorithm, own in points.groupby("algorithm", sort=False):
        _draw_line(axis, summary, algorithm, own)
    axes.thread_axis(axis, summary, counts, grid.axis_points)
    if values and logarithmic:
        margin = max((max(values) / min(values)) ** 0.08, 1.6 if max(values) < 3 * min(values) else 1.2)
        axis.set_ylim(min(values) / margin, max(values) * margin)
        axes.log_scale(axis, "y", most_ticks=int(POINTS * grid.height / _TICK_POINTS) + 1)
    else:
        highest = max([1, *values])
        axis.set_ylim(0, max(1.15 * highest, min(axis.get_ylim()[1], 1.4 * highest)))


def _draw_line(axis: Axes, summary: Summary, algorithm: str, points: pd.DataFrame) -> None:
    """A serial algorithm's point is drawn out to a level line, if it is held against one time throughout."""
    style, is_baseline = (
        palette.of_algorithms(summary.algorithms, summary.colours)[algorithm],
        algorithm == summary.baseline.algorithm,
    )
    errors = [(points.y - points.low).fillna(0).clip(0), (points.high - points.y).fillna(0).clip(0)]
    is_level = not summary.threaded(algorithm) and summary.baseline.threads is not None
    dashes = "--" if is_baseline else ":"
    if is_level:
        axis.axhline(points.y.iloc[0], color=style.colour, linestyle=dashes, linewidth=1.2)
    axis.errorbar(
        points.threads if summary.threaded(algorithm) or not is_level else [summary.runs.threads.min()],
        points.y,
        errors,
        color=style.colour,
        marker="" if is_level and is_baseline else style.marker,
        linestyle=dashes if is_level else "-",
        linewidth=1.2,
        label=summary.label(algorithm),
        capsize=1.5,
        markersize=3.5 if summary.selection.width else 4.5,
        elinewidth=0.7,
    )


def _draw_projections(axis: Axes, summary: Summary, projected: pd.DataFrame) -> None:
    dashed: dict[str, Any] = {"linestyle": (0, (4, 2)), "linewidth": 0.8}
    for algorithm, own in projected.groupby("algorithm", sort=False):
        colour, _ = palette.of_algorithms(summary.algorithms, summary.colours)[algorithm]
        axis.plot(own.threads, own[["low", "high"]], color=colour, marker="_" * (len(own) == 1), **dashed)
        axis.fill_between(own.threads, own.low, own.high, color=colour, alpha=0.15, linewidth=6 * (len(own) == 1))
    if len(projected):
        axis.fill([], [], facecolor=palette.SHADE, edgecolor="black", label=axes.PROJECTED, **dashed)
