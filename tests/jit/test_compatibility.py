"""A numba of the future, played by this one with a part taken out."""

import importlib
import os
import subprocess
import sys
import tomllib

import pytest

from sccbench.errors import SccbenchError
from sccbench.jit import compatibility, self_test
from sccbench.support import system
from tests.helpers import ROOT


def start_after(sabotage):
    code = f"""
import numba, numba.core.caching, numba.np.arrayobj
numba.__version__ = "0.99.0"
{sabotage}
from sccbench.cli import main
main(["list"])
"""
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"NUMBA_CACHE_DIR": "compiled"}, capture_output=True, text=True
    )


@pytest.mark.parametrize(
    "sabotage", ["del numba.np.arrayobj.populate_array", "numba.np.arrayobj.populate_array = lambda array: None"]
)
def test_changed_code_generation_gets_one_line_with_the_cure(sabotage):
    done = start_after(sabotage)
    (line,) = (line for line in done.stderr.splitlines() if not line.startswith("compiling"))
    assert done.returncode == 1
    assert system.for_this_shell(f"pip install '{compatibility.SUPPORTED}'") in line


@pytest.mark.parametrize(
    "sabotage",
    [
        "numba.core.caching.CompileResultCacheImpl.reduce = None",
        "del numba.core.compiler.CompileResult._reduce",
    ],
)
def test_a_changed_cache_only_costs_compiling(sabotage):
    done = start_after(sabotage)
    assert done.returncode == 0, done.stderr
    assert done.stderr.count("each start will be slow") == 1


def test_the_message_and_the_declared_bound_agree():
    assert compatibility.SUPPORTED in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    major, minor = compatibility.NEWEST_TRIED
    assert compatibility.SUPPORTED.endswith(f"<{major}.{minor + 1}")


def test_the_self_test_notices_a_wrong_result(monkeypatch):
    self_test.run()
    monkeypatch.setattr(self_test, "_exercise", lambda team, count, words: 4 * count)
    with pytest.raises(RuntimeError, match="wrong result"):
        self_test.run()


def test_numba_is_blamed_only_for_its_own_faults():
    with pytest.raises(AttributeError, match="no_such_clock"), compatibility.blaming_numba():
        _ = sys.no_such_clock
    with pytest.raises(SccbenchError, match="installed numba"), compatibility.blaming_numba():
        importlib.import_module("numba.core.gone")
