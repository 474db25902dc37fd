"""Whether `auto` is ever slow, on graphs that are made to defeat each of its steps.

Any search slows down as a graph outgrows the caches, so its time at two threads is given over the better of `tarjan`
and of `auto` on one thread. A quadratic step would make that ratio grow fourfold from column to column.
"""

import click

import sccbench
from benchmarks.timing import medians, whole_call
from benchmarks.worst_cases import FAMILIES, graph_of, products
from sccbench.bench.contenders.peer import scipy_matrix
from sccbench.report.numbers.formatting import significant
from sccbench.report.tables.table import Table


def cell(graph: sccbench.Graph) -> str:
    ratios = []
    for argument in (scipy_matrix(graph), graph):
        calls = {"auto": whole_call(argument), "tarjan": whole_call(argument, "tarjan")}
        seconds = medians(graph, calls | {"alone": whole_call(argument, threads=1)}, rounds=2)
        ratios.append(seconds["auto"] / min(seconds["tarjan"], seconds["alone"]))
    return ", ".join(map(significant, ratios))


@click.command(help=__doc__)
@click.option("--powers", multiple=True, default=[18, 20, 22], help="The sizes, as powers of two.")
@click.option("--products/--no-products", "with_products", default=True)
def main(powers: list[int], with_products: bool) -> None:
    title = "The time of auto over the better serial one, on a matrix and on a Graph"
    rows = [
        [kind.__name__.replace("_", " "), *(cell(graph_of(kind, 2**power)) for power in powers)] for kind in FAMILIES
    ]
    click.echo(Table("", f"{title}, by vertices", ["", *(f"2^{power}" for power in powers)], rows).markdown())
    if with_products:
        click.echo(Table("", title, ["", "Ratios"], [[graph.name, cell(graph)] for graph in products()]).markdown())


if __name__ == "__main__":
    main()
