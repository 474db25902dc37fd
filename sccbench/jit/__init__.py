"""The only package that talks to numba: decorators, threads, and the instructions that numba lacks."""

from sccbench.jit import compatibility

with compatibility.blaming_numba():
    from sccbench.jit.compiler import clock_without_compiling, compiled_count, helper, inline, inline_view, kernel
    from sccbench.jit.crew import set_threads, threads_of
    from sccbench.jit.disk_cache import processor, use_only_native_kernels
    from sccbench.jit.interrupts import abandoned, interruptibly, interruptibly_if_long, stop_if_abandoned
    from sccbench.jit.intrinsics import (
        atomic_add,
        atomic_and,
        atomic_load,
        atomic_min,
        atomic_or,
        atomic_store,
        call_kernel,
        compare_and_swap,
        keep_loops_rolled,
        leading_zeros,
        load_word,
        popcount,
        prefetch,
        rarely,
        scratch,
        store_word,
        swap_bytes,
        trailing_zeros,
        view,
    )
    from sccbench.jit.numba_threads import threading_layer, using_threads
    from sccbench.jit.pool import assign_helpers, helper_ids
    from sccbench.jit.rehearsal import Region, Rehearsal
    from sccbench.jit.system import nanoseconds, pause, read_at
    from sccbench.jit.team import Team, parallel, wake

    if compatibility.is_untried():
        from sccbench.jit import self_test

        self_test.run()

__all__ = [
    "Region",
    "Rehearsal",
    "Team",
    "abandoned",
    "assign_helpers",
    "atomic_add",
    "atomic_and",
    "atomic_load",
    "atomic_min",
    "atomic_or",
    "atomic_store",
    "call_kernel",
    "clock_without_compiling",
    "compare_and_swap",
    "compiled_count",
    "helper",
    "helper_ids",
    "inline",
    "inline_view",
    "interruptibly",
    "interruptibly_if_long",
    "keep_loops_rolled",
    "kernel",
    "leading_zeros",
    "load_word",
    "nanoseconds",
    "parallel",
    "pause",
    "popcount",
    "prefetch",
    "processor",
    "rarely",
    "read_at",
    "scratch",
    "set_threads",
    "stop_if_abandoned",
    "store_word",
    "swap_bytes",
    "threading_layer",
    "threads_of",
    "trailing_zeros",
    "use_only_native_kernels",
    "using_threads",
    "view",
    "wake",
]
