"""Figure 9 of Hong, Rodia and Olukotun: the number of SCCs of each size."""

from sccbench.report.figures.axes import log_scale
from sccbench.report.figures.figure_layout import POINTS, CaptionedFigure, PanelGrid
from sccbench.report.numbers.summary import Summary

_TICK_WIDTH, _TICK_HEIGHT = 26, 14  # points


def scc_sizes(summary: Summary, graphs: list[str]) -> CaptionedFigure:
    grid = PanelGrid(summary, len(graphs))
    grid.height = min(grid.height, 1.9)
    sizes = summary.sizes[summary.sizes.graph.isin(graphs)]
    largest, most = max([10, *sizes["size"]]), max([10, *sizes["count"]])
    for axis, graph in zip(grid.axes, graphs, strict=True):
        own = sizes[sizes.graph == graph]
        axis.scatter(own["size"], own["count"], s=7 if summary.selection.width else 13, color="#0072B2", linewidths=0)
        axis.set(xlim=(0.5, 3 * largest), ylim=(0.5, 3 * most))
        grid.label(axis, summary.graph_label(graph), x="SCC size", y="Number of SCCs")
        log_scale(axis, "x", most_ticks=int(grid.axis_points / _TICK_WIDTH) + 2)
        log_scale(axis, "y", most_ticks=int(POINTS * grid.height / _TICK_HEIGHT) + 2)
    return grid.finish("The number of SCCs of each size, in vertices. Both axes are logarithmic.")
