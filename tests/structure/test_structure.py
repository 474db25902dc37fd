import tracemalloc
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import sccbench
from sccbench import algorithms
from sccbench.jit import Team
from sccbench.solve.runner import components_of
from sccbench.structure.bow_tie import bow_tie_of
from sccbench.structure.condensation import condense
from tests.helpers import cli, edge_set, graph_of, matrix_of, parse, random_graphs, scc

TEAMS = [Team(1), Team(2, serial_below=0), Team(8, serial_below=0), Team(9, serial_below=8)]


def in_networkx(graph):
    theirs = nx.from_scipy_sparse_array(matrix_of(graph), create_using=nx.DiGraph)
    return theirs, sorted(nx.strongly_connected_components(theirs), key=min)


def solved(graph):
    return [components_of(algorithms.get("tarjan"), graph, team) for team in TEAMS]


@given(random_graphs())
def test_the_largest_sccs_and_the_condensation_match_networkx(graph):
    theirs, parts = in_networkx(graph)
    dag, orders = nx.condensation(theirs, parts), []
    by_size = sorted(range(len(parts)), key=lambda label: -len(parts[label]))
    for components in solved(graph):
        largest, ours = components.largest(), condense(components)
        assert set(largest.ids) == parts[by_size[0]]
        assert edge_set(largest) == set(theirs.subgraph(parts[by_size[0]]).edges)
        assert [(k, v.tolist()) for k, v in components.top(7, 3).items()] == [
            (label, sorted(parts[label])[:3]) for label in by_size[:7]
        ]
        assert (edge_set(ours.dag), ours.dag.edges) == (set(dag.edges), len(dag.edges))
        orders.append(ours.order.tolist())
    assert all(order == orders[0] for order in orders)
    assert sorted(orders[0]) == list(range(len(parts)))
    place = np.argsort(orders[0])
    assert all(place[u] < place[v] for u, v in dag.edges)


@given(random_graphs())
def test_the_bow_tie_matches_networkx(graph):
    theirs, parts = in_networkx(graph)

    def reached(edges, sources):
        return {v for layer in nx.bfs_layers(edges, list(sources)) for v in layer}

    core, backward = max(parts, key=len), theirs.reverse()
    upstream, downstream = reached(backward, core) - core, reached(theirs, core) - core
    weak = reached(theirs.to_undirected(), core)
    rest = weak - core - upstream - downstream
    tubes = rest & reached(theirs, upstream) & reached(backward, downstream)
    expected = {"core": core, "in": upstream, "out": downstream, "tubes": tubes, "tendrils": rest - tubes}
    expected["disconnected"] = set(theirs) - weak
    for tie in map(bow_tie_of, solved(graph)):
        assert {part: set(np.flatnonzero(tie.parts == part)) for part in expected} == expected
        assert tie.sizes == {part: len(members) for part, members in expected.items()}


@given(random_graphs())
def test_cycles_are_real_short_and_without_chords(graph):
    for theirs in (whole := in_networkx(graph)[0], whole.copy()):
        if theirs is not whole:
            theirs.remove_edges_from([(u, v) for u, v in whole.edges if u < v and whole.has_edge(v, u)])
        ours = sccbench.load(theirs)
        cycle, sizes = sccbench.find_cycle(ours), [len(part) for part in nx.strongly_connected_components(theirs)]
        assert bool(cycle) != nx.is_directed_acyclic_graph(theirs)
        assert set(theirs.subgraph(cycle).edges) == set(zip(cycle, cycle[1:] + cycle[:1], strict=True))
        assert len(set(cycle)) == len(cycle) <= min((size for size in sizes if size > 1), default=0)
        assert (len(cycle) == 2) == any(theirs.has_edge(v, u) for u, v in theirs.edges)
        for v in {0, graph.vertices // 2}:
            cycle, distance = sccbench.find_cycle(ours, through=v), nx.shortest_path_length(theirs, v)
            assert len(cycle) == min((distance[u] + 1 for u in theirs.pred[v] if u in distance), default=0)
            assert not cycle or (cycle[0] == v and nx.is_path(theirs, [*cycle, v]))


def test_a_cycle_is_asked_for_by_id(caplog):
    assert sccbench.find_cycle([((0, 0), (0, 1)), ((0, 1), (0, 0))], through=(0, 1)) == [(0, 1), (0, 0)]
    assert sccbench.find_cycle(nx.DiGraph([((0, 0), 1), (1, (0, 0))]), through=np.int64(1)) == [1, (0, 0)]
    for edges, absent in (([(1, 2)], "1"), ([("a", "b")], 1), ([(1, 2)], (1, 2)), ([(1, 2)], 2**70)):
        with pytest.raises(sccbench.SccbenchError, match="has no vertex"):
            sccbench.find_cycle(edges, through=absent)
    assert sccbench.find_cycle([("a", "a")]) == []
    assert "apart from 1 self-loop, which" in caplog.text


def test_a_graph_with_no_vertices():
    assert sccbench.find_cycle([]) == []
    assert set(sccbench.bow_tie([]).sizes.values()) == {0}
    assert sccbench.largest_component([]).vertices == sccbench.condensation([]).dag.vertices == 0


def test_deep_and_wide_graphs_take_linear_time():
    n = 400_000
    path = np.column_stack([np.arange(n - 1), np.arange(1, n)])
    assert sccbench.find_cycle(np.vstack([path, [n - 1, 0]])) == list(range(n))
    zigzag = np.where(np.arange(n - 1)[:, None] % 2, path[:, ::-1], path)
    assert sccbench.bow_tie(zigzag).sizes["tendrils"] == n - 2
    assert sccbench.condensation(path[:, ::-1], threads=8).order.tolist() == list(range(n))[::-1]
    spokes = np.arange(2, n)
    wheel = np.vstack([np.column_stack(ends) for ends in ((0 * spokes, spokes), (spokes, 0 * spokes + 1))] + [[1, 0]])
    assert sccbench.find_cycle(wheel) == [0, 2, 1]


def test_the_condensation_needs_no_array_as_long_as_the_edges():
    graph = sccbench.load("bowtie:vertices=20000,edges=2000000,small=60")
    for argument in (graph, matrix_of(graph)):
        sccbench.condensation(argument)
        tracemalloc.start()
        dag = sccbench.condensation(argument).dag
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 64 * graph.vertices + 12 * dag.edges < 4 * graph.edges


def test_to_scipy_shares_the_targets_and_suits_scipy():
    from scipy.sparse import csgraph

    graph = parse("0>1 1>0 1>2 4>2")
    matrix = graph.to_scipy()
    assert np.shares_memory(matrix.indices, graph.indices)
    assert (matrix != matrix_of(graph)).nnz == 0
    assert csgraph.connected_components(matrix, connection="strong")[0] == 4
    assert csgraph.dijkstra(matrix, indices=0).tolist() == [0, 1, 2, np.inf, np.inf]
    assert (matrix @ matrix.T).sum() == 6
    assert graph_of(0, []).to_scipy().shape == (0, 0)


def test_to_frame_takes_further_columns_of_the_right_length():
    Path("g.csv").write_text("source,target\na,b\n")
    graph = sccbench.load("g.csv")
    frame = graph.to_frame([0, 1], part=sccbench.bow_tie(graph).parts)
    assert frame.to_dict("list") == {"vertex": ["a", "b"], "component": [0, 1], "part": ["core", "out"]}
    with pytest.raises(sccbench.SccbenchError, match="one value for each of the 2 vertices"):
        graph.to_frame([0, 1, 2])
    with pytest.raises(sccbench.SccbenchError, match="one value for each"):
        graph.to_frame(sccbench.strongly_connected_components(graph))
    for keyed in ({"b": 1, "a": 2}, pd.Series({"b": 1, "a": 2})):
        with pytest.raises(sccbench.SccbenchError, match="order of `ids`"):
            graph.to_frame(age=keyed)


def test_the_command_answers_the_same_questions():
    Path("g.csv").write_text('source,target\nin,a\na,"b, c"\n"b, c",a\na,out\nin,t\nt,out\nx,y\n')
    options = ["--bow-tie", "--cycle", "--top", 2]
    facts = scc("g.csv", *options, "--labels", "labels.csv")
    assert facts["bow_tie"] == {"core": 2, "in": 1, "out": 1, "tubes": 1, "tendrils": 0, "disconnected": 2}
    assert facts["cycle"] == ["a", "b, c"]
    assert facts["top"] == [
        {"component": 0, "size": 2, "members": ["a", "b, c"]},
        {"component": 1, "size": 1, "members": ["in"]},
    ]
    assert pd.read_csv("labels.csv").part.tolist() == ["core", "core", "in", "out", "tubes", *["disconnected"] * 2]
    words = " ".join(cli("scc", "g.csv", *options).stdout.split())
    assert all(text in words for text in ("cycle a -> 'b, c' -> a", "tubes 1 14.3%", "0 2 a, 'b, c'"))
    assert not {"bow_tie", "cycle", "top"} & set(scc("g.csv"))
    assert scc("citation-dag:vertices=50,edges=200", "--cycle")["cycle"] == []
