"""The process must end quietly, and before its work does. Nothing here judges a time."""

import os
import signal
import subprocess
import time
from pathlib import Path

import psutil
import pytest

from sccbench.support import ctrl_c
from tests.bench.contenders.test_contenders import program
from tests.helpers import ROOT, SMALL, press_ctrl_c, start_apart, wait_until

PROGRAM = "from sccbench.__main__ import main; main()"
TAKEN_OVER = """
from sccbench.support import ctrl_c, files; from pathlib import Path; import time
ctrl_c.take_over()
def wait(): Path("ready").touch(); time.sleep(600)
"""


def interrupt(code, arguments, moment, **environment):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with start_apart(code, arguments, env=os.environ | environment, **pipes) as process:
        try:
            moment()
            children = psutil.Process(process.pid).children(recursive=True)
            press_ctrl_c(process)
            output, errors = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 1, errors
    assert [line for line in errors.split("\n") if line and not line.startswith(("compiling", "Finished"))] == [
        "Aborted!"
    ]
    assert psutil.wait_procs(children, 20)[1] == [] or all(child.status() == "zombie" for child in children)
    assert list(Path().rglob("*.unfinished")) == []
    return output


@pytest.mark.parametrize(
    ("command", "files", "delay"),
    [
        *(("scc g.txt --labels labels.csv", files, files / 16) for files in (0, 1, 2, 4, 7)),
        ("convert g.txt g.mtx", 3, 0),
        ("compile", 0, 0.2),
        ("compile", 2, 0),
        (f"run {SMALL} --threads 1", 1, 0.1),
    ],
)
def test_while_compiling(command, files, delay):
    def moment():
        wait_until(lambda: Path("compiled").exists() and len(list(Path("compiled").rglob("*.kernel"))) >= files)
        time.sleep(delay)

    Path("g.txt").write_text("a b\nb a\n")
    assert interrupt(PROGRAM, command.split(), moment, NUMBA_CACHE_DIR="compiled") == ""


def test_no_file_is_created_after_the_last_steps():
    """The process is ended from another thread, just as this one has named its file."""
    code = """
from sccbench.support import ctrl_c, files; from pathlib import Path; import threading, time
ctrl_c.last_steps.append(lambda: time.sleep(0.5))
def hook(event, what):
    if event == "open" and str(what[0]).endswith(".unfinished"):
        threading.Thread(target=ctrl_c.end_process).start()
        time.sleep(0.2)
sys.addaudithook(hook)
with files.replacing(Path("out")):
    time.sleep(600)
"""
    with start_apart(code, []) as process:
        assert process.wait(60) == 1
    assert list(Path().glob("out*")) == []


@pytest.mark.parametrize("module", ["click", "pandas", "matplotlib.figure"])
def test_while_importing(module):
    hook = f"""
import pathlib, time
def hook(event, what):
    if event == "import" and what[0] == {module!r}:
        pathlib.Path("ready").touch()
        time.sleep(600)
sys.addaudithook(hook)
"""
    arguments = ["plot", str(ROOT / "tests/stored/sweep-v1")]
    assert interrupt(hook + PROGRAM, arguments, lambda: wait_until(Path("ready").exists)) == ""


@pytest.mark.parametrize(
    "trap",
    [
        "type('Finalised', (), {'__del__': lambda self: wait()})(); time.sleep(600)",
        "try: wait()\n    except KeyboardInterrupt: raise ValueError('converted')",
        "try: wait()\n    except KeyboardInterrupt: time.sleep(600)",
        "import hashlib; Path('ready').touch(); hashlib.pbkdf2_hmac('sha512', b'', b'', 2**31 - 1)",
    ],
    ids=["in a finaliser", "turned into an error", "swallowed", "in compiled code"],
)
def test_where_the_exception_would_be_lost(trap):
    code = f"{TAKEN_OVER}with files.replacing(Path('out')):\n    {trap}"
    interrupt(code, [], lambda: wait_until(Path("ready").exists))
    assert not Path("out").exists()


def test_a_librarys_caller_is_told_once_the_kernel_is_compiled():
    before, steps = signal.signal(signal.SIGINT, signal.default_int_handler), []

    def compile_kernel():
        with ctrl_c.not_raised():
            signal.raise_signal(signal.SIGINT)
            steps.append("finished")

    try:
        with pytest.raises(KeyboardInterrupt):
            compile_kernel()
        assert (steps, signal.getsignal(signal.SIGINT)) == (["finished"], signal.default_int_handler)
    finally:
        signal.signal(signal.SIGINT, before)


def test_check_ends_the_program_that_it_was_waiting_for():
    entry = program("p", f"import time; open({str(Path('ready').absolute())!r}, 'w'); time.sleep(600)", sccs=r"(\d+)")
    interrupt(PROGRAM, ["check", str(entry)], lambda: wait_until(Path("ready").exists))
