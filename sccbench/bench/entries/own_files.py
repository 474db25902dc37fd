"""The files of this package on which a built-in entry's time depends."""

import functools
from pathlib import Path

from sccbench.algorithms import ALGORITHMS
from sccbench.bench.entries.user_files import imports_of

PACKAGE = Path(__file__).parents[2]
_SHARED = ("arrays.py", "graph/**/*.py", "jit/**/*.py", "solve/runner.py", "solve/mpi_running.py")
_FOLLOWED = ("sccbench.algorithms.", "sccbench.kernels.")


@functools.cache
def of_entry(name: str, kind: str) -> list[Path]:
    """How it is run; and but for another library, what all share, and the algorithms and kernels that it imports."""
    files = [PACKAGE / "bench" / "contenders" / f"{kind}.py"]
    if kind != "peer":
        _add_imports(files[0], files)
        files += [path for pattern in _SHARED for path in PACKAGE.glob(pattern)]
    if name in ALGORITHMS:
        _add_module(f"sccbench.algorithms.{ALGORITHMS[name].module}", files)
    return files


def _add_module(name: str, files: list[Path]) -> None:
    """With any OpenCL beside it."""
    path = PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py")
    if name.startswith(_FOLLOWED) and path not in files and path.is_file():
        files += [path, *path.parent.glob("*.cl")]
        _add_imports(path, files)


def _add_imports(path: Path, files: list[Path]) -> None:
    for imported in imports_of(path):
        _add_module(imported, files)
        _add_module(imported.rpartition(".")[0], files)
