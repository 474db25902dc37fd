"""The public Python functions. Each may be called from several threads at once, and none modifies its argument.

Each imports what only it needs, so that solving a matrix starts quickly.
"""

import numbers
import os
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from sccbench import algorithms
from sccbench.algorithms import Algorithm
from sccbench.arrays import Array
from sccbench.errors import SccbenchError as SccbenchError
from sccbench.errors import UsageError
from sccbench.graph import Graph
from sccbench.graph.bow_tie import BowTie
from sccbench.graph.condensation import Condensation
from sccbench.graph.matrices import borrow, is_matrix
from sccbench.jit import Team, interruptibly, interruptibly_if_long
from sccbench.kernels.depth_first.small_graphs import solve_if_small
from sccbench.kernels.state.components import Components
from sccbench.kernels.state.run import VERTEX_COST
from sccbench.solve.runner import components_of
from sccbench.support.host import MAX_THREADS
from sccbench.support.progress import log
from sccbench.support.wording import counted

if TYPE_CHECKING:
    from sccbench.datasets.sources import Source
    from sccbench.formats.options import ReadOptions

Result = TypeVar("Result")


def load(
    graph: Any,
    *,
    format: str | None = None,
    undirected: bool = False,
    orient: int | None = None,
    columns: str | tuple[str | int, str | int] | None = None,
    header: bool | None = None,
    names: bool | None = None,
    delimiter: str | None = None,
    comments: str | None = None,
    skip_lines: int = 0,
    encoding: str | None = None,
    member: str | None = None,
    vertices: Any = None,
    directed: bool = False,
    vertex_column: str | int | None = None,
    threads: int | None = None,
    cache: bool = True,
    split: str | None = None,
    allow_empty: bool = False,
    ways: str | tuple[str, str] | None = None,
    strict: bool = False,
) -> Graph:
    """Load a graph and its reverse, ready for every algorithm.

    `graph` is a fetched dataset's name, a path or a generator spec; a pandas, Polars or Arrow table or a dictionary of
    columns; a SciPy sparse matrix or a square array; a NetworkX, igraph or rustworkx graph; pairs; or a dictionary of
    successors. `columns` names a table's source and target, and `vertices` lists ids that may have no edges. With
    `cache=False` a file is read anew, and no copy of it is kept. With `strict=True` every doubt about the reading is an
    error. The other options are the command line's; docs/formats.md describes them.

    >>> import sccbench
    >>> graph = sccbench.load([(5, 9), (9, 5), (9, 12), (9, 12)])
    >>> graph.vertices, graph.edges, graph.ids.tolist()
    (3, 3, [5, 9, 12])
    >>> payments = {"amount": [7, 3], "payer": ["a", "b"], "payee": ["b", "a"]}
    >>> sccbench.load(payments, columns=("payer", "payee"), vertices=["a", "b", "c"]).ids.tolist()
    ['a', 'b', 'c']
    """
    team = _team(threads)
    options = dict(  # noqa: C408
        format=format,
        undirected=undirected,
        orient=orient,
        header=header,
        names=names,
        delimiter=delimiter,
        comments=comments,
        skip_lines=skip_lines,
        encoding=encoding,
        member=member,
        directed=directed,
        split=split,
        allow_empty=allow_empty,
        ways=ways,
        strict=strict,
    )
    with _opened(team, graph, columns, vertices, cache, vertex_column=vertex_column, **options) as loaded:
        loaded.reverse(team)
    return loaded


def strongly_connected_components(
    graph: Any,
    algorithm: str = "auto",
    threads: int | None = None,
    *,
    directed: bool = True,
    connection: str = "strong",
) -> tuple[int, NDArray[np.int32]]:
    """The number of SCCs, and each vertex's SCC, numbered in order of their smallest vertices.

    `graph` is anything that `load` takes. A matrix keeps its vertex numbers, and one in CSR or CSC form is used in
    place. The vertices of a list of edges are the ids that occur, ascending; another library's graph keeps its own
    order. `threads` defaults to the usable cores. `directed` and `connection` are SciPy's: with `directed=False`
    every edge goes both ways. Unlike SciPy's, the labels are in no topological order; `condensation` gives one.

    >>> import sccbench
    >>> sccbench.strongly_connected_components([(0, 1), (1, 0), (1, 2)])
    (2, array([0, 0, 1], dtype=int32))
    """
    if connection != "strong" and (directed or connection != "weak"):
        raise UsageError(f"connection must be 'strong', not {connection!r}. For weak components, pass directed=False.")
    if directed and algorithm in ("auto", "tarjan") and (answer := _solved_if_small(graph, threads)):
        return answer
    team, chosen = _team(threads), algorithms.get(algorithm)
    graph = borrow(graph, team) or _as_graph(team, graph)
    if not directed:
        from sccbench.formats import in_memory

        graph = in_memory.both_ways(team, graph)
    return _derived(graph, chosen, team, lambda components: (components.count, components.labels))


def largest_component(graph: Any, algorithm: str = "auto", threads: int | None = None) -> Graph:
    """The largest SCC as a graph; of several that tie, the one with the smallest vertex. Its `ids` are `graph`'s.

    >>> import sccbench
    >>> sccbench.largest_component([("a", "b"), ("b", "c"), ("c", "b")]).ids.tolist()
    ['b', 'c']
    """
    team, chosen = _team(threads), algorithms.get(algorithm)
    return _derived(_as_graph(team, graph), chosen, team, Components.largest)


def condensation(graph: Any, algorithm: str = "auto", threads: int | None = None) -> Condensation:
    """The acyclic graph with a vertex for each SCC, the labels that lead into it, and a topological order.

    >>> import sccbench
    >>> dag, labels, order = sccbench.condensation([(0, 1), (1, 0), (2, 1)])
    >>> dag.edges, labels.tolist(), order.tolist()
    (1, [0, 0, 1], [1, 0])
    """
    from sccbench.structure.condensation import condense

    team, chosen = _team(threads), algorithms.get(algorithm)
    borrowed = borrow(graph, team) if is_matrix(graph) and graph.format == "csr" else None
    return _derived(borrowed or _as_graph(team, graph), chosen, team, condense)


def bow_tie(graph: Any, algorithm: str = "auto", threads: int | None = None) -> BowTie:
    """Each vertex's part of the bow tie of Broder et al. (2000), and the sizes of the parts.

    `core` is the largest SCC, `in` reaches it, and `out` is reached from it. `tubes` lead from `in` to `out` past the
    core. `tendrils` are the rest of the core's weak component, and `disconnected` is all else.

    >>> import sccbench
    >>> tie = sccbench.bow_tie([(0, 1), (1, 2), (2, 1), (2, 3), (0, 4), (5, 6)])
    >>> tie.sizes
    {'core': 2, 'in': 1, 'out': 1, 'tubes': 0, 'tendrils': 1, 'disconnected': 2}
    >>> tie.parts[:5].tolist()
    ['in', 'core', 'core', 'out', 'tendrils']
    """
    from sccbench.structure.bow_tie import bow_tie_of

    team, chosen = _team(threads), algorithms.get(algorithm)
    return _derived(_as_graph(team, graph), chosen, team, bow_tie_of)


def find_cycle(graph: Any, through: Hashable | None = None, threads: int | None = None) -> list[Any]:
    """The ids of a short cycle, or an empty list. Each has an edge to the next, and the last to the first.

    With `through`, it is the shortest cycle through that id, and starts there. A graph keeps no self-loops, so a cycle
    has at least two vertices.

    >>> import sccbench
    >>> needs = {"app": ["db"], "db": ["log"], "log": ["app", "db"]}
    >>> sccbench.find_cycle(needs), sccbench.find_cycle(needs, through="app")
    (['db', 'log'], ['app', 'db', 'log'])
    """
    from sccbench.structure import cycles
    from sccbench.structure.lookup import vertex_called

    graph = _as_graph(team := _team(threads), graph)
    if through is None:
        cycle = _derived(graph, algorithms.get("auto"), team, cycles.short_cycle)
    else:
        cycle = interruptibly_if_long(
            _work(graph), partial(cycles.shortest_through, graph, vertex_called(graph, through))
        )
    if not len(cycle) and graph.self_loops:
        log.warning("no cycle was found, apart from %s, which a graph drops.", counted(graph.self_loops, "self-loop"))
    return graph.id_list(cycle)


def cyclic_groups(graph: Any, algorithm: str = "auto", threads: int | None = None) -> list[list[Any]]:
    """The ids of each SCC that has more than one vertex, the largest first. Self-loops do not count.

    >>> import sccbench
    >>> sccbench.cyclic_groups({"app": ["db"], "db": ["app", "log"], "log": ["net"], "net": ["os"], "os": ["log"]})
    [['log', 'net', 'os'], ['app', 'db']]
    """
    team, chosen = _team(threads), algorithms.get(algorithm)
    graph = borrow(graph, team) or _as_graph(team, graph)
    return graph.id_lists(_derived(graph, chosen, team, lambda components: components.members(components.cyclic)))


def edges_to_cut(graph: Any, algorithm: str = "auto", threads: int | None = None) -> list[tuple[Any, Any]]:
    """Few edges, as pairs of ids, whose removal leaves no cycle but self-loops. They need not be the fewest.

    >>> import sccbench
    >>> sccbench.edges_to_cut({"app": ["db", "log"], "db": ["os"], "log": ["os"], "os": ["app"]})
    [('os', 'app')]
    """
    from sccbench.structure import cutting

    team, chosen = _team(threads), algorithms.get(algorithm)
    graph = _as_graph(team, graph)
    chosen.load()
    cut = interruptibly(lambda: cutting.edges_to_cut(components_of(chosen, graph, team)))
    return list(zip(graph.id_list(cut.sources), graph.id_list(cut.targets), strict=True))


def short_cycles(
    graph: Any,
    max_length: int,
    through: Hashable | None = None,
    threads: int | None = None,
    limit: int | None = 10_000_000,
) -> list[list[Any]]:
    """The ids of every simple cycle of 2 to `max_length` vertices, once each.

    Each starts at its first vertex in the graph's order, and they are sorted likewise. With `through`, only those
    through that id are given, and start there. More than `limit` cycles are an error; None means no limit.

    >>> import sccbench
    >>> paid = [("a", "b"), ("b", "a"), ("b", "c"), ("c", "a"), ("c", "d"), ("d", "a")]
    >>> sccbench.short_cycles(paid, max_length=3)
    [['a', 'b'], ['a', 'b', 'c']]
    """
    from sccbench.structure.bounded_cycles import cycles_up_to
    from sccbench.structure.lookup import vertex_called

    for name, value, least in (("max_length", max_length, 2), ("limit", 0 if limit is None else limit, 0)):
        if not isinstance(value, numbers.Integral) or int(value) < least:
            raise UsageError(f"{name} must be a whole number of at least {least}, not {value!r}.")
    graph = _as_graph(team := _team(threads), graph)
    root = None if through is None else vertex_called(graph, through)
    components = _derived(graph, algorithms.get("auto"), team, lambda components: components)
    batches = list(cycles_up_to(components, int(max_length), root, limit))
    members = components.members(components.cyclic).indices if batches else np.empty(0, np.uint32)
    ids = np.empty(graph.vertices, object)  # one object for each id, however many cycles it is in
    ids[members] = np.fromiter(graph.id_list(members), object, len(members))
    found: list[list[Any]] = []
    for starts, vertices in batches:
        flat = ids[vertices].tolist()
        found += [flat[start:stop] for start, stop in pairwise(starts.tolist())]
    return found


def edge_components(
    table: Any, algorithm: str = "auto", threads: int | None = None, **options: Any
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The SCC of each row's source, and that of its target, in the order of the rows. Both are -1 if it gave no edge.

    `table` is a frame, pairs, or the path of a table, and `options` are those of `load`. A row lies on a cycle if its
    two labels are equal, and not -1.

    >>> import sccbench
    >>> sources, targets = sccbench.edge_components({"from": ["a", "b", "b", "a"], "to": ["b", "a", "c", "b"]})
    >>> sources.tolist(), targets.tolist()
    ([0, 0, 0, 0], [0, 0, 1, 0])
    """
    from sccbench.formats import in_memory
    from sccbench.solve import table_rows

    team, chosen = _team(threads), algorithms.get(algorithm)
    columns, vertices, _ = (options.pop(name, None) for name in ("columns", "vertices", "cache"))
    read = _read_options(table, columns, vertices, **options)
    if isinstance(table, Graph):
        raise table_rows.no_table("a Graph")
    if isinstance(table, str | os.PathLike):
        with table_rows.opened(team, _source(table, read)) as rows:
            pass
    else:
        edges_of = partial(in_memory.edges_of, team, table, columns=columns, vertices=vertices)
        rows = table_rows.read_rows(team, edges_of, read, f"this {type(table).__name__}", is_file=False)
    return _derived(rows.graph, chosen, team, lambda components: rows.components(components.labels))


def _as_graph(team: Team, graph: object) -> Graph:
    if isinstance(graph, Graph):
        return graph
    with _opened(team, graph) as loaded:
        return loaded


def _opened(
    team: Team, graph: object, columns: Any = None, vertices: object = None, cache: bool = True, **options: Any
) -> AbstractContextManager[Graph]:
    read = _read_options(graph, columns, vertices, **options)
    if isinstance(graph, str | os.PathLike):
        return _source(graph, read).opened(team, cache)
    from sccbench.formats import in_memory

    return nullcontext(in_memory.graph_of(team, graph, read, columns, vertices))


def _source(graph: str | os.PathLike[str], options: "ReadOptions") -> "Source":
    from sccbench.datasets import naming

    return naming.resolve(graph if isinstance(graph, str) else Path(graph), options)


def _read_options(
    graph: object, columns: Any, vertices: object, vertex_column: str | int | None = None, **options: Any
) -> "ReadOptions":
    from sccbench.formats.options import ReadOptions

    is_named = isinstance(graph, str | os.PathLike)
    if isinstance(vertices, str | os.PathLike):
        if is_named or vertex_column is not None:
            options["vertices"] = os.fspath(vertices)
    elif is_named and vertices is not None:
        raise UsageError("for a graph in a file, `vertices` is the path of a file that lists them.")
    elif not is_named and vertex_column is not None:
        raise UsageError("`vertex_column` names a column of the file that `vertices` names.")
    options["vertex_column"] = None if vertex_column is None else str(vertex_column)
    for name, value in (("columns", columns if is_named else None), ("ways", options.get("ways"))):
        options[name] = ",".join(map(str, value)) if isinstance(value, tuple | list) else value
    return ReadOptions(**options)


def _solved_if_small(graph: Any, threads: int | None) -> tuple[int, Array] | None:
    if threads is not None:
        _team(threads)
    if isinstance(graph, Graph):
        return solve_if_small(graph.vertices, *graph.forward)
    if is_matrix(graph) and graph.format in ("csr", "csc"):
        shape = graph.shape
        if len(shape) == 2 and shape[0] == shape[1]:
            return solve_if_small(shape[0], graph.indptr, graph.indices)
    return None


def _derived(graph: Graph, algorithm: Algorithm, team: Team, derive: Callable[[Components], Result]) -> Result:
    """Solve the graph and derive something, in such a way that Ctrl-C is soon obeyed."""
    algorithm.load()  # a runtime such as MPI must start on the caller's thread

    def work() -> Result:
        return derive(components_of(algorithm, graph, team))

    return interruptibly_if_long(_work(graph), work) if algorithm.linear else interruptibly(work)


def _work(graph: Graph) -> int:
    return VERTEX_COST * graph.vertices + graph.edges


def _team(threads: int | None) -> Team:
    if threads is None:
        return Team.of_all_cores()
    if not isinstance(threads, numbers.Integral) or not 1 <= threads <= MAX_THREADS:
        raise UsageError(f"threads must be a whole number from 1 to {MAX_THREADS}, not {threads!r}.")
    return Team(int(threads))
