import os
import select
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from sccbench.jit.runtime import object_files
from sccbench.jit.runtime.kernels import KERNELS
from sccbench.jit.runtime.machine_code import native
from tests.helpers import PROGRAM, ROOT, SMALL, cli

COUNT = "import numpy as np; from sccbench.graph import bitmap; print(bitmap.count(np.array([7, 1], np.uint64)))"
COMPILE = """
from sccbench.graph import bitmap; from sccbench.jit.runtime import compiling
compiling.compile_now(compiling.variants_in({}), {})
"""
FOR_COUNTING = ["sccbench.graph.bitmap.count", "sccbench.jit.runtime.arguments.read"]
IN_PLACE = "import atexit, sys; atexit.register(lambda: print('in place' * ('numba' in sys.modules), file=sys.stderr))"
NOTES = "import logging; logging.basicConfig(level='INFO')"


def python(*lines, folder="compiled", **options):
    environment = os.environ | {"NUMBA_CACHE_DIR": folder}
    command = [sys.executable, "-c", "\n".join([NOTES, *lines])]
    return subprocess.run(command, env=environment, **({"capture_output": True, "text": True} | options))


def compiles(*lines):
    done = python(*lines, COUNT)
    assert done.stdout == "4\n", done.stderr
    return "compiling kernels" in done.stderr


def kept():
    return sorted(path.name for path in Path("compiled").rglob("*.*"))


def test_after_the_command_no_other_compiles(monkeypatch):
    cli("compile")
    Path("compiled/sccbench").mkdir(parents=True)
    for path in object_files.writable_folder().glob("sccbench.*.kernel"):
        shutil.copy(path, "compiled/sccbench")
    monkeypatch.setenv("NUMBA_CACHE_DIR", "compiled")
    before = kept()
    Path("names.csv").write_text('source,target\n"a b",c\nc,"a b"\nc,d\n')
    for command in (
        "compile",
        "scc names.csv --labels l.csv --largest l.mtx --condensation c.bin --order o.csv --top 2 --cycle --bow-tie",
        "convert road-lattice:side=700 road.txt.gz",
        "scc road.txt.gz --threads 3",
        "scc knn:vertices=150000",
        f"run {SMALL} --algorithms auto,method2,ispan,sccmulti-pa --threads 1,4 --repeats 1 --project",
    ):
        done = subprocess.run([*PROGRAM, *command.split()], capture_output=True, text=True, check=True)
        assert "compiling" not in done.stderr
        assert kept() == before, command


def test_whatever_python_can_call_declares_its_types():
    cli("compile")
    own = [kernel for kernel in KERNELS if kernel.module.startswith("sccbench.")]
    assert [kernel.name for kernel in own if not kernel.declared and not kernel.leading] == []
    assert all(variant.file(native()).read() for kernel in own for variant in kernel.declared)


def test_portable_kernels_serve_beside_any_numba_until_there_are_native_ones():
    python(COMPILE.format(FOR_COUNTING, True), check=True)
    assert not compiles("import sys; sys.modules['numba'] = None")
    assert compiles("import sccbench.jit; sccbench.jit.use_only_native_kernels()")
    assert len(kept()) == 4


def test_no_damaged_or_foreign_object_is_run():
    assert compiles()
    count, reader = sorted(Path("compiled").rglob("*.kernel"))
    whole = count.read_bytes()
    count.write_bytes(whole[:-200] + bytes([whole[-200] ^ 1]) + whole[-199:])
    assert compiles()
    shutil.copy(reader, count)
    assert compiles()
    assert not compiles()
    assert compiles("import os; os.environ['NUMBA_CPU_NAME'] = 'generic'")


@pytest.mark.parametrize(
    ("trouble", "is_in_place"),
    [
        ("", False),
        ("sys.executable = 'no such program'", True),
        ("sys.frozen = True", True),
        (  # as after an idle spell
            "import numpy, psutil; from sccbench.graph import bitmap; bitmap.first(numpy.ones(1, 'uint64'))\n"
            "(child,) = psutil.Process().children(); child.kill()",
            False,
        ),
    ],
    ids=["as usual", "no Python", "frozen", "the child has ended"],
)
def test_numba_is_imported_only_where_no_child_can_compile(trouble, is_in_place):
    done = python(IN_PLACE, trouble, COUNT)
    assert (done.stdout, "in place" in done.stderr) == ("4\n", is_in_place), done.stderr


def test_a_folder_that_cannot_be_written_is_named_by_the_command_and_only_slows_the_others():
    Path("compiled").write_text("a file")
    assert compiles()
    done = python("from sccbench.cli import main; main(['compile'])")
    assert done.returncode == 1
    assert "Set NUMBA_CACHE_DIR" in done.stderr
    assert "Traceback" not in done.stderr


def test_a_terminal_gets_one_bar_and_each_kernel_one_file():
    termios = pytest.importorskip("termios")
    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 100))
    names = [f"sccbench.graph.bitmap.{name}" for name in ("count", "first", "_add_all")]
    python(COMPILE.format(names, False), capture_output=False, stderr=terminal, check=True)
    written = b""
    while select.select([screen], [], [], 0.2)[0]:  # one read may end within a character
        written += os.read(screen, 1 << 16)
    shown = written.decode()
    os.close(screen)
    os.close(terminal)
    assert "compiling kernels, which happens only once for each:" in shown
    assert "\n" not in shown
    assert sorted(name.partition("-")[0] for name in kept()) == sorted(names)


def test_a_small_plain_file_needs_few_kernels_and_few_modules():
    Path("g.txt").write_text("# a comment\n1 2\n2 1\n2 3\n")
    report = """
from sccbench.cli import main; from sccbench.support import schema; import sys
schema.read_yaml = None
main.main(["scc", "g.txt"], standalone_mode=False)
from sccbench.jit.runtime.kernels import KERNELS
print("|", *(k.name for k in KERNELS if any("loaded" in vars(own) for own in k.declared)), "|", *sys.modules)
"""
    cli("compile")
    _, kernels, modules = map(str.split, python(report, folder="", check=True).stdout.split("|"))
    assert 0 < len(kernels) <= 24
    assert [name for name in kernels if name.endswith("._scan")] == []
    assert not {"pandas", "requests", "psutil", "tqdm", "matplotlib", "sccbench.bench", "numba"} & {*modules}
    assert [name for name in modules if "readers." in name] == ["sccbench.formats.readers.edge_list"]


@pytest.mark.parametrize("with_kernels", [False, True])
def test_only_the_wheel_that_is_asked_for_carries_kernels(with_kernels):
    shutil.copytree(ROOT / "sccbench", "source/sccbench", ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "hatch_build.py", "README.md", "datasets.yaml"):
        shutil.copy(ROOT / name, "source")
    command = Path("source/sccbench/cli/compiling.py")  # two kernels stand for all
    command.write_text(command.read_text().replace('["sccbench"]', repr(FOR_COUNTING)))
    settings = os.environ | ({"HATCH_BUILD_HOOK_ENABLE_CUSTOM": "1"} if with_kernels else {})
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd="source", env=settings, check=True)
    (wheel,) = Path("source/dist").iterdir()
    assert wheel.name.endswith("py3-none-any.whl") != with_kernels
    assert (f"-cp3{sys.version_info.minor}-" in wheel.name) == with_kernels
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall()
    assert compiles() != with_kernels
