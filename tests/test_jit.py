import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from sccbench.jit import Team, atomic_add, parallel
from tests.support import ROOT


@parallel(3)
def bump(start, stop, hits, counter):
    for i in range(start, stop):
        hits[i] += 1
        atomic_add(counter, 0, 1)
    return stop - start


@parallel(1)
def explode(start, stop):
    if start == 5:
        raise ValueError("inside a thread")


@pytest.mark.parametrize("threads", [1, 2, 7, 40])
def test_a_loop_visits_each_item_once_and_its_atomics_are_seen(threads):
    hits, counter = np.zeros(10_000, np.int64), np.zeros(1, np.int64)
    assert bump(Team(threads), len(hits), hits, counter) == counter[0] == len(hits)
    assert (hits == 1).all()


def test_an_exception_in_a_thread_is_not_lost():
    with pytest.raises(RuntimeError, match="explode raised"):
        explode(Team(2), 9)


def test_the_callers_thread_count_is_restored():
    before = numba.get_num_threads()
    bump(Team(2), 100, np.zeros(100, np.int64), np.zeros(1, np.int64))
    assert numba.get_num_threads() == before == 7


def test_a_cached_kernel_follows_a_change_to_its_callee_and_survives_damage():
    Path("caller.py").write_text(
        "from sccbench.jit import kernel\nfrom callee import g\n@kernel\ndef f(): return g()\nprint(f())"
    )

    def result(value):
        Path("callee.py").write_text(f"from sccbench.jit import inline\n@inline\ndef g(): return {value}")
        return int(
            subprocess.check_output([sys.executable, "caller.py"], env=os.environ | {"NUMBA_CACHE_DIR": "compiled"})
        )

    assert [result(1), result(22)] == [1, 22]
    (cached,) = Path("compiled").rglob("*.kernel")
    cached.write_bytes(cached.read_bytes()[:100])
    assert result(22) == 22


@pytest.mark.parametrize(
    ("setting", "tests"),
    [
        ("NUMBA_THREADING_LAYER=workqueue", ["algorithms/test_all.py", "test_api.py"]),
        ("NUMBA_BOUNDSCHECK=1", ["algorithms/test_all.py", "kernels", "data/test_properties.py"]),
    ],
)
def test_again_under_another_build(setting, tests):
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-qx",
        "-p",
        "no:cacheprovider",
        "-k",
        "not gpu and not real",
        *(f"tests/{name}" for name in tests),
    ]
    done = subprocess.run(["env", setting, *command], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-3000:]
