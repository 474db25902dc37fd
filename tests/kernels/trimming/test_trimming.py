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
