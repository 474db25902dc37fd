"""The time of `auto` at two threads over its time at one, while other processes want every core."""

import statistics
from pathlib import Path

import click

import sccbench
from benchmarks import graphs
from benchmarks.processes import spinning
from benchmarks.timing import samples, whole_call
from sccbench.report.numbers.formatting import significant
from sccbench.report.tables.table import Table
from sccbench.support.host import usable_cores

# Short calls suffer most, since a slice of the scheduler is then longer than all their work.
GENERATED = ["bowtie:vertices=100000,edges=1800000", "web-like", "knn:vertices=500000", "road-lattice:side=700"]


def row(graph: sccbench.Graph, rounds: int) -> list[str]:
    """Means, since a median would hide the calls that lost their core."""
    calls = {"one": whole_call(graph, threads=1), "two": whole_call(graph, threads=2)}
    idle = samples(graph, calls, rounds)
    with spinning(usable_cores()):
        busy = samples(graph, calls, rounds)
    cells = [graph.name]
    for seconds in (idle, busy):
        one, two = statistics.mean(seconds["one"]), statistics.mean(seconds["two"])
        cells += map(significant, (1000 * one, 1000 * two, two / one))
    return cells


@click.command(help=__doc__)
@graphs.real_option
@click.argument("specs", nargs=-1, metavar="[GRAPH]...")
@click.option("--rounds", default=7)
def main(folders: list[Path], specs: list[str], rounds: int) -> None:
    chosen = graphs.given_or_usual(specs, folders, GENERATED)
    columns = ["", "Idle, 1", "Idle, 2", "Ratio", "Busy, 1", "Busy, 2", "Ratio"]
    rows = [row(graph, rounds) for graph in chosen]
    click.echo(Table("", "Mean milliseconds of auto, by threads", columns, rows).markdown())


if __name__ == "__main__":
    main()
