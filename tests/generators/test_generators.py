import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

import sccbench
from sccbench import generators
from sccbench.algorithms import ALGORITHMS
from sccbench.datasets.registry import read_registry
from sccbench.generators import neighbours
from sccbench.jit import Team
from sccbench.solve import runner
from tests.helpers import edge_set, matrix_of, oracle


def sizes(spec):
    return sorted(np.bincount(oracle(sccbench.load(spec))).tolist())


@pytest.mark.parametrize("name", generators.names())
def test_each_is_seeded_and_has_no_datasets_name(name):
    spec = generators.scaled(name, 0.002)
    first, again, other = (sccbench.load(f"{spec},seed={seed}").fingerprint() for seed in (1, 1, 2))
    assert first == again
    assert (first != other) == (name not in ("two-planes", "product"))
    assert name not in read_registry().datasets


def test_cycles():
    assert sizes("separable-cycles:cycles=50,length=4") == sizes("chained-cycles:cycles=50,length=4") == [4] * 50
    assert sccbench.condensation("separable-cycles:cycles=50").dag.edges == 0
    dag, _, order = sccbench.condensation("chained-cycles:cycles=50")
    assert edge_set(dag) == set(zip(order[:-1].tolist(), order[1:].tolist(), strict=True))


def test_two_planes():
    assert sizes("two-planes:side=5") == [3] * 50
    edges = edge_set(sccbench.condensation("two-planes:side=5").dag)
    assert {v - 25 for u, v in edges if u == 12} == {7, 11, 12, 13, 17}
    assert len(edges) == 5 * 25 - 4 * 5


def test_mesh():
    straight, mixed = (edge_set(sccbench.load(f"mesh:side=12,reverse={share}")) for share in (0, 0.4))
    assert len(straight) == 3 * 12 * 12 * 11
    assert {v - u for u, v in straight} == {1, 12, 144}
    assert {tuple(sorted(edge)) for edge in mixed} == straight
    assert len(mixed - straight) / len(straight) == pytest.approx(0.4, abs=0.03)


def test_watts_strogatz():
    ring, rewired = (edge_set(sccbench.load(f"watts-strogatz:vertices=2000,degree=4,rewire={p}")) for p in (0, 0.2))
    assert {(v - u) % 2000 for u, v in ring} == {1, 2, 1998, 1999}
    assert len(rewired - ring) / len(ring) == pytest.approx(0.2, abs=0.02)


@pytest.mark.parametrize(
    ("name", "chances"), [("rmat-er", [25, 25, 25, 25]), ("rmat-g", [45, 15, 15, 25]), ("rmat-b", [55, 15, 15, 15])]
)
def test_rmat_picks_quadrants_at_every_level(name, chances):
    sources, targets = generators.generate(Team(2), f"{name}:scale=14").columns
    for bit in (0, 13):
        assert 100 * np.bincount(2 * (sources >> bit & 1) + (targets >> bit & 1)) / len(sources) == pytest.approx(
            chances, abs=1
        )


@pytest.mark.parametrize(
    ("vertices", "k", "dimensions"), [(900, 5, 3), (500, 1, 1), (700, 9, 2), (300, 4, 7), (6, 5, 2)]
)
def test_knn_joins_each_point_to_exactly_its_nearest(vertices, k, dimensions):
    points = neighbours.clustered_points(np.random.default_rng(1), vertices, dimensions)
    nearest = KDTree(points).query(points, k + 1)[1][:, 1:]
    graph = sccbench.load(f"knn:vertices={vertices},k={k},dimensions={dimensions}")
    assert edge_set(graph) == {(v, w) for v, row in enumerate(nearest.tolist()) for w in row}


def test_graph500_is_skewed_and_shuffled():
    degrees = np.bincount(generators.generate(Team(2), "graph500:scale=12").columns[0])
    assert degrees.sum() == 16 << 12
    assert degrees.max() == pytest.approx(0.76**12 * degrees.sum(), rel=0.1)
    assert degrees.argmax() != 0


def test_planted_and_bowtie_and_dag_have_the_sccs_that_they_promise():
    assert sizes("planted:vertices=10000,edges=40000,sccs=500") == [20] * 500
    *rest, giant = sizes("bowtie:vertices=20000,edges=150000,giant=0.6,small=300")
    assert (giant, sum(size > 1 for size in rest)) == (12_000, 300)
    assert sizes("citation-dag:vertices=5000,edges=30000") == [1] * 5000
    assert 0.5 < sizes("road-lattice:side=200")[-1] / 200**2 < 0.8


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("rmat:scal=5", "Did you mean 'scale'"),
        ("rmta:scale=5", "Did you mean 'rmat'"),
        ("rmat:scale=x", "whole number"),
        ("rmat:a=0.9", "must not exceed 1"),
        ("mesh:reverse=2", "share from 0 to 1"),
        ("knn:vertices=5,k=5", "k must be"),
        ("knn:dimensions=0", "dimensions must be"),
        ("mesh:side=0", "no vertices"),
        ("rmat:scale=30,degree=100000", "of memory"),
    ],
)
def test_bad_specs(spec, message):
    with pytest.raises(sccbench.SccbenchError, match=message):
        sccbench.load(spec)


def test_a_state_space_is_in_breadth_first_order_and_its_sccs_are_products():
    graph = sccbench.load("state-space:vertices=4096,automata=4,back=0.4")
    depths = shortest_path(matrix_of(graph), indices=0, unweighted=True)
    assert (graph.vertices, depths[-1]) == (4096, 4 * 7)
    assert (np.diff(depths) >= 0).all()
    assert sizes("state-space:vertices=4096,automata=4,back=0") == [1] * 4096
    assert sizes("state-space:vertices=4096,automata=4,back=1") == [4096]


def test_a_mesh_sweep_is_acyclic_but_for_its_curved_faces_and_numbers_each_octant_together():
    flat, curved = (sccbench.load(f"mesh-sweep:side=16,curved={share}") for share in (0, 0.02))
    assert (flat.edges, oracle(flat).max() + 1) == (3 * 16 * 16 * 15, 16**3)
    assert sum(u // 8 == v // 8 for u, v in edge_set(flat)) == 12 * 8**3
    assert (curved.edges - flat.edges) / flat.edges == pytest.approx(0.02, abs=0.005)
    assert 0.8 < (oracle(curved).max() + 1) / 16**3 < 1


@pytest.mark.parametrize(
    ("spec", "published"),
    [
        ("product:cycle=351,depth=4", (3_819_231, 11_334_492, 31)),
        ("product:cycle=200,paths=2,path=10,depth=0", (4_000_000, 15_200_000, 100)),
        ("product:cycle=10,paths=2,path=200,depth=0", (4_000_000, 15_960_000, 40_000)),
        ("product:cycle=5,depth=16", (3_276_775, 9_830_300, 131_071)),
    ],
)
def test_products_have_the_counts_of_bloemen_et_al(spec, published):
    graph = sccbench.load(spec)
    assert (graph.vertices, graph.edges, sccbench.strongly_connected_components(graph)[0]) == published


def test_a_crawl_with_too_few_edges_is_refused():
    with pytest.raises(sccbench.SccbenchError, match="2 edges for each vertex"):
        sccbench.load("crawl-like:edges=1000")


def test_a_crawl_leaves_as_much_to_the_recursion_as_a_real_one():
    graph = sccbench.load("crawl-like:vertices=325557,edges=3128710")
    run = runner.solve(ALGORITHMS["method2"], graph, Team(2))
    assert 0.2 < run.phases["recursive-fwbw"].resolved / graph.vertices < 0.4
    assert 0.25 < run.phases["parallel-fwbw"].resolved / graph.vertices < 0.45
    assert 0.95 < graph.edges / 3128710 < 1.05
