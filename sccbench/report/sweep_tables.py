"""The tables of a sweep."""

from pathlib import Path
from typing import Any

from sccbench.bench.entries import REFERENCE
from sccbench.report.summary import NOISY, Summary, geometric_mean
from sccbench.report.table import Table, significant, whole
from sccbench.support.files import write_text

_CHECKS = {"counts": "checked by its counts only", "nothing": "a yardstick, with no answer to check"}


def _oversubscribed(summary: Summary) -> list[str]:
    return [f"† More threads than the {summary.cores} usable cores: oversubscribed."] * bool(
        (summary.runs.threads > summary.cores).any()
    )


def _point(summary: Summary, row: Any) -> list[str]:
    return [
        summary.graph_label(row.graph),
        summary.label(row.algorithm),
        summary.threads_label(row.algorithm, row.threads),
    ]


def graphs(summary: Summary) -> Table:
    """Table 1 of Hong et al."""
    columns = {
        "vertices": "Vertices",
        "published_vertices": "(published)",
        "edges": "Edges",
        "published_lines": "(published lines)",
    }
    columns |= {"sccs": "SCCs", "largest_scc": "Largest SCC", "published_largest_scc": "(published)"}
    columns |= {"diameter": "Diameter", "published_diameter": "(published)"}
    columns = {key: title for key, title in columns.items() if summary.graphs[key].notna().any()}
    rows = [[name, *(whole(row[key]) for key in columns)] for name, row in summary.graphs.iterrows()]
    notes = [
        "Edges leave out self-loops and repeats. The diameter is the longest shortest directed path in 8 searches."
    ]
    notes += [f"{name}: {note}" for name, note in summary.graphs.note.items() if note]
    return Table("table1-graphs", "Table 1: graphs", ["Graph", *columns.values()], rows, notes=notes)


def timings(summary: Summary) -> Table:
    rows = [
        [
            *_point(summary, point),
            significant(1000 * point.median),
            f"{point.spread:.0%}" * (point.repeats > 1),
            significant(point.speedup, "×"),
            significant(point.speedup_with_reverse, "×"),
        ]
        for point in summary.points.itertuples()
    ]
    notes = [
        f"Spread is the interquartile range over the median. Speed-ups are over {REFERENCE}; "
        "the last column adds the time to build the reverse graph."
    ]
    notes += [
        f"{row.algorithm}: {_CHECKS[row.checked]}."
        for row in summary.points.drop_duplicates("algorithm").itertuples()
        if row.checked in _CHECKS
    ]
    notes += [
        f"{row.algorithm}: {row.detail}."
        for row in summary.points.drop_duplicates("algorithm").itertuples()
        if row.detail
    ]
    columns = ["Graph", "Algorithm", "Threads", "Median ms", "Spread", "Speed-up", "With reverse"]
    return Table("timings", "Timings", columns, rows, (0, 1), notes + _oversubscribed(summary))


def means(summary: Summary) -> Table:
    points, rows = summary.points.dropna(subset="speedup"), []
    for algorithm in summary.algorithms:
        for threads, group in (
            points[points.algorithm == algorithm].groupby("threads") if algorithm != REFERENCE else ()
        ):
            speedups = (
                significant(geometric_mean(group[column]), "×") for column in ("speedup", "speedup_with_reverse")
            )
            rows.append(
                [
                    summary.label(algorithm),
                    summary.threads_label(algorithm, threads),
                    f"{len(group)} of {len(summary.graphs)}",
                    *speedups,
                ]
            )
    columns = ["Algorithm", "Threads", "Graphs", "Speed-up", "With reverse"]
    return Table("geometric-means", "Geometric means", columns, rows, notes=_oversubscribed(summary))


def failures(summary: Summary) -> Table:
    rows = [[*_point(summary, run), run.status, run.detail] for run in summary.failures.itertuples()]
    return Table("failures", "Failed points", ["Graph", "Algorithm", "Threads", "Status", "Reason"], rows, (0, 1, 3, 4))


def noisy(summary: Summary) -> Table:
    points = summary.points[summary.points.spread > NOISY]
    rows = [
        [
            *_point(summary, point),
            f"{point.spread:.0%}",
            significant(1000 * point.fastest),
            significant(1000 * point.slowest),
        ]
        for point in points.itertuples()
    ]
    columns = ["Graph", "Algorithm", "Threads", "Spread", "Fastest ms", "Slowest ms"]
    return Table("noisy", f"Noisy points (spread over {NOISY:.0%})", columns, rows, (0, 1))


def counters(summary: Summary) -> Table:
    """At each algorithm's lowest thread count, where queue depths are exact."""
    frame = summary.counters
    frame = frame[frame.threads == frame.groupby(["graph", "algorithm"]).threads.transform("min")]
    rows = []
    for (graph, algorithm, threads), group in frame.groupby(["graph", "algorithm", "threads"], sort=False):
        medians = group.groupby("counter", sort=False).value.median()
        listed = "; ".join(
            f"{name.replace('_', ' ')} {whole(value) if value == int(value) else significant(value)}"
            for name, value in medians.items()
        )
        rows.append(
            [summary.graph_label(graph), summary.label(algorithm), summary.threads_label(algorithm, threads), listed]
        )
    return Table("counters", "Counters (medians)", ["Graph", "Algorithm", "Threads", "Counters"], rows, (0, 1, 3))


def of_sweep(summary: Summary) -> list[Table]:
    made = (make(summary) for make in (means, timings, failures, noisy, graphs, counters))
    return [table for table in made if table.rows]


def export(tables: list[Table], folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for table in tables:
        for ending, text in (("md", table.markdown()), ("tex", table.latex()), ("csv", table.csv())):
            write_text(folder / f"{table.name}.{ending}", text)
