"""The working memory and the serial share of `auto`."""

import itertools
import statistics
import tracemalloc
from pathlib import Path

import click

import sccbench
from benchmarks import graphs
from sccbench import algorithms
from sccbench.bench.contenders.peer import scipy_matrix
from sccbench.jit import Team
from sccbench.solve import runner


def bytes_per_vertex(argument: object, vertices: int, threads: int) -> float:
    """Kernels cannot allocate, so this sees every array, the labels and pages that are never touched included."""
    sccbench.strongly_connected_components(argument, threads=threads)
    tracemalloc.start()
    sccbench.strongly_connected_components(argument, threads=threads)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / vertices


def serial_share(graph: sccbench.Graph) -> float:
    """One thread does the work of two workers, so that it takes the paths that several threads would."""
    shares = []
    for _ in range(9):
        team = Team(2, pool=1)
        seconds = runner.timed(algorithms.get("auto"), graph, team)[1]
        shares.append(1 - team.parallel_seconds / seconds)
    return statistics.median(shares)


@click.command(help=__doc__)
@graphs.real_option
@click.argument("specs", nargs=-1, metavar="[GRAPH]...")
def main(folder: Path | None, specs: list[str]) -> None:
    usual = itertools.chain(graphs.real(folder), graphs.generated(graphs.SMALL_WORLD + graphs.OTHERS))
    for graph in graphs.generated(specs) if specs else usual:
        prepared, matrix = (
            max(bytes_per_vertex(argument, graph.vertices, threads) for threads in (2, 128))
            for argument in (graph, scipy_matrix(graph))
        )
        click.echo(
            f"{graph.name}: {prepared:.1f} bytes per vertex, {matrix:.1f} from a matrix; "
            f"{serial_share(graph):.1%} serial"
        )


if __name__ == "__main__":
    main()
