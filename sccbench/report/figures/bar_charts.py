"""Horizontal bars, beside which names of any length can be read."""

from matplotlib.axes import Axes

from sccbench.report.figures.axes import log_scale, spans_decades
from sccbench.report.figures.figure_layout import POINTS, PanelGrid, fitted, text_width

_NAMES_SHARE = 0.38  # of the figure's width, at the most
_LEADING = 1.3
_LABEL_POINTS, _TICK_POINTS = 32, 30  # for the number after the longest bar, and for each tick


def name_rows(grid: PanelGrid, axis: Axes, names: list[str], bars_each: int = 1) -> None:
    """Make the panel a row for each name, from the top, and the grid's sizes what that leaves."""
    size = grid.font.small
    labels = [fitted(name, _NAMES_SHARE * POINTS * grid.width, size) for name in names]
    lines = max([bars_each, *(label.count("\n") + 1 for label in labels)])
    grid.height = len(names) * size * (_LEADING * lines + 1) / POINTS
    grid.axis_points = (
        POINTS * grid.width - 24 - max(text_width(line, size) for label in labels for line in label.split("\n"))
    )
    axis.set_yticks(range(len(names)), labels)
    axis.set_ylim(len(names) - 0.5, -0.5)
    axis.grid(False)


def scale_for_bars(grid: PanelGrid, axis: Axes, values: list[float], label: str) -> bool:
    """With room for a number after each bar. Returns whether the scale is logarithmic."""
    stretch = grid.axis_points / (grid.axis_points - _LABEL_POINTS)
    axis.set_xlabel(fitted(label, grid.axis_points, grid.font.usual))
    axis.grid(axis="x")
    if not spans_decades(values):
        axis.set_xlim(0, stretch * max(values) or 1)
        axis.locator_params(axis="x", nbins=max(int(grid.axis_points / (1.5 * _TICK_POINTS)), 2))
        return False
    low = min(value for value in values if value > 0) / 2
    axis.set_xlim(low, low * (max(values) / low) ** stretch)
    log_scale(axis, "x", most_ticks=int(grid.axis_points / _TICK_POINTS) + 2)
    return True
