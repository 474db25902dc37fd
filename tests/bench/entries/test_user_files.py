import os
from pathlib import Path

import pytest

from sccbench.bench.entries import resolving, user_files


def write(**files):
    for name, text in files.items():
        path = Path(name.replace("__", "/").replace("INIT", "__init__") + ".py")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def names(paths):
    return {Path(os.path.relpath(path)).as_posix() for path in paths}


def test_local_imports_are_found_at_any_depth_and_nothing_installed():
    write(
        code__mine="import numpy, os, sccbench, absent\nfrom pack.deep import f\ndef g():\n import late",
        code__late="import importlib, ctypes; importlib.import_module('named'); ctypes.CDLL('libscc.so')",
        code__named="import mine, bare.part",
        code__bare__part="",
        code__pack__INIT="",
        code__pack__deep="from . import sibling",
        code__pack__sibling="def (",
        code__unused="",
    )
    Path("code/libscc.so").write_bytes(b"1")
    expected = names(Path("code").rglob("*.*")) - {"code/unused.py"}
    assert names(resolving.resolve("code/mine.py:g").files) == expected


def test_a_modules_own_files_count():
    write(pack__INIT="", pack__scc="from .helper import f", pack__helper="")
    assert names(resolving.resolve("pack.scc:f").files) == {"pack/__init__.py", "pack/scc.py", "pack/helper.py"}


@pytest.mark.parametrize(
    "words",
    [["python", "tool.py"], ["sh", "-c", "python tool.py {graph}"], ["x", "--with=tool.py"], ["python", "-m", "tool"]],
)
def test_a_commands_files_are_found(words):
    write(tool="import helper", helper="")
    assert names(user_files.of_command([*words, "x" * 5000, "it's"], Path.cwd())) == {"tool.py", "helper.py"}


def test_a_watch_ignores_a_touch_and_a_programs_log_but_not_its_code():
    paths = {name: Path(name) for name in ("log.txt", "tool.py", "settings.ini")}
    for path in paths.values():
        path.write_text("1")
    watch = user_files.FileWatch(paths)
    os.utime("tool.py", (1, 1))
    Path("log.txt").write_text("22")
    watch.forget_outputs()
    assert watch.changed() == []
    Path("tool.py").write_text("22")
    Path("settings.ini").unlink()
    assert watch.changed() == ["tool.py", "settings.ini"]
