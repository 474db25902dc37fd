"""What `sccbench cycles` does: load, simplify, leave out the accepted edges, solve, list the cycles and write."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from sccbench import algorithms
from sccbench.arrays import Array, Csr
from sccbench.datasets import naming
from sccbench.datasets.sources import Source
from sccbench.errors import SccbenchError, UsageError
from sccbench.formats import writing
from sccbench.formats.options import ReadOptions
from sccbench.graph import Graph, csr
from sccbench.jit import Team
from sccbench.kernels.state.components import Components
from sccbench.solve import cycle_files, likely_kernels, runner
from sccbench.solve.cycle_files import edge_keys, ends_of
from sccbench.structure import bounded_cycles, cutting, cycles, lookup, simplifying
from sccbench.structure.inner_edges import inner_edges
from sccbench.support import ctrl_c
from sccbench.support.host import usable_cores
from sccbench.support.progress import log

_MOST_DRAWN = 2000  # edges that Graphviz lays out in a minute or so
_FIRST_CYCLES = 10  # that are shown, of those up to a length
Pairs = list[tuple[object, object]]


@dataclass(frozen=True, kw_only=True)
class Request:
    graph: str
    read: ReadOptions
    threads: int | None
    top: int | None
    through: str | None
    exclude: tuple[str, ...]
    fold: int | None
    self_loops: bool
    max_length: int | None
    limit: int | None
    all_cycles: Path | None
    cut: Path | None
    ignore: Path | None
    baseline: Path | None
    save_baseline: Path | None
    dot: Path | None
    escape: bool


@dataclass(kw_only=True)
class Findings:
    components: Components  # of the graph without what was left out
    graph: Graph  # with the edges to ignore
    looped: Array  # the vertices whose self-loops count
    excluded: int = 0  # vertices
    on_cycles: int = 0  # likewise
    group_count: int = 0
    has_cycle: bool = False  # through the vertex, if one was named
    groups: Csr = field(init=False)  # the members of those that were asked for
    cycles: Csr = field(init=False)  # one in each of those
    lengths: Counter[int] | None = None  # how many short cycles have each
    first_cycles: list[list[object]] = field(default_factory=list)  # of those
    edges_cut: int | None = None
    edges_saved: int | None = None
    edges_ignored: int | None = None
    missing: Pairs = field(default_factory=list)  # the entries to ignore that are no edges
    new_edges: Array | None = None  # as keys: those on cycles that the baseline lacks
    stale: Pairs = field(default_factory=list)  # the baseline's entries that lie on no cycle

    @property
    def fails(self) -> bool:
        """Whether there is any of what was asked about."""
        if self.new_edges is not None:
            return len(self.new_edges) > 0
        return bool(self.lengths) if self.lengths is not None else self.has_cycle

    def new_pairs(self, first: int) -> Pairs:
        assert self.new_edges is not None
        return list(zip(*map(self.graph.id_list, ends_of(self.new_edges[first:])), strict=True))

    def new_cycles(self) -> Iterator[list[object]]:
        """A shortest one for each new edge, which it starts with."""
        assert self.new_edges is not None
        for source, target in zip(*ends_of(self.new_edges), strict=True):
            yield self.graph.id_list(cycles.shortest_along(self.components, int(source), int(target)))


def carry_out(request: Request, show: Callable[[Findings], None]) -> Findings:
    source, solver = naming.resolve(request.graph, request.read), algorithms.get("auto")
    _check(request, source)
    team = Team(request.threads or usable_cores())
    with likely_kernels.while_solving(solver, reads=source.kind in ("file", "pipe")), source.opened(team) as whole:
        runner.warn_of_threads(team)
        graph = simplifying.without(team, whole, request.exclude) if request.exclude else whole
        excluded = whole.vertices - graph.vertices
        graph = simplifying.folded(team, graph, request.fold) if request.fold else graph
        through, looped, rest = _vertex_asked_about(graph, request), _looped(graph, request), graph
        if ignored := request.ignore and cycle_files.read_edges(team, graph, request.ignore, request.read):
            places = lookup.edge_places(graph, ignored.sources, ignored.targets)
            rest = lookup.without_edges(graph, places[places != lookup.ABSENT])
            is_loop = np.isin(ignored.keys, edge_keys(looped, looped))
            looped = np.setdiff1d(looped, ignored.sources[is_loop]).astype(np.uint32)
        with ctrl_c.not_raised():
            components = runner.components_of(solver, rest, team)
            found = Findings(components=components, graph=graph, looped=looped, excluded=excluded)
            _list_groups(found, request.top, through)
        if ignored:
            found.missing = ignored.entries((places == lookup.ABSENT) & ~is_loop, request.self_loops)
            found.edges_ignored = graph.edges - rest.edges + len(np.unique(ignored.keys[is_loop]))
        if request.max_length:
            _list_short_cycles(found, request, request.max_length, through)
        if request.baseline or request.save_baseline:
            _use_baseline(found, request, through)
        if request.cut or request.dot:
            _cut(found, request)
        show(found)
    return found


def _check(request: Request, source: Source) -> None:
    if not request.max_length and (request.all_cycles or request.limit):
        raise UsageError("--all and --limit are about the cycles up to a length; give that with --max-length.")
    outputs = [path for path in (request.cut, request.dot, request.save_baseline, request.all_cycles) if path]
    writing.check_destinations(outputs, source.reads)
    for table in filter(None, (request.cut, request.save_baseline, request.all_cycles)):
        if table.name.lower().removesuffix(".gz").endswith((".tsv", ".xlsx", ".parquet", ".json", ".jsonl")):
            log.warning("%s will hold CSV, in spite of its ending.", table)
    for option, path in (("--ignore", request.ignore), ("--baseline", request.baseline)):
        if path and path.resolve() in [output.resolve() for output in outputs]:
            raise UsageError(
                f"{path} would lose the edges that it lists. To accept all cycles anew, leave out {option}."
            )


def _vertex_asked_about(graph: Graph, request: Request) -> int | None:
    if request.through is None:
        return None
    name = request.through
    if request.fold and lookup.vertices_written(graph, [name])[0] == lookup.ABSENT:
        name = simplifying.first_parts(name, request.fold)
    return lookup.vertex_called(graph, lookup.id_written(graph, name))


def _looped(graph: Graph, request: Request) -> Array:
    if not request.self_loops or not graph.self_loops:
        return np.empty(0, np.uint32)
    if graph.looped is None:
        raise SccbenchError(
            f"an earlier release cached {graph.name}, and only counted its self-loops. "
            "Fetch it again with --force, or name the file that it came from."
        )
    return graph.looped


def _list_groups(found: Findings, top: int | None, through: int | None) -> None:
    """A vertex that lies only on its own self-loop is a group of one."""
    components, cyclic = found.components, found.components.cyclic
    alone = found.looped[components.sizes[components.labels[found.looped]] == 1]
    found.on_cycles, found.group_count = int(components.sizes[cyclic].sum()) + len(alone), len(cyclic) + len(alone)
    if through is None:
        cyclic, alone = cyclic[:top], alone[: None if top is None else max(top - len(cyclic), 0)]
        groups = components.members(cyclic)
        found.groups, found.cycles = (
            _with_rows(groups, alone),
            _with_rows(cycles.cycle_of_each(components, groups), alone),
        )
    else:
        found.groups = _with_rows(
            components.members(cyclic[cyclic == components.labels[through]]), alone[alone == through]
        )
        is_looped = through in found.looped
        cycle = np.array([through], np.uint32) if is_looped else cycles.shortest_through(components.graph, through)
        found.cycles = Csr(np.unique([0, len(cycle)]), cycle)
    found.has_cycle = bool(found.group_count if through is None else len(found.groups.indices))


def _with_rows(rows: Csr, vertices: Array) -> Csr:
    """With a further row for each vertex."""
    return csr.frozen(
        np.append(rows.indptr, rows.indptr[-1] + np.arange(1, len(vertices) + 1)), np.append(rows.indices, vertices)
    )


def _list_short_cycles(found: Findings, request: Request, longest: int, through: int | None) -> None:
    looped, found.lengths = found.looped if through is None else found.looped[found.looped == through], Counter()
    batches = bounded_cycles.cycles_up_to(
        found.components, longest, through, request.limit or bounded_cycles.LIMIT, looped
    )
    with ExitStack() as ending:
        file = ending.enter_context(writing.output(request.all_cycles)) if request.all_cycles else None
        writer = cycle_files.CycleWriter(found.graph, request.escape)
        for batch in batches:
            found.lengths += Counter(dict(enumerate(np.bincount(np.diff(batch.indptr)).tolist())))
            starts = batch.indptr[: _FIRST_CYCLES - len(found.first_cycles) + 1]
            found.first_cycles += found.graph.id_lists(Csr(starts, batch.indices[: starts[-1]]))
            if file:
                file.write(writer.lines(batch))


def _use_baseline(found: Findings, request: Request, through: int | None) -> None:
    components, graph = found.components, found.graph
    on_cycles = np.append(
        _inner_keys(components, components.members(components.cyclic))[1], edge_keys(found.looped, found.looped)
    )
    if request.baseline:
        accepted = cycle_files.read_edges(components.team, graph, request.baseline, request.read)
        found.stale = accepted.entries(~np.isin(accepted.keys, on_cycles), request.self_loops)
        new = on_cycles[~np.isin(on_cycles, accepted.keys)]
        if through is not None:
            new = new[components.labels[ends_of(new)[0]] == components.labels[through]]
        found.new_edges = cycle_files.by_ids(graph, new)
    if request.save_baseline:
        cycle_files.write_edges(request.save_baseline, graph, cycle_files.by_ids(graph, on_cycles), request.escape)
        found.edges_saved = len(on_cycles)


def _inner_keys(components: Components, groups: Csr) -> tuple[Csr, Array]:
    edges, members = inner_edges(components, groups), groups.indices
    return edges, edge_keys(members[csr.sources(components.team, edges)], members[edges.indices])


def _cut(found: Findings, request: Request) -> None:
    with ctrl_c.not_raised():
        cut = np.append(edge_keys(*cutting.edges_to_cut(found.components)), edge_keys(found.looped, found.looped))
    if request.cut:
        cycle_files.write_edges(request.cut, found.graph, cut, request.escape)
        found.edges_cut = len(cut)
    if request.dot:
        _draw(request.dot, found, cut)


def _draw(path: Path, found: Findings, cut: Array) -> None:
    members, (edges, drawn) = found.groups.indices, _inner_keys(found.components, found.groups)
    if len(drawn) > _MOST_DRAWN:
        many = f"{len(drawn):,}"
        log.warning("%s has %s edges, which is many for Graphviz. --top and --through choose the groups.", path, many)
    with writing.output(path) as file:
        ids, has_loop = found.graph.id_list(members), np.isin(members, found.looped)
        cycle_files.write_drawing(file, ids, found.groups.indptr, edges, np.isin(drawn, cut), has_loop)
