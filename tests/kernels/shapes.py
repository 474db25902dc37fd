"""What the tests of several kinds of step share."""

import networkx as nx

from tests.helpers import matrix_of

# A hub 0 in the giant SCC {0, 1, 2}, two cycles downstream, one upstream, and one apart.
BOWTIE = "0>1 1>2 2>0 1>0 0>2  0>3 3>4 4>3  0>5 5>6 6>5  7>0 7>8 8>7  9>10 10>9"


def sets(*groups):
    return set(map(frozenset, groups))


def as_networkx(graph):
    return nx.from_scipy_sparse_array(matrix_of(graph), create_using=nx.DiGraph)
