import ast
import inspect
import pickle
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import yaml

import sccbench
from sccbench.algorithms import ALGORITHMS
from tests.helpers import ROOT

# Each folder's parts, from the top down. Its own modules stand above its folders, unless they are listed.
LAYERS = {
    "": "cli report bench api solve datasets generators structure formats algorithms kernels graph jit "
    "support errors arrays renamed",
    "report": "figures tables numbers",
    "bench": "sweep checking worker contenders entries store projection",
    "formats": "in_memory readers tables text streams options",
    "kernels": "contraction reachability depth_first trimming tasks state",
    "jit": "compiler threads runtime language",
}
PACKAGE = ROOT / "sccbench"


def loaded_by(code):
    return subprocess.check_output(
        [sys.executable, "-c", f"{code}\nimport sys; print(*sys.modules)"], text=True
    ).split()


def imports():
    """Each source file's dotted name below the package, and that of each thing that it imports."""
    for path in PACKAGE.rglob("*.py"):
        own = path.relative_to(PACKAGE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                yield from ((own, f"{module}{alias.name}".split(".")) for alias in node.names)


def depth(name, folder):
    parts, part = LAYERS[folder].split(), name[bool(folder)]
    return parts.index(part) if part in parts else -1


@pytest.mark.parametrize("folder", LAYERS)
def test_imports_run_down_the_layers(folder):
    folders = {path.parent.name for path in (PACKAGE / folder).glob("*/*.py")}
    assert folders <= set(LAYERS[folder].split())
    assert all(list((PACKAGE / folder).glob(f"{part}*")) for part in LAYERS[folder].split())
    for own, (package, *name) in imports():
        if package == "sccbench" and name and (not folder or own[0] == name[0] == folder):
            assert depth(name, folder) >= depth(own, folder), f"{'.'.join(own)} imports {'.'.join(name)}"


def test_each_folder_says_what_belongs_there():
    folders = {path.parent for path in PACKAGE.rglob("*.py")}
    assert [
        folder for folder in folders if not ast.get_docstring(ast.parse((folder / "__init__.py").read_text()))
    ] == []


def test_only_one_layer_touches_numba():
    assert {own[:2] for own, name in imports() if name[0] == "numba"} == {("jit", "compiler")}
    assert {own[0] for own, name in imports() if name[0] == "llvmlite"} == {"jit"}


def test_a_graph_and_a_condensation_that_the_first_release_pickled_still_work():
    graph, condensation = pickle.loads((ROOT / "tests/stored/graph-and-condensation.pickle").read_bytes())
    assert graph.ids.tolist() == ["a", "b", "c"]
    assert sccbench.strongly_connected_components(graph, "method2")[1].tolist() == [0, 0, 1]
    assert isinstance(condensation, sccbench.Condensation)
    assert condensation.dag.edges == 1


def test_a_graph_with_packed_names_that_the_second_release_pickled_loads_in_a_new_process():
    code = "import pickle, sys; g, c, b = pickle.load(sys.stdin.buffer); print(*g.ids, *c.labels, *b.parts)"
    data = (ROOT / "tests/stored/graph-with-packed-names.pickle").read_bytes()
    assert (
        subprocess.check_output([sys.executable, "-c", code], input=data).split()
        == b"a b c 0 0 1 core core out".split()
    )


def test_help_and_reports_load_no_compiler():
    show_help = "from sccbench.cli import main; main(['--help'], standalone_mode=False)"
    assert not {"numba", "numpy", "pandas"} & set(loaded_by(show_help))
    assert "numba" not in loaded_by("import sccbench.report.page, sccbench.report.comparison")
    assert not {"pyopencl", "mpi4py"} & set(loaded_by("import sccbench.api, sccbench.bench.worker.child"))


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == sccbench.__version__


def test_the_manual_has_no_dead_link_and_names_every_algorithm():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings], (
                    page.name
                )
    fidelity = (ROOT / "docs/fidelity.md").read_text()
    assert [
        name
        for name, known in ALGORITHMS.items()
        if not known.options and not name.startswith("method2-") and f"`{name}`" not in fidelity
    ] == []


@pytest.mark.parametrize("name", sccbench.__all__)
def test_every_public_name_has_a_docstring_in_its_source(name):
    """`__doc__` would not tell, since a dataclass or a named tuple makes one up."""
    assert ast.get_docstring(ast.parse(inspect.getsource(getattr(sccbench, name))).body[0])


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
