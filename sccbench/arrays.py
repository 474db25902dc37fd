"""Names for the array types that pass between modules."""

from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

# Kernels mix integer widths freely, so the element types are documented here and enforced where arrays are made.
Array: TypeAlias = NDArray[Any]
Vertices: TypeAlias = NDArray[Any]  # uint32
Bitmap: TypeAlias = NDArray[Any]  # uint64; vertex v is bit v % 64 of word v // 64

# The top bit of a 32-bit word is kept free, to flag a vertex.
MAX_VERTICES = 2**31 - 2**16


class Csr(NamedTuple):
    """Adjacency lists: those of v are `indices[indptr[v]:indptr[v + 1]]`. Read-only int64 and uint32."""

    indptr: Array
    indices: Vertices


def read_only(array: Array) -> Array:
    frozen = array.view()
    frozen.flags.writeable = False
    return frozen
