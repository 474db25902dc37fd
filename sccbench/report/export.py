"""Everything that a sweep shows, and writing it to the sweep's folder."""

import io
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.figure import Figure

from sccbench.errors import SccbenchError
from sccbench.report import experiment_charts, paper_figures, style, sweep_tables
from sccbench.report.summary import Summary
from sccbench.report.table import Table
from sccbench.support.files import replacing, write_text

_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}  # so that the same sweep gives the same bytes


class Image(NamedTuple):
    name: str
    ending: str
    data: bytes


def all_tables(summary: Summary) -> list[Table]:
    of_charts = [experiment_charts.table(summary, chart) for chart in experiment_charts.of_sweep(summary)]
    return [table for table in of_charts if table] + sweep_tables.of_sweep(summary)


def _figures(summary: Summary) -> Iterator[tuple[str, Figure]]:
    """An experiment's own charts, or else the four figures of Hong et al."""
    charts = experiment_charts.of_sweep(summary)
    for chart in charts:
        if figure := experiment_charts.draw(summary, chart):
            yield chart.name, figure
    if not charts:
        graphs = list(summary.graphs.index)
        yield "fig6-speedup", paper_figures.by_threads(summary, graphs, summary.algorithms, speedup=True)
        yield "fig7-phases", paper_figures.phase_times(summary, graphs)
        yield "fig8-resolved", paper_figures.resolved_shares(summary, graphs)
        yield "fig9-scc-sizes", paper_figures.scc_sizes(summary, graphs)


def rendered(summary: Summary, formats: list[str]) -> list[Image]:
    if summary.runs.empty:
        raise SccbenchError(f"{summary.folder} has no runs yet. Resume it with: sccbench run --out {summary.folder}")
    images = []
    with matplotlib.rc_context(style.SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from font")
        for name, figure in _figures(summary):
            for ending in formats:
                buffer = io.BytesIO()
                figure.savefig(buffer, format=ending, metadata=_UNDATED.get(ending))
                images.append(Image(name, ending, buffer.getvalue()))
    return images


def write_tables(tables: list[Table], folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for table in tables:
        for ending, text in (("md", table.markdown()), ("tex", table.latex()), ("csv", table.csv())):
            write_text(folder / f"{table.name}.{ending}", text)


def write_all(summary: Summary, formats: list[str]) -> list[Path]:
    images, paths = rendered(summary, formats), []
    (summary.folder / "figures").mkdir(exist_ok=True)
    for image in images:
        path = summary.folder / "figures" / f"{image.name}.{image.ending}"
        with replacing(path) as file:
            file.write(image.data)
        paths.append(path)
    write_tables(all_tables(summary), summary.folder / "tables")
    return [*paths, summary.folder / "tables"]
