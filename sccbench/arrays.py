"""Names for the array types that pass between modules."""

from typing import Annotated, Any, NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

_Kind = TypeVar("_Kind")

# Kernels mix integer widths freely, so to a type checker these are all the same. The compiler reads the notes on them.
Array: TypeAlias = NDArray[Any]
Flags: TypeAlias = Annotated[Array, "bool"]
Bytes: TypeAlias = Annotated[Array, "uint8"]
Uint16s: TypeAlias = Annotated[Array, "uint16"]
Uint32s: TypeAlias = Annotated[Array, "uint32"]
Uint64s: TypeAlias = Annotated[Array, "uint64"]
Int32s: TypeAlias = Annotated[Array, "int32"]
Int64s: TypeAlias = Annotated[Array, "int64"]
Floats: TypeAlias = Annotated[Array, "float64"]
Rows: TypeAlias = Annotated[_Kind, "rows"]  # with one more dimension
ReadOnly: TypeAlias = Annotated[_Kind, "read-only"]  # takes a writable array too

Vertices: TypeAlias = Uint32s
Bitmap: TypeAlias = Uint64s  # vertex v is bit v % 64 of word v // 64

# The top bit of a 32-bit word is kept free, to flag a vertex.
MAX_VERTICES = 2**31 - 2**16
LINE = 16  # words of 64 bits that keep apart what different threads write; processors fetch cache lines in pairs
ZERO, ONE = np.uint64(0), np.uint64(1)  # for unsigned indices, which a plain number would turn into signed ones


class Csr(NamedTuple):
    """Adjacency lists: those of v are `indices[indptr[v]:indptr[v + 1]]`."""

    indptr: ReadOnly[Int64s]
    indices: ReadOnly[Vertices]


class Lists(NamedTuple):
    """A `Csr` whose offsets may have 32 bits, as SciPy's do. A kernel that takes one is compiled for each width."""

    indptr: ReadOnly[Int64s] | ReadOnly[Uint32s]
    indices: ReadOnly[Vertices]


def read_only(array: Array) -> Array:
    frozen = array.view()
    frozen.flags.writeable = False
    return frozen
