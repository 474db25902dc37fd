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
    found: dict[Point, Counter[int]] = defaultdict(Counter)
    for run in runs:
        earlier = (
            number
            for number, session in enumerate(description.sessions)
            if session.codes is None
            and (session.measured is None or run.algorithm in session.measured.get(run.graph, []))
        )
        is_known = run.session is not None and 0 <= run.session < len(description.sessions)
        found[run.point].update([run.session or 0] if is_known else earlier)
    return found


def measuring_sessions(description: Description, runs: Sequence[RunRow]) -> list[int]:
    """Those that made any of the runs, or else the first."""
    numbers = {number for counts in sessions_by_point(description, runs).values() for number in counts}
    return sorted(numbers) or [0]


def outdated(description: Description, runs: Sequence[RunRow], latest: int | None = None) -> str:
    """Words about the runs that had other code or versions than the `latest` session, by default the last with runs."""
    latest = measuring_sessions(description, runs)[-1] if latest is None else latest
    present, changes = description.sessions[latest].codes or {}, {}
    for name in dict.fromkeys([*description.algorithms, *(run.algorithm for run in runs)]):
        if own := [run for run in runs if run.algorithm == name]:
            changes[name] = _other_versions(description, name, measuring_sessions(description, own), latest)
            codes = {run.code for run in own}
            if "" in codes and present:
                changes[name].append("sccbench is a later version")
            elif len(codes | {present.get(name, own[0].code)}) > 1:
                changes[name].append(f"the code of {name} has changed")
    names = [name for name, found in changes.items() if found]
    if not names:
        return ""
    what = listed((words for name in names for words in changes[name]), "; ")
    return (
        f"Since runs of {listed(names)} were made, {what}. "
        f"To measure them afresh, resume with --redo {system.command_line([','.join(names)])}"
    )


def _other_versions(description: Description, algorithm: str, sessions: list[int], latest: int) -> list[str]:
    """Another library matters only to itself, and to a user's code."""
    known, now = description.algorithms.get(algorithm), description.sessions[latest].versions
    unused = set() if known and known.kind in ("function", "program") else set(PEERS) - {algorithm}
    return [
        f"the version of {package} has changed from {version} to {now[package]}"
        for number in sessions
        for package, version in description.sessions[number].versions.items()
        if package not in unused and now.get(package, version) != version
    ]
