import functools
import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ["NUMBA_NUM_THREADS"] = "7"  # the tests use up to seven real threads
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
os.environ["NO_PROXY"] = os.environ["no_proxy"] = "127.0.0.1"

collect_ignore = ["bench/contenders/stand_in.py"]  # a program

gc.set_threshold(50_000)  # compiling and drawing make millions of objects, and few cycles

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


if sys.platform == "win32":  # the tests' own files are UTF-8 with plain line ends everywhere
    _read_text = Path.read_text
    Path.read_text = lambda path, encoding="utf-8", *more, **options: _read_text(path, encoding, *more, **options)
    Path.write_text = functools.partialmethod(Path.write_text, encoding="utf-8", newline="\n")


def pytest_make_parametrize_id(val, argname):
    """Keep bytes out of test names: gzip and zip hold the time, and every worker must collect the same names."""
    return argname if isinstance(val, bytes) else None


def pytest_collection_modifyitems(items):
    """The longest files start first, so that the workers end together."""
    items.sort(key=lambda item: item.path.name not in ("test_bounds.py", "test_walkthroughs.py"))


@pytest.fixture(autouse=True, scope="session")
def one_threading_layer():
    """Each sweep's worker would import numba only to name its threading layer, so the first answer is kept."""
    from sccbench.bench.worker.parent import Worker

    ask, answers = Worker.name_layer, []

    def name_layer(worker):
        answers[:] = answers or [ask(worker)]
        return answers[0]

    Worker.name_layer = name_layer


@pytest.fixture(autouse=True)
def isolated(tmp_path, monkeypatch):
    monkeypatch.setenv("SCCBENCH_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("SCCBENCH_DEVICE", "")
    monkeypatch.delenv("SCCBENCH_REGISTRY", raising=False)
    monkeypatch.delenv("COLUMNS", raising=False)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sccbench.bench.sweep.machine._SAMPLE_SECONDS", 0.001)  # a sweep waits this long for each graph
    monkeypatch.setattr("sccbench.bench.sweep.measuring._SIGNAL_LAG", 0)  # and this long after each crash


@pytest.fixture(autouse=True)
def unrendered(request, monkeypatch):
    """Figures are built in every test. Matplotlib takes ten times as long to render them, so only some ask for that."""
    if "matplotlib" in sys.modules and not request.node.get_closest_marker("rendered"):
        monkeypatch.setattr("matplotlib.figure.Figure.draw_without_rendering", lambda figure: None)
        monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda figure, file, **_: file.write(b"unrendered"))


@pytest.fixture(autouse=True)
def only_declared_signatures():
    """`sccbench compile` knows no others, so a user who has run it would wait for this one."""
    yield
    for kernel in getattr(sys.modules.get("sccbench.jit.runtime.kernels"), "KERNELS", []):
        if kernel.undeclared and kernel.module.startswith("sccbench."):
            undeclared, kernel.undeclared = kernel.undeclared, []
            pytest.fail(f"{kernel.name} was called with {undeclared[0].signature}")


def folder_in(variable, what):
    if not os.environ.get(variable):
        pytest.skip(f"{variable} does not name a folder of {what}")
    return Path(os.environ[variable])


@pytest.fixture
def corpus():
    return folder_in("SCCBENCH_CORPUS", "real graph files")


@pytest.fixture
def further_formats():
    return folder_in("SCCBENCH_FORMATS", "real files in further formats")


@pytest.fixture(params=["SCCBENCH_REAL", "SCCBENCH_KINDS"])
def real_graphs(request):
    paths = sorted(folder_in(request.param, "large real graphs").glob("*.npz"))
    assert paths, f"{request.param} holds no .npz file"
    return paths


@pytest.fixture
def host():
    from tests.loopback import Host

    with Host() as server:
        yield server


@pytest.fixture
def register(tmp_path, monkeypatch):
    """Define datasets of the test's own."""
    import yaml

    def write(collections=None, **datasets):
        (tmp_path / "registry.yaml").write_text(
            yaml.safe_dump({"datasets": datasets, "collections": collections or {}})
        )
        monkeypatch.setenv("SCCBENCH_REGISTRY", str(tmp_path / "registry.yaml"))

    return write
