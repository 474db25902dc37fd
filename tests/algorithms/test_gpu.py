import dataclasses
import importlib.util

import pandas as pd
import pytest

import sccbench
from sccbench.errors import CannotRun
from tests import runtimes
from tests.support import SMALL, cli, scc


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
    assert f"pip install '.[{extra}]'" in line
