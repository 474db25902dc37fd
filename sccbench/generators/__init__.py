"""Seeded graph generators, named by specs such as `rmat:scale=20,degree=10`.

A generator is a function of a random generator and keyword parameters. Its signature and the first line of its
docstring are what `sccbench list` shows.
"""

import inspect
from collections.abc import Callable
from functools import partial

import numpy as np

from sccbench.errors import UsageError, unknown
from sccbench.generators import cycles, lattices, neighbours, random_graphs, rmat, state_spaces
from sccbench.graph.edges import Edges
from sccbench.jit import Team

_GENERATORS: dict[str, Callable[..., Edges]] = {
    "bowtie": random_graphs.bowtie,
    "social-like": partial(random_graphs.bowtie, vertices=4_800_000, edges=69_000_000, giant=0.79, small=23_000),
    "photo-like": partial(random_graphs.bowtie, vertices=2_300_000, edges=33_000_000, giant=0.7, small=59_000),
    "web-like": partial(random_graphs.bowtie, vertices=2_100_000, edges=18_000_000, giant=0.285, small=22_000),
    "crawl-like": random_graphs.crawl_like,
    "citation-dag": random_graphs.citation_dag,
    "road-lattice": lattices.road_lattice,
    "rmat": rmat.rmat,
    "rmat-er": partial(rmat.rmat, a=0.25, b=0.25, c=0.25),
    "rmat-g": partial(rmat.rmat, a=0.45, b=0.15, c=0.15),
    "rmat-b": partial(rmat.rmat, a=0.55, b=0.15, c=0.15),
    "graph500": rmat.graph500,
    "watts-strogatz": lattices.watts_strogatz,
    "separable-cycles": cycles.separable_cycles,
    "chained-cycles": cycles.chained_cycles,
    "mesh": lattices.mesh,
    "two-planes": lattices.two_planes,
    "planted": random_graphs.planted,
    "knn": neighbours.knn,
    "state-space": state_spaces.state_space,
    "product": state_spaces.product,
    "mesh-sweep": lattices.mesh_sweep,
}


def names() -> list[str]:
    return list(_GENERATORS)


def is_spec(text: str) -> bool:
    return text.partition(":")[0].lower() in _GENERATORS


def summary(name: str) -> str:
    function = _GENERATORS[name]
    if isinstance(function, partial):
        return f"A preset of {function.func.__name__}."
    return (inspect.getdoc(function) or "").splitlines()[0]


def defaults(name: str) -> dict[str, float]:
    parameters = list(inspect.signature(_GENERATORS[name]).parameters.values())[1:]
    return {parameter.name: parameter.default for parameter in parameters if parameter.name != "team"}


def parse(spec: str) -> tuple[str, dict[str, float]]:
    """The generator's name and the parameters that the spec sets."""
    name, _, rest = spec.lower().partition(":")
    known, given = defaults(name) | {"seed": 1}, {}
    for item in filter(None, rest.split(",")):
        key, _, text = (part.strip() for part in item.partition("="))
        if key not in known:
            raise unknown(f"parameter of {name}", key, known)
        is_share = isinstance(known[key], float)
        try:
            value = float(text)
        except ValueError:
            value = -1
        if not (0 <= value <= 1 if is_share else 0 <= value <= 2**53 and value == int(value)):
            raise UsageError(
                f"{name}: {key} takes "
                f"{'a share from 0 to 1' if is_share else 'a whole number from 0 up'}, not {text!r}."
            )
        given[key] = value if is_share else int(value)
    return name, given


def spec_of(name: str, parameters: dict[str, float]) -> str:
    return f"{name}:{','.join(f'{key}={value}' for key, value in parameters.items())}" if parameters else name


def check(spec: str) -> str:
    """The spec in its normal spelling, if its names and numbers are valid."""
    return spec_of(*parse(spec))


def require_libraries(spec: str) -> None:
    if _GENERATORS[parse(spec)[0]] is neighbours.knn:
        neighbours.require_scipy()


def scaled(spec: str, factor: float) -> str:
    """The spec of a graph of the same family with about `factor` times the vertices."""
    name, given = parse(spec)
    if factor == 1:
        return spec_of(name, given)
    if name == "product":
        return spec_of(name, given | state_spaces.scaled_product(defaults(name) | given, factor))
    for key, value in (defaults(name) | given).items():
        if key in ("vertices", "edges", "cycles", "sccs", "small"):
            given[key] = max(round(value * factor), 32 if key in ("vertices", "edges") else 1)
        elif key == "side":
            given[key] = max(round(value * factor ** (1 / 3 if name in ("mesh", "mesh-sweep") else 1 / 2)), 2)
        elif key == "scale":
            given[key] = max(value + round(float(np.log2(factor))), 2)
    return spec_of(name, given)


def generate(team: Team, spec: str) -> Edges:
    name, given = parse(spec)
    generator, rng = _GENERATORS[name], np.random.default_rng(int(given.pop("seed", 1)))
    threads = {"team": team} if "team" in inspect.signature(generator).parameters else {}
    return generator(rng, **given, **threads)
