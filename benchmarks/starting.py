"""From a small new file to the answer, over the time to import numba: warm, and just after installing."""

import shutil
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import click

from benchmarks.processes import SCCBENCH, measure
from sccbench.report.numbers.formatting import significant
from sccbench.report.tables.table import Table

_ROOT = Path(__file__).parent.parent
_LIKE_WIKI_VOTE = "bowtie:vertices=7115,edges=103689,giant=0.2"
_WARM_ROUNDS = 5  # for each cold one
_FIRST_CALL = "import sccbench; sccbench.strongly_connected_components([(0, 1), (1, 0)])"
_SCRIPT = """
import sys, numpy as np, scipy.sparse as sp
from scipy.sparse.csgraph import connected_components
edges = np.loadtxt(sys.argv[1], np.int32)
connected_components(sp.csr_array((np.ones(len(edges)), edges.T), (edges.max() + 1,) * 2), connection="strong")
"""


def installed(what: Path, folder: Path) -> list[str]:
    """The command of a copy that pip has just installed. It uses this Python's other packages."""
    shutil.rmtree(folder, ignore_errors=True)
    subprocess.run([sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", folder, what], check=True)
    return ["env", f"PYTHONPATH={folder}", sys.executable, str(folder / "bin" / "sccbench")]


def over_numba(command: list[str], folder: Path) -> tuple[float, float]:
    """Its seconds with no graph cached, and their ratio to those of importing numba just before and after."""
    shutil.rmtree(folder / "cache", ignore_errors=True)
    floor = [sys.executable, "-c", "import numba"]
    before, own, after = (
        measure(each, SCCBENCH_CACHE=str(folder / "cache")).seconds for each in (floor, command, floor)
    )
    return own, 2 * own / (before + after)


@click.command(help=__doc__)
@click.option("--file", type=click.Path(exists=True, path_type=Path), help="Default: a generated one like wiki-Vote.")
@click.option(
    "--wheel", type=click.Path(exists=True, path_type=Path), help="One that `make wheel` built for this Python."
)
@click.option("--rounds", default=3)
def main(file: Path | None, wheel: Path | None, rounds: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if file is None:
            file = folder / "small.txt.gz"
            measure([*SCCBENCH, "convert", _LIKE_WIKI_VOTE, str(file)])
        solving, samples = ["scc", str(file)], {}
        for title, what in (
            ("The first after `pip install .`", _ROOT),
            ("The first after installing the wheel", wheel),
        ):
            if what:
                samples[title] = [
                    over_numba([*installed(what, folder / "copy"), *solving], folder) for _ in range(rounds)
                ]
        for title, command in (
            ("Warm", [*SCCBENCH, *solving]),
            ("A script with `numpy.loadtxt` and SciPy", [sys.executable, "-c", _SCRIPT, str(file)]),
            ("The first call from Python, warm", [sys.executable, "-c", _FIRST_CALL]),
            ("`sccbench --help`", [*SCCBENCH, "--help"]),
        ):
            samples[title] = [over_numba(command, folder) for _ in range(1 + _WARM_ROUNDS * rounds)][1:]
    rows = [
        [title, *(significant(statistics.median(column)) for column in zip(*own, strict=True))]
        for title, own in samples.items()
    ]
    click.echo(Table("", f"sccbench scc {file.name}", ["", "Seconds", "Over `import numba`"], rows).markdown())


if __name__ == "__main__":
    main()
