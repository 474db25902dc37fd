import ast
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import sccbench
from tests.support import ROOT

LAYERS = [
    "api",
    "cli",
    "report",
    "bench",
    "algorithms",
    "kernels",
    "data",
    "graph",
    "induced",
    "csr",
    "bitmap",
    "hashing",
    "jit",
]


def loaded_by(code):
    return subprocess.check_output(
        [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"], text=True
    ).split()


def test_imports_run_down_the_layers():
    def depth(name):
        return LAYERS.index(name) if name in LAYERS else len(LAYERS)

    for path in (ROOT / "sccbench").rglob("*.py"):
        layer = path.relative_to(ROOT / "sccbench").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("sccbench") and not layer.startswith("__"):
                targets = node.module.split(".")[1:2] or [alias.name for alias in node.names]
                assert all(depth(target) >= depth(layer) for target in targets), f"{path} imports {node.module}"


def test_help_and_reports_load_no_compiler():
    assert not {"numba", "numpy", "pandas"} & set(loaded_by("import sccbench.cli"))
    assert "numba" not in loaded_by("import sccbench.report.page, sccbench.report.comparison")
    assert not {"pyopencl", "mpi4py"} & set(loaded_by("import sccbench.api, sccbench.bench.worker_main"))


def test_every_public_name_exists():
    assert all(getattr(sccbench, name).__doc__ for name in sccbench.__all__)


def test_the_wheel_works_outside_the_checkout():
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", Path.cwd()], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(Path().glob("*.whl"))) as wheel:
        wheel.extractall()
    assert all(
        list(Path("sccbench").rglob(pattern)) for pattern in ("*.cl", "page.html", "experiments.yaml", "py.typed")
    )
    code = (
        "from sccbench.datasets import registry as r; print(r.__file__, r.read_registry().datasets['livej'].vertices)"
    )
    where, vertices = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert Path(where).is_relative_to(Path.cwd())
    assert vertices == "4847571"
    shutil.rmtree("sccbench")
