"""Writing a file so that it appears whole or not at all."""

import functools
import glob
import itertools
import os
import re
import stat
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO

from sccbench.errors import SccbenchError
from sccbench.support import ctrl_c, system

_UNFINISHED = ".unfinished"
_SECONDS_TO_CLAIM = 10
EIGHT_DIGITS = "[0-9a-f]" * 8  # a glob for the part of a name that marks a temporary file as ours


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
    """Write under a temporary name, and rename on success. A descriptor, a device or a pipe is written directly."""
    try:
        descriptor = _descriptor_named(path)
        if descriptor is not None or (path.exists() and not path.is_file()):
            with open(path if descriptor is None else os.dup(descriptor), "wb") as file:
                yield file
            return
        target = path.resolve()
        with ExitStack() as ending:
            if ctrl_c.is_program.is_set():
                ending.enter_context(ctrl_c.unwinding_when_terminated())
                _remove_abandoned(target)
            unfinished = ending.enter_context(temporary(_beside(target)))
            with ctrl_c.not_cut_short():
                file = open(unfinished, "wb", opener=system.movable)  # noqa: SIM115
            ending.enter_context(system.claimed(file))
            with file:
                with suppress(OSError):  # there may be no earlier file, or no modes on this file system
                    unfinished.chmod(stat.S_IMODE(target.stat().st_mode) | stat.S_IWUSR)
                yield file
            system.displace(lambda: os.replace(unfinished, target), target, _beside(target))
    except BrokenPipeError:
        raise
    except OSError as error:
        hint = " Is it open in another program?" if getattr(error, "winerror", None) and os.path.isfile(path) else ""
        raise SccbenchError(f"cannot write {path}: {str(error.strerror or error).rstrip('.')}.{hint}") from error


def _descriptor_named(path: Path) -> int | None:
    """The shell may have pointed it at a file, which must be neither replaced nor opened anew."""
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]{1,6})", str(path))
    return int(numbered[1]) if numbered else {"/dev/stdout": 1, "/dev/stderr": 2}.get(str(path))


def remove(path: Path) -> None:
    system.displace(lambda: path.unlink(missing_ok=True), path, _beside(path))


def _beside(path: Path) -> Path:
    return path.with_name(f"{path.name}.{os.urandom(4).hex()}{_UNFINISHED}")


def remove_unfinished(path: Path) -> None:
    """What a writer of `path` left when it was killed. For the only process that may write it."""
    for leftover in _unfinished(path):
        with suppress(PermissionError):  # an old file that was displaced, and is still in use
            leftover.unlink()


def _remove_abandoned(path: Path) -> None:
    """The same, where another process may be writing `path`. An empty file may not have been claimed yet."""
    for leftover in _unfinished(path):
        with suppress(OSError), leftover.open("rb") as file, system.claimed(file) as is_free:
            status = os.fstat(file.fileno())
            if is_free and (status.st_size or time.time() - status.st_mtime > _SECONDS_TO_CLAIM):
                leftover.unlink()


def _unfinished(path: Path) -> Iterator[Path]:
    return path.parent.glob(f"{glob.escape(path.name)}.{EIGHT_DIGITS}{_UNFINISHED}")


def move_aside(path: Path) -> Path:
    """Give what is in our way a name that is free, and return that."""
    names = (path.with_name(f"{path.stem}.kept-{number}{path.suffix}") for number in itertools.count(1))
    return path.rename(next(name for name in names if not os.path.lexists(name)))


def encoded(text: str) -> bytes:
    """As UTF-8. A path's bytes that are not become escapes, which JSON reads back as they were."""
    return text.encode(errors="backslashreplace")


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(encoded(text))
