"""What a sweep found, in a sentence and a chart, and beside the results of Hong et al."""

import math

import numpy as np
import pandas as pd

from sccbench.bench.entries.resolving import REFERENCE
from sccbench.bench.store.rows import OUTSIDE_PHASES, Point
from sccbench.report.figures import palette
from sccbench.report.figures.bar_charts import name_rows, scale_for_bars
from sccbench.report.figures.figure_layout import CaptionedFigure, PanelGrid
from sccbench.report.numbers.formatting import Number, significant
from sccbench.report.numbers.published import HONG_GRAPHS, HONG_MEAN, HONG_SPEEDUPS
from sccbench.report.numbers.summary import Summary, threads_in_words
from sccbench.report.tables.table import Table
from sccbench.support.estimates import FEWEST_SAMPLES, Verdict, compare, geometric_mean
from sccbench.support.wording import listed

_MOST_NAMED = 4  # algorithms, for their slowest phases


def _ranked(summary: Summary) -> pd.DataFrame:
    """Each algorithm's mean at its best thread count within the cores, by time, the fastest first.

    The baseline takes its place among them, and has no speed-up.
    """
    means = summary.means_of(summary.points[summary.points.threads <= summary.cores])
    means = means.loc[[summary.competes(name) for name in means.algorithm]]
    means = means.iloc[np.argsort([time.value for time in means.time], kind="stable")].drop_duplicates("algorithm")
    is_baseline = (means.algorithm == summary.baseline.algorithm) & (
        means.threads == (summary.baseline.threads or means.threads)
    )
    return means.assign(speedup=means.speedup.mask(is_baseline))


def _named(summary: Summary, mean: pd.Series) -> str:
    label = summary.label(mean.algorithm)
    return f"{label} at {threads_in_words(mean.threads)}" if summary.threaded(mean.algorithm) else label


def _where(summary: Summary) -> str:
    shared, count = summary.shared_graphs, len(summary.graphs)
    if len(shared) == 1:
        return f"on {summary.graph_label(shared[0])}" + (", the one graph that all share" if count > 1 else "")
    which = f"{count} graphs" if len(shared) == count else f"the {len(shared)} of {count} graphs that all share"
    return f"as a geometric mean over {which}"


def sentence(summary: Summary) -> str:
    ranked, baseline = _ranked(summary), summary.baseline_label
    others = ranked.dropna(subset="speedup")
    if len(summary.compared) and summary.compared.threads.min() > summary.cores:
        return f"Nothing is ranked against {baseline}, because every point has more threads than there are cores."
    if others.empty:
        return f"No algorithm can be ranked against {baseline} on a set of graphs that all share."
    first, *rest = (mean for _, mean in ranked.iterrows())
    if level := [mean for mean in rest if compare(first.time, mean.time) is not Verdict.LESS]:
        leading, where = _with_speed(summary, first), f"{_where(summary)}. Speed-ups are over {baseline}."
        if any(math.isnan((first.time / mean.time).low) for mean in level):
            needs = f"a verdict needs {FEWEST_SAMPLES} repeats"
            return f"The lead is undecided, as {needs}. The least time was that of {leading}, {where}"
        rivals = listed(_with_speed(summary, mean) for mean in level)
        return f"The lead is undecided: {leading} and {rivals} are too close to call, {where}"
    best = others.iloc[0]
    name, speed = _named(summary, best), f"{significant(best.speedup, '×')} the speed of {baseline}"
    if best.algorithm != first.algorithm:
        return f"Nothing beat {baseline}. The nearest was {name}, with {speed}, {_where(summary)}."
    words = f"The fastest was {name}, with {speed}, {_where(summary)}."
    if (with_reverse := best.gain_with_reverse.value) < best.speedup:
        words += f" Counting the time to build the reverse graph makes it {significant(with_reverse, '×')}."
    if rest:
        speed = f", with {significant(rest[0].speedup, '×')}" if pd.notna(rest[0].speedup) else ""
        words += f" Next came {_named(summary, rest[0])}{speed}."
    return words


def slowest_phases(summary: Summary) -> str:
    """Of each algorithm that has several, at its most threads within the cores, by its mean share over the graphs."""
    found = []
    for algorithm in sorted(summary.algorithms, key=lambda name: name not in ("baseline", "method1", "method2")):
        points = (Point(graph, algorithm, summary.most_threads(algorithm)) for graph in summary.graphs.index)
        phases = pd.DataFrame([summary.median_phases(point) for point in points if point in summary.times]).fillna(0)
        shares = phases.div(phases.sum(axis=1), axis=0).mean().drop(OUTSIDE_PHASES, errors="ignore")
        if len(shares) > 1:
            name = palette.PAPER_NAMES.get(shares.idxmax(), shares.idxmax())
            found.append(f"{name} in {summary.label(algorithm)} ({shares.max():.0%})")
    if not found:
        return ""
    rest = " Figure 7 has the others." * (len(found) > _MOST_NAMED)
    where = f"At {threads_in_words(max(map(summary.most_threads, summary.algorithms)))}"
    return f"{where}, the slowest phase by its mean share of the time was {', '.join(found[:_MOST_NAMED])}.{rest}"


def _with_speed(summary: Summary, mean: pd.Series) -> str:
    return _named(summary, mean) + (f" ({significant(mean.speedup, '×')})" if pd.notna(mean.speedup) else "")


def chart(summary: Summary) -> CaptionedFigure | None:
    ranked = _ranked(summary).dropna(subset="speedup")
    if ranked.empty:
        return None
    grid, colours = PanelGrid(summary, 1, width=6.8), palette.of_algorithms(summary.algorithms, summary.colours)
    (axis,) = grid.axes
    name_rows(grid, axis, [_named(summary, mean) for _, mean in ranked.iterrows()])
    drawn = axis.barh(
        range(len(ranked)), ranked.speedup, 0.7, color=[colours[name].colour for name in ranked.algorithm]
    )
    labels = [significant(value, "×") for value in ranked.speedup]
    axis.bar_label(drawn, labels, fontsize=grid.font.small, padding=2, bbox={"color": "white", "pad": 0.3})
    axis.axvline(1, color=palette.GREY, linestyle="--", linewidth=1)
    is_logarithmic = scale_for_bars(grid, axis, [1, *ranked.speedup], f"Speed-up over {summary.baseline_label}")
    return grid.finish(
        f"Each algorithm's speed-up at its best thread count within the cores, {_where(summary)}. "
        f"The dashed line is {summary.baseline_label}." + (" The axis is logarithmic." if is_logarithmic else "")
    )


def beside_the_paper(summary: Summary) -> Table | None:
    """Only where the paper gives a figure for the same graph, or for the same set of them."""
    points = summary.compared[(summary.compared.algorithm == "method2") & (summary.compared.threads <= summary.cores)]
    points = points[points.graph.isin(summary.graphs.index[summary.graphs.kind == "dataset"])]
    ours = points[points.threads == points.threads.max()].set_index("graph").gain
    rows = [
        [summary.graph_label(graph), Number(f"{published}×", published), significant(ours[graph].value, "×")]
        for graph, published in HONG_SPEEDUPS.items()
        if graph in ours
    ]
    notes = ["The paper used two 8-core Xeon E5-2660 and its own Tarjan, so the two are not directly comparable."]
    if all(graph in ours for graph in HONG_GRAPHS):
        mean = geometric_mean(ours[HONG_GRAPHS]).value
        rows.append(["Mean of 8 graphs", Number(f"{HONG_MEAN}×", HONG_MEAN), significant(mean, "×")])
        notes.append("The geometric mean leaves out CA-road, as the paper's does, and our wiki is a substitute.")
    if not rows or summary.baseline.algorithm != REFERENCE:
        return None
    columns = [
        "Graph",
        "Published, 32 threads",
        f"Here: {summary.label('method2')}, {threads_in_words(points.threads.max())}",
    ]
    return Table("beside-the-paper", "Speed-up beside that of Hong et al. (2013)", columns, rows, notes=notes)
