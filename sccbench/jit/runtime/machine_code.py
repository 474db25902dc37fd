"""The processor that kernels are compiled for, and loading their objects into this process."""

import functools
import os
import threading
from typing import NamedTuple

from llvmlite import binding as llvm

from sccbench.support import ctrl_c, system


class Target(NamedTuple):
    processor: str  # by LLVM's name
    features: str


class Object(NamedTuple):
    results: str  # their types, in the letters of `struct`
    code: bytes  # an object file


PORTABLE = Target("generic", "")  # the baseline of an architecture
CHECKS_BOUNDS = os.environ.get("NUMBA_BOUNDSCHECK", "") not in ("", "0")
TRIPLE = llvm.get_process_triple()


@functools.cache
def native() -> Target:
    """This processor, unless numba's variables name another."""
    processor = os.environ.get("NUMBA_CPU_NAME") or llvm.get_host_cpu_name()
    try:
        features = "" if processor == PORTABLE.processor else llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell them on every system
        features = ""
    return Target(processor, os.environ.get("NUMBA_CPU_FEATURES", features))


def machine_for(target: Target) -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    family = llvm.Target.from_triple(TRIPLE)
    relocation = "static" if family.name.startswith("x86") else "pic" if family.name.startswith("ppc") else "default"
    return family.create_target_machine(target.processor, target.features, opt=3, reloc=relocation, jit=True)


class _Loader:
    def __init__(self) -> None:
        self.entries: dict[str, int] = {}
        self._engine: llvm.ExecutionEngine | None = None
        self._lock = threading.Lock()
        system.held_across_forks(self._lock)

    def load(self, entry: str, code: bytes) -> int:
        """The address of the `entry` in an object file."""
        with self._lock, ctrl_c.not_raised():
            if self._engine is None:
                self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine_for(PORTABLE))
                self._engine.close = lambda: None  # a daemon thread may be in a kernel as Python shuts down
            if entry not in self.entries:
                self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
                self._engine.finalize_object()
                self.entries[entry] = self._engine.get_function_address(entry)
            return self.entries[entry]


LOADER = _Loader()
