"""The file format of a cached graph: an uncompressed `.npz`, described in docs/stored-formats.md."""

import json
import math
import struct
import zipfile
from pathlib import Path
from typing import Any

import numpy as np
from isal import isal_zlib

from sccbench.arrays import Array, Csr
from sccbench.errors import InputError, SccbenchError, about
from sccbench.formats import npy
from sccbench.formats.stream import reporting_damage
from sccbench.formats.text.numbering import STRINGS
from sccbench.graph import Graph, csr
from sccbench.jit import Team
from sccbench.support import host
from sccbench.support.files import replacing

VERSION = 1
_META = "sccbench"
_LOCAL_HEADER = struct.Struct("<26xHH")  # of a zip member: the lengths of its name and of its extra field
_KEPT = {
    "name": str,
    "first_id": int,
    "self_loops": int,
    "repeated_edges": int,
    "reverse_seconds": float,
    "notes": list,
}


def save(graph: Graph, path: Path, source: dict[str, Any]) -> None:
    """`source` says what the graph was built from."""
    reverse = graph.reverse()
    meta = {"version": VERSION, "source": source, "vertices": graph.vertices, "edges": graph.edges}
    meta |= {key: getattr(graph, key) for key in _KEPT}
    arrays = graph.forward._asdict()
    arrays |= {"reverse_indptr": reverse.indptr, "reverse_indices": reverse.indices}
    if graph.original_ids is not None and graph.original_ids.dtype == STRINGS:
        names = [name.encode() for name in graph.original_ids.tolist()]
        arrays["names"] = np.frombuffer(b"".join(names), np.uint8)
        arrays["name_offsets"] = np.cumsum([0, *map(len, names)])
    elif graph.original_ids is not None:
        arrays["ids"] = graph.original_ids
    arrays = {_META: np.frombuffer(json.dumps(meta | {"arrays": list(arrays)}).encode(), np.uint8)} | arrays
    with replacing(path) as file, zipfile.ZipFile(file, "w") as archive:
        for key, array in arrays.items():
            with archive.open(f"{key}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array_header_1_0(member, np.lib.format.header_data_from_array_1_0(array))
                member.write(array.data)  # straight from memory; numpy.savez would copy it


def is_stored_graph(path: Path) -> bool:
    try:
        with zipfile.ZipFile(path) as archive:
            return f"{_META}.npy" in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


class StoredGraph:
    """A cache file, whose arrays can be read whole or in part. Damage of any kind raises `InputError`."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with reporting_damage(str(path)), zipfile.ZipFile(path) as archive:
            self._members = {info.filename.removesuffix(".npy"): info for info in archive.infolist()}
            self.meta: dict[str, Any] = json.loads(self.array(_META).tobytes())
            if not isinstance(self.meta, dict) or not isinstance(self.meta.get("version"), int):
                raise ValueError("it has no format version")
            if self.meta["version"] > VERSION:
                raise SccbenchError(f"{path} has format version {self.meta['version']}; upgrade sccbench to read it.")
            expected = _KEPT | {"source": dict, "vertices": int, "edges": int, "arrays": list}
            if not all(isinstance(self.meta.get(key), kind) for key, kind in expected.items()):
                raise ValueError("its description is incomplete")

    def array(self, key: str, start: int = 0, stop: int | None = None) -> Array:
        """Elements `start` to `stop`. A whole array is checked against its checksum."""
        with reporting_damage(str(self.path)), self.path.open("rb") as file:
            if key not in self._members:
                raise ValueError(f"it has no array {key!r}")
            info = self._members[key]
            file.seek(info.header_offset)
            begin = file.seek(sum(_LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size).ljust(_LOCAL_HEADER.size))), 1)
            shape, dtype, _ = npy.read_header(file)
            length, header_bytes = math.prod(shape), file.tell() - begin
            if not header_bytes + length * dtype.itemsize == info.file_size <= self.path.stat().st_size - begin:
                raise ValueError(f"the array {key!r} has the wrong size")
            file.seek(begin)
            header = file.read(header_bytes)
            stop = length if stop is None else stop
            if not 0 <= start <= stop <= length:
                raise ValueError(f"the array {key!r} is too short")
            values = np.fromfile(file, dtype, stop - start, offset=start * dtype.itemsize)
            if len(values) == length and isal_zlib.crc32(values.data, isal_zlib.crc32(header)) != info.CRC:
                raise ValueError(f"the array {key!r} fails its checksum")
            return values

    def ids(self, start: int, stop: int) -> Array | None:
        if "names" not in self.meta["arrays"]:
            return self.array("ids", start, stop) if "ids" in self.meta["arrays"] else None
        offsets = self.array("name_offsets", start, stop + 1)
        text, bounds = self.array("names", int(offsets[0]), int(offsets[-1])).tobytes(), (offsets - offsets[0]).tolist()
        with reporting_damage(str(self.path)):
            return np.array([text[bounds[i] : bounds[i + 1]].decode() for i in range(stop - start)], STRINGS)

    def rows(self, prefix: str, start: int, stop: int, team: Team) -> Csr:
        """The lists of vertices `start` to `stop`: their successors, or with the prefix `reverse_`, predecessors."""
        indptr = self.array(f"{prefix}indptr", start, stop + 1)
        indices = self.array(f"{prefix}indices", int(indptr[0]), int(indptr[-1]))
        indptr -= indptr[0]
        with about(f"{self.path} is damaged"):
            return csr.checked(team, indptr, indices, self.meta["vertices"])

    def load(self) -> Graph:
        team, vertices = Team.of_all_cores(), self.meta["vertices"]
        if self.path.stat().st_size > host.usable_memory():
            host.require_memory(str(self.path), vertices, self.meta["edges"])
        forward, reverse = self.rows("", 0, vertices, team), self.rows("reverse_", 0, vertices, team)
        if not len(forward.indices) == len(reverse.indices) == self.meta["edges"]:
            raise InputError(f"{self.path} is damaged: its arrays disagree on the number of edges.")
        kept = {key: self.meta[key] for key in _KEPT}
        return Graph(forward, original_ids=self.ids(0, vertices), known_reverse=reverse, **kept)
