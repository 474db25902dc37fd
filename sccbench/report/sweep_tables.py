"""The tables that every sweep has."""

from sccbench.bench.entries import REFERENCE
from sccbench.report.summary import NOISY, POINT, UPPER_BOUND, Summary, geometric_mean
from sccbench.report.table import Table, number, significant, whole

_POINT_COLUMNS = ["Graph", "Algorithm", "Threads"]
_CHECKS = {"counts": "checked by its counts only", "nothing": "a yardstick, with no answer to check"}
_GRAPH_COLUMNS = {
    "vertices": "Vertices",
    "published_vertices": "(published)",
    "edges": "Edges",
    "published_lines": "(published lines)",
    "sccs": "SCCs",
    "largest_scc": "Largest SCC",
    "published_largest_scc": "(published)",
    "diameter": "Diameter",
    "published_diameter": "(published)",
}


def _oversubscribed(summary: Summary) -> list[str]:
    if (summary.runs.threads > summary.cores).any():
        return [f"† More threads than the {summary.cores} usable cores: oversubscribed."]
    return []


def graphs(summary: Summary) -> Table:
    """Table 1 of Hong et al."""
    columns = {key: title for key, title in _GRAPH_COLUMNS.items() if summary.graphs[key].notna().any()}
    rows = [[name, *(whole(row[key]) for key in columns)] for name, row in summary.graphs.iterrows()]
    notes = [
        "Edges leave out self-loops and repeats. The diameter is the longest shortest directed path in 8 searches."
    ]
    notes += [f"{name}: {note}" for name, note in summary.graphs.note.items() if note]
    return Table("table1-graphs", "Table 1: graphs", ["Graph", *columns.values()], rows, notes=notes)


def timings(summary: Summary) -> Table:
    rows = []
    for point in summary.points.itertuples():
        labels = summary.point_labels(point.graph, point.algorithm, point.threads)
        spread = f"{point.spread:.0%}" if point.repeats > 1 else ""
        speedups = significant(point.speedup, "×"), significant(point.speedup_with_reverse, "×")
        rows.append([*labels, significant(1000 * point.median), spread, *speedups])
    notes = [
        f"Spread is the interquartile range over the median. Speed-ups are over {REFERENCE}; "
        "the last column adds the time to build the reverse graph."
    ]
    firsts = list(summary.points.drop_duplicates("algorithm").itertuples())
    notes += [f"{point.algorithm}: {_CHECKS[point.checked]}." for point in firsts if point.checked in _CHECKS]
    remarks = summary.points.drop_duplicates(["algorithm", "detail"]).itertuples()
    notes += [f"{point.algorithm}: {point.detail}." for point in remarks if point.detail]
    columns = [*_POINT_COLUMNS, "Median ms", "Spread", "Speed-up", "With reverse"]
    return Table("timings", "Timings", columns, rows, left=(0, 1), notes=notes + _oversubscribed(summary))


def means(summary: Summary) -> Table:
    points = summary.points[summary.points.algorithm != REFERENCE].dropna(subset="speedup")
    rows = []
    for algorithm in summary.algorithms:
        for threads, group in points[points.algorithm == algorithm].groupby("threads"):
            labels = summary.label(algorithm), summary.threads_label(algorithm, threads)
            alone, with_reverse = geometric_mean(group.speedup), geometric_mean(group.speedup_with_reverse)
            covered = f"{len(group)} of {len(summary.graphs)}"
            rows.append([*labels, covered, significant(alone, "×"), significant(with_reverse, "×")])
    columns = ["Algorithm", "Threads", "Graphs", "Speed-up", "With reverse"]
    return Table("geometric-means", "Geometric means", columns, rows, notes=_oversubscribed(summary))


def projection(summary: Summary) -> Table:
    """At each algorithm's highest thread count."""
    rows, by_point = [], summary.projected_phases.groupby(POINT)
    for (graph, algorithm), points in summary.projected.groupby(["graph", "algorithm"], sort=False):
        top, alone = points.iloc[-1], points[points.threads == 1].seconds.max()
        phases = by_point.get_group((graph, algorithm, top.threads))
        longest = phases.loc[phases.seconds.idxmax()]
        rows.append(
            [
                summary.graph_label(graph),
                summary.label(algorithm),
                str(top.threads),
                significant(1000 * top.seconds),
                significant(top.speedup, "×"),
                significant(alone / top.seconds, "×"),
                f"{top.serial_seconds / top.work_seconds:.1%}",
                f"{longest.phase} ({longest.seconds / top.seconds:.0%})",
            ]
        )
    columns = [*_POINT_COLUMNS, "Projected ms", "Over Tarjan", "Over 1 thread", "Serial share", "Limiting phase"]
    notes = [
        UPPER_BOUND,
        "The serial share is the part of all the work that lies outside parallel loops. "
        "The limiting phase has the largest part of the projected time.",
    ]
    return Table("projection", "Projection, not measured", columns, rows, left=(0, 1, 7), notes=notes)


def failures(summary: Summary) -> Table:
    rows = [
        [*summary.point_labels(run.graph, run.algorithm, run.threads), run.status, run.detail]
        for run in summary.failures.itertuples()
    ]
    return Table("failures", "Failed points", [*_POINT_COLUMNS, "Status", "Reason"], rows, left=(0, 1, 3, 4))


def noisy(summary: Summary) -> Table:
    rows = []
    for point in summary.points[summary.points.spread > NOISY].itertuples():
        labels = summary.point_labels(point.graph, point.algorithm, point.threads)
        extremes = significant(1000 * point.fastest), significant(1000 * point.slowest)
        rows.append([*labels, f"{point.spread:.0%}", *extremes])
    columns = [*_POINT_COLUMNS, "Spread", "Fastest ms", "Slowest ms"]
    return Table("noisy", f"Noisy points (spread over {NOISY:.0%})", columns, rows, left=(0, 1))


def counters(summary: Summary) -> Table:
    """At each algorithm's lowest thread count, where queue depths are exact."""
    frame = summary.counters
    frame = frame[frame.threads == frame.groupby(["graph", "algorithm"]).threads.transform("min")]
    rows = []
    for point, group in frame.groupby(POINT, sort=False):
        medians = group.groupby("counter", sort=False).value.median()
        listed = "; ".join(f"{name.replace('_', ' ')} {number(value)}" for name, value in medians.items())
        rows.append([*summary.point_labels(*point), listed])
    return Table("counters", "Counters (medians)", [*_POINT_COLUMNS, "Counters"], rows, left=(0, 1, 3))


def of_sweep(summary: Summary) -> list[Table]:
    made = (make(summary) for make in (means, timings, projection, failures, noisy, graphs, counters))
    return [table for table in made if table.rows]
