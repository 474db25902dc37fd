import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from sccbench.algorithms.tarjan import tarjan
from sccbench.graph.matrices import borrow
from sccbench.jit import Team
from sccbench.kernels.contraction import runs
from sccbench.kernels.state.run import Run
from tests.helpers import canonical, eager_run, graph_of, oracle


@given(st.sampled_from([63, 64, 65, 128, 1000, 40_000]), st.integers(0, 2**32), st.sampled_from([0, 0.002, 0.03]))
def test_a_path_with_gaps_jumps_and_loops(size, seed, share):
    rng = np.random.default_rng(seed)
    links, jumps = np.flatnonzero(rng.random(size - 1) >= share), rng.integers(size, size=int(size * share) + 1)
    reach = rng.choice([1, 70, size])
    sources, targets = np.r_[links, jumps], np.r_[links + 1, (jumps + rng.integers(-reach, reach, len(jumps))) % size]
    matrix = csr_array((np.ones(len(sources)), (sources.astype(np.int32), targets.astype(np.int32))), (size, size))
    run = Run(borrow(matrix, Team(1)), Team(2, serial_below=0))
    runs.solve_contracted(run, tarjan)
    assert run.remaining == 0
    np.testing.assert_array_equal(canonical(run.state), oracle(graph_of(size, np.column_stack([sources, targets]))))


def test_a_row_of_64_edges_is_not_taken_for_64_links():
    """Vertex 64 has the edges to both 65 and 66, and 65 has none."""
    edges = [(v - (v == 65), v + 1) for v in range(199)] + [(199, 65)]
    run = eager_run(graph := graph_of(200, edges))
    runs.solve_contracted(run, tarjan)
    np.testing.assert_array_equal(canonical(run.state), oracle(graph))


def test_short_runs_are_not_contracted():
    run = eager_run(graph_of(300, [(v, v + 1) for v in range(299)] + [(0, v) for v in range(0, 300, 2)]))
    runs.solve_contracted(run, tarjan)
    assert (run.remaining, run.state.any()) == (300, False)
