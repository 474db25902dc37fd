"""All that differs between systems for compiled code, which does not hold the GIL: clocks, sleeping and reading files.

The locks are CPython's own, which exist on every platform and may be released by any thread.
"""

import ctypes
import sys
import time

import numpy as np

from sccbench.arrays import Array
from sccbench.jit.language.helpers import External, inline
from sccbench.jit.language.intrinsics import address_of, scratch

_I32, _I64 = "int32", "int64"

_acquire = External("PyThread_acquire_lock", _I32, _I64, _I32)
_release = External("PyThread_release_lock", "void", _I64)

if sys.platform == "win32":
    _HIGH_RESOLUTION, _ALL_ACCESS, _LONGEST_WAIT = 2, 0x1F0003, 1000

    _read_counter = External("QueryPerformanceCounter", _I32, _I64)
    _read_frequency = External("QueryPerformanceFrequency", _I32, _I64)
    _yield = External("SwitchToThread", _I32)
    _sleep = External("Sleep", "void", _I32)
    _new_timer = External("CreateWaitableTimerExW", _I64, _I64, _I64, _I32, _I32)
    _set_timer = External("SetWaitableTimer", _I32, _I64, _I64, _I32, _I64, _I64, _I32)
    _wait = External("WaitForSingleObject", _I32, _I64, _I32)
    _close = External("CloseHandle", _I32, _I64)
    _read_file = External("ReadFile", _I32, _I64, _I64, _I32, _I64, _I64)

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

    _clock_gettime = External("clock_gettime", _I32, _I32, _I64)
    _getrusage = External("getrusage", _I32, _I32, _I64)
    _pread = External("pread", _I64, _I32, _I64, _I64, _I64)
    _yield = External("sched_yield", _I32)
    _usleep = External("usleep", _I32, _I32)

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
