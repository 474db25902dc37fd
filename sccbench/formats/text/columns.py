"""Driving the scanner over a whole file: growing its arrays, showing progress, and wording its complaints."""

from dataclasses import dataclass

import numpy as np

from sccbench.arrays import Array, Vertices
from sccbench.formats.text import scanner
from sccbench.formats.text.lines import Text
from sccbench.formats.text.names import Names, grown, no_names
from sccbench.formats.text.scanner import AT, COMMENTS, EDGES, JOINED, LINE, Layout, Sink
from sccbench.support import host
from sccbench.support.progress import bar, log

_SHORTEST_LINE = len("1 2\n")
_FORECAST_AFTER = 1 << 21  # edges; by then the share of the file that they took is a fair guide


@dataclass
class Scanned:
    columns: list[Vertices]
    names: Names
    events: Array
    comments: int  # comment lines after the first edge
    joined: int  # line ends inside quotes


def scan_columns(text: Text, layout: Layout, comments: str) -> Scanned:
    """The codes of every edge from the next line on."""
    is_comment = np.zeros(256, np.bool_)
    is_comment[list(comments.encode())] = True
    arrays: list[Array] = [np.empty(0, np.uint32), np.empty(0, np.uint32), np.empty(0, np.int64)]
    names, progress, forecast = no_names(), np.zeros(5, np.int64), False
    with bar(f"reading {text.name}", 1.0, delay=1, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as shown:
        while True:
            edges = int(progress[EDGES])
            _reserve(arrays, 3 if layout.events else 2, edges, edges + len(text.block) // _SHORTEST_LINE + 1)
            fields = np.empty((3, len(text.block) + 1), np.uint8)
            data = np.frombuffer(text.block, np.uint8)
            progress[[AT, LINE]] = text.at, text.line
            sink = Sink(
                sources=arrays[0],
                targets=arrays[1],
                events=arrays[2],
                fields=fields,
                comments=is_comment,
                progress=progress,
            )
            while (status := scanner.scan(data, layout, names, sink)) == scanner.NAMES_FULL:
                names = grown(names, 2 * len(data) + 256)
            del sink  # so that an array is freed as soon as it is outgrown
            text.at, text.line = int(progress[AT]), int(progress[LINE])
            if status > scanner.OPEN_QUOTE or not text.refill():
                break
            host.require_memory(text.name, int(names.size[0]), edges)
            shown.update(text.stream.done() - shown.n)
            if edges > _FORECAST_AFTER and not forecast:
                forecast = True
                _warn_if_too_large(text, edges)
    if status != scanner.FINISHED:
        problem = _problem(status, layout)
        if status in (scanner.TOO_FEW, scanner.NOT_A_NUMBER) and not progress[EDGES] and not layout.bounded:
            problem += f" If it is a title or header, pass --skip-lines {text.line}, and --columns if need be."
        raise text.error(problem)
    sources, targets, events = (array[: progress[EDGES]] for array in arrays)
    return Scanned([sources, targets], names, events, int(progress[COMMENTS]), int(progress[JOINED]))


def scan_integers(text: Text, count: int, dtype: type) -> Array:
    """The next `count` numbers, or as many as there are."""
    out: Array = np.empty(count, dtype)
    progress = np.zeros(4, np.int64)
    while True:
        progress[[AT, LINE]] = text.at, text.line
        status = scanner.scan_integers(np.frombuffer(text.block, np.uint8), out, progress)
        text.at, text.line = int(progress[AT]), int(progress[LINE])
        if status != scanner.FINISHED:
            raise text.error("expected a whole number that is not negative and not too large.")
        if progress[EDGES] == count or not text.refill():
            return out[: progress[EDGES]]


def _reserve(arrays: list[Array], count: int, used: int, needed: int) -> None:
    """Room that is never written takes no memory, and copying one array at a time keeps the peak low."""
    for i in range(count):
        if needed > len(arrays[i]):
            larger = np.empty(2 * needed, arrays[i].dtype)
            larger[:used] = arrays[i][:used]
            arrays[i] = larger


def _warn_if_too_large(text: Text, edges: int) -> None:
    done = text.stream.done()
    if not done:
        return
    lines = int(edges / done)
    needed, usable = host.build_memory(0, lines), host.usable_memory()
    if needed > usable:
        log.warning(
            "%s seems to hold %s edges, which need over %s of memory; this machine has %s.",
            text.name,
            f"{lines:,}",
            host.format_bytes(needed),
            host.format_bytes(usable),
        )


def _problem(status: int, layout: Layout) -> str:
    hint = "" if layout.bounded else " If the ids are names, pass --names."
    return {
        scanner.STRAY_QUOTE: "a quote runs over line ends and closes in the middle of a field.",
        scanner.OPEN_QUOTE: "a quote is never closed.",
        scanner.TOO_FEW: f"expected a source and a target, in fields {layout.source + 1} and {layout.target + 1}.",
        scanner.NOT_A_NUMBER: f"an id is not an exact whole number.{hint}",
        scanner.OUT_OF_RANGE: f"an id is outside the range {layout.lowest} to {layout.highest}.",
        scanner.MAYBE_COMMENT: "this may be a comment or an edge. Pass --comments '#%' or --comments '' to say which.",
        scanner.WRONG_TAG: f"expected a line that starts with {chr(layout.tag)!r}.",
        scanner.TOO_MANY: (
            "more fields than the first rows have. Quote a name that holds the delimiter, or pass --columns."
        ),
        scanner.MAYBE_THOUSANDS: (
            "a point before three zeros may mark decimals or thousands. Pass --numbers if it marks decimals, "
            "or else --names."
        ),
        scanner.BAD_EVENT: "the time in field 4 is not a whole number.",
    }[status]
