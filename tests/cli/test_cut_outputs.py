"""An output that cannot be finished: the command fails, and leaves nothing behind for good."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import PROGRAM
from tests.runtimes import not_on_windows

pytestmark = not_on_windows("signals and limits")
SLOW_WRITER = (
    "import time; from sccbench.support import ctrl_c, files; from pathlib import Path; ctrl_c.take_over()\n"
    "with files.replacing(Path('out.txt')) as file: file.write(b'1'); file.flush(); print(flush=True); time.sleep(60)"
)


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_short_write_fails(unbuffered):
    command = [
        "sh",
        "-c",
        'ulimit -f 1; exec "$@" > out',
        "-",
        *PROGRAM,
        "scc",
        "rmat:scale=8",
        "--top",
        "90",
        "--json",
    ]
    done = subprocess.run(command, env=os.environ | {"PYTHONUNBUFFERED": unbuffered}, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("too large")) == (1, 1)


@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_an_unfinished_file_goes_with_its_writer_or_with_the_next_run(name):
    convert = [*PROGRAM, "convert", "mesh:side=3", "out.txt"]
    with subprocess.Popen([sys.executable, "-c", SLOW_WRITER], stdout=subprocess.PIPE) as writer:
        writer.stdout.readline()
        subprocess.run(convert, check=True)
        left_to_its_writer = list(Path().glob("*.unfinished"))
        writer.send_signal(getattr(signal, name))
    assert len(left_to_its_writer) == 1
    if name == "SIGKILL":
        subprocess.run(convert, check=True)
    assert not list(Path().glob("*.unfinished"))
