from typing import NamedTuple

import numpy as np
import pytest

from sccbench.arrays import Array, Bytes, Csr, Floats, Int32s, Int64s, ReadOnly, Rows, read_only
from sccbench.jit import kernel
from sccbench.jit.language.signatures import ArrayOf, TupleOf, declared_by


class Pair(NamedTuple):
    rows: Rows[Bytes]
    flag: bool


@kernel
def item(values: ReadOnly[Int32s] | ReadOnly[Int64s], at: int):
    return values[at]


@kernel
def edges_of(graph: Csr):
    return len(graph.indices)


@kernel
def of_every_kind(pair: Pair, number: int, share: float, out: Floats):
    out[0] = share
    return pair.rows[1, 2] + number, share / 2, pair.flag, np.uint64(2**63) + np.uint64(pair.rows.size)


def test_annotations_give_each_combination_of_types():
    pair, narrow, wide = TupleOf(Pair, (ArrayOf("uint8", 2, False), bool)), *declared_by([Int32s | Int64s])
    assert (narrow, wide) == ((ArrayOf("int32", 1, False),), (ArrayOf("int64", 1, False),))
    assert declared_by([Pair, Int32s | Int64s]) == [(pair, *narrow), (pair, *wide)]
    assert declared_by([int, Array]) == []


def test_each_kind_of_argument_and_result_arrives_whole():
    rows, out = np.arange(12, dtype=np.uint8).reshape(3, 4), np.zeros(1)
    assert of_every_kind(Pair(rows, np.True_), -(2**62), 0.25, out) == (6 - 2**62, 0.125, 1, 2**63 + 12)
    assert of_every_kind((rows, False), np.uint8(3), 3, out)[:3] == (9, 1.5, 0)
    assert (out[0], of_every_kind.undeclared) == (3, [])


def test_a_declared_signature_serves_whatever_fits_it_and_other_numbers_are_compiled():
    values = np.array([5, 2**40, 7])
    for _ in range(2):
        assert [item(values, 1), item(read_only(values), np.uint32(2)), item(values, np.int8(0))] == [2**40, 7, 5]
        assert item(values.astype(np.longlong), 1) == 2**40
        assert item(np.array([0.5]), 0) == 0.5
    assert [variant.signature for variant in item.undeclared] == [(ArrayOf("float64", 1, False), int)]
    assert edges_of(Csr(np.array([0, 2]), np.zeros(2, np.uint32))) == 2


@pytest.mark.parametrize(
    "values", [np.arange(4)[::2], np.arange(2, dtype=">i8"), np.array([1], object), [1, 2], None, b"12345678"], ids=repr
)
def test_an_array_of_another_layout_is_never_passed_on(values):
    with pytest.raises(TypeError, match="a kernel takes"):
        item(values, 0)


def test_a_number_that_does_not_fit_is_refused():
    with pytest.raises(TypeError, match="more than 64 bits"):
        item(np.arange(2), 2**64)


@pytest.mark.parametrize("out", [read_only(np.zeros(1)), np.zeros((1, 1)), np.zeros(1, np.float32)], ids=repr)
def test_no_array_is_taken_for_one_of_another_type(out):
    variant, _ = of_every_kind.taking((Pair(np.zeros((3, 4), np.uint8), True), 1, 0.5, out))
    assert variant is of_every_kind.undeclared.pop()
