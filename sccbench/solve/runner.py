"""Running an algorithm on a graph, for its labels or on the clock."""

import functools
import time

from sccbench.algorithms import Algorithm
from sccbench.graph import Graph
from sccbench.jit import Team, clock_without_compiling, compiled_count
from sccbench.kernels.state.components import Components
from sccbench.kernels.state.labels import dense_labels
from sccbench.kernels.state.run import Run
from sccbench.support.host import usable_cores
from sccbench.support.progress import log

# A small world, a sparse graph, local ids and ordered ids: each leads to kernels that the others do not.
_PRIMERS = (
    "bowtie:vertices=2000,edges=20000,small=40",
    "rmat-er:scale=12,degree=2",
    "road-lattice:side=48",
    "citation-dag:vertices=200,edges=800",
)
_SHORT_SECONDS = 0.1  # each first call of a kernel leaves up to a millisecond on the clock


def solve(algorithm: Algorithm, graph: Graph, team: Team, seed: int = 1) -> Run:
    """A serial algorithm gets one thread for the shared steps too."""
    if algorithm.needs_reverse:
        graph.reverse(team)
    return finish(algorithm, Run(graph, team if algorithm.threaded else team.at_most(1), seed))


def finish(algorithm: Algorithm, run: Run) -> Run:
    if run.graph.vertices:
        algorithm.load()(run)
    if run.remaining:
        raise RuntimeError(f"{algorithm.name} left {run.remaining} vertices unresolved")
    run.free_queue()  # that is part of the work, and a caller may keep the run
    return run


def components_of(algorithm: Algorithm, graph: Graph, team: Team) -> Components:
    run = solve(algorithm, graph, team)
    count, labels = dense_labels(run.team, run.state)
    return Components(graph, team, count, labels)


def as_given_to(algorithm: Algorithm, graph: Graph) -> Graph:
    """For a benchmark. One that can do without the reverse graph gets none, and plans as for a user's matrix."""
    return graph if algorithm.needs_reverse else Graph(graph.forward)


def timed(algorithm: Algorithm, graph: Graph, team: Team, seed: int = 1) -> tuple[Run, float]:
    """A run and its seconds. One during which a kernel had to be compiled or loaded is done again."""
    algorithm.load()
    while True:
        compiled, started = compiled_count(), time.perf_counter()
        run = solve(algorithm, graph, team, seed)
        seconds = time.perf_counter() - started
        if compiled_count() == compiled:
            return run, seconds


def timed_once(algorithm: Algorithm, graph: Graph, team: Team) -> tuple[Run, float]:
    """For an answer that someone waits for: the clock stops while kernels load, and only a short run is done again."""
    algorithm.load()
    compiled, clock = compiled_count(), clock_without_compiling
    started = clock()
    run = finish(algorithm, Run(graph, team if algorithm.threaded else team.at_most(1), clock=clock))
    seconds = clock() - started
    if seconds < _SHORT_SECONDS and compiled_count() > compiled:
        return timed(algorithm, graph, team)
    return run, seconds


def prime(algorithm: Algorithm) -> None:
    """Load the algorithm's kernels, and start its runtime, by running it on small graphs,
    with the serial cut-offs on and off."""
    for spec in _PRIMERS:
        for team in (Team(2, serial_below=0), Team(3, serial_below=0), Team(2)):
            components_of(algorithm, as_given_to(algorithm, _primer(spec)), team)


@functools.cache
def _primer(spec: str) -> Graph:
    from sccbench import generators

    graph = generators.generate(Team(1), spec).build(Team(1))
    graph.reverse(Team(1))
    return graph


def warn_of_threads(team: Team) -> None:
    if team.threads > usable_cores():
        log.warning("%d threads are more than the %d usable cores.", team.threads, usable_cores())
    if team.real_threads() < team.threads:
        log.warning("only %d of the %d threads can run; is NUMBA_NUM_THREADS set?", team.real_threads(), team.threads)
