"""Writing a file so that it appears whole or not at all."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from sccbench.errors import SccbenchError

UNFINISHED = ".unfinished"


@contextmanager
def replacing(path: Path) -> Iterator[IO[bytes]]:
    """Write under a temporary name, and rename on success. A device or a pipe is written directly."""
    direct = path.exists() and not path.is_file()
    target = path if direct else path.resolve()
    temporary = target if direct else target.with_name(f"{target.name}.{uuid.uuid4().hex[:8]}{UNFINISHED}")
    try:
        with temporary.open("wb") as file:
            yield file
        if not direct:
            os.replace(temporary, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise SccbenchError(f"cannot write {path}: {error.strerror or error}.") from error
    finally:
        if not direct and temporary.exists():
            temporary.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())
