"""Choosing an OpenCL device, building the kernels for it, and knowing its limits."""

import functools
import os
import warnings
from dataclasses import dataclass
from pathlib import Path

import pyopencl as cl

from sccbench.errors import CannotRun, UsageError
from sccbench.support.progress import log
from sccbench.support.wording import format_bytes

_SOURCES = ("state.cl", "trim.cl", "reach.cl", "split.cl")
_GROUP = 256  # work-items: several warps, and little local memory
_BYTES_PER_VERTEX = 41  # colour 4, expanded 1, two live lists 8, two worklists 8, pivots 12, marks and slack 8
_NEWER_DRIVER = (
    "Install another OpenCL driver. For a CPU, take Debian's pocl-opencl-icd, or conda-forge's pocl-cpu with "
    "OCL_ICD_VENDORS=PREFIX/etc/OpenCL/vendors."
)
MAX_VERTICES = 2**31 // 3  # a colour is three times a pivot, plus its side


@dataclass(frozen=True)
class Device:
    context: cl.Context
    program: cl.Program
    label: str
    memory: int
    largest_buffer: int
    group: int

    def require_fit(self, vertices: int, edges: int) -> None:
        total, largest = 2 * (8 * vertices + 4 * edges) + _BYTES_PER_VERTEX * vertices, max(4 * edges, 12 * vertices)
        if vertices > MAX_VERTICES:
            raise CannotRun(
                f"the OpenCL kernels can number {MAX_VERTICES:,} vertices, and this graph has {vertices:,}."
            )
        if total > self.memory or largest > self.largest_buffer:
            raise CannotRun(
                f"the graph does not fit on {self.label}: it needs {format_bytes(total)}, {format_bytes(largest)} in "
                f"one buffer; the device has {format_bytes(self.memory)}, "
                f"at most {format_bytes(self.largest_buffer)} in one."
            )


def chosen() -> Device:
    return _open(os.environ.get("SCCBENCH_DEVICE", ""))


def _label(device: cl.Device) -> str:
    kind = "CPU" if device.type & cl.device_type.CPU else "GPU" if device.type & cl.device_type.GPU else "accelerator"
    return f"{kind} device {device.name.strip()} ({device.max_compute_units} compute units)"


def _devices() -> list[cl.Device]:
    """GPUs first."""
    try:
        found = [device for platform in cl.get_platforms() for device in platform.get_devices()]
    except cl.Error:
        found = []
    if not found:
        raise CannotRun(
            "there is no OpenCL device. Install your GPU's driver, or PoCL for the CPU "
            "(on x86-64 Linux: pip install 'pyopencl[pocl]')."
        )
    return sorted(found, key=lambda device: not device.type & cl.device_type.GPU)


@functools.cache
def _open(wanted: str) -> Device:
    """The first of the matching devices that can build the kernels. A driver may list one that cannot."""
    labels = {device: _label(device) for device in _devices()}
    matches = [
        device
        for number, (device, label) in enumerate(labels.items())
        if (wanted == str(number) if wanted.isdigit() else wanted.lower() in label.lower())
    ]
    if not matches:
        listed = "; ".join(f"{number}: {label}" for number, label in enumerate(labels.values()))
        raise UsageError(f"no OpenCL device matches {wanted!r}. There are: {listed}.")
    faults: list[str] = []
    for device in matches:
        try:
            built = _build(device)
        except cl.Error as error:
            faults.append(f"{labels[device]} cannot build the kernels ({_cause(error)})")
        else:
            for fault in faults:
                log.warning("%s, so %s is used.", fault, built.label)
            return built
    raise CannotRun(f"{'; '.join(faults)}.\n{_NEWER_DRIVER}")


def _cause(error: cl.Error) -> str:
    """The compiler's first complaint, out of a log that may fill pages."""
    lines = [line.strip() for line in str(error).splitlines()] or ["no reason was given"]
    return next((line for line in lines if "error" in line.lower()), lines[0])


def _build(device: cl.Device) -> Device:
    context, group = cl.Context([device]), min(_GROUP, device.max_work_group_size, device.max_work_item_sizes[0])
    source = "\n".join(Path(__file__).with_name(name).read_text(encoding="utf-8") for name in _SOURCES)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", cl.CompilerWarning)
        program = cl.Program(context, source).build([f"-DMAX_GROUP={group}"])
    limits = (
        kernel.get_work_group_info(cl.kernel_work_group_info.WORK_GROUP_SIZE, device)
        for kernel in program.all_kernels()
    )
    group = min(group, *limits)
    return Device(context, program, _label(device), device.global_mem_size, device.max_mem_alloc_size, group)
