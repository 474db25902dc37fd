"""The oracle, and shorthands for the tests."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from click.testing import CliRunner
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

import sccbench
from sccbench.cli import main
from sccbench.graph.edges import Edges
from sccbench.jit import Team
from sccbench.kernels.state.run import DONE, Run
from sccbench.support import system

ROOT = Path(__file__).parent.parent
PROGRAM = [sys.executable, "-m", "sccbench"]
SMALL = "bowtie:vertices=3000,edges=15000,small=60"


def graph_of(vertices, edges):
    return Edges.of_entries(vertices, *np.array(edges, np.int64).reshape(-1, 2).T).build(Team(2))


@st.composite
def random_graphs(draw):
    """Up to 3,000 vertices, with edges that are short or long, and that lean one way or do not."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    vertices, reach = draw(st.sampled_from([1, 5, 64, 65, 400, 3000])), draw(st.sampled_from([2, 10, 100, 3000]))
    sources = rng.integers(vertices, size=int(vertices * draw(st.sampled_from([0, 1, 1.5, 2, 3, 8]))))
    signs = np.where(rng.random(len(sources)) < draw(st.sampled_from([0, 0.05, 0.5, 0.5, 0.95, 1])), 1, -1)
    targets = np.clip(sources + signs * rng.integers(1, reach + 1, len(sources)), 0, vertices - 1)
    return graph_of(vertices, np.column_stack([sources, targets]))


def parse(text):
    """`0>1 1>2` as a graph."""
    edges = [tuple(map(int, edge.split(">"))) for edge in text.split()]
    return graph_of(max(map(max, edges)) + 1, edges)


def matrix_of(graph):
    arrays = np.ones(graph.edges), graph.indices.astype(np.int32), graph.indptr.astype(np.int32)
    return csr_array(arrays, shape=(graph.vertices, graph.vertices))


def canonical(labels):
    """Number the parts by their first vertices."""
    _, firsts, which = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[which]


def oracle(graph):
    return canonical(connected_components(matrix_of(graph), connection="strong")[1])


def eager_run(graph, threads=2):
    return Run(graph, Team(threads, serial_below=0))


def resolved_sets(run):
    return {frozenset(np.flatnonzero(run.state == word).tolist()) for word in set(run.state[run.state >= DONE])}


def edge_set(graph):
    ids, entries = graph.ids.tolist(), matrix_of(graph).tocoo()
    return {(ids[u], ids[v]) for u, v in zip(entries.row, entries.col, strict=True)}


def read(content, name="graph", **options):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return sccbench.load(Path(name), **options)


def cli(*arguments, status=0, **options):
    result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False, **options)
    assert result.exit_code == status, result.output
    return result


def scc(*arguments, **options):
    return json.loads(cli("scc", *arguments, "--json", **options).stdout)


def counts(facts):
    return [int(facts[key]) for key in ("vertices", "edges", "sccs", "largest_scc")]


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)


# A job that a shell runs in the background ignores Ctrl-C. Windows can send it only to a whole console, and raises it
# on a new thread; so there a thread of the process does that when a file appears.
HEARS_CTRL_C = "import signal, sys; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
if sys.platform == "win32":
    HEARS_CTRL_C += """
import os, threading, time
def listen():
    while not os.path.exists("pressed"):
        time.sleep(0.01)
    signal.raise_signal(signal.SIGINT)
threading.Thread(target=listen, daemon=True).start()
"""


def start_apart(code, arguments, **options):
    """A Python process that `press_ctrl_c` reaches."""
    return subprocess.Popen([sys.executable, "-c", HEARS_CTRL_C + code, *arguments], **system.apart(), **options)


def press_ctrl_c(process):
    if sys.platform == "win32":
        Path("pressed").touch()
    else:
        os.killpg(process.pid, signal.SIGINT)
