"""Importing users' functions. Two versions in two folders may have helper modules of the same names."""

import functools
import importlib
import importlib.util
import inspect
import os
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from sccbench.bench.entries import user_files
from sccbench.bench.entries.resolving import search_working_folder
from sccbench.errors import UsageError, unknown

_EXTRAS = {"reverse", "phase", "counters", "seed"}


@dataclass(frozen=True, kw_only=True)
class PlugIn:
    function: Callable[..., object]
    extras: set[str]  # the further parameters that it takes
    serial: bool
    folder: Path | None  # of its file; None for a module


class _Modules:
    """Only one folder's modules are in `sys.modules` at a time."""

    def __init__(self) -> None:
        self._folder: Path | None = None
        self._path = list(sys.path)
        self._put_away: dict[Path | None, dict[str, ModuleType]] = {}

    def switch_to(self, folder: Path | None) -> None:
        if folder == self._folder:
            return
        own = {name: module for name, module in list(sys.modules.items()) if self._is_own(module)}
        for name in own:
            del sys.modules[name]
        self._put_away[self._folder] = own
        sys.modules.update(self._put_away.get(folder, {}))
        sys.path[:] = [place for place in sys.path if place in self._path or place not in self._places()]
        self._folder = folder
        sys.path += [place for place in self._places() if place not in sys.path]

    def _places(self) -> list[str]:
        return [str(place) for place in (self._folder, Path.cwd()) if place]

    def _is_own(self, module: ModuleType) -> bool:
        spec = getattr(module, "__dict__", {}).get("__spec__")
        if spec is None:
            return False
        origins = [spec.origin] if spec.has_location else list(spec.submodule_search_locations or [])
        folder = os.path.join(self._folder or Path.cwd(), "")
        return any(origin.startswith(folder) and not user_files.is_installed(Path(origin)) for origin in origins)


MODULES = _Modules()


@functools.cache
def load(spec: str, name: str) -> PlugIn:
    home, _, attribute = spec.rpartition(":")
    folder = Path(home).parent if home.endswith(".py") else None
    MODULES.switch_to(folder)
    search_working_folder()
    try:
        module = _import_file(Path(home)) if folder else importlib.import_module(home)
    except (Exception, SystemExit) as error:
        raise UsageError(f"cannot import {home}: {type(error).__name__}: {error}{_place(error)}") from error
    functions = {key: value for key, value in vars(module).items() if callable(value)}
    if attribute not in functions:
        raise unknown(f"function in {home}:", attribute, (key for key in functions if not key.startswith("_")))
    function = functions[attribute]
    serial = bool(getattr(function, "serial", False))
    return PlugIn(function=function, extras=_extras(name, function), serial=serial, folder=folder)


def _import_file(path: Path) -> ModuleType:
    name = f"user_{path.stem}"
    if name not in sys.modules:
        location = importlib.util.spec_from_file_location(name, path)
        assert location is not None
        assert location.loader is not None
        sys.modules[name] = importlib.util.module_from_spec(location)
        location.loader.exec_module(sys.modules[name])
    return sys.modules[name]


def _place(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename[0] != "<" and not user_files.is_installed(Path(frame.filename))]
    return f" (at {Path(own[-1].filename).name}:{own[-1].lineno})" if own else ""


def _extras(name: str, function: Callable[..., object]) -> set[str]:
    try:
        signature = inspect.signature(function)
    except ValueError:  # a compiled function need not have one
        return set()
    wanted = set(signature.parameters) & _EXTRAS
    try:
        signature.bind("indptr", "indices", "threads", **dict.fromkeys(wanted))
    except TypeError as error:
        raise UsageError(f"{name} must take (indptr, indices, threads), but takes {signature}.") from error
    return wanted
