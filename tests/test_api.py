import multiprocessing
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given

import sccbench
from sccbench import strongly_connected_components as solve
from sccbench.algorithms import ALGORITHMS
from sccbench.kernels.depth_first.small_graphs import solve_if_small
from tests import runtimes
from tests.helpers import SMALL, edge_set, matrix_of, oracle, random_graphs
from tests.runtimes import not_on_windows

MEDIUM = "bowtie:vertices=60000,edges=600000,small=600"


@pytest.mark.parametrize("kind", [sp.csr_array, sp.csr_matrix, sp.csc_array, sp.coo_matrix, sp.lil_array, sp.dok_array])
def test_every_sparse_layout_keeps_its_vertex_numbers(kind):
    graph = sccbench.load(SMALL)
    count, labels = solve(kind(matrix_of(graph)))
    np.testing.assert_array_equal(labels, oracle(graph))
    assert count == labels.max() + 1
    assert edge_set(sccbench.load(kind(matrix_of(graph)))) == edge_set(graph)


@pytest.mark.parametrize("algorithm", [name for name, known in ALGORITHMS.items() if not known.options])
def test_repeats_loops_and_disorder_in_a_callers_matrix(algorithm):
    runtimes.require(algorithm)
    rng = np.random.default_rng(3)
    indices = rng.integers(0, 300, 600).astype(np.int32).repeat(2)
    indices[::7] = np.arange(1200)[::7] // 4
    messy = sp.csr_array((np.zeros(1200), indices, np.arange(0, 1201, 4)), shape=(300, 300))
    before = messy.indices.copy()
    np.testing.assert_array_equal(solve(messy, algorithm)[1], oracle(sccbench.load(messy)))
    np.testing.assert_array_equal(messy.indices, before)
    assert messy.indices.flags.writeable
    assert solve(sp.csr_array((np.ones(2), [1, 1], [0, 2, 2]), shape=(2, 2)), algorithm)[0] == 2


def test_a_csr_matrix_is_neither_copied_nor_reversed():
    matrix = matrix_of(sccbench.load(MEDIUM))
    solve(matrix)
    tracemalloc.start()
    solve(matrix)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak <= 32 * matrix.shape[0] < matrix.indices.nbytes


def test_edge_arrays_have_the_ids_that_occur():
    for edges in (
        [[9, 5], [5, 9], [5, 2**40]],
        np.array([[9.0, 5], [5, 9], [5, 12]]),
        [["b", "a"], ["a", "b"], ["a", "c"]],
    ):
        assert solve(edges)[1].tolist() == [0, 0, 1]
    count, labels = solve(np.empty((0, 2), int))
    assert (count, len(labels)) == (0, 0)


def test_networkx_graphs_keep_their_nodes_and_their_order():
    graph = nx.MultiDiGraph([("z", (1, 2)), ((1, 2), "z"), ("z", 7), ("z", 7)])
    graph.add_node("alone")
    assert solve(graph)[1].tolist() == [0, 0, 1, 2]
    assert sccbench.largest_component(graph).ids.tolist() == ["z", (1, 2)]
    assert solve(nx.path_graph(4))[0] == 1


@pytest.mark.parametrize(
    ("argument", "options", "message"),
    [
        (sp.csr_array((2, 3)), {}, "not square"),
        (np.zeros((4, 3)), {}, r"\(m, 2\) array"),
        (None, {}, "got NoneType"),
        ([[0.5, 1]], {}, "whole numbers"),
        ([[0, None]], {}, "has no id"),
        ([[0, 1]], {"algorithm": "methd2"}, "Did you mean 'method2'"),
        ([[0, 1]], {"threads": 0}, "threads must be"),
    ],
)
def test_bad_arguments_are_named(argument, options, message):
    with pytest.raises(sccbench.SccbenchError, match=message):
        solve(argument, **options)


def test_an_option_of_the_wrong_type_is_named():
    with pytest.raises(sccbench.SccbenchError, match="skip_lines cannot be '1'"):
        sccbench.load(SMALL, skip_lines="1")


@pytest.mark.parametrize("kind", [np.int32, np.int64])
@given(random_graphs())
def test_small_matrices_are_solved_in_one_call(kind, graph):
    count, labels = solve_if_small(graph.vertices, graph.indptr.astype(kind), graph.indices.astype(kind))
    np.testing.assert_array_equal(labels, oracle(graph))
    assert (count, labels.dtype) == (labels.max() + 1, np.int32)


@pytest.mark.parametrize(
    ("array", "at", "value"), [("indptr", 0, 1), ("indptr", 1, 7), ("indptr", 3, 10), ("indices", 2, -1)]
)
def test_a_small_matrix_is_checked_too(array, at, value):
    matrix = sp.csr_array(np.ones((3, 3)))
    getattr(matrix, array)[at] = value
    with pytest.raises(sccbench.SccbenchError, match=r"offsets must rise|not one of the 3"):
        solve(matrix)


def test_a_corrupted_matrix_is_refused():
    matrix = sp.csr_array(np.ones((3, 3)))
    matrix.indices[4] = 1000
    with pytest.raises(ValueError, match="not one of the 3 vertices"):
        solve(matrix)


@pytest.mark.parametrize("kind", [sp.csr_array, sp.csc_array])
def test_what_is_derived_from_a_matrix_keeps_its_direction(kind):
    matrix = kind(sp.csr_array((np.ones(6), [2, 1, 1, 0, 1, 3], [0, 3, 5, 6, 6]), shape=(4, 4)))
    assert edge_set(sccbench.largest_component(matrix)) == {(0, 1), (1, 0)}
    assert edge_set(sccbench.condensation(matrix).dag) == {(0, 1), (1, 2)}
    assert sccbench.bow_tie(matrix).sizes["out"] == 2


def test_several_python_threads_at_once():
    graph = sccbench.load(MEDIUM)
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda name: solve(graph, name, 2)[1], ["auto", "method2", "multistep"] * 4))
    assert (np.array(answers) == oracle(graph)).all()


@pytest.mark.filterwarnings("ignore:.*fork")
@not_on_windows("fork")
def test_a_forked_child_can_still_solve():
    count = solve(MEDIUM)[0]
    child = multiprocessing.get_context("fork").Process(target=lambda: exit(solve(MEDIUM)[0] != count))
    child.start()
    child.join(120)
    assert child.exitcode == 0
