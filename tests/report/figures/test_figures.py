import itertools
from pathlib import Path

import matplotlib
import pytest
from matplotlib.text import Text

from sccbench.bench.store.results import Results
from sccbench.bench.store.rows import PhaseRow, ProjectedPhaseRow, ProjectedRow
from sccbench.report import export
from sccbench.report.figures import figure_layout, palette
from sccbench.report.figures.phase_figures import phase_times, resolved_shares
from sccbench.report.figures.speedup_figure import by_threads
from sccbench.report.numbers.selection import Selection
from sccbench.report.numbers.summary import Summary
from tests.helpers import cli
from tests.report.sweeps import invent

SHRUNK = "web-like:vertices=50000"


def summary_of(timings, **selection):
    return Summary(Results(Path(invent("sweep", timings, kind="generated"))), Selection(**selection))


def figure_6(summary):
    return by_threads(summary, list(summary.graphs.index), summary.algorithms, speedup=True).figure


@pytest.mark.parametrize(
    ("further", "heights"),
    [
        (0, {"Par-Trim": 1000, "Par-WCC": 0, "other": 2000}),
        (1.5, {"Par-Trim": 1000, "Par-WCC": 1500, "other": 500}),
        (2.5, {"other": 3000}),
    ],
)
def test_figure_7s_bars_add_up_to_their_labels(further, heights):
    """The last case is an older sweep's nested phases."""
    store = Results(Path(invent("sweep", {("g", "auto", 2): [9, 1, 3]})))
    Path("sweep/phases.csv").write_text(",".join(PhaseRow.columns()) + "\n")
    for phase, seconds in (("trim", 1), ("wcc", further)):
        store.append([PhaseRow("g", "auto", 2, 2, phase=phase, seconds=seconds, resolved=0)])
    (axis,) = phase_times(Summary(store), ["g"]).figure.axes
    assert {bars.get_label(): bars[0].get_height() for bars in axis.containers} == heights
    assert [text.get_text() for text in axis.texts] == ["3,000"]


def test_figure_6_has_whole_names_a_panel_of_means_and_one_kind_of_axis():
    times = {SHRUNK: 0.01, "h": 1}
    timings = {(graph, "tarjan", 1): [4] for graph in times} | {
        (graph, "auto", 2): [time] for graph, time in times.items()
    }
    panels = figure_6(summary_of(timings)).axes
    assert [axis.get_title() for axis in panels] == [SHRUNK, "h", "Geometric mean, 2 graphs"]
    assert [axis.get_yscale() for axis in panels] == ["log"] * 3
    assert panels[2].containers[0][0].get_xydata().tolist() == [[2, pytest.approx(40)]]


def test_an_entry_keeps_its_colour_whatever_stands_beside_it():
    names = ["mine:scc", "scipy", "auto", "Theirs", "gpu-hybrid", "igraph"]
    together = palette.of_algorithms(names)
    assert all(palette.of_algorithms([name])[name].colour == together[name].colour for name in names)
    assert len(set(together.values())) == len(names)


@pytest.mark.parametrize("width", [None, 3.3, 7])
@pytest.mark.rendered
def test_eight_long_names_stay_legible_inside_the_figure_and_apart(width):
    names = [f"a_rather_long_module_{i}:parallel_spanning_forest" for i in range(8)]
    timings = {(SHRUNK, name, threads): [1 + i / 3] for i, name in enumerate(names) for threads in (1, 2, 16, 32)}
    summary = summary_of({(SHRUNK, "tarjan", 1): [4], **timings, (SHRUNK, names[0], 32): ["timeout"]}, width=width)
    times = {"seconds": 0.5, "serial_seconds": 0.1, "work_seconds": 2}
    for point in list(timings)[4:12]:
        summary.store.append([ProjectedPhaseRow(*point, phase="trim", **times)])
        summary.store.append([ProjectedRow(*point, **times, seconds_low=0.4, seconds_high=0.6)])
    for name, drawing in export.drawings(summary).items():
        with matplotlib.rc_context(figure_layout.settings(width)):
            figure = drawing(summary).figure
            figure.draw_without_rendering()
            shown = shown_texts(figure)
            boxes = {text: text.get_window_extent().padded(-0.5) for text in shown}
        assert width in (None, figure.get_figwidth())
        assert min(text.get_fontsize() for text in shown) >= 6.5
        assert all(figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1) for box in boxes.values()), name
        assert not [(a, b) for a, b in itertools.combinations(shown, 2) if boxes[a].overlaps(boxes[b])], name
        if name != "fig8-resolved":
            assert min(axis.bbox.height / figure.dpi for axis in figure.axes) > 0.95, name


def shown_texts(figure):
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.findobj(Text))]
    for axis in figure.axes:
        texts += [axis.title, axis.xaxis.label, axis.yaxis.label, *axis.texts]
        for line in (axis.xaxis, axis.yaxis):
            low, high = sorted(line.get_view_interval())
            ticks = [*line.get_major_ticks(), *line.get_minor_ticks()]
            texts += [tick.label1 for tick in ticks if tick.get_loc() is not None and low <= tick.get_loc() <= high]
    return [text for text in texts if text.get_text() and text.get_visible()]


@pytest.mark.parametrize(("kind", "drawn"), [("dataset", [[1.5, 2.3]]), ("file", [])])
def test_published_measurements_are_drawn_only_beside_the_same_dataset(kind, drawn):
    timings = {("livej", "tarjan", 1): [4], ("livej", "method2", 1): [2], ("livej", "method2", 2): [1]}
    summary = Summary(Results(Path(invent("sweep", timings, kind=kind))), Selection(published=True))
    made = by_threads(summary, ["livej"], summary.algorithms, speedup=True)
    lines = [own for own in made.figure.axes[0].containers if "Bloemen" in own.get_label()]
    assert [list(own[0].get_ydata()) for own in lines] == drawn
    assert ("Bloemen" in made.caption) == bool(drawn)


def test_figure_8_labels_a_small_remainder_and_marks_a_pivot_that_missed():
    store = Results(Path(invent("sweep", {(graph, "method2", 1): [1] for graph in "gh"})))
    Path("sweep/phases.csv").write_text(",".join(PhaseRow.columns()) + "\n")
    for graph, peeled in (("g", 10), ("h", 2)):
        for phase, resolved in (("parallel-fwbw", peeled), ("recursive-fwbw", 10 - peeled)):
            store.append([PhaseRow(graph, "method2", 1, 0, phase=phase, seconds=0.5, resolved=resolved)])
    (axis,) = resolved_shares(Summary(store), ["g", "h"]).figure.axes
    assert [label.get_text() for label in axis.get_yticklabels()] == ["g", "h *"]
    assert [label.get_text() for label in axis.child_axes[0].get_yticklabels()] == ["none", "80%"]
    assert "other than the largest" in axis.get_xlabel()


def test_no_label_of_figure_7_covers_a_bar_in_one_column():
    timings = {
        (graph, name, 2**n): [1234.5 / 2**n] for graph in "gh" for name in ("method1", "method2") for n in range(4)
    }
    with matplotlib.rc_context(figure_layout.settings(3.3)):
        figure = phase_times(summary_of(timings, width=3.3), ["g", "h"]).figure
        figure.draw_without_rendering()
    for axis in figure.axes:
        boxes, bars = [text.get_window_extent() for text in axis.texts], [own[0] for own in axis.containers]
        assert len(boxes) == 8
        assert not any(box.overlaps(bar.get_window_extent()) for box in boxes for bar in bars)
        assert all(box.y1 <= axis.get_window_extent().y1 for box in boxes)


@pytest.mark.rendered
def test_letters_that_the_font_lacks_are_named_once():
    invent("sweep", {("图", "tarjan", 1): [1]})
    assert cli("plot", "sweep").stderr.count("font lacks 图") == 1
