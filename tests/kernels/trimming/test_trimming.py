"""Each trim alone, on graphs shaped like the figures of Hong et al."""

import itertools

import numpy as np
import pytest

from sccbench.graph import bitmap
from sccbench.kernels.trimming.trim import trim
from sccbench.kernels.trimming.trim2 import trim_pairs
from tests.helpers import eager_run, graph_of, parse, resolved_sets
from tests.kernels.shapes import sets

pytestmark = pytest.mark.parametrize("threads", [1, 2, 7])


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


@pytest.mark.parametrize("way", [1, -1], ids=["by predecessors", "by successors"])
def test_trim2_unravels_an_ordered_chain_of_pairs_in_one_pass(threads, way):
    pairs = [edge for v in range(0, 200, 2) for edge in ((v, v + 1), (v + 1, v))]
    run = eager_run(graph_of(200, pairs + [(v, v + 1)[::way] for v in range(1, 199, 2)]), threads)
    trim_pairs(run)
    assert resolved_sets(run) <= sets(*([v, v + 1] for v in range(0, 200, 2)))
    assert run.resolved == 2 * len(resolved_sets(run)) >= (200 if threads == 1 else 64)  # or at least the first block


@pytest.mark.parametrize(("leaves", "found"), [([100], [[100, 150]]), ([100, 101], [])])
def test_trim2_looks_past_the_resolved_neighbours_of_a_hub(threads, leaves, found):
    edges = [(v, 150) for v in range(100)] + [edge for v in leaves for edge in ((v, 150), (150, v))]
    run = eager_run(graph_of(151, edges), threads)
    trim(run)
    before = resolved_sets(run)
    trim_pairs(run)
    assert resolved_sets(run) - before == sets(*found)
