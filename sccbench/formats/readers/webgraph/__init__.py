"""WebGraph's BV format (Boldi and Vigna, WWW 2004): `NAME.graph`, and `NAME.properties` beside it."""

import re
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from sccbench.errors import InputError
from sccbench.formats.options import ReadOptions
from sccbench.formats.readers.webgraph import decoder
from sccbench.formats.readers.webgraph.decoder import DELTA, GAMMA, PADDING, UNARY, ZETA, Coding
from sccbench.formats.streams import signatures
from sccbench.formats.streams.stream import Stream, check_claim, open_stream
from sccbench.graph import csr, spill
from sccbench.graph.edges import Edges
from sccbench.jit import Team
from sccbench.support.progress import FractionBar

_CODES = {"UNARY": UNARY, "GAMMA": GAMMA, "DELTA": DELTA, "ZETA": ZETA}
_FLAG = re.compile(r"(OUTDEGREES|REFERENCES|BLOCK_COUNT|BLOCKS|INTERVALS|RESIDUALS)_(\w+)")
_STEP = 1 << 18  # vertices between looks at the progress bar and at Ctrl-C
_LONGEST_PROPERTIES = 1 << 20
_LARGEST_ZETA = 16


@dataclass
class Properties:
    vertices: int
    edges: int
    coding: Coding


def read_properties(path: Path, name: str) -> Properties:
    try:
        with path.open("rb") as file:
            text = file.read(_LONGEST_PROPERTIES).decode("latin-1")
    except OSError as error:
        raise InputError(f"cannot read {path}, which a WebGraph file needs beside it: {error.strerror}.") from error
    found = dict(re.findall(r"(?m)^[ \t]*(\w+)[ \t]*[=:][ \t]*(.*?)[ \t\r]*$", text))

    def number(key: str, default: str = "") -> int:
        if not re.fullmatch(r"[0-9]{1,18}", found.get(key, default)):
            raise InputError(f"{name} does not give `{key}` as a whole number, as WebGraph's properties do.")
        return int(found.get(key, default))

    if found.get("endianness", "big") != "big":
        raise InputError(f"{name} has the byte order {found['endianness']}; sccbench decodes only big-endian files.")
    codes = _codes_of(found.get("compressionflags", ""), name)
    vertices, edges = number("nodes"), number("arcs")
    for key, supported in {"graphclass": "BVGraph", "version": "0"}.items():
        if found.get(key, supported).rpartition(".")[2] != supported:
            raise InputError(f"{name} has {key}={found[key]}; sccbench reads only {supported}.")
    zeta = number("zetak", "3")
    if not 1 <= zeta <= _LARGEST_ZETA:
        raise InputError(f"{name} has zetak={zeta}; sccbench reads 1 to {_LARGEST_ZETA}.")
    coding = Coding(window=number("windowsize"), shortest_interval=number("minintervallength"), zeta=zeta)
    return Properties(vertices, edges, coding._replace(**codes))


def _codes_of(flags: str, name: str) -> dict[str, int]:
    codes = {}
    for flag in re.findall(r"[^\s|\\]+", flags):
        match = _FLAG.fullmatch(flag)
        if match and match[2] in _CODES:
            codes[match[1].lower()] = _CODES[match[2]]
        elif not flag.startswith("OFFSETS_"):  # those are in a file that is not read
            raise InputError(f"{name} uses the code {flag}; sccbench decodes only {', '.join(_CODES)}.")
    return codes


def read(team: Team, path: Path, name: str, options: ReadOptions) -> Edges:
    graph_file, properties_file = signatures.webgraph_files(path)
    properties = read_properties(properties_file, f"{name}'s .properties")
    with open_stream(team, graph_file, name) as stream:
        return _decode(stream, properties)


def _decode(stream: Stream, properties: Properties) -> Edges:
    vertices, edges, size = properties.vertices, properties.edges, stream.size or 0
    check_claim(stream.name, vertices, edges, vertices // 8, size)
    data = spill.empty(size + PADDING, np.uint8, vertices, edges)
    data[stream.readinto(data.data[:size]) :] = 0
    indptr, indices = np.zeros(vertices + 1, np.int64), spill.empty(edges, np.uint32, vertices)
    spare, bit = np.empty(min(vertices, edges), np.uint32), 0
    with closing(FractionBar(f"reading {stream.name}")) as shown:
        for start in range(0, vertices, _STEP):
            stop = min(start + _STEP, vertices)
            reached, bit = decoder.decode(data, bit, properties.coding, start, stop, indptr, indices, spare)
            if reached < stop:
                raise InputError(
                    f"{stream.name} is damaged or cut short at vertex {reached:,}, or has the wrong .properties."
                )
            shown.reach(stop / vertices)
    if indptr[-1] != edges or data[-(-bit // 8) :].any():
        raise InputError(
            f"{stream.name} does not hold the {vertices:,} vertices and {edges:,} edges of its .properties."
        )
    return Edges.of_rows(stream.team, csr.frozen(indptr, indices))
