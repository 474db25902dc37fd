"""Peeling compression and archives off a graph, as streams. Nothing is extracted to disk by name."""

import bz2
import lzma
import re
import tarfile
import zipfile
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import PurePosixPath
from typing import Any

from isal import igzip

from sccbench.data.edges import Edges
from sccbench.data.formats import binary, read_stream, scipy_npz
from sccbench.data.options import ReadOptions
from sccbench.data.stream import Stream, reporting_damage
from sccbench.errors import InputError
from sccbench.host import usable_cores

MAX_NESTING = 4
_PARALLEL_BZIP2 = 1 << 20  # bytes; a smaller file has too few blocks to share out
_SIDE_FILE = re.compile(
    r"\.|(readme|licen[cs]e|copying|citation)\b|(meta|ent|rel)\.|.*\.(md|pdf|png|html?|bib|json)$", re.I
)


def unpack(stream: Stream, options: ReadOptions, depth: int = 0) -> Edges:
    """Read the graph in `stream`, whatever it is wrapped in."""
    head = stream.peek(512)
    opener = _decompressor(stream, head)
    is_tar, is_zip = head[257:262] == b"ustar" and b"\0" in head, head.startswith((b"PK\x03\x04", b"PK\x05\x06"))
    if not (opener or is_tar or is_zip) or binary.recognises(head):
        return read_stream(stream, options)
    if depth == MAX_NESTING:
        raise InputError(f"{stream.name} is packed more than {MAX_NESTING} layers deep; unpack it first.")
    with reporting_damage(stream.name):
        if opener:
            with opener() as file:
                inner = Stream(file, stream.name, done=_progress_of(file, stream))
                edges = unpack(inner, options, depth + 1)
                inner.drain()
                return edges
        if is_tar:
            with tarfile.open(fileobj=stream, mode="r|", bufsize=1 << 20) as tar:  # type: ignore[call-overload]
                return _choose(stream, _tar_members(tar), options, depth)
        with stream.as_file() as file, zipfile.ZipFile(file) as archive:
            if scipy_npz.recognises(archive):
                return scipy_npz.read(archive, stream.name)
            if "[Content_Types].xml" in archive.namelist():
                raise InputError(f"{stream.name} is a workbook; save the sheet of edges as CSV.")
            members = ((i.filename, i.file_size, partial(archive.open, i)) for i in archive.infolist() if i.file_size)
            return _choose(stream, members, options, depth)


def _decompressor(stream: Stream, head: bytes) -> Callable[[], Any] | None:
    source: Any = stream
    if head.startswith(b"\x1f\x8b\x08"):
        return partial(igzip.IGzipFile, fileobj=source, mode="rb")
    if head.startswith(b"\xfd7zXZ\0"):
        return partial(lzma.open, source)
    if re.match(rb"BZh[1-9](1AY&SY|\x17rE8P)", head):
        if stream.path and (stream.size or 0) > _PARALLEL_BZIP2:
            import indexed_bzip2

            return partial(indexed_bzip2.open, stream.path, parallelization=usable_cores())
        return partial(bz2.open, source)
    return None


def _progress_of(file: Any, outer: Stream) -> Callable[[], float]:
    if hasattr(file, "tell_compressed"):  # the parallel reader opens the file itself, and counts in bits
        return lambda: file.tell_compressed() / 8 / (outer.size or 1)
    return outer.done


def _tar_members(tar: tarfile.TarFile) -> Iterator[tuple[str, int, Callable[[], Any]]]:
    return ((member.name, member.size, partial(tar.extractfile, member)) for member in tar if member.isfile())


def _choose(
    outer: Stream, members: Iterable[tuple[str, int, Callable[[], Any]]], options: ReadOptions, depth: int
) -> Edges:
    """Read the member that is the graph, in one pass: the one named, the publisher's, or the only candidate."""

    def read(name: str, size: int, opener: Callable[[], Any]) -> Edges:
        with opener() as file:
            inner = Stream(file, f"{outer.name}:{name}", size, outer.done)
            edges = unpack(inner, options, depth + 1)
            inner.drain()
            return edges

    candidates: list[str] = []
    first: Edges | InputError | None = None
    for name, size, opener in members:
        path = PurePosixPath(name)
        if options.member is not None:
            certain, possible = options.member in (name, path.name), True
        else:
            certain = path.name.startswith("out.") or path.name == f"{path.parent.name}.mtx"
            side_matrix = path.match(f"{path.parent.name}_*.mtx")
            possible = not (_SIDE_FILE.match(path.name) or side_matrix or "__MACOSX" in path.parts)
        if certain:
            first = None
            return read(name, size, opener)
        if possible:
            candidates.append(name)
        if possible and len(candidates) == 1 and options.member is None:
            try:
                first = read(name, size, opener)
            except InputError as error:
                first = error
    listed = ", ".join(candidates[:8]) + (", ..." if len(candidates) > 8 else "")
    if options.member is not None:
        raise InputError(f"{outer.name} has no member {options.member!r}. It has: {listed}.")
    if len(candidates) > 1:
        raise InputError(f"{outer.name} holds several files that may be the graph ({listed}); name one with --member.")
    if isinstance(first, Edges):
        return first
    raise first or InputError(f"{outer.name} holds no graph file.")
