"""gzip, bzip2, xz and zstd. Every stream of a file is read, and anything but zeros around them is an error."""

import bz2
import lzma
import math
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from functools import partial
from typing import BinaryIO, Protocol, cast

from isal import igzip

from sccbench.formats.streams import stream as streams
from sccbench.formats.streams.stream import Readable, Stream

_SIGNATURES = {
    "gzip": rb"\x1f\x8b\x08",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\0",
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
_WORTH_SHARING = 1 << 20  # bytes; a smaller file has too few blocks
_SHARED_FROM = {"bzip2": 2, "gzip": 4}  # threads; with fewer, isal on one is quicker than rapidgzip on all
_MOST_THREADS = 16  # each holds tens of megabytes
_ZSTD_WINDOW_BITS = 31  # as `zstd --long=31` writes


class _Decompressor(Protocol):
    @property
    def eof(self) -> bool: ...
    @property
    def needs_input(self) -> bool: ...
    @property
    def unused_data(self) -> bytes: ...
    def decompress(self, data: bytes, max_length: int, /) -> bytes: ...


def method_of(head: bytes) -> str | None:
    return next((name for name, signature in _SIGNATURES.items() if re.match(signature, head)), None)


@contextmanager
def decompressed(packed: Stream, method: str) -> Iterator[Stream]:
    """Whatever the caller leaves unread is read at the end, since the checksum comes last."""
    shared = packed.team.threads >= _SHARED_FROM.get(method, math.inf)
    if shared and packed.path and (packed.size or 0) > _WORTH_SHARING:
        with closing(_OnAllCores(packed, method)) as file:
            stream = Stream(packed.team, file, packed.name, done=file.done)
            yield stream
            stream.drain()
    else:
        stream = Stream(packed.team, _on_one_core(packed, method), packed.name, done=packed.done)
        yield stream
        stream.drain()


def unpacked(stream: Stream) -> AbstractContextManager[Stream]:
    """`stream` itself, unless it is compressed."""
    method = method_of(stream.peek(16))
    return decompressed(stream, method) if method else nullcontext(stream)


def _on_one_core(packed: Stream, method: str) -> Readable:
    if method == "gzip":
        return igzip.IGzipFile(fileobj=cast(BinaryIO, packed), mode="rb")
    if method != "zstd":
        return _Joined(packed, bz2.BZ2Decompressor if method == "bzip2" else lzma.LZMADecompressor)
    if sys.version_info >= (3, 14):
        from compression import zstd
    else:
        from backports import zstd
    options: dict[int, int] = {zstd.DecompressionParameter.window_log_max: _ZSTD_WINDOW_BITS}
    return _Joined(packed, partial(zstd.ZstdDecompressor, options=options), zstd.ZstdError)


class _Joined:
    """Compressed streams end to end. The standard readers stop without a word at padding or at a damaged one."""

    def __init__(self, packed: Stream, start: Callable[[], _Decompressor], damage: type[Exception] = OSError) -> None:
        self._packed, self._start, self._current, self._damage = packed, start, start(), damage

    def read(self, count: int) -> bytes:
        while True:
            data = b""
            if self._current.eof:
                data = self._start_of_next()
                if not data:
                    return b""
                self._current = self._start()
            elif self._current.needs_input:
                data = self._packed.read(streams.BLOCK_BYTES)
                if not data:
                    raise EOFError("the compressed stream ends early")
            try:
                unpacked = self._current.decompress(data, count)
            except self._damage as error:
                raise OSError(str(error)) from error
            if unpacked:
                return unpacked

    def _start_of_next(self) -> bytes:
        """The first bytes after the finished stream and its padding; none at the end of the file."""
        data = self._current.unused_data.lstrip(b"\0")
        while not data and (more := self._packed.read(streams.BLOCK_BYTES)):
            data = more.lstrip(b"\0")
        return data


class _OnAllCores:
    """rapidgzip's readers. They stop quietly at some damage and refuse some padding, so unless one ends at the file's
    very end, the reader for one core goes over the file again and has the last word.
    """

    def __init__(self, packed: Stream, method: str) -> None:
        import rapidgzip

        opener = rapidgzip.IndexedBzip2File if method == "bzip2" else rapidgzip.RapidgzipFile
        self._quick = opener(packed.path, parallelization=min(packed.team.threads, _MOST_THREADS))
        self._packed, self._method, self._given = packed, method, 0
        self._careful: Readable | None = None

    def done(self) -> float:
        if self._careful:
            return self._packed.done()
        return float(self._quick.tell_compressed() / 8 / (self._packed.size or 1))  # it counts bits

    def read(self, count: int) -> bytes:
        if self._careful is None:
            try:
                data: bytes = self._quick.read(count)
                if data or self.done() == 1:
                    self._given += len(data)
                    return data
            except (RuntimeError, ValueError, OSError, IndexError):
                pass
            self._careful = self._start_again()
        return self._careful.read(count)

    def _start_again(self) -> Readable:
        careful, behind = _on_one_core(self._packed, self._method), self._given
        while behind:
            data = careful.read(min(behind, streams.BLOCK_BYTES))
            if not data:
                raise OSError("two decoders disagree on its length")
            behind -= len(data)
        return careful

    def close(self) -> None:
        self._quick.close()
