"""Scales and ticks that several figures use."""

import math
from typing import Literal

from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from sccbench.report.figures.palette import GREY, SHADE
from sccbench.report.numbers.summary import Summary
from sccbench.support import topology

PROJECTED = "projection (estimate)"
LANDMARKS = {  # each one's words in a legend, and its line
    topology.SECOND_SOCKET: ("second socket from here", (0, (1, 1.5))),
    topology.SLOWER_CORES: ("slower cores from here", (0, (6, 2))),
    topology.SHARED_CORES: ("hardware threads share cores from here", (0, (6, 1.5, 1, 1.5))),
}
OVERSUBSCRIBED = "oversubscribed"

_DECADES = 20  # values that span this ratio would be lost at the foot of a linear axis
_DIGIT = 5.5  # points


def plain_number(value: float, _: object = None) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= size:
            return f"{value / size:.3g}{letter}"
    return f"{value:.3g}"


def spans_decades(values: list[float]) -> bool:
    positive = [value for value in values if value > 0]
    return bool(positive) and max(positive) > _DECADES * min(positive)


def log_scale(axis: Axes, which: Literal["x", "y"], most_ticks: int = 9) -> None:
    """With ticks as plain numbers, since matplotlib's own are mathematics."""
    line: Axis
    if which == "x":
        axis.set_xscale("log")
        line = axis.xaxis
    else:
        axis.set_yscale("log")
        line = axis.yaxis
    low, high = line.get_view_interval()
    decades = math.log10(high / low) if low > 0 else math.inf
    line.set_major_locator(
        ticker.LogLocator(subs=(1, 2, 5) if 3 * decades < min(most_ticks, 8.5) else (1,), numticks=most_ticks)
    )
    line.set_major_formatter(plain_number)
    line.set_minor_formatter(ticker.NullFormatter())


def thread_axis(axis: Axes, summary: Summary, counts: list[int], points: float) -> None:
    """`points` is the axis's length. A count is named only if there is room beside the one before it."""
    low, high = min(counts) / 1.25, max(counts) * 1.25
    named = [counts[0]]
    for count in counts[1:]:
        if points * math.log(count / named[-1]) / math.log(high / low) > _DIGIT * len(str(count)):
            named.append(count)
    axis.set_xscale("log", base=2)
    axis.set_xticks(counts, [str(count) if count in named else "" for count in counts])
    axis.minorticks_off()
    axis.set_xlim(low, high)
    for name, last in _landmarks(summary).items():
        if last >= counts[0] and (beyond := [count for count in counts if last < count <= summary.cores]):
            label, dashes = LANDMARKS[name]
            axis.axvline(math.sqrt(last * beyond[0]), color=GREY, linestyle=dashes, linewidth=0.8, label=label)
    if over := [count for count in counts if count > summary.cores]:
        axis.axvspan(math.sqrt(summary.cores * over[0]), high, color=SHADE, zorder=0, label=OVERSUBSCRIBED)


def _landmarks(summary: Summary) -> dict[str, int]:
    """Of threads that were not placed, it is known only when they must have shared cores."""
    machine, placement = summary.description.machine, summary.description.placed
    if machine.topology and placement != topology.NONE:
        return topology.landmarks(topology.in_order(machine.topology, placement))
    return {topology.SHARED_CORES: machine.physical_cores or summary.cores}
