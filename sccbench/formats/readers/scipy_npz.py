"""Sparse matrices as `scipy.sparse.save_npz` writes them, read without SciPy and without pickle."""

import math
import zipfile

import numpy as np

from sccbench.arrays import Array
from sccbench.errors import InputError, about
from sccbench.formats.options import ReadOptions
from sccbench.formats.streams.stream import Stream, check_claim, read_npy_header
from sccbench.graph import csr
from sccbench.graph.edges import Edges
from sccbench.graph.matrices import square_size
from sccbench.jit import Team


def read(team: Team, archive: zipfile.ZipFile, name: str, options: ReadOptions) -> Edges:
    def array(key: str) -> Array:
        if f"{key}.npy" not in archive.namelist():
            raise InputError(f"{name} has no array {key!r}, so scipy.sparse.save_npz did not write it.")
        with archive.open(f"{key}.npy") as file:
            shape, dtype, order = read_npy_header(file)
            count = math.prod(shape)
            check_claim(name, 0, count, count * dtype.itemsize, archive.getinfo(f"{key}.npy").file_size)
            stream = Stream(team, file, name)
            values = stream.read_array(count, dtype).reshape(shape, order=order)
            stream.drain()
            return values

    layout, shape = array("format").astype(str).item(), array("shape").ravel().tolist()
    with about(name):
        vertices = square_size(shape)
    check_claim(name, vertices, 0, 0, None)
    if layout == "coo":
        rows, columns = array("coords") if "coords.npy" in archive.namelist() else (array("row"), array("col"))
        with about(name):
            return Edges.of_entries(vertices, rows, columns)
    if layout not in ("csr", "csc"):
        raise InputError(f"{name} holds a {layout} matrix; save it as CSR, CSC or COO.")
    indptr, indices = array("indptr"), array("indices")
    with about(name):
        if indptr.shape != (vertices + 1,):
            raise InputError(f"there are {np.size(indptr):,} row offsets for {vertices:,} rows.")
        edges = Edges.of_rows(team, csr.checked(team, indptr, indices))
    if layout == "csc":
        edges.columns.reverse()
    return edges
