"""Reading the graph that a path or standard input holds, with the files that go with it.

Compression and archives are peeled off as streams. Nothing is extracted to disk by name.
"""

import re
import sys
import tarfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple, cast

from sccbench.errors import InputError, NoEdges
from sccbench.formats import part_files, registry
from sccbench.formats.detection import read_stream
from sccbench.formats.options import ReadOptions
from sccbench.formats.registry import Format, Medium
from sccbench.formats.streams import compression, signatures
from sccbench.formats.streams.stream import Readable, Stream, open_stream, reporting_damage
from sccbench.formats.tables import traces
from sccbench.graph.edges import Edges
from sccbench.jit import Team

# Raised when a reader that gave wrong graphs is corrected, so that what it cached is built again.
READER_VERSION = 4
_SINCE_2 = r"\.(graph|bin|mtx(\.gz)?)$|/MM/.*\.tar\.gz$|download\.tsv\..*\.tar\.bz2$"
_NEVER_MISREAD = {2: _SINCE_2, 3: rf"{_SINCE_2}|\.(txt|el|edges|gr|npz|graphml|gexf|gml)(\.(gz|bz2|xz|zst))?$"}
MAX_NESTING = 4
_NO, _UNLIKELY, _PERHAPS, _CERTAIN = range(4)  # the standing of a member: whether it is the graph
_MOST_LISTED = 8  # members, in a message
_NETZSCHLEUDER = {"edges.csv", "nodes.csv", "gprops.csv"}
_SIDE_FILE = re.compile(
    r"\..*|readme\b.*|(licen[cs]e|copying|citation)(\.txt)?|_success|(meta|ent|rel)\.(?!csv|tsv|txt).*|.*\.(md|pdf|png|html?|bib|cff|log)",
    re.I,
)
_KONECT_MEMBER = re.compile(r"out\.(?!(log|err|txt|csv|tsv|dat|json)$).+")


Opener = Callable[[], AbstractContextManager[Readable]]


def is_read_alike(version: object, place: str) -> bool:
    """Whether that version of the readers surely made of a file what these do, to judge by the file's name."""
    is_spared = any(version == own and re.search(names, place) for own, names in _NEVER_MISREAD.items())
    return version == READER_VERSION or is_spared


def read_file(team: Team, path: Path, options: ReadOptions, name: str | None = None) -> Edges:
    return _whole(team, lambda: _read_edges(team, path, options, name or str(path)), options)


def read_standard_input(team: Team, options: ReadOptions) -> Edges:
    return _whole(team, lambda: _unpack(Stream(team, sys.stdin.buffer, "standard input"), options), options)


def files_of(path: Path, options: ReadOptions) -> list[Path]:
    """Every file that `read_file` reads."""
    if path.is_dir():
        files = part_files.parts_of(path)
    else:
        known = _format_by_path(path, options)
        files = known.files(path) if known else [path]
    return [*files, Path(options.vertices)] if options.vertices else files


def _format_by_path(path: Path, options: ReadOptions) -> Format | None:
    known = registry.named_in(options) or registry.recognised(Medium.PATH, path)
    return known if known and known.medium is Medium.PATH else None


def _read_edges(team: Team, path: Path, options: ReadOptions, name: str) -> Edges:
    if path.is_dir():
        return part_files.read(team, path, name, options)
    if known := _format_by_path(path, options):
        options.refuse(["member"], f"{name}, {known.title}")
        return known.read(name, options, team, path, name)
    with open_stream(team, path, name) as stream:
        return _unpack(stream, options)


def _whole(team: Team, read_edges: Callable[[], Edges], options: ReadOptions) -> Edges:
    if options.vertices is None:
        return traces.judged(team, read_edges(), options)
    from sccbench.formats.readers import vertex_list

    with open_stream(team, Path(options.vertices)) as listed:
        try:
            edges = traces.judged(team, read_edges(), options)
        except NoEdges:
            edges = Edges.of_pairs(0, [])
        return vertex_list.add_to(edges, listed, options)


class _Member(NamedTuple):
    name: str
    size: int
    open: Opener


def _unpack(stream: Stream, options: ReadOptions, depth: int = 0) -> Edges:
    """Read the graph in `stream`, whatever it is wrapped in."""
    head = stream.peek(512)
    method = compression.method_of(head)
    is_tar = head[257:262] == b"ustar" and b"\0" in head
    is_zip = head.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if not (method or is_tar or is_zip) or signatures.is_bin(head):
        return read_stream(stream, options)
    if depth == MAX_NESTING:
        raise InputError(f"{stream.name} is packed more than {MAX_NESTING} layers deep; unpack it first.")
    with reporting_damage(stream.name):
        if method:
            with compression.decompressed(stream, method) as inner:
                return _unpack(inner, options, depth + 1)
        if is_tar:
            with tarfile.open(fileobj=stream, mode="r|", bufsize=1 << 20) as tar:  # type: ignore[call-overload]
                return _choose(stream, _tar_members(tar), options, depth)
        with stream.as_file() as file, zipfile.ZipFile(file) as archive:
            if known := registry.recognised(Medium.ZIP, archive):
                return known.read(stream.name, options, stream.team, archive, stream.name)
            if "[Content_Types].xml" in archive.namelist():
                raise InputError(f"{stream.name} is an Office document, but no .xlsx; save it as that, or as CSV.")
            if options.member is None and set(archive.namelist()) >= _NETZSCHLEUDER:
                return _read_netzschleuder(stream.team, archive, stream.name, options)
            return _choose(stream, _zip_members(archive), options, depth)


def _read_netzschleuder(team: Team, archive: zipfile.ZipFile, name: str, options: ReadOptions) -> Edges:
    """Its headers start with `#`, and nodes.csv counts the vertices from 0."""
    from sccbench.formats.readers import vertex_list

    with archive.open("edges.csv") as file:
        edges = _unpack_whole(Stream(team, file, f"{name}:edges.csv"), options, MAX_NESTING)
    with archive.open("nodes.csv") as file:
        nodes = Stream(team, file, f"{name}:nodes.csv")
        listing = ReadOptions(names=options.names, vertices=nodes.name, vertex_column="1")
        return vertex_list.add_to(edges, nodes, listing)


def _unpack_whole(inner: Stream, options: ReadOptions, depth: int) -> Edges:
    edges = _unpack(inner, options, depth)
    inner.drain()
    return edges


def _tar_members(tar: tarfile.TarFile) -> Iterator[_Member]:
    for member in tar:
        if member.isfile():
            yield _Member(member.name, member.size, cast(Opener, partial(tar.extractfile, member)))


def _zip_members(archive: zipfile.ZipFile) -> Iterator[_Member]:
    for member in archive.infolist():
        if member.file_size:
            yield _Member(member.filename, member.file_size, partial(archive.open, member))


def _choose(outer: Stream, members: Iterable[_Member], options: ReadOptions, depth: int) -> Edges:
    """Read the member that is the graph, in one pass: the one named, the publisher's, or the only candidate."""
    # The first member of the best standing so far is read, since a tar file cannot be gone back in.
    standings: dict[str, int] = {}
    found: Edges | InputError | None = None
    highest = _NO
    for name, size, opener in members:
        standing = _standing(PurePosixPath(name), options.member)
        if standing > highest:
            highest, found = standing, None
            try:
                with opener() as file:
                    inner = Stream(outer.team, file, f"{outer.name}:{name}", size, partial(_share_read, file, size))
                    found = _unpack_whole(inner, replace(options, member=None), depth + 1)
                    found.reading.part = ": ".join(filter(None, [name, found.reading.part]))
            except InputError as error:
                found = error
                if standing == _CERTAIN:
                    raise
        standings[name] = standing
    best = [name for name, standing in standings.items() if standing == highest]
    listed = ", ".join(best[:_MOST_LISTED])
    if len(best) > _MOST_LISTED:
        listed += ", ..."
    if found is None:
        wanted = repr(options.member) if options.member else "graph file"
        raise InputError(f"{outer.name} holds no {wanted}. It has: {listed or 'nothing'}.")
    if len(best) > 1:
        raise InputError(f"{outer.name} holds several files that may be the graph ({listed}); name one with --member.")
    if isinstance(found, InputError):
        raise found
    return found


def _share_read(file: Any, size: int) -> float:
    return float(file.tell() / size) if size else 0


def _standing(path: PurePosixPath, wanted: str | None) -> int:
    if wanted is not None:
        if PurePosixPath(wanted) == path:
            return _CERTAIN
        return _PERHAPS if wanted == path.name else _NO
    if "__MACOSX" in path.parts or _SIDE_FILE.fullmatch(path.name) or path.match(f"{path.parent.name}_*.mtx"):
        return _NO
    if path.suffix.lower() == ".json":  # more often a description of the graph beside it
        return _UNLIKELY
    return _CERTAIN if _KONECT_MEMBER.fullmatch(path.name) or path.name == f"{path.parent.name}.mtx" else _PERHAPS
