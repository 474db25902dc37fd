"""What `--algorithms` names: one of ours, a library, a user's function, or an external program."""

import hashlib
import importlib.util
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from sccbench import algorithms
from sccbench.bench.program_file import read_program
from sccbench.errors import UsageError, require_module, unknown

REFERENCE = "tarjan"
YARDSTICK = "log-n-queries"
PEERS = ("scipy", "igraph", "networkit", "rustworkx")


@dataclass(frozen=True)
class Entry:
    name: str
    kind: Literal["builtin", "mpi", "peer", "function", "program", "yardstick"]
    spec: str  # resolves to the same entry from any folder
    threaded: bool = True
    digest: str = ""  # of a user's file, so that a sweep never mixes two versions of it

    @property
    def can_be_projected(self) -> bool:
        return self.kind == "builtin" and self.threaded


def resolve(spec: str) -> Entry:
    name = spec.lower()
    if name in algorithms.ALGORITHMS:
        algorithm = algorithms.get(name)
        algorithm.require_runtime()
        return Entry(name, "mpi" if algorithm.extra == "mpi" else "builtin", name, threaded=algorithm.threaded)
    if name in PEERS:
        require_module(name, "peers", f"the peer {name}")
        return Entry(name, "peer", name, threaded=False)
    if name == YARDSTICK:
        return Entry(name, "yardstick", name)
    if name.endswith((".yaml", ".yml")):
        path = _existing(spec)
        program = read_program(path)
        executable = shutil.which(program.executable(path))
        if executable is None:
            raise UsageError(f"{spec}: the program {program.command[0]!r} is not there, or is not executable.")
        digest = _digest(path, Path(executable))
        return Entry(program.name or path.stem, "program", str(path), threaded=program.threaded, digest=digest)
    if ":" in spec:
        return _function(*spec.rsplit(":", 1))
    if name.endswith(".py"):
        raise UsageError(f"name the function too, as in {spec}:my_scc")
    raise unknown("algorithm", spec, [*algorithms.ALGORITHMS, *PEERS])


def resolve_all(specs: list[str]) -> list[Entry]:
    """The entries, led by the reference that speed-ups need."""
    entries = list(dict.fromkeys(map(resolve, [REFERENCE, *specs])))
    names = [entry.name for entry in entries]
    for name in names:
        if names.count(name) > 1:
            raise UsageError(f"two of the algorithms are called {name!r}; rename one.")
    return entries


def _function(home: str, function: str) -> Entry:
    if home.endswith(".py"):
        path = _existing(home)
        return Entry(f"{path.stem}:{function}", "function", f"{path}:{function}", digest=_digest(path))
    search_working_folder()
    package = home.partition(".")[0]
    if not package or importlib.util.find_spec(package) is None:
        raise UsageError(
            f"there is no module {package!r} here or installed. For a file, write path/to/file.py:{function}"
        )
    return Entry(f"{home}:{function}", "function", f"{home}:{function}")


def search_working_folder() -> None:
    """Last, so that a user's `random.py` shadows nothing."""
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))


def _existing(name: str) -> Path:
    path = Path(name).expanduser()
    if not path.is_file():
        raise UsageError(f"there is no file {name}.")
    return path.resolve()


def _digest(*paths: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:16]
