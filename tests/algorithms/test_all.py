"""Every algorithm in the registry, against SciPy."""

import functools

import numpy as np
import pytest

import sccbench
from sccbench.algorithms import ALGORITHMS
from sccbench.bench.checking import awkward_graphs
from sccbench.graph import Graph
from sccbench.jit import Team
from sccbench.kernels.state.labels import dense_labels
from sccbench.solve import runner
from tests import runtimes
from tests.helpers import graph_of, oracle

every_algorithm = pytest.mark.parametrize("name", ALGORITHMS)
SPECS = [
    "bowtie:vertices=4000,edges=16000,small=150",
    "bowtie:vertices=3000,edges=9000,giant=0.004,small=80",
    "road-lattice:side=40",
    "mesh:side=10",
    "two-planes:side=7",
    "chained-cycles:cycles=150",
    "planted:vertices=2000,edges=6000,sccs=60",
    "graph500:scale=10",
]


def is_gpu_variant(name):
    return ALGORITHMS[name].extra == "gpu" and name != "gpu-hybrid"


def prepared(case):
    graph = graph_of(case.vertices, case.edges)
    return case.name, graph, oracle(graph)


@functools.cache
def small_graphs():
    generated = [(spec, graph := sccbench.load(spec), oracle(graph)) for spec in SPECS]
    return [*map(prepared, awkward_graphs.awkward()), *map(prepared, awkward_graphs.random_cases(1, 24)), *generated]


@functools.cache
def graphs_on_four():
    return [prepared(case) for case in awkward_graphs.all_on_four()]


@functools.cache
def loaded(name):
    graph = sccbench.load(name, cache=False)
    return [(name, graph, oracle(graph))]


@functools.cache
def large_graphs(vertices):
    return [prepared(case) for case in awkward_graphs.large(vertices)]


@functools.cache
def side_by_side(step):
    return [prepared(awkward_graphs.side_by_side("all", list(awkward_graphs.all_on_four())[::step]))]


def assert_right(name, graphs, team):
    runtimes.require(name)
    for seed, (title, graph, expected) in enumerate(graphs):
        run = runner.solve(ALGORITHMS[name], graph, team, seed)
        assert sum(phase.resolved for phase in run.phases.values()) == graph.vertices, title
        np.testing.assert_array_equal(dense_labels(team, run.state)[1], expected, title)


@pytest.mark.parametrize(
    ("name", "threads"),
    [(name, t) for name, known in ALGORITHMS.items() for t in ([1, 2, 7] if known.threaded else [1])],
)
def test_awkward_and_random_graphs_with_serial_cut_offs_off(name, threads):
    step = 3 if name.startswith("gpu-fbtrim-") else 1  # the hybrid takes all with each traversal
    assert_right(name, small_graphs()[::step], Team(threads, serial_below=0))


@pytest.mark.parametrize("name", [name for name, known in ALGORITHMS.items() if known.extra != "gpu"])
def test_each_graph_on_four_vertices(name):
    step = 1 if name in ("tarjan", "auto", "method2") else 7  # the next test gives all of them to the others
    assert_right(name, graphs_on_four()[::step], Team(1, serial_below=0))


@every_algorithm
def test_all_graphs_on_four_vertices_side_by_side(name):
    # The GPU entries share their kernels and are slow on a CPU, so one takes all and the others a sample.
    assert_right(name, side_by_side(7 if is_gpu_variant(name) else 1), Team(2))


@every_algorithm
def test_deep_and_wide_graphs(name):
    # A data-driven search launches a kernel for each vertex of a ring, so it gets a shorter one.
    assert_right(name, large_graphs(3000 if "data" in name else awkward_graphs.LARGE), Team(2))


@every_algorithm
def test_a_graph_large_enough_to_pass_the_cut_offs(name):
    assert_right(name, loaded("bowtie:vertices=100000,edges=800000,giant=0.5,small=700"), Team(3))


@pytest.mark.parametrize("name", [name for name in ALGORITHMS if not is_gpu_variant(name)])
def test_a_real_web_crawl(name, corpus):
    assert_right(name, loaded(corpus / "cnr-2000.txt.gz"), Team(2))


@pytest.mark.parametrize("name", ["auto", "method2", "multistep", "sccmulti", "sccmulti-pa"])
def test_a_hub_that_reaches_everything_and_dense_sccs_whose_marks_fall_often(name):
    spokes = np.column_stack([np.zeros(30_000, int), np.arange(30_000)])
    hub = graph_of(30_000, np.r_[spokes, spokes[:, ::-1], np.random.default_rng(1).integers(30_000, size=(200_000, 2))])
    dense = sccbench.load("planted:vertices=24000,edges=1200000,sccs=2")
    assert_right(name, [("hub", hub, oracle(hub)), ("dense", dense, oracle(dense))] * 8, Team(2))


@pytest.mark.parametrize("threads", [1, 2, 7])
def test_auto_without_a_reverse_graph(threads):
    graphs = [
        (title, Graph(graph.forward), expected) for title, graph, expected in small_graphs() + graphs_on_four()[::7]
    ]
    assert_right("auto", graphs, Team(threads, serial_below=0))
    assert all(graph.known_reverse is None for _, graph, _ in graphs)
