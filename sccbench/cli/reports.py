"""Commands that work from saved results."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sccbench.cli import options
from sccbench.report.numbers.selection import Selection
from sccbench.report.tables import terminal
from sccbench.support.progress import log

if TYPE_CHECKING:
    from sccbench.report.numbers.summary import Summary


def _summary(folder: Path | None, selection: Selection | None = None) -> "Summary":
    from sccbench.bench.store.results import Results
    from sccbench.report.numbers.summary import Summary

    summary = Summary(Results(folder) if folder else Results.newest(), selection)
    if folder is None:  # in a clone it may be one of the project's own
        day = summary.sessions[-1].started.partition("T")[0]
        log.info("The newest sweep is %s, measured on %s with %s.", summary.folder, day, summary.machine)
    return summary


def warn_of_caveats(summary: "Summary") -> None:
    from sccbench.report.numbers import caveats

    for caveat in caveats.of_sweep(summary):
        log.warning("%s", caveat)


_viewing = options.option_group(
    click.option("--graphs", multiple=True, metavar="A,B,...", help="Show only these, in this order."),
    click.option("--algorithms", multiple=True, metavar="A,B,...", help="Likewise. The baseline always stays."),
    click.option("--rename", multiple=True, metavar="OLD=NEW", help="Show a graph or an algorithm as NEW. Repeatable."),
    click.option(
        "--colour",
        "--color",
        "colours",
        multiple=True,
        metavar="NAME=COLOUR",
        help="Draw an algorithm in this colour, such as teal or '#0072B2'. Repeatable.",
    ),
    click.option(
        "--over",
        metavar="NAME",
        help="The baseline of speed-ups, at equal threads or as NAME@THREADS. Draws 95% intervals. Default: tarjan.",
    ),
)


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
@click.option("--out", type=options.FOLDER, help="A folder for the figures, with the tables in tables/ within it.")
@_viewing
@click.option(
    "--width",
    type=options.Positive(2, 50),
    metavar="INCHES",
    help="Lay figures out for print: 3.3 is one column, 7 is two.",
)
@click.option(
    "--published", is_flag=True, help="In Figure 6, add Method 2 as others measured it on livej, patents and pokec."
)
@click.option("--footer/--no-footer", default=True, help="Whether the caption and the machine stand under each figure.")
def plot(folder: Path | None, formats: list[str], out: Path | None, **selection: Any) -> None:
    """Draw a sweep's figures and export its tables.

    They go to DIR/figures and DIR/tables. The default DIR is the newest sweep under results/.
    """
    from sccbench.report import export

    summary = _summary(folder, Selection(**selection))
    for path in export.write_all(summary, formats, out):
        click.echo(path)
    warn_of_caveats(summary)


@click.command()
@click.argument("folder", type=options.FOLDER, required=False, metavar="[DIR]")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    help="An .html file for the page alone, or a folder for it and the tables.",
)
@_viewing
def report(folder: Path | None, out: Path | None, **selection: Any) -> None:
    """Write a sweep as one self-contained HTML page.

    It goes to DIR/report.html, and its tables to DIR/tables. The default DIR is the newest sweep under results/.
    """
    from sccbench.report import page

    summary = _summary(folder, Selection(**selection))
    click.echo(page.write(summary, out))
    warn_of_caveats(summary)


@click.command()
@click.argument("old", type=options.FOLDER)
@click.argument("new", type=options.FOLDER)
@click.option(
    "--threshold",
    type=options.Positive(0),
    metavar="PERCENT",
    help="Exit with 1 if a point now fails, is slower by more than this, or cannot be judged.",
)
@click.option(
    "--relative", is_flag=True, help="Judge each point against its own sweep's Tarjan, as on a shared runner."
)
@click.option("--algorithms", multiple=True, metavar="A,B,...", help="Judge only these.")
@click.option("--json", "as_json", is_flag=True, help="Print the comparison as JSON.")
def compare(old: Path, new: Path, as_json: bool, **how: Any) -> None:
    """Compare two sweeps, point by point."""
    from sccbench.report.comparison import Comparison

    comparison = Comparison(_summary(old), _summary(new), **how)
    click.echo(json.dumps(comparison.as_json(), indent=2) if as_json else terminal.text(comparison.table()))
    for warning in comparison.warnings():
        log.warning("%s", warning)
    if objections := comparison.objections():
        raise click.ClickException(f"{'; '.join(objections)}.")
