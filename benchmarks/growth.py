"""Whether `auto` takes linear time, on graphs that are made to defeat each of its steps.

Any search slows down as a graph outgrows the caches, so the time is given over that of Tarjan's, which is linear. A
quadratic step would make that ratio grow fourfold from column to column.
"""

from collections.abc import Callable

import click
import numpy as np
from scipy.sparse import csr_array

import sccbench
from benchmarks.timing import medians, whole_call
from sccbench.arrays import Array
from sccbench.bench.contenders.peer import scipy_matrix
from sccbench.report.table import Table, significant

Pairs = tuple[Array, Array]


def shuffled_path(rng: np.random.Generator, size: int) -> Pairs:
    """Each sweep of a trim removes only its ends."""
    order = rng.permutation(size)
    return order[:-1], order[1:]


def path_with_a_pair(rng: np.random.Generator, size: int) -> Pairs:
    """It looks like a topological order, until the check meets the one edge back."""
    return np.r_[np.arange(size - 1), size // 2], np.r_[np.arange(1, size), size // 2 - 1]


def chained_pairs(rng: np.random.Generator, size: int) -> Pairs:
    """Every pivot reaches half of the graph, and resolves two vertices."""
    order = rng.permutation(size)
    return np.r_[order[:-1], order[1::2]], np.r_[order[1:], order[::2]]


def giant_with_a_tail(rng: np.random.Generator, size: int) -> Pairs:
    """A small world whose SCC includes a long path, of which each pull finds only a few vertices."""
    order, core = rng.permutation(size), size // 2
    sources, targets = rng.integers(core, size=(2, 8 * core))
    tail = np.arange(core - 1, size)
    return order[np.r_[sources, tail]], order[np.r_[targets, (tail + 1) % size]]


def open_ranges(rng: np.random.Generator, size: int) -> Pairs:
    """Local edges that all lead up, and one that closes the cycle: each vertex is left for the quotient."""
    order = rng.permuted(np.arange(size).reshape(-1, 16), axis=1).ravel()
    return order, np.roll(order, -1)


def many_large_sccs(rng: np.random.Generator, size: int) -> Pairs:
    """A chain of √n small worlds, in which threads that search side by side keep meeting."""
    order, each = rng.permutation(size), int(size**0.5)
    sources = np.arange(size).repeat(4)
    targets = np.minimum(sources // each * each + rng.integers(each + 1, size=len(sources)), size - 1)
    return order[sources], order[targets]


FAMILIES: list[Callable[[np.random.Generator, int], Pairs]] = [
    shuffled_path,
    path_with_a_pair,
    chained_pairs,
    giant_with_a_tail,
    open_ranges,
    many_large_sccs,
]


def over_tarjan(pairs: Pairs, size: int) -> str:
    graph = sccbench.load(csr_array((np.ones(len(pairs[0]), bool), pairs), shape=(size, size)))
    calls = {"tarjan": whole_call(graph, "tarjan"), "graph": whole_call(graph)}
    seconds = medians(graph, calls | {"matrix": whole_call(scipy_matrix(graph))}, rounds=2)
    return ", ".join(significant(seconds[name] / seconds["tarjan"]) for name in ("graph", "matrix"))


@click.command(help=__doc__)
@click.option("--powers", multiple=True, default=[18, 20, 22, 24], help="The sizes, as powers of two.")
def main(powers: list[int]) -> None:
    rows = []
    for family in FAMILIES:
        cells = [over_tarjan(family(np.random.default_rng(1), 2**power), 2**power) for power in powers]
        rows.append([family.__name__.replace("_", " "), *cells])
    title = "The time of auto over Tarjan's, on a Graph and on a matrix, by vertices"
    click.echo(Table("", title, ["", *(f"2^{power}" for power in powers)], rows).markdown())


if __name__ == "__main__":
    main()
