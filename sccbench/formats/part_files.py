"""A folder of part files that together are one table of edges, as Spark, Hadoop and Dask write them."""

import io
import re
from collections.abc import Callable, Generator
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from sccbench.errors import InputError, NoEdges, UsageError, about
from sccbench.formats.detection import format_by_head, text_format
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams.compression import unpacked
from sccbench.formats.streams.stream import BLOCK_BYTES, Stream, open_stream
from sccbench.formats.tables import advice
from sccbench.formats.tables.delimited import TextTable, pass_comments
from sccbench.formats.tables.header import names_the_ends
from sccbench.formats.tables.reading import edges_of
from sccbench.formats.tables.table import partitions_in
from sccbench.formats.text.lines import Text, open_text, split
from sccbench.graph.edges import Edges
from sccbench.jit import Team
from sccbench.support.wording import counted

_PART = re.compile(
    r"(.*[-_.])?part[-_.]?([mr]-)?\d.*|\d+(_\d+|[_.]part|\.).*|(data|chunk|shard|export)[-_]\d.*"
    r"|.*(\d{5}-of-\d{5}|\d{12}).*|.*\.(parquet|pq|arrow|feather)",
    re.I,
)
Opener = Callable[[], Generator[Stream, None, None]]
_OLD_ROWS = "whose folder also holds deleted rows and old versions of files; export it first"
_REFUSED = {
    "_temporary": "the job that writes it has not finished",
    "_delta_log": f"it is a Delta table, {_OLD_ROWS}",
    ".hoodie*": f"it is a Hudi table, {_OLD_ROWS}",
    "metadata/*.metadata.json*": f"it is an Iceberg table, {_OLD_ROWS}",
}


def _refuse_tables(folder: Path) -> None:
    """Of which this is the folder, or a partition, or Iceberg's folder of data."""
    for pattern, reason in _REFUSED.items():
        if found := next(folder.glob(pattern), None):
            raise InputError(f"{folder} holds {found.relative_to(folder)}: {reason}.")
    if "=" in folder.name or (folder.name == "data" and (folder.parent / "metadata").is_dir()):
        _refuse_tables(folder.parent)


def parts_of(folder: Path) -> list[Path]:
    """In the order of their numbers. Files such as `_SUCCESS` and `.part-0.crc` are passed over."""
    _refuse_tables(folder)
    parts = []
    for path in sorted(folder.iterdir(), key=lambda path: re.sub(r"\d+", lambda n: n[0].zfill(20), path.name)):
        if path.name.startswith((".", "_")):
            continue
        if path.is_dir() and "=" in path.name:  # a partition, such as `year=2020`
            parts += parts_of(path)
        elif path.is_file() and _PART.fullmatch(path.name):
            parts.append(path)
        else:
            raise UsageError(f"{folder} is a folder, and {path.name} in it is no part file; name the graph file.")
    return parts


def read(team: Team, folder: Path, name: str, options: ReadOptions) -> Edges:
    parts = _Parts(team, folder, name)

    def read_alone(stream: Stream, tried: ReadOptions) -> Edges:
        data = stream.read(BLOCK_BYTES)
        return _read_text(lambda: (Stream(team, io.BytesIO(data), stream.name) for _ in "1"), parts, tried)

    with closing(parts.streams()) as streams:
        if (first := next(streams, None)) is None:
            raise NoEdges(f"{name} is a folder with no part file that holds anything.")
        known, attempt = format_by_head(first, options), advice.on_first_lines(first, read_alone)
    if known and known.parts_reader:
        edges = known.read(name, options, team, parts.streams, name, reader=known.parts_reader)
    else:
        with about(name), advice.advising(team, options, attempt):
            edges = _read_text(parts.streams, parts, options)
    edges.reading.part = counted(len(parts.sizes), "part")
    return edges


class _Parts:
    def __init__(self, team: Team, folder: Path, name: str) -> None:
        self.team, self.name, self._folder = team, name, folder
        self.sizes = {path: path.stat().st_size for path in parts_of(folder)}
        self._total, self._passed = sum(self.sizes.values()), 0
        self._current: Stream | None = None

    def done(self) -> float:
        current = self._current
        return (self._passed + (current.done() * (current.size or 0) if current else 0)) / self._total

    def streams(self) -> Generator[Stream, None, None]:
        self._passed = 0
        for path, size in self.sizes.items():
            name = f"{self.name}/{path.relative_to(self._folder)}"
            with open_stream(self.team, path, name) as self._current, unpacked(self._current) as stream:
                if stream.peek(1):
                    yield stream
            self._passed += size

    def partitions(self) -> list[dict[str, str | None]]:
        return [partitions_in(path.relative_to(self._folder).as_posix()) for path in self.sizes]


def _read_text(streams: Opener, parts: _Parts, options: ReadOptions) -> Edges:
    """The first part with edges gives the table. A first line that all parts share is a header, whatever its words."""
    partitions = parts.partitions()
    if any(list(own) != list(partitions[0]) for own in partitions):
        partitions = [{}]
    table = _first_table(streams, options, list(partitions[0]))
    if table.first_row_in_doubt:
        with closing(_texts(streams, options)) as texts:
            first_lines = [text.peek_line() for text in texts]
        if len(first_lines) > 1 == len(set(first_lines)):
            table = _first_table(streams, replace(options, header=True), list(partitions[0]))
    table.name, table.done = parts.name, parts.done
    table.imply({title: [own[title] for own in partitions] for title in partitions[0]})
    with closing(_bodies(streams, table, options)) as table.texts:
        return edges_of(table, options)


def _texts(streams: Opener, options: ReadOptions) -> Generator[Text, None, None]:
    with closing(streams()) as opened:
        for stream in opened:
            with open_text(stream, options.encoding) as text:
                try:
                    known = text_format(text, options)
                except NoEdges:
                    continue
                if known.name != "edges":
                    raise InputError(f"{text.name} is {known.title}, but parts must be tables of one format.")
                yield text


def _first_table(streams: Opener, options: ReadOptions, implied: list[str]) -> TextTable:
    with closing(_texts(streams, options)) as texts:
        for text in texts:
            with suppress(NoEdges):
                return TextTable(text, options, implied)
    raise NoEdges("it holds no edges.")


def _bodies(streams: Opener, table: TextTable, options: ReadOptions) -> Generator[Text, None, None]:
    """Each part at its first edge."""
    with closing(_texts(streams, options)) as texts:
        for text in texts:
            pass_comments(text, table.comments, [])
            text.rewrite(table.rewriting)
            line = text.peek_line() or ""
            if table.header and line == table.header.line:
                text.skip()
            elif table.header and table.header_is_known and names_the_ends(split(line, table.delimiter)):
                raise text.error(f"the first part has another header, {table.header.line!r}.")
            yield text
