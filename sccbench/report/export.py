"""Everything that a sweep shows, and writing it to files. Nothing that an earlier export wrote is left outdated."""

import io
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import matplotlib

from sccbench.errors import SccbenchError
from sccbench.report import claims, findings
from sccbench.report.figures import experiment_charts, figure_layout, phase_figures
from sccbench.report.figures.figure_layout import CaptionedFigure
from sccbench.report.figures.sizes_figure import scc_sizes
from sccbench.report.figures.speedup_figure import by_threads
from sccbench.report.numbers import caveats
from sccbench.report.numbers.summary import Summary
from sccbench.report.output_folder import OutputFolder
from sccbench.report.tables import latex, sweep_tables
from sccbench.report.tables.table import Table
from sccbench.support.escaping import printable
from sccbench.support.progress import log

Drawing = Callable[[Summary], CaptionedFigure | None]

_FORMATS = ("png", "pdf", "svg")
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}  # so that the same sweep gives the same bytes
_PAGE_HEIGHT = 9.25  # inches
_TABLE_FORMS: dict[str, Callable[[Table], str]] = {"md": Table.markdown, "tex": latex.tables, "csv": Table.csv}
_PASSING_TABLES = (
    "geometric-means",
    "best-times",
    "timings",
    "scaling",
    "peak-memory",
    "projection",
    "missing",
    "failures",
    "noisy",
    "counters",
    "beside-the-paper",
    *claims.MAKERS,
)


class Image(NamedTuple):
    data: dict[str, bytes]  # by format
    caption: str
    inches: tuple[float, float]


def all_tables(summary: Summary) -> list[Table]:
    of_charts = [experiment_charts.table(summary, chart) for chart in experiment_charts.of_sweep(summary)]
    made = [*of_charts, *claims.tables(summary), *sweep_tables.of_sweep(summary), findings.beside_the_paper(summary)]
    return [table for table in made if table]


def drawings(summary: Summary) -> dict[str, Drawing]:
    """An experiment's own charts, or else the four figures of Hong et al."""
    if summary.runs.empty:
        raise SccbenchError(" ".join([f"{summary.folder} has no runs to show.", *caveats.of_sweep(summary)]))
    graphs = list(summary.graphs.index)
    charts = experiment_charts.of_sweep(summary)
    return {chart.name: partial(experiment_charts.draw, chart=chart) for chart in charts} or {
        "fig6-speedup": partial(by_threads, graphs=graphs, algorithms=summary.algorithms, speedup=True),
        "fig7-phases": partial(phase_figures.phase_times, graphs=graphs),
        "fig8-resolved": partial(phase_figures.resolved_shares, graphs=graphs),
        "fig9-scc-sizes": partial(scc_sizes, graphs=graphs),
    }


def rendered(summary: Summary, drawing: Drawing, formats: list[str]) -> Image | None:
    with matplotlib.rc_context(figure_layout.settings(summary.selection.width)):
        drawn, data = drawing(summary), {}
        if drawn is None:
            return None
        for ending in formats:
            buffer = io.BytesIO()
            drawn.figure.savefig(buffer, format=ending, metadata=_UNDATED.get(ending))
            data[ending] = buffer.getvalue()
    return Image(data, drawn.caption, (drawn.figure.get_figwidth(), drawn.figure.get_figheight()))


@contextmanager
def noting_missing_letters() -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing from")
        yield
    missing = {int(code) for warning in caught for code in re.findall(r"^Glyph (\d+)", str(warning.message))}
    if missing:
        letters = printable("".join(map(chr, sorted(missing)[:20])))
        log.warning("the figures' font lacks %s, so they show boxes. Give such names others with --rename.", letters)
    for warning in caught:
        if not str(warning.message).startswith(("Glyph ", "Matplotlib currently does not support")):
            warnings.warn(warning.message, stacklevel=1)


def write_tables(summary: Summary, tables: list[Table], folder: OutputFolder) -> None:
    for table in tables:
        for ending, form in _TABLE_FORMS.items():
            folder.write(f"tables/{table.name}.{ending}", form(table))
    possible = {*_PASSING_TABLES, *(chart.name for chart in experiment_charts.of_sweep(summary))}
    for name in possible - {table.name for table in tables}:
        for ending in _TABLE_FORMS:
            folder.withdraw(f"tables/{name}.{ending}")


def write_all(summary: Summary, formats: list[str], out: Path | None = None) -> list[Path]:
    """A figure that we drew there in another format is drawn again in that too."""
    paths, figures = [], drawings(summary)
    with OutputFolder(out or summary.folder) as folder, noting_missing_letters():
        for name, drawing in figures.items():
            stem = name if out else f"figures/{name}"
            there = [ending for ending in _FORMATS if folder.is_ours(f"{stem}.{ending}")]
            image = rendered(summary, drawing, list(dict.fromkeys(formats + there)))
            drawn = image.data if image else {}
            paths += [folder.write(f"{stem}.{ending}", data) for ending, data in drawn.items()]
            for ending in set(_FORMATS) - drawn.keys():
                folder.withdraw(f"{stem}.{ending}")
            if image and summary.selection.width and image.inches[1] > _PAGE_HEIGHT:
                log.warning("%s is %.0f inches tall. --graphs and --algorithms make it shorter.", name, image.inches[1])
        write_tables(summary, all_tables(summary), folder)
    return [*paths, folder.path / "tables"]
