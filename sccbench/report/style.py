"""What all figures share: colours, panels, the legend and the line that names the machine."""

import itertools
import math
import textwrap
from typing import Any, Literal, NamedTuple

from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from sccbench.report.summary import Summary

# Names come from users, so no text is mathematics. Type 42 fonts are what publishers accept.
SETTINGS: Any = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e6e6e6",
    "pdf.fonttype": 42,
    "savefig.dpi": 170,
    "svg.hashsalt": "sccbench",
}
# Okabe and Ito's colours, then Tol's: both sets are told apart under the common kinds of colour blindness.
_COLOURS = (
    "#E69F00",
    "#009E73",
    "#0072B2",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#332288",
    "#999933",
    "#882255",
    "#44AA99",
    "#F0E442",
)
_MARKERS = "s^oDvPX<>hp*"
_ALGORITHMS = ("baseline", "method1", "method2", "auto", "dcsc", "multipivot", "sccmulti", "sccmulti-pa", "multistep")
_PHASES = ("trim", "trim-again", "parallel-fwbw", "wcc", "recursive-fwbw", "reach", "tarjan")
_PAPER_ORDER = ("trim", "parallel-fwbw", "trim-again", "wcc", "recursive-fwbw")
PROJECTED = "projection (upper bound)"
_SHARING = "threads share cores from here"
SHADE = "#f0f0f0"
GREY = "#555555"


class LineLook(NamedTuple):
    colour: str
    marker: str


class BarLook(NamedTuple):
    colour: str
    hatch: str  # once the colours have run out


def _places(names: list[str], usual: tuple[str, ...]) -> dict[str, int]:
    """The usual names keep their place in every sweep, and the others take the free ones."""
    places = {name: usual.index(name) for name in names if name in usual}
    free = (place for place in itertools.count() if place not in places.values())
    return places | {name: next(free) for name in names if name not in usual}


def algorithm_looks(summary: Summary) -> dict[str, LineLook]:
    places = _places([name for name in summary.algorithms if name != "tarjan"], _ALGORITHMS)
    looks = {name: LineLook(_COLOURS[i % len(_COLOURS)], _MARKERS[i % len(_MARKERS)]) for name, i in places.items()}
    return looks | {"tarjan": LineLook(GREY, ".")}


def phase_looks(summary: Summary) -> dict[str, BarLook]:
    places = _places(list(summary.phases.phase.unique()), _PHASES)
    return {name: BarLook(_COLOURS[i % len(_COLOURS)], "//" * (i // len(_COLOURS))) for name, i in places.items()}


def wrapped(name: str, width: int = 38) -> str:
    """A spec has no spaces to break at, so its commas serve."""
    return textwrap.fill(name.replace(",", ", "), width)


def panels(count: int, width: float = 3.4, height: float = 2.7, most_columns: int = 3) -> tuple[Figure, list[Axes]]:
    columns = 2 if count == 4 and most_columns > 1 else min(count, most_columns)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(max(width * columns, 5.6), height * rows + 1.1), layout="constrained")
    axes = [figure.add_subplot(rows, columns, i + 1) for i in range(count)]
    for axis in axes:
        axis.grid(axis="y")
    return figure, axes


def plain_number(value: float, _: object = None) -> str:
    for size, letter in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if value >= size:
            return f"{value / size:.3g}{letter}"
    return f"{value:.3g}"


def log_scale(axis: Axes, which: Literal["x", "y"]) -> None:
    """With ticks as plain numbers, since matplotlib's own are mathematics."""
    line: Axis
    if which == "x":
        axis.set_xscale("log")
        line = axis.xaxis
    else:
        axis.set_yscale("log")
        line = axis.yaxis
    low, high = line.get_view_interval()
    line.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,), numticks=9))
    line.set_major_formatter(plain_number)
    line.set_minor_formatter(ticker.NullFormatter())


def thread_axis(axis: Axes, summary: Summary, counts: list[int]) -> None:
    axis.set_xscale("log", base=2)
    axis.set_xticks(counts, [str(count) for count in counts])
    axis.minorticks_off()
    axis.set_xlim(min(counts) / 1.25, max(counts) * 1.25)
    axis.set_xlabel("Threads")
    physical = summary.description.machine.physical_cores or summary.cores
    if sharing := [count for count in counts if physical < count <= summary.cores]:
        axis.axvline(math.sqrt(physical * sharing[0]), color=GREY, linestyle="-.", linewidth=0.8, label=_SHARING)
    if over := [count for count in counts if count > summary.cores]:
        axis.axvspan(
            math.sqrt(summary.cores * over[0]), max(counts) * 1.25, color=SHADE, zorder=0, label="oversubscribed"
        )


def note_failures(axis: Axes, summary: Summary, graph: str) -> None:
    failed = summary.failures[summary.failures.graph == graph].groupby(["algorithm", "status"]).threads
    lines = [
        f"{algorithm}: {status} at {', '.join(map(str, sorted(threads)))}" for (algorithm, status), threads in failed
    ]
    if lines:
        axis.set_xlabel("\n".join([axis.get_xlabel(), *(f"({line})" for line in lines)]).strip())


def finish(figure: Figure, summary: Summary, caption: str) -> Figure:
    """Add one legend for all panels above them, and the caption and the machine below."""
    _add_legend(figure)
    machine = summary.machine
    if summary.description.busy:
        machine += " (busy with other work)"
    footer = "\n".join(textwrap.fill(line, int(figure.get_figwidth() * 17)) for line in (caption, machine))
    figure.supxlabel(footer, fontsize=7.5, color=GREY)
    return figure


def _add_legend(figure: Figure) -> None:
    handles: dict[str, Any] = {}
    for axis in figure.axes:
        for artists in (axis.lines, axis.containers, axis.patches):
            handles |= {str(artist.get_label() or ""): artist for artist in artists}
    labels = sorted(filter(_is_named, handles), key=_place_in_legend)
    if not labels:
        return
    fitting = max(1, int(figure.get_figwidth() / (0.5 + 0.058 * max(map(len, labels)))))
    lines = math.ceil(len(labels) / fitting)
    legend = figure.legend(
        [handles[label] for label in labels],
        ["x"] * len(labels),
        loc="outside upper center",
        ncols=math.ceil(len(labels) / lines),
        frameon=False,
    )
    # The names go in afterwards, because matplotlib would drop one that starts with _.
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)


def _is_named(label: str) -> bool:
    return bool(label) and not label.startswith(("_child", "_nolegend", "_container"))


def _place_in_legend(label: str) -> int:
    if label in _PAPER_ORDER:
        return _PAPER_ORDER.index(label)
    return len(_PAPER_ORDER) + 1 if label in (PROJECTED, _SHARING, "oversubscribed") else len(_PAPER_ORDER)
