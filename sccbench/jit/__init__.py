"""The only package that talks to numba: decorators, threads, and the instructions that numba lacks."""

from sccbench.jit import compatibility

with compatibility.blaming_numba():
    from sccbench.jit.compiler import compiled_count, inline, inline_view, kernel
    from sccbench.jit.intrinsics import (
        atomic_add,
        atomic_and,
        atomic_load,
        atomic_min,
        atomic_or,
        atomic_store,
        compare_and_swap,
        pause,
        popcount,
        prefetch,
        scratch,
        trailing_zeros,
        view,
    )
    from sccbench.jit.numba_threads import threading_layer, using_threads
    from sccbench.jit.rehearsal import Region, Rehearsal
    from sccbench.jit.system import nanoseconds
    from sccbench.jit.team import Team, parallel, wake

    if compatibility.is_untried():
        from sccbench.jit import self_test

        self_test.run()

__all__ = [
    "Region",
    "Rehearsal",
    "Team",
    "atomic_add",
    "atomic_and",
    "atomic_load",
    "atomic_min",
    "atomic_or",
    "atomic_store",
    "compare_and_swap",
    "compiled_count",
    "inline",
    "inline_view",
    "kernel",
    "nanoseconds",
    "parallel",
    "pause",
    "popcount",
    "prefetch",
    "scratch",
    "threading_layer",
    "trailing_zeros",
    "using_threads",
    "view",
    "wake",
]
