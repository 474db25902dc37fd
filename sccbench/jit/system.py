"""All that differs between systems for compiled code, which does not hold the GIL: clocks, sleeping and reading files.

The locks are CPython's own, which exist on every platform and may be released by any thread.
"""

import ctypes
import sys
import time

import numpy as np
from llvmlite import binding
from numba import types

from sccbench.arrays import Array
from sccbench.jit.compiler import inline
from sccbench.jit.intrinsics import address_of, scratch

_I32, _I64 = types.int32, types.int64  # the latter for addresses and handles too

_acquire = types.ExternalFunction("PyThread_acquire_lock", _I32(_I64, _I32))
_release = types.ExternalFunction("PyThread_release_lock", types.void(_I64))

if sys.platform == "win32":
    _HIGH_RESOLUTION, _ALL_ACCESS, _LONGEST_WAIT = 2, 0x1F0003, 1000

    def _of_kernel32(name: str, signature: object) -> types.ExternalFunction:
        binding.add_symbol(name, ctypes.cast(getattr(ctypes.windll.kernel32, name), ctypes.c_void_p).value)
        return types.ExternalFunction(name, signature)

    _read_counter = _of_kernel32("QueryPerformanceCounter", _I32(_I64))
    _read_frequency = _of_kernel32("QueryPerformanceFrequency", _I32(_I64))
    _yield = _of_kernel32("SwitchToThread", _I32())
    _sleep = _of_kernel32("Sleep", types.void(_I32))
    _new_timer = _of_kernel32("CreateWaitableTimerExW", _I64(_I64, _I64, _I32, _I32))
    _set_timer = _of_kernel32("SetWaitableTimer", _I32(_I64, _I64, _I32, _I64, _I64, _I32))
    _wait = _of_kernel32("WaitForSingleObject", _I32(_I64, _I32))
    _close = _of_kernel32("CloseHandle", _I32(_I64))
    _read_file = _of_kernel32("ReadFile", _I32(_I64, _I64, _I32, _I64, _I64))

    @inline
    def nanoseconds() -> int:
        words = scratch(2, np.int64)
        _read_counter(address_of(words))
        _read_frequency(address_of(words) + 8)
        ticks, frequency = words[0], words[1]
        return ticks // frequency * 1_000_000_000 + ticks % frequency * 1_000_000_000 // frequency

    @inline
    def _nap(microseconds: int) -> None:
        """`Sleep` may take 16 ms however little it is asked for, so it is the last resort."""
        timer, due = _new_timer(0, 0, np.int32(_HIGH_RESOLUTION), np.int32(_ALL_ACCESS)), scratch(1, np.int64)
        if timer:
            due[0] = -10 * microseconds
            _set_timer(timer, address_of(due), np.int32(0), 0, 0, np.int32(0))
            _wait(timer, np.int32(_LONGEST_WAIT))
            _close(timer)
        else:
            _sleep(np.int32(1))

    @inline
    def times_displaced() -> int:
        return 0

    @inline
    def read_at(handle: int, room: Array, offset: int) -> int:
        overlapped, count = scratch(4, np.int64), scratch(1, np.uint32)
        overlapped[0], overlapped[1], overlapped[2], overlapped[3] = 0, 0, offset, 0
        is_read = _read_file(handle, address_of(room), np.int32(len(room)), address_of(count), address_of(overlapped))
        return int(np.int64(count[0])) if is_read else -1
else:
    _MONOTONIC = getattr(time, "CLOCK_UPTIME_RAW", time.CLOCK_MONOTONIC)  # macOS rounds the usual one to microseconds
    _RUSAGE_THREAD = 1  # Linux alone has it; elsewhere the call fails and writes nothing
    _RUSAGE_WORDS, _INVOLUNTARY_SWITCHES = 18, 17

    _clock_gettime = types.ExternalFunction("clock_gettime", _I32(_I32, _I64))
    _getrusage = types.ExternalFunction("getrusage", _I32(_I32, _I64))
    _pread = types.ExternalFunction("pread", _I64(_I32, _I64, _I64, _I64))
    _yield = types.ExternalFunction("sched_yield", _I32())
    _usleep = types.ExternalFunction("usleep", _I32(_I32))

    @inline
    def nanoseconds() -> int:
        now = scratch(2, np.int64)
        _clock_gettime(np.int32(_MONOTONIC), address_of(now))
        return now[0] * 1_000_000_000 + now[1]

    @inline
    def _nap(microseconds: int) -> None:
        _usleep(np.int32(microseconds))

    @inline
    def times_displaced() -> int:
        """How often this thread has had to give its core to another; always 0 where the system does not tell."""
        usage = scratch(_RUSAGE_WORDS, np.int64)
        usage[_INVOLUNTARY_SWITCHES] = 0
        _getrusage(np.int32(_RUSAGE_THREAD), address_of(usage))
        return usage[_INVOLUNTARY_SWITCHES]

    @inline
    def read_at(handle: int, room: Array, offset: int) -> int:
        """Read a file's bytes from `offset` into `room`. Returns how many came, or -1."""
        return _pread(np.int32(handle), address_of(room), len(room), offset)


def new_alarm() -> int:
    """The address of a lock that is held, so that `sleep_on` it returns once for each `ring`. It is never freed."""
    lock = ctypes.PYFUNCTYPE(ctypes.c_void_p)(("PyThread_allocate_lock", ctypes.pythonapi))()
    if not lock:
        raise MemoryError("cannot allocate a lock")
    ctypes.PYFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int)(("PyThread_acquire_lock", ctypes.pythonapi))(lock, 1)
    return int(lock)


@inline
def sleep_on(alarm: int) -> None:
    _acquire(alarm, np.int32(1))


@inline
def ring(alarm: int) -> None:
    _release(alarm)


@inline
def microseconds() -> int:
    return nanoseconds() // 1000


@inline
def pause(microseconds: int) -> None:
    """Sleep, or at 0 let another thread have the core."""
    if microseconds:
        _nap(microseconds)
    else:
        _yield()
