"""All that differs between Linux, macOS and Windows for Python code. `jit/language/system.py` has it for compiled code.

Each branch spells out `sys.platform`, so that mypy checks it on its own system.
"""

import contextlib
import ctypes
import mmap
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from multiprocessing.connection import _ConnectionBase

    Channel = _ConnectionBase[Any, Any]


class SignalPipe(NamedTuple):
    writing: int  # for `signal.set_wakeup_fd`
    read: Callable[[], bytes]


if sys.platform == "linux":
    current_core = ctypes.PyDLL(None).sched_getcpu

    def affinity() -> set[int]:
        return os.sched_getaffinity(0)

    def confine(thread: int, cores: set[int]) -> bool:
        """Keep a thread, named by its native id or by 0 for this one, to `cores`. False if that is refused."""
        try:
            os.sched_setaffinity(thread, cores)
        except OSError:  # a sandbox may forbid it
            return False
        return True
else:

    def current_core() -> int:
        return -1

    def affinity() -> set[int]:
        return set(range(os.cpu_count() or 1))

    def confine(thread: int, cores: set[int]) -> bool:
        """This system places threads by itself."""
        return False


if sys.platform == "win32":
    import msvcrt

    KILLED = None  # the status of a process that was killed from outside
    _READ, _WRITE, _SHARE_ALL, _CREATE_ALWAYS, _OPEN_EXISTING = 1 << 31, 1 << 30, 7, 2, 3
    _PATIENCE = 10  # tries; a virus scanner keeps a new file open for a moment

    def installed_memory() -> int:
        status = (ctypes.c_uint64 * 8)(64)  # a MEMORYSTATUSEX, which starts with its size
        ctypes.windll.kernel32.GlobalMemoryStatusEx(status)
        return status[1]

    def memory_limits() -> list[int]:
        return []

    def pages_read() -> int:
        """Windows does not count them apart from other faults."""
        return 0

    def fresh_pages(size: int) -> mmap.mmap:
        return mmap.mmap(-1, size)

    def after_fork(step: Callable[[], None]) -> None:
        """Windows never forks."""

    def yield_core() -> None:
        time.sleep(0)

    def handle_of(file: IO[bytes]) -> int:
        return msvcrt.get_osfhandle(file.fileno())

    def is_executable(path: Path) -> bool:
        return path.suffix.lower() in (".exe", ".com", ".bat", ".cmd")

    def command_line(words: list[str]) -> str:
        import subprocess

        return subprocess.list2cmdline(words)

    def for_this_shell(message: str) -> str:
        """cmd.exe knows only double quotes."""
        import re

        return re.sub(r"pip install '(.*?)'", r'pip install "\1"', message)

    def signal_pipe() -> SignalPipe:
        import socket

        reading, writing = socket.socketpair()
        writing.setblocking(False)
        return SignalPipe(writing.detach(), lambda: reading.recv(1))

    def apart(*channels: "Channel") -> dict[str, Any]:
        import subprocess

        handles = [channel.fileno() for channel in channels]
        for handle in handles:
            os.set_handle_inheritable(handle, True)
        start = subprocess.STARTUPINFO(lpAttributeList={"handle_list": handles})
        return {"creationflags": subprocess.CREATE_NEW_PROCESS_GROUP, "startupinfo": start}

    def channel_from(handle: int) -> "Channel":
        from multiprocessing.connection import PipeConnection

        os.set_handle_inheritable(handle, False)
        return PipeConnection(handle)

    def movable(path: str, flags: int) -> int:
        create = ctypes.WinDLL("kernel32", use_last_error=True).CreateFileW
        create.restype = ctypes.c_ssize_t
        access, how = (_WRITE, _CREATE_ALWAYS) if flags & os.O_WRONLY else (_READ, _OPEN_EXISTING)
        if (handle := create(os.fspath(path), ctypes.c_uint32(access), _SHARE_ALL, None, how, 0, None)) == -1:
            error = ctypes.WinError(ctypes.get_last_error())
            error.filename = path
            raise error
        return msvcrt.open_osfhandle(handle, flags & os.O_WRONLY | os.O_NOINHERIT)

    def displace(step: Callable[[], object], path: Path, aside: Path) -> None:
        for _ in range(_PATIENCE):
            with contextlib.suppress(PermissionError):
                step()
                return
            time.sleep(0.02)
        path.rename(aside)
        try:
            step()
        except OSError:
            aside.rename(path)
            raise
        with contextlib.suppress(OSError):
            aside.unlink()
else:
    import resource

    KILLED = -signal.SIGKILL

    def installed_memory() -> int:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")

    def memory_limits() -> list[int]:
        """Those of `ulimit`."""
        limits = [resource.getrlimit(kind)[0] for kind in (resource.RLIMIT_DATA, resource.RLIMIT_AS)]
        return [limit for limit in limits if limit != resource.RLIM_INFINITY]

    def pages_read() -> int:
        """How often this process has waited for a page of a mapped file."""
        return resource.getrusage(resource.RUSAGE_SELF).ru_majflt

    def fresh_pages(size: int) -> mmap.mmap:
        """Zeros that cost nothing until they are touched."""
        return mmap.mmap(-1, size, mmap.MAP_PRIVATE)

    def after_fork(step: Callable[[], None]) -> None:
        os.register_at_fork(after_in_child=step)

    def yield_core() -> None:
        os.sched_yield()

    def handle_of(file: IO[bytes]) -> int:
        """What compiled code reads the file by."""
        return file.fileno()

    def is_executable(path: Path) -> bool:
        return os.access(path, os.X_OK)

    def command_line(words: list[str]) -> str:
        import shlex

        return shlex.join(words)

    def for_this_shell(message: str) -> str:
        return message

    def signal_pipe() -> SignalPipe:
        reading, writing = os.pipe()
        os.set_blocking(writing, False)
        return SignalPipe(writing, lambda: os.read(reading, 1))

    def apart(*channels: "Channel") -> dict[str, Any]:
        """What `Popen` needs to start a process that Ctrl-C does not reach, and that has these ends of channels."""
        return {"start_new_session": True, "pass_fds": [channel.fileno() for channel in channels]}

    def channel_from(handle: int) -> "Channel":
        """In such a process, from the end's `fileno`."""
        from multiprocessing.connection import Connection

        return Connection(handle)

    def movable(path: str, flags: int) -> int:
        """An opener for a file that may be renamed or removed while it is open or mapped."""
        return os.open(path, flags, 0o666)

    def displace(step: Callable[[], object], path: Path, aside: Path) -> None:
        """Take a `step` that replaces or removes `path`. Where a file in use cannot be, it is first moved `aside`."""
        step()


@contextlib.contextmanager
def claimed(file: IO[bytes]) -> Iterator[bool]:
    """Hold a lock on the file during the block, though the file be closed. False if another has it, or none can."""
    if sys.platform == "win32":
        yield False
    else:
        import fcntl

        with open(os.dup(file.fileno()), "rb", buffering=0) as held:
            try:
                fcntl.flock(held, fcntl.LOCK_EX | fcntl.LOCK_NB)
                is_ours = True
            except OSError:
                is_ours = False
            yield is_ours


def held_across_forks(lock: "threading.Lock") -> None:
    """A fork waits for the lock, so that the child finds nothing half done that it guards."""
    if sys.platform != "win32":
        os.register_at_fork(before=lock.acquire, after_in_parent=lock.release, after_in_child=lock.release)


def cpu_name() -> str:
    import platform
    import re
    import subprocess

    with contextlib.suppress(OSError, subprocess.SubprocessError):
        if sys.platform == "darwin":
            return subprocess.check_output(["sysctl", "-n", "machdep.cpu.brand_string"], text=True).strip()
        elif sys.platform == "win32":
            import winreg

            with winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, r"HARDWARE\DESCRIPTION\System\CentralProcessor\0") as key:
                return str(winreg.QueryValueEx(key, "ProcessorNameString")[0]).strip()
        elif match := re.search(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.M):
            return match[1].strip()
    return platform.processor() or platform.machine()


def started(thread: threading.Thread) -> bool:
    try:
        thread.start()
    except RuntimeError:  # the system allows no more threads, or Python is shutting down
        return False
    return True


def lifeline() -> IO[bytes]:
    """In a process whose input is a pipe from its parent: that pipe, which ends when the parent ends, however it ends.

    The pipe stops being standard input, since on Windows a thread that waits on that blocks the loading of libraries.
    """
    pipe = os.dup(0)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return open(pipe, "rb")
