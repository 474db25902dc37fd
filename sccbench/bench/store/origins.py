"""Where a sweep's rows came from: which session made each, and whether all had the same code and versions."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from sccbench.algorithms import PEERS
from sccbench.bench.store.description import Description
from sccbench.bench.store.rows import Point, RunRow
from sccbench.support import system
from sccbench.support.wording import listed


def sessions_by_point(description: Description, runs: Sequence[RunRow]) -> dict[Point, Counter[int]]:
    """How many of each point's runs each session made. A row that does not say counts for all that could have."""
    numbered = min((run.session for run in runs if run.session is not None), default=len(description.sessions))
    found: dict[Point, Counter[int]] = defaultdict(Counter)
    for run in runs:
        earlier = (
            number
            for number, session in enumerate(description.sessions[:numbered])
            if session.measured is None or run.algorithm in session.measured.get(run.graph, [])
        )
        found[run.point].update(earlier if run.session is None else [run.session])
    return found


def outdated(description: Description, runs: Sequence[RunRow]) -> str:
    """Words about the runs that had other code or versions than the latest, if there are any."""
    sessions: dict[str, set[int]] = defaultdict(set)
    for point, counts in sessions_by_point(description, runs).items():
        sessions[point.algorithm] |= counts.keys() & range(len(description.sessions))
    latest = max((number for numbers in sessions.values() for number in numbers), default=0)
    changes = {name: _other_versions(description, name, numbers, latest) for name, numbers in sessions.items()}
    for name in changes:
        codes = {run.code for run in runs if run.algorithm == name}
        if "" in codes and any(run.code for run in runs):
            changes[name].append("sccbench is a later version")
        elif len(codes) > 1:
            changes[name].append(f"the code of {name} has changed")
    names = [name for name, found in changes.items() if found]
    if not names:
        return ""
    what = listed((words for name in names for words in changes[name]), "; ")
    return (
        f"Since runs of {listed(names)} were made, {what}. "
        f"To measure them afresh, resume with --redo {system.command_line([','.join(names)])}"
    )


def _other_versions(description: Description, algorithm: str, sessions: set[int], latest: int) -> list[str]:
    """Another library matters only to itself, and to a user's code."""
    known, now = description.algorithms.get(algorithm), description.sessions[latest].versions
    unused = set() if known and known.kind in ("function", "program") else set(PEERS) - {algorithm}
    return [
        f"the version of {package} has changed from {version} to {now[package]}"
        for number in sorted(sessions)
        for package, version in description.sessions[number].versions.items()
        if package not in unused and now.get(package, version) != version
    ]
