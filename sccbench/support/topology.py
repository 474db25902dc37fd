"""How the CPUs are laid out, as Linux tells it, and the orders in which a sweep takes them.

A CPU is a hardware thread. Its number says nothing of its place: machines number them in different ways.
"""

import contextlib
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

PLACEMENTS = COMPACT, SPREAD, NONE = "compact", "spread", "none"
SECOND_SOCKET, SLOWER_CORES, SHARED_CORES = "second socket", "slower cores", "shared cores"

_DEVICES = Path("/sys/devices")
_ALIKE = 0.88  # of a faster core's rating; cores of one kind may be rated a few percent apart


@dataclass(frozen=True, kw_only=True)
class Cpu:
    number: int
    core: int  # the lowest number among those that share it
    socket: int = 0
    node: int = 0  # of memory
    slowness: int = 0  # 0 for the fastest kind of core, 1 for the next


def read(numbers: Collection[int]) -> list[Cpu]:
    """Empty where the system does not tell."""
    folders = {number: _DEVICES / f"system/cpu/cpu{number}" for number in sorted(numbers)}
    slowness = _slowness(folders)
    try:
        return [
            Cpu(
                number=number,
                core=min(parse((folder / "topology/thread_siblings_list").read_text())),
                socket=int((folder / "topology/physical_package_id").read_text()),
                node=min((int(link.name.removeprefix("node")) for link in folder.glob("node[0-9]*")), default=0),
                slowness=slowness.get(number, 0),
            )
            for number, folder in folders.items()
        ]
    except (OSError, ValueError):
        return []


def _slowness(folders: dict[int, Path]) -> dict[int, int]:
    """ARM rates its cores' capacity, Intel lists its efficient ones, and elsewhere the highest clock rate tells."""
    efficient = _listed_in(_DEVICES / "cpu_atom/cpus")
    for ratings in (
        _ratings(folders, "cpu_capacity"),
        {number: 1 if number in efficient else 2 for number in folders},
        _ratings(folders, "cpufreq/cpuinfo_max_freq"),
    ):
        bests: list[int] = []  # the best rating of each kind
        for rating in sorted(ratings.values(), reverse=True):
            if not bests or rating < _ALIKE * bests[-1]:
                bests.append(rating)
        if len(bests) > 1:
            return {number: sum(best >= rating for best in bests) - 1 for number, rating in ratings.items()}
    return {}


def _ratings(folders: dict[int, Path], name: str) -> dict[int, int]:
    try:
        return {number: int((folder / name).read_text()) for number, folder in folders.items()}
    except (OSError, ValueError):
        return {}


def _listed_in(path: Path) -> list[int]:
    with contextlib.suppress(OSError, ValueError):
        return parse(path.read_text())
    return []


def online() -> list[int]:
    return _listed_in(_DEVICES / "system/cpu/online")


def parse(text: str) -> list[int]:
    """A list such as `0-3,8`, or with spaces."""
    ranges = [part.split("-") for part in text.replace(",", " ").split()]
    return [number for ends in ranges for number in range(int(ends[0]), int(ends[-1]) + 1)]


def as_text(numbers: Iterable[int]) -> str:
    """Likewise, but with spaces, which need no quotes in a table."""
    members = set(numbers)
    firsts, lasts = (sorted(number for number in members if number + step not in members) for step in (-1, 1))
    return " ".join(
        str(first) if first == last else f"{first}-{last}" for first, last in zip(firsts, lasts, strict=True)
    )


def in_order(cpus: Collection[Cpu], placement: str, busy: Collection[Cpu] = ()) -> list[Cpu]:
    """One thread on each core, the faster first, before any core has a second. What is `busy` comes last."""
    taken = Counter(cpu.core for cpu in busy)  # how many threads each core has so far
    turns: Counter[tuple[int, ...]] = Counter()
    keys, busy_numbers = {}, {cpu.number for cpu in busy}
    # The fuller socket and node lead, so that a count means the same on every set of CPUs that has one shape.
    sockets, nodes = Counter(cpu.socket for cpu in cpus), Counter(cpu.node for cpu in cpus)
    for cpu in sorted(cpus, key=lambda c: (-sockets[c.socket], c.socket, -nodes[c.node], c.node, c.core, c.number)):
        is_busy = cpu.number in busy_numbers
        rank = is_busy, taken[cpu.core], cpu.slowness
        keys[cpu] = *rank, turns[*rank, cpu.socket] if placement == SPREAD else 0
        taken[cpu.core] += not is_busy
        turns[*rank, cpu.socket] += 1
    return sorted(keys, key=keys.__getitem__)


def landmarks(order: Sequence[Cpu]) -> dict[str, int]:
    """How many threads there can be before each of these begins."""
    found: dict[str, int] = {}
    cores = set()
    for count, cpu in enumerate(order):
        for name, begins in (
            (SECOND_SOCKET, cpu.socket != order[0].socket),
            (SLOWER_CORES, cpu.slowness != order[0].slowness),
            (SHARED_CORES, cpu.core in cores),
        ):
            if begins:
                found.setdefault(name, count)
        cores.add(cpu.core)
    return found


def shape(cpus: Sequence[Cpu]) -> list[list[list[tuple[int, int]]]]:
    """Equal for CPUs that differ only in their numbers: by socket and by node, each core's slowness and threads."""
    sockets: dict[int, dict[int, list[tuple[int, int]]]] = {}
    for (socket, node, slowness, _), threads in Counter((c.socket, c.node, c.slowness, c.core) for c in cpus).items():
        sockets.setdefault(socket, {}).setdefault(node, []).append((slowness, threads))
    return sorted(sorted(map(sorted, nodes.values())) for nodes in sockets.values())
