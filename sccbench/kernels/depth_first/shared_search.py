"""The search of `path_search.py` on any number of threads, in rounds. Each round is an ordinary parallel loop.

The roots are kept in *chunks* of consecutive ids, and a thread takes a *stretch* of chunks at a time. While there is no
core, every new vertex is a root, and a round ends when one is founded. While the core grows, the roots are the
*pending* vertices, which it is known to reach. A thread follows those of a chunk breadth-first for a while, and leaves
what it finds beyond that pending.

There are two arrays of words, however many threads there are. The *leader*, which is the caller, has one to itself and
room for any search, so only a new core stops it. The *helpers* share the other, and divide a fifth as much room. One
that runs out of it, or waits too long for another, drops its search for this round. If much is dropped, fewer helpers
take part. A thread that enters a vertex first copies a final word from the other array.

    Invariant: each unresolved successor of the core is pending, in a bag or on a stack. So a dropped search leaves all
    that it held pending. With no core, each vertex stays a root until its own chunk has been through a whole round.

The leader and a helper may search the same SCC. The first to finish has seen none of it complete, and so has found all
of it. The other may then find only pieces, or take a piece for a core. But a complete SCC's word is negative and names
its smallest vertex, so where both have a word for a vertex, the smaller is right.
"""

from typing import NamedTuple

import numpy as np

from sccbench.arrays import LINE, ONE, ZERO, Array, Bitmap, Bytes, Int32s, Int64s, Lists, Rows, Uint32s, Vertices
from sccbench.graph import bitmap
from sccbench.graph.bitmap import BLOCK, BLOCK_WORDS, expand
from sccbench.graph.csr import neighbours
from sccbench.jit import (
    abandoned,
    atomic_load,
    compare_and_swap,
    fence,
    helper,
    inline,
    keep_loops_rolled,
    kernel,
    load_word,
    parallel,
    prefetch,
    scratch,
    set_threads,
    trailing_zeros,
    view,
)
from sccbench.kernels.depth_first.path_search import DROPPED, FOUNDED, NEW, NEWS, NO_VERTEX, Searcher, search_from
from sccbench.kernels.state.run import DONE, Run

CORE_SHARE = 1024  # a core starts with one vertex in this many, and with no fewer than `Team.serial_below`
_DOUBLINGS = 4  # the next few each need twice as many, since small cores cost more than they save
_BOTTOM = CORE_SHARE // 2  # of a stack; far above the number of cores that there is then room for
_HELPERS_SHARE = 5  # together they may hold one vertex in this many, which is all that the bound on memory leaves
_QUEUE_SHARE = 8  # of a bag, for the roots that wait in it
_MOST_DROPPED = 2  # once one vertex in this many has been dropped, fewer helpers take part
_STRETCHES_EACH = 32  # a round's chunks are cut into this many for each thread; what a root leads to varies widely
_STRIP = 128  # words that are merged together
_BATCH = 256  # roots whose lists are fetched together


class Core(NamedTuple):
    """A part of one SCC to start from."""

    members: Bitmap
    pending: Bitmap  # vertices that they reach, among which are all their other unresolved successors


class _Room(NamedTuple):
    words: Int32s
    stack: Vertices
    frames: Uint32s
    bag: Vertices


class _Work(NamedTuple):
    leaders: _Room
    helpers: _Room
    smallest: Uint32s  # for each core; the first is number 1
    core_size: int
    news: Int64s
    pending: Bytes  # for each vertex; bytes, so that any thread may set one with no atomic
    is_due: Rows[Bytes]  # for each chunk: whether it may have new roots, and whether it has pending ones
    chunk_bits: int
    turn: int  # how many further roots a thread follows from those of a chunk
    descending: bool  # the order in which the leader takes its roots


class _Round(NamedTuple):
    chunks: Array  # of no declared type, since only compiled code starts a round
    is_taken: Int64s  # for each stretch of them
    places: Rows[Int64s]  # for each worker, on a cache line of its own: the stretch that it took last
    core: int
    core_size: int
    is_growing: bool


def search(run: Run, core: Core | None = None) -> None:
    """Resolve all that is left. Unresolved words must be 0."""
    size, least = run.graph.vertices, run.team.serial_below
    run.free_queue()
    run.graph.free_wide_offsets()
    if not run.resolved:
        run.state = np.empty(size, np.uint32)
    threads = min(run.team.threads, 2 + size // (_HELPERS_SHARE * max(least // 8, 2)))  # each needs some room
    core_size = max(size // CORE_SHARE, least, 2)
    smallest = np.full(_BOTTOM, NO_VERTEX, np.uint32)
    leaders = helpers = _room(run.state.view(np.int32), size)
    if threads > 1:
        helpers = _room(np.empty(size, np.int32), size // _HELPERS_SHARE)
    chunk_bits = min(max(size // (_STRETCHES_EACH * threads), 8), BLOCK).bit_length() - 1
    chunks = -(-size >> chunk_bits)
    is_due = np.zeros((2, chunks + -chunks % 8), np.uint8)
    is_due[0, :chunks] = 1
    pending, turn = np.zeros(size + 8, np.uint8), max(16 * least // max(threads, 2), chunks // 8)
    news = np.zeros(NEWS, np.int64)
    work = _Work(leaders, helpers, smallest, core_size, news, pending, is_due, chunk_bits, turn, run.sample.descending)

    _begin(run.team, size, run.graph.lists, leaders.words, helpers.words, run.resolved > 0, threads > 1)
    if core:
        smallest[1], news[FOUNDED] = bitmap.first(core.members), 1
        _adopt(run.team, len(core.members), core.members, core.pending, work)
    due, is_taken = np.empty(chunks, np.uint32), np.empty(_STRETCHES_EACH * threads, np.int64)
    places = np.empty((threads, LINE), np.int64)
    cores, rounds = run.team.drive(_take_rounds, run.graph.lists, work, due, is_taken, places, abandoned.word)
    _merge(run.team, size, leaders.words, helpers.words, smallest)
    run.resolved = size
    run.counters["cores"] += cores
    run.counters["search_rounds"] += rounds


def _room(words: Array, vertices: int) -> _Room:
    """The leader's bag holds every vertex beside its queue, with enough to spare that it is seldom rid of repeats."""
    sizes = _BOTTOM + vertices, 2 * vertices, 3 * vertices // 2 + 4
    return _Room(words, *(np.empty(size, np.uint32) for size in sizes))


@parallel(4 * BLOCK)
def _begin(
    start: int, stop: int, graph: Lists, leaders: Int32s, helpers: Int32s, has_words: bool, has_helpers: bool
) -> None:
    """A vertex with no edge is complete from the start."""
    for v in range(np.uint64(start), np.uint64(start if has_words else stop)):
        leaders[v] = np.int32(v | np.uint64(DONE)) if graph.indptr[v] == graph.indptr[v + ONE] else np.int32(NEW)
    for v in range(np.uint64(start), np.uint64(stop if has_helpers else start)):
        helpers[v] = leaders[v]


@parallel(BLOCK_WORDS)
def _adopt(start: int, stop: int, members: Bitmap, pending: Bitmap, work: _Work) -> None:
    room = scratch(BLOCK, np.uint32)
    for v in expand(members, start, stop, room):
        work.leaders.words[v] = work.helpers.words[v] = 1
    _leave_pending(work, expand(pending, start, stop, room))


@parallel(4 * BLOCK)
def _merge(start: int, stop: int, leaders: Int32s, helpers: Int32s, smallest: Uint32s) -> None:
    """Few cores meet in one strip of words, so each has a pass of its own, which is done on many words at once."""
    for first in range(start, stop, _STRIP):
        own, others = view(leaders, first, min(first + _STRIP, stop)), view(helpers, first, stop)
        core = np.int32(0)
        for i in range(np.uint64(len(own))):
            mine, theirs = own[i], others[i]
            own[i] = np.int32(mine | theirs) if (mine == NEW) | (theirs == NEW) else min(mine, theirs)
            core = max(core, own[i])
        while core:
            name, following = np.int32(smallest[core] | DONE), np.int32(0)
            for i in range(np.uint64(len(own))):
                own[i] = name if own[i] == core else own[i]
                following = max(following, own[i])
            core = following


@inline
def _leave_pending(work: _Work, vertices: Vertices) -> None:
    keep_loops_rolled()
    is_due = work.is_due[1]
    for v in vertices:
        work.pending[v] = 1
        if not is_due[np.uint64(v >> work.chunk_bits)]:  # so that its cache line stays shared
            is_due[np.uint64(v >> work.chunk_bits)] = 1


@inline
def _take_flagged(flags: Array, start: int, stop: int, out: Vertices) -> int:
    """List and clear the bytes that are 1, eight at a time. Returns how many there were."""
    size = ZERO
    for at in range(np.uint64(start), np.uint64(stop), np.uint64(8)):
        eight = load_word(flags, at)
        while eight:
            out[size] = at + np.uint64(trailing_zeros(eight) >> 3)
            flags[out[size]] = 0
            size, eight = size + ONE, eight & (eight - ONE)
    return int(np.int64(size))


@inline
def _list_new(me: Searcher, start: int, stop: int, descending: bool, out: Vertices) -> int:
    size = 0
    for first in range(start, stop, 64):
        own, others, bits = view(me.words, first, min(first + 64, stop)), view(me.others, first, stop), ZERO
        for i in range(np.uint64(len(own))):
            bits |= np.uint64(np.int32(own[i] | others[i]) == NEW) << i
        while bits:
            out[np.uint64(size)] = first + trailing_zeros(bits)
            size, bits = size + 1, bits & (bits - ONE)
    for i in range(np.uint64(size // 2 if descending else 0)):
        out[i], out[np.uint64(size - 1) - i] = out[np.uint64(size - 1) - i], out[i]
    return size


@inline
def _fetch_new(graph: Lists, me: Searcher, roots: Vertices, out: Vertices) -> int:
    """List the roots that are still new, with all that entering them will need on its way into the cache."""
    keep_loops_rolled()
    size = ZERO
    for v in roots:
        out[size] = v
        size += np.uint64(me.words[v] == NEW)
        prefetch(graph.indptr, v)
        prefetch(me.others, v)
    for v in view(out, 0, size):
        prefetch(graph.indices, graph.indptr[v])
    for v in view(out, 0, size):
        successors = neighbours(graph, v)
        if len(successors):
            last = successors[np.uint64(len(successors) - 1)]
            prefetch(me.words, successors[0])
            prefetch(me.words, last)
            prefetch(me.others, last)
            prefetch(graph.indptr, last)
    for v in view(out, 0, ZERO if me.is_growing else size):  # with no core to end it, a search goes on to this one
        successors = neighbours(graph, v)
        if len(successors):
            prefetch(graph.indices, graph.indptr[successors[np.uint64(len(successors) - 1)]])
    return int(np.int64(size))


@helper
def _follow(graph: Lists, work: _Work, me: Searcher, bag: Vertices, roots: Vertices, is_shared: bool) -> bool:
    """Search from a chunk's roots, and for a turn from those that they add. False if it had to stop."""
    keep_loops_rolled()
    room, head, top, turn, dropped = scratch(_BATCH, np.uint32), 0, 0, work.turn, 0
    while not dropped and (len(roots) or (head < top and turn > 0)):
        if len(roots):
            batch = view(roots, 0, min(len(roots), _BATCH))
            roots = view(roots, len(batch), len(roots))
        else:
            batch = view(bag, head, min(head + _BATCH, top))
            head, turn = head + len(batch), turn - len(batch)
        batch = view(room, 0, _fetch_new(graph, me, batch, room))
        rest, waiting = view(bag, head, len(bag)), np.uint64(top - head)
        if is_shared:
            taken, waiting, dropped = search_from(graph, me, batch, rest, waiting, True)
        else:
            taken, waiting, dropped = search_from(graph, me, batch, rest, waiting, False)
        top = head + int(np.int64(waiting))
        if dropped and me.is_growing:
            fence()  # whoever clears one of these flags then finds its vertex released
            _leave_pending(work, view(me.stack, me.bottom, dropped))
            _leave_pending(work, view(batch, taken, len(batch)))
            _leave_pending(work, roots)
        if top > len(bag) // _QUEUE_SHARE or head == top:
            _leave_pending(work, view(bag, head, top))
            head = top = 0
    _leave_pending(work, view(bag, head, top))
    return not dropped


@inline
def _next_stretch(round_: _Round, worker: int, descending: bool) -> int:
    """The nearest that no one has had. This is called once for each, so there is one."""
    stretch = round_.places[worker, 0]
    while round_.is_taken[stretch] or not compare_and_swap(round_.is_taken, stretch, 0, 1):
        stretch = (stretch + (-1 if descending else 1)) % len(round_.is_taken)
    round_.places[worker, 0] = stretch
    return int(stretch)


@parallel(1, per_worker=True)
def _search_stretch(worker: int, _start: int, _stop: int, graph: Lists, work: _Work, round_: _Round) -> None:
    own, others = (work.helpers, work.leaders) if worker else (work.leaders, work.helpers)
    part, parts = (worker - 1, len(round_.places) - 1) if worker else (0, 1)
    depth, width = len(own.frames) // 2 // parts, len(own.bag) // parts
    bottom = _BOTTOM + part * depth
    stack, frames = view(own.stack, 0, bottom + depth), view(own.frames, 2 * part * depth, 2 * (part + 1) * depth)
    core, core_size, is_growing = round_.core, round_.core_size, round_.is_growing
    me = Searcher(own.words, others.words, stack, bottom, frames, core, is_growing, core_size, work.smallest, work.news)
    bag, roots = view(own.bag, part * width, (part + 1) * width), scratch(BLOCK, np.uint32)

    descending, count = work.descending != (worker % 2 == 1), len(round_.chunks)
    stretch, stretches = _next_stretch(round_, worker, descending), len(round_.is_taken)
    chunks, is_going = view(round_.chunks, stretch * count // stretches, (stretch + 1) * count // stretches), True
    for i in range(len(chunks)):
        chunk = int(np.int64(chunks[len(chunks) - 1 - i if descending else i]))
        start, stop = chunk << work.chunk_bits, min((chunk + 1) << work.chunk_bits, len(me.words))
        is_going = is_going and not atomic_load(work.news, FOUNDED)
        if is_going:
            if is_growing:
                size = _take_flagged(work.pending, start, stop, roots)
                fence()  # or a flag that is set anew could be cleared after its vertex was seen held
            else:
                size = _list_new(me, start, stop, descending, roots)
            is_going = _follow(graph, work, me, bag, view(roots, 0, size), parts > 1)
        if not is_going:
            work.is_due[int(is_growing), chunk] = 1


_search_stretch_within = _search_stretch.within


@kernel
def _take_rounds(
    crew: Int64s, graph: Lists, work: _Work, chunks: Uint32s, is_taken: Int64s, places: Rows[Int64s], abandoned: Int64s
) -> tuple[int, int]:
    """Returns how many cores and rounds there were."""
    core, is_growing, threads, rounds, news = 1, False, len(places), 0, work.news
    while not atomic_load(abandoned, 0):
        if news[FOUNDED]:
            is_growing, threads, news[FOUNDED], news[DROPPED] = True, len(places), 0, 0
        elif news[DROPPED] * _MOST_DROPPED > len(work.pending):
            threads, news[DROPPED] = 2 if threads > 2 else 1, 0  # a single helper has all the room, and waits for none
        is_due = work.is_due[int(is_growing)]
        count = _take_flagged(is_due, 0, len(is_due), chunks)
        if count:
            workers = min(threads, count)
            stretches = min(_STRETCHES_EACH * workers, count)
            size = NO_VERTEX if is_growing else work.core_size << min(core - 1, _DOUBLINGS)
            round_ = _Round(chunks[:count], is_taken[:stretches], places[:workers], core, size, is_growing)
            _seat(round_, work.descending)
            set_threads(crew, workers)
            _search_stretch_within(crew, stretches, graph, work, round_)
            rounds += 1
        elif is_growing:
            core, is_growing, threads, news[DROPPED] = core + 1, False, len(places), 0
        else:
            break
    return core - 1, rounds


@inline
def _seat(round_: _Round, descending: bool) -> None:
    """Each pair of workers starts from the two ends of a part of the stretches, so that they meet late."""
    stretches, pairs = len(round_.is_taken), (len(round_.places) + 1) // 2
    for stretch in range(stretches):
        round_.is_taken[stretch] = 0
    for worker in range(len(round_.places)):
        pair = worker // 2
        place = (pair + 1) * stretches // pairs - 1 if worker % 2 else pair * stretches // pairs
        round_.places[worker, 0] = stretches - 1 - place if descending else place
