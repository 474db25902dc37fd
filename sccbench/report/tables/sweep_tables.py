"""The tables that every sweep has."""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from itertools import compress

import pandas as pd

from sccbench.bench.entries.resolving import REFERENCE
from sccbench.report.numbers.formatting import (
    Number,
    estimated,
    interval,
    milliseconds,
    number,
    percent,
    projected_range,
    significant,
    whole,
    with_best,
)
from sccbench.report.numbers.published import MEASURED_BY_HONG
from sccbench.report.numbers.summary import ESTIMATE, NOISY, POINT, Summary, points_in
from sccbench.report.tables.table import Table
from sccbench.support.estimates import FEWEST_SAMPLES, Verdict
from sccbench.support.wording import counted

_POINT_COLUMNS = ["Graph", "Algorithm", "Threads"]
_SPEEDUP_COLUMNS = ["Speed-up", "With reverse", "95% interval"]
_ENDS = ["Speed-up low", "Speed-up high"]
_CHECKS = {
    "counts": "checked by its counts only",
    "labels-once": "checked by its counts in each run, and by its labels in an untimed one",
    "nothing": "a yardstick, with no answer to check",
}
_COLD = "timed cold, as it runs once in its process, where the others have been warmed up"
_GRAPH_COLUMNS = {
    "vertices": "Vertices",
    "published_vertices": "Published vertices",
    "edges": "Edges",
    "published_lines": "Published lines",
    "sccs": "SCCs",
    "published_sccs": "Published SCCs",
    "largest_scc": "Largest SCC",
    "published_largest_scc": "Published largest SCC",
    "diameter": "Diameter",
    "published_diameter": "Published diameter",
}


def _oversubscribed(summary: Summary) -> list[str]:
    if (summary.runs.threads > summary.cores).any():
        return [f"† More threads than the {counted(summary.cores, 'usable core')}: oversubscribed."]
    return []


def graphs(summary: Summary) -> Table:
    """Table 1 of Hong et al."""
    columns = {key: title for key, title in _GRAPH_COLUMNS.items() if summary.graphs[key].notna().any()}
    rows = [
        [summary.graph_label(name), *(whole(row[key]) for key in columns)] for name, row in summary.graphs.iterrows()
    ]
    notes = [
        "Edges leave out self-loops and repeats. The diameter is the longest shortest directed path in 8 searches."
    ]
    notes += [f"{summary.graph_label(name)}: {note}" for name, note in summary.graphs.note.items() if note]
    return Table("table1-graphs", "Graphs", ["Graph", *columns.values()], rows, notes=notes)


def _speedups(row: pd.Series) -> list[str]:
    return [estimated(row.gain, "×"), estimated(row.gain_with_reverse, "×"), interval(row.low, row.high)]


def _speedup_note(summary: Summary) -> str:
    has_intervals = summary.points.low.notna().any()
    about_intervals = (
        ", and the interval is theirs" if has_intervals else f". An interval needs {FEWEST_SAMPLES} repeats"
    )
    charged = summary.good[summary.good.reverse.astype(bool)]
    cores = (
        "with as many threads, or where that was not timed, on all cores"
        if charged.reverse_seconds.isna().any()
        else "with as many threads"
    )
    return (
        f"Speed-ups are ratios of medians, over {summary.baseline_label}{about_intervals}. "
        f"“With reverse” adds, for those that use the reverse graph, the time to build it {cores}."
    )


def _plans(summary: Summary, algorithm: str) -> str:
    plans = summary.good.plan[(summary.good.algorithm == algorithm) & (summary.good.plan != "")].unique()
    return f"took the {'plan' if len(plans) == 1 else 'plans'} {', '.join(sorted(plans))}" if len(plans) else ""


def _remarks(summary: Summary) -> list[str]:
    """What is special about the algorithms. Those with the same remark share it."""
    firsts, named = summary.points.drop_duplicates("algorithm"), defaultdict(list)
    said = [(name, summary.note(name).rstrip(".")) for name in firsts.algorithm]
    said += [(point.algorithm, _CHECKS.get(point.checked, "")) for point in firsts.itertuples()]
    said += [(name, _COLD) for name in firsts.algorithm if summary.is_cold(name)]
    said += [(name, _plans(summary, name)) for name in firsts.algorithm]
    said += [(point.algorithm, point.detail) for point in summary.points.itertuples()]
    for name, remark in dict.fromkeys(said):
        named[remark].append(summary.label(name))
    return [f"{', '.join(names)}: {remark}." for remark, names in named.items() if remark]


def _by_threads(
    summary: Summary,
    points: pd.DataFrame,
    name: str,
    title: str,
    cell: Callable[[pd.Series], str],
    notes: list[str],
    unit: str = "×",
) -> Table:
    """With a column for each thread count."""
    keys, counts = [key for key in ("graph", "algorithm") if key in points], sorted(set(points.threads))
    labels, rows = {"graph": summary.graph_label, "algorithm": summary.label}, []
    for names, own in points.groupby(keys, sort=False):
        cells = {row.threads: cell(row) for _, row in own.iterrows()}
        words = [labels[key](name) for key, name in zip(keys, names, strict=True)]
        way = Verdict.LESS if unit == "ms" else Verdict.GREATER
        rows.append([*words, *with_best([cells.get(count, "") for count in counts], way)])
    heads = (f"{summary.threads_label('', count)} {'thread' if count == 1 else 'threads'}" for count in counts)
    left, notes = tuple(range(len(keys))), notes + _oversubscribed(summary)
    columns = [*map(str.capitalize, keys), *heads]
    return Table(name, f"{title}, by threads", columns, rows, left=left, keys=len(keys), unit=unit, notes=notes)


def _printed_speedups(summary: Summary, points: pd.DataFrame, name: str, title: str, notes: list[str]) -> Table:
    """Intervals take room, so they are there only when a baseline was chosen."""
    with_intervals = summary.selection.over is not None and points.low.notna().any()

    def cell(row: pd.Series) -> str:
        ends = interval(row.low, row.high)
        return estimated(row.gain, f" ({ends})" if with_intervals and ends else "")

    if with_intervals:
        notes = [*notes, "In brackets, the 95% interval."]
    return _by_threads(summary, points, name, f"{title} over {summary.baseline_label}", cell, notes)


def _printed_with_reverse(summary: Summary, points: pd.DataFrame, title: str, notes: list[str]) -> Table:
    title = f"{title} over {summary.baseline_label} with the time to build the reverse graph"
    return _by_threads(summary, points, "with-reverse", title, lambda row: estimated(row.gain_with_reverse), notes)


def _median(point: pd.Series) -> str:
    return milliseconds(point.time) if point["median"] else significant(0)


def timings(summary: Summary) -> Table:
    points, rows, notes = summary.points, [], _remarks(summary)
    for _, point in points.iterrows():
        labels = summary.point_labels(point.graph, point.algorithm, point.threads)
        spread = percent(point.spread) if point.repeats > 1 else ""
        rows.append([*labels, _median(point), spread, *_speedups(point)])
    for graph in points.graph.unique():
        rivals = (points.graph == graph) & points.algorithm.map(summary.competes)
        with_best([row[3] for row in compress(rows, rivals)], Verdict.LESS)
    in_print = [
        _by_threads(summary, points, "timings", "Median time", _median, notes, "ms"),
        _printed_speedups(summary, points, "speed-ups", "Speed-up", notes),
    ]
    if len(summary.graphs) < 2:  # or else the means have it
        in_print.append(_printed_with_reverse(summary, points, "Speed-up", []))
    notes = [
        "Spread is the interquartile range over the median.",
        _speedup_note(summary),
        *notes,
        *_oversubscribed(summary),
    ]
    columns = [*_POINT_COLUMNS, "Median ms", "Spread", *_SPEEDUP_COLUMNS]
    return Table(
        "timings", "Timings", columns, rows, left=(0, 1), keys=3, notes=notes, parts={7: _ENDS}, in_print=in_print
    )


def in_brief(summary: Summary) -> Table:
    """The timings for a terminal."""

    def cell(point: pd.Series) -> str:
        has_speedup = pd.notna(point.speedup) and point.algorithm != summary.baseline.algorithm
        return _median(point) + f" ({significant(point.speedup, '×')})" * has_speedup

    title = f"Median milliseconds (and speed-up over {summary.baseline_label})"
    return replace(_by_threads(summary, summary.points, "timings", title, cell, _remarks(summary), "ms"), unit="")


def best_times(summary: Summary) -> Table:
    """A row for each graph and a column for each algorithm, as papers have it."""

    def cell(graph: str, algorithm: str) -> str:
        point, failure = summary.best_point(graph, algorithm), summary.failure(graph, algorithm)
        return Number(failure, math.nan) if point is None else milliseconds(point.time)

    names = [name for name in summary.algorithms if summary.competes(name)]
    rows = [
        [summary.graph_label(graph), *with_best([cell(graph, name) for name in names], Verdict.LESS)]
        for graph in (summary.graphs.index if len(summary.points) else [])
    ]
    title = f"Median time at each algorithm's best thread count, on {counted(summary.cores, 'core')}"
    notes = [*_remarks(summary), "A time is bold if 95% intervals show it to be less than each other one in its row."]
    return Table("best-times", title, ["Graph", *map(summary.label, names)], rows, unit="ms", notes=notes)


def means(summary: Summary) -> Table:
    """With no rows if there is only one graph."""
    shared, rows = summary.shared_graphs, []
    frame = summary.means if len(summary.graphs) > 1 else summary.means[:0]
    covered = Number(f"{len(shared)} of {len(summary.graphs)}", len(shared))
    for _, mean in frame.iterrows():
        labels = summary.label(mean.algorithm), summary.threads_label(mean.algorithm, mean.threads)
        rows.append([*labels, covered, *_speedups(mean)])
    with_best([row[3] for row in compress(rows, map(summary.competes, frame.algorithm))], Verdict.GREATER)
    notes = [f"Over {len(shared)} graphs."]
    if left_out := [summary.graph_label(graph) for graph in summary.graphs.index if graph not in shared]:
        notes = [
            f"Over the {counted(len(shared), 'graph')} on which every row has a time, so without {'; '.join(left_out)}."
        ]
    in_print = [
        _printed_speedups(summary, frame, "geometric-means", "Geometric mean speed-up", notes),
        _printed_with_reverse(summary, frame, "Geometric mean speed-up", notes),
    ]
    columns = ["Algorithm", "Threads", "Graphs", *_SPEEDUP_COLUMNS]
    notes = [*notes, _speedup_note(summary), *_oversubscribed(summary)]
    return Table("geometric-means", "Geometric means", columns, rows, notes=notes, parts={5: _ENDS}, in_print=in_print)


def scaling(summary: Summary) -> Table:
    """Of the entries that have a time on one thread and on more."""
    points = summary.points[summary.points.threads > 1]
    gains = [summary.time(point._replace(threads=1)) / summary.time(point) for point in points_in(points)]
    points = points.assign(own=pd.Series(gains, points.index, object)).loc[
        [not math.isnan(gain.value) for gain in gains]
    ]
    rows = [
        [
            *summary.point_labels(point.graph, point.algorithm, point.threads),
            estimated(point.own, "×"),
            interval(point.own.low, point.own.high),
            percent(point.own.value / point.threads),
        ]
        for point in points.itertuples()
    ]
    title, note = "Speed-up over the algorithm's own one thread", "Efficiency is that speed-up divided by the threads."

    def in_print(row: pd.Series) -> str:
        return estimated(row.own, f" ({percent(row.own.value / row.threads)})")

    printed = _by_threads(summary, points, "scaling", title, in_print, [f"{note} It stands in brackets."])
    columns, notes = [*_POINT_COLUMNS, "Speed-up", "95% interval", "Efficiency"], [note, *_oversubscribed(summary)]
    return Table(
        "scaling", title, columns, rows, left=(0, 1), keys=3, notes=notes, parts={4: _ENDS}, in_print=[printed]
    )


def peak_memory(summary: Summary) -> Table:
    points = summary.points.dropna(subset="peak_bytes")
    notes = [
        "From an untimed run, and good to a few MB. A program's figure includes its runtime and its reading. "
        "A function's leaves out other processes, and what it keeps from one call to the next."
    ]

    def cell(row: pd.Series) -> str:
        return Number(f"{row.peak_bytes / 1e6:,.1f}", row.peak_bytes / 1e6)

    table = _by_threads(summary, points, "peak-memory", "The most memory held beyond the input", cell, notes, "MB")
    rows = [[*summary.point_labels(p.graph, p.algorithm, p.threads), whole(p.peak_bytes)] for p in points.itertuples()]
    return replace(table, in_csv=Table("peak-memory", "", [*_POINT_COLUMNS, "Peak bytes"], rows))


def projection(summary: Summary) -> Table:
    """At each algorithm's highest thread count."""
    rows, by_point = [], summary.projected_phases.groupby(POINT)
    for (graph, algorithm), points in summary.projected.groupby(["graph", "algorithm"], sort=False):
        top, alone = points.iloc[-1], points[points.threads == 1].hopeful.max()
        phases = by_point.get_group((graph, algorithm, top.threads))
        longest = phases.loc[phases.hopeful.idxmax()]
        rows.append(
            [
                summary.graph_label(graph),
                summary.label(algorithm),
                whole(top.threads),
                projected_range(1000 * top.hopeful, 1000 * top.cautious),
                projected_range(top.high, top.low, "×"),
                projected_range(alone / top.hopeful, alone / top.cautious, "×"),
                percent(top.serial_seconds / top.work_seconds, 1),
                longest.phase,
                percent(longest.hopeful / top.hopeful),
            ]
        )
    ranges = "Projected ms", f"Over {summary.baseline_label}", "Over 1 thread"
    columns = [*_POINT_COLUMNS, *ranges, "Serial share", "Limiting phase", "Its share"]
    notes = [
        ESTIMATE,
        "The serial share is the part of all the work that lies outside parallel loops. "
        "The limiting phase has the largest part of the hopeful time.",
    ]
    if not any(map(summary.is_timed_within_cores, points_in(summary.projected))):
        notes.append("No time was measured within the cores, so these ranges start from none.")
    if "method2" in set(summary.projected.algorithm) and summary.baseline.algorithm == REFERENCE:
        notes.append(MEASURED_BY_HONG)
    parts = {columns.index(name): [name, f"{name}, cautious"] for name in ranges}
    title = "Projection, not measured"
    return Table("projection", title, columns, rows, left=(0, 1, 7), keys=2, notes=notes, parts=parts)


def failures(summary: Summary) -> Table:
    rows = [
        [*summary.point_labels(run.graph, run.algorithm, run.threads), run.status, run.detail]
        for run in summary.with_claims.failures.itertuples()
    ]
    return Table("failures", "Failed points", [*_POINT_COLUMNS, "Status", "Reason"], rows, left=(0, 1, 3, 4), keys=3)


def noisy(summary: Summary) -> Table:
    rows = []
    for point in summary.points[summary.points.spread > NOISY].itertuples():
        labels = summary.point_labels(point.graph, point.algorithm, point.threads)
        extremes = significant(1000 * point.fastest), significant(1000 * point.slowest)
        rows.append([*labels, percent(point.spread), *extremes])
    columns = [*_POINT_COLUMNS, "Spread", "Fastest ms", "Slowest ms"]
    return Table("noisy", f"Noisy points (spread over {NOISY:.0%})", columns, rows, left=(0, 1), keys=3)


def counters(summary: Summary) -> Table:
    """At each algorithm's lowest thread count, where queue depths are exact."""
    frame = summary.counters
    frame = frame[frame.threads == frame.groupby(["graph", "algorithm"]).threads.transform("min")]
    rows, each = [], []
    for point, group in frame.groupby(POINT, sort=False):
        medians = group.groupby("counter", sort=False).value.median()
        listed = "; ".join(f"{name.replace('_', ' ')} {number(value)}" for name, value in medians.items())
        rows.append([*summary.point_labels(*point), listed])
        each += [[*summary.point_labels(*point), name, number(value)] for name, value in medians.items()]
    in_csv = Table("counters", "", [*_POINT_COLUMNS, "Counter", "Median"], each)
    columns = [*_POINT_COLUMNS, "Counters"]
    return Table("counters", "Counters (medians)", columns, rows, left=(0, 1, 3), keys=3, in_csv=in_csv)


def missing(summary: Summary) -> Table:
    rows = [[*summary.point_labels(*point), whole(count)] for point, count in summary.coverage.missing.items()]
    return Table("missing", "Planned runs that are missing", [*_POINT_COLUMNS, "Repeats"], rows, left=(0, 1), keys=3)


def of_sweep(summary: Summary) -> list[Table]:
    makers = means, best_times, timings, scaling, peak_memory, projection, missing, failures, noisy, graphs, counters
    made = (make(summary) for make in makers)
    return [table for table in made if table.rows]
