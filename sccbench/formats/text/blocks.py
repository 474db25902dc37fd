"""A stream as blocks of whole UTF-8 lines, whatever its encoding and line ends."""

import codecs
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError
from sccbench.formats.streams import stream as streams
from sccbench.formats.streams.stream import Stream

_LARGEST_BLOCK = 8  # times `BLOCK_BYTES`; many cores need larger blocks to share
_USUAL_LINE = 1 << 12
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(head: bytes) -> str | None:
    """The wide encoding that the start of a file shows. None means one in which ASCII is itself."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for encoding, high, low in (("utf-16-le", head[1::2], head[::2]), ("utf-16-be", head[::2], head[1::2])):
        if high.count(0) > len(high) / 4 and low.count(0) <= len(low) / 16:
            return encoding
    return None


class _AsUtf8:
    def __init__(self, stream: Stream, encoding: str) -> None:
        self._stream, self._encoding, self._ready = stream, encoding, b""
        self._decoder = codecs.getincrementaldecoder(encoding)()

    def read(self, count: int) -> bytes:
        more = True
        while more and not self._ready:
            data = self._stream.read(count)
            more = bool(data)
            try:
                self._ready = self._decoder.decode(data, not more).encode()
            except UnicodeError as error:
                raise InputError(f"{self._stream.name} is not valid {self._encoding}; name its --encoding.") from error
        data, self._ready = self._ready[:count], self._ready[count:]
        return data


class Blocks:
    """A block lasts until the next is asked for. `stuck` tells that a line was longer than `longest` bytes."""

    def __init__(self, stream: Stream, encoding: str | None, longest: float) -> None:
        encoding = encoding or detect_encoding(stream.peek(4096))
        self._stream = Stream(stream.team, _AsUtf8(stream, encoding), stream.name) if encoding else stream
        self._size = streams.BLOCK_BYTES * min(max(stream.team.threads // 2, 1), _LARGEST_BLOCK)
        self._longest, self._rest, self._ended, self.stuck = longest, b"", False, False
        # All threads read a plain file. Any other is unpacked by one more, while they parse the block before.
        self._reader = None if self._stream.path or stream.team.threads == 1 else ThreadPoolExecutor(1)
        self._buffers = [np.empty(0, np.uint8) for _ in range(2 if self._reader else 1)]
        self._coming: Future[Array] | None = None

    def next(self) -> Array:
        """Empty at the end."""
        block = self._coming.result() if self._coming else self._read()
        self._coming = self._reader.submit(self._read) if self._reader and len(block) else None
        self.stuck = not len(block) and bool(self._rest)
        return block

    def close(self) -> None:
        if self._reader:
            self._reader.shutdown()

    def _read(self) -> Array:
        self._buffers.reverse()
        while not self._ended and len(self._rest) <= self._longest:
            kept = len(self._rest)
            if len(self._buffers[0]) <= kept + self._size:
                self._buffers[0] = np.empty(2 * kept + self._size + _USUAL_LINE, np.uint8)
            buffer = self._buffers[0]
            buffer.data[:kept] = self._rest
            filled = kept + self._stream.readinto(buffer.data[kept : kept + self._size])
            self._ended = filled < kept + self._size
            if self._ended and filled and buffer[filled - 1] != ord("\n"):
                buffer[filled] = ord("\n")
                filled += 1
            cut = _past_last_line(buffer[:filled])
            self._rest = buffer[cut:filled].tobytes()
            if cut:
                return buffer[:cut]
        return np.empty(0, np.uint8)


def _past_last_line(data: Array) -> int:
    """A last carriage return is held back, because a line feed may follow it."""
    for start in (max(len(data) - _USUAL_LINE, 0), 0):
        tail = data[start:].tobytes()
        end = max(tail.rfind(b"\n"), tail.rfind(b"\r", 0, len(tail) - 1))
        if end >= 0:
            return start + end + 1
    return 0
