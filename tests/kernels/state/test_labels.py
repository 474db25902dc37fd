import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from sccbench.jit import Team
from sccbench.kernels.state.labels import dense_labels
from sccbench.kernels.state.run import DONE
from tests.helpers import oracle, random_graphs

threads = st.sampled_from([1, 2, 7])


@given(random_graphs(), st.integers(0, 100), threads)
def test_labels_do_not_depend_on_which_member_names_an_scc(graph, seed, threads):
    expected, order = oracle(graph), np.random.default_rng(seed).permutation(graph.vertices)
    members = np.empty(expected.max() + 1, np.uint32)
    members[expected[order]] = order
    count, labels = dense_labels(Team(threads, serial_below=0), members[expected] | np.uint32(DONE))
    assert (count, labels.tolist()) == (len(members), expected.tolist())
