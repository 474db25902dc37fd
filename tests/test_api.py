import multiprocessing
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import sccbench
from sccbench import strongly_connected_components as solve
from sccbench.algorithms import ALGORITHMS
from tests import runtimes
from tests.support import SMALL, edge_set, matrix_of, oracle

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
        (np.zeros((3, 3)), {}, r"\(m, 2\) array"),
        (None, {}, "got NoneType"),
        ([[0.5, 1]], {}, "whole numbers"),
        ([[0, None]], {}, "none missing"),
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


def test_a_corrupted_matrix_is_refused():
    matrix = sp.csr_array(np.ones((3, 3)))
    matrix.indices[4] = 1000
    with pytest.raises(ValueError, match="not one of the 3 vertices"):
        solve(matrix)


def test_the_largest_component_and_the_condensation_match_networkx():
    graph = sccbench.load(SMALL)
    theirs = nx.from_scipy_sparse_array(matrix_of(graph), create_using=nx.DiGraph)
    parts = sorted(nx.strongly_connected_components(theirs), key=min)
    assert edge_set(sccbench.largest_component(graph)) == set(theirs.subgraph(max(parts, key=len)).edges)
    dag, _, order = sccbench.condensation(matrix_of(graph).tocsc())
    assert edge_set(dag) == set(nx.condensation(theirs, parts).edges)
    assert sorted(order) == list(range(len(parts)))
    place = np.argsort(order)
    assert all(place[u] < place[v] for u, v in edge_set(dag))


def test_several_python_threads_at_once():
    graph = sccbench.load(MEDIUM)
    with ThreadPoolExecutor(4) as pool:
        answers = list(pool.map(lambda name: solve(graph, name, 2)[1], ["auto", "method2", "multistep"] * 4))
    assert (np.array(answers) == oracle(graph)).all()


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_child_can_still_solve():
    count = solve(MEDIUM)[0]
    child = multiprocessing.get_context("fork").Process(target=lambda: exit(solve(MEDIUM)[0] != count))
    child.start()
    child.join(120)
    assert child.exitcode == 0
