"""Tarjan's search."""

import numpy as np
from hypothesis import given

import sccbench
from sccbench.graph import Graph, csr
from sccbench.kernels.depth_first import dfs
from sccbench.kernels.state.run import DONE
from tests.helpers import canonical, eager_run, oracle, parse, random_graphs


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
