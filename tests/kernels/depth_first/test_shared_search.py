"""The path-based search, with its thresholds so low that small graphs take every path."""

import os
from collections import Counter

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

import sccbench
from sccbench.arrays import Lists
from sccbench.graph import Graph, csr
from sccbench.graph.matrices import borrow
from sccbench.jit import Rehearsal, Team, kernel
from sccbench.kernels.depth_first import shared_search
from sccbench.kernels.depth_first.path_search import DROPPED, NEWS, NO_VERTEX, Searcher
from sccbench.kernels.state.run import DONE, Run
from sccbench.kernels.trimming.trim import trim_by_degree
from tests.helpers import canonical, eager_run, graph_of, matrix_of, oracle, parse

TRIALS = int(os.environ.get("SCCBENCH_FUZZ_TRIALS", 2000))


def random_matrix(rng):
    """Groups of vertices with edges within and between them, with loops and repeats, and with either offsets."""
    size, group = int(2 ** rng.uniform(0, 11)), int(2 ** rng.uniform(0, 11))
    sources = rng.integers(size, size=int(size * rng.choice([0.5, 1, 1.3, 2, 3, 6, 30])))
    within = sources // group * group + rng.integers(group, size=len(sources))
    onward = sources + rng.integers(-rng.integers(2), 2 ** rng.integers(1, 11), size=len(sources))
    targets = np.where(rng.random(len(sources)) < rng.choice([0, 0.5, 0.95]), within, onward).clip(0, size - 1)
    order = [np.arange(size), np.arange(size)[::-1], rng.permutation(size)][rng.integers(3)]
    sources, targets = order[sources], order[targets]
    indptr = np.r_[0, np.bincount(sources, minlength=size).cumsum()]
    matrix = csr_array((np.ones(len(sources)), targets[sources.argsort()], indptr), shape=(size, size))
    matrix.indptr = matrix.indptr.astype(rng.choice([np.int32, np.int64]))
    return matrix


def smallest_members(matrix):
    matrix = matrix.copy()
    matrix.indptr, matrix.indices = matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32)
    matrix.sum_duplicates()
    labels = canonical(connected_components(matrix, connection="strong")[1])
    return np.unique(labels, return_index=True)[1][labels]


def test_thousands_of_random_graphs():
    """In a rehearsal the helpers are sure to take part, though by turns."""
    seen, log = Counter(), Rehearsal().log
    for seed in range(TRIALS):
        rng = np.random.default_rng(seed)
        matrix, rehearsal = random_matrix(rng), Rehearsal(log=log) if seed % 2 else None
        team = Team(int(rng.choice([1, 2, 3, 7, 32])), int(rng.choice([0, 0, 3, 40])), rehearsal)
        run = Run(borrow(matrix, team), team)
        if seed % 5 == 0:
            trim_by_degree(run, None)
        shared_search.search(run)
        assert np.array_equal(run.state - DONE, smallest_members(matrix)), seed
        seen[min(run.counters["cores"], 2)] += 1
    assert min(seen[cores] for cores in range(3)) > TRIALS / 20


@pytest.mark.parametrize("threads", [2, 3, 7, 32])
@pytest.mark.parametrize(
    "spec",
    [
        "state-space:vertices=46656,back=0.3",
        "two-planes:side=150",
        "planted:vertices=50000,edges=125000,sccs=100",
        "road-lattice:side=200,streets=0.55",
        "bowtie:vertices=30000,edges=90000,small=300",
    ],
)
def test_threads_may_race_through_the_same_sccs(threads, spec):
    graph = sccbench.load(spec)
    expected = smallest_members(matrix_of(graph))
    for serial_below in (0, 8, 64, 1024) * 2:
        run = Run(graph, Team(threads, serial_below))
        shared_search.search(run)
        np.testing.assert_array_equal(run.state - DONE, expected)


@pytest.mark.parametrize("repeats", [1, 5])
@pytest.mark.parametrize("back", [[], [(150, 100), (299, 200)], [(299, 0)]])
def test_a_bag_that_would_grow_with_the_edges_is_rid_of_its_repeats(back, repeats):
    """Each vertex leads to all later ones, the nearest last, so that the search puts 45,000 entries into its bag."""
    lists = [list(range(299, v, -1)) * repeats + [w for u, w in back if u == v] for v in range(300)]
    indptr = np.r_[0, np.cumsum([len(own) for own in lists])]
    matrix = csr_array((np.ones(indptr[-1]), np.concatenate(lists).astype(np.int32), indptr), shape=(300, 300))
    run = Run(borrow(matrix, Team(1)), Team(1))
    run.sample.upward = 0.5  # or the roots would be taken from the end
    shared_search.search(run)
    np.testing.assert_array_equal(run.state - DONE, smallest_members(matrix))


def test_lists_that_lie_across_edge_2_to_the_32():
    small, first = sccbench.load("road-lattice:side=12"), 2**32 - 150
    indices = np.memmap("sparse", np.uint32, "w+", shape=first + small.edges)
    indices[first:] = small.indices
    run = eager_run(Graph(csr.frozen(small.indptr + first, np.asarray(indices))))
    run.sample = eager_run(small).sample
    shared_search.search(run)
    np.testing.assert_array_equal(canonical(run.state), oracle(small))


def test_a_helper_that_runs_out_of_room_leaves_the_search_to_the_leader():
    order = np.random.default_rng(1).permutation(5000)
    team = Team(8, serial_below=0, rehearsal=Rehearsal())
    run = Run(graph_of(5000, np.column_stack([order, np.roll(order, 1)])), team)
    shared_search.search(run)
    assert (set(run.state), run.counters["cores"]) == ({DONE}, 1)


def test_pieces_and_cores_give_way_to_the_whole():
    done = np.int32(-(2**31))
    leaders = np.array([done, done | 1, 1, 0, 2, 2], np.int32)
    helpers = np.array([done, done, done, 2, 0, 2], np.int32)
    shared_search._merge(Team(1), 6, leaders, helpers, np.array([0, 2, 3], np.uint32))
    assert (leaders ^ done).tolist() == [0, 0, 0, 3, 3, 3]


@kernel
def follow_as_one_of_many(graph, work, me, bag, roots):
    return shared_search._follow(graph, work, me, bag, roots, True)


@pytest.mark.parametrize("foreign", [90, 200], ids=["below its own", "above its own"])
def test_a_helper_that_waits_too_long_leaves_all_that_it_held_pending(foreign):
    """It passes over root 2, which another holds. A third may have passed over vertex 1 in the same way."""
    graph, news, smallest = parse("0>1 1>0 1>2 3>0"), np.zeros(NEWS, np.int64), np.full(2, NO_VERTEX, np.uint32)
    room = shared_search._room(np.array([0, 0, foreign, 0], np.int32), 10)
    pending, is_due = np.zeros(8, np.uint8), np.zeros((2, 8), np.uint8)
    work = shared_search._Work(room, room, smallest, 2, news, pending, is_due, 3, 0, False)
    me = Searcher(
        room.words, np.zeros(4, np.int32), room.stack[:110], 100, room.frames, 1, True, NO_VERTEX, smallest, news
    )
    assert not follow_as_one_of_many(Lists(*graph.forward), work, me, room.bag, np.array([2, 0, 3], np.uint32))
    assert (room.words.tolist(), np.flatnonzero(pending).tolist()) == ([0, 0, foreign, 0], [0, 1, 3])
    assert (is_due[1, 0], news[DROPPED] > 0) == (1, True)
