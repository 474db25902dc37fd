"""The projection to 32 cores, and how it compares with what two real threads do."""

import statistics
from pathlib import Path

import click

import sccbench
from benchmarks import graphs
from benchmarks.timing import entry_call, medians
from sccbench import algorithms
from sccbench.bench.projection.projecting import project
from sccbench.report.numbers.formatting import significant
from sccbench.report.numbers.summary import ESTIMATE
from sccbench.report.tables.table import Table

GENERATED = [*graphs.SMALL_WORLD, "knn", "road-lattice"]
MANY = 32


def row(graph: sccbench.Graph, name: str, rounds: int) -> list[str]:
    measured = medians(graph, {"one": entry_call(graph, name, 1), "two": entry_call(graph, name, 2)}, rounds)
    at_two, at_many, shares = [], [], []
    for _ in range(rounds):
        one, two, many = (project(algorithms.get(name), graph, threads).total for threads in (1, 2, MANY))
        at_two.append(one.seconds / two.seconds)
        at_many.append(one.seconds / many.seconds)
        shares.append(many.serial_seconds / many.work_seconds)
    real, hoped = measured["one"] / measured["two"], statistics.median(at_two)
    ratios = map(significant, (real, hoped, hoped / real, statistics.median(at_many)))
    return [graph.name, name, *ratios, f"{statistics.median(shares):.1%}"]


@click.command(help=__doc__)
@graphs.real_option
@click.argument("specs", nargs=-1, metavar="[GRAPH]...")
@click.option("--rounds", default=3)
def main(folders: list[Path], specs: list[str], rounds: int) -> None:
    chosen = graphs.given_or_usual(specs, folders, GENERATED)
    rows = [row(graph, name, rounds) for graph in chosen for name in ("method2", "auto")]
    columns = ["", "", "Measured, 2", "Projected, 2", "Their ratio", f"Projected, {MANY}", "Serial share"]
    click.echo(Table("", "Speed-up over one thread", columns, rows, left=(0, 1), notes=[ESTIMATE]).markdown())


if __name__ == "__main__":
    main()
