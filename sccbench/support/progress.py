"""Notes and progress bars, both on standard error. As a library the package shows notes but no bars."""

import functools
import logging
import sys
import time
from typing import TYPE_CHECKING, Any, NoReturn

if TYPE_CHECKING:
    from tqdm import tqdm

log = logging.getLogger("sccbench")

COMPILING = "compiling kernels, which happens only once for each"


def bar(description: str, total: float | None, **options: Any) -> "tqdm[NoReturn]":
    from tqdm import tqdm

    quiet = None if log.isEnabledFor(logging.INFO) else True  # None: shown on a terminal only
    return tqdm(desc=description, total=total, disable=quiet, leave=False, dynamic_ncols=True, **options)


class FractionBar:
    """A bar from 0 to 1. It appears after a second, so a short job is spared importing it."""

    def __init__(self, description: str) -> None:
        self._description, self._due = description, time.monotonic() + 1
        self._bar: tqdm[NoReturn] | None = None

    def reach(self, done: float) -> None:
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif time.monotonic() > self._due:
            self._bar = bar(self._description, 1.0, initial=done, bar_format="{l_bar}{bar}| {elapsed}<{remaining}")

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


class CompilingBar:
    """Says what the wait is for: as a bar on a terminal, and elsewhere in one line."""

    def __init__(self, kernels: int) -> None:
        self._bar = None
        if sys.stderr.isatty():
            self._bar = bar(COMPILING, kernels, bar_format="{l_bar}{bar}| {elapsed}", mininterval=0)
        else:
            say_compiling()

    def advance(self) -> None:
        if self._bar is not None:
            self._bar.update()
            if self._bar.n == self._bar.total:
                self.close()

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


@functools.cache
def say_compiling() -> None:
    log.info("%s.", COMPILING)
