"""Whether `auto` takes linear time, on graphs that are made to defeat each of its steps.

Any search slows down as a graph outgrows the caches, so the time is given over that of Tarjan's, which is linear. A
quadratic step would make that ratio grow fourfold from column to column.
"""

import click

import sccbench
from benchmarks.timing import medians, whole_call
from benchmarks.worst_cases import FAMILIES, graph_of
from sccbench.bench.contenders.peer import scipy_matrix
from sccbench.report.numbers.formatting import significant
from sccbench.report.tables.table import Table


def over_tarjan(graph: sccbench.Graph) -> str:
    calls = {"tarjan": whole_call(graph, "tarjan"), "graph": whole_call(graph)}
    seconds = medians(graph, calls | {"matrix": whole_call(scipy_matrix(graph))}, rounds=2)
    return ", ".join(significant(seconds[name] / seconds["tarjan"]) for name in ("graph", "matrix"))


@click.command(help=__doc__)
@click.option("--powers", multiple=True, default=[18, 20, 22], help="The sizes, as powers of two.")
def main(powers: list[int]) -> None:
    rows = []
    for family in FAMILIES:
        cells = [over_tarjan(graph_of(family, 2**power)) for power in powers]
        rows.append([family.__name__.replace("_", " "), *cells])
    title = "The time of auto over Tarjan's, on a Graph and on a matrix, by vertices"
    click.echo(Table("", title, ["", *(f"2^{power}" for power in powers)], rows).markdown())


if __name__ == "__main__":
    main()
