"""The header of an `.npy` array, read so that its size can be checked before anything is allocated."""

import tokenize
from typing import IO, Literal

import numpy as np


def read_header(file: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[np.generic], Literal["C", "F"]]:
    """The shape, element type and order. Raises ValueError for anything but plain numbers and strings."""
    version = np.lib.format.read_magic(file)
    reader = np.lib.format.read_array_header_1_0 if version == (1, 0) else np.lib.format.read_array_header_2_0
    try:
        shape, fortran, dtype = reader(file)
    except (tokenize.TokenError, SyntaxError, TypeError, ValueError) as error:
        raise ValueError("an array's header cannot be parsed") from error
    if dtype.kind not in "biufSU" or min(shape, default=0) < 0:
        raise ValueError("an array holds objects or has no valid shape")
    return shape, dtype, "F" if fortran else "C"
