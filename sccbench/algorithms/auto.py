"""The project's own solver. It measures the graph, chooses a plan, and carries it out.

A plan is only a head start. Whatever it leaves, one thread searches as Tarjan's algorithm would, while the others take
work from its path. So a wrong choice costs little. Every step is linear, and runs a bounded number of times.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from sccbench.algorithms.tarjan import tarjan
from sccbench.arrays import Array, Csr
from sccbench.graph import bitmap
from sccbench.kernels.contraction import thinning
from sccbench.kernels.depth_first import quotient, ranges
from sccbench.kernels.depth_first.compaction import compacted
from sccbench.kernels.depth_first.concurrent_tarjan import search_concurrently
from sccbench.kernels.reachability.bidirectional_peel import peel_likely_pivot
from sccbench.kernels.reachability.peel_without_reverse import peel_around, peel_small_world, well_mixed_cycle
from sccbench.kernels.state.run import VERTEX_COST, Run
from sccbench.kernels.trimming.topological_ids import ids_are_in_order, resolve_each_alone
from sccbench.kernels.trimming.trim import sweep_while_it_pays, trim_by_degree

_GIANT = 16  # a search that holds one vertex in this many has probably found an SCC that is worth peeling
_CORE = 4  # if one in this many of those is strongly connected; else it is on a long path
_WORTH_PEELING = 4  # times the least work worth sharing; a peel takes a millisecond to get going
_ROOM_FOR_A_GIANT = 0.2  # the share of the edges that must remain; with fewer, searching a compact copy is quicker
_BRANCHING = 1.4  # edges per vertex; with fewer, a search that ends early has none to skip


class Plan(NamedTuple):
    name: str
    why: str
    begin: Callable[[Run], None]


def auto(run: Run) -> None:
    with run.phase("probe"):
        plan = _choose(run)
    run.plan, run.why = plan.name, plan.why
    plan.begin(run)
    _finish(run)


def _choose(run: Run) -> Plan:
    if not run.worth_sharing():
        return Plan("tarjan", "one thread solves the graph sooner than a plan could be made", tarjan)
    if ids_are_in_order(run):
        return Plan("acyclic", "every edge runs the same way in the order of the ids", _acyclic)
    if thinning.pays(run):
        return Plan("passes", "the edges do not fit in memory, so they are read in the file's order", _by_passes)
    if run.sample.local and (run.team.threads == 1 or run.usual_degree() < _BRANCHING):
        return Plan("tarjan", "the ids are local, and there is one thread or hardly a fork to share", tarjan)
    if (cuts := ranges.cuts_that_pay(run)) is not None:
        return Plan("ranges", "most cycles lie within short ranges of ids", partial(_by_ranges, cuts))
    by_pivot = partial(_peel, peel_likely_pivot)
    has_long_lists = run.graph.edges > VERTEX_COST * run.graph.vertices
    if run.graph.known_reverse and (run.sample.misses_cache or has_long_lists):
        return Plan(
            "peel", "the reverse graph is there, and the lists are long or a search would miss the cache", by_pivot
        )
    if (cycle := well_mixed_cycle(run)) is not None:
        begin = by_pivot if run.graph.known_reverse else partial(_peel, partial(peel_small_world, cycle=cycle))
        return Plan("peel", "a search from a cycle spreads quickly, as in a small world", begin)
    return Plan("search", "the graph is no small world, and its cycles do not keep to short ranges of ids", _search)


def _finish(run: Run) -> None:
    if run.worth_sharing() and run.team.threads > 1:
        with run.phase("parallel-tarjan"), compacted(run) as rest:
            search_concurrently(rest, rest.graph.vertices)
    if run.remaining:
        tarjan(run)


def _acyclic(run: Run) -> None:
    with run.phase("trim"):
        resolve_each_alone(run)


def _peel(peel: Callable[[Run], None], run: Run) -> None:
    with run.phase("trim"):
        trim_by_degree(run, _reverse(run))  # a pull would read in vain the lists of the vertices that this removes
    with run.phase("parallel-fwbw"):
        peel(run)
    _search(run, trim_phase="trim-again")


def _reverse(run: Run) -> Csr | None:
    return run.backward if run.graph.known_reverse else None


def _by_ranges(cuts: Array, run: Run) -> None:
    with run.phase("ranges"):
        opened = ranges.search_ranges(run, cuts)
    with run.phase("quotient"):
        quotient.join(run, opened, _solve_quotient)
    run.counters["ranges"] = len(cuts)


def _by_passes(run: Run) -> None:
    with run.phase("thinned"):
        pieces = thinning.strong_pieces(run, auto)
    with run.phase("quotient"):
        thinning.join(run, pieces, auto)
    del pieces
    with run.phase("trim"):
        sweep_while_it_pays(run, None)


def _solve_quotient(run: Run) -> None:
    _search(run)
    _finish(run)


def _search(run: Run, trim_phase: str = "trim") -> None:
    """Trim; then search until the leader runs into a giant SCC, and peel that."""
    with run.phase(trim_phase):
        sweep_while_it_pays(run, _reverse(run))
    if not run.worth_sharing(_WORTH_PEELING) or run.live_sample().remaining < _ROOM_FOR_A_GIANT:
        return
    if run.sample.local or run.usual_degree() < _BRANCHING:  # a search is then as quick as a peel's two passes
        return
    most_held = run.graph.vertices // _GIANT + 1
    with run.phase("parallel-tarjan"):
        stuck, core = search_concurrently(run, most_held)
    if core >= 0 and bitmap.count(stuck) * _CORE >= most_held:
        with run.phase("parallel-fwbw"):
            peel_around(run, core, stuck)
