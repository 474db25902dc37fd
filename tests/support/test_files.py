import stat
import subprocess
from pathlib import Path

import pytest

from sccbench.support import files
from tests.helpers import PROGRAM
from tests.runtimes import not_on_windows


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else():
    Path("out").mkdir()
    files.write_text(Path("out/a"), "old")
    with pytest.raises(TypeError), files.replacing(Path("out/a")) as file:
        file.writelines([b"new", None])
    assert [(path.name, path.read_text()) for path in Path("out").iterdir()] == [("a", "old")]


@not_on_windows("file modes")
@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode(mode):
    path = Path("a")
    path.touch()
    path.chmod(mode)
    files.write_text(path, "new")
    assert (path.read_text(), stat.S_IMODE(path.stat().st_mode)) == ("new", mode)


@not_on_windows("/dev")
@pytest.mark.parametrize("name", ["/dev/stdout", "/dev/fd/1"])
def test_standard_output_is_written_where_the_shell_pointed_it(name):
    Path("g.txt").write_text("1 2\n")
    Path("log").write_text("earlier\n")
    with open("log", "a") as log:
        subprocess.run([*PROGRAM, "scc", "g.txt", "--labels", name], stdout=log, check=True)
    text = Path("log").read_text()
    assert text.startswith("earlier\nvertex,component\n1,0\n2,1\n")
    assert "read as" in text
