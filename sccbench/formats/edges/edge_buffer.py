"""Arrays for the edges of a file whose length is not known, with a progress bar and an eye on the memory."""

from collections.abc import Callable
from contextlib import AbstractContextManager

import numpy as np

from sccbench.arrays import Array
from sccbench.support import host
from sccbench.support.progress import FractionBar, log

_FORECAST_AFTER = 1 << 21  # edges; by then the share of the file that they took is a fair guide
_MARGIN = 1.25


class EdgeBuffer(AbstractContextManager["EdgeBuffer"]):
    """Sources, targets, and `extras` arrays of int64. `done` tells what share of the input has been read, or 0."""

    def __init__(self, name: str, done: Callable[[], float], extras: int = 0) -> None:
        self.size = 0
        self._name, self._done, self._shown = name, done, FractionBar(f"reading {name}")
        self._arrays: list[Array] = [np.empty(0, kind) for kind in [np.uint32] * 2 + [np.int64] * extras]
        self._memory, self._warned = host.usable_memory(), False

    def __exit__(self, *_: object) -> None:
        self._shown.close()

    def room(self, count: int) -> list[Array]:
        """What is never written takes no memory, and moving one array at a time keeps the peak low."""
        needed = self.size + count
        if needed > len(self._arrays[0]):
            done = self._done()
            expected = min(int(_MARGIN * needed / done), self._memory // 12) if done else 0
            for i in range(len(self._arrays)):
                larger = np.empty(max(expected, needed * 3 // 2), self._arrays[i].dtype)
                larger[: self.size] = self._arrays[i][: self.size]
                self._arrays[i] = larger
        return [array[self.size : needed] for array in self._arrays]

    def advance(self, count: int, vertices: int = 0) -> None:
        """Keep that many edges of the room. `vertices` is how many are known so far."""
        self.size += count
        if host.build_memory(vertices, self.size) > self._memory:
            host.require_memory(self._name, vertices, self.size)
        done = self._done()
        self._shown.reach(done)
        if done and self.size > _FORECAST_AFTER and not self._warned:
            self._warn_if_too_large(int(self.size / done))

    def take(self) -> list[Array]:
        arrays, self._arrays = self._arrays, []
        return [array[: self.size] for array in arrays]

    def _warn_if_too_large(self, lines: int) -> None:
        needed = host.build_memory(0, lines)
        if needed > self._memory:
            self._warned = True
            log.warning(
                "%s seems to hold %s edges, which need over %s of memory; this machine has %s.",
                self._name,
                f"{lines:,}",
                host.format_bytes(needed),
                host.format_bytes(self._memory),
            )
