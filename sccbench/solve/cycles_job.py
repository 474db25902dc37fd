"""What `sccbench cycles` does: load, leave out the accepted edges, solve, list the groups and write."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from sccbench import algorithms
from sccbench.arrays import Array, Csr
from sccbench.datasets import naming
from sccbench.datasets.sources import Source
from sccbench.errors import UsageError
from sccbench.formats import writing
from sccbench.formats.options import ReadOptions
from sccbench.graph import Graph, csr
from sccbench.graph.strings import as_array
from sccbench.jit import Team
from sccbench.kernels.state.components import Components
from sccbench.solve import cycle_files, likely_kernels, runner
from sccbench.structure import cutting, cycles, lookup
from sccbench.structure.inner_edges import inner_edges
from sccbench.support import ctrl_c
from sccbench.support.escaping import before_made_safe
from sccbench.support.host import usable_cores
from sccbench.support.progress import log

_MOST_DRAWN = 2000  # edges that Graphviz lays out in a minute or so


@dataclass(frozen=True, kw_only=True)
class Request:
    graph: str
    read: ReadOptions
    threads: int | None
    top: int | None
    through: str | None
    cut: Path | None
    ignore: Path | None
    dot: Path | None
    escape: bool


@dataclass(kw_only=True)
class Findings:
    graph: Graph
    on_cycles: int = 0  # vertices
    group_count: int = 0
    groups: Csr = field(init=False)  # the members of those that are shown
    cycles: Csr = field(init=False)  # one in each of those
    edges_cut: int | None = None
    edges_ignored: int | None = None
    missing: list[tuple[object, object]] = field(default_factory=list)  # the entries to ignore that are no edges


def carry_out(request: Request, show: Callable[[Findings], None]) -> Findings:
    source, solver = naming.resolve(request.graph, request.read), algorithms.get("auto")
    _check(request, source)
    team = Team(request.threads or usable_cores())
    with likely_kernels.while_solving(solver, reads=source.kind in ("file", "pipe")), source.opened(team) as graph:
        runner.warn_of_threads(team)
        found = Findings(graph=graph)
        through = None
        if request.through is not None:
            through = lookup.vertex_called(graph, lookup.id_written(graph, request.through))
        rest = _without_ignored(team, found, request.ignore, request.read.strict) if request.ignore else graph
        with ctrl_c.not_raised():
            components = runner.components_of(solver, rest, team)
            _list_groups(found, components, request.top, through)
            cut = cutting.edges_to_cut(components) if request.cut or request.dot else None
        if cut and request.cut:
            sources, targets = (as_array(graph.ids_of(end)) for end in cut)
            cycle_files.write_edges(request.cut, sources, targets, request.escape)
            found.edges_cut = len(cut.sources)
        if cut and request.dot:
            _draw(request.dot, components, found.groups, cut)
        show(found)
    return found


def _check(request: Request, source: Source) -> None:
    outputs = [path for path in (request.cut, request.dot) if path]
    writing.check_destinations(outputs, source.reads)
    if request.ignore and request.ignore.resolve() in [path.resolve() for path in outputs]:
        raise UsageError(
            f"{request.ignore} would lose the edges that it lists. To accept all cycles anew, leave out --ignore."
        )


def _without_ignored(team: Team, found: Findings, path: Path, strict: bool) -> Graph:
    """A name may have been escaped for spreadsheets, or not. A graph keeps no self-loops, so those are passed over."""
    graph = found.graph
    texts, sources, targets = cycle_files.read_edges(team, path, graph.has_names, strict)
    plain = list(map(before_made_safe, texts))
    as_plain, as_written = np.split(lookup.vertices_written(graph, plain + texts), 2)
    vertices = np.where(as_plain == lookup.ABSENT, as_written, as_plain)
    places = lookup.edge_places(graph, vertices[sources], vertices[targets])
    is_missing = (places == lookup.ABSENT) & (sources != targets)
    pairs = dict.fromkeys(zip(sources[is_missing].tolist(), targets[is_missing].tolist(), strict=True))
    found.missing = [(lookup.id_written(graph, plain[u]), lookup.id_written(graph, plain[v])) for u, v in pairs]
    rest = lookup.without_edges(graph, places[places != lookup.ABSENT])
    found.edges_ignored = graph.edges - rest.edges
    return rest


def _list_groups(found: Findings, components: Components, top: int | None, through: int | None) -> None:
    cyclic = components.cyclic
    found.on_cycles, found.group_count = int(components.sizes[cyclic].sum()), len(cyclic)
    if through is None:
        found.groups = components.members(cyclic[:top])
        found.cycles = cycles.cycle_of_each(components, found.groups)
    else:
        found.groups = components.members(cyclic[cyclic == components.labels[through]])
        cycle = cycles.shortest_through(components.graph, through)
        found.cycles = Csr(np.unique([0, len(cycle)]), cycle)


def _draw(path: Path, components: Components, groups: Csr, cut: cutting.Cut) -> None:
    edges, members = inner_edges(components, groups), groups.indices
    if len(edges.indices) > _MOST_DRAWN:
        log.warning(
            "%s has %s edges, which is many for Graphviz. --top and --through choose the groups.",
            path,
            f"{len(edges.indices):,}",
        )
    drawn = _as_one_number(members[csr.sources(components.team, edges)], members[edges.indices])
    with writing.output(path) as file:
        ids = components.graph.id_list(members)
        cycle_files.write_drawing(file, ids, groups.indptr, edges, np.isin(drawn, _as_one_number(*cut)))


def _as_one_number(sources: Array, targets: Array) -> Array:
    return sources.astype(np.int64) << 32 | targets
