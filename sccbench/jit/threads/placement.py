"""Where helper threads run: off their caller's core, or in a sweep's worker, each on a CPU that was assigned to it.

After an idle spell Linux tends to wake a thread on the core of the thread that woke it, and moves it only some
milliseconds later. A call that short would then gain nothing from its helpers. Other systems are left to themselves.
"""

import threading
from collections.abc import Sequence

from sccbench.support import cores, system

_WOKEN_BY_THE_CALLER = 2  # helpers; only these are moved when it is, which takes a system call for each


class Placement:
    def __init__(self) -> None:
        self.assign(None)

    def assign(self, cpus: Sequence[int] | None) -> None:
        """One for each of the first helpers, from the next loop on. Further helpers stay where they are."""
        self._assigned = cpus
        self._helpers = 0  # how many there were when they were last arranged
        self._callers_core = -1

    def arrange(self, helpers: list[threading.Thread]) -> None:
        """Helpers beyond the number of other cores may run anywhere."""
        core, are_new = system.current_core(), len(helpers) != self._helpers
        if not are_new and core == self._callers_core:
            return
        self._helpers, self._callers_core = len(helpers), core
        if self._assigned is not None:
            places = [{cpu} for cpu in self._assigned]
        else:
            allowed = cores.allowed()
            places = [allowed - {core}] * min(_WOKEN_BY_THE_CALLER, len(allowed - {core}))
            places += [allowed] * len(helpers) * are_new
        for helper, place in zip(helpers, places, strict=False):
            system.confine(helper.native_id or 0, place)
