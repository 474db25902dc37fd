"""The instructions that numba lacks: atomics, prefetch, bit counts, stack memory and calls by address."""

from typing import Any


class Intrinsic:
    def __call__(self, *arguments: object) -> Any:
        raise TypeError("only compiled code can call an intrinsic")


# Every atomic is sequentially consistent. These five take (array, index, value), and return what was there before.
atomic_add, atomic_and, atomic_or, atomic_min, atomic_store = (Intrinsic() for _ in range(5))
atomic_load = Intrinsic()  # (array, index)
compare_and_swap = Intrinsic()  # (array, index, expected, value) -> whether it swapped
fence = Intrinsic()  # no plain load or store passes it

prefetch = Intrinsic()  # (array, index); an index out of range is harmless
view = Intrinsic()  # (array, start, stop): a slice with no clamping
scratch = Intrinsic()  # (constant length, dtype): uninitialised stack memory, gone when the caller returns
load_word = Intrinsic()  # (bytes, index): eight of them, the first lowest on every platform that we run on
store_word = Intrinsic()  # (bytes, index, word)
address_of = Intrinsic()  # (array)
words_at = Intrinsic()  # (address, length): the int64 array that is there
swap_bytes, leading_zeros, trailing_zeros, popcount = (Intrinsic() for _ in range(4))  # (64-bit word)

# For a function whose loops are mostly a few turns long, and for each that it is inlined into. Unrolled, such loops
# mispredict more branches and crowd out the registers.
keep_loops_rolled = Intrinsic()
rarely = Intrinsic()  # (condition) -> it; the registers then go to the other branch

# `signatures.py` says what an entry and its words are. The two calls return a count, or -1 if the function raised.
call_kernel = Intrinsic()  # (its entry, a tuple of arguments of exactly its types)
call_block = Intrinsic()  # (its entry, the address of its words, worker, start, stop)
as_block = Intrinsic()  # (helper, constant `leading`, tuple of arguments) -> an entry, and its words on the stack
