"""Kernels check no bounds, so the tests that stress them run again on a build that does."""

import os
import subprocess
import sys

from tests.helpers import ROOT

TESTS = ["algorithms/test_all.py", "kernels", "formats/text", "formats/readers/test_webgraph.py", "graph", "structure"]
TESTS += ["test_api.py::test_small_matrices_are_solved_in_one_call"]


def test_again_with_bounds_checks():
    options = ["-qx", "-p", "no:cacheprovider", "-k", "not (gpu or test_a_real or no-trim or each_graph_on_four)"]
    command = [sys.executable, "-m", "pytest", *options, *(f"tests/{name}" for name in TESTS)]
    done = subprocess.run(
        command, env=os.environ | {"NUMBA_BOUNDSCHECK": "1"}, cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-3000:]
