"""The host's side of each step. The graph and all state stay on the device; only three counters come back."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import pyopencl as cl

from sccbench.algorithms.gpu import device as devices
from sccbench.arrays import Array
from sccbench.errors import CannotRun
from sccbench.kernels.state.run import Run

_CHANGED, _RESOLVED, _LISTED = range(3)


@contextmanager
def on_device(run: Run) -> Iterator["Steps"]:
    """Upload the graph, and afterwards download the answer."""
    device = devices.chosen()
    device.require_fit(run.graph.vertices, run.graph.edges)
    run.device = device.label
    try:
        with run.phase("transfer"):
            steps = Steps(run, device)
        yield steps
        with run.phase("transfer"):
            steps.download()
    except cl.MemoryError as error:
        raise CannotRun(f"{device.label} ran out of memory: {error}") from error
    run.counters["transfer_seconds"] = run.phases["transfer"].seconds


class Steps:
    def __init__(self, run: Run, device: devices.Device) -> None:
        self._run, self._device, self._listed = run, device, run.graph.vertices
        self._queue = cl.CommandQueue(device.context, properties=cl.command_queue_properties.PROFILING_ENABLE)
        self._kernels = {kernel.function_name: kernel for kernel in device.program.all_kernels()}
        self._events: list[cl.Event] = []
        self._mirrored, n = False, run.graph.vertices
        self._forward, self._backward = (
            [self._upload(array) for array in rows] for rows in (run.forward, run.backward)
        )
        self._colour, self._live, self._spare, *self._worklists = (self._buffer(4 * n) for _ in range(5))
        self._pivots, self._expanded = self._buffer(12 * n), self._buffer(n)
        self._visited = [self._buffer(4 * (n // 32 + 1)) for _ in range(2)]
        self._tally = self._upload(np.zeros(3, np.uint32))
        self._launch("list_all", n, self._live, self._colour)

    def download(self) -> None:
        cl.enqueue_copy(self._queue, self._run.state, self._colour)

    def trim(self) -> None:
        while self._run.remaining:
            self._each("trim", *self._forward, *self._backward)
            self._run.counters["trim_passes"] += 1
            if not self._collect()[_RESOLVED]:
                return

    def trim_pairs(self) -> None:
        for edges in (self._backward, self._forward):
            self._each("find_sole", *edges, self._spare)
            self._each("match_pairs", self._spare)
        self._collect()

    def split_weak_components(self) -> None:
        self._each("start_heads", self._spare)
        while True:
            self._each("join_heads", *self._forward, self._spare)
            self._run.counters["wcc_rounds"] += 1
            if not self._collect()[_CHANGED]:
                break
            self._each("shorten_heads", self._spare)
        self._each("colour_by_head", self._spare)

    def iterate(self, traversal: str) -> None:
        """Pivot-Gen, Fwd-Reach, Bwd-Reach, Update and Trim, in every subgraph at once."""
        self._shorten_list()
        self._each("race_for_pivot", self._pivots, self._expanded)
        self._reach(traversal, self._forward, 0)
        self._reach(traversal, self._backward, 1)
        self._each("update", self._pivots, *self._visited)
        self._collect()
        self._shorten_list()
        self.trim()
        self._run.counters["iterations"] += 1

    def _reach(self, traversal: str, edges: list[cl.Buffer], side: int) -> None:
        visited, (current, following) = self._visited[side], self._worklists
        step, data_driven = f"step_{traversal.replace('-', '_')}", traversal.startswith("data")
        cl.enqueue_fill_buffer(self._queue, visited, np.uint32(0), 0, visited.size)
        self._each("visit_pivots", self._pivots, visited, current)
        pending = self._collect()[_LISTED]
        while pending:
            arguments = (*edges, visited, self._expanded, np.uint32(1 << side), following)
            self._each(step, *arguments, among=(current, pending) if data_driven else None)
            pending = self._collect()[_LISTED if data_driven else _CHANGED]
            current, following = following, current
            self._run.counters["bfs_levels"] += 1

    def _shorten_list(self) -> None:
        """Stop launching work-items for resolved vertices, each time that they become the majority."""
        if 0 < 2 * self._run.remaining < self._listed:
            self._mirrored = False
            self._each("list_unresolved", self._spare)
            self._live, self._spare, self._listed = self._spare, self._live, self._collect()[_LISTED]

    def _each(self, name: str, *arguments: object, among: tuple[cl.Buffer, int] | None = None) -> None:
        vertices, count = among or (self._live, self._listed)
        self._launch(name, count, np.uint32(self._mirrored), vertices, self._colour, self._tally, *arguments)
        self._mirrored = not self._mirrored

    def _launch(self, name: str, count: int, *arguments: object) -> None:
        group, kernel = self._device.group, self._kernels[name]
        kernel.set_args(np.uint32(count), *arguments)
        self._events.append(cl.enqueue_nd_range_kernel(self._queue, kernel, (-(-count // group) * group,), (group,)))

    def _collect(self) -> list[int]:
        """Wait for the kernels, account for them, and return and clear their counters."""
        tally = np.empty(3, np.uint32)
        cl.enqueue_copy(self._queue, tally, self._tally)
        cl.enqueue_fill_buffer(self._queue, self._tally, np.uint32(0), 0, tally.nbytes)
        self._run.resolved += int(tally[_RESOLVED])
        self._run.counters["kernel_seconds"] += 1e-9 * sum(
            event.profile.end - event.profile.start for event in self._events
        )
        self._events.clear()
        return list(map(int, tally))

    def _buffer(self, size: int) -> cl.Buffer:
        return cl.Buffer(self._device.context, cl.mem_flags.READ_WRITE, max(size, 4))

    def _upload(self, array: Array) -> cl.Buffer:
        buffer = self._buffer(array.nbytes)
        if array.nbytes:
            cl.enqueue_copy(self._queue, buffer, array)
        return buffer
