"""The files that a user's entry is made of, so that a sweep never mixes two versions of it under one name."""

import ast
import contextlib
import functools
import hashlib
import importlib.util
import os
import shlex
import sysconfig
from collections.abc import Iterator
from importlib.machinery import (
    EXTENSION_SUFFIXES,
    SOURCE_SUFFIXES,
    ExtensionFileLoader,
    FileFinder,
    ModuleSpec,
    SourceFileLoader,
)
from pathlib import Path

from sccbench.support import system

_CODE = (".py", ".so", ".dylib", ".dll", ".pyd", ".cl", ".cu", ".pyx", ".jar", ".sh")
_IMPORTERS = ("import_module", "__import__")


def digest(*paths: Path) -> str:
    hashed = hashlib.sha256()
    for path in paths:
        with path.open("rb") as file:
            while chunk := file.read(1 << 20):
                hashed.update(chunk)
    return hashed.hexdigest()[:16]


def is_code(path: Path) -> bool:
    return path.suffix in _CODE or system.is_executable(path)


def is_installed(path: Path) -> bool:
    """Whether it is part of Python or of a package whose version tells what it holds."""
    ours = (Path(sysconfig.get_path("stdlib")).resolve(), Path(__file__).resolve().parents[2])
    return bool({"site-packages", "dist-packages"} & set(path.parts)) or any(map(path.resolve().is_relative_to, ours))


def of_script(path: Path) -> list[Path]:
    """A Python file, the local modules that it imports at any depth, and the libraries that those name."""
    walk = _Imports([str(path.parent), os.getcwd()])
    walk.visit(path, package="")
    return walk.files


def of_module(name: str, folder: Path) -> list[Path]:
    """Likewise for a module. Its own package counts wherever it is installed."""
    walk = _Imports([str(folder)], own_package=name.partition(".")[0])
    walk.follow(name)
    return walk.files


def of_command(words: list[str], folder: Path) -> list[Path]:
    """Each file that a command's arguments name, and what the Python ones among them import."""
    files = []
    for before, word in zip(["", *words], words, strict=False):
        if before == "-m":
            files += of_module(word, folder)
        for part in _parts(word):
            if _is_file(folder / part):
                files += of_script(folder / part) if part.endswith(".py") else [folder / part]
    return files


def _parts(word: str) -> Iterator[str]:
    """The word, each word of it as a shell's script, and what follows `=` in an option."""
    yield word
    with contextlib.suppress(ValueError):
        for part in shlex.split(word):
            yield part.rpartition("=")[2]


def _is_file(path: Path) -> bool:
    return os.path.isfile(path) and os.access(path, os.R_OK)


class _Imports:
    """It reads the source and runs none of it, so an import inside a function is found too."""

    def __init__(self, folders: list[str], own_package: str = "") -> None:
        self._folders, self._own_package = folders, own_package
        self.files: list[Path] = []

    def visit(self, path: Path, package: str) -> None:
        if path in self.files or not _is_file(path):
            return
        self.files.append(path)
        if path.suffix != ".py":
            return
        try:
            tree = ast.parse(path.read_bytes())
        except (SyntaxError, ValueError):  # importing it will say what is wrong
            return
        for node in ast.walk(tree):
            for name in _imported_by(node, package):
                self.follow(name)
            if isinstance(node, ast.Constant) and isinstance(node.value, str) and node.value.endswith(_CODE):
                for folder in (str(path.parent), *self._folders):
                    self.visit(Path(folder, node.value), package="")

    def follow(self, name: str) -> None:
        """Visit each module along a dotted name."""
        top, *rest = name.split(".")
        spec, reached = self._top_level(top), top
        if spec and spec.origin and top != self._own_package and is_installed(Path(spec.origin)):
            return
        while spec:
            inside = spec.submodule_search_locations
            if spec.origin:
                self.visit(Path(spec.origin), package=reached if inside else reached.rpartition(".")[0])
            if not rest or not inside:
                return
            part = rest.pop(0)
            spec, reached = _find_in(part, inside), f"{reached}.{part}"

    def _top_level(self, name: str) -> ModuleSpec | None:
        local = _find_in(name, self._folders)
        if local and local.origin:
            return local
        with contextlib.suppress(ImportError, ValueError):
            return importlib.util.find_spec(name) or local
        return local


def _find_in(name: str, folders: list[str]) -> ModuleSpec | None:
    loaders = (ExtensionFileLoader, EXTENSION_SUFFIXES), (SourceFileLoader, SOURCE_SUFFIXES)
    found = [spec for folder in folders if (spec := FileFinder(folder, *loaders).find_spec(name))]
    return max(found, key=lambda spec: spec.origin is not None, default=None)  # a bare folder comes last


@functools.cache
def imports_of(path: Path) -> list[str]:
    """The dotted name of each thing that a Python file imports."""
    try:
        return [name for node in ast.walk(ast.parse(path.read_bytes())) for name in _imported_by(node, "")]
    except (SyntaxError, ValueError):  # importing it will say what is wrong
        return []


def _imported_by(node: ast.AST, package: str) -> list[str]:
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        with contextlib.suppress(ImportError):
            module = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            return [f"{module}.{alias.name}" for alias in node.names]
    if isinstance(node, ast.Call) and ast.unparse(node.func).endswith(_IMPORTERS) and node.args:
        first = node.args[0]
        return [first.value] if isinstance(first, ast.Constant) and isinstance(first.value, str) else []
    return []


class FileWatch:
    """Notices when files change during a sweep. `paths` has each file under its name in `digests`."""

    def __init__(self, paths: dict[str, Path]) -> None:
        self._paths = paths
        self._stamps = {name: _stamp(path) for name, path in paths.items()}
        self.digests = {name: digest(path) for name, path in paths.items()}

    def changed(self) -> list[str]:
        names = []
        for name, path in self._paths.items():
            stamp = _stamp(path)
            if stamp != self._stamps[name] and (stamp is None or digest(path) != self.digests[name]):
                names.append(name)
            else:
                self._stamps[name] = stamp
        return names

    def forget_outputs(self) -> None:
        """After a program's first run: a file that is no code and has just been written is one of its outputs."""
        for name, path in list(self._paths.items()):
            if _stamp(path) != self._stamps[name] and not is_code(path) and path.suffix not in (".yaml", ".yml"):
                del self._paths[name], self.digests[name]


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns, status.st_ctime_ns
