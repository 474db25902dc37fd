"""What an algorithm reports about itself: time and vertices resolved per phase, and counters."""

import time
from collections import Counter
from collections.abc import Iterator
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
    device: str = ""  # where it ran, if not on the CPU's own threads

    @contextmanager
    def phase(self, name: str) -> Iterator[None]:
        """Add the time and the vertices resolved inside the block to the phase `name`."""
        phase = self.phases.setdefault(name, Phase())
        started, resolved = time.perf_counter(), self.resolved
        outer, self.current_phase = self.current_phase, name
        yield
        self.current_phase = outer
        phase.seconds += time.perf_counter() - started
        phase.resolved += self.resolved - resolved
