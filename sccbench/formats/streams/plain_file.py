"""Opening a file as a stream. One on disk is read by all threads at once."""

import io
import os
import stat
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import cast

import numpy as np

from sccbench.arrays import Bytes
from sccbench.errors import InputError
from sccbench.formats.streams.stream import Stream
from sccbench.jit import Team, parallel, read_at, view
from sccbench.support import system

_GRAIN = 1 << 18
_WORTH_SHARING = 1 << 21  # bytes; decompressors ask for less, and must not wait for the parser's threads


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
