"""Commands that time algorithms."""

from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sccbench.cli import completion, options
from sccbench.cli.reports import warn_of_caveats
from sccbench.errors import UsageError
from sccbench.formats.options import ReadOptions
from sccbench.report.tables import terminal
from sccbench.support.progress import log
from sccbench.support.topology import PLACEMENTS
from sccbench.support.wording import counted

if TYPE_CHECKING:
    from sccbench.bench.sweep.execution import SweepOutcome, SweepRequest
    from sccbench.report.numbers.summary import Summary
    from sccbench.report.tables.table import Table

_NOISY_NAMED = 3

_sweeping = options.option_group(
    click.option(
        "--threads",
        type=options.Several(options.THREADS),
        metavar="1,2,...",
        help="Thread counts.",
    ),
    click.option("--repeats", type=click.IntRange(1), metavar="N", help="Timed runs of each point, after warming up."),
    click.option(
        "--precision",
        type=options.Positive(most=100),
        metavar="PERCENT",
        help="Then add five repeats at a time, up to 100, until each point's interval is within this of its median.",
    ),
    click.option(
        "--placement",
        type=click.Choice(PLACEMENTS, case_sensitive=False),
        help="Pin threads socket by socket (compact, the default), to the sockets in turn (spread), or not at all.",
    ),
    click.option("--seed", type=options.SEED, metavar="S", help="For random pivots. Default: 1."),
    click.option("--timeout", type=options.Positive(), metavar="SECONDS", help="The limit for one run."),
    click.option(
        "--out", type=options.FOLDER, help="Default: results/<UTC time>. An existing sweep is resumed or extended."
    ),
    click.option("--project", is_flag=True, help="Also estimate each thread count's time from runs on one core."),
    click.option("--retry", is_flag=True, help="Run the failed points of the sweep in --out again."),
    click.option(
        "--redo",
        type=options.Several(),
        multiple=True,
        metavar="NAME",
        help="Measure an algorithm of the sweep in --out afresh, and set its old rows aside.",
    ),
    click.option("--fail-on-timeout", is_flag=True, help="Exit with 1 if a point of the sweep has timed out."),
    options.device,
)


def _algorithms(default: str) -> options.Decorator:
    kinds = "Names, file.py:function, module:function, program.yaml or pasgal@PATH; all but names may follow Name=."
    return click.option(
        "--algorithms",
        type=options.Several(),
        metavar="A,B,...",
        shell_complete=completion.entries,
        help=f"{kinds} Default: {default}. Tarjan always runs.",
    )


@click.command(cls=options.Reader)
@click.argument("graphs", nargs=-1, metavar="[GRAPH]...", shell_complete=completion.graphs)
@_algorithms("baseline,method1,method2")
@_sweeping
@options.reading
def run(graphs: tuple[str, ...], read: ReadOptions, **sweeping: Any) -> None:
    """Time algorithms across thread counts, and check every answer.

    Without a GRAPH it takes all fetched datasets, or else generated demo graphs. By default the thread counts are
    the powers of two up to the usable cores, and those that fill a socket or all cores. Each point has 5 repeats of
    at most 600 seconds. With the --out of an earlier sweep, whatever is left out is as it was then.
    """
    from sccbench.bench.store import results
    from sccbench.bench.store.rows import RunRow
    from sccbench.bench.sweep import coverage, execution, planning
    from sccbench.report.numbers.summary import Summary
    from sccbench.report.tables import sweep_tables

    request = _request(graphs, read, **sweeping)
    request.roster.strict = read.strict
    earlier = results.existing(request.folder)
    if earlier and earlier.description.experiment:
        raise UsageError(f"{earlier.folder} holds an experiment. Resume it with: {earlier.resume_command}")
    plans = coverage.plans_of(earlier.description, earlier.read(RunRow)) if earlier else []
    request.plans = planning.continued(plans, request.given, request.roster)
    finished = execution.carry_out(request)
    summary = Summary(finished.store)
    _show(summary, [sweep_tables.in_brief(summary), *_closing_tables(summary)])
    _say_what_was_measured(finished)
    if finished.measured:
        log.info("Saved in %s. Next: sccbench plot %s", summary.folder, summary.folder)
    _conclude(summary)
    if finished.failed:
        raise SystemExit(1)


@click.command()
@click.argument("name", shell_complete=completion.experiments)
@click.option(
    "--scale", type=options.Positive(), metavar="F", help="Multiply the size of generated graphs by F. Default: 1."
)
@_algorithms("the experiment's")
@_sweeping
def experiment(name: str, scale: float | None, **sweeping: Any) -> None:
    """Run and plot an experiment from one of the papers, or the survey of all algorithms.

    NAME is one that `sccbench list experiments` shows. Each has its own algorithms, threads, repeats and time limit,
    which the options replace.
    """
    from sccbench.bench.store import results
    from sccbench.bench.sweep import execution, experiments
    from sccbench.report import claims, export
    from sccbench.report.figures import experiment_charts
    from sccbench.report.numbers.summary import Summary
    from sccbench.report.tables import sweep_tables

    request = _request((), ReadOptions(), **sweeping)
    if earlier := results.existing(request.folder):
        begun = earlier.description.experiment
        if begun is None or begun.name != name.lower() or scale not in (None, begun.scale):
            raise UsageError(
                f"{earlier.folder} holds another sweep, or this experiment at another scale. Choose another --out."
            )
        scale = begun.scale
    description = earlier.description if earlier else None
    request.plans, record = experiments.plans(name, scale or 1.0, request.given, description, request.roster)
    request.experiment = record
    finished = execution.carry_out(request)
    summary = Summary(finished.store)
    charts = [experiment_charts.table(summary, chart) for chart in experiment_charts.of_sweep(summary)]
    if any(chart.kind == "heat" for chart in record.charts):  # a mean over all kinds of graph would mislead
        _show(summary, [*_closing_tables(summary), *charts])
    else:
        opening = charts or [sweep_tables.in_brief(summary)]
        _show(summary, [*opening, *_closing_tables(summary), *claims.tables(summary)])
    _say_what_was_measured(finished)
    for path in export.write_all(summary, ["png"]):
        click.echo(path)
    if not charts:
        _conclude(summary)
    if finished.failed:
        raise SystemExit(1)


def _request(
    graphs: tuple[str, ...],
    read: ReadOptions,
    *,
    algorithms: list[str] | None,
    threads: list[int] | None,
    repeats: int | None,
    timeout: float | None,
    project: bool,
    precision: float | None,
    out: Path | None,
    redo: tuple[list[str], ...],
    **further: Any,
) -> "SweepRequest":
    """With no plans yet."""
    from sccbench.bench.store.plan import Plan
    from sccbench.bench.sweep.execution import SweepRequest

    given = Plan(
        graphs=Plan.unnamed(graphs),
        read=read.given(),
        algorithms=Plan.unnamed(algorithms or []),
        threads=threads or [],
        repeats=repeats or 0,
        timeout=timeout or 0,
        project=project,
        precision=precision or 0,
    )
    return SweepRequest(given=given, folder=out, redo=list(chain(*redo)), **further)


def _say_what_was_measured(outcome: "SweepOutcome") -> None:
    words = f"Measured {counted(outcome.measured, 'point')}, and kept {outcome.kept:,} from earlier."
    if outcome.earlier_runs:
        words += f" What was measured also has {counted(outcome.earlier_runs, 'run')} from earlier."
    if outcome.kept and not outcome.measured:
        words += " Nothing was measured now, so these times are old. --redo NAME measures an entry afresh."
    log.info("%s", words)


def _conclude(summary: "Summary") -> None:
    from sccbench.report import findings

    if len(summary.compared):
        words = f"{findings.sentence(summary)} {findings.slowest_phases(summary)}"
        click.echo("\n".join(terminal.wrapped(words, terminal.width())))


def _closing_tables(summary: "Summary") -> "list[Table]":
    from sccbench.report.tables import sweep_tables

    return [sweep_tables.projection(summary), sweep_tables.failures(summary)]


def _show(summary: "Summary", tables: "list[Table | None]") -> None:
    """Print those of the tables that have rows, and the warnings."""
    from sccbench.report.tables import sweep_tables

    for table in tables:
        if table and table.rows:
            click.echo(terminal.text(table) + "\n")
    warn_of_caveats(summary)
    if rows := sweep_tables.noisy(summary).rows:
        named = [f"{algorithm} on {graph} at {threads}" for graph, algorithm, threads, *_ in rows[:_NOISY_NAMED]]
        if len(rows) > _NOISY_NAMED:
            named.append("...")
        log.warning(
            "the times are noisy at %s (%s). More --repeats or a quieter machine would help.",
            counted(len(rows), "point"),
            "; ".join(named),
        )
