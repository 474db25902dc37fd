"""Random graphs whose SCCs follow from their construction."""

import numpy as np

from sccbench.arrays import Array
from sccbench.generators.building_blocks import Pairs, assemble, cycles_of, plan, require
from sccbench.graph.edges import Edges

_POPULARITY = 2.2  # raising uniform numbers to this power gives degrees a tail like a social network's
_LARGEST_SMALL_SCC = 500
_UPSTREAM = 0.4  # the share of the fringe that leads into the giant SCC; the rest hangs off it
_LINKED, _GOES_ON = 0.7, 0.6  # the share of a site on its cycle, and the chance that a tendril grows; as in cnr-2000
_FAR = 0.02  # the share of a crawl's edges that join any two pages of its core; with it, a search is as slow as there
_FOR_THE_LOST = 1.05  # some of the local links that are drawn are repeats, or lead too far
_CHUNK = 1 << 22


def _popular(rng: np.random.Generator, below: int, count: int) -> Array:
    out = np.empty(count, np.uint32)
    for start in range(0, count, _CHUNK):
        room = out[start : start + _CHUNK]
        room[:] = np.minimum(rng.random(len(room)) ** _POPULARITY * below, below - 1)
    return out


def bowtie(
    rng: np.random.Generator,
    vertices: int = 1_000_000,
    edges: int = 14_000_000,
    giant: float = 0.7,
    small: int = 10_000,
) -> Edges:
    """A giant SCC with skewed degrees, and small SCCs and lone vertices upstream and downstream of it."""
    plan(vertices, edges)
    core = max(round(giant * vertices), 1)
    sizes = np.minimum(2 + rng.pareto(1.6, min(small, vertices)), _LARGEST_SMALL_SCC).astype(np.int64)
    sizes = sizes[np.cumsum(sizes) <= vertices - core]
    sizes = rng.permutation(np.append(sizes, np.ones(vertices - core - sizes.sum(), np.int64)))
    # Fringe SCCs stand in a row, upstream ones first, and every edge among them goes forward within its side.
    fringe = np.arange(core, vertices)
    border = core + sizes[: int(_UPSTREAM * len(sizes))].sum()
    above, below = np.tile(fringe[fringe < border], 2), np.tile(fringe[fringe >= border], 2)
    tails = fringe[rng.random(len(fringe)) < 0.25]
    heads = tails + rng.geometric(0.05, len(tails))
    inside = heads < np.where(tails < border, border, vertices)
    parts: list[Pairs] = [cycles_of(np.append(core, sizes)), (tails[inside], heads[inside])]
    parts += [(above, _popular(rng, core, len(above))), (_popular(rng, core, len(below)), below)]
    rest = max(edges - sum(len(part[0]) for part in parts), 0)
    parts.append((_popular(rng, core, rest), _popular(rng, core, rest)))
    return assemble(vertices, parts, rng)


def citation_dag(rng: np.random.Generator, vertices: int = 3_800_000, edges: int = 16_500_000) -> Edges:
    """A shallow acyclic graph: the newer half of the vertices cite older ones."""
    plan(vertices, edges)
    require(vertices > 1, "it needs two vertices")
    citing = rng.integers(vertices // 2, vertices, edges, dtype=np.uint32)
    return assemble(vertices, [(citing, citing * rng.triangular(0, 0.95, 0.95, edges))])


def planted(
    rng: np.random.Generator, vertices: int = 100_000, edges: int = 400_000, sccs: int = 1000, between: float = 0.1
) -> Edges:
    """Ryżko's graphs: `sccs` equal SCCs joined by a spanning tree and by a share `between` of the spare edges."""
    plan(vertices, edges)
    require(0 < sccs <= vertices, "sccs must be from 1 to vertices")
    bounds = np.arange(sccs + 1) * vertices // sccs
    sizes = np.diff(bounds)

    def member(of: Array) -> Array:
        return bounds[of] + rng.integers(0, sizes[of])

    children = np.arange(1, sccs)
    parts: list[Pairs] = [cycles_of(sizes), (member(rng.integers(0, children)), member(children))]
    spare = max(edges - sum(len(part[0]) for part in parts), 0)
    across = np.sort(rng.integers(0, sccs, (2, round(between * spare))), axis=0)  # always forward, so no SCCs merge
    within = rng.integers(0, sccs, spare - across.shape[1])
    parts += [(member(across[0]), member(across[1])), (member(within), member(within))]
    return assemble(vertices, parts, rng)


def crawl_like(rng: np.random.Generator, vertices: int = 1_500_000, edges: int = 14_000_000) -> Edges:
    """A web crawl in URL order: sites with long tendrils, in a giant SCC or in chains that hang off it.

    Links stay near their site, so a small or dense graph has fewer edges than were asked for.
    """
    plan(vertices, edges)
    require(edges >= 2 * vertices, "it needs at least 2 edges for each vertex")
    ends = np.cumsum(np.minimum(3 + 8 * rng.pareto(1.2, vertices), vertices / 100 + 3).astype(np.int64))
    homes = np.append(0, ends[ends < vertices])
    sizes, pages = np.diff(homes, append=vertices), np.arange(vertices)
    site = np.repeat(np.arange(len(homes)), sizes)
    # A site's first pages form a cycle, and the others are its tendrils. Runs of neighbouring sites are in the core.
    linked = np.maximum((_LINKED * sizes).astype(np.int64), 1)
    runs = np.repeat(np.arange(len(homes)), rng.geometric(0.2, len(homes)))[: len(homes)]
    in_core = runs % 2 == runs[sizes.argmax()] % 2
    place, core, hanging = pages - homes[site], homes[in_core], homes[~in_core]
    on_cycle, tendrils = pages[place < linked[site]], pages[place >= linked[site]]
    parts: list[Pairs] = [
        (on_cycle, homes[site[on_cycle]] + (place[on_cycle] + 1) % linked[site[on_cycle]]),
        (np.where(rng.random(len(tendrils)) < _GOES_ON, tendrils - 1, homes[site[tendrils]]), tendrils),
        (core, np.roll(core, -1)),
        (core, rng.choice(core, len(core))),
        (homes[site[hanging] - 1], hanging),
    ]
    # A page also links to some pages from its site's first on, as far as its run of sites goes.
    mean = _FOR_THE_LOST * (edges - vertices) / len(on_cycle)
    degrees = rng.geometric(1 / (1 + mean), len(on_cycle)) - 1
    firsts = np.searchsorted(on_cycle, homes[site[on_cycle]]) - np.cumsum(degrees) + degrees
    sources = np.repeat(on_cycle, degrees)
    targets = on_cycle[np.minimum(np.repeat(firsts, degrees) + np.arange(len(sources)), len(on_cycle) - 1)]
    is_near = runs[site[sources]] == runs[site[targets]]
    far = rng.choice(on_cycle[in_core[site[on_cycle]]], (2, int(_FAR * edges)))
    parts += [(sources[is_near], targets[is_near]), (far[0], far[1])]
    return assemble(vertices, parts)
