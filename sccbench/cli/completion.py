"""What the shell offers at a tab. Each function takes click's context, the parameter and what has been typed."""

import glob
import os
from collections.abc import Iterable

from click import Context, Parameter
from click.shell_completion import CompletionItem


def _starting(typed: str, names: Iterable[str], before: str = "") -> list[CompletionItem]:
    return [CompletionItem(before + name) for name in names if name.lower().startswith(typed.lower())]


def _files(typed: str, before: str = "") -> list[CompletionItem]:
    paths = sorted(glob.glob(glob.escape(os.path.expanduser(typed)) + "*"))
    return [CompletionItem(before + path + os.sep * os.path.isdir(path)) for path in paths]


def _or_files(typed: str, names: Iterable[str]) -> list[CompletionItem]:
    """The shell completes paths best, but then offers nothing else."""
    named = _starting(typed, names)
    return named + _files(typed) if named else [CompletionItem(typed, type="file")]


def datasets(ctx: Context, param: Parameter, typed: str) -> list[CompletionItem]:
    return _starting(typed, _datasets())


def graphs(ctx: Context, param: Parameter, typed: str) -> list[CompletionItem]:
    from sccbench import generators

    return _or_files(typed, [*_datasets(), *generators.names()])


def _datasets() -> list[str]:
    from sccbench.datasets import cache
    from sccbench.datasets.registry import read_registry

    registry = read_registry()
    return [*registry.datasets, *registry.groups, *cache.fetched_members()]


def algorithms(ctx: Context, param: Parameter, typed: str) -> list[CompletionItem]:
    from sccbench.algorithms import ALGORITHMS

    return _starting(typed, ALGORITHMS)


def entries(ctx: Context, param: Parameter, typed: str) -> list[CompletionItem]:
    """The last of several with commas between them."""
    from sccbench.algorithms import ALGORITHMS, PEERS
    from sccbench.bench.entries.program_file import PUBLISHED

    start = max(typed.rfind(sign) for sign in ",@=") + 1
    before, last = typed[:start], typed[start:]
    names = [] if before.endswith("@") else [*ALGORITHMS, *PEERS, *(f"{name}@" for name in PUBLISHED)]
    return _starting(last, names, before) + _files(last, before) if before else _or_files(typed, names)


def experiments(ctx: Context, param: Parameter, typed: str) -> list[CompletionItem]:
    from sccbench.bench.sweep.experiments import read_all

    return _starting(typed, read_all())
