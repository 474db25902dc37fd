import networkx as nx
import numpy as np
import pytest
from hypothesis import given

import sccbench
from sccbench.structure import cutting
from tests import runtimes
from tests.helpers import edge_set, graph_of, matrix_of, random_graphs
from tests.structure.test_structure import in_networkx, solved


def in_igraph(graph):
    runtimes.require("igraph")
    import igraph

    return igraph.Graph(graph.vertices, np.column_stack(matrix_of(graph).nonzero()), directed=True)


@given(random_graphs())
def test_the_groups_match_networkx(graph):
    parts = in_networkx(graph)[1]
    expected = sorted((sorted(part) for part in parts if len(part) > 1), key=len, reverse=True)
    assert sccbench.cyclic_groups(graph) == sccbench.cyclic_groups(matrix_of(graph).tocsc(), threads=3) == expected


@given(random_graphs())
def test_a_cut_leaves_no_cycle_needs_each_edge_and_is_the_same_on_any_threads(graph):
    theirs, cut = in_networkx(graph)[0], sccbench.edges_to_cut(graph)
    assert cut == sorted(set(cut) & edge_set(graph))
    theirs.remove_edges_from(cut)
    assert nx.is_directed_acyclic_graph(theirs)
    assert all(nx.has_path(theirs, v, u) for u, v in cut[:: len(cut) // 20 + 1])
    if graph.edges < 3000:
        assert all(list(zip(*cutting.edges_to_cut(components), strict=True)) == cut for components in solved(graph))


@pytest.mark.parametrize("steps", [0, 3000])
def test_a_cut_is_valid_when_the_search_runs_out_of_steps(steps, monkeypatch):
    graph = sccbench.load("rmat-er:scale=10,degree=3")
    thorough = len(sccbench.edges_to_cut(graph))
    monkeypatch.setattr(cutting, "_SEARCH_STEPS", steps)
    monkeypatch.setattr(cutting, "_SEARCH_STEPS_PER_EDGE", 0)
    cut = sccbench.edges_to_cut(graph)
    assert len(cut) > thorough
    assert nx.is_directed_acyclic_graph(nx.DiGraph(edge_set(graph) - set(cut)))


def test_no_more_is_cut_from_real_graphs_than_by_igraph(corpus):
    names = ["Lederberg.tar.gz", "email-Eu-core.txt.gz", "foodweb-baydry.konect", "rajat19.mtx", "rome99.gr"]
    for graph in (sccbench.load(corpus / name) for name in names):
        assert len(sccbench.edges_to_cut(graph)) <= len(in_igraph(graph).feedback_arc_set(method="eades")), graph


def test_small_groups_come_close_to_the_minimum():
    rng = np.random.default_rng(1)
    graphs = [graph_of(12, rng.integers(12, size=(36, 2))) for _ in range(40)]
    fewest = sum(len(in_igraph(graph).feedback_arc_set(method="ip")) for graph in graphs)
    assert fewest <= sum(len(sccbench.edges_to_cut(graph)) for graph in graphs) <= 1.05 * fewest


def test_a_long_ring_and_a_wide_star_take_linear_time():
    others = np.arange(1, 300_000)
    ring = np.column_stack([others, np.roll(others, 1)])
    star = np.vstack([np.column_stack([0 * others, others]), np.column_stack([others, 0 * others])])
    assert [len(sccbench.edges_to_cut(edges)) for edges in (ring, star)] == [1, len(others)]


def test_ids_of_any_kind_and_no_vertices():
    assert sccbench.cyclic_groups([]) == sccbench.edges_to_cut([]) == []
    edges = [((0, 0), (0, 1)), ((0, 1), (0, 0))]
    assert sccbench.cyclic_groups(edges) == [[(0, 0), (0, 1)]]
    assert sccbench.edges_to_cut(edges) in ([edges[0]], [edges[1]])
