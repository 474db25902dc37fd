import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sccbench.graph import bitmap
from sccbench.kernels.reachability.peel_without_reverse import peel_around
from sccbench.kernels.state.run import DONE
from tests.helpers import eager_run, oracle, random_graphs
from tests.kernels.depth_first.test_depth_first import assert_finishes_right


@given(random_graphs(), st.sampled_from([1, 2, 7]), st.floats(0, 1, exclude_max=True))
def test_a_peel_resolves_the_pivots_scc_and_only_whole_others(graph, threads, place):
    run, pivot = eager_run(graph, threads), int(place * graph.vertices)
    peel_around(run, pivot, bitmap.of(graph.vertices, np.array([pivot], np.uint32)))
    assert run.state[pivot] >= DONE
    np.testing.assert_array_equal(run.state == run.state[pivot], oracle(graph) == oracle(graph)[pivot])
    assert_finishes_right(run)
