"""The project's own solver. A sample of the edges tells it which steps will pay on this graph.

It trims, peels the large SCCs with searches that are cheaper than Tarjan's, trims again, and shares Tarjan's search
among the threads for the rest. Every step is linear and runs a bounded number of times. None needs the reverse graph,
though the peel takes far more kinds of graph with it.
"""

from functools import cache, partial

from sccbench.algorithms.tarjan import tarjan
from sccbench.arrays import Csr
from sccbench.kernels.depth_first import dfs, quotient, ranges
from sccbench.kernels.depth_first.compaction import compacted
from sccbench.kernels.depth_first.concurrent_tarjan import search_concurrently
from sccbench.kernels.reachability.bidirectional_peel import peel_large
from sccbench.kernels.reachability.peel_without_reverse import peel_along, well_mixed_cycle
from sccbench.kernels.state.run import Run
from sccbench.kernels.trimming.topological_ids import resolve_if_in_order
from sccbench.kernels.trimming.trim import sweep_while_it_pays, trim_by_degree

# What a sweep costs for each vertex, as a share of what Tarjan's search does; and where that search misses the cache.
_SWEEP_PAYS, _SWEEP_PAYS_IF_SCATTERED = 0.2, 0.04
_RANGES_PAY = 0.9  # in serial searches: the forecast below which ranges are worth their risk
# Multiples of the least work worth sharing. Below them, a depth-first search is done before a peel gets going.
_SMALL_IF_ORDERED, _SMALL_IF_LOCAL = 4, 12
_SMALL_IF_MANY = 1 / 8  # and with many threads after a peel, when little planning is needed
_DEAD_ENDS = 16  # with one vertex in this many trimmed at once, pulls would read many lists in vain


def auto(run: Run) -> None:
    if not run.worth_sharing():
        return tarjan(run)
    with run.phase("probe"):
        resolve_if_in_order(run)
    if run.worth_sharing(_SMALL_IF_ORDERED if run.sample.ordered else 1):
        peeled = _peel_one_way(run) if run.graph.known_reverse is None else _peel_both_ways(run)
        if peeled and run.team.is_large and not (run.worth_sharing(_SMALL_IF_LOCAL) and run.live_sample().local):
            _search_what_a_peel_left(run)
        elif run.worth_sharing():
            _search_in_parallel(run, peeled)
    if run.remaining:
        tarjan(run)


def _peel_both_ways(run: Run) -> bool:
    with run.phase("trim"):
        trim_by_degree(run, run.backward)
        sweep_while_it_pays(run, run.backward, _SWEEP_PAYS)
    with run.phase("parallel-fwbw"):
        only_small_worlds = cache(partial(_depth_first_is_cheap, run))
        like_a_crawl = run.live_sample().local and run.resolved * _DEAD_ENDS > run.graph.vertices
        peeled = not (like_a_crawl and only_small_worlds()) and peel_large(run, only_small_worlds)
    _trim_again(run, run.backward, peeled)
    return peeled


def _depth_first_is_cheap(run: Run) -> bool:
    """Whether it would beat a peel that has to go level by level."""
    small = not run.sample.ordered and not run.worth_sharing(_SMALL_IF_LOCAL)
    if run.live_sample().local and (small or run.team.threads == 1):
        return True
    return run.sample.lattice or ranges.best_cuts(run).cost < _RANGES_PAY


def _peel_one_way(run: Run) -> bool:
    with run.phase("probe"):
        cycle = None if run.sample.local or run.sample.ordered else well_mixed_cycle(run)
    if cycle is not None:
        with run.phase("trim"):
            trim_by_degree(run, None)
        with run.phase("parallel-fwbw"):
            peel_along(run, cycle)
    _trim_again(run, None, peeled=cycle is not None)
    return cycle is not None


def _trim_again(run: Run, backward: Csr | None, peeled: bool) -> None:
    scattered = not peeled and dfs.looks_ahead(run)  # what a peel leaves is small, and is compacted into the cache
    with run.phase("trim-again"):
        sweep_while_it_pays(run, backward, _SWEEP_PAYS_IF_SCATTERED if scattered else _SWEEP_PAYS)


def _search_what_a_peel_left(run: Run) -> None:
    """With many threads, planning and compacting would take longer than the search."""
    if run.worth_sharing(_SMALL_IF_MANY) and not run.sample.ordered:
        with run.phase("parallel-tarjan"):
            search_concurrently(run)


def _solve_quotient(run: Run) -> None:
    """Its edges are the long ones, so it is often a small world. Many threads peel it sooner than one searches it."""
    if run.team.is_large and run.worth_sharing(_SMALL_IF_ORDERED):
        run.graph.reverse(run.team)
        if _peel_both_ways(run):
            _search_what_a_peel_left(run)
    dfs.search(run, run.alive)


def _search_in_parallel(run: Run, peeled: bool) -> None:
    with run.phase("probe"):
        cuts = ranges.best_cuts(run)
    if cuts.cost < _RANGES_PAY:
        with run.phase("ranges"):
            opened = ranges.search_ranges(run, cuts.bounds)
        with run.phase("quotient"):
            quotient.join(run, opened, _solve_quotient)
    elif not run.live_sample().local or (peeled and not run.sample.ordered):
        # Among local ids the threads fight over cache lines, and gain only once the large SCCs are gone.
        with run.phase("parallel-tarjan"), compacted(run) as rest:
            if run.team.threads > 1:
                search_concurrently(rest)
            run.counters["left_to_one_thread"] = rest.remaining
            dfs.search(rest, rest.alive)
