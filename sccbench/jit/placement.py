"""Keeping helper threads off their caller's core.

After an idle spell Linux tends to wake a thread on the core of the thread that woke it, and moves it only some
milliseconds later. A call that short would then gain nothing from its helpers. Other systems are left to themselves.
"""

import threading

from sccbench.support import cores, system


class Placement:
    def __init__(self) -> None:
        self._arranged_for = (-1, 0)  # the caller's core and the number of helpers

    def arrange(self, helpers: list[threading.Thread]) -> None:
        """Helpers beyond the number of other cores may run anywhere."""
        core = system.current_core()
        if (core, len(helpers)) == self._arranged_for:
            return
        self._arranged_for = core, len(helpers)
        allowed = cores.allowed()
        others = allowed - {core}
        for number, helper in enumerate(helpers):
            system.confine(helper.native_id or 0, others if number < len(others) else allowed)
