"""`sccbench check`."""

import pytest

from sccbench.bench.checking import counterexamples
from tests.bench.sweep.test_sweep import PLUGINS
from tests.helpers import cli, edge_set, read


def test_check_passes_a_right_algorithm():
    assert "right on all 4,114 graphs" in cli("check", "method2", "--threads", 2, "--random", 5).stdout


@pytest.mark.parametrize(("function", "vertices", "edges"), [("weak", 2, 1), ("wrong_on_long_cycles", 3, 3)])
def test_check_shrinks_a_failure_to_an_edge_list(function, vertices, edges):
    graph = read(cli("check", f"{PLUGINS}:{function}", status=1).stdout)
    assert vertices <= graph.vertices <= vertices + 2
    assert edges <= graph.edges <= edges + 2


@pytest.mark.parametrize(
    ("function", "found"), [("wrong_on_one_of_four", "2 threads: wrong"), ("dies_on_one_of_four", "crashed")]
)
def test_check_finds_a_fault_on_one_tiny_graph(function, found, monkeypatch):
    monkeypatch.setattr(counterexamples, "_SHRINK_SECONDS", 0)
    printed = cli("check", f"{PLUGINS}:{function}", "--threads", "1,2", "--random", 0, status=1).stdout
    assert found in printed
    assert edge_set(read(printed)) == {edge for v in range(3) for edge in ((v, 3), (3, v))}
