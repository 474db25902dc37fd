"""Which kernels a command will probably call, so that they can be compiled side by side. A miss only costs time."""

import contextlib
import importlib
from collections.abc import Iterable

from sccbench.algorithms import ALGORITHMS, Algorithm
from sccbench.errors import SccbenchError
from sccbench.jit.runtime import compiling

# The command compiles as it goes, so the other processes start with what it needs last.
_SMALL_SOLVE = ("kernels.depth_first.dfs._search_all", "kernels.state.components._count_labels")
_BUILDING = ("graph.row_sorting", "graph.building", "graph.edges.numbering")
_ANY_TEXT = ("formats.text",)
_SOLVING = ("algorithms", "kernels", "graph", "jit")


def while_reading() -> contextlib.AbstractContextManager[None]:
    return compiling.compiling_alongside(_in_package(*_BUILDING, *_ANY_TEXT))


def while_solving(algorithm: Algorithm, reads: bool) -> contextlib.AbstractContextManager[None]:
    algorithm.load()
    places = (*_SMALL_SOLVE, *_BUILDING, *_SOLVING, *_ANY_TEXT) if reads else (*_SMALL_SOLVE, *_SOLVING)
    return compiling.compiling_alongside(_in_package(*places))


def before_timing(names: Iterable[str], reads: bool) -> None:
    """Native ones, for those of `names` that are built in. What fails here is compiled when it is first called."""
    modules = ["solve.runner", *(f"algorithms.{ALGORITHMS[name].module}" for name in names if name in ALGORITHMS)]
    for module in [*modules, "formats.readers.edge_list"] if reads else modules:
        with contextlib.suppress(ImportError):  # the sweep says what is missing
            importlib.import_module(f"sccbench.{module}")
    places = (*_SOLVING, "structure", "generators", "bench", *(_ANY_TEXT if reads else ()))
    with contextlib.suppress(SccbenchError):
        compiling.compile_now(compiling.variants_in(_in_package(*places)))


def _in_package(*names: str) -> list[str]:
    return [f"sccbench.{name}" for name in names]
