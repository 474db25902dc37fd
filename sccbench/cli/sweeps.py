"""Commands that time algorithms."""

from pathlib import Path
from typing import Any

import click

from sccbench.cli import options
from sccbench.errors import UsageError
from sccbench.formats.options import ReadOptions
from sccbench.support.progress import log

_sweeping = options.together(
    click.option(
        "--threads",
        type=options.Several(options.THREADS),
        metavar="1,2,...",
        help="Thread counts.",
    ),
    click.option("--repeats", type=click.IntRange(1), metavar="N", help="Timed runs of each point, after one warm-up."),
    click.option("--seed", type=options.SEED, metavar="S", help="For random pivots. Default: 1."),
    click.option("--timeout", type=options.Positive(), metavar="SECONDS", help="The limit for one run."),
    click.option(
        "--out", type=options.FOLDER, help="Default: results/<UTC time>. An existing sweep is resumed or extended."
    ),
    options.device,
)


@click.command()
@click.argument("graphs", nargs=-1, metavar="[GRAPH]...")
@click.option(
    "--algorithms",
    type=options.Several(),
    metavar="A,B,...",
    help=(
        "Names, file.py:function, module:function or program.yaml. Default: baseline,method1,method2. "
        "Tarjan always runs."
    ),
)
@_sweeping
@options.reading
def run(graphs: tuple[str, ...], seed: int | None, out: Path | None, read: ReadOptions, **given: Any) -> None:
    """Time algorithms across thread counts, and check every answer.

    Without a GRAPH it takes all fetched datasets, or else generated demo graphs. By default the thread counts are
    the powers of two up to the usable cores, and each point has 5 repeats of at most 600 seconds. With the --out
    of an earlier sweep, whatever is left out is as it was then.
    """
    from sccbench.bench import results
    from sccbench.bench.plan import make_plan

    earlier = results.Results(out).meta if out and results.exists(out) else {}
    if "experiment" in earlier:
        raise UsageError(
            f"{out} holds an experiment. Resume it with: sccbench experiment "
            f"{earlier['experiment']['name']} --out {out}"
        )
    plan = make_plan(given | {"graphs": list(graphs), "read": read.given()}, earlier.get("plan"))
    summary, failed = _carry_out([plan], out, seed, {"plan": plan.record()})
    _show(summary, ["timings", "geometric-means", "failures"])
    log.info("Saved in %s. Next: sccbench plot %s", summary.folder, summary.folder)
    raise SystemExit(int(failed))


@click.command()
@click.argument("name")
@click.option(
    "--scale", type=options.Positive(), metavar="F", help="Multiply the size of generated graphs by F. Default: 1."
)
@_sweeping
def experiment(name: str, scale: float | None, seed: int | None, out: Path | None, **given: Any) -> None:
    """Run and plot an experiment from one of the papers.

    NAME is one that `sccbench list` shows. Each has its own threads, repeats and time limit, which the options replace.
    """
    from sccbench.bench import experiments, results
    from sccbench.report import experiment_charts, export

    earlier = results.Results(out).meta.get("experiment", {}) if out and results.exists(out) else None
    scale = scale or (earlier or {}).get("scale", 1.0)
    if earlier is not None and (earlier.get("name"), earlier.get("scale")) != (name.lower(), scale):
        raise UsageError(f"{out} holds another sweep, or this experiment at another scale. Choose another --out.")
    plans, record = experiments.plans(name, scale, given)
    summary, failed = _carry_out(plans, out, seed, {"experiment": record})
    _show(
        summary,
        [
            *([chart.name for chart in experiment_charts.of_sweep(summary)] or ["timings"]),
            "geometric-means",
            "failures",
        ],
    )
    click.echo("\n".join(map(str, export.write_all(summary, ["png"]))))
    raise SystemExit(int(failed))


def _carry_out(plans: list[Any], out: Path | None, seed: int | None, record: dict[str, Any]) -> tuple[Any, bool]:
    """The sweep's summary, and whether anything in it was wrong, crashed or could not be loaded."""
    from sccbench.bench import sweep
    from sccbench.report.summary import Summary

    out = out or sweep.new_folder()
    try:
        with sweep.session(out, seed, record, [entry for plan in plans for entry in plan.entries]) as store:
            unloadable = [graph for plan in plans for graph in sweep.Sweep(store, plan).run()]
    except KeyboardInterrupt:
        log.info("\nFinished runs are saved. To resume, repeat the command with: --out %s", out)
        raise
    summary = Summary(store)
    return summary, bool(unloadable) or bool(summary.runs.status.isin(["wrong", "crashed"]).any())


def _show(summary: Any, names: list[str]) -> None:
    from sccbench.report import export

    tables = {table.name: table for table in export.all_tables(summary)}
    for name in filter(tables.__contains__, names):
        click.echo(tables[name].text() + "\n")
    if noisy := tables.get("noisy"):
        worst = "; ".join(f"{row[1]} on {row[0]} at {row[2]}" for row in noisy.rows[:3]) + "; ..." * (
            len(noisy.rows) > 3
        )
        log.warning(
            "%d point(s) are noisy (%s). More --repeats or a quieter machine would help.", len(noisy.rows), worst
        )
