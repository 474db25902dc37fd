"""WebGraph's BV format, against an encoder that makes its choices at random."""

import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sccbench
from sccbench.errors import InputError, SccbenchError
from sccbench.formats.options import ReadOptions
from sccbench.formats.reading import read_file
from sccbench.jit import Team
from tests.helpers import edge_set

USUAL = {
    "OUTDEGREES": "GAMMA",
    "REFERENCES": "UNARY",
    "BLOCK_COUNT": "GAMMA",
    "BLOCKS": "GAMMA",
    "INTERVALS": "GAMMA",
    "RESIDUALS": "ZETA",
}
LISTS = [[1, 2, 3, 4, 9], [1, 2, 3, 7, 9], [], [0, 2, 3, 4, 5, 6, 7], [0, 2, 7, 8], [0], [], [], [9], [0, 8]]


def spelt(value, code, k):
    binary = f"{value + 1:b}"
    if code == "UNARY":
        return "0" * value + "1"
    if code != "ZETA":
        return spelt(len(binary) - 1, "UNARY" if code == "GAMMA" else "GAMMA", k) + binary[1:]
    steps = (len(binary) - 1) // k
    least, width = 1 << steps * k, steps * k + k
    rest = f"{value + 1 - least:0{width}b}"[1:] if value + 1 < 2 * least else f"{value + 1:0{width}b}"
    return spelt(steps, "UNARY", k) + rest


def runs_of(flags):
    """The lengths of the stretches of true and false, starting with true."""
    lengths, current = [0], True
    for flag in flags:
        if flag != current:
            lengths.append(0)
            current = flag
        lengths[-1] += 1
    return lengths


def parts_of_list(v, lists, back, shortest):
    def signed(gap):
        return 2 * gap if gap >= 0 else -2 * gap - 1

    rest = lists[v]
    if back:
        blocks = runs_of([w in rest for w in lists[v - back]])[:-1]
        yield "BLOCK_COUNT", len(blocks)
        yield from (("BLOCKS", length - (i > 0)) for i, length in enumerate(blocks))
        rest = [w for w in rest if w not in lists[v - back]]
    if rest and shortest:
        intervals = [
            run.tolist() for run in np.split(rest, np.flatnonzero(np.diff(rest) > 1) + 1) if len(run) >= shortest
        ]
        yield "INTERVALS", len(intervals)
        for i, run in enumerate(intervals):
            yield "INTERVALS", run[0] - intervals[i - 1][-1] - 2 if i else signed(run[0] - v)
            yield "INTERVALS", len(run) - shortest
        rest = [w for w in rest if not any(w in run for run in intervals)]
    yield from (("RESIDUALS", w - rest[i - 1] - 1 if i else signed(w - v)) for i, w in enumerate(rest))


def write(lists, window=2, shortest=2, k=3, codes=USUAL, **properties):
    rng, numbers = np.random.default_rng(1), []
    for v, targets in enumerate(lists):
        numbers.append(("OUTDEGREES", len(targets)))
        back = int(rng.integers(min(window, v) + 1))
        if targets and window:
            numbers.append(("REFERENCES", back))
        if targets:
            numbers += parts_of_list(v, lists, back, shortest)
    bits = "".join(spelt(value, codes[part], k) for part, value in numbers)
    Path("g.graph").write_bytes(np.packbits(list(map(int, bits))).tobytes())
    flags = " | ".join(f"{part}_{code}" for part, code in codes.items() if code != USUAL[part])
    usual = {"nodes": len(lists), "arcs": sum(map(len, lists)), "windowsize": window, "minintervallength": shortest}
    properties = usual | {"zetak": k, "compressionflags": flags} | properties
    Path("g.properties").write_text("".join(f"{key}={value}\n" for key, value in properties.items()))
    return {(v, w) for v, targets in enumerate(lists) for w in targets if v != w}


@given(
    st.lists(st.sets(st.integers(0, 79)).map(sorted), min_size=1, max_size=30),
    st.integers(0, 7),
    st.sampled_from([0, 2, 4]),
    st.integers(1, 7),
    st.fixed_dictionaries({part: st.sampled_from(["UNARY", "GAMMA", "DELTA", "ZETA"]) for part in USUAL}),
)
def test_every_code_and_setting(lists, window, shortest, k, codes):
    expected = write(lists + [[]] * (80 - len(lists)), window, shortest, k, codes)
    assert edge_set(read_file(Team(2), Path("g.graph"), ReadOptions()).build(Team(2))) == expected


def test_a_real_crawl_equals_its_edge_list(further_formats, corpus):
    graph = sccbench.load(further_formats / "cnr-2000.properties")
    assert graph.fingerprint() == sccbench.load(corpus / "cnr-2000.txt.gz").fingerprint()


@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ({"compressionflags": "RESIDUALS_GOLOMB"}, "RESIDUALS_GOLOMB"),
        ({"compressionflags": "OFFSETS_DELTA | RESIDUALS_NIBBLE"}, "RESIDUALS_NIBBLE"),
        ({"graphclass": "it.unimi.dsi.webgraph.EFGraph"}, "EFGraph"),
        ({"endianness": "little"}, "little"),
        ({"nodes": "many"}, "`nodes`"),
        ({"nodes": 10**9}, "more than a file of"),
        ({"arcs": 26}, "26 edges"),
        ({"arcs": 24}, "damaged"),
    ],
)
def test_what_cannot_be_decoded_is_named(properties, message):
    expected = write(LISTS)
    assert edge_set(sccbench.load("g.graph")) == expected
    Path("g.properties").write_text(
        Path("g.properties").read_text() + "".join(f"{k}={v}\n" for k, v in properties.items())
    )
    with pytest.raises(InputError, match=message):
        sccbench.load("g.graph")


def test_the_properties_are_needed():
    write(LISTS)
    Path("g.properties").unlink()
    with pytest.raises(InputError, match=r"g\.properties"):
        sccbench.load("g.graph", format="webgraph")


def test_mutated_bits_give_a_graph_or_a_clear_error():
    rng, outcomes = np.random.default_rng(1), set()
    for trial in range(int(os.environ.get("SCCBENCH_FUZZ_TRIALS", "1500"))):
        write(LISTS, codes={part: rng.choice(["UNARY", "GAMMA", "DELTA", "ZETA"]) for part in USUAL})
        data = bytearray(Path("g.graph").read_bytes())
        at = rng.integers(len(data))
        changes = [[data[at] ^ 1 << rng.integers(8)], [], [0] * rng.integers(12), list(rng.bytes(9))]
        data[at : at + 1] = changes[trial % len(changes)]
        Path("g.graph").write_bytes(data)
        try:
            graph = read_file(Team(2), Path("g.graph"), ReadOptions()).build(Team(2))
        except SccbenchError:
            outcomes.add("refused")
        else:
            assert (graph.indices < len(LISTS)).all()
            outcomes.add("read")
    assert outcomes == {"read", "refused"}
