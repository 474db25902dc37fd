"""Compiled code: what it is written in, its threads, and calling it. Only `compiler/` imports numba."""

from sccbench.jit.language.helpers import helper, inline, inline_view
from sccbench.jit.language.intrinsics import (
    atomic_add,
    atomic_and,
    atomic_load,
    atomic_min,
    atomic_or,
    atomic_store,
    call_kernel,
    compare_and_swap,
    fence,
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
from sccbench.jit.language.system import nanoseconds, pause, read_at
from sccbench.jit.runtime.kernels import (
    clock_without_compiling,
    compiled_count,
    kernel,
    processor,
    use_only_native_kernels,
)
from sccbench.jit.threads.crew import set_threads, threads_of
from sccbench.jit.threads.interrupts import abandoned, interruptibly, interruptibly_if_long, stop_if_abandoned
from sccbench.jit.threads.pool import assign_helpers, helper_ids
from sccbench.jit.threads.rehearsal import Region, Rehearsal
from sccbench.jit.threads.team import Team, parallel, wake
