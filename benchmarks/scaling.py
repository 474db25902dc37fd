"""The projection to 32 cores, and how it compares with two real threads and with the 64 of Bloemen et al."""

from pathlib import Path

import click
import numpy as np

import sccbench
from benchmarks import graphs
from benchmarks.timing import entry_call, medians
from sccbench import algorithms
from sccbench.bench.projection.projecting import Projection, project
from sccbench.report.numbers.formatting import projected_range, significant
from sccbench.report.numbers.published import BLOEMEN_THREADS, by_bloemen
from sccbench.report.numbers.summary import CONTENTION, ESTIMATE, with_contention
from sccbench.report.tables.table import Table

LIKE_BLOEMENS = {"random": "rmat-er:scale=23,degree=12", "rmat": "rmat-g:scale=23,degree=12"}
GENERATED = [*graphs.SMALL_WORLD, "knn", "road-lattice"]
MANY = 32


def projected(graph: sccbench.Graph, name: str, counts: list[int]) -> dict[int, Projection]:
    return project(algorithms.get(name), graph, counts, check=lambda _: None)


def gain(curve: dict[int, Projection], threads: int, exponent: float) -> float:
    """Over one thread. An exponent of 0 gives the hopeful end."""
    phases = curve[threads].phases.values()
    return curve[1].total.seconds / sum(with_contention(own.seconds, own.work_seconds, exponent) for own in phases)


def ends(curve: dict[int, Projection], threads: int) -> str:
    return projected_range(gain(curve, threads, 0), gain(curve, threads, CONTENTION))


def row(graph: sccbench.Graph, name: str, rounds: int) -> list[str]:
    measured = medians(graph, {"one": entry_call(graph, name, 1), "two": entry_call(graph, name, 2)}, rounds)
    curve = projected(graph, name, [1, 2, MANY])
    return [graph.name, name, significant(measured["one"] / measured["two"]), ends(curve, 2), ends(curve, MANY)]


def beside_bloemen(specs: dict[str, str]) -> Table:
    """The exponent is fitted to each graph by least squares on the logarithms. The product has that of `random`."""
    rows, exponents = [], np.arange(100) / 100
    for name, spec in specs.items():
        curve = projected(sccbench.load(spec), "method2", list(BLOEMEN_THREADS))
        theirs = {n: own / by_bloemen("method2", name)[1] for n, own in by_bloemen("method2", name).items() if n > 1}
        errors = [sum(np.log(gain(curve, n, each) / own) ** 2 for n, own in theirs.items()) for each in exponents]
        rows.append([name, "published", *map(significant, theirs.values()), ""])
        rows.append([name, "projected", *(ends(curve, n) for n in theirs), f"{exponents[np.argmin(errors)]:.2f}"])
    columns = ["", "", *map(str, BLOEMEN_THREADS[1:]), "Best exponent"]
    return Table("", "Method 2's speed-up over its own one thread, by threads", columns, rows, left=(0, 1))


@click.command(help=__doc__)
@graphs.real_option
@click.argument("specs", nargs=-1, metavar="[GRAPH]...")
@click.option("--rounds", default=3)
@click.option("--fit", is_flag=True, help="Only hold the range against the published times on 64 cores.")
def main(folders: list[Path], specs: list[str], rounds: int, fit: bool) -> None:
    if fit:
        click.echo(beside_bloemen(LIKE_BLOEMENS).markdown())
        return
    chosen = graphs.given_or_usual(specs, folders, GENERATED)
    rows = [row(graph, name, rounds) for graph in chosen for name in ("method2", "auto")]
    columns = ["", "", "Measured, 2", "Projected, 2", f"Projected, {MANY}"]
    click.echo(Table("", "Speed-up over one thread", columns, rows, left=(0, 1), notes=[ESTIMATE]).markdown())


if __name__ == "__main__":
    main()
