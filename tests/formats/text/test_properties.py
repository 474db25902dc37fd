"""Seeded round trips, with blocks and pieces so small that every token is split, and a fuzz of the parsers."""

import csv
import gzip
import io
import os
from pathlib import Path
from unittest import mock

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import sccbench
from sccbench.errors import SccbenchError
from sccbench.formats.options import ReadOptions
from sccbench.formats.reading import read_file
from sccbench.formats.streams import stream
from sccbench.formats.text import lines, pieces
from sccbench.formats.writing import write_graph
from sccbench.graph.edges.names import Names
from sccbench.graph.edges.numbering import order_of
from sccbench.graph.strings import STRINGS, PackedStrings
from sccbench.jit import Team
from tests.helpers import edge_set

numbers = st.integers(0, 30) | st.integers(-(2**63), 2**63 - 1)
names = st.text(st.sampled_from('ab1 ,;"#é漢\n'), min_size=1, max_size=5)
block_sizes = st.integers(1, 40) | st.integers(100, 400)
line_ends = st.sampled_from(["\n", "\r\n", "\r"])


def read_in_blocks(data, size, **options):
    Path("graph").write_bytes(data)
    with (
        mock.patch.object(stream, "BLOCK_BYTES", size),
        mock.patch.object(lines, "_SAMPLE_BYTES", 24),
        mock.patch.object(pieces, "PIECE_BYTES", size % 17 + 1),
    ):
        return read_file(Team(2), Path("graph"), ReadOptions(**options)).build(Team(2))


@given(
    st.lists(st.tuples(numbers, numbers), min_size=1),
    st.sampled_from([" ", "\t", ",", "; "]),
    line_ends,
    st.sampled_from(["utf-8", "utf-16"]),
    block_sizes,
)
def test_numbers(edges, delimiter, end, encoding, size):
    graph = read_in_blocks(end.join(f"{u}{delimiter}{v}" for u, v in edges).encode(encoding), size)
    assert edge_set(graph) == {(u, v) for u, v in edges if u != v}
    assert graph.ids.tolist() == sorted({v for edge in edges for v in edge})
    assert graph.edges + graph.self_loops + graph.repeated_edges == len(edges)


@given(st.lists(st.tuples(names, names), min_size=1), line_ends, block_sizes)
def test_quoted_names_and_back(edges, end, size):
    csv.writer(text := io.StringIO(), quoting=csv.QUOTE_ALL, lineterminator=end).writerows(
        [("from", "to"), ("x", "y"), *edges]
    )
    graph = read_in_blocks(text.getvalue().encode(), size, names=True)
    assert edge_set(graph) == {(u, v) for u, v in [("x", "y"), *edges] if u != v}
    write_graph(Team(2), graph, Path("again.csv"))
    assert edge_set(sccbench.load("again.csv", names=True, delimiter=",")) == edge_set(graph)


@given(st.integers(8, 40), line_ends, block_sizes)
def test_a_broken_line_has_its_number_wherever_the_blocks_fall(good, end, size):
    try:
        read_in_blocks(end.join(["1 2"] * good + ["", "oops", "2 1"]).encode(), size)
    except SccbenchError as error:
        message = str(error)
    assert f"line {good + 2}: 'oops'" in message


@given(
    st.lists(st.text("ab\0é", max_size=30).map("common prefix".__add__) | st.text("ab", min_size=1), min_size=2),
    st.sampled_from([1, 7]),
)
def test_names_are_numbered_once_and_sorted(strings, threads):
    strings = [*strings, *(f"{string}{i}" for string in strings for i in range(20)), *strings]
    team, table = Team(threads, serial_below=0), Names()
    batches = [PackedStrings.of(batch).spans for batch in np.array_split(np.array(strings, STRINGS), 3)]
    numbers = np.concatenate([table.number(team, batch) for batch in batches])
    assert table.strings().packed().strings[numbers].tolist() == strings
    assert table.strings().chosen(order_of(team, table.strings())).packed().strings.tolist() == sorted(set(strings))


@given(st.dictionaries(st.integers(1, 30), st.lists(st.integers(1, 30)), min_size=1), line_ends, block_sizes)
def test_lists_of_successors(lists, end, size):
    expected = {(u, v) for u, targets in lists.items() for v in targets if u != v}
    text = end.join(" ".join(map(str, [u, *targets])) for u, targets in lists.items())
    assert edge_set(read_in_blocks(text.encode(), size, format="adjlist")) == expected
    rows = (" ".join(f"{v} 0.5" for v in lists.get(u, [])) for u in range(1, 31))
    text = f"30 {sum(map(len, lists.values()))} 1{end}% comment{end}{end.join(rows)}"
    assert edge_set(read_in_blocks(text.encode(), size, format="metis")) == expected


def test_comments_are_counted_wherever_the_pieces_fall():
    for size in range(100, 117):
        assert read_in_blocks(b"#a\n" * 3 + b"1 2\n#b\n#c\n" * 30, size).notes[0].startswith("60 lines among the edges")


def test_mutated_files_give_a_graph_or_a_clear_error():
    texts = [
        b"# c\n1 2\n2 3.0 x\n3 99999999999\n",
        b'T\nSource,Target\n"a,""b",c\r\nc,d\xc2\xa0\n',
        b"% asym dynamic\n% 2 2 2\n1 2 1 5\n1 2 -1 6\n",
        b"% bip unweighted\n1 2\n9999999999 1\n",
        b"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 2 1\n3 1 1e0\n",
        b"c\np sp 3 2\na 1 2 1\na 2 3 1\n",
        b"3 2 11\n5 2 1 3 1\n%\n5 1 1\n5 1 1\n",
        b'a "b c",d\n#e\nd\ta\n',
        b'"from","to"\n"a longer name","b"\n"b",NA\n',
        b"AdjacencyGraph\n3\n2\n0\n1\n2\n1\n2\n",
        b'strict digraph g { a -> {b "c" + "d"}:n [x=<<i>y</i>>]; subgraph s { e } -> 1.5 /* f */ }',
        b'graph [\n directed 1\n node [ id 1 label "a" ]\n node [ id "b" ]\n edge [ source 1 target "b" ]\n]',
        b'{"directed": true, "nodes": [{"id": 1}, {"id": 20}], "links": [{"source": 1, "target": 20}]}',
        b'{"a": ["b", 1], "b": [], "1": ["a"]}',
        b'<gexf><graph><nodes><node id="a"/></nodes><edges><edge source="a" target="1"/></edges></graph></gexf>',
        b"Source,Target,Type\n1,2,Directed\n2,10,Undirected\n",
        b"(1,2)\n(2,10)\n",
    ]
    for name in ("g.bin", "g.npz", "g.graphml"):
        write_graph(Team(2), sccbench.load([(0, 1), (1, 2)]), Path(name))
    samples = [
        *texts,
        gzip.compress(texts[0]),
        texts[1].decode().encode("utf-16"),
        *map(Path.read_bytes, sorted(Path().glob("g.*"))),
    ]
    rng, alphabet, read = np.random.default_rng(1), list(b'0129 \t\r\n\n,;"#%-+.eE[]{}<>:\\\0\xc2\xa0\xff'), 0
    for trial in range(int(os.environ.get("SCCBENCH_FUZZ_TRIALS", "1500"))):
        data = bytearray(samples[trial % len(samples)])
        for _ in range(rng.integers(1, 4)):
            at = rng.integers(len(data) + 1)
            data[at : at + rng.integers(3)] = rng.choice(alphabet, rng.integers(3)).tolist()
        try:
            graph = read_in_blocks(
                bytes(data), int(rng.integers(1, 60)), format={6: "metis", 7: "adjlist"}.get(trial % len(samples))
            )
        except SccbenchError:
            continue
        assert len(graph.ids) == graph.vertices
        assert (graph.indices < graph.vertices).all()
        read += 1
    assert read > 100
