"""Which steps `auto` takes on which kind of graph, and its bounds on work and memory."""

import functools
import tracemalloc
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array, kronsum

import sccbench
from sccbench.algorithms import ALGORITHMS
from sccbench.graph import Graph, csr
from sccbench.jit import Team
from sccbench.solve import runner
from tests.helpers import canonical, graph_of, matrix_of, oracle, random_graphs, scc

BOWTIE = "bowtie:vertices=100000,edges=900000,giant=0.6,small=8000"
ROAD = "road-lattice:side=700"
KNN = "knn:vertices=500000"
CHAIN = "chained-cycles:cycles=200000"
DAG = "citation-dag:vertices=300000,edges=1200000"
SWEEP = "mesh-sweep:side=64"
CYCLES = "separable-cycles:cycles=100000"
load = functools.cache(sccbench.load)


def solve(graph, threads=2, **options):
    run = runner.solve(ALGORITHMS["auto"], graph, Team(threads, **options))
    np.testing.assert_array_equal(canonical(run.state), oracle(graph))
    return run


def busiest(run):
    return max(run.phases, key=lambda name: run.phases[name].resolved)


def circuit(gates=400_000, latches=20_000):
    """Each gate reads a recent signal and any earlier one; each latch reads a gate."""
    rng, numbers = np.random.default_rng(1), np.arange(latches, latches + gates)
    inputs = np.r_[numbers - rng.integers(2000, 4000, gates), rng.integers(numbers), rng.choice(numbers, latches)]
    return latches + gates, np.column_stack([inputs, np.r_[numbers, numbers, np.arange(latches)]])


@pytest.mark.parametrize(
    ("spec", "loaded", "bare"),
    [
        (BOWTIE, "peel parallel-fwbw", "peel parallel-fwbw"),
        (KNN, "peel parallel-fwbw", "search search"),
        (ROAD, "search search", "search search"),
        (DAG, "acyclic trim", "acyclic trim"),
        (CYCLES, "search search", "search search"),
        (SWEEP, "search search", "search search"),
        ("state-space:vertices=262144,back=0.9", "peel parallel-fwbw", "peel parallel-fwbw"),
        ("separable-cycles:cycles=1,length=300000,shuffle=0", "runs quotient", "runs quotient"),
        ("two-planes:side=300", "tarjan tarjan", "tarjan tarjan"),
        ("bowtie:vertices=3000,edges=15000", "tarjan tarjan", "tarjan tarjan"),
    ],
)
def test_each_kind_of_graph_gets_its_own_plan(spec, loaded, bare):
    runs = solve(load(spec)), solve(Graph(load(spec).forward))
    assert [f"{run.plan} {busiest(run)}" for run in runs] == [loaded, bare]


def test_a_shallow_graph_with_scattered_edges_is_trimmed_even_when_a_sweep_removes_few():
    edges = np.column_stack(matrix_of(load(DAG)).nonzero())
    run = solve(Graph(sccbench.load(graph_of(load(DAG).vertices, np.r_[edges, edges[-1:, ::-1]])).forward))
    assert (run.plan, busiest(run)) == ("search", "trim")


def test_the_command_says_which_plan_and_why():
    facts = scc(ROAD, "--threads", 2)
    assert (facts["plan"], facts["why"]) == ("search", "no small world was found")
    assert "plan" not in scc("mesh:side=3", "--algorithm", "tarjan")


@pytest.mark.parametrize("flipped", [False, True])
def test_a_circuit_is_searched_from_its_outputs_whichever_way_its_ids_run(flipped):
    vertices, edges = circuit()
    graph = sccbench.load(graph_of(vertices, vertices - 1 - edges if flipped else edges))
    run = solve(graph)
    assert (run.sample.ordered, run.sample.descending, busiest(run)) == (True, not flipped, "search")


@pytest.mark.parametrize("inner", [1, 3, 7])
def test_a_product_of_cycles_is_left_to_tarjans_search_whatever_its_period(inner):
    cycle = csr_array((np.ones(220), (np.arange(220), np.roll(np.arange(220), 1))))
    tree = csr_array((np.ones(inner - 1), (np.arange(inner - 1) // 2, np.arange(1, inner))), shape=(inner, inner))
    run = solve(Graph(sccbench.load(kronsum(tree, kronsum(cycle, cycle))).forward))
    assert (run.plan, run.why.split(",")[0]) == ("tarjan", "the lists repeat a pattern")


@pytest.mark.parametrize(
    "spec", [ROAD, DAG, "separable-cycles:cycles=1,length=300000,shuffle=0", "two-planes:side=300"]
)
def test_offsets_of_32_bits_are_not_widened(spec):
    with mock.patch.object(csr, "widened", side_effect=AssertionError):
        labels = sccbench.strongly_connected_components(matrix_of(load(spec)))[1]
    np.testing.assert_array_equal(labels, oracle(load(spec)))


@pytest.mark.parametrize("edges", [[], [(7, 7)], [(0, 299_999), (299_999, 0)]])
def test_a_large_graph_with_hardly_an_edge(edges):
    graph = graph_of(300_000, edges)
    for each in (Graph(graph.forward), sccbench.load(graph)):
        solve(each)


def test_the_peel_gives_up_early_on_a_thin_graph():
    run = solve(load(CHAIN))
    assert run.phases["parallel-fwbw"].resolved < 10
    assert run.counters["bfs_levels"] < run.graph.vertices / 20


@pytest.mark.parametrize("place", [0, 150_000, 299_998])
@pytest.mark.parametrize("flipped", [False, True])
def test_one_edge_against_the_order_is_not_overlooked(place, flipped):
    edges = np.r_[np.column_stack([np.arange(299_999), np.arange(1, 300_000)]), [[place + 1, place]]]
    run = solve(graph_of(300_000, 299_999 - edges if flipped else edges))
    assert len(np.unique(run.state)) == 299_999


@given(random_graphs(), st.sampled_from([1, 2, 3, 7, 8, 32]), st.booleans())
def test_any_graph_with_the_cut_offs_off(graph, threads, with_reverse):
    solve(sccbench.load(graph) if with_reverse else graph, threads, serial_below=0)


@pytest.mark.parametrize("spec", [BOWTIE, ROAD, KNN, CHAIN, DAG, CYCLES, SWEEP, "mesh:side=60,reverse=0.2"])
@pytest.mark.parametrize("threads", [1, 2, 128])
def test_working_memory_is_at_most_32_bytes_per_vertex(spec, threads):
    graph = load(spec)
    for argument in (graph, matrix_of(graph)):
        sccbench.strongly_connected_components(argument, threads=threads)
        tracemalloc.start()
        sccbench.strongly_connected_components(argument, threads=threads)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak <= 32 * graph.vertices


def test_real_graphs(real_graphs):
    for path in real_graphs:
        graph = sccbench.load(path, cache=False)
        expected = oracle(graph)
        for argument in (graph, Graph(graph.forward)):
            for name, threads in (("tarjan", 1), ("auto", 1), ("auto", 2), ("auto", 7), ("auto", 32)):
                labels = sccbench.strongly_connected_components(argument, name, threads)[1]
                np.testing.assert_array_equal(labels, expected, f"{path.name}, {name}, {threads}")


def test_it_finishes_a_giant_with_a_long_tail_that_pulls_cannot_follow():
    rng, tail = np.random.default_rng(1), np.arange(49_999, 53_000)
    hangers = np.column_stack([tail[::100], 53_000 + np.arange(31)])
    edges = np.concatenate(
        [rng.integers(50_000, size=(500_000, 2)), np.column_stack([tail, (tail + 1) % 53_000]), hangers]
    )
    graph = graph_of(53_031, edges)
    run = solve(Graph(graph.forward))
    assert (run.plan, run.counters["cores"]) == ("peel", 1)
    assert run.counters["bfs_levels"] < 6000
