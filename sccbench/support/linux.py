"""What only Linux offers: placing memory, and accounts of single threads and of peak memory. No libnuma is needed.

Elsewhere, and where a sandbox forbids it, each of these raises `OSError`.
"""

import contextlib
import ctypes
import errno
import mmap
import os
import platform
import re
import struct
import sys
from collections.abc import Sequence
from pathlib import Path

_NAMES = ("set_mempolicy", "move_pages", "sched_setaffinity", "seccomp", "prctl")
_NUMBERS = {
    "x86_64": (238, 279, 203, 317, 157),
    "aarch64": (237, 239, 122, 277, 167),
    "ppc64le": (261, 301, 222, 358, 171),
}
_PREFERRED, _INTERLEAVE, _MOVE = 1, 3, 2  # two policies, and a flag of `move_pages`
_STRIPE = 2 << 20  # bytes; a huge page moves whole
_NO_NEW_PRIVILEGES, _FILTER, _KEEP_SPECULATION = 38, 1, 4
_LOAD_NUMBER, _JUMP_IF_EQUAL, _RETURN, _ALLOW, _PRETEND = 0x20, 0x15, 0x06, 0x7FFF0000, 0x00050000  # of such a filter


def _number(name: str) -> int:
    if sys.platform != "linux" or platform.machine() not in _NUMBERS or sys.maxsize < 2**32:
        raise OSError(errno.ENOSYS, f"this system has no {name}")
    return _NUMBERS[platform.machine()][_NAMES.index(name)]


def _call(name: str, *arguments: object) -> None:
    words = [ctypes.c_long(word) if isinstance(word, int) else word for word in (_number(name), *arguments)]
    if ctypes.CDLL(None, use_errno=True).syscall(*words) < 0:
        raise OSError(ctypes.get_errno(), f"{name}: {os.strerror(ctypes.get_errno())}")


def take_memory_from(nodes: Sequence[int]) -> None:
    """In turn, for this thread and for the threads and processes that it starts. A full node overflows to another."""
    words = max(nodes) // 64 + 1
    mask = (ctypes.c_uint64 * words)(
        *(sum(1 << node % 64 for node in nodes if node // 64 == at) for at in range(words))
    )
    _call("set_mempolicy", _INTERLEAVE if len(nodes) > 1 else _PREFERRED, mask, 64 * words + 1)


def move_pages(address: int, size: int, nodes: Sequence[int]) -> None:
    """Deal out to the `nodes` those pages that are in memory, and that no other process has mapped."""
    for stripe in range(address // _STRIPE, -(-(address + size) // _STRIPE)):
        first = max(stripe * _STRIPE, address - address % mmap.PAGESIZE)
        pages = range(first, min((stripe + 1) * _STRIPE, address + size), mmap.PAGESIZE)
        numbers = ctypes.c_int * len(pages)
        targets = numbers(*[nodes[stripe % len(nodes)]] * len(pages))
        _call("move_pages", 0, len(pages), (ctypes.c_uint64 * len(pages))(*pages), targets, numbers(), _MOVE)


def ignore_pinning() -> None:
    """For good, in this thread and the programs that it starts: a request for other CPUs succeeds and does nothing."""
    steps = [
        (_LOAD_NUMBER, 0, 0, 0),
        (_JUMP_IF_EQUAL, 0, 1, _number("sched_setaffinity")),
        (_RETURN, 0, 0, _PRETEND),
        (_RETURN, 0, 0, _ALLOW),
    ]
    code = ctypes.create_string_buffer(b"".join(struct.pack("HBBI", *step) for step in steps))
    _call("prctl", _NO_NEW_PRIVILEGES, 1, 0, 0, 0)
    # Without that flag, an older kernel would slow the program down with a defence against Spectre.
    _call("seccomp", _FILTER, _KEEP_SPECULATION, struct.pack("HP", len(steps), ctypes.addressof(code)))


def threads(process: int) -> dict[int, bool]:
    """Whether each of its threads is running, by its native id."""
    found = {}
    for path in Path(f"/proc/{process}/task").iterdir():
        with contextlib.suppress(OSError):  # it has just ended
            found[int(path.name)] = (path / "stat").read_bytes().rpartition(b") ")[2].startswith(b"R")
    return found


def memory_of(process: int, account: str = "status") -> dict[str, int]:
    """In bytes: `VmRSS` is what it holds, `VmHWM` the most that it has held, and `RssFile` the part that maps files.

    The account `smaps_rollup` has `Pss`, in which a page is divided among the processes that share it.
    """
    text = Path(f"/proc/{process}/{account}").read_bytes()
    return {name.decode(): 1024 * int(size) for name, size in re.findall(rb"^(\w+):\s+(\d+) kB", text, re.M)}


def reset_peak_memory() -> None:
    """Free memory goes back to the system first, or a run could reuse it unseen."""
    if sys.platform != "linux":
        raise OSError(errno.ENOSYS, "this system cannot reset a process's peak memory")
    with contextlib.suppress(AttributeError):  # glibc alone has it
        ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
