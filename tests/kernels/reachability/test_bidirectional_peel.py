import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import sccbench
from sccbench.graph import bitmap
from sccbench.jit import Team
from sccbench.kernels.reachability.bidirectional_peel import component_of
from sccbench.kernels.state.run import Run
from tests.helpers import graph_of, oracle, random_graphs

threads = st.sampled_from([1, 2, 7])


@given(random_graphs(), threads, st.floats(0, 1, exclude_max=True), st.sampled_from([0, 4, 1024]))
def test_searching_both_ways_finds_the_pivots_scc(graph, threads, place, serial_below):
    run, pivot, expected = Run(graph, Team(threads, serial_below)), int(place * graph.vertices), oracle(graph)
    component, _ = component_of(run, pivot)
    if component is not None:
        np.testing.assert_array_equal(bitmap.members(run.team, component), np.flatnonzero(expected == expected[pivot]))
    assert component is not None or graph.vertices > 400


def test_a_pivot_with_few_ancestors_costs_little_however_many_descendants_it_has():
    edges = np.r_[np.random.default_rng(1).integers(2, 100_000, size=(800_000, 2)), [[0, 1], [1, 0], [1, 2]]]
    run = Run(graph_of(100_000, edges), Team(2))
    component, work = component_of(run, 0)
    assert bitmap.members(run.team, component).tolist() == [0, 1]
    assert work < run.graph.edges / 20


def test_a_doubted_search_ends_when_its_two_sides_share_nothing_and_goes_on_when_they_do():
    acyclic, cyclic = (Run(sccbench.load(f"mesh:side=60,reverse={share}"), Team(2)) for share in (0, 0.5))
    middle = 30 * (1 + 60 + 3600)
    given_up, work = component_of(acyclic, middle, doubt_from=0)
    assert given_up is None
    assert work < component_of(acyclic, middle)[1] / 2
    sizes = np.bincount(labels := oracle(cyclic.graph))
    pivot = middle + int(np.argmax(labels[middle:] == sizes.argmax()))
    assert bitmap.count(component_of(cyclic, pivot, doubt_from=cyclic.graph.edges // 16)[0]) == sizes.max()
