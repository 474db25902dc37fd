"""Ctrl-C in the program: it ends the process soon and quietly, whatever is running.

Usually Python raises `KeyboardInterrupt`, and the command unwinds. But compiled code never sees that, a finaliser
swallows it, and LLVM's callbacks may crash on it. So a thread watches for the signal too, and ends the process itself.
"""

import contextlib
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from typing import Any, NoReturn

from sccbench.support import system

_GRACE_SECONDS = 0.8  # for the command to unwind by itself

pressed, is_program = threading.Event(), threading.Event()
last_steps: list[Callable[[], None]] = []  # what must be done even if the process cannot unwind
_ending, _is_ending = threading.RLock(), threading.Event()
_unsafe_places: list[None] = []


def take_over() -> None:
    """For a program's main thread. A job that was started to ignore Ctrl-C goes on ignoring it."""
    is_program.set()
    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        return
    pipe = system.signal_pipe()
    signal.signal(signal.SIGINT, _on_signal)
    signal.set_wakeup_fd(pipe.writing, warn_on_full_buffer=False)
    with contextlib.suppress(RuntimeError):  # the system allows no more threads
        threading.Thread(target=_watch, args=(pipe,), name="sccbench-ctrl-c", daemon=True).start()
    for name in ("excepthook", "unraisablehook"):
        setattr(sys, name, _quiet_once_pressed(getattr(sys, name)))


def end_process(words: str = "\nAborted!\n") -> NoReturn:
    """From any thread, with the words and the status that click gives an interrupted command."""
    _is_ending.set()
    _ending.acquire()
    for step in last_steps[::-1]:
        with contextlib.suppress(Exception):
            step()
    with contextlib.suppress(OSError):
        os.write(2, words.encode())
    os._exit(1)


@contextlib.contextmanager
def as_last_step(step: Callable[[], None]) -> Iterator[None]:
    """Take `step` if the process is ended within the block."""
    with _ending:  # once the process is ending, nothing new is begun
        last_steps.append(step)
    try:
        yield
    finally:
        last_steps.remove(step)


def not_cut_short() -> contextlib.AbstractContextManager[object]:
    """For making what a last step undoes, which must not come into being after that step.

    On Windows, too, a process that is left half started never runs and never ends.
    """
    return _ending


@contextlib.contextmanager
def not_raised() -> Iterator[None]:
    """For code that an exception would damage. There the program ends at once, and a library's caller is told after."""
    is_main = threading.current_thread() is threading.main_thread()
    is_deferred, missed = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler, []
    if is_deferred:
        signal.signal(signal.SIGINT, lambda *_: missed.append(True))
    _unsafe_places.append(None)
    try:
        yield
    finally:
        _unsafe_places.pop()
        if is_deferred:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if missed:
            raise KeyboardInterrupt


@contextlib.contextmanager
def unwinding_when_terminated() -> Iterator[None]:
    """Here a scheduler's SIGTERM or a closed terminal ends the command by an exception, so that it tidies up."""

    def leave(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # a scheduler may send it to the job and to each process too
        raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if is_main and hasattr(signal, name)]
    taken = [number for number in numbers if signal.getsignal(number) is signal.SIG_DFL]
    for number in taken:
        signal.signal(number, leave)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _on_signal(*_: object) -> None:
    is_again = pressed.is_set()
    pressed.set()
    if _is_ending.is_set():
        return
    if _unsafe_places or is_again:
        end_process()
    raise KeyboardInterrupt


def _watch(signals: system.SignalPipe) -> None:
    while signals.read()[0] != signal.SIGINT:
        pass
    time.sleep(0 if _unsafe_places else _GRACE_SECONDS)
    end_process()


def _quiet_once_pressed(hook: Callable[..., Any]) -> Callable[..., Any]:
    """A library may have turned the interrupt into an error of its own."""
    return lambda *arguments: end_process() if pressed.is_set() else hook(*arguments)
