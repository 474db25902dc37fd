"""A named source of bytes that can be looked into before it is read, and that reports damage in plain words."""

import lzma
import tarfile
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import IO, Any

import numpy as np
from isal import isal_zlib

from sccbench.arrays import Array
from sccbench.errors import InputError, SccbenchError

BLOCK_BYTES = 4 << 20
_DAMAGE: tuple[Any, ...] = (
    EOFError,
    OSError,
    RuntimeError,
    ValueError,
    zlib.error,
    isal_zlib.error,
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
    except _DAMAGE as error:
        raise InputError(f"{name} is damaged or cut short ({str(error).strip() or type(error).__name__}).") from error


class Stream:
    """`size` is its length, if known. `done` tells what share of the outermost file has been read, or 0."""

    def __init__(
        self, file: Any, name: str, size: int | None = None, done: Callable[[], float] = float, path: str | None = None
    ) -> None:
        self._file, self._ahead = file, b""
        self.name, self.size, self.done, self.path = name, size, done, path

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
        data = self.read(len(room))
        room[: len(data)] = data
        return len(data)

    def read_array(self, count: int, dtype: Any) -> Array:
        array = np.empty(count, dtype)
        raw = array.view(np.uint8)
        for start in range(0, len(raw), BLOCK_BYTES):
            room = raw[start : start + BLOCK_BYTES]
            if self.readinto(room.data) < len(room):
                raise InputError(f"{self.name} is cut short: it holds less than its header says.")
        return array

    def drain(self) -> None:
        """Read to the end, where a compressed stream has its checksum."""
        while self.read(BLOCK_BYTES):
            pass

    @contextmanager
    def as_file(self) -> Iterator[IO[bytes]]:
        """The bytes as a real file. Those of a pipe or of an inner layer are copied to a nameless one."""
        with open(self.path, "rb") if self.path else tempfile.TemporaryFile() as file:
            while not self.path and (data := self.read(BLOCK_BYTES)):
                file.write(data)
            yield file


class Joined(AbstractContextManager["Joined"]):
    """Compressed streams end to end. The standard readers stop without a word at padding or at a damaged one."""

    def __init__(self, packed: Stream, decompressor: Callable[[], Any]) -> None:
        self._packed, self._start, self._current = packed, decompressor, decompressor()

    def __exit__(self, *_: object) -> None:
        pass

    def read(self, count: int) -> bytes:
        while True:
            if self._current.eof:
                data = self._current.unused_data
                while not (data := data.lstrip(b"\0")):
                    if not (data := self._packed.read(BLOCK_BYTES)):
                        return b""
                self._current = self._start()
            elif not self._current.needs_input:
                data = b""
            elif not (data := self._packed.read(BLOCK_BYTES)):
                raise EOFError("the compressed stream ends early")
            if unpacked := self._current.decompress(data, count):
                return bytes(unpacked)
