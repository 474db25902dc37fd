"""Commands that work from saved results."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from sccbench.cli import options
from sccbench.support.progress import log

if TYPE_CHECKING:
    from sccbench.report.summary import Summary


def _summary(folder: Path | None) -> "Summary":
    from sccbench.bench.results import Results
    from sccbench.report.summary import Summary

    return Summary(Results(folder) if folder else Results.newest())


@click.command()
@click.argument("folder", type=options.FOLDER, required=False, metavar="[DIR]")
@click.option(
    "--format",
    "formats",
    type=options.Several(click.Choice(["png", "pdf", "svg"], case_sensitive=False)),
    default="png",
    show_default=True,
    metavar="png,pdf,svg",
    help="One or more image formats.",
)
def plot(folder: Path | None, formats: list[str]) -> None:
    """Draw a sweep's figures and export its tables.

    They go to DIR/figures and DIR/tables. The default DIR is the newest sweep under results/.
    """
    from sccbench.report import export

    for path in export.write_all(_summary(folder), formats):
        click.echo(path)


@click.command()
@click.argument("folder", type=options.FOLDER, required=False, metavar="[DIR]")
def report(folder: Path | None) -> None:
    """Write a sweep as one self-contained HTML page.

    It goes to DIR/report.html, and its tables to DIR/tables. The default DIR is the newest sweep under results/.
    """
    from sccbench.report import page

    click.echo(page.write(_summary(folder)))


@click.command()
@click.argument("old", type=options.FOLDER)
@click.argument("new", type=options.FOLDER)
@click.option(
    "--threshold",
    type=click.FloatRange(0),
    metavar="PERCENT",
    help="Exit with 1 if a point now fails, or is slower beyond the noise and by more than this.",
)
def compare(old: Path, new: Path, threshold: float | None) -> None:
    """Compare two sweeps, point by point."""
    from sccbench.report import comparison

    result = comparison.compare(_summary(old), _summary(new))
    click.echo(result.table.text())
    for warning in result.warnings:
        log.warning("%s", warning)
    if threshold is None:
        return
    past = [ratio for ratio in result.slowdowns if ratio > 1 + threshold / 100]
    if past:
        raise click.ClickException(f"{len(past)} point(s) now fail or are over {threshold:g}% slower.")
