"""A job in one process: load, solve on the clock, and write."""

from collections.abc import Callable
from contextlib import ExitStack

import numpy as np

from sccbench.arrays import Array
from sccbench.datasets import naming, sources
from sccbench.formats import writing
from sccbench.graph import Graph
from sccbench.graph.bow_tie import BowTie
from sccbench.jit import Team
from sccbench.kernels.state.components import Components
from sccbench.solve import likely_kernels, runner
from sccbench.solve.job import Facts, Job, LargeScc, Outputs
from sccbench.support import ctrl_c
from sccbench.support.host import usable_cores

_MEMBERS_SHOWN = 5


def carry_out(job: Job, show: Callable[[Facts], None]) -> None:
    algorithm, team = job.algorithm, Team(job.threads or usable_cores())
    source = naming.resolve(job.graph, job.read)
    _check(job.outputs, source)
    with ExitStack() as caching:
        with likely_kernels.while_solving(algorithm, reads=source.kind in ("file", "pipe")):
            if algorithm.threaded:
                runner.warn_of_threads(team)
            if path := job.outputs.rows:
                from sccbench.solve import table_rows

                table_rows.check_ending(path)
                rows = caching.enter_context(table_rows.opened(team, source))
                facts, labels = _solve(job, rows.graph, team)
                table_rows.write(rows, labels, path, job.outputs.escape)
            else:
                facts = _solve(job, caching.enter_context(source.opened(team)), team)[0]
        source.warn_if_contradicted(facts.sccs, facts.largest_scc)
        show(facts)


def _solve(job: Job, graph: Graph, team: Team) -> tuple[Facts, Array]:
    algorithm = job.algorithm
    if algorithm.needs_reverse:
        graph.reverse(team)
    with ctrl_c.not_raised():  # a kernel would hold it back, and there is nothing to tidy
        if algorithm.extra:  # its runtime compiles too, unseen by the clock
            runner.prime(algorithm)
        run, seconds = runner.timed_once(algorithm, graph, team)
        components = Components.of(run)
        tie = _bow_tie(components) if job.questions.bow_tie else None
        cycle = _cycle(components) if job.questions.cycle else None
    _write(job.outputs, components, tie)
    facts = Facts(
        graph=graph.name,
        read_as=graph.read_as,
        vertices=graph.vertices,
        edges=graph.edges,
        self_loops=graph.self_loops,
        repeated_edges=graph.repeated_edges,
        sccs=components.count,
        cyclic_sccs=int(np.count_nonzero(components.sizes > 1)),
        largest_scc=int(components.sizes.max()),
        seconds=seconds,
        reverse_seconds=graph.reverse_seconds,
        threads=run.counters.get("workers", team.threads) if algorithm.threaded else 1,
        device=run.device,
        phases=run.phases,
        counters=dict(run.counters),
        algorithm=algorithm.name,
        plan=run.plan or None,
        why=run.why or None,
        bow_tie=tie.sizes if tie else None,
        cycle=cycle,
        top=_top(components, job.questions.top) if job.questions.top else None,
    )
    return facts, components.labels


def _bow_tie(components: Components) -> BowTie:
    from sccbench.structure.bow_tie import bow_tie_of

    return bow_tie_of(components)


def _cycle(components: Components) -> list[object]:
    from sccbench.structure.cycles import short_cycle

    return components.graph.id_list(short_cycle(components))


def _top(components: Components, count: int) -> list[LargeScc]:
    return [
        LargeScc(component=label, size=int(components.sizes[label]), members=components.graph.id_list(members))
        for label, members in components.top(count, _MEMBERS_SHOWN).items()
    ]


def _check(outputs: Outputs, source: sources.Source) -> None:
    writing.check_destinations(outputs.paths, source.reads)
    for graph_file in (outputs.largest, outputs.condensation):
        if graph_file:
            writing.writer_for(graph_file)


def _write(outputs: Outputs, components: Components, tie: BowTie | None) -> None:
    if outputs.labels:
        parts = tie.parts if tie else None
        with writing.output(outputs.labels) as file:
            writing.write_labels(file, components.graph.ids, components.labels, outputs.escape, parts=parts)
    if outputs.largest:
        largest = components.largest()
        largest.read_as = components.graph.read_as
        writing.write_graph(components.team, largest, outputs.largest, outputs.escape)
    if outputs.condensation or outputs.order or outputs.sorted:
        from sccbench.structure.condensation import condense

        condensation = condense(components)
        if outputs.condensation:
            writing.write_graph(components.team, condensation.dag, outputs.condensation)
        if outputs.order:
            writing.write_table(
                outputs.order, {"position": np.arange(components.count), "component": condensation.order}
            )
        if outputs.sorted:
            vertices = components.members(condensation.order).indices
            labels = components.labels[vertices]
            columns = {"vertex": components.graph.ids[vertices], "component": labels, "size": components.sizes[labels]}
            writing.write_table(outputs.sorted, columns, outputs.escape)
