"""`make graphs`, on tiny files in the formats of the public ones."""

import bz2
import gzip
import io
import lzma
import tarfile
import zipfile
from pathlib import Path

import pytest
from click.testing import CliRunner

import sccbench
from benchmarks import real_graphs
from benchmarks.real_graphs import Counts, Recipe
from tests.helpers import ROOT, cli
from tests.loopback import Reply

EDGES = b"# FromNodeId\tToNodeId\n30\t10\n10\t30\n10\t30\n30\t20\n20\t20\n"
TINY = Recipe("tiny", real_graphs.as_published, ["tiny.txt.gz"], "its maker", Counts(3, 3, 2, 2), "tiny-set")


def lists(graph):
    return [graph.indices[graph.indptr[v] : graph.indptr[v + 1]].tolist() for v in range(graph.vertices)]


def file(name, content):
    Path(name).write_bytes(content)
    return Path(name)


def tar(compression, members):
    content = io.BytesIO()
    with tarfile.open(fileobj=content, mode=f"w:{compression}") as archive:
        for name, data in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    return content.getvalue()


def test_words_are_numbered_in_sorted_order():
    archive = file("moby.tgz", tar("gz", {"package/words.txt": b"cold,icy,Arctic,\r\nicy,cold,icy\r\n"}))
    assert lists(real_graphs.thesaurus(archive)) == [[], [], [0, 1, 3], [2]]


def test_the_module_of_roads_is_never_run():
    with zipfile.ZipFile("roads.whl", "w") as wheel:
        module = "raise SystemExit\ngraph=[{1: 0.5, 2: 12}, {0: 0.5}, {}]\nnodes=[[1.0, 2.0]]\n"
        wheel.writestr("scgraph_data/world_highways.py", module)
    assert lists(real_graphs.highways(Path("roads.whl"))) == [[1, 2], [0], []]


def test_a_signal_points_to_the_latch_and_the_gate_that_read_it():
    # The latch 101 reads the gate 102, which reads the literals 203 and 2. Their difference takes two bytes.
    graph = real_graphs.circuit(file("c.aig", b"aig 102 100 1 1 1\n205\n204\n\x01\xc9\x01"))
    assert {v: readers for v, readers in enumerate(lists(graph)) if readers} == {1: [102], 101: [102], 102: [101]}


def test_a_game_keeps_its_ids():
    game = file("g.gm.bz2", bz2.compress(b"parity 2;\n1 0 1 0, 2;\n0 4 0 1;\n2 1 1 2;\n"))
    assert lists(real_graphs.parity_game(game)) == [[1], [0, 2], []]
    with pytest.raises(ValueError, match="not listed"):
        real_graphs.parity_game(file("g.gm.bz2", bz2.compress(b"parity 0;\n0 0 1 7;\n")))


def test_every_alternative_and_provider_counts():
    packages = (
        b"Package: app\nDepends: absent (>= 1) | awk:any\nRecommends: gawk\n\n"
        b"Package: mawk\nSource: tools (1.0)\nProvides: awk (= 1)\n\n"
        b"Package: gawk\nSource: tools\nPre-Depends: mawk\n"
    )
    sources = b"Package: app\nBuild-Depends: mawk [amd64] <!nocheck>,\n gawk\n\nPackage: tools\n"
    graph = real_graphs.debian(file("Packages.xz", lzma.compress(packages)), file("Sources.xz", lzma.compress(sources)))
    assert lists(graph) == [[1, 3], [4], [1, 4], [1, 2], []]


def test_kmers_are_numbered_forwards_and_then_back():
    # AA AC, CA AA; and then TT TG, GT TT.
    assert lists(real_graphs.de_bruijn([b"AAC", b"CAA"], 2)) == [[1], [], [0], [4], [], [3]]


def test_only_the_reference_genomes_of_the_package_are_read():
    fasta = gzip.compress(b">one\n" + b"A" * 30 + b"\nAC\n")
    data = tar("xz", {"./S.Aureus/references/a.fasta.gz": fasta, "./S.Aureus/contigs.fasta.gz": b""})
    package = file("r.deb", b"!<arch>\n" + b"data.tar.xz".ljust(60) + data)
    assert lists(real_graphs.aureus(package)) == [[1], [], [3], []]


def test_the_manual_has_the_same_graphs_and_counts():
    page = (ROOT / "docs/real-graphs.md").read_text()
    rows = [line.strip("| ").split(" | ") for line in page.splitlines() if line.startswith("| ")][1:]
    published = {row[0]: Counts(*(int(cell.replace(",", "")) for cell in row[-4:])) for row in rows}
    assert all(published.pop(recipe.name) == recipe.counts for recipe in real_graphs.RECIPES)
    assert list(published) == real_graphs.NOT_REBUILT


@pytest.fixture
def make(monkeypatch):
    def run(*recipes):
        monkeypatch.setattr(real_graphs, "RECIPES", recipes)
        return CliRunner().invoke(real_graphs.main, ["--data", "."])

    return run


def test_a_graph_is_written_once(make):
    file("tiny.txt.gz", gzip.compress(EDGES))
    assert "tiny: wrote" in make(TINY).stdout
    assert lists(sccbench.load("graphs/tiny.npz")) == [[2], [], [0, 1]]
    again = make(TINY)
    assert again.exit_code == 0
    assert "tiny: kept" in again.stdout


def test_missing_files_are_named_and_are_no_failure(make):
    result = make(TINY)
    assert result.exit_code == 0
    assert "missing tiny.txt.gz, from its maker, or `sccbench fetch tiny-set`" in result.stdout
    assert "btf-genx" in result.stdout


def test_a_fetched_dataset_stands_in_for_its_file(make, host, register):
    register(**{"tiny-set": {"url": host.serve("/tiny.txt", Reply(EDGES))}})
    cli("fetch", "tiny-set")
    assert "tiny: wrote" in make(TINY).stdout


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"counts": Counts(3, 3, 1, 3)}, "2 SCCs, largest 2, but the published graph has 3 vertices, 3 edges, 1 SCCs"),
        *(({"convert": getattr(real_graphs, name)}, "cannot read") for name in ("thesaurus", "highways", "circuit")),
    ],
)
def test_a_wrong_file_fails_and_the_other_graphs_are_still_written(make, change, message):
    file("tiny.txt.gz", gzip.compress(EDGES, mtime=0))
    result = make(TINY._replace(name="wrong", **change), TINY)
    assert result.exit_code == 1
    assert message in result.stderr
    assert [path.name for path in Path("graphs").iterdir()] == ["tiny.npz"]


@pytest.mark.parametrize("is_a_graph", [False, True])
def test_another_file_is_never_overwritten(make, is_a_graph):
    file("tiny.txt.gz", gzip.compress(EDGES))
    Path("graphs").mkdir()
    if is_a_graph:
        cli("convert", "mesh:side=2", "graphs/tiny.npz")
    else:
        file("graphs/tiny.npz", b"notes")
    before = Path("graphs/tiny.npz").read_bytes()
    result = make(TINY)
    assert result.exit_code == 1
    assert "is there already" in result.stderr
    assert Path("graphs/tiny.npz").read_bytes() == before
