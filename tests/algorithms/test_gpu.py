import dataclasses
import functools
import importlib.util
import json
import re

import pandas as pd
import pytest

import sccbench
from sccbench.errors import CannotRun
from sccbench.support import system
from tests import runtimes
from tests.helpers import SMALL, cli, scc


@pytest.fixture
def device():
    runtimes.require("gpu-hybrid")
    return importlib.import_module("sccbench.algorithms.gpu.device")


def test_weak_components_cut_the_iterations(device):
    spec = "web-like:vertices=60000,edges=400000,small=1500"
    baseline, hybrid = (scc(spec, "--algorithm", name) for name in ("gpu-fbtrim", "gpu-hybrid"))
    assert hybrid["counters"]["iterations"] < 20 < 300 < baseline["counters"]["iterations"]
    assert 0 < hybrid["counters"]["transfer_seconds"] + hybrid["counters"]["kernel_seconds"] < hybrid["seconds"]


def test_a_graph_that_does_not_fit_is_refused(device, monkeypatch):
    tiny = dataclasses.replace(device.chosen(), largest_buffer=1000)
    monkeypatch.setattr(device, "chosen", lambda: tiny)
    with pytest.raises(CannotRun, match="does not fit"):
        sccbench.strongly_connected_components(SMALL, "gpu-hybrid")


def test_a_cpu_device_is_labelled_as_one(device):
    if not device.chosen().label.startswith("CPU"):
        pytest.skip("the OpenCL device here is not a CPU")
    result = cli("run", SMALL, "--algorithms", "gpu-hybrid", "--repeats", 1, "--device", "cpu", "--out", "sweep")
    assert "gpu-hybrid (CPU device)" in result.stdout
    assert pd.read_csv("sweep/runs.csv").device.iloc[-1].startswith("CPU device")


def test_an_unknown_device_lists_the_real_ones(device):
    assert "0: " in cli("scc", SMALL, "--algorithm", "gpu-hybrid", "--device", "abacus", status=2).stderr


@pytest.mark.parametrize(("name", "extra"), [("gpu-hybrid", "gpu"), ("mpi-sccmulti", "mpi"), ("igraph", "peers")])
def test_a_missing_runtime_gets_one_line_with_the_install_command(name, extra, monkeypatch):
    monkeypatch.setattr(importlib.util, "find_spec", lambda module: None)
    (line,) = cli("run", SMALL, "--algorithms", name, status=1).stderr.splitlines()
    assert system.for_this_shell(f"pip install '.[{extra}]'") in line


@pytest.fixture
def broken_driver(device, monkeypatch):
    """Lists a device ahead of the real one, whose compiler really fails."""
    real, build = device.chosen().context.devices[0], device._build
    broken = object()

    def build_unless_broken(which):
        if which is broken:
            device.cl.Program(device.cl.Context([real]), "#error unknown target CPU\n").build()
        return build(which)

    monkeypatch.setattr(device, "_devices", lambda: [broken, real])
    monkeypatch.setattr(device, "_label", lambda which: "CPU device Broken" if which is broken else "CPU device Sound")
    monkeypatch.setattr(device, "_build", build_unless_broken)
    monkeypatch.setattr(device, "_open", functools.cache(device._open.__wrapped__))
    return broken


@pytest.mark.parametrize("naming", [[], ["--device", "cpu"]])
def test_a_device_that_cannot_build_is_passed_over(broken_driver, naming):
    result = cli("scc", SMALL, "--algorithm", "gpu-hybrid", "--json", *naming)
    assert json.loads(result.stdout)["largest_scc"] == 2100
    assert re.search("Broken cannot build .*unknown target CPU.*, so CPU device Sound is used", result.stderr)


@pytest.mark.parametrize("naming", [[], ["--device", "0"], ["--device", "broken"]])
def test_a_device_that_cannot_build_and_has_no_stand_in_gets_the_cause_and_the_cure(
    device, broken_driver, naming, monkeypatch
):
    if not naming:
        monkeypatch.setattr(device, "_devices", lambda: [broken_driver])
    cause, cure = cli("scc", SMALL, "--algorithm", "gpu-hybrid", *naming, status=1).stderr.splitlines()[-2:]
    assert re.search("Broken cannot build .*unknown target CPU", cause)
    assert "pocl-cpu" in cure
