"""Everything that a sweep shows, and writing it to the sweep's folder."""

import io
import warnings
from collections.abc import Iterator
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from sccbench.errors import SccbenchError
from sccbench.report import experiment_charts, paper_figures, style, sweep_tables
from sccbench.report.summary import Summary
from sccbench.report.table import Table
from sccbench.support.files import replacing


def all_tables(summary: Summary) -> list[Table]:
    return [
        table for chart in experiment_charts.of_sweep(summary) if (table := experiment_charts.table(summary, chart))
    ] + sweep_tables.of_sweep(summary)


def _figures(summary: Summary) -> Iterator[tuple[str, Figure]]:
    """An experiment's own charts, or else the four figures of Hong et al."""
    if declared := experiment_charts.of_sweep(summary):
        yield from ((chart.name, figure) for chart in declared if (figure := experiment_charts.draw(summary, chart)))
        return
    graphs = list(summary.graphs.index)
    yield "fig6-speedup", paper_figures.by_threads(summary, graphs, summary.algorithms, speedup=True)
    yield "fig7-phases", paper_figures.phase_times(summary, graphs)
    yield "fig8-resolved", paper_figures.resolved_shares(summary, graphs)
    yield "fig9-scc-sizes", paper_figures.scc_sizes(summary, graphs)


def rendered(summary: Summary, formats: list[str]) -> list[tuple[str, str, bytes]]:
    """Each figure's name, format and bytes."""
    if summary.runs.empty:
        raise SccbenchError(f"{summary.folder} has no runs yet. Resume it with: sccbench run --out {summary.folder}")
    undated = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
    images = []
    with matplotlib.rc_context(style.SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        for name, figure in _figures(summary):
            for ending in formats:
                figure.savefig(buffer := io.BytesIO(), format=ending, metadata=undated.get(ending))
                images.append((name, ending, buffer.getvalue()))
    return images


def write_all(summary: Summary, formats: list[str]) -> list[Path]:
    images, paths = rendered(summary, formats), []
    (summary.folder / "figures").mkdir(exist_ok=True)
    for name, ending, image in images:
        paths.append(summary.folder / "figures" / f"{name}.{ending}")
        with replacing(paths[-1]) as file:
            file.write(image)
    sweep_tables.export(all_tables(summary), summary.folder / "tables")
    return [*paths, summary.folder / "tables"]
