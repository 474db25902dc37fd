"""Each step alone, on graphs shaped like the figures of Hong et al."""

import itertools

import networkx as nx
import numpy as np
import pytest

import sccbench
from sccbench.graph import bitmap
from sccbench.kernels.reachability.label_propagation import UNMARKED, flood
from sccbench.kernels.reachability.mark_sets import mark_sets
from sccbench.kernels.reachability.parallel_fwbw import peel_giant
from sccbench.kernels.reachability.reach import Search, ancestors, descendants
from sccbench.kernels.tasks.recursive_fwbw import recur_fwbw
from sccbench.kernels.tasks.subgraphs import arrange
from sccbench.kernels.tasks.wcc import weak_components
from sccbench.kernels.trimming.trim import trim
from sccbench.kernels.trimming.trim2 import trim_pairs
from tests.support import SMALL, canonical, eager_run, graph_of, matrix_of, parse, resolved_sets

pytestmark = pytest.mark.parametrize("threads", [1, 2, 7])
# A hub 0 in the giant SCC {0, 1, 2}, two cycles downstream, one upstream, and one apart.
BOWTIE = "0>1 1>2 2>0 1>0 0>2  0>3 3>4 4>3  0>5 5>6 6>5  7>0 7>8 8>7  9>10 10>9"


def sets(*groups):
    return set(map(frozenset, groups))


def as_networkx(graph):
    return nx.from_scipy_sparse_array(matrix_of(graph), create_using=nx.DiGraph)


def test_figure_1b_trimming_one_vertex_exposes_the_next(threads):
    run = eager_run(parse("5>6 6>5 5>0 0>1 1>2 3>5 6>4"), threads)  # a, b, c are 0, 1, 2; d and e are 3 and 4
    trim(run)
    assert resolved_sets(run) == sets([0], [1], [2], [3], [4])


def test_trim_reaches_its_fixed_point_on_a_shuffled_path(threads):
    order = np.random.default_rng(1).permutation(500)
    run = eager_run(graph_of(500, [*itertools.pairwise(order), (order[250], order[249])]), threads)
    trim(run)
    assert set(bitmap.members(run.team, run.alive)) == {order[249], order[250]}


def test_trim_ignores_edges_between_colours(threads):
    run = eager_run(parse("0>1 1>0 1>2 2>3 3>4 4>3"), threads)
    run.state[2:], run.coloured = 1, True
    trim(run)
    assert resolved_sets(run) == sets([2])


def test_figure_1a_one_pivot_gives_an_scc_and_three_sets(threads):
    run = eager_run(parse(BOWTIE), threads)
    peel_giant(run)
    assert resolved_sets(run) == sets([0, 1, 2])
    assert canonical(run.state).tolist() == [0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 3]


def test_the_one_percent_rule_tries_again_after_a_small_scc(threads):
    clique = [(u, v) for u in range(4) for v in range(4)]
    run = eager_run(graph_of(504, clique + [(4 + v, 4 + (v + 1) % 500) for v in range(500)]), threads)
    peel_giant(run)
    assert (run.counters["fwbw_trials"], run.remaining) == (2, 0)


def test_figure_3_weak_components_turn_three_tasks_into_one_for_each(threads):
    depths = []
    for split in (False, True):
        run = eager_run(parse(BOWTIE), threads)
        peel_giant(run)
        recur_fwbw(run, *arrange(run, weak_components(run) if split else None), batch=8 if split else 1)
        assert resolved_sets(run) == sets([0, 1, 2], [3, 4], [5, 6], [7, 8], [9, 10])
        depths.append(run.counters["initial_queue_depth"])
    assert depths == [3, 4]


@pytest.mark.parametrize(
    ("edges", "found"),
    [("2>0 3>1", [[0, 1]]), ("0>2 1>3", [[0, 1]]), ("2>0 1>5", [])],
    ids=["no other way out", "no other way in", "both"],
)
def test_figure_4_pairs(threads, edges, found):
    run = eager_run(parse(f"0>1 1>0 2>3 3>4 4>2 5>6 6>7 7>5 {edges}"), threads)
    trim_pairs(run)
    assert resolved_sets(run) == sets(*found)
    assert run.resolved == 2 * len(found)


def test_weak_components_follow_edges_both_ways(threads):
    graph = graph_of(3000, np.random.default_rng(2).integers(3000, size=(1700, 2)))
    heads = weak_components(eager_run(graph, threads))
    assert sets(*(np.flatnonzero(heads == head) for head in set(heads))) == sets(
        *nx.weakly_connected_components(as_networkx(graph))
    )


@pytest.mark.parametrize("spec", [SMALL, "road-lattice:side=50"])
def test_searches_match_networkx(threads, spec):
    run = eager_run(sccbench.load(spec), threads)
    theirs = as_networkx(run.graph)
    for v in (0, 700, 1500):
        assert set(bitmap.members(run.team, descendants(run, v, run.alive))) == nx.descendants(theirs, v) | {v}
        assert set(bitmap.members(run.team, ancestors(run, v, run.alive))) == nx.ancestors(theirs, v) | {v}
        depth = Search(run, run.forward, None, run.alive, np.array([v], np.uint32)).depth()
        assert depth == max(nx.single_source_shortest_path_length(theirs, v).values())


def test_mark_sets_keep_every_pivot_and_a_flood_the_best(threads):
    run = eager_run(sccbench.load(SMALL), threads)
    theirs, pivots = as_networkx(run.graph), np.arange(12, dtype=np.uint32)  # enough marks to outgrow the first table
    expected = {(v, pivot) for pivot in range(12) for v in nx.descendants(theirs, pivot) | {pivot}}
    assert sorted(divmod(int(pair), 2**32) for pair in mark_sets(run, run.forward, pivots).pairs) == sorted(expected)
    marks = np.full(run.graph.vertices, UNMARKED, np.uint32)
    marks[pivots] = pivots
    flood(run, run.forward, marks, pivots)
    assert {v: mark for v, mark in enumerate(marks) if mark != UNMARKED} == dict(sorted(expected, reverse=True))
