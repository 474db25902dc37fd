"""What listing the cycles costs over solving, and the edges cut and short cycles found beside igraph."""

import statistics
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
import numpy as np

import sccbench
from benchmarks import graphs
from sccbench import algorithms
from sccbench.jit import Team
from sccbench.report.numbers.formatting import significant
from sccbench.report.tables.table import Table
from sccbench.solve.runner import components_of
from sccbench.structure import cycles

_MOST_EDGES_FOR_IGRAPH = 1_000_000  # its heuristic is not linear


def listing(graph: sccbench.Graph) -> None:
    """All that `sccbench cycles` does between loading and printing."""
    components = components_of(algorithms.get("auto"), graph, Team.of_all_cores())
    cycles.cycle_of_each(components, components.members(components.cyclic))


def over_solving(graph: sccbench.Graph, call: Callable[[sccbench.Graph], object], rounds: int = 5) -> float:
    ratios = []
    for _ in range(rounds):
        started = time.perf_counter()
        sccbench.strongly_connected_components(graph)
        solved = time.perf_counter()
        call(graph)
        ratios.append((time.perf_counter() - solved) / (solved - started))
    return statistics.median(ratios)


def in_igraph(graph: sccbench.Graph) -> Any:
    import igraph

    return igraph.Graph(graph.vertices, np.column_stack(graph.to_scipy().nonzero()), directed=True)


def cut_by_igraph(graph: sccbench.Graph, method: str) -> int:
    return len(in_igraph(graph).feedback_arc_set(method=method))


def short_cycles_row(name: str, graph: sccbench.Graph, longest: int) -> list[str]:
    """Each is given its own kind of graph, with numbers for ids, and returns Python's lists or tuples."""
    click.echo(f"listing the short cycles of {name}", err=True)
    matrix, theirs = graph.to_scipy(), in_igraph(graph)
    seconds = []
    for threads in (1, None, 1, None):
        ours, started = None, time.perf_counter()
        ours = sccbench.short_cycles(matrix, longest, threads=threads, limit=None)
        seconds.append(time.perf_counter() - started)
    started = time.perf_counter()
    found = theirs.simple_cycles(max=longest)
    taken = time.perf_counter() - started
    if ours != sorted([*own[own.index(min(own)) :], *own[: own.index(min(own))]] for own in found):
        raise click.ClickException(f"igraph finds other cycles in {name}.")
    return [name, f"{len(found):,}", *map(significant, (taken, taken / seconds[-2], taken / seconds[-1]))]


def row_for(graph: sccbench.Graph) -> list[str]:
    click.echo(f"measuring {graph.name}", err=True)
    ratios = [significant(over_solving(graph, call)) for call in (listing, sccbench.cyclic_groups)]
    started, cut = time.perf_counter(), len(sccbench.edges_to_cut(graph))
    seconds = significant(time.perf_counter() - started)
    theirs = f"{cut_by_igraph(graph, 'eades'):,}" if graph.edges <= _MOST_EDGES_FOR_IGRAPH else ""
    return [graph.name, *ratios, seconds, f"{cut:,}", theirs]


def small_groups(sizes: list[int], each: int) -> Table:
    rng, rows = np.random.default_rng(1), []
    for size in sizes:
        drawn = [sccbench.load(rng.integers(size, size=(3 * size, 2))) for _ in range(each)]
        fewest, eades = (np.array([cut_by_igraph(graph, method) for graph in drawn]) for method in ("ip", "eades"))
        ours = np.array([len(sccbench.edges_to_cut(graph)) for graph in drawn])
        excess = [f"{cuts.sum() / fewest.sum() - 1:.1%}" for cuts in (ours, eades)]
        rows.append([str(size), f"{(ours == fewest).mean():.0%}", *excess])
    heads = ["Vertices", "Cut is a minimum", "Edges over the minimum", "The same for igraph's heuristic"]
    return Table("", f"{each} random graphs of each size, with three edges a vertex", heads, rows)


@click.command(help=__doc__)
@graphs.real_option
@click.argument("specs", nargs=-1, metavar="[GRAPH]...")
@click.option(
    "--short", multiple=True, metavar="GRAPH", help="List only short cycles: a random graph's, and this one's."
)
def main(folders: list[Path], specs: list[str], short: list[str]) -> None:
    random = sccbench.load(np.random.default_rng(1).integers(30_000, size=(150_000, 2)))
    rows = [
        short_cycles_row(name, graph, 5)
        for name, graph in [("random", random), *((own, sccbench.load(own)) for own in short)]
    ]
    heads = ["Graph", "Cycles", "igraph, s", "Our speed over that, 1 thread", "On all threads"]
    click.echo(Table("", "Cycles of up to 5 vertices", heads, rows).markdown())
    if short:
        return
    sccbench.edges_to_cut([(0, 1), (1, 0)])
    rows = [row_for(graph) for graph in graphs.given_or_usual(specs, folders, ["social-like"])]
    heads = ["Graph", "Listing, over solving", "cyclic_groups", "Cutting, s", "Edges cut", "By igraph's heuristic"]
    click.echo(Table("", "Listing and cutting cycles", heads, rows).markdown())
    click.echo(small_groups([10, 20, 40], each=100).markdown())


if __name__ == "__main__":
    main()
