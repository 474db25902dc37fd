"""Whole processes, from their start to the answer, each in turn with a script that does the same job with SciPy."""

import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import click

from benchmarks.processes import SCCBENCH, Usage, measure
from sccbench.report.numbers.formatting import significant
from sccbench.report.tables.table import Table

_ROOT = Path(__file__).parent.parent
_LIKE_WIKI_VOTE = "bowtie:vertices=7115,edges=103689,giant=0.2"
_WARM_ROUNDS = 3  # for each cold one
_READING = """
import sys, numpy as np, scipy.sparse as sp
edges = np.loadtxt(sys.argv[1], np.int32)
matrix = sp.csr_array((np.ones(len(edges)), edges.T), (edges.max() + 1,) * 2)
"""
_LOADING = "import sys, scipy.sparse as sp; matrix = sp.load_npz(sys.argv[1])\n"
_WITH_SCIPY = "from scipy.sparse.csgraph import connected_components; connected_components(matrix, connection='strong')"
_WITH_OURS = "import sccbench; sccbench.strongly_connected_components(matrix)"

Pair = tuple[Usage, Usage]  # ours and SciPy's


def installed(what: Path, folder: Path) -> list[str]:
    """The command of a copy that pip has just installed. It uses this Python's other packages."""
    shutil.rmtree(folder, ignore_errors=True)
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder, what], check=True)
    return ["env", f"PYTHONPATH={folder}", sys.executable, str(folder / "bin" / "sccbench")]


def script(code: str, file: Path) -> list[str]:
    return [sys.executable, "-P", "-c", code, str(file)]


def in_turns(ours: Callable[[], list[str]], theirs: list[str], rounds: int, cache: Path) -> list[Pair]:
    """With no graph cached."""
    pairs = []
    for _ in range(rounds):
        shutil.rmtree(cache, ignore_errors=True)
        pairs.append((measure(ours(), SCCBENCH_CACHE=str(cache)), measure(theirs)))
    return pairs


def speed(pairs: list[Pair]) -> float:
    return statistics.median(theirs.seconds / ours.seconds for ours, theirs in pairs)


def row(title: str, pairs: list[Pair]) -> list[str]:
    seconds = [statistics.median(usage.seconds for usage in side) for side in zip(*pairs, strict=True)]
    megabytes = [statistics.median(usage.peak_bytes for usage in side) / 1e6 for side in zip(*pairs, strict=True)]
    return [title, *map(significant, [*seconds, speed(pairs), *megabytes])]


def _commands(file: Path, wheel: Path | None, rounds: int, folder: Path) -> Iterator[list[str]]:
    turns = partial(in_turns, theirs=script(_READING + _WITH_SCIPY, file), cache=folder / "cache")

    def just_installed(what: Path) -> list[str]:
        return [*installed(what, folder / "copy"), "scc", str(file)]

    yield row("Warm", turns(lambda: [*SCCBENCH, "scc", str(file)], rounds=1 + _WARM_ROUNDS * rounds)[1:])
    for title, what in (("The first after `pip install .`", _ROOT), ("The first after installing the wheel", wheel)):
        if what:
            yield row(title, turns(partial(just_installed, what), rounds=rounds))


@click.command(help=__doc__)
@click.option("--file", type=click.Path(exists=True, path_type=Path), help="Default: a generated one like wiki-Vote.")
@click.option("--wheel", type=click.Path(exists=True, path_type=Path), help="One that `make wheel` built.")
@click.option("--real", multiple=True, type=click.Path(exists=True, path_type=Path), help="A folder of .npz matrices.")
@click.option("--rounds", default=3)
def main(file: Path | None, wheel: Path | None, real: list[Path], rounds: int) -> None:
    header = ["", "Seconds", "SciPy's", "Speed over SciPy's", "Peak MB", "SciPy's"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if file is None:
            measure([*SCCBENCH, "convert", _LIKE_WIKI_VOTE, str(file := folder / "small.txt.gz")])
        click.echo(Table("", f"sccbench scc {file.name}", header, [*_commands(file, wheel, rounds, folder)]).markdown())

        measure([*SCCBENCH, "convert", "rmat:scale=4", str(tiny := folder / "tiny.npz")])
        samples = {}
        for matrix in (tiny, *(path for place in real for path in sorted(place.glob("*.npz")))):
            ours, theirs = (script(_LOADING + solving, matrix) for solving in (_WITH_OURS, _WITH_SCIPY))
            samples[matrix] = in_turns(ours.copy, theirs, 1 + _WARM_ROUNDS * rounds, folder / "cache")[1:]
    rows = [row(matrix.stem, pairs) for matrix, pairs in samples.items()]
    click.echo(Table("", "A script that loads a matrix and solves it", header, rows).markdown())
    if speeds := [speed(pairs) for matrix, pairs in samples.items() if matrix != tiny]:
        click.echo(
            f"On the real ones: {statistics.geometric_mean(speeds):.2f} as a geometric mean, least {min(speeds):.2f}."
        )


if __name__ == "__main__":
    main()
