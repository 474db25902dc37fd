"""The process that compiles, beside sources that change and callers with habits of their own."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.runtimes import not_on_windows

KERNEL = "from sccbench.jit import kernel\n@kernel\ndef f(): return {}\n@kernel\ndef g(): return 5\n"


def printed(code, path="own"):
    settings = {
        "NUMBA_CACHE_DIR": "compiled",
        "PYTHONPATH": os.pathsep.join([path, *sys.path]),
        "PYTHONDONTWRITEBYTECODE": "1",
    }
    return subprocess.check_output([sys.executable, "-c", code], env=os.environ | settings, text=True).split()


@pytest.fixture(autouse=True)
def own():
    Path("own").mkdir()
    Path("own/mine.py").write_text(KERNEL.format(1))


def test_a_source_that_changes_after_the_import_reaches_neither_this_process_nor_the_cache():
    change = f"open('own/mine.py', 'w').write({KERNEL.format(22)!r})"
    assert printed(f"import mine; mine.g(); {change}; print(mine.f())") == ["1"]
    assert not list(Path("compiled").rglob("mine.f*"))
    assert printed("import mine; print(mine.f())") == ["22"]


def test_kernels_in_an_archive_follow_it():
    for value in (1, 22):
        with zipfile.ZipFile("own.zip", "w") as archive:
            archive.writestr("mine.py", KERNEL.format(value))
        assert printed("import mine; print(mine.f())", "own.zip") == [str(value)]


@not_on_windows("SIGPIPE")
def test_a_talkative_start_and_a_compiler_that_has_ended_do_no_harm():
    Path("own/sitecustomize.py").write_text("print('cluster profile\\nok')")
    code = (
        "import mine, signal, sys; signal.signal(signal.SIGPIPE, signal.SIG_DFL); mine.f(); "
        "from sccbench.jit.runtime.compiling import _SHARED; p = _SHARED.compiler._process; p.kill(); p.wait(); "
        "print(mine.g(), 'numba' in sys.modules)"
    )
    assert printed(code)[-2:] == ["5", "False"]


@not_on_windows("fork")
def test_a_fork_waits_for_a_kernel_that_is_being_loaded():
    code = (
        "import os, threading; from sccbench.jit.runtime.machine_code import LOADER; LOADER._lock.acquire(); "
        "done = []; threading.Timer(0.2, lambda: (done.append(1), LOADER._lock.release())).start(); "
        "os.fork() or (print(len(done), LOADER._lock.locked(), flush=True), os._exit(0)); os.wait()"
    )
    assert printed(code) == ["1", "False"]
