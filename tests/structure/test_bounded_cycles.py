import itertools

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sccbench
from sccbench.errors import SccbenchError
from sccbench.structure import bounded_cycles
from tests.helpers import graph_of

PAIRS = st.integers(2, 25).flatmap(
    lambda n: st.lists(st.tuples(*[st.integers(0, n - 1)] * 2), min_size=n, max_size=3 * n)
)


def from_vertex(cycle, first):
    return cycle[cycle.index(first) :] + cycle[: cycle.index(first)]


@given(PAIRS, st.integers(2, 9), st.sampled_from([1, 2, 5]), st.sampled_from([1, 16, 1 << 17]))
def test_they_are_those_of_networkx_in_one_order(pairs, longest, threads, room):
    theirs = [cycle for cycle in nx.simple_cycles(nx.DiGraph(pairs), longest) if len(cycle) > 1]
    graph, vertex = graph_of(25, pairs), pairs[0][0]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(bounded_cycles, "_BUFFER", room)
        ours = sccbench.short_cycles(graph, longest, threads=threads)
        through = sccbench.short_cycles(graph, longest, through=vertex, threads=threads)
    assert ours == sorted(from_vertex(cycle, min(cycle)) for cycle in theirs)
    assert through == sorted(from_vertex(cycle, vertex) for cycle in theirs if vertex in cycle)


def test_paths_that_cannot_return_in_time_are_not_followed():
    """Sixty diamonds in a ring have 2^60 cycles, all just too long."""
    ring = [edge for v in range(0, 180, 3) for w in (v + 1, v + 2) for edge in ((v, w), (w, (v + 3) % 180))]
    assert sccbench.short_cycles(ring, 119) == []
    assert sccbench.short_cycles([(v, (v + 1) % 200_000) for v in range(200_000)], 10**9) == [list(range(200_000))]


def test_the_limit_is_an_error_and_never_a_short_list():
    complete = list(itertools.permutations(range(40), 2))
    assert len(sccbench.short_cycles(complete, 2, limit=780)) == len(sccbench.short_cycles(complete, 2, limit=None))
    for longest, limit in ((2, 779), (40, 100_000)):
        with pytest.raises(SccbenchError, match=f"more than {limit:,} cycles"):
            sccbench.short_cycles(complete, longest, limit=limit)
    with pytest.raises(SccbenchError, match="at least 2"):
        sccbench.short_cycles(complete, 1)
