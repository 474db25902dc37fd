"""Figures 7 and 8 of Hong, Rodia and Olukotun: the time that each phase takes, and the vertices that it resolves."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.ticker import PercentFormatter

from sccbench.bench.entries.resolving import REFERENCE
from sccbench.bench.store.rows import OUTSIDE_PHASES, Point
from sccbench.report.figures import palette
from sccbench.report.figures.axes import OVERSUBSCRIBED, PROJECTED
from sccbench.report.figures.bar_charts import name_rows
from sccbench.report.figures.figure_layout import POINTS, CaptionedFigure, PanelGrid, fitted, font_sizes, text_width
from sccbench.report.numbers.formatting import projected_range, significant
from sccbench.report.numbers.summary import ESTIMATE, POINT, Summary

_METHODS, _RECURSION = ["method1", "method2"], "recursive-fwbw"
_NEAR = 1.3  # times the methods' tallest bar; the scale takes in nothing that is higher
_BROKEN = 1.1  # times the tallest whole bar
_SLOT = 1.55  # the width of a bar's place, in sizes of the small type: room for two digits
_LONGEST_NAME = 7  # slots; a longer name is wrapped
_AXIS_ROOM, _WIDEST = 0.7, 15.5  # inches
_PROJECTED_HATCH = "\\" * 5
_UPRIGHT: dict[str, Any] = {"textcoords": "offset points", "rotation": 90, "ha": "center", "va": "bottom"}
_UPRIGHT["bbox"] = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}
_SHARE_POINTS = 22  # a thinner part of a bar has no room for its share


class _Group(NamedTuple):
    """One algorithm's bars."""

    algorithm: str
    counts: list[int]
    slots: int  # with the gap beside it


class _Panel(NamedTuple):
    groups: list[_Group]
    is_projected: bool
    is_first: bool  # of its graph's measured panels, or of its projected ones


class _Scale(NamedTuple):
    """That of all of a graph's panels, in milliseconds."""

    whole: float  # a taller bar is broken
    top: float  # of the axis, with room for the labels


def phase_times(summary: Summary, graphs: list[str]) -> CaptionedFigure:
    """Figure 7. A graph has as many panels as it takes to keep each bar legible. Projections have their own."""
    shown = [name for name in summary.algorithms if name != REFERENCE] or [REFERENCE]
    measured = summary.points[summary.points.algorithm.isin(shown)].assign(seconds=summary.points["median"])
    projected = summary.projected[summary.projected.graph.isin(graphs)].assign(seconds=summary.projected.cautious)
    slot = _SLOT * font_sizes(summary.selection.width).small / POINTS
    capacity = max(int(((summary.selection.width or _WIDEST) - _AXIS_ROOM) / slot), 2)
    panels = _panels(summary, measured, capacity, is_projected=False)
    if len(projected):
        panels += _panels(summary, projected, capacity, is_projected=True)
    slots = max(sum(group.slots for group in panel.groups) for panel in panels)
    is_wrapped = not all(panel.is_first for panel in panels)
    least = _WIDEST if is_wrapped else max(_AXIS_ROOM + slot * slots, 1.6)
    width = max(3.4, min(_AXIS_ROOM + 1.2 * slot * slots, _WIDEST))
    columns = 1 if is_wrapped else min(max(int(_WIDEST / width), 1), 3)
    if len(projected):  # a graph's two panels stand side by side, or one above the other
        columns, least = min(columns, 2), max(least, (summary.selection.width or 0) / 2)
    grid = PanelGrid(summary, len(graphs) * len(panels), width=width, least_width=least, most_columns=columns)
    grid.height = min(grid.height, 1.3) if summary.selection.width and len(grid.axes) > 1 else grid.height
    axes = iter(grid.axes)
    for graph in graphs:
        own = {False: measured[measured.graph == graph], True: projected[projected.graph == graph]}
        tarjan = 1000 * summary.time(Point(graph, REFERENCE, 1)).value if shown != [REFERENCE] else math.nan
        scale = _scale(
            grid, summary.cores, pd.concat([frame for frame in own.values() if len(frame)] or [measured[:0]]), tarjan
        )
        for panel in panels:
            axis, title = next(axes), summary.graph_label(graph) + ": projected, not measured" * panel.is_projected
            _draw_groups(grid, axis, summary, own[panel.is_projected], panel, slots, scale)
            name = summary.label(REFERENCE).replace(REFERENCE, REFERENCE.title())
            if tarjan <= scale.whole:
                colour, _ = palette.of_algorithms([REFERENCE], summary.colours)[REFERENCE]
                axis.axhline(tarjan, color=colour, linestyle="--", linewidth=1, label=f"{name}'s time", zorder=2)
            elif tarjan > scale.whole and not panel.is_projected:
                title += f" (↑ {name}: {significant(tarjan)})"
            grid.label(axis, title if panel.is_first else "", y="Milliseconds")
            if not panel.is_projected:
                last_measured = axis
        grid.note_failures(last_measured, graph, shown)
    striped = f" Striped bars are projected, at the cautious end, and a dash marks the hopeful one. {ESTIMATE}"
    return grid.finish(
        "Milliseconds in each phase of the median run, by algorithm and thread count, under the run's total. "
        "Recur-FWBW stands at the foot. “Other” is time in no phase. A broken bar is too tall for the scale, "
        "and shows only its phases' shares." + striped * bool(len(projected))
    )


def _panels(summary: Summary, points: pd.DataFrame, capacity: int, is_projected: bool) -> list[_Panel]:
    rows = _even_rows(_groups(summary, points, capacity), capacity)
    return [_Panel(row, is_projected, is_first=row is rows[0]) for row in rows]


def _scale(grid: PanelGrid, cores: int, points: pd.DataFrame, tarjan: float) -> _Scale:
    """It follows Methods 1 and 2 within the cores, if they are there."""
    times, is_method = 1000 * points.seconds, points.algorithm.isin(_METHODS) & (points.threads <= cores)
    near = _NEAR * (times[is_method] if is_method.any() else times).max()
    whole = max([time for time in (*times, tarjan) if time <= near], default=0) or 1
    labels = [_label(point) for point in points.itertuples()]
    room = max((text_width(label, grid.font.small) + 4 for label in labels), default=0) / (POINTS * grid.height)
    return _Scale(whole, whole * (_BROKEN if times.max() > whole else 1) / (1 - min(room, 0.6)))


def _label(point: Any) -> str:
    if pd.isna(getattr(point, "hopeful", None)):
        return significant(1000 * point.seconds)
    return projected_range(1000 * point.hopeful, 1000 * point.cautious)


def _groups(summary: Summary, points: pd.DataFrame, capacity: int) -> list[_Group]:
    size, groups = font_sizes(summary.selection.width).small, []
    for algorithm in (name for name in summary.algorithms if name in set(points.algorithm)):
        counts = sorted(set(points.threads[points.algorithm == algorithm]))
        name_slots = min(math.ceil(text_width(summary.label(algorithm), size) / (_SLOT * size) - 0.5), _LONGEST_NAME)
        for start in range(0, len(counts), capacity - 1):
            part = counts[start : start + capacity - 1]
            groups.append(_Group(algorithm, part, slots=min(max(len(part), name_slots) + 1, capacity)))
    return groups


def _even_rows(groups: list[_Group], capacity: int) -> list[list[_Group]]:
    """As few rows as fit, and those as short as they can be."""
    fewest = len(_rows(groups, capacity))
    return next(rows for limit in range(capacity + 1) if len(rows := _rows(groups, limit)) == fewest)


def _rows(groups: list[_Group], capacity: int) -> list[list[_Group]]:
    rows: list[list[_Group]] = [[]]
    for group in groups:
        if rows[-1] and sum(other.slots for other in rows[-1]) + group.slots > capacity:
            rows.append([])
        rows[-1].append(group)
    return rows


def _draw_groups(
    grid: PanelGrid, axis: Axes, summary: Summary, points: pd.DataFrame, panel: _Panel, slots: int, scale: _Scale
) -> None:
    draw = _draw_projected if panel.is_projected else _draw_measured
    left, ticks, names = 0, {}, {}
    for group in panel.groups:
        room = (grid.axis_points - 12) * (group.slots - 0.4) / slots
        names[left + group.slots / 2] = fitted(summary.label(group.algorithm), room, grid.font.small)
        first = left + (group.slots - len(group.counts) + 1) / 2
        for place, threads in enumerate(group.counts):
            ticks[first + place] = summary.threads_label(group.algorithm, threads).rstrip("†")
            for own in points[(points.algorithm == group.algorithm) & (points.threads == threads)].itertuples():
                height = draw(axis, summary, Point(own.graph, group.algorithm, threads), first + place, scale)
                axis.annotate(_label(own), (first + place, height), (0, 2), fontsize=grid.font.small, **_UPRIGHT)
        left += group.slots
    axis.set(ylim=(0, scale.top), xlim=(0, max(slots, 1)))
    crowded = any(len(tick) > 2 for tick in ticks.values())
    axis.set_xticks(list(ticks), list(ticks.values()), rotation=90 if crowded else 0)
    axis.set_xticks(list(names), list(names.values()), minor=True)
    axis.xaxis.remove_overlapping_locs = False
    axis.tick_params(axis="x", which="minor", length=0, pad=(3.6 if crowded else 2.6) * grid.font.small)


def _draw_measured(axis: Axes, summary: Summary, point: Point, x: float, scale: _Scale) -> float:
    if point.threads > summary.cores:
        axis.axvspan(x - 0.5, x + 0.5, color=palette.SHADE, linewidth=0, zorder=0, label=OVERSUBSCRIBED)
    return _draw_bar(axis, summary, summary.median_phases(point), x, scale)


def _draw_projected(axis: Axes, summary: Summary, point: Point, x: float, scale: _Scale) -> float:
    rows = summary.projected_phases[(summary.projected_phases[POINT] == list(point)).all(axis=1)]
    height = _draw_bar(axis, summary, dict(zip(rows.phase, rows.cautious, strict=True)), x, scale)
    stripes: dict[str, Any] = {"fill": False, "hatch": _PROJECTED_HATCH, "linewidth": 0}
    axis.bar(x, height, 0.8, edgecolor="white", **stripes)
    axis.bar(x, 0, 0, edgecolor=palette.GREY, label=PROJECTED, **stripes)  # white stripes would not show in the legend
    hopeful = height * min(rows.hopeful.sum() / rows.cautious.sum(), 1)
    axis.hlines(hopeful, x - 0.4, x + 0.4, color="black", linewidth=0.8)
    return height


def _draw_bar(axis: Axes, summary: Summary, phases: dict[str, float], x: float, scale: _Scale) -> float:
    """Returns its height."""
    styles, total, height = _phase_styles(summary), 1000 * sum(phases.values()), 0.0
    is_broken = total > scale.whole * 1.000001
    factor = 1000 * (_BROKEN * scale.whole / total if is_broken else 1)
    for phase in sorted(phases, key=lambda phase: phase != _RECURSION):
        style = styles[phase]
        axis.bar(x, factor * phases[phase], 0.8, height, label=style.label, color=style.colour, hatch=style.hatch)
        height += factor * phases[phase]
    if is_broken:
        gap = np.array([0.86, 0.92, 0.96, 0.9]) * scale.whole
        axis.fill(x + np.array([-0.45, 0.45, 0.45, -0.45]), gap, facecolor="white", zorder=3)
        axis.plot([x - 0.45, x + 0.45], [gap[[0, 3]], gap[[1, 2]]], color="black", linewidth=0.6, zorder=3)
    return height


def _phase_styles(summary: Summary) -> dict[str, palette.BarStyle]:
    return palette.of_phases(
        list(dict.fromkeys([*summary.phases.phase.unique(), *summary.projected_phases.phase.unique()]))
    )


def resolved_shares(summary: Summary, graphs: list[str]) -> CaptionedFigure:
    """Figure 8: a panel for Method 2, or the nearest thing to it, and one for each function that counts its own."""
    variety = summary.phases[summary.phases.resolved > 0].groupby("algorithm", sort=False).phase.nunique()
    own = [name for name in variety.index if summary.kind(name) == "function"]
    others = variety.drop(own)
    if "method2" in others or variety.empty:
        own.insert(0, "method2")
    elif not own or others.max() > 1:
        own.insert(0, others.idxmax())
    grid = PanelGrid(summary, len(own), width=6.8, least_width=_WIDEST, most_columns=1)
    for axis, algorithm in zip(grid.axes, own, strict=True):
        _draw_shares(grid, axis, summary, algorithm, graphs)
    return grid.finish("The share of vertices whose SCC each phase finds. Means over all repeats and thread counts.")


def _draw_shares(grid: PanelGrid, axis: Axes, summary: Summary, algorithm: str, graphs: list[str]) -> None:
    own = summary.phases[summary.phases.algorithm == algorithm].dropna(subset="resolved")
    runs = own.drop_duplicates(["graph", "threads", "repeat"]).groupby("graph").size()
    parts = {}
    for phase, rows in own.groupby("phase", sort=False):
        resolved = rows.groupby("graph").resolved.sum() / runs
        parts[phase] = (resolved / summary.graphs.vertices).reindex(graphs).fillna(0).to_numpy()
    rest = (np.isin(graphs, runs.index) - sum(parts.values(), np.zeros(len(graphs)))).round(9).clip(0)
    parts[OUTSIDE_PHASES] = parts.get(OUTSIDE_PHASES, 0) + rest
    peeled = parts.get("parallel-fwbw", np.zeros(len(graphs))) * summary.graphs.vertices[graphs]
    missed = (peeled > 0) & (peeled < summary.graphs.largest_scc[graphs] - 0.5)
    name_rows(grid, axis, [summary.graph_label(graph) + " *" * bool(missed[graph]) for graph in graphs])
    left = np.zeros(len(graphs))
    for phase, shares in parts.items():
        if shares.any():
            style = _phase_styles(summary)[phase]
            drawn = axis.barh(
                range(len(graphs)), shares, 0.7, left, label=style.label, color=style.colour, hatch=style.hatch
            )
            labels = [f"{share:.0%}" if share * grid.axis_points >= _SHARE_POINTS else "" for share in shares]
            ink = "white" if np.dot(to_rgb(style.colour), (0.3, 0.59, 0.11)) < 0.42 else "black"
            axis.bar_label(drawn, labels, label_type="center", fontsize=grid.font.small, color=ink)
            left += shares
    axis.set_xlim(0, 1)
    axis.xaxis.set_major_formatter(PercentFormatter(1))
    words = f"Share of vertices resolved by each phase of {summary.label(algorithm)}"
    lines = [words, *["* Par-FWBW peeled an SCC other than the largest."] * bool(missed.any())]
    axis.set_xlabel("\n".join(fitted(line, grid.axis_points, grid.font.usual) for line in lines))
    if _RECURSION in parts:
        beside = axis.secondary_yaxis("right")
        labels = [f"{significant(100 * share, '%', 2)}" if share else "none" for share in parts[_RECURSION]]
        beside.set_yticks(
            range(len(graphs)), [label * (graph in runs) for graph, label in zip(graphs, labels, strict=True)]
        )
        beside.tick_params(length=0)
        axis.set_title("Left to Recur-FWBW ↘", loc="right", fontsize=grid.font.small)
