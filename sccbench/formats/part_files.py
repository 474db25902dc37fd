"""A folder of part files that together are one table of edges, as Spark, Hadoop and Dask write them."""

import re
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from pathlib import Path

from sccbench.errors import InputError, NoEdges, UsageError
from sccbench.formats.detection import format_by_head, text_format
from sccbench.formats.dialect.header import partitions_in
from sccbench.formats.dialect.rows import Row
from sccbench.formats.dialect.sniffing import Dialect, pass_comments, sniff
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.edges.text_columns import scan_texts
from sccbench.formats.streams.compression import unpacked
from sccbench.formats.streams.plain_file import open_stream
from sccbench.formats.streams.stream import Stream
from sccbench.formats.text.lines import Text, open_text, split
from sccbench.jit import Team
from sccbench.support.wording import counted

_PART = re.compile(
    r"(.*[-_.])?part[-_.]?([mr]-)?\d.*|\d+(_\d+|[_.]part|\.).*|(data|chunk|shard|export)[-_]\d.*"
    r"|.*(\d{5}-of-\d{5}|\d{12}).*|.*\.(parquet|pq|arrow|feather)",
    re.I,
)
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
            raise UsageError(
                f"{folder} is a folder, and {path.name} in it is no part file such as part-00000; name the graph file."
            )
    return parts


def read(team: Team, folder: Path, name: str, options: ReadOptions) -> Edges:
    parts = _Parts(team, folder, name, options)
    edges = _read_parts(parts, name, options)
    edges.reading.part = counted(len(parts.paths), "part")
    return edges


def _read_parts(parts: "_Parts", name: str, options: ReadOptions) -> Edges:
    with closing(parts.streams()) as streams:
        first = next(streams, None)
        if first is None:
            raise NoEdges(f"{name} is a folder with no part file that holds anything.")
        known = format_by_head(first, options)
    if known and known.parts_reader:
        with closing(parts.streams()) as streams:
            return known.read(name, options, parts.team, streams, name, reader=known.parts_reader)
    from sccbench.formats.readers import edge_list

    parts.refuse_ends_in_folder_names()
    dialect = parts.dialect()
    with closing(parts.bodies(dialect)) as texts:
        scanned = scan_texts(parts.team, texts, name, parts.done, dialect.layout, dialect.comments)
    return edge_list.edges_of(name, scanned, dialect, options)


class _Parts:
    def __init__(self, team: Team, folder: Path, name: str, options: ReadOptions) -> None:
        self.team, self._folder, self._name, self._options = team, folder, name, options
        self.paths = parts_of(folder)
        self._sizes = {path: path.stat().st_size for path in self.paths}
        self._total, self._passed = sum(self._sizes.values()), 0
        self._current: Stream | None = None

    def refuse_ends_in_folder_names(self) -> None:
        keys = list(partitions_in(self.paths[0].relative_to(self._folder).as_posix()))
        wanted = [name.strip().lower() for name in (self._options.columns or "").split(",")]
        ends = [keys[column] for column, _ in Row(0, "", keys).known_ends() if not self._options.columns]
        if found := ends + [key for key in keys if key.lower() in wanted]:
            raise InputError(
                f"{self._name}: the column {found[0]!r} is in the names of its folders, and not in the parts. "
                "Save it as Parquet, or without that partition. If it is no end, name the ends with --columns."
            )

    def done(self) -> float:
        current = self._current
        return (self._passed + (current.done() * (current.size or 0) if current else 0)) / self._total

    def streams(self) -> Generator[Stream, None, None]:
        self._passed = 0
        for path, size in self._sizes.items():
            name = f"{self._name}/{path.relative_to(self._folder)}"
            with open_stream(self.team, path, name) as self._current, unpacked(self._current) as stream:
                if stream.peek(1):
                    yield stream
            self._passed += size

    def _texts(self) -> Generator[Text, None, None]:
        with closing(self.streams()) as streams:
            for stream in streams:
                with open_text(stream, self._options.encoding) as text:
                    try:
                        known = text_format(text, self._options)
                    except NoEdges:
                        continue
                    if known.name != "edges":
                        raise InputError(f"{text.name} is {known.title}, but parts must be edge lists, or all Parquet.")
                    yield text

    def dialect(self) -> Dialect:
        """That of the first part with edges. A first line that all parts share is a header, whatever its words."""
        dialect = self._sniff(self._options)
        if dialect.first_row_in_doubt:
            with closing(self._texts()) as texts:
                first_lines = [text.peek_line() for text in texts]
            if len(first_lines) > 1 == len(set(first_lines)):
                return self._sniff(replace(self._options, header=True))
        return dialect

    def _sniff(self, options: ReadOptions) -> Dialect:
        with closing(self._texts()) as texts:
            for text in texts:
                try:
                    return sniff(text, options)
                except NoEdges:
                    continue
        raise NoEdges(f"{self._name} holds no edges.")

    def bodies(self, dialect: Dialect) -> Generator[Text, None, None]:
        """Each part at its first edge."""
        with closing(self._texts()) as texts:
            for text in texts:
                pass_comments(text, dialect.comments, [])
                text.rewrite(dialect.rewriting)
                line = text.peek_line() or ""
                if line == dialect.header_line:
                    text.skip()
                elif dialect.header and Row(0, line, split(line, chr(dialect.layout.delimiter))).ends():
                    raise text.error(f"the first part has another header, {dialect.header_line!r}.")
                yield text
