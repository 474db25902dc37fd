"""What an algorithm reports about itself: time and vertices resolved per phase, and counters."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any


@dataclass
class Phase:
    seconds: float = 0.0
    resolved: int = 0


@dataclass(eq=False, kw_only=True)
class Record:
    phases: dict[str, Phase] = field(default_factory=dict)
    counters: dict[str, Any] = field(default_factory=Counter)  # a user's function may put any number here
    resolved: int = 0
    current_phase: str = ""
    plan: str = ""  # of an algorithm that chooses one
    why: str = ""  # that plan
    device: str = ""  # where it ran, if not on the CPU's own threads
    clock: Callable[[], float] = field(default_factory=lambda: time.perf_counter)
    _all_phases: Phase = field(default_factory=Phase)  # the sum of those that have ended

    @contextmanager
    def phase(self, name: str) -> Iterator[Phase]:
        """Add the time and the vertices resolved inside the block, but in no phase within it, to the phase `name`.

        Code that does not keep `resolved` up to date may set its count on what is yielded.
        """
        total, told, ended = self.phases.setdefault(name, Phase()), Phase(), self._all_phases
        outer, self.current_phase = self.current_phase, name
        resolved, started = self.resolved - ended.resolved, self.clock() - ended.seconds
        try:
            yield told
        finally:
            seconds, resolved = self.clock() - ended.seconds - started, self.resolved - ended.resolved - resolved
            self.current_phase = outer
            ended.seconds += seconds
            ended.resolved += resolved
            total.seconds += max(seconds, 0)
            total.resolved += resolved + told.resolved
