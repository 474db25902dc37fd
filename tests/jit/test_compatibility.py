"""A numba of the future, played by this one with a part taken out."""

import sys
import tomllib

import numba
import pytest

from sccbench.errors import SccbenchError
from sccbench.graph import bitmap
from sccbench.jit.compiler import compatibility, entries
from sccbench.jit.runtime.kernels import KERNELS, Kernel
from sccbench.jit.runtime.machine_code import native
from tests.helpers import ROOT


@pytest.fixture
def future(monkeypatch):
    monkeypatch.setattr(numba, "__version__", "0.99.0")
    compatibility._try_out.cache_clear()
    before = len(KERNELS)
    yield monkeypatch
    del KERNELS[before:]


def compiled():
    return compatibility.compiled(bitmap.count.declared[0], native())


def test_a_newer_numba_that_works_is_used(future):
    assert compiled().results == "q"


def test_one_that_fails_gets_one_line_with_the_cure(future):
    future.delattr(entries, "array_at")
    with pytest.raises(SccbenchError, match=f"^[^\n]*NameError[^\n]*pip install '{compatibility.TRIED}'$"):
        compiled()


def test_one_that_gives_a_wrong_result_is_noticed(future):
    def wrong(words):
        return 4

    wrong.__annotations__ = compatibility._exercise.__annotations__
    future.setattr(compatibility, "_exercise", wrong)
    with pytest.raises(SccbenchError, match="wrong result"):
        compiled()


def test_a_missing_numba_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.setattr(compatibility, "_try_out", lambda: __import__("numba"))
    with pytest.raises(SccbenchError, match=r"ModuleNotFoundError.*pip install"):
        compiled()


def test_a_numba_that_was_tried_is_not_blamed_for_a_faulty_kernel(monkeypatch):
    monkeypatch.setattr(compatibility, "NEWEST_TRIED", (99, 0))
    with pytest.raises(numba.TypingError, match="no_such_name"):
        Kernel(lambda: no_such_name)()  # noqa: F821


def test_the_message_and_the_declared_bound_agree():
    (_, oldest), (_, newest) = compatibility.OLDEST, compatibility.NEWEST_TRIED
    assert f"numba>=0.{oldest}" in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    assert f"numba>=0.{oldest},<0.{newest + 1}" == compatibility.TRIED
