"""The memory that a command may plan to use, and what a graph needs of it."""

import functools
import os
import re
import time

from sccbench.errors import SccbenchError, UsageError
from sccbench.support import host, system
from sccbench.support.wording import format_bytes

_RESERVE = 300_000_000  # bytes, for the interpreter, the kernels and the blocks that are being read
_NEGLIGIBLE = 1 << 20  # bytes; the small graphs that warm an algorithm up are allowed under any budget
_PER_VERTEX = 48  # bytes: its offsets both ways, and the working memory of a solver
_AMOUNT = re.compile(r"\s*([0-9]{1,18}(?:\.[0-9]+)?)\s*([kmgt]?)(?:i?b)?\s*", re.I)


def budget() -> int:
    """The least of the machine's memory, a container's limit, the process's `ulimit`s, and SCCBENCH_MEMORY."""
    limits = system.memory_limits()
    if asked := os.environ.get("SCCBENCH_MEMORY"):
        limits.append(_bytes_in(asked))
    return min([_installed(int(time.monotonic())), *limits])


@functools.lru_cache(1)
def _installed(second: int) -> int:
    """Read at most once a second, since that takes longer than building a small graph."""
    return host.usable_memory()


def _bytes_in(amount: str) -> int:
    match = _AMOUNT.fullmatch(amount)
    count = int(float(match[1]) * 1024 ** " kmgt".index(match[2].lower() or " ")) if match else 0
    if not count:
        raise UsageError(f"SCCBENCH_MEMORY must be an amount such as 700M or 8G, not {amount!r}.")
    return count


def _room() -> int:
    """For a graph's arrays. A budget too small to hold the interpreter is still taken as a wish about those."""
    total = budget()
    return max(total - _RESERVE, total // 2)


def in_memory(vertices: int, lines: int) -> int:
    """The most bytes that building a graph and its reverse takes, or then solving it, if nothing goes to disk."""
    return max(12 * lines + 24 * vertices, 8 * lines + _PER_VERTEX * vertices) + _RESERVE


def least(vertices: int) -> int:
    """The same with the edges on disk."""
    return in_memory(vertices, 0)


def fits(vertices: int, lines: int) -> bool:
    return in_memory(vertices, lines) - _RESERVE <= _room()


def fits_once_built(vertices: int, edges: int) -> bool:
    return 8 * edges + _PER_VERTEX * vertices <= _room()


def most_lines() -> int:
    """That fit, among few vertices."""
    return _room() // 12


def _is_too_large(vertices: int, lines: int) -> bool:
    return not fits(vertices, lines) and in_memory(vertices, lines) > _RESERVE + _NEGLIGIBLE


def require_for_vertices(what: str, vertices: int) -> None:
    if _is_too_large(vertices, 0):
        raise SccbenchError(
            f"{what}: {vertices:,} vertices need about {format_bytes(least(vertices))} of memory even with the edges "
            f"on disk, and {format_bytes(budget())} may be used. The MPI back end shares a graph among machines: "
            "mpiexec -n RANKS sccbench scc GRAPH --algorithm mpi-sccmulti"
        )


def require_for_all(what: str, vertices: int, lines: int) -> None:
    """For what cannot keep its edges on disk."""
    if _is_too_large(vertices, lines):
        raise SccbenchError(
            f"{what}: {vertices:,} vertices and {lines:,} edges need about "
            f"{format_bytes(in_memory(vertices, lines))} of memory, and {format_bytes(budget())} may be used."
        )
