import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sccbench
from sccbench.graph import Graph, bitmap
from sccbench.jit import Team
from sccbench.kernels.depth_first import shared_search
from sccbench.kernels.reachability.peel import peel_around, seeds_of_a_giant
from sccbench.kernels.state.run import DONE, Run
from tests.helpers import canonical, eager_run, graph_of, oracle, parse, random_graphs


@given(random_graphs(), st.sampled_from([1, 2, 7]), st.floats(0, 1, exclude_max=True), st.booleans())
def test_a_peel_resolves_the_pivots_scc_or_hands_over_a_part_of_it(graph, threads, place, with_reverse):
    run = eager_run(sccbench.load(graph) if with_reverse else graph, threads)
    pivot, expected = int(place * graph.vertices), oracle(graph)
    core = peel_around(run, np.array([pivot], np.uint32))
    if run.resolved:
        np.testing.assert_array_equal(run.state >= DONE, expected == expected[pivot])
    if core:
        assert set(expected[bitmap.members(run.team, core.members)]) == {expected[pivot]}
    shared_search.search(run, core)
    np.testing.assert_array_equal(canonical(run.state), expected)


@pytest.mark.parametrize("with_reverse", [False, True])
def test_a_giants_long_tail_is_left_to_the_search(with_reverse):
    rng, tail = np.random.default_rng(1), np.arange(49_999, 90_000)
    graph = graph_of(
        90_000, np.r_[rng.integers(50_000, size=(400_000, 2)), np.column_stack([tail, (tail + 1) % 90_000])]
    )
    run = Run(sccbench.load(graph) if with_reverse else graph, Team(2))
    core = peel_around(run, seeds_of_a_giant(run))
    assert bitmap.count(core.members) > 49_000
    assert run.counters["bfs_levels"] < 2000
    shared_search.search(run, core)
    np.testing.assert_array_equal(canonical(run.state), oracle(graph))


def test_no_seed_is_taken_where_each_vertex_lacks_edges_in_or_out():
    graph = sccbench.load(parse("0>2 0>3 1>2 1>3"))
    assert [len(seeds_of_a_giant(eager_run(each))) for each in (graph, Graph(graph.forward))] == [0, 0]
    assert len(seeds_of_a_giant(eager_run(graph_of(100, [])))) == 0
