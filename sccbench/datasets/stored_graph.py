"""The file format of a cached graph: an uncompressed `.npz`, described in docs/stored-formats.md."""

import io
import json
import math
import mmap
import struct
import zipfile
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np
from isal import isal_zlib

from sccbench.arrays import Array, Csr
from sccbench.datasets.cache import MARK, has_mark
from sccbench.errors import InputError, SccbenchError, about
from sccbench.formats.streams.stream import read_npy_header, reporting_damage
from sccbench.graph import Graph, csr, spill
from sccbench.graph.strings import STRINGS, Ids, PackedStrings
from sccbench.jit import Team
from sccbench.support import memory, schema, system
from sccbench.support.files import replacing

VERSION = 2
_LOCAL_HEADER = struct.Struct("<26xHH")  # of a zip member: the lengths of its name and of its extra field
_PADDING, _PADDING_ID = struct.Struct("<HH"), 0x5343  # an extra field's kind and length
_STRETCH = 1 << 21  # elements that are checked at a time
_ALIGNMENT = 64  # of each member, so that its array can be mapped; NumPy pads its own header likewise


@dataclass(kw_only=True)
class Header:
    """The JSON in the file's first array."""

    version: int
    source: dict[str, object]  # what the graph was built from
    vertices: int
    edges: int
    name: str
    first_id: int
    self_loops: int
    repeated_edges: int
    reverse_seconds: float
    notes: list[str]
    arrays: list[str]
    read_as: str | None = None  # earlier releases did not record it

    @property
    def has_reverse(self) -> bool:
        return "reverse_indptr" in self.arrays


def save(graph: Graph, path: Path, source: dict[str, object]) -> None:
    """The reverse graph is stored if it has been built."""
    arrays = graph.forward._asdict()
    if graph.known_reverse is not None:
        arrays["reverse_indptr"], arrays["reverse_indices"] = graph.known_reverse
    ids = graph.original_ids
    if isinstance(ids, np.ndarray) and ids.dtype == STRINGS:
        ids = PackedStrings.of(ids)
    if isinstance(ids, PackedStrings):
        arrays["names"], arrays["name_offsets"] = ids.text, ids.offsets
    elif ids is not None:
        arrays["ids"] = ids
    if graph.looped is not None and len(graph.looped):
        arrays["looped"] = graph.looped
    header = Header(
        version=VERSION,
        source=source,
        vertices=graph.vertices,
        edges=graph.edges,
        name=graph.name,
        first_id=graph.first_id,
        self_loops=graph.self_loops,
        repeated_edges=graph.repeated_edges,
        reverse_seconds=graph.reverse_seconds,
        notes=graph.notes,
        read_as=graph.read_as,
        arrays=list(arrays),
    )
    arrays = {MARK: np.frombuffer(json.dumps(asdict(header)).encode(), np.uint8)} | arrays
    steps = spill.steps("caching", len(arrays), spill.is_mapped(graph.indices))
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive, steps as step:
        for key, array in arrays.items():
            _add_member(archive, file, key, array)
            step()


def _add_member(archive: zipfile.ZipFile, file: IO[bytes], key: str, array: Array) -> None:
    """Straight from memory, with isal's checksum. `numpy.savez` would copy the array, and zipfile's is far slower."""
    np.lib.format.write_array_header_1_0(head := io.BytesIO(), np.lib.format.header_data_from_array_1_0(array))
    info = zipfile.ZipInfo(f"{key}.npy")
    info.header_offset, info.CRC = file.tell(), isal_zlib.crc32(array.data, isal_zlib.crc32(head.getvalue()))
    info.file_size = info.compress_size = head.tell() + array.nbytes
    padding = -(file.tell() + len(info.FileHeader(zip64=True)) + _PADDING.size) % _ALIGNMENT
    info.extra = _PADDING.pack(_PADDING_ID, padding) + bytes(padding)
    file.write(info.FileHeader(zip64=True) + head.getvalue())
    file.write(array.data)
    archive.filelist.append(info)
    archive.start_dir = file.tell()


def _mapped(file: io.BufferedReader, dtype: np.dtype[Any], count: int) -> Array:
    """The next elements. An entry is only ever removed or replaced whole, and a mapping outlasts both."""
    if (offset := file.tell()) % dtype.alignment == 0:  # on Windows, mapping a file rewinds it
        pages = spill.mapped(lambda: mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ))
        return np.frombuffer(pages, dtype, count, offset)
    with closing(spill.SpillFile()) as copy:  # an earlier release wrote it
        values = copy.as_array(count, dtype)
    file.readinto(values.data)
    return values


def is_stored_graph(path: Path) -> bool:
    return bool(has_mark(path))


class StoredGraph:
    """A cache file, whose arrays can be read whole or in part. Damage of any kind raises `InputError`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with reporting_damage(str(path)), zipfile.ZipFile(path) as archive:
            self._members = {info.filename.removesuffix(".npy"): info for info in archive.infolist()}
            self.header = self._read_header()

    def _read_header(self) -> Header:
        content = json.loads(self.array(MARK).tobytes())
        if not isinstance(content, dict) or not isinstance(content.get("version"), int):
            raise ValueError("it has no format version")
        if content["version"] > VERSION:
            raise SccbenchError(f"{self.path} has format version {content['version']}; upgrade sccbench to read it.")
        try:
            return schema.build(Header, content, "its description", ignore_unknown=True)
        except InputError as error:
            raise ValueError("its description is incomplete") from error

    def array(
        self,
        key: str,
        start: int = 0,
        stop: int | None = None,
        on_disk: bool = False,
        inspect: Callable[[Array], object] = len,
    ) -> Array:
        """Elements `start` to `stop`, read or `on_disk`. A whole array is checked against its checksum.

        `inspect` is shown each stretch while it is in memory, so that other checks need no pass of their own.
        """
        with reporting_damage(str(self.path)), open(self.path, "rb", opener=system.movable) as file:
            if key not in self._members:
                raise ValueError(f"it has no array {key!r}")
            info = self._members[key]
            file.seek(info.header_offset)
            begin = file.seek(sum(_LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size).ljust(_LOCAL_HEADER.size))), 1)
            shape, dtype, _ = read_npy_header(file)
            length, header_bytes = math.prod(shape), file.tell() - begin
            if not header_bytes + length * dtype.itemsize == info.file_size <= self.path.stat().st_size - begin:
                raise ValueError(f"the array {key!r} has the wrong size")
            file.seek(begin)
            header = file.read(header_bytes)
            stop = length if stop is None else stop
            if not 0 <= start <= stop <= length:
                raise ValueError(f"the array {key!r} is too short")
            file.seek(start * dtype.itemsize, 1)
            values = (_mapped if on_disk and stop > start else np.fromfile)(file, dtype, stop - start)
            checksum = isal_zlib.crc32(header)
            for at in range(0, len(values), _STRETCH):
                checksum = isal_zlib.crc32(values[at : at + _STRETCH].data, checksum)
                inspect(values[at : at + _STRETCH])
            if len(values) == length and checksum != info.CRC:
                raise ValueError(f"the array {key!r} fails its checksum")
            return values

    def ids(self, start: int, stop: int) -> Ids | None:
        if "names" not in self.header.arrays:
            return self.array("ids", start, stop) if "ids" in self.header.arrays else None
        offsets = self.array("name_offsets", start, stop + 1)
        with reporting_damage(str(self.path)):
            if offsets.dtype != np.int64 or (np.diff(offsets) < 0).any():
                raise ValueError("its names' offsets do not rise")
            names = PackedStrings(
                self.array("names", int(offsets[0]), int(offsets[-1])).view(np.uint8), offsets - offsets[0]
            )
            if not names.is_utf8():
                raise ValueError("its names are not UTF-8")
        return names

    def rows(self, prefix: str, start: int, stop: int, team: Team, on_disk: bool = False) -> Csr:
        """The lists of vertices `start` to `stop`: their successors, or with the prefix `reverse_`, predecessors."""
        indptr = self.array(f"{prefix}indptr", start, stop + 1)
        outside: list[bool] = []

        def inspect(targets: Array) -> None:
            outside.append(targets.dtype != np.uint32 or csr.any_outside(team, targets, self.header.vertices))

        indices = self.array(f"{prefix}indices", int(indptr[0]), int(indptr[-1]), on_disk, inspect)
        indptr -= indptr[0]
        with about(f"{self.path} is damaged"):
            return csr.checked(team, indptr, indices, self.header.vertices, are_inside=not any(outside))

    def _looped(self) -> Array | None:
        if "looped" not in self.header.arrays:
            return None
        looped = self.array("looped")
        if looped.dtype != np.uint32 or looped.max(initial=0) >= self.header.vertices:
            raise InputError(f"{self.path} is damaged: a self-loop is at no vertex.")
        return looped

    def load(self, team: Team) -> Graph:
        vertices = self.header.vertices
        if vertices < self.path.stat().st_size:  # else the claim is damage, which reading finds
            memory.require_for_vertices(str(self.path), vertices)
        is_large = not memory.fits_once_built(vertices, self.header.edges)
        forward = self.rows("", 0, vertices, team, is_large)
        reverse = self.rows("reverse_", 0, vertices, team, is_large) if self.header.has_reverse else None
        if not len(forward.indices) == len((reverse or forward).indices) == self.header.edges:
            raise InputError(f"{self.path} is damaged: its arrays disagree on the number of edges.")
        header = self.header
        return Graph(
            forward,
            name=header.name,
            original_ids=self.ids(0, vertices),
            first_id=header.first_id,
            self_loops=header.self_loops,
            repeated_edges=header.repeated_edges,
            known_reverse=reverse,
            reverse_seconds=header.reverse_seconds,
            notes=header.notes,
            looped=self._looped(),
            read_as=header.read_as,
        )
