"""The project's own solver. It samples the graph, chooses a plan, and takes that plan's steps.

What a plan leaves is searched, so a wrong choice costs little. Every step is linear, and is repeated a bounded
number of times.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from sccbench.algorithms.tarjan import tarjan
from sccbench.arrays import Vertices
from sccbench.kernels.contraction import runs, thinning
from sccbench.kernels.depth_first import dfs, shared_search
from sccbench.kernels.depth_first.compaction import compacted
from sccbench.kernels.reachability.peel import peel_around, seeds_of_a_giant, spreads_quickly
from sccbench.kernels.state.edge_sample import ListSample
from sccbench.kernels.state.run import VERTEX_COST, Run
from sccbench.kernels.trimming.topological_ids import ids_are_in_order, resolve_each_alone
from sccbench.kernels.trimming.trim import sweep_while_it_pays, trim_by_degree

_BRANCHING = 1.2  # edges per vertex; with fewer, a graph is mostly paths
_REGULAR = 2 / 3  # of the lists are alike in a lattice or a counter, and at most about half in a crawl or a state space
_SHUFFLED = 0.1  # with fewer alike, and scattered edges, the ids are in no order at all


class Plan(NamedTuple):
    name: str
    why: str
    steps: Callable[[Run], None]


def auto(run: Run) -> None:
    with run.phase("probe"):
        plan = _choose(run)
    run.plan, run.why = plan.name, plan.why
    plan.steps(run)


def _choose(run: Run) -> Plan:
    if not run.worth_sharing():
        return Plan("tarjan", "one thread solves the graph sooner than a plan could be made", tarjan)
    if ids_are_in_order(run):
        return Plan("acyclic", "every edge runs the same way in the order of the ids", _acyclic)
    if thinning.pays(run):
        return Plan("passes", "the edges do not fit in memory, so they are read in the file's order", _by_passes)
    sample, lists = run.sample, ListSample.of(run.graph.lists)
    if runs.pays(run, lists):
        return Plan("runs", "most vertices lead only to the next id", _by_runs)

    has_long_lists = run.graph.edges > VERTEX_COST * run.graph.vertices
    is_regular = lists.alike > _REGULAR and not has_long_lists
    misses_cache = sample.misses_cache and (sample.scattered or not is_regular)
    if (misses_cache or has_long_lists) and not sample.local and not sample.ordered:
        seeds = seeds_of_a_giant(run)
        if len(seeds) and run.graph.known_reverse and sample.scattered and lists.alike < _SHUFFLED:
            return Plan("peel", "the reverse graph is there, and the ids are shuffled", partial(_peel, seeds))
        if len(seeds) and spreads_quickly(run, seeds):
            return Plan("peel", "a search spreads quickly, as in a small world", partial(_peel, seeds))
    if is_regular:
        return Plan("tarjan", "the lists repeat a pattern, which one thread follows at full speed", tarjan)
    if sample.local and lists.usual_degree < _BRANCHING:
        return Plan("tarjan", "the ids are local, and there is hardly a fork to share", tarjan)
    may_be_shallow = sample.misses_cache and (sample.scattered or sample.ordered)
    return Plan("search", "no small world was found", _trim_and_search if may_be_shallow else _search)


def _acyclic(run: Run) -> None:
    with run.phase("trim"):
        resolve_each_alone(run)


def _by_passes(run: Run) -> None:
    with run.phase("thinned"):
        pieces = thinning.strong_pieces(run, auto)
    with run.phase("quotient"):
        thinning.join(run, pieces, auto)
    del pieces
    _trim_and_search(run)


def _by_runs(run: Run) -> None:
    with run.phase("quotient"):
        runs.solve_contracted(run, auto)
    if run.remaining:
        tarjan(run)


def _peel(seeds: Vertices, run: Run) -> None:
    backward = run.backward if run.graph.known_reverse else None
    with run.phase("trim"):
        trim_by_degree(run, backward)  # a pull would read in vain the lists of the vertices that this removes
    with run.phase("parallel-fwbw"):
        core = peel_around(run, seeds)
    with run.phase("trim-again"):
        sweep_while_it_pays(run, backward)
    _search(run, core)


def _trim_and_search(run: Run) -> None:
    with run.phase("trim"):
        sweep_while_it_pays(run, run.backward if run.graph.known_reverse else None)
    _search(run)


def _search(run: Run, core: shared_search.Core | None = None) -> None:
    if core:
        with run.phase("search"):
            shared_search.search(run, core)
    elif run.remaining:
        name, search = ("search", shared_search.search) if run.worth_sharing() else ("tarjan", dfs.search)
        with run.phase(name), compacted(run) as rest:
            search(rest)
