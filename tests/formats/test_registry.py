import subprocess
import sys
from pathlib import Path

import pytest

import sccbench
from sccbench.formats import registry
from sccbench.formats.registry import FORMATS, Format, Medium
from sccbench.graph.edges import Edges
from tests.helpers import ROOT, cli, counts, graph_of, read, scc


@pytest.mark.parametrize("known", FORMATS.values(), ids=FORMATS)
def test_each_formats_functions_exist_and_the_manual_lists_it(known):
    functions = [known.reader, *filter(None, [known.parts_reader]), *known.writers.values()]
    assert all(callable(registry.load(function)) for function in functions)
    assert f"`{known.name}`" in (ROOT / "docs/formats.md").read_text()
    assert known.name in cli("scc", "--help").stdout


@pytest.mark.parametrize(("text", "reader"), [("1 2\n", "edge_list"), ("p sp 2 1\na 1 2 7\n", "dimacs")])
def test_recognising_a_format_imports_no_reader_but_its_own(text, reader):
    Path("graph").write_text(text)
    code = "import sys, sccbench; sccbench.load('graph'); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert [name for name in loaded if name.startswith("sccbench.formats.readers.")] == [
        f"sccbench.formats.readers.{reader}"
    ]


def test_one_entry_has_a_format_recognised_read_written_and_named(monkeypatch):
    def read_ring(stream, options):
        size = stream.read(3)[2]
        return Edges.of_rows(stream.team, graph_of(size, [(v, (v + 1) % size) for v in range(size)]).forward)

    def write_ring(team, graph, file, escape):
        file.write(bytes([1, 2, graph.vertices]))

    ring = Format("ring", "a ring", "r", Medium.BYTES, lambda head: head[:2] == b"\1\2", writers={".ring": "w"})
    monkeypatch.setitem(FORMATS, "ring", ring)
    monkeypatch.setattr(registry, "load", {"r": read_ring, "w": write_ring}.get)
    cli("convert", "separable-cycles:cycles=1,length=5", "five.ring")
    assert counts(scc("five.ring")) == [5, 5, 1, 5]
    assert "--header does not apply" in cli("scc", "five.ring", "--header", status=2).stderr
    assert ".ring" in cli("convert", "five.ring", "five.odd", status=2).stderr
    with pytest.raises(sccbench.SccbenchError, match="a ring"):
        read(b"\2\1\3")


def test_a_mistyped_format_is_refused_wherever_it_is_given(register):
    for graph in ("mesh:side=3", "missing.txt"):
        with pytest.raises(sccbench.SccbenchError, match="mtx"):
            sccbench.load(graph, format="mtxx")
    register(mine={"url": "missing.txt", "read": {"format": "mtxx"}})
    assert "unknown format" in cli("fetch", "mine", status=1).stderr
