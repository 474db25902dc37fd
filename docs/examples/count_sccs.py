"""Stands in for someone's C++ program: it reads a file, and prints a time and a count."""

import sys
import time

from scipy.io import mmread
from scipy.sparse.csgraph import connected_components

matrix = mmread(sys.argv[1]).tocsr()
started = time.perf_counter()
count, _ = connected_components(matrix, connection="strong")
print(f"{count} SCCs in {1000 * (time.perf_counter() - started):.3f} ms")
