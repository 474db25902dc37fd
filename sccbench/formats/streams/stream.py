"""A named source of bytes that can be looked into before it is read, and that reports damage in plain words.

A file on disk is read by all threads at once.
"""

import io
import lzma
import os
import stat
import tarfile
import tempfile
import tokenize
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Literal, Protocol, cast

import numpy as np
from numpy.typing import DTypeLike

from sccbench.arrays import MAX_VERTICES, Array, Bytes
from sccbench.errors import InputError, SccbenchError
from sccbench.graph import spill
from sccbench.jit import Team, parallel, read_at, view
from sccbench.support import system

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
_GRAIN = 1 << 18
_WORTH_SHARING = 1 << 21  # bytes; decompressors ask for less, and must not wait for the parser's threads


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


def check_claim(name: str, vertices: int, edges: int, least_bytes: int, size: int | None) -> None:
    """Refuse a header that the file or the machine cannot live up to, before anything is allocated."""
    claim = f"{name}: the header claims {vertices:,} vertices and {edges:,} edges"
    if size is not None and least_bytes > size:
        raise InputError(f"{claim}, more than a file of {size:,} bytes can hold.")
    if vertices > MAX_VERTICES:
        raise InputError(f"{claim}; sccbench can number {MAX_VERTICES:,} vertices.")
    spill.require_room(name, vertices, edges)


@contextmanager
def open_stream(team: Team, path: Path, name: str | None = None) -> Iterator[Stream]:
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from error
    with file:
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode) and status.st_size:
            plain = _PlainFile(team, file, status.st_size)
            yield Stream(team, plain, name or str(path), status.st_size, plain.done, str(path))
        else:
            yield Stream(team, file, name or str(path))


class _PlainFile:
    def __init__(self, team: Team, file: io.BufferedReader, size: int) -> None:
        self._team = team
        self._file, self._handle, self._at, self._size = cast(io.FileIO, file.raw), system.handle_of(file), 0, size

    def done(self) -> float:
        return self._at / self._size

    def read(self, count: int) -> bytes:
        self._file.seek(self._at)
        data = self._file.read(min(count, self._size - self._at))
        self._at += len(data)
        return data

    def readinto(self, room: memoryview) -> int:
        room = room[: self._size - self._at]
        array = np.frombuffer(room, np.uint8)
        count = len(room)
        if count < _WORTH_SHARING or _read(self._team, count, self._handle, self._at, array) < count:
            self._file.seek(self._at)
            count = self._file.readinto(room)  # also tells why a thread fell short
        self._at += count
        return count


@parallel(_GRAIN)
def _read(start: int, stop: int, handle: int, offset: int, room: Bytes) -> int:
    return max(read_at(handle, view(room, start, stop), offset + start), 0)


def read_npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[np.generic], Literal["C", "F"]]:
    """The shape, element type and order. Raises ValueError for anything but plain numbers and strings."""
    version = np.lib.format.read_magic(file)
    reader = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    try:
        shape, fortran, dtype = reader(file)
    except (tokenize.TokenError, SyntaxError, TypeError, ValueError) as error:
        raise ValueError("an array's header cannot be parsed") from error
    if dtype.kind not in "biufSU" or min(shape, default=0) < 0:
        raise ValueError("an array holds objects or has no valid shape")
    return shape, dtype, "F" if fortran else "C"
