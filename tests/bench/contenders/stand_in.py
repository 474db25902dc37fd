"""Takes the arguments and the files of one of the published codes, and prints what that would."""

import os
import sys

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components


def matrix(offsets, targets):
    size = len(offsets) - 1
    return csr_array((np.ones(len(targets)), targets.astype(int), offsets.astype(int)), shape=(size, size))


def solved(graph):
    count, labels = connected_components(graph, connection="strong")
    return count, np.bincount(labels).max(), labels


def from_bin(path):
    n, m, _ = np.fromfile(path, np.int64, 3)
    return matrix(np.fromfile(path, np.int64, n + 1, offset=24), np.fromfile(path, np.uint32, m, offset=32 + 8 * n))


code, _, fault = sys.argv[1].partition("+")
arguments = sys.argv[2:]
if code == "pasgal":
    assert (arguments[0], os.environ["PARLAY_NUM_THREADS"]) == ("-i", "2")
    count, largest, _ = solved(from_bin(arguments[1]))
    print(f"scc: trim1: 0.01\naverage scc cost: 0.25\nnumber of scc: {count}\nmax scc: {largest}")
elif code == "gbbs":
    assert (arguments[:3], os.environ["PARLAY_NUM_THREADS"]) == (["-b", "-stats", "-rounds"], "2")
    count, largest, _ = solved(from_bin(arguments[-1]))
    print(f"n_scc = {count}\nLargest StronglyConnectedComponents has {largest} vertices\n# time per iter: 0.25")
elif code == "wang":
    assert (arguments[1:3], os.environ["PARLAY_NUM_THREADS"]) == (["-local_reach", "-local_scc"], "2")
    count, largest, _ = solved(from_bin(arguments[0]))
    print(f"average cost 0.25\nn_scc = {count}\nLargest StronglyConnectedComponents has {largest} vertices")
elif code == "multistep":
    (n, m), edges = np.split(np.loadtxt(arguments[0], int).ravel(), [2])
    count, largest, labels = solved(csr_array((np.ones(m), (edges[::2], edges[1::2])), shape=(n, n)))
    print(f"Multistep SCC time:  0.25\nNum SCCs: {count}, Nontrivial: 1, Max SCC: {largest}, Unassigned 0")
    for path in arguments[1:]:
        np.savetxt(path, labels, "%d")
elif code == "ispan":
    arrays = [np.fromfile(path, np.int32) for path in arguments[:4]]
    assert (matrix(*arrays[2:]) != matrix(*arrays[:2]).T).nnz == 0
    count, largest, _ = solved(matrix(*arrays[:2]))
    print(f"largest, {largest}\ntotal, {count + bool(fault)}\nTrim, 1\nTotal time, 250\ntotal time, 999")
else:
    head, rest = np.split(np.fromfile(arguments[0], ">i4"), [5])
    assert (head[:3].tolist(), arguments[1]) == ([0x03939999, 4, 4], "2")
    assert (arguments[2] == "5") == (code == "ufscc")
    arguments.append("")
    count, _, labels = solved(matrix(*np.split(rest, [head[3] + 1])))
    for milliseconds, phase in enumerate(["TRIM1", "GLOBAL_BFS", "TRIM1", "WCC", "FB"] * (arguments[3] == "-d"), 1):
        print(f"\t[{phase} phase: {milliseconds:f} ms]")
    print(f"[2]running_time(ms)=250.000000\nTotal # SCCs = {count}")
    if arguments[3] == "-p":
        pairs = np.column_stack([np.arange(len(labels)), np.roll(labels, bool(fault))])
        np.savetxt("scc_list.txt", pairs[::-1], "%d")
