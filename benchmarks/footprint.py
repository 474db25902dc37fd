"""The working memory of `auto`."""

import tracemalloc
from pathlib import Path

import click

import sccbench
from benchmarks import graphs
from sccbench.bench.contenders.peer import scipy_matrix


def bytes_per_vertex(argument: object, vertices: int, threads: int) -> float:
    """Kernels cannot allocate, so this sees every array, the labels and pages that are never touched included."""
    sccbench.strongly_connected_components(argument, threads=threads)
    tracemalloc.start()
    sccbench.strongly_connected_components(argument, threads=threads)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / vertices


@click.command(help=__doc__)
@graphs.real_option
@click.argument("specs", nargs=-1, metavar="[GRAPH]...")
def main(folders: list[Path], specs: list[str]) -> None:
    for graph in graphs.given_or_usual(specs, folders, graphs.SMALL_WORLD + graphs.OTHERS):
        prepared, matrix = (
            max(bytes_per_vertex(argument, graph.vertices, threads) for threads in (2, 128))
            for argument in (graph, scipy_matrix(graph))
        )
        click.echo(f"{graph.name}: {prepared:.1f} bytes per vertex, {matrix:.1f} from a matrix")


if __name__ == "__main__":
    main()
