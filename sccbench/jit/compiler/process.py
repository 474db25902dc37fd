"""The process that `runtime/compiling.py` starts. It reads orders, and answers each with an object, or ends."""

import gc
import importlib
import os
import pickle
import queue
import threading
from typing import IO, Any

from sccbench.jit.compiler import compatibility
from sccbench.jit.runtime.kernels import KERNELS, Variant
from sccbench.jit.runtime.machine_code import native
from sccbench.jit.runtime.object_files import ANSWER
from sccbench.support import system

_IDLE_SECONDS = 10  # it holds some 200 MB, and takes a second to start again


def _listen(parent: IO[bytes], orders: queue.SimpleQueue[Any]) -> None:
    """On a thread of its own, so that the process ends with its parent even in the middle of a kernel."""
    try:
        while True:
            orders.put(pickle.load(parent))
    finally:
        os._exit(0)


def main() -> None:
    answers, orders = open(os.dup(1), "wb"), queue.SimpleQueue[Any]()  # noqa: SIM115
    os.dup2(2, 1)  # whatever a module prints is no answer
    threading.Thread(target=_listen, args=(system.lifeline(), orders), daemon=True).start()
    gc.set_threshold(50_000)  # compiling makes millions of objects, and few cycles
    try:
        while True:
            module, name, signature, file_name = orders.get(timeout=_IDLE_SECONDS)
            importlib.import_module(module)
            variant = Variant(next(kernel for kernel in KERNELS if kernel.name == name), signature)
            compiled, file = compatibility.compiled(variant, native()), variant.file(native())
            if file.name != file_name or not file.is_of_its_sources():  # they are not those that the parent read
                break
            answers.write(ANSWER + pickle.dumps(compiled))
            answers.flush()
    finally:
        os._exit(0)  # freeing the compiler's objects would take a while
