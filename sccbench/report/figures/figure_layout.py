"""What all figures share: panels that fit a width, text that fits them, the legend and the footer."""

import functools
import itertools
import math
from collections import defaultdict
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from sccbench.bench.store.rows import OUTSIDE_PHASES
from sccbench.report.figures import palette
from sccbench.report.figures.axes import LANDMARKS, OVERSUBSCRIBED, PROJECTED
from sccbench.report.numbers import caveats
from sccbench.report.numbers.summary import Summary
from sccbench.report.tables.wrapping import lines_of

POINTS = 72  # to an inch
_NARROW = 5  # inches; about one column of two
_LEAST_WIDTH = 5.6  # inches, unless a width is given
_TICK_ROOM = 0.5  # inches of a panel's width that its vertical axis takes
_LEGEND_HANDLE = 3.4  # times the size of the type, with the gaps
_TRIAL_ROOM = 4  # inches for the text around each row of panels, until it has been measured


class CaptionedFigure(NamedTuple):
    figure: Figure
    caption: str


class FontSizes(NamedTuple):
    """Sizes in points."""

    usual: float
    small: float


def font_sizes(width: float | None) -> FontSizes:
    if width is None:
        return FontSizes(9, 7.5)
    return FontSizes(7.5, 6.5) if width < _NARROW else FontSizes(8, 7)


def settings(width: float | None) -> Any:
    """Names come from users, so no text is mathematics. Type 42 fonts are what publishers accept."""
    usual, small = font_sizes(width)
    return {
        "text.parse_math": False,
        "font.size": usual,
        "axes.titlesize": usual,
        "xtick.labelsize": small,
        "ytick.labelsize": small,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "grid.color": "#e6e6e6",
        "hatch.linewidth": 0.5,
        "pdf.fonttype": 42,
        "savefig.dpi": 170 if width is None else 300,
        "svg.hashsalt": "sccbench",
    }


@functools.lru_cache(4096)
def text_width(text: str, size: float) -> float:
    """In points, with a little to spare for hinting."""
    return 1.04 * TextToPath().get_text_width_height_descent(text, FontProperties(size=size), ismath=False)[0]


def fitted(text: str, points: float, size: float) -> str:
    return "\n".join(lines_of(text, points, lambda line: text_width(line, size)))


class PanelGrid:
    """A figure of `count` panels. They are `width` inches wide, or if a width was selected, at least `least_width`."""

    def __init__(
        self, summary: Summary, count: int, *, width: float = 3.4, least_width: float = 1.6, most_columns: int = 3
    ) -> None:
        self._summary, self.font = summary, font_sizes(summary.selection.width)
        total = summary.selection.width
        self._rows = math.ceil(count / (max(int(total / least_width), 1) if total else most_columns))
        self.columns = math.ceil(count / self._rows)
        self.width = total or max(width * self.columns, _LEAST_WIDTH)
        self.figure = Figure(figsize=(self.width, 1), layout="constrained")
        self.axes = [self.figure.add_subplot(self._rows, self.columns, i + 1) for i in range(count)]
        self.axis_points = POINTS * (self.width / self.columns - _TICK_ROOM)  # about how wide a panel's plot is
        self.height = min(max(0.75 * self.axis_points / POINTS, 1), 2.3)  # of a panel's plot, in inches
        for axis in self.axes:
            axis.grid(axis="y")

    def label(self, axis: Axes, title: str = "", *, x: str = "", y: str = "") -> None:
        """The axes are named only at the foot of each column and the start of each row."""
        place = self.axes.index(axis)
        axis.set_title(fitted(title, self.axis_points, self.font.usual))
        if place + self.columns >= len(self.axes):
            axis.set_xlabel(fitted(x, self.axis_points, self.font.usual))
        if place % self.columns == 0:
            axis.set_ylabel(fitted(y, POINTS * self.height, self.font.usual))

    def note_failures(self, axis: Axes, graph: str, algorithms: list[str]) -> None:
        summary = self._summary
        lines, failed = [axis.get_xlabel()], defaultdict(list)
        for point, fault in summary.faults.items():
            if point.graph == graph and point.algorithm in algorithms:
                failed[point.algorithm, fault].append(point.threads)
        for (algorithm, status), threads in sorted(failed.items()):
            words = f"({summary.label(algorithm)}: {status} at {', '.join(map(str, sorted(threads)))})"
            lines.append(fitted(words, self.axis_points, self.font.usual))
        axis.set_xlabel("\n".join(lines).strip())

    def finish(self, caption: str) -> CaptionedFigure:
        """Add one legend for all panels above them, and the footer below. The figure grows to hold its text."""
        self._add_legend()
        if self._summary.selection.footer:
            lines = (fitted(line, POINTS * self.width - 12, self.font.small) for line in (caption, self._conditions()))
            self.figure.supxlabel("\n".join(lines), fontsize=self.font.small, color=palette.GREY)
        self.figure.set_layout_engine("constrained", hspace=0, wspace=0, h_pad=0.05, w_pad=0.04)
        trial = self._rows * (self.height + _TRIAL_ROOM) + 2 * _TRIAL_ROOM
        self.figure.set_figheight(trial)
        self.figure.draw_without_rendering()
        spare = self.axes[0].get_position().height * trial - self.height
        self.figure.set_figheight(round(trial - self._rows * spare, 2))
        return CaptionedFigure(self.figure, caption)

    def _conditions(self) -> str:
        words = self._summary.machine
        if set(self._summary.description.busy) & set(self._summary.graphs.index):
            words += " (busy with other work)"
        if progress := caveats.progress(self._summary):
            words += f". Incomplete: {progress}."
        return words

    def _add_legend(self) -> None:
        handles: dict[str, Any] = {}
        for axis in self.figure.axes:
            for artists in (axis.lines, axis.containers, axis.patches):
                handles |= {str(artist.get_label() or ""): artist for artist in artists}
        labels = sorted(filter(_is_named, handles), key=self._place_in_legend)
        if not labels:
            return
        size, room = self.font.small if self.width < _NARROW else self.font.usual, POINTS * self.width - 10
        texts = [fitted(label, room - _LEGEND_HANDLE * size, size) for label in labels]
        widths = [max(text_width(line, size) for line in text.split("\n")) + _LEGEND_HANDLE * size for text in texts]
        legend = self.figure.legend(
            [handles[label] for label in labels],
            ["x"] * len(labels),
            loc="outside upper center",
            ncols=_legend_columns(widths, room),
            frameon=False,
            fontsize=size,
            handlelength=1.8,
            handletextpad=0.5,
            columnspacing=1,
            labelspacing=0.3,
        )
        # The names go in afterwards, because matplotlib would drop one that starts with _.
        for shown, text in zip(legend.get_texts(), texts, strict=True):
            shown.set_text(text)

    def _place_in_legend(self, label: str) -> int:
        first = [*palette.PAPER_NAMES.values(), *map(self._summary.label, self._summary.algorithms)]
        if label in first:
            return first.index(label)
        last = [OUTSIDE_PHASES, PROJECTED, *(words for words, _ in LANDMARKS.values()), OVERSUBSCRIBED]
        return len(first) + (label in last)


def _is_named(label: str) -> bool:
    return bool(label) and not label.startswith(("_child", "_nolegend", "_container"))


def _legend_columns(widths: list[float], room: float) -> int:
    """Enough for the fewest lines that fit. The first columns take the entries that do not divide evenly."""
    for lines in range(1, len(widths)):
        count = math.ceil(len(widths) / lines)
        size, longer = divmod(len(widths), count)
        starts = [column * size + min(column, longer) for column in range(count + 1)]
        if sum(max(widths[start:stop]) for start, stop in itertools.pairwise(starts)) <= room:
            return count
    return 1
