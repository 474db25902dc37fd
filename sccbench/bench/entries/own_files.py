"""The files of this package on which a built-in entry's time depends."""

import functools
from pathlib import Path

from sccbench.algorithms import ALGORITHMS
from sccbench.bench.entries.user_files import imports_of

PACKAGE = Path(__file__).parents[2]
_SHARED = ("arrays.py", "graph/**/*.py", "jit/**/*.py", "kernels/**/*.py", "solve/runner.py", "solve/mpi_running.py")


@functools.cache
def of_entry(name: str, kind: str) -> list[Path]:
    """How it is run; and unless it is another library, the shared kernels and the modules of its algorithm."""
    files = [PACKAGE / "bench" / "contenders" / f"{kind}.py"]
    if kind != "peer":
        files += [path for pattern in _SHARED for path in PACKAGE.glob(pattern)]
    if name in ALGORITHMS:
        _add_module(f"sccbench.algorithms.{ALGORITHMS[name].module}", files)
    return files


def _add_module(name: str, files: list[Path]) -> None:
    """With the other algorithms' modules that it imports, and any OpenCL beside them."""
    path = PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py")
    if name.startswith("sccbench.algorithms.") and path not in files and path.is_file():
        files += [path, *path.parent.glob("*.cl")]
        for imported in imports_of(path):
            _add_module(imported, files)
            _add_module(imported.rpartition(".")[0], files)
