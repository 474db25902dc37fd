"""Arrays with an item for each edge: in memory if the graph fits there, and else in files on the cache's disk.

Such a file is mapped, so kernels work on it as on any array, and the system pages it. It has no name, so it is gone
when its last array is, however the process ends.
"""

import errno
import functools
import mmap
import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager

import numpy as np
from numpy.typing import DTypeLike

from sccbench.arrays import Array
from sccbench.errors import SccbenchError
from sccbench.support import host, memory
from sccbench.support.progress import bar, log
from sccbench.support.wording import format_bytes

_DISK_PER_LINE = 16  # bytes: the lists both ways, and their copy in the cache; building one way takes less
_DISK_PER_VERTEX = 24


def require_room(what: str, vertices: int, lines: int, held: Sequence[Array] = ()) -> None:
    """Refuse a graph that cannot be built here, before more is allocated. It has the arrays `held` already."""
    memory.require_for_vertices(what, vertices)
    if not memory.fits(vertices, lines):
        taken = sum(array.nbytes for array in held if is_mapped(array))
        what = f"{what}, with about {lines:,} edges, does not fit in {format_bytes(memory.budget())} of memory, and"
        host.require_space(host.cache_folder(), disk_needed(vertices, lines) - taken, what)


def disk_needed(vertices: int, lines: int) -> int:
    """To build a graph and its reverse, and to cache them."""
    per_line = _DISK_PER_LINE // 2 if memory.fits(vertices, lines) else _DISK_PER_LINE
    return per_line * lines + _DISK_PER_VERTEX * vertices


def empty(count: int, dtype: DTypeLike, vertices: int = 0, lines: int | None = None) -> Array:
    """For a graph of `count` edges, unless `lines` says otherwise."""
    if not count or memory.fits(vertices, count if lines is None else lines):
        return np.empty(count, dtype)
    with closing(SpillFile()) as file:
        return file.as_array(count, dtype)


def rows(count: int, length: int, vertices: int, lines: int) -> Array:
    """Spare rows of uint32 for sorting. They are short unless there is a hub, so they seldom need the disk."""
    is_short = memory.fits(vertices, 3 * count * length)
    return empty(count * length, np.uint32, vertices, 0 if is_short else lines).reshape(count, length)


def joined(parts: list[Array], vertices: int) -> Array:
    whole = empty(sum(map(len, parts)), parts[0].dtype, vertices)
    return np.concatenate(parts, out=whole)


def writable(array: Array, vertices: int) -> Array:
    return array if array.flags.writeable else joined([array], vertices)


def make_way(columns: list[Array], vertices: int, lines: int) -> None:
    """Move to the disk what was read into memory before it was known that the graph would not fit."""
    for side, column in enumerate(columns):
        if not is_mapped(column) and not memory.fits(vertices, lines):
            columns[side] = empty(len(column), column.dtype, vertices, lines)
            columns[side][:] = column


def is_mapped(array: Array) -> bool:
    owner: object = array
    while isinstance(owner, np.ndarray | memoryview):
        owner = owner.obj if isinstance(owner, memoryview) else owner.base
    return isinstance(owner, mmap.mmap)


@contextmanager
def steps(description: str, count: int, on_disk: bool) -> Iterator[Callable[[], object]]:
    """Yields what to call after each of `count` passes over the edges. There is a bar if they are `on_disk`."""
    if not on_disk:
        yield lambda: None
        return
    with bar(description, count, bar_format="{l_bar}{bar}| {elapsed}", mininterval=0) as shown:
        yield shown.update


@functools.cache
def _announce(folder: str) -> None:
    log.info("the edges do not fit in %s of memory, so they are kept in %s", format_bytes(memory.budget()), folder)


class SpillFile:
    """It can grow without being copied. Its arrays outlast `close`."""

    def __init__(self) -> None:
        import tempfile

        self._folder, self._size = host.cache_folder(), 0
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            self._file = tempfile.TemporaryFile(dir=self._folder, buffering=0)  # noqa: SIM115
        except OSError as error:
            raise self._refusal(error) from error
        _announce(str(self._folder))

    def as_array(self, count: int, dtype: DTypeLike) -> Array:
        """Its first `count` items. Those that were never written are 0."""
        size = count * np.dtype(dtype).itemsize
        try:
            if size > self._size:
                self._reserve(size)
        except OSError as error:
            raise self._refusal(error) from error
        return np.frombuffer(mapped(lambda: mmap.mmap(self._file.fileno(), size)), dtype)

    def close(self) -> None:
        self._file.close()

    def _reserve(self, size: int) -> None:
        """Now, because a disk that fills up under a mapping would kill the process."""
        if hasattr(os, "posix_fallocate"):
            os.posix_fallocate(self._file.fileno(), self._size, size - self._size)
        else:
            self._file.seek(self._size)
            while (left := size - self._file.tell()) > 0:
                self._file.write(bytes(min(left, 1 << 22)))
        self._size = size

    def _refusal(self, error: OSError) -> SccbenchError:
        return SccbenchError(
            f"the graph does not fit in {format_bytes(memory.budget())} of memory, and its edges cannot be written to "
            f"{self._folder}: {error.strerror}. Set SCCBENCH_CACHE to a folder on a disk with room."
        )


def mapped(attempt: Callable[[], mmap.mmap]) -> mmap.mmap:
    try:
        return attempt()
    except OSError as error:
        cure = " `ulimit -v` counts mapped files; use `ulimit -d` instead." if error.errno == errno.ENOMEM else ""
        raise SccbenchError(f"the edges cannot be mapped into memory: {error.strerror}.{cure}") from error
