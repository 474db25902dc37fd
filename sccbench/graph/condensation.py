"""The type of a graph's condensation."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sccbench.graph import Graph


class Condensation(NamedTuple):
    """`labels` maps the graph's vertices to those of `dag`. Every edge of `dag` goes forward in `order`."""

    dag: Graph
    labels: NDArray[np.int32]
    order: NDArray[np.int32]
