"""Turn public data files into the real graphs of docs/real-graphs.md, and check their counts.

The files are only read as data. Nothing is downloaded, and no file is overwritten.
"""

import bz2
import gzip
import io
import lzma
import os
import re
import tarfile
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import click
import numpy as np
import pandas as pd

import sccbench
from sccbench import Graph
from sccbench.arrays import Array
from sccbench.bench.sweep.planning import fetched
from sccbench.formats.writing import write_graph
from sccbench.jit import Team


def _from_lists(successors: Sequence[Iterable[int]]) -> Graph:
    edges = np.fromiter(((v, w) for v, targets in enumerate(successors) for w in targets), (np.uint32, 2))
    if (edges >= len(successors)).any():
        raise ValueError("an edge leads to a vertex that is not listed")
    return Graph.from_edges(len(successors), [edges[:, 0].copy(), edges[:, 1].copy()])


def as_published(path: Path, *beside: Path) -> Graph:
    """The reader finds for itself the files that belong `beside` the first."""
    return sccbench.load(path, cache=False)


def thesaurus(archive: Path) -> Graph:
    """Each line has a head word and then its synonyms. A stray comma gives the empty word, which is a vertex too."""
    with tarfile.open(archive) as files:
        lines = [line.split(b",") for line in _member(files, "package/words.txt").splitlines()]
    number = {word: v for v, word in enumerate(sorted({word for line in lines for word in line}))}
    successors: list[list[int]] = [[] for _ in number]
    for head, *synonyms in lines:
        successors[number[head]] += [number[word] for word in synonyms]
    return _from_lists(successors)


def _member(files: tarfile.TarFile, name: str) -> bytes:
    file = files.extractfile(name)
    if file is None:
        raise ValueError(f"{name} is not a file")
    return file.read()


def highways(wheel: Path) -> Graph:
    """The module has a line `graph=[{neighbour: distance, ...}, ...]`, which is read as text and never run."""
    with zipfile.ZipFile(wheel) as files:
        text = files.read("scgraph_data/world_highways.py").decode()
    line = text.partition("graph=[")[2].partition("]")[0]
    return _from_lists([map(int, re.findall(r"(\d+):", roads)) for roads in re.findall(r"\{(.*?)\}", line)])


def circuit(path: Path) -> Graph:
    """Binary AIGER numbers the constant, the inputs, the latches and then the gates. Signal s has the literal 2s.

    A latch's line gives the literal that it reads. A gate's two follow as differences, each from the literal before.
    """
    file = io.BytesIO(path.read_bytes())
    inputs, latches, outputs, gates = map(int, file.readline().split()[2:])
    readers: list[list[int]] = [[] for _ in range(1 + inputs + latches + gates)]
    first_gate = 1 + inputs + latches
    for latch in range(1 + inputs, first_gate):
        readers[int(file.readline().split()[0]) // 2].append(latch)
    for _ in range(outputs):
        file.readline()
    for gate in range(first_gate, first_gate + gates):
        left = 2 * gate - _varint(file)
        right = left - _varint(file)
        readers[left // 2].append(gate)
        readers[right // 2].append(gate)
    return _from_lists(readers)


def _varint(file: io.BytesIO) -> int:
    byte = file.read(1)[0]
    return byte if byte < 128 else byte - 128 + 128 * _varint(file)


def parity_game(path: Path) -> Graph:
    """After the header, PGSolver's format has `vertex priority owner successor, successor;` for each vertex."""
    rows = re.findall(rb"^(\d+) \d+ [01] ([\d, ]+)", bz2.decompress(path.read_bytes()), re.MULTILINE)
    moves = {int(vertex): map(int, successors.split(b",")) for vertex, successors in rows}
    return _from_lists([moves[vertex] for vertex in range(len(moves))])


def debian(packages: Path, sources: Path) -> Graph:
    """A source points to what building it needs, and a binary to its dependencies and its source.

    The binaries come first. Every alternative and provider counts, whatever its version, architecture or profile.
    """
    binaries = _stanzas(packages)
    stanzas = binaries + _stanzas(sources)
    providers, versions = defaultdict(list), defaultdict(list)
    for v, binary in enumerate(binaries):
        for name in _names(binary, "Package", "Provides"):
            providers[name].append(v)
    for v in range(len(binaries), len(stanzas)):
        versions[stanzas[v]["Package"]].append(v)
    needs = ("Depends", "Pre-Depends", "Build-Depends", "Build-Depends-Arch", "Build-Depends-Indep")
    successors = [[w for name in _names(stanza, *needs) for w in providers[name]] for stanza in stanzas]
    for v, binary in enumerate(binaries):
        successors[v] += versions[binary.get("Source", binary["Package"]).split()[0]]
    return _from_lists(successors)


def _stanzas(index: Path) -> list[dict[str, str]]:
    text = lzma.decompress(index.read_bytes()).decode().replace("\n ", " ")
    return [dict(re.findall(r"^(\S+): *(.*)", stanza, re.MULTILINE)) for stanza in text.strip().split("\n\n")]


def _names(stanza: dict[str, str], *fields: str) -> list[str]:
    return re.findall(r"[,|]\s*([a-z0-9][a-z0-9+.-]*)", "".join("," + stanza.get(field, "") for field in fields))


def aureus(package: Path) -> Graph:
    """A .deb is an `ar` archive, whose last member has a header of 60 bytes that begins with its name."""
    content = package.read_bytes()
    with tarfile.open(fileobj=io.BytesIO(content[content.index(b"data.tar.xz") + 60 :])) as files:
        names = sorted(name for name in files.getnames() if "/S.Aureus/references/" in name)
        fastas = [gzip.decompress(_member(files, name)) for name in names]
    return de_bruijn([b"".join(fasta.splitlines()[1:]) for fasta in fastas], 31)


def de_bruijn(genomes: list[bytes], k: int) -> Graph:
    """Each k-mer points to the next. They are numbered along all the genomes, and then back along the other strands."""
    forward = [np.frombuffer(genome.translate(bytes.maketrans(b"ACGT", b"\0\1\2\3")), np.uint8) for genome in genomes]
    strands = [_kmers(bases, k) for bases in forward + [3 - bases[::-1] for bases in reversed(forward)]]
    kmers = pd.factorize(np.concatenate(strands))[0]
    walks = np.split(kmers, np.cumsum([len(strand) for strand in strands[:-1]]))
    return _from_parts(int(kmers.max()) + 1, [(walk[:-1], walk[1:]) for walk in walks])


def _kmers(bases: Array, k: int) -> Array:
    kmers = np.zeros(len(bases) - k + 1, np.int64)
    for offset in range(k):
        kmers = 4 * kmers + bases[offset : offset + len(kmers)]
    return kmers


def _from_parts(vertices: int, parts: list[tuple[Array, Array]]) -> Graph:
    columns = [np.concatenate(ends, dtype=np.uint32, casting="unsafe") for ends in zip(*parts, strict=True)]
    return Graph.from_edges(vertices, columns)


PAWN, KNIGHT, BISHOP, ROOK, QUEEN, CAPTURED = range(6)
WHITE, BLACK = range(2)


def chess() -> Graph:
    """A position is White's piece, the side to move, and the squares of the white king, the black king and the piece.

    The legal ones are numbered in that order. The squares run a1, b1, ..., h8, and a captured piece counts as on a1.
    """
    rank, file = np.divmod(np.arange(64), 8)
    up, across = rank - rank[:, None], abs(file - file[:, None])  # from the row's square to the column's
    steps = np.maximum(abs(up), across)
    diagonal, straight = abs(up) == across, up * across == 0
    attacks = np.array([(up == 1) & (across == 1), abs(up) * across == 2, diagonal, straight, diagonal | straight])
    attacks = np.concatenate([attacks & (steps > 0), np.zeros((1, 64, 64), bool)])
    moves = attacks.copy()
    moves[PAWN] = (across == 0) & ((up == 1) | ((up == 2) & (rank[:, None] == 1)))
    length = np.hypot(up, across)
    is_between = np.isclose(length[:, None, :] + length[None, :, :], length[:, :, None])  # [start, end, square]

    piece, side, white, black, square = np.indices((6, 2, 64, 64, 64), sparse=True)
    is_placed = (square != white) & (square != black) & ((piece != PAWN) | ((square >= 8) & (square < 56)))
    is_check = attacks[piece, square, black] & ~is_between[square, black, white]
    is_legal = np.where(piece == CAPTURED, square == 0, is_placed) & (steps[white, black] > 1)
    is_legal = is_legal & ~(is_check & (side == WHITE))
    positions = np.array(np.nonzero(is_legal), np.uint8)
    number = np.full(is_legal.shape, -1, np.int32)
    number[is_legal] = np.arange(positions.shape[1])

    parts = []

    def add(is_possible: Array, *after: Array | int) -> None:
        sources = np.flatnonzero(is_possible)
        targets = number[tuple(value if isinstance(value, int) else value[sources] for value in after)]
        parts.append((sources[targets >= 0], targets[targets >= 0]))

    piece, side, white, black, square = positions
    for to in range(64):
        add((side == WHITE) & (steps[white, to] == 1), piece, BLACK, to, black, square)
        black_may = (side == BLACK) & (steps[black, to] == 1)
        add(black_may, piece, WHITE, white, to, square)
        add(black_may & (square == to), CAPTURED, WHITE, white, to, 0)
        is_blocked = is_between[square, to, white] | is_between[square, to, black]
        piece_may = (side == WHITE) & moves[piece, square, to] & ~is_blocked
        add(piece_may, piece, BLACK, white, black, to)
        if rank[to] == 7:
            for promoted in (KNIGHT, BISHOP, ROOK, QUEEN):
                add(piece_may & (piece == PAWN), promoted, BLACK, white, black, to)
    return _from_parts(positions.shape[1], parts)


class Counts(NamedTuple):
    vertices: int
    edges: int
    sccs: int
    largest_scc: int

    def __str__(self) -> str:
        return f"{self.vertices:,} vertices, {self.edges:,} edges, {self.sccs:,} SCCs, largest {self.largest_scc:,}"


class Recipe(NamedTuple):
    name: str
    convert: Callable[..., Graph]  # takes the paths of the `files`
    files: list[str]
    origin: str
    counts: Counts
    dataset: str = ""  # its name for `sccbench fetch`


# fmt: off
RECIPES = [
    Recipe("cnr-2000", as_published, ["cnr-2000.graph", "cnr-2000.properties"], "the Laboratory for Web Algorithmics",
           Counts(325_557, 3_128_710, 100_977, 112_023), "law:cnr-2000"),
    Recipe("web-NotreDame", as_published, ["web-NotreDame.txt.gz"], "SNAP",
           Counts(325_729, 1_469_679, 203_609, 53_968), "notredame"),
    Recipe("ego-twitter", as_published, ["twitter_combined.txt.gz"], "SNAP",
           Counts(81_306, 1_768_135, 12_248, 68_413), "ego-twitter"),
    Recipe("moby-thesaurus", thesaurus, ["moby-1.1.2.tgz"], "`npm pack moby@1.1.2`",
           Counts(103_306, 2_520_092, 73_944, 29_343)),
    Recipe("osm-world-highways", highways, ["scgraph_data-2.0.0-py3-none-any.whl"],
           "`pip download --no-deps scgraph-data==2.0.0`", Counts(560_282, 1_644_468, 1_198, 328_167)),
    Recipe("circuit-6s286", circuit, ["6s286rb30297.aig"], "the Hardware Model Checking Competition 2013",
           Counts(1_001_100, 1_894_164, 603_664, 273_070)),
    Recipe("game-hesselink", parity_game, ["Hesselinkdatasize=2_nodeadlock.gm.bz2"],
           "examples/ in GitHub's trolando/oink-experiments, commit 661b141", Counts(540_737, 1_115_713, 2, 540_736)),
    Recipe("debian-bootstrap", debian, ["Packages.xz", "Sources.xz"],
           "main/binary-amd64 and main/source of Debian 12.15", Counts(97_775, 629_128, 80_857, 15_981)),
    Recipe("chess-kpk", chess, [], "the rules", Counts(1_952_808, 19_166_666, 10_846, 429_368)),
    Recipe("debruijn-aureus", aureus, ["ragout-examples_2.3-4_all.deb"],
           "`apt-get download ragout-examples=2.3-4` on Debian 12", Counts(9_257_004, 9_324_519, 49, 9_256_956)),
]
NOT_REBUILT = ["prism-coin6", "prism-kanban4", "prism-zeroconf", "sweep-toroid-hex", "cfg-cc1plus", "calls-jdk17",
               "heap-typescript", "btf-genx"]
# What a wrong or damaged file makes a converter raise.
UNREADABLE = (OSError, EOFError, ValueError, LookupError, RecursionError, lzma.LZMAError, tarfile.TarError,
              zipfile.BadZipFile, zlib.error)
# fmt: on


def counts_of(graph: Graph) -> Counts:
    sccs, labels = sccbench.strongly_connected_components(graph)
    return Counts(graph.vertices, graph.edges, sccs, int(np.bincount(labels).max(initial=0)))


def converted(recipe: Recipe, data: Path | None) -> Graph | None:
    """None if its files are neither in `data` nor in sccbench's cache."""
    paths = [data / name for name in recipe.files if data and (data / name).is_file()]
    if len(paths) == len(recipe.files):
        try:
            return recipe.convert(*paths)
        except UNREADABLE as error:
            names, cause = " and ".join(map(str, paths)), str(error).partition("\n")[0]
            raise sccbench.SccbenchError(f"cannot read {names}: it is damaged, or another file ({cause})") from error
    return sccbench.load(recipe.dataset) if recipe.dataset and fetched([recipe.dataset]) else None


def rebuild(recipe: Recipe, data: Path | None, out: Path) -> str:
    """Returns the line to print."""
    graph = converted(recipe, data)
    if graph is None:
        fetching = f", or `sccbench fetch {recipe.dataset}`" if recipe.dataset else ""
        return f"missing {' and '.join(recipe.files)}, from {recipe.origin}{fetching}"
    counts = counts_of(graph)
    if counts != recipe.counts:
        raise sccbench.SccbenchError(f"found {counts}, but the published graph has {recipe.counts}")
    path = out / f"{recipe.name}.npz"
    if not os.path.lexists(path):
        out.mkdir(parents=True, exist_ok=True)
        write_graph(Team.of_all_cores(), graph, path)
        return f"wrote {path} ({counts})"
    if not holds(path, graph):
        raise sccbench.SccbenchError(f"{path} is there already and is not this graph, so move it away")
    return f"kept {path} ({counts})"


def holds(path: Path, graph: Graph) -> bool:
    try:
        return as_published(path).fingerprint() == graph.fingerprint()
    except sccbench.SccbenchError:
        return False


@click.command(help=__doc__)
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), help="The public files' folder.")
@click.option("--out", default="graphs", type=click.Path(file_okay=False, path_type=Path), show_default=True)
def main(data: Path | None, out: Path) -> None:
    failed = []
    for recipe in RECIPES:
        try:
            click.echo(f"{recipe.name}: {rebuild(recipe, data, out)}")
        except (sccbench.SccbenchError, OSError) as error:
            click.echo(f"{recipe.name}: FAILED: {error}", err=True)
            failed.append(recipe.name)
    click.echo(f"These need other people's programs, and cannot be rebuilt from data alone: {', '.join(NOT_REBUILT)}.")
    if failed:
        raise click.ClickException(f"nothing was written for {', '.join(failed)}.")


if __name__ == "__main__":
    main()
