"""A stream as blocks of whole UTF-8 lines, whatever its encoding and line ends."""

import codecs
import re
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from sccbench.errors import InputError
from sccbench.formats import stream as streams
from sccbench.formats.stream import Stream

MAX_LINE_BYTES = 1 << 20
_SAMPLE_BYTES = 1 << 16
_SHOWN_CHARACTERS = 80
_LINE = re.compile(rb"([^\r\n]*)(?:\r\n|\r|\n)")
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


def decode(data: bytes) -> str:
    """For messages and for telling a dialect, where a wrong guess at a code page does no harm."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


class Text:
    """`block[at:]` is what comes next, and starts line number `line`. A block always ends with a line end."""

    def __init__(self, stream: Stream, encoding: str | None, reader: ThreadPoolExecutor) -> None:
        self.stream, self.name, self._reader = stream, stream.name, reader
        self._encoding = encoding or detect_encoding(stream.peek(4096))
        self._decoder = codecs.getincrementaldecoder(self._encoding)() if self._encoding else None
        self._rest, self._ended = b"", False
        self.block, self.at, self.line, self._passed = b"", 0, 1, 0
        self._next = reader.submit(self._read_block)  # unpacking the next block overlaps with parsing this one
        while len(self.block) < _SAMPLE_BYTES and self.refill():
            pass
        if self.block.startswith(codecs.BOM_UTF8):
            self.at = len(codecs.BOM_UTF8)

    def _read_block(self) -> bytes:
        while not self._ended and len(self._rest) <= MAX_LINE_BYTES:
            data = self.stream.read(streams.BLOCK_BYTES)
            self._ended = not data
            if self._decoder:
                try:
                    data = self._decoder.decode(data, self._ended).encode()
                except UnicodeError as error:
                    raise InputError(f"{self.name} is not valid {self._encoding}; name its --encoding.") from error
            if self._ended:
                data = self._rest + data
                self._rest = b""
                return data + b"\n" if data else b""
            # A last carriage return is held back, because a line feed may follow it.
            last_feed = data.rfind(b"\n")
            cut = max(last_feed, data.rfind(b"\r", last_feed + 1, len(data) - 1)) + 1
            if cut:
                block, self._rest = self._rest + memoryview(data)[:cut], data[cut:]
                return block
            self._rest += data
        return b""

    def refill(self) -> bool:
        """Append the next block to what is unread. False at the end of the file."""
        more = self._next.result()
        if not more and self._rest:
            line = self.line + len(_LINE.findall(self.block, self.at))
            raise InputError(f"{self.name}, line {line}: the line is longer than 1 MiB.")
        if len(self.block) - self.at > MAX_LINE_BYTES:
            raise self.error("a quote is not closed within 1 MiB.")
        if more:
            self._next = self._reader.submit(self._read_block)
            self._passed += self.at
            self.block, self.at = self.block[self.at :] + more, 0
        return bool(more)

    @property
    def offset(self) -> int:
        """Where the next line starts in the stream, if that is not re-encoded."""
        return self._passed + self.at

    def sample(self) -> list[str]:
        """The next lines, left unread."""
        first = _LINE.match(self.block, self.at)
        stop = max(self.at + _SAMPLE_BYTES, first.end() if first else 0)
        last_end = max(self.block.rfind(b"\r", 0, stop), self.block.rfind(b"\n", 0, stop))
        return [decode(line) for line in _LINE.findall(self.block[self.at : last_end + 1])]

    def peek_line(self) -> str | None:
        if self.at == len(self.block) and not self.refill():
            return None
        match = _LINE.match(self.block, self.at)
        return decode(match[1]) if match else None

    def skip(self, count: int = 1) -> None:
        for _ in range(count):
            if self.peek_line() is None or not (match := _LINE.match(self.block, self.at)):
                return
            self.at, self.line = match.end(), self.line + 1

    def skip_while(self, pattern: str) -> str | None:
        """Pass the lines that start with `pattern`, and return the next one, still unread."""
        while (line := self.peek_line()) is not None and re.match(pattern, line):
            self.skip()
        return line

    def error(self, problem: str) -> InputError:
        """An error about the next line, with its number and text."""
        line = self.peek_line() or ""
        if len(line) > _SHOWN_CHARACTERS:
            line = line[:_SHOWN_CHARACTERS] + "..."
        return InputError(f"{self.name}, line {self.line}: {line!r}: {problem}")


@contextmanager
def open_text(stream: Stream, encoding: str | None) -> Iterator[Text]:
    with ThreadPoolExecutor(1) as reader:
        yield Text(stream, encoding, reader)
