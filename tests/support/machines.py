"""Machines as Linux describes them. Each CPU is its socket, its core's siblings, its node, and any ratings."""

from pathlib import Path

from sccbench.support import cores, host, topology


def _numbered(siblings_of, socket_of, count, **ratings):
    return {cpu: (socket_of(cpu), siblings_of(cpu), socket_of(cpu), ratings) for cpu in range(count)}


MACHINES = {
    # The paper's two Xeons of 8 cores. CPU i and CPU i + 16 share a core, as most Intel servers have it.
    "siblings apart": _numbered(lambda cpu: f"{cpu % 16},{cpu % 16 + 16}", lambda cpu: cpu % 16 // 8, 32),
    # Neighbours share a core, as under many hypervisors.
    "siblings together": _numbered(lambda cpu: f"{cpu & ~1}-{cpu | 1}", lambda cpu: cpu // 16, 32),
    # Even numbers are one socket and odd ones the other, as some firmware has it. Each has 6 cores.
    "sockets in turn": _numbered(lambda cpu: f"{cpu % 12},{cpu % 12 + 12}", lambda cpu: cpu % 2, 24),
    # Four fast cores of two threads, two of them rated a little higher, and then four efficient ones.
    "hybrid": {
        cpu: (0, f"{cpu & ~1}-{cpu | 1}" if cpu < 8 else str(cpu), 0, {"cpufreq/cpuinfo_max_freq": megahertz * 1000})
        for cpu, megahertz in enumerate([4900] * 4 + [5000] * 4 + [3800] * 4)
    },
    # ARM numbers its little cores first.
    "big and little": {cpu: (0, str(cpu), 0, {"cpu_capacity": 446 if cpu < 4 else 1024}) for cpu in range(6)},
}


def pretend(monkeypatch, name, allowed=None):
    """Returns the allowed CPUs."""
    machine, home = MACHINES[name], Path("devices", name).absolute()
    for cpu, (socket, siblings, node, ratings) in machine.items():
        files = {"topology/physical_package_id": socket, "topology/thread_siblings_list": siblings, f"node{node}": ""}
        for file, content in (files | ratings).items():
            path = home / f"system/cpu/cpu{cpu}" / file
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(f"{content}\n")
    (home / "system/cpu/online").write_text(f"0-{len(machine) - 1}\n")
    monkeypatch.setattr(topology, "_DEVICES", home)
    monkeypatch.setattr(cores, "allowed", lambda: set(allowed or machine))
    monkeypatch.setattr(host, "_cpu_quotas", lambda second: [])
    return topology.read(cores.allowed())
