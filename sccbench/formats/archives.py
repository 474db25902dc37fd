"""Peeling compression and archives off a graph, as streams. Nothing is extracted to disk by name."""

import re
import tarfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import replace
from functools import partial
from pathlib import PurePosixPath
from typing import NamedTuple, cast

from sccbench.errors import InputError
from sccbench.formats import registry
from sccbench.formats.detection import read_stream
from sccbench.formats.edges.edge_arrays import Edges
from sccbench.formats.edges.options import ReadOptions
from sccbench.formats.registry import Medium
from sccbench.formats.streams import compression, signatures
from sccbench.formats.streams.stream import Readable, Stream, reporting_damage
from sccbench.jit import Team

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


class _Member(NamedTuple):
    name: str
    size: int
    open: Opener


def unpack(stream: Stream, options: ReadOptions, depth: int = 0) -> Edges:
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
                return unpack(inner, options, depth + 1)
        if is_tar:
            with tarfile.open(fileobj=stream, mode="r|", bufsize=1 << 20) as tar:  # type: ignore[call-overload]
                return _choose(stream, _tar_members(tar), options, depth)
        with stream.as_file() as file, zipfile.ZipFile(file) as archive:
            if known := registry.recognised(Medium.ZIP, archive):
                return known.read(stream.name, options, stream.team, archive, stream.name)
            if "[Content_Types].xml" in archive.namelist():
                raise InputError(
                    f"{stream.name} is an Office document, but no .xlsx; save the edges as that, or as CSV."
                )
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
        return vertex_list.add_to(
            edges, nodes, ReadOptions(names=options.names, vertices=nodes.name, vertex_column="1")
        )


def _unpack_whole(inner: Stream, options: ReadOptions, depth: int) -> Edges:
    edges = unpack(inner, options, depth)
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
                    inner = Stream(outer.team, file, f"{outer.name}:{name}", size, outer.done)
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
