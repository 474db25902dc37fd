"""What a program that depends on the package can count on."""

import gzip
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import sccbench
from sccbench.errors import UsageError
from tests.helpers import cli

MATRIX = """
import sys, numpy as np, scipy.sparse
size = 60_000
ends = np.random.default_rng(1).integers(size, size=(2, 4 * size))
matrix = scipy.sparse.csr_array((np.ones(4 * size), tuple(ends)), (size, size))
"""


def output_of(*code):
    done = subprocess.run([sys.executable, "-c", "\n".join(code)], capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.fixture(scope="module")
def count():
    exec(MATRIX, names := {})
    return connected_components(names["matrix"], connection="strong")[0]


def test_the_error_class_loads_nothing():
    modules = output_of("import sccbench, sys; sccbench.SccbenchError; print(*sys.modules)")
    assert not {"sccbench.api", "sccbench.jit", "numpy"} & {*modules}


def test_solving_a_matrix_loads_no_reader_and_no_compiler(count):
    solve = "import sccbench; print(sccbench.strongly_connected_components(matrix)[0], *sys.modules)"
    found, *modules = output_of(MATRIX, solve)
    assert int(found) == count
    heavy = ("sccbench.datasets", "sccbench.formats", "sccbench.generators", "sccbench.jit.compiler", "numba", "pandas")
    assert [name for name in modules if name.startswith((*heavy, "yaml", "isal", "click"))] == []


def test_numpy_and_llvmlite_are_enough_for_compiled_kernels():
    cli("compile")
    code = """
import sys
class OnlyThese:
    def find_spec(self, name, *_):
        if name[0] != "_" and name.partition(".")[0] not in {*sys.stdlib_module_names, "numpy", "llvmlite", "sccbench"}:
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, OnlyThese())
import numpy as np, sccbench
print(sccbench.strongly_connected_components(np.eye(3, k=1))[0], *sccbench.find_cycle([("a", "b"), ("b", "a")]))
"""
    assert output_of(code) == ["3", "a", "b"]


def test_first_calls_at_once_and_then_a_fork(count):
    code = """
import os, threading, sccbench
from concurrent.futures import ThreadPoolExecutor
sys.setswitchinterval(1e-5)
together = threading.Barrier(4)
def solve(algorithm):
    together.wait()
    return sccbench.strongly_connected_components(matrix, algorithm, 2)[0]
with ThreadPoolExecutor(4) as threads:
    print(*threads.map(solve, ["auto", "auto", "tarjan", "method2"]), flush=True)
if hasattr(os, "fork") and not os.fork():
    print(sccbench.strongly_connected_components(matrix, "multistep", 2)[0], flush=True)  # kernels that are new to it
    os._exit(0)
elif hasattr(os, "fork"):
    os.wait()
"""
    assert output_of(MATRIX, code) == [str(count)] * (4 + hasattr(os, "fork"))


def test_one_thread_is_one_thread_while_loading_too():
    ends = np.random.default_rng(1).integers(60_000, size=(250_000, 2))
    np.save("pairs.npy", ends)
    Path("names.txt").write_text("".join(f"v{source} v{target}\n" for source, target in ends.tolist()))
    Path("names.txt.gz").write_bytes(gzip.compress(Path("names.txt").read_bytes(), 1))
    code = """
import threading, sccbench
from sccbench.cli import main
threading.Thread.start = lambda thread: sys.exit(f"{thread.name} was started")
for graph in (np.load("pairs.npy"), matrix.tocoo(), "names.txt", "names.txt", "names.txt.gz", "rmat:scale=16"):
    sccbench.strongly_connected_components(graph, threads=1)
    sccbench.largest_component(sccbench.load(graph, threads=1, orient=1), threads=1).ids
    sccbench.find_cycle(graph, threads=1)
for command in ("scc names.txt.gz --largest l.bin --condensation c.csv --bow-tie", "cycles names.txt.gz --top 1"):
    main.main([*command.split(), "--threads", "1"], standalone_mode=False)
print("done")
"""
    cli("compile")
    assert output_of(MATRIX, code)[-1] == "done"


def test_a_file_can_be_loaded_without_writing_anything():
    Path("g.txt").write_text("1 2\n2 1\n")
    assert sccbench.load("g.txt", cache=False).edges == 2
    assert list(Path().rglob("*")) == [Path("g.txt")]
    assert sccbench.load("g.txt").edges == 2
    assert len(list(Path().rglob("*.npz"))) == 1


def assert_as_in_scipy(matrix, **options):
    count, labels = sccbench.strongly_connected_components(matrix, **options)
    expected, theirs = connected_components(matrix, **{"connection": "strong"} | options)
    assert count == expected == len({*zip(labels, theirs, strict=True)})


@pytest.mark.parametrize("size", [1, 3, 30])
def test_a_square_array_is_read_as_scipy_reads_it(size):
    rng = np.random.default_rng(size)
    dense = rng.choice([0, 1, -2.5, np.nan, np.inf], (size, size), p=[0.88, 0.03, 0.03, 0.03, 0.03])
    masked = np.ma.array(np.zeros_like(dense), mask=dense != 1)
    for matrix in (dense, dense.T.copy(), dense == 1, (dense == 1).astype(np.int8), masked):
        assert_as_in_scipy(matrix)


def test_two_rows_of_numbers_are_still_two_edges():
    assert sccbench.load(np.array([[0, 1], [0, 5]])).ids.tolist() == [0, 1, 5]
    assert_as_in_scipy(np.array([[False, True], [True, False]]))
    with pytest.raises(sccbench.SccbenchError, match="csr_array"):
        sccbench.load([(0, 1, 7), (1, 2, 7), (2, 0, 7)])


@pytest.mark.parametrize("layout", ["csr", "csc", "coo"])
def test_scipys_keywords_mean_what_they_do_there(layout):
    matrix = sparse.random_array((200, 200), density=0.006, format=layout, random_state=1)
    assert_as_in_scipy(matrix, directed=True, connection="strong")
    assert_as_in_scipy(matrix, directed=False)
    assert_as_in_scipy(matrix, directed=False, connection="weak")
    with pytest.raises(UsageError, match="directed=False"):
        sccbench.strongly_connected_components(matrix, connection="weak")
