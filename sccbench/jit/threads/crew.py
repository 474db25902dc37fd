"""A team as compiled code sees it, so that a kernel can run one parallel loop after another with no Python between.

A crew is an array: the fields below, and in a rehearsal the log of the loops so far.
"""

from typing import Any

from sccbench.arrays import Array, Int64s
from sccbench.jit.language.helpers import inline
from sccbench.jit.language.intrinsics import call_block, view, words_at
from sccbench.jit.runtime.kernels import kernel
from sccbench.jit.threads.pool import share
from sccbench.jit.threads.rehearsal import rehearse

# `RUNNER` is the address of `run_loop`, which each loop would otherwise compile again.
# `MEMBERS` is how many real threads there are, and `LOGGED` where the log ends.
RUNNER, BOARD, BOARD_SIZE, THREADS, MEMBERS, SERIAL_BELOW, LOGGED, FIELDS = range(8)

FEW_BLOCKS = 4  # a shorter loop takes less time than sharing it may
_BLOCKS_EACH = 4  # a loop with fewer blocks for each worker gets smaller ones, so that they can even out
_FINEST = 8  # down to this fraction of its grain, which in a bitmap is still a whole cache line


@inline
def threads_of(crew: Array) -> Any:
    return crew[THREADS]


@inline
def set_threads(crew: Array, threads: int) -> None:
    """For the loops that follow; to no more than the team has."""
    crew[THREADS] = threads


@kernel
def run_loop(crew: Int64s, entry: int, arguments: int, count: int, grain: int) -> int:
    """Returns the blocks' sum, or -1 if one raised."""
    alone = count == 0 or (crew[SERIAL_BELOW] > 0 and grain > 1 and count < FEW_BLOCKS * grain)
    workers = 1 if alone else min(crew[THREADS], count)
    if count < _BLOCKS_EACH * workers * grain and not alone:
        balanced = max(count // (_BLOCKS_EACH * workers), grain // _FINEST, 1)
        grain = balanced if crew[SERIAL_BELOW] else min(balanced, -(-count // workers))
    at, blocks = crew[LOGGED], -(-count // grain)
    if at + 2 + 2 * blocks <= len(crew) and not alone:  # a loop that the log has no room for counts as serial
        crew[at], crew[at + 1], crew[LOGGED] = workers, blocks, at + 2 + 2 * blocks
        return rehearse(view(crew, at + 2, crew[LOGGED]), workers, entry, arguments, count, grain)
    if min(workers, crew[MEMBERS]) > 1:
        board = words_at(crew[BOARD], crew[BOARD_SIZE])
        return share(board, min(workers, crew[MEMBERS]), entry, arguments, count, grain)
    total = 0
    for start in range(0, count, grain):
        result = call_block(entry, arguments, 0, start, min(start + grain, count))
        if result < 0:
            return result
        total += result
    return total
