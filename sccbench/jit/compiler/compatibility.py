"""The way into the compiler. With a numba that is missing, or whose internals have changed, it says so."""

import ctypes
import functools

import numpy as np

from sccbench.arrays import Uint64s
from sccbench.errors import SccbenchError
from sccbench.jit.language.intrinsics import atomic_add, atomic_load, compare_and_swap, popcount, scratch, view
from sccbench.jit.runtime.kernels import Kernel, Variant
from sccbench.jit.runtime.machine_code import LOADER, Object, Target, native

OLDEST, NEWEST_TRIED = (0, 62), (0, 68)  # the first as in pyproject.toml
TRIED = "numba>=0.62,<0.69"


def compiled(variant: Variant, target: Target) -> Object:
    try:
        from sccbench.jit.compiler import entries

        if not _is_tried():
            _try_out()
        return entries.object_of(variant, target)
    except Exception as error:
        if _is_tried():
            raise
        cause = str(error).strip().partition("\n")[0]
        raise SccbenchError(
            f"sccbench must compile a kernel, and cannot work with this numba ({type(error).__name__}: {cause}). "
            f"Run: pip install '{TRIED}'"
        ) from error


def _is_tried() -> bool:
    try:
        import numba

        return OLDEST <= tuple(map(int, numba.__version__.split(".")[:2])) <= NEWEST_TRIED
    except Exception:
        return False


def _exercise(words: Uint64s) -> int:
    room, own, total = scratch(2, np.uint64), view(words, 1, 3), 0
    for i in range(len(own)):
        atomic_add(own, i, 5)
        compare_and_swap(own, i, 5, 12)
        room[i] = atomic_load(own, i)
        total += popcount(room[i])
    return total


@functools.cache
def _try_out() -> None:
    """A numba that was never tried must first get a small kernel right."""
    from sccbench.jit.compiler import entries

    (variant,), items = Kernel(_exercise).declared, np.zeros(4, np.uint64)
    address = LOADER.load(variant.file(native()).entry, entries.object_of(variant, native()).code)
    words = variant.new_words(items.ctypes.data, len(items))
    ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)(address)(words)
    if words[0] != 4 or items.tolist() != [0, 12, 12, 0]:
        raise RuntimeError("a compiled loop gave a wrong result")
