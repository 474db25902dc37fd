"""A named source of bytes that can be looked into before it is read, and that reports damage in plain words."""

import lzma
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO, Protocol

import numpy as np
from numpy.typing import DTypeLike

from sccbench.arrays import Array
from sccbench.errors import InputError, SccbenchError
from sccbench.graph import spill
from sccbench.jit import Team

BLOCK_BYTES = 4 << 20
_DAMAGE: tuple[type[Exception], ...] = (
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    zlib.error,
    lzma.LZMAError,
    tarfile.TarError,
    zipfile.BadZipFile,
)


@contextmanager
def reporting_damage(name: str) -> Iterator[None]:
    try:
        yield
    except SccbenchError:
        raise
    except Exception as error:
        from isal import isal_zlib  # only now, since a graph in memory needs no more than NumPy

        if not isinstance(error, _DAMAGE) and type(error) is not isal_zlib.error:  # type: ignore[comparison-overlap]
            raise
        raise InputError(f"{name} is damaged or cut short ({str(error).strip() or type(error).__name__}).") from error


class Readable(Protocol):
    def read(self, count: int, /) -> bytes: ...


class Stream:
    """`team` is the threads that read it and parse it. `size` is its length, if known.

    `done` tells what share of the outermost file has been read, or 0.
    """

    def __init__(
        self,
        team: Team,
        file: Readable,
        name: str,
        size: int | None = None,
        done: Callable[[], float] = lambda: 0,
        path: str | None = None,
    ) -> None:
        self._file, self._ahead = file, b""
        self.team, self.name, self.size, self.done, self.path = team, name, size, done, path

    def peek(self, count: int) -> bytes:
        data = self.read(count)
        self._ahead = data + self._ahead
        return data

    def read(self, count: int) -> bytes:
        """Exactly `count` bytes, unless the stream ends first."""
        data, self._ahead = self._ahead[:count], self._ahead[count:]
        with reporting_damage(self.name):
            while len(data) < count and (more := self._file.read(count - len(data))):
                data += more
        return data

    def readinto(self, room: memoryview) -> int:
        """Fill `room`, unless the stream ends first."""
        direct = getattr(self._file, "readinto", None)
        data = self.read(min(len(self._ahead), len(room)) if direct else len(room))
        filled = len(data)
        room[:filled] = data
        with reporting_damage(self.name):
            while direct and filled < len(room) and (count := direct(room[filled:])):
                filled += count
        return filled

    def read_array(self, count: int, dtype: DTypeLike, vertices: int = 0) -> Array:
        array = spill.empty(count, dtype, vertices)
        raw = array.view(np.uint8)
        for start in range(0, len(raw), BLOCK_BYTES):
            room = raw[start : start + BLOCK_BYTES]
            if self.readinto(room.data) < len(room):
                raise InputError(f"{self.name} is cut short: it holds less than its header says.")
        return array

    def drain(self) -> int:
        """Read to the end, where a compressed stream has its checksum. Returns how many bytes were left."""
        count = 0
        while data := self.read(BLOCK_BYTES):
            count += len(data)
        return count

    @contextmanager
    def as_file(self) -> Iterator[IO[bytes]]:
        """The bytes as a real file. Those of a pipe or of an inner layer are copied to a nameless one."""
        if self.path:
            with open(self.path, "rb") as file:
                yield file
            return
        with tempfile.TemporaryFile() as copy:
            while data := self.read(BLOCK_BYTES):
                copy.write(data)
            copy.seek(0)
            yield copy
