"""From a text file to the answer with the edges on disk, under `ulimit -d`, over the time with room to spare."""

import http.server
import json
import os
import shutil
import subprocess
import tempfile
import threading
import time
from pathlib import Path
from typing import IO, cast

import click
import numpy as np

from benchmarks.processes import SCCBENCH, measure
from sccbench.report.numbers.formatting import significant
from sccbench.report.tables.table import Table

_CHUNK = 1 << 23  # edges that are made at a time


def digits_for(vertices: int) -> int:
    """Every id has this many, so that the text's length is known before it is made."""
    return len(str(vertices // 9)) + 1


def write_graph(file: IO[bytes], vertices: int, edges: int) -> None:
    """Random edges, with shuffled ids. A tenth of the vertices lead into a giant SCC, and a tenth out of it."""
    import polars as pl

    rng, tenth = np.random.default_rng(1), vertices // 10
    ids = (rng.permutation(vertices) + 10 ** (digits_for(vertices) - 1)).astype(np.uint32)
    for start in range(0, edges, _CHUNK):
        count = min(_CHUNK, edges - start)
        ends = {"from": rng.integers(vertices - tenth, size=count), "to": rng.integers(tenth, vertices, count)}
        text = pl.DataFrame({name: ids[own] for name, own in ends.items()}).write_csv(
            include_header=False, separator=" "
        )
        file.write(text.encode())


def under(cap: int | None) -> list[str]:
    """The command, with that many megabytes."""
    return ["sh", "-c", f'ulimit -d {cap * 10**6 // 1024} && exec "$@"', "sh", *SCCBENCH] if cap else SCCBENCH


def solve(graph: Path, algorithm: str, labels: Path, cap: int | None) -> float:
    """With nothing cached."""
    cache = graph.with_name("cache")
    command = [*under(cap), "scc", str(graph), "--algorithm", algorithm, "--labels", str(labels)]
    seconds = measure(command, SCCBENCH_CACHE=str(cache)).seconds
    shutil.rmtree(cache)
    return seconds


def from_text(folder: Path, vertices: int, edges: int, cap: int) -> Table:
    graph, right, labels = (folder / name for name in ("graph.txt", "right.csv", "labels.csv"))
    with graph.open("wb") as file:
        write_graph(file, vertices, edges)
        os.fsync(file.fileno())  # or the system would write it out during the first run
    solve(graph, "tarjan", right, None)
    rows = []
    for algorithm in ("auto", "method2"):
        seconds = []
        for limit in (None, cap):
            seconds.append(solve(graph, algorithm, labels, limit))
            if labels.read_bytes() != right.read_bytes():
                raise click.ClickException(f"{algorithm} is wrong.")
        rows.append([algorithm, *map(significant, (*seconds, seconds[1] / seconds[0]))])
    return Table(
        "", f"{edges:,} edges among {vertices:,} vertices", ["", "With room, s", f"Under {cap} MB, s", "Ratio"], rows
    )


def from_server(folder: Path, vertices: int, edges: int, cap: int) -> Table:
    """The server makes the text as it sends it. With thirty or more edges for each vertex, the SCCs are known."""

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            self.send_response(200)
            self.send_header("Content-Length", str(edges * 2 * (digits_for(vertices) + 1)))
            self.end_headers()
            write_graph(cast(IO[bytes], self.wfile), vertices, edges)

    environment = os.environ | {"SCCBENCH_CACHE": str(folder), "NO_PROXY": "127.0.0.1", "no_proxy": "127.0.0.1"}
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/graph.txt"
        rows = [["fetch", significant(measure([*under(cap), "fetch", url], True, **environment).seconds)]]
    for algorithm in ("auto", "method2"):
        started = time.perf_counter()
        command = [*under(cap), "scc", url, "--algorithm", algorithm, "--json"]
        facts = json.loads(subprocess.check_output(command, env=environment))
        if (facts["sccs"], facts["largest_scc"]) != (vertices // 10 * 2 + 1, vertices - vertices // 10 * 2):
            raise click.ClickException(f"{algorithm} is wrong.")
        rows.append([f"scc with {algorithm}", significant(time.perf_counter() - started)])
    return Table("", f"{edges:,} edges among {vertices:,} vertices, under {cap} MB", ["", "Seconds"], rows)


@click.command(help=__doc__)
@click.option("--vertices", default=4_000_000)
@click.option("--edges", default=240_000_000)
@click.option("--cap", default=700, help="In megabytes.")
@click.option("--fetch", is_flag=True, help="Fetch it from a server on this machine, and only under the cap.")
def main(vertices: int, edges: int, cap: int, fetch: bool) -> None:
    measure([*SCCBENCH, "compile"])
    with tempfile.TemporaryDirectory() as folder:
        click.echo((from_server if fetch else from_text)(Path(folder), vertices, edges, cap).markdown())


if __name__ == "__main__":
    main()
