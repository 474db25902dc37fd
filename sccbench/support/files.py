"""Writing a file so that it appears whole or not at all."""

import functools
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from sccbench.errors import SccbenchError
from sccbench.support import ctrl_c

UNFINISHED = ".unfinished"


@contextmanager
def temporary(path: Path) -> Iterator[Path]:
    """Remove the file after the block, however that ends."""
    remove = functools.partial(path.unlink, missing_ok=True)
    with ctrl_c.as_last_step(remove):
        try:
            yield path
        finally:
            with suppress(OSError):
                remove()


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Write under a temporary name, and rename on success. A device or a pipe is written directly."""
    try:
        if path.exists() and not path.is_file():
            with path.open("wb") as file:
                yield file
            return
        target = path.resolve()
        with temporary(target.with_name(f"{target.name}.{os.urandom(4).hex()}{UNFINISHED}")) as unfinished:
            with unfinished.open("wb") as file:
                yield file
            os.replace(unfinished, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise SccbenchError(f"cannot write {path}: {error.strerror or error}.") from error


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())
