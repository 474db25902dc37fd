import numpy as np
import pytest
from scipy.sparse import csr_array

from sccbench.errors import InputError
from sccbench.graph import building, csr
from sccbench.graph.row_sorting import sort_and_deduplicate
from sccbench.jit import Team, kernel


@pytest.mark.parametrize(("vertices", "lines", "threads"), [(1, 3, 1), (5, 0, 2), (513, 4000, 2), (70_000, 400_000, 7)])
@pytest.mark.parametrize("sorted_keys", [0, 1, 2])
def test_building_and_reversing_agree_with_scipy(vertices, lines, threads, sorted_keys):
    rows, columns = (vertices * np.random.default_rng(1).random((2, lines)) ** 3).astype(np.uint32)
    order = np.lexsort([np.arange(lines), *[columns, rows][2 - sorted_keys :]])
    rows, columns = rows[order], columns[order]
    keep = rows != columns
    expected = csr_array((np.ones(keep.sum()), (rows[keep], columns[keep])), shape=(vertices, vertices))
    built, loops, repeats = building.from_edges(Team(threads), vertices, [rows, columns])
    assert (loops, repeats) == (lines - keep.sum(), keep.sum() - expected.nnz)
    for ours, theirs in ((built, expected), (building.transpose(Team(threads), built), expected.T.tocsr())):
        np.testing.assert_array_equal(ours.indptr, theirs.indptr)
        np.testing.assert_array_equal(ours.indices, theirs.indices)


@pytest.mark.parametrize("length", [1, 16, 17, 128, 129, 5000])
@pytest.mark.parametrize("bits", [4, 8, 9, 17, 31])
def test_a_list_of_any_length_and_width_is_sorted(length, bits):
    targets = np.random.default_rng(length).integers(2**bits, size=length, dtype=np.uint32)
    expected, own = sorted(set(targets.tolist()) - {3}), int((targets == 3).sum())
    rows, loops, repeats = sort_and_deduplicate(Team(2), np.array([0, length]), targets, first=3)
    assert (rows.indices.tolist(), loops, repeats) == (expected, own, length - own - len(expected))


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
@pytest.mark.parametrize(
    ("indptr", "indices"),
    [
        ([0, 1, 2], [0, 2]),
        ([0, 1, 2], [-1, 0]),
        ([0, 2, 1], [0, 1]),
        ([1, 1, 2], [0, 1]),
        ([0, 1, 3], [0, 1]),
        ([0, -5, 2], [0, 1]),
        ([], []),
    ],
)
def test_arrays_that_would_be_indexed_out_of_bounds_are_refused(indptr, indices, dtype):
    with pytest.raises(InputError):
        csr.checked(Team(2), np.array(indptr, dtype), np.array(indices, dtype))


@kernel
def last_target(graph, v):
    return csr.neighbours(graph, v)[csr.degree(graph, v) - 1]


def test_offsets_past_32_bits_address_the_right_edge():
    indices = np.memmap("sparse", np.uint32, "w+", shape=2**32 + 2)  # a hole on disk, and in memory
    indices[-1] = 2
    assert last_target(csr.frozen(np.array([0, 2**31 + 5, 2**32, 2**32 + 2]), np.asarray(indices)), 2) == 2
