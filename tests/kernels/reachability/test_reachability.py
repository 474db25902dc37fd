"""The shared searches, and the peel of Hong et al."""

import networkx as nx
import numpy as np
import pytest

import sccbench
from sccbench.graph import bitmap
from sccbench.kernels.reachability.label_propagation import UNMARKED, flood
from sccbench.kernels.reachability.mark_sets import mark_sets
from sccbench.kernels.reachability.parallel_fwbw import peel_giant
from sccbench.kernels.reachability.reach import Search, ancestors, descendants
from tests.helpers import SMALL, canonical, eager_run, graph_of, parse, resolved_sets
from tests.kernels.shapes import BOWTIE, as_networkx, sets

pytestmark = pytest.mark.parametrize("threads", [1, 2, 7])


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
