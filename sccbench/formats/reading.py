"""Opening a file or standard input for the readers."""

import os
import stat
import sys
from pathlib import Path

from sccbench.errors import InputError
from sccbench.formats.archives import unpack
from sccbench.formats.edges import Edges
from sccbench.formats.options import ReadOptions
from sccbench.formats.stream import Stream


def read_file(path: Path, options: ReadOptions, name: str | None = None) -> Edges:
    try:
        file = path.open("rb")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from error
    with file:
        status = os.fstat(file.fileno())
        if not stat.S_ISREG(status.st_mode):
            return unpack(Stream(file, name or str(path)), options)

        def done() -> float:
            return os.lseek(file.fileno(), 0, os.SEEK_CUR) / max(status.st_size, 1)

        return unpack(Stream(file, name or str(path), status.st_size, done, str(path)), options)


def read_standard_input(options: ReadOptions) -> Edges:
    return unpack(Stream(sys.stdin.buffer, "standard input"), options)
