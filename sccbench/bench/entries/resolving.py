"""What `--algorithms` names: one of ours, a library, a user's function, or an external program."""

import functools
import hashlib
import importlib.util
import os
import shutil
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from sccbench import algorithms
from sccbench.algorithms import ALGORITHMS, PEERS
from sccbench.bench.entries import user_files
from sccbench.bench.entries.program_file import PUBLISHED, declared, executable, published_in
from sccbench.bench.entries.user_files import imports_of
from sccbench.errors import UsageError, require_module, unknown
from sccbench.support.files import encoded

REFERENCE = "tarjan"
YARDSTICK = "log-n-queries"
PACKAGE = Path(__file__).parents[2]
_SHARED = ("arrays.py", "graph/**/*.py", "jit/**/*.py", "solve/runner.py", "solve/mpi_running.py")
_FOLLOWED = ("sccbench.algorithms.", "sccbench.kernels.")


@dataclass(frozen=True)
class Entry:
    name: str
    kind: Literal["builtin", "mpi", "peer", "function", "program", "yardstick"]
    spec: str  # resolves to the same code from any folder
    threaded: bool = True
    digest: str = ""  # of the file that declares it, and a program's executable
    files: tuple[Path, ...] = ()  # all of a user's code, that file first
    is_renamed: bool = False
    note: str = ""  # for under a table
    device: str = ""  # as `--device` takes it, if a sweep has settled that

    @property
    def uses_device(self) -> bool:
        return self.kind == "builtin" and algorithms.get(self.name).extra == "gpu"

    @property
    def can_be_projected(self) -> bool:
        return self.kind == "builtin" and self.threaded and algorithms.get(self.name).can_be_projected

    @property
    def argument(self) -> str:
        """What gives this entry again."""
        return f"{self.name}={self.spec}" if self.is_renamed else self.spec

    def watch(self) -> user_files.FileWatch:
        """Files go by their paths from the first one's folder, so that a whole project may be moved."""
        if self.kind not in ("function", "program"):
            files = of_entry(self.name, self.kind)
            return user_files.FileWatch({path.relative_to(PACKAGE.parent).as_posix(): path for path in files})
        return user_files.FileWatch({_from(self.files[0].parent, path): path for path in self.files})

    def code(self, watch: user_files.FileWatch) -> str:
        """A digest of its files, and of what the registry says about how it runs."""
        known = algorithms.ALGORITHMS.get(self.name) if self.kind in ("builtin", "mpi") else None
        registered = known and (known.function, known.options, known.threaded, known.needs_reverse)
        return hashlib.sha256(repr((registered, sorted(watch.digests.items()))).encode()).hexdigest()[:16]


def _from(home: Path, path: Path) -> str:
    """There is no way from one drive to another."""
    return os.path.relpath(path, home) if path.drive.lower() in ("", home.drive.lower()) else str(path)


def resolve(argument: str) -> Entry:
    entry = _resolve(argument)
    return replace(entry, name=encoded(entry.name).decode())


def _resolve(argument: str) -> Entry:
    name, has_name, spec = (part.strip() for part in argument.partition("="))
    if (
        not has_name
        or published_in(argument)
        or os.path.isfile(argument)
        or os.path.isfile(argument.rpartition(":")[0])
    ):
        return _resolve_unnamed(argument)
    entry = _resolve_unnamed(spec)
    if entry.kind not in ("function", "program"):
        raise UsageError(f"{entry.name} keeps its name in a sweep. To show another, use plot --rename '{spec}={name}'.")
    if not name or built_in(name.lower()):
        raise UsageError(f"{argument}: the name before = must be your own, not {name!r}.")
    return replace(entry, name=name, is_renamed=True)


def built_in(name: str) -> Entry | None:
    """Whether or not what it needs is installed."""
    if algorithm := algorithms.ALGORITHMS.get(name):
        return Entry(name, "mpi" if algorithm.extra == "mpi" else "builtin", name, threaded=algorithm.threaded)
    if name in PEERS:
        return Entry(name, "peer", name, threaded=False)
    return Entry(name, "yardstick", name) if name == YARDSTICK else None


def _resolve_unnamed(spec: str) -> Entry:
    name = spec.lower()
    if name in algorithms.ALGORITHMS:
        algorithms.get(name).require_runtime()
    if name in PEERS:
        require_module(name, "peers", f"the peer {name}")
    if entry := built_in(name):
        return entry
    if published := published_in(spec):
        return _program(f"{published[0]}@{_built(*published)}")
    if name in PUBLISHED:
        raise UsageError(f"build {name} yourself, and give the program's path, as in {name}@/path/to/program")
    if name.endswith((".yaml", ".yml")):
        return _program(str(_existing(spec)))
    if "@" in spec and ":" not in spec.partition("@")[0] and not os.path.isfile(spec.rpartition(":")[0]):
        raise unknown("published code", spec.partition("@")[0], PUBLISHED)
    if name.endswith(".py"):
        raise UsageError(f"name the function too, as in {spec}:my_scc")
    if ":" in spec:
        return _function(*spec.rsplit(":", 1))
    raise unknown("algorithm", spec, [*algorithms.ALGORITHMS, *PEERS, *PUBLISHED])


def resolve_all(specs: list[str]) -> list[Entry]:
    """The entries, led by the reference that speed-ups need."""
    entries = list(dict.fromkeys(map(resolve, [REFERENCE, *specs])))
    by_name: dict[str, Entry] = {}
    for entry in entries:
        if (other := by_name.setdefault(entry.name, entry)) is not entry:
            yours = entry if entry.kind in ("function", "program") else other
            raise UsageError(
                f"{other.spec} and {entry.spec} are both called {entry.name!r}. "
                f"Put another name before one of them, as in Other={yours.spec}"
            )
    return entries


def _built(name: str, path: str) -> Path:
    found = shutil.which(Path(path).expanduser().absolute()) or shutil.which(path) if path else None
    if found is None:
        raise UsageError(f"{name}@{path}: the program {path!r} is not there, or is not executable.")
    return Path(found).absolute()


def _program(spec: str) -> Entry:
    program, path = declared(spec)
    programs, named = [], []
    for command in program.commands:
        if (found := shutil.which(executable(command, path))) is None:
            raise UsageError(f"{path}: the program {command[0]!r} is not there, or is not executable.")
        programs.append(Path(found))
        named += user_files.of_command([str(word) for word in command], path.parent)
    return Entry(
        program.name or path.stem,
        "program",
        spec,
        threaded=program.threaded,
        digest=user_files.digest(path, programs[0]),
        files=tuple(dict.fromkeys(programs if published_in(spec) else [path, *programs, *named])),
        note=program.note,
    )


def _function(home: str, function: str) -> Entry:
    if home.endswith(".py"):
        path = _existing(home)
        digest, files = user_files.digest(path), tuple(user_files.of_script(path))
        return Entry(f"{path.stem}:{function}", "function", f"{path}:{function}", digest=digest, files=files)
    search_working_folder()
    package = home.partition(".")[0]
    if not package or importlib.util.find_spec(package) is None:
        raise UsageError(
            f"there is no module {package!r} here or installed. For a file, write path/to/file.py:{function}"
        )
    return Entry(
        f"{home}:{function}", "function", f"{home}:{function}", files=tuple(user_files.of_module(home, Path.cwd()))
    )


def search_working_folder() -> None:
    """Last, so that a user's `random.py` shadows nothing."""
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))


def _existing(name: str) -> Path:
    path = Path(name).expanduser()
    if not path.is_file():
        raise UsageError(f"there is no file {name}.")
    return path.resolve()


@functools.cache
def of_entry(name: str, kind: str) -> list[Path]:
    """How it is run; and but for another library, what all share, and the algorithms and kernels that it imports."""
    files = [PACKAGE / "bench" / "contenders" / f"{kind}.py"]
    if kind != "peer":
        _add_imports(files[0], files)
        files += [path for pattern in _SHARED for path in PACKAGE.glob(pattern)]
    if name in ALGORITHMS:
        _add_module(f"sccbench.algorithms.{ALGORITHMS[name].module}", files)
    return files


def _add_module(name: str, files: list[Path]) -> None:
    """With any OpenCL beside it."""
    path = PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py")
    if name.startswith(_FOLLOWED) and path not in files and path.is_file():
        files += [path, *path.parent.glob("*.cl")]
        _add_imports(path, files)


def _add_imports(path: Path, files: list[Path]) -> None:
    for imported in imports_of(path):
        _add_module(imported, files)
        _add_module(imported.rpartition(".")[0], files)
