"""A stream as numbered lines of UTF-8, a block at a time, whatever its encoding and line ends."""

import codecs
import csv
import re
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, contextmanager

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import Aside, InputError
from sccbench.formats.options import Cure, Doubt
from sccbench.formats.streams import stream as streams
from sccbench.formats.streams.stream import Stream
from sccbench.graph.edges.numbering import as_windows_1252

MAX_LINE_BYTES = 1 << 20
_SAMPLE_BYTES, _LEAST_SAMPLE_LINES = 1 << 16, 24
_SHOWN_CHARACTERS = 80
_LINE = re.compile(rb"([^\r\n]*)(?:\r\n|\r|\n)")
Rewriting = Callable[[bytes], bytes]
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


def decode(data: bytes) -> str:
    try:
        return data.decode()
    except UnicodeDecodeError:
        return as_windows_1252(data)


class Text:
    """`block[at:]` is what comes next, and starts line number `line`. A block always ends with a line end."""

    def __init__(self, stream: Stream, blocks: Blocks) -> None:
        self.stream, self.team, self.name, self._blocks = stream, stream.team, stream.name, blocks
        self.block: Array = np.empty(0, np.uint8)
        self.at, self.line, self._passed = 0, 1, 0
        self._rewriting: Rewriting | None = None
        while len(self.block) < _SAMPLE_BYTES and self.refill():
            pass
        if self.block[: len(codecs.BOM_UTF8)].tobytes() == codecs.BOM_UTF8:
            self.at = len(codecs.BOM_UTF8)

    def refill(self) -> bool:
        """Append the next block to what is unread. False at the end of the file."""
        if len(self.block) - self.at > MAX_LINE_BYTES:
            raise self.error("a quote is not closed within 1 MiB.")
        self._passed += self.at
        self.block, self.at = self.block[self.at :].copy(), 0
        more = self._blocks.next()
        if self._blocks.stuck:
            line = self.line + len(_LINE.findall(self.block.data))
            raise InputError(f"{self.name}, line {line}: the line is longer than 1 MiB.")
        more = self._rewritten(more)
        self.block = np.concatenate([self.block, more]) if len(self.block) else more
        return len(more) > 0

    def rewrite(self, rewriting: Rewriting | None) -> None:
        """Pass all that is unread through a function, which must keep the line ends."""
        if rewriting:
            self._rewriting = rewriting
            self.block, self.at = self._rewritten(self.block[self.at :]), 0

    def _rewritten(self, block: Array) -> Array:
        return np.frombuffer(bytearray(self._rewriting(block.tobytes())), np.uint8) if self._rewriting else block

    @property
    def offset(self) -> int:
        """Where the next line starts in the stream, if that is not re-encoded."""
        return self._passed + self.at

    def sample(self) -> list[str]:
        """The next lines, left unread."""
        stop = self.at
        for _ in range(_LEAST_SAMPLE_LINES):
            if stop - self.at <= 2 * MAX_LINE_BYTES and (line := _LINE.match(self.block.data, stop)):
                stop = line.end()
        data = self.block[self.at : max(self.at + _SAMPLE_BYTES, stop)].tobytes()
        last_end = max(data.rfind(b"\r"), data.rfind(b"\n"))
        return [decode(line) for line in _LINE.findall(data[: last_end + 1])]

    def peek_line(self) -> str | None:
        if self.at == len(self.block) and not self.refill():
            return None
        match = _LINE.match(self.block.data, self.at)
        return decode(match[1]) if match else None

    def skip(self, count: int = 1) -> None:
        for _ in range(count):
            if self.peek_line() is None or not (match := _LINE.match(self.block.data, self.at)):
                return
            self.at, self.line = match.end(), self.line + 1

    def skip_while(self, pattern: str) -> str | None:
        """Pass the lines that start with `pattern`, and return the next one, still unread."""
        while (line := self.peek_line()) is not None and re.match(pattern, line):
            self.skip()
        return line

    def skip_comments(self, marks: str) -> str | None:
        """And blank lines."""
        return self.skip_while(rf"\s*({'|'.join(['$', *map(re.escape, marks)])})")

    def blocks(self) -> Iterator[bytes]:
        """All that is unread, with line feeds for line ends."""
        while self.at < len(self.block) or self.refill():
            yield self.block[self.at :].tobytes().replace(b"\r\n", b"\n").replace(b"\r", b"\n")
            self.at = len(self.block)

    def lines(self) -> Iterator[str]:
        """All that are unread, with their ends. `line` is the number of the latest."""
        for block in self.blocks():
            for line in block.splitlines(keepends=True):
                yield decode(line)
                self.line += 1

    def refuse_first(self, lines: Array, problem: str) -> None:
        """Raise an error about the first of these lines, if there is any. They count from the next, which is 0."""
        if len(lines):
            self.skip(int(lines[0]))
            raise self.error(problem)

    def error(self, problem: str, *cures: Cure, line: str = "") -> InputError:
        """An error about the next line, or that which `lines` gave last, with its number and text."""
        line = line.rstrip("\n") or self.peek_line() or ""
        shown = line[:_SHOWN_CHARACTERS] + "..." * (len(line) > _SHOWN_CHARACTERS)
        return Doubt(f"{self.name}, line {self.line}: {shown!r}: {problem}", *cures, line=line)


@contextmanager
def open_text(stream: Stream, encoding: str | None, longest_line: float = MAX_LINE_BYTES) -> Iterator[Text]:
    with closing(Blocks(stream, encoding, longest_line)) as blocks:
        yield Text(stream, blocks)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        words = re.findall(r'"((?:[^"]|"")*+)"|([^ \t]+)', line.replace("\xa0", " "))
        return [bare.strip('"') or quoted.replace('""', '"') for quoted, bare in words]
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a field beyond the module's limit
        fields = line.split(delimiter)
    return [word.strip(" \t\xa0\x1a") for word in fields]


def whole_text(stream: Stream, encoding: str | None, notes: list[str]) -> str:
    """For formats that have no lines."""
    data = bytearray()
    while block := stream.read(streams.BLOCK_BYTES):
        data += block
    encoding = encoding or detect_encoding(bytes(data[:4096]))
    try:
        return data.decode(encoding or "utf-8").removeprefix("\ufeff").removesuffix("\x1a")
    except UnicodeError as error:
        if encoding:
            raise InputError(f"{stream.name} is not valid {encoding}; name its --encoding.") from error
    notes.append(Aside("it is not UTF-8. To confirm Windows-1252 or name another code page, pass --encoding."))
    return as_windows_1252(bytes(data))
