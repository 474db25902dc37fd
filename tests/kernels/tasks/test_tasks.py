"""Weak components, and the tasks that start from them."""

import networkx as nx
import numpy as np
import pytest

from sccbench.kernels.reachability.parallel_fwbw import peel_giant
from sccbench.kernels.tasks.recursive_fwbw import recur_fwbw
from sccbench.kernels.tasks.subgraphs import arrange
from sccbench.kernels.tasks.wcc import weak_components
from tests.helpers import eager_run, graph_of, parse, resolved_sets
from tests.kernels.shapes import BOWTIE, as_networkx, sets

pytestmark = pytest.mark.parametrize("threads", [1, 2, 7])


def test_figure_3_weak_components_turn_three_tasks_into_one_for_each(threads):
    depths = []
    for split in (False, True):
        run = eager_run(parse(BOWTIE), threads)
        peel_giant(run)
        recur_fwbw(run, *arrange(run, weak_components(run) if split else None), batch=8 if split else 1)
        assert resolved_sets(run) == sets([0, 1, 2], [3, 4], [5, 6], [7, 8], [9, 10])
        depths.append(run.counters["initial_queue_depth"])
    assert depths == [3, 4]


def test_weak_components_follow_edges_both_ways(threads):
    graph = graph_of(3000, np.random.default_rng(2).integers(3000, size=(1700, 2)))
    heads = weak_components(eager_run(graph, threads))
    assert sets(*(np.flatnonzero(heads == head) for head in set(heads))) == sets(
        *nx.weakly_connected_components(as_networkx(graph))
    )
