"""The depth-first searches, alone and shared."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse.csgraph import breadth_first_order

import sccbench
from sccbench.algorithms.tarjan import tarjan
from sccbench.graph import Graph, bitmap, csr
from sccbench.jit import Rehearsal, Team
from sccbench.kernels.depth_first import dfs, quotient, ranges
from sccbench.kernels.depth_first.concurrent_tarjan import search_concurrently
from sccbench.kernels.state.run import DONE, Run
from sccbench.kernels.trimming.trim import trim_by_degree
from tests.helpers import canonical, eager_run, graph_of, matrix_of, oracle, parse, random_graphs, resolved_sets

threads = st.sampled_from([1, 2, 7])


def between(bounds):
    return np.column_stack([bounds[:-1], bounds[1:]])


def assert_finishes_right(run):
    assert run.resolved == np.count_nonzero(run.state >= DONE)
    dfs.search(run)
    assert run.remaining == 0
    expected = oracle(run.graph)
    np.testing.assert_array_equal(run.state - DONE, np.unique(expected, return_index=True)[1][expected])


@given(random_graphs())
def test_a_search_names_each_scc_by_its_smallest_vertex(graph):
    assert_finishes_right(eager_run(graph))


def test_a_search_stops_early_only_when_all_that_is_left_is_one_scc():
    for edges in ("0>1 1>2 2>0", "0>1 1>2 2>1", "0>1 1>2 2>3 3>1 1>0", "0>3 0>1 1>2 2>0", "0>1 1>0 1>2 2>3 3>2"):
        assert_finishes_right(eager_run(parse(edges)))


def test_a_search_resumes_lists_that_lie_across_edge_2_to_the_32():
    small, first = sccbench.load("road-lattice:side=12"), 2**32 - 150
    indices = np.memmap("sparse", np.uint32, "w+", shape=first + small.edges)
    indices[first:] = small.indices
    run = eager_run(Graph(csr.frozen(small.indptr + first, np.asarray(indices))))
    dfs.search(run)
    np.testing.assert_array_equal(canonical(run.state), oracle(small))


@given(random_graphs(), threads, st.lists(st.floats(0, 1), max_size=9), st.booleans())
def test_any_cuts_give_the_same_sccs(graph, threads, cuts, trimmed):
    run = eager_run(graph, threads)
    if trimmed:
        trim_by_degree(run, None)
    bounds = (np.array([0, *sorted(cuts), 1]) * len(run.alive)).astype(np.int64)
    quotient.join(run, ranges.search_ranges(run, between(bounds)), tarjan)
    assert_finishes_right(run)


def test_only_sccs_with_a_way_out_of_their_range_enter_the_quotient():
    across, upstream, inside = [(1, 2), (2, 1), (2, 70), (70, 1)], [(0, 1)], [(5, 6), (6, 5), (2, 5)]
    run = eager_run(graph_of(128, across + upstream + inside), 1)
    opened = ranges.search_ranges(run, between([0, 1, 2]))
    assert bitmap.members(run.team, opened.heads).tolist() == [0, 1, 70]
    assert frozenset([5, 6]) in resolved_sets(run)
    quotient.join(run, opened, tarjan)
    assert (run.remaining, run.counters["quotient_edges"]) == (0, 3)
    assert frozenset([1, 2, 70]) in resolved_sets(run)


def test_a_quotient_as_large_as_the_graph_is_not_built():
    run = eager_run(graph_of(256, [(v, (v + 1) % 256) for v in range(256)]))
    quotient.join(run, ranges.search_ranges(run, between([0, 2, 4])), tarjan)
    assert (run.remaining, run.state.any()) == (256, False)


@given(random_graphs(), st.sampled_from([2, 7]))
def test_threads_side_by_side_resolve_only_whole_sccs(graph, threads):
    run = eager_run(graph, threads)
    search_concurrently(run, run.graph.vertices)
    assert_finishes_right(run)


@pytest.mark.parametrize("threads", [2, 7])
@pytest.mark.parametrize(
    "spec",
    ["two-planes:side=150", "planted:vertices=200000,edges=500000,sccs=100", "road-lattice:side=300,streets=0.55"],
)
def test_threads_that_meet_find_every_scc_whole(threads, spec):
    run = eager_run(sccbench.load(spec), threads)
    search_concurrently(run, run.graph.vertices)
    assert run.remaining == 0
    assert_finishes_right(run)


@pytest.mark.parametrize("threads", [2, 3, 7])
def test_the_leader_and_its_helpers_may_race_through_the_same_sccs(threads):
    graph = sccbench.load("state-space:vertices=46656,back=0.3")
    expected = oracle(graph)
    for _ in range(40):
        run = eager_run(graph, threads)
        search_concurrently(run, graph.vertices)
        np.testing.assert_array_equal(run.state - DONE, np.unique(expected, return_index=True)[1][expected])


def test_pieces_that_the_leader_named_give_way_to_a_helpers_whole():
    run = eager_run(parse("0>1 1>2 2>0 3>4 4>5"))
    run.state[:] = DONE | 0, DONE | 1, DONE | 1, DONE | 3, dfs.STUCK, 0
    stuck = dfs.release(run, np.array([DONE, DONE, DONE, DONE | 3, 0, 0], np.uint32))
    assert (run.state.tolist(), run.remaining) == ([DONE, DONE, DONE, DONE | 3, 0, 0], 2)
    assert bitmap.members(run.team, stuck).tolist() == [4]


def test_a_helper_takes_work_from_the_leader():
    """In a rehearsal the two take turns, from the two ends."""
    run = Run(graph_of(640, [(v, v - 1) for v in range(630, 640)]), Team(2, serial_below=0, rehearsal=Rehearsal()))
    with mock.patch.object(dfs, "release", wraps=dfs.release) as release:
        search_concurrently(run, 640)
    resolved_by_helper = release.call_args.args[1] >= DONE
    assert (resolved_by_helper.sum(), resolved_by_helper[629:].all(), run.remaining) == (320, True, 0)


@given(random_graphs(), threads, st.integers(1, 50))
def test_a_full_path_leaves_a_core_that_all_the_stuck_vertices_reach(graph, threads, most_held):
    run = eager_run(graph, threads)
    stuck, core = search_concurrently(run, most_held)
    if core >= 0:
        assert run.state[core] == 0
        ancestors = breadth_first_order(matrix_of(graph).T, core, return_predecessors=False)
        assert set(bitmap.members(run.team, stuck)) <= set(ancestors)
    assert_finishes_right(run)


def test_the_core_is_the_largest_strongly_connected_piece_of_the_path():
    run = eager_run(parse("0>1 1>0 1>2 2>3 3>4 4>5 5>2 5>6 6>7 7>8 8>9"), 1)
    stuck, core = search_concurrently(run, 8)
    assert (bitmap.members(run.team, stuck).tolist(), core) == ([2, 3, 4, 5], 2)
