"""Having kernels compiled by processes that import numba, so that this one need not. Each compiles one at a time."""

import atexit
import contextlib
import importlib
import os
import pickle
import queue
import re
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence

from sccbench.errors import SccbenchError
from sccbench.jit.runtime.kernels import KERNELS, Variant
from sccbench.jit.runtime.machine_code import CHECKS_BOUNDS, PORTABLE, Object, Target, native
from sccbench.jit.runtime.object_files import ANSWER, PACKAGE, writable_folder
from sccbench.support import cores, ctrl_c, host, memory, progress, system

_MOST_PROCESSES = 16  # the longest kernel then takes as long as all the rest
_MEMORY_EACH = 1 << 29  # bytes, with room to spare
_POLL_SECONDS = 0.05
_START = "import sys; sys.path[:] = sys.argv[1:]; from sccbench.jit.compiler.process import main; main()"


class _Compiler:
    """A process of `compiler/`. It is started when it is needed, and ends when it has been idle or its input ends."""

    def __init__(self, target: Target) -> None:
        self._target, self._is_closed = target, False
        self._process: subprocess.Popen[bytes] | None = None

    def compiled(self, variant: Variant) -> Object | None:
        """None if the process cannot start, or fails."""
        if self._process and self._process.poll() is not None:  # writing to it would raise SIGPIPE
            self._end()
        kernel, had_process, answer = variant.kernel, self._process is not None, None
        if kernel.module == "__main__":
            return None
        try:
            with contextlib.suppress(OSError, EOFError, ValueError, AttributeError, pickle.PickleError):
                process = self._started()
                assert process.stdin and process.stdout  # noqa: PT018
                order = kernel.module, kernel.name, variant.signature, variant.file(self._target).name
                process.stdin.write(pickle.dumps(order))
                process.stdin.flush()
                if any(line.endswith(ANSWER) for line in process.stdout):  # Python may print as it starts
                    answer = pickle.load(process.stdout)
        finally:
            if answer is None:  # after Ctrl-C too, or its answer would be taken for that to the next order
                self._end()
        return self.compiled(variant) if answer is None and had_process else answer

    def _started(self) -> subprocess.Popen[bytes]:
        with ctrl_c.not_cut_short():
            if self._is_closed or not sys.executable or getattr(sys, "frozen", False):
                raise ChildProcessError
            self._process = self._process or subprocess.Popen(
                [sys.executable, "-P", "-c", _START, *map(str, sys.path)],
                env=self._settings(),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,  # what fails there is tried again here, which shows the error
                **system.apart(),
            )
            return self._process

    def _settings(self) -> dict[str, str]:
        """Of numba's own, only those that a file's name tells."""
        return {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")} | {
            "NUMBA_CPU_NAME": self._target.processor,
            "NUMBA_CPU_FEATURES": self._target.features,
            "NUMBA_BOUNDSCHECK": str(int(CHECKS_BOUNDS)),
            "OPENBLAS_NUM_THREADS": "1",
        }

    def _end(self) -> None:
        process, self._process = self._process, None
        if process:
            with contextlib.suppress(OSError), process:
                process.kill()

    def close(self) -> None:
        """From any thread. The process writes no file, so it can be ended at any time."""
        with ctrl_c.not_cut_short():
            self._is_closed = True
            if process := self._process:
                process.kill()
                process.wait()


class _Shared:
    """What this process's threads share. A fork has none of it."""

    def __init__(self) -> None:
        self.on_miss: Callable[[], None] = progress.say_compiling
        self.reset()

    def reset(self) -> None:
        self.compiler, self.turn = _Compiler(native()), threading.RLock()
        self._claims: dict[str, threading.Lock] = {}

    def claim(self, variant: Variant) -> threading.Lock:
        """Held by the thread that has it compiled. Another process may do the same work, which does no harm."""
        return self._claims.setdefault(variant.file(native()).entry, threading.Lock())


_SHARED = _Shared()
system.after_fork(_SHARED.reset)
atexit.register(lambda: _SHARED.compiler.close())


def compiled_now(variant: Variant) -> Object:
    """For a variant that was called and has no file."""
    with _SHARED.turn:
        _SHARED.on_miss()
        with _SHARED.claim(variant):
            if not (compiled := variant.stored()):
                compiled = _SHARED.compiler.compiled(variant) or _compiled_here(variant, native())
                variant.file(native()).write(compiled)
            return compiled


def _compiled_here(variant: Variant, target: Target) -> Object:
    """The last resort, and the only way in which this layer reaches up to the compiler."""
    with ctrl_c.not_raised():
        return importlib.import_module("sccbench.jit.compiler.compatibility").compiled(variant, target)


def import_all() -> None:
    """Each module of the package that defines a kernel. Some others would start an optional runtime."""
    for path in sorted(PACKAGE.rglob("*.py")):
        if re.search(rb"^@(kernel|parallel)", path.read_bytes(), re.M):
            importlib.import_module(".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts))


def variants_in(places: Iterable[str]) -> list[Variant]:
    """Of the kernels that have been imported from each package or module, or that have that name, in this order."""
    kernels = dict.fromkeys(own for place in places for own in KERNELS if f"{own.name}.".startswith(f"{place}."))
    return [variant for kernel in kernels for variant in kernel.declared]


def compile_now(variants: Sequence[Variant], portable: bool = False) -> int:
    """Compile those that have no file, with a progress bar, and return how many those were."""
    target = PORTABLE if portable else native()
    if not (missing := [variant for variant in variants if not variant.file(target).read()]):
        return 0
    if (folder := writable_folder()) is None:
        raise SccbenchError("no folder for compiled kernels can be written. Set NUMBA_CACHE_DIR to one that can.")
    with _compiling(missing, target, _processes()) as threads:
        for thread in threads:
            while thread.is_alive():
                thread.join(_POLL_SECONDS)
    for variant in missing:
        if not (file := variant.file(target)).read():
            file.write(_compiled_here(variant, target))
            if not file.read():
                raise SccbenchError(
                    f"compiled kernels cannot be kept in {folder}. Is the disk full, or did a source change?"
                )
    return len(missing)


@contextlib.contextmanager
def compiling_alongside(places: Sequence[str]) -> Iterator[None]:
    """If the block has to compile a kernel, the other cores compile those in `places`, which it will probably need.

    What is not done when the block ends is left for another time.
    """

    def begin() -> None:
        _SHARED.on_miss = lambda: None
        missing = [variant for variant in variants_in(places) if not variant.stored()]
        ending.enter_context(_compiling(missing, native(), _processes() - 1 if writable_folder() else 0))

    before, _SHARED.on_miss = _SHARED.on_miss, begin
    with contextlib.ExitStack() as ending:
        ending.callback(setattr, _SHARED, "on_miss", before)
        yield


def _processes() -> int:
    return max(min(host.usable_cores(), memory.budget() // _MEMORY_EACH, _MOST_PROCESSES), 1)


@contextlib.contextmanager
def _compiling(variants: Sequence[Variant], target: Target, processes: int) -> Iterator[list[threading.Thread]]:
    """Yields the threads that feed the processes. Each ends when nothing is left, or when its process fails."""
    waiting, threads = queue.SimpleQueue[Variant](), []
    for variant in variants:
        waiting.put(variant)

    def feed(compiler: _Compiler) -> None:
        cores.unpin()
        with contextlib.suppress(queue.Empty):
            while _keep_compiled(waiting.get_nowait(), compiler, target):
                bar.advance()

    with contextlib.ExitStack() as ending:
        bar = ending.enter_context(contextlib.closing(progress.CompilingBar(len(variants))))
        for _ in range(min(processes, len(variants))):
            compiler = _Compiler(target)
            thread = threading.Thread(target=feed, args=(compiler,), name="sccbench-compiling", daemon=True)
            if system.started(thread):
                threads.append(thread)
                ending.callback(thread.join)
                ending.callback(compiler.close)
        yield threads


def _keep_compiled(variant: Variant, compiler: _Compiler, target: Target) -> bool:
    """Unless another thread is at it. False if the compiler failed."""
    claim, file = _SHARED.claim(variant), variant.file(target)
    if claim.acquire(blocking=False):
        try:
            if not file.read():
                if not (compiled := compiler.compiled(variant)):
                    return False
                file.write(compiled)
        finally:
            claim.release()
    return True
