"""Every algorithm with a speed target against SciPy: interleaved, checked, at two threads."""

import statistics
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click

import sccbench
from benchmarks.common import OTHERS, SMALL_WORLD
from sccbench.bench import contenders, entries, machine
from sccbench.bench.contenders import Outcome, Task
from sccbench.bench.contenders.peer import scipy_matrix
from sccbench.bench.verify import Reference
from sccbench.errors import CannotRun
from sccbench.jit import Team
from sccbench.report.table import Table, significant

EVERYWHERE = ["scipy", "tarjan", "auto", "method2"]
ON_SMALL_WORLDS = ["auto/1", "method2/1", "multistep", "sccmulti", "sccmulti-pa", "gpu-hybrid", "mpi-sccmulti"]
_SHORTEST_POINT = 0.5  # seconds; a quicker call is repeated within its round, because single ones are noisy


def whole_call(argument: object, seed: int) -> Outcome:
    started = time.perf_counter()
    _, labels = sccbench.strongly_connected_components(argument, threads=2)
    return Outcome(time.perf_counter() - started, labels)


def medians(spec: str, names: list[str], rounds: int, folder: Path) -> dict[str, float]:
    graph = sccbench.load(spec)
    reference = Reference(graph)
    trials: dict[str, Callable[[int], Outcome]] = {}
    for name in names:
        try:
            entry = entries.resolve(name.removesuffix("/1"))
            trial = contenders.prepare(entry, Task(graph, folder))
            trials[entry.name + ", 1 thread" * name.endswith("/1")] = partial(
                trial, Team(1 if name.endswith("/1") else 2)
            )
        except CannotRun as reason:
            click.echo(f"{name} is left out: {reason}", err=True)
    trials["API call on a Graph"] = partial(whole_call, graph)
    trials["API call on a SciPy matrix"] = partial(whole_call, scipy_matrix(graph))
    seconds: dict[str, list[float]] = {name: [] for name in trials}
    for round_ in range(rounds + 1):
        for name, call in trials.items():
            started = time.perf_counter()
            while time.perf_counter() - started < _SHORTEST_POINT:
                outcome = call(round_ + 1)
                if (
                    fault := reference.fault_in_claims(outcome.claims)
                    if outcome.claims
                    else reference.fault_in_labels(outcome.labels)
                ):
                    raise click.ClickException(f"{name} is wrong on {spec}: {fault}")
                seconds[name] += [outcome.seconds] * (round_ > 0)
    return {name: statistics.median(values) for name, values in seconds.items()}


def table(title: str, specs: list[str], names: list[str], rounds: int) -> Table:
    columns = []
    for spec in specs:
        click.echo(f"measuring {spec}", err=True)
        with tempfile.TemporaryDirectory() as folder:
            columns.append(medians(spec, names, rounds, Path(folder)))
    rows = []
    for name in columns[0]:
        ratios = [column["scipy"] / column[name] for column in columns]
        cells = [
            f"{significant(1000 * column[name])} ms, {significant(ratio, '×')}"
            for column, ratio in zip(columns, ratios, strict=True)
        ]
        rows.append([name, *cells, significant(statistics.geometric_mean(ratios), "×")])
    return Table("", title, ["", *(Path(spec).name for spec in specs), "Geometric mean"], rows)


@click.command(help=__doc__)
@click.option("--small-world", multiple=True, metavar="GRAPH", help="In place of the generated graphs.")
@click.option("--other", multiple=True, metavar="GRAPH", help="Likewise, for graphs that are not small-world.")
@click.option("--also", multiple=True, metavar="ALGORITHM", help="One more for the small-world graphs.")
@click.option("--rounds", default=3)
def main(small_world: list[str], other: list[str], also: list[str], rounds: int) -> None:
    if not small_world and not other:
        small_world, other = SMALL_WORLD, OTHERS
    click.echo(f"{machine.facts()}\n{machine.versions()}\n")
    if small_world:
        click.echo(table("Small-world graphs", small_world, [*EVERYWHERE, *ON_SMALL_WORLDS, *also], rounds).markdown())
    if other:
        click.echo(table("Other graphs", other, EVERYWHERE, rounds).markdown())


if __name__ == "__main__":
    main()
