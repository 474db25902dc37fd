"""One of the processes of `precompiling.py`."""

import gc
import importlib
import json
import os
import sys
import threading
from collections.abc import Callable

from sccbench.jit import disk_cache
from sccbench.jit.compiler import KERNELS
from sccbench.support import ctrl_c, system


def _end_with_parent(lifeline: Callable[[], object]) -> None:
    lifeline()
    ctrl_c.end_process("")


def main(orders: list[tuple[str, str, int]]) -> None:
    threading.Thread(target=_end_with_parent, args=(system.lifeline(),), daemon=True).start()
    gc.set_threshold(50_000)  # compiling makes millions of objects, and few cycles
    disk_cache.use_only_native_kernels()
    for module, name, variant in orders:
        importlib.import_module(module)
        kernel = next(kernel for kernel in KERNELS if kernel.name == name)
        signature = kernel.signatures[variant]
        with kernel.files.claimed(signature) as is_mine:
            if is_mine and not kernel.files.has(signature):
                kernel.dispatcher.compile(signature)
    os._exit(0)  # freeing the compiler's objects would take a while


if __name__ == "__main__":
    main(json.loads(sys.argv[1]))
