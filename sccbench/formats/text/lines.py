"""A text file's next lines, with their numbers."""

import codecs
import csv
import re
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError
from sccbench.formats.streams.stream import Stream
from sccbench.formats.text.blocks import Blocks

MAX_LINE_BYTES = 1 << 20
_SAMPLE_BYTES = 1 << 16
_SHOWN_CHARACTERS = 80
_LINE = re.compile(rb"([^\r\n]*)(?:\r\n|\r|\n)")
Rewriting = Callable[[bytes], bytes]


def decode(data: bytes) -> str:
    """For messages and for telling a dialect, where a wrong guess at a code page does no harm."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode("cp1252", "replace")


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
        first = _LINE.match(self.block.data, self.at)
        data = self.block[self.at : max(self.at + _SAMPLE_BYTES, first.end() if first else 0)].tobytes()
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

    def rest(self) -> bytes:
        """All that is unread, with line feeds for line ends."""
        blocks = []
        while self.at < len(self.block) or self.refill():
            blocks.append(re.sub(rb"\r\n?", b"\n", self.block[self.at :].tobytes()))
            self.at = len(self.block)
        return b"".join(blocks)

    def refuse_first(self, lines: Array, problem: str) -> None:
        """Raise an error about the first of these lines, if there is any. They count from the next, which is 0."""
        if len(lines):
            self.skip(int(lines[0]))
            raise self.error(problem)

    def error(self, problem: str) -> InputError:
        """An error about the next line, with its number and text."""
        line = self.peek_line() or ""
        if len(line) > _SHOWN_CHARACTERS:
            line = line[:_SHOWN_CHARACTERS] + "..."
        return InputError(f"{self.name}, line {self.line}: {line!r}: {problem}")


@contextmanager
def open_text(stream: Stream, encoding: str | None, longest_line: float = MAX_LINE_BYTES) -> Iterator[Text]:
    with closing(Blocks(stream, encoding, longest_line)) as blocks:
        yield Text(stream, blocks)


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [word.strip('"') for word in re.findall(r'"[^"]*"|[^ \t]+', line.replace("\xa0", " "))]
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:  # a field beyond the module's limit
        fields = line.split(delimiter)
    return [word.strip(" \t\xa0\x1a") for word in fields]
