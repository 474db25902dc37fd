"""Trying each cure for a doubt on a sample of the source, so that a message names only those that read it cleanly."""

import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain

from sccbench.errors import Aside, CutShort, InputError, SccbenchError
from sccbench.formats.options import Cure, Doubt, Note, ReadOptions
from sccbench.formats.streams.stream import Stream
from sccbench.formats.tables import traces
from sccbench.formats.text.lines import detect_encoding
from sccbench.graph.edges import Edges
from sccbench.jit import Team

Attempt = Callable[[ReadOptions, Doubt], Edges]  # reads the sample
_SAMPLE_BYTES = 1 << 17
_MOST_NAMED, _MOST_JOINED = 4, 3  # cures in a message, and options in a cure


@contextmanager
def advising(team: Team, options: ReadOptions, attempt: Attempt) -> Iterator[None]:
    """Turn a `Doubt` into an error that names the cures that work."""
    try:
        yield
    except Doubt as doubt:
        found: list[Cure] = []
        for cure in chain.from_iterable(_working(team, options, attempt, doubt, own) for own in doubt.cures):
            if not any(simpler.options.items() <= cure.options.items() for simpler in found):
                found.append(cure)
        raise InputError(" ".join(map(str, [doubt, *found[:_MOST_NAMED]]))) from None


def _working(team: Team, options: ReadOptions, attempt: Attempt, doubt: Doubt, cure: Cure) -> Iterator[Cure]:
    """The cure itself, or else it together with those for the doubts that it leads to."""
    try:
        edges = attempt(tried := replace(options, **cure.options), doubt)
        notes = [note for note in traces.judged(team, edges, tried).notes if type(note) is not Aside]
        further = list(notes[0].cures) if notes and isinstance(notes[0], Note) else []
        if not notes and (edges.columns[0] != edges.columns[1]).any():
            yield cure
    except SccbenchError as error:
        further = error.cures if isinstance(error, Doubt) else []
    for more in further if len(cure.options) < _MOST_JOINED else ():
        if not more.options.keys() & {*cure.options, *options.given()}:
            both = Cure(f"{cure.when} and {more.when}", **cure.options, **more.options)
            yield from _working(team, options, attempt, doubt, both)


def on_first_lines(stream: Stream, read: Callable[[Stream, ReadOptions], Edges]) -> Attempt:
    """For a stream that is still unread. The line that raised the doubt is added to the sample."""
    head = stream.peek(_SAMPLE_BYTES)

    def attempt(options: ReadOptions, doubt: Doubt) -> Edges:
        encoding = options.encoding or detect_encoding(head[:4096])
        data = head.decode(encoding, "ignore").encode() if encoding else head
        if is_cut := len(head) == _SAMPLE_BYTES:
            data = data[: max(data.rfind(b"\n"), data.rfind(b"\r")) + 1] + doubt.line.encode()
        try:
            return read(Stream(stream.team, io.BytesIO(data), stream.name), replace(options, encoding=None))
        except CutShort:
            if not is_cut:
                raise
            return Edges.of_pairs(2, [(0, 1)])  # sound as far as it goes

    return attempt
