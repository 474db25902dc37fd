from typing import NamedTuple

import numpy as np
from numba import types

from sccbench.arrays import Array, Bytes, Csr, Int32s, Int64s, ReadOnly, Rows, read_only
from sccbench.jit import kernel
from sccbench.jit.signatures import declared_by


class Pair(NamedTuple):
    rows: Rows[Bytes]
    flag: bool


@kernel
def item(values: ReadOnly[Int32s] | ReadOnly[Int64s], at: int):
    return values[at]


@kernel
def edges_of(graph: Csr):
    return len(graph.indices)


def test_a_named_tuple_fits_field_by_field():
    assert edges_of(Csr(np.array([0, 2]), np.zeros(2, np.uint32))) == 2
    assert list(edges_of.dispatcher.overloads) == edges_of.signatures


def test_annotations_give_each_combination_of_types():
    pair = types.NamedTuple((types.uint8[:, ::1], types.boolean), Pair)
    assert declared_by([Pair, Int32s | Int64s]) == [(pair, types.int32[::1]), (pair, types.int64[::1])]
    assert declared_by([int, Array]) == []


def test_a_declared_signature_serves_whatever_fits_it_and_anything_else_is_compiled():
    values = np.array([5, 2**40, 7])
    for _ in range(2):
        assert [item(values, 1), item(read_only(values), np.uint32(2)), item(values, np.int8(0))] == [2**40, 7, 5]
    assert list(item.dispatcher.overloads) == item.signatures[1:]
    assert [item(values[::2], 1), item(np.array([0.5]), 0)] == [7, 0.5]
    assert len(item.dispatcher.overloads) == 3
